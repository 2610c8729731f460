"""From a subject to HTML. Words and tables are rendered here, and charts by the browser, from data in the page."""

import gzip
from base64 import b64encode
from hashlib import sha256
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from ._answer import number_text, rankings, worksheets
from ._block import block_of
from ._evidence import evidence, terms_of
from ._subject import LEVEL, Subject, row_names


def _asset(*names: str) -> str:
    return "\n".join(files(__package__).joinpath("assets", name).read_text("utf-8") for name in names)


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"


_STYLE, _SCRIPT = _asset("report.css"), _asset("frame.js", "charts.js", "heat.js", "slice.js", "report.js")

#: The content security policy: nothing is loaded from elsewhere, and no text can become a script or a style.
POLICY = (
    f"default-src 'none'; script-src 'self' {_digest(_SCRIPT)}; style-src {_digest(_STYLE)}; "
    "img-src data:; connect-src 'self'; base-uri 'none'; form-action 'self'"
)

templates = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
templates.filters["number"] = number_text
templates.filters["share"] = lambda share: "100%" if share == 1 else f"{100 * min(share, 0.999):.3g}%"
templates.filters["shape"] = lambda shape: " × ".join(f"{length:,}" for length in shape)
templates.globals |= {
    "policy": POLICY,
    "style": Markup(_STYLE),
    "script": Markup(_SCRIPT),
    "icon": f"data:image/svg+xml;base64,{b64encode(_asset('icon.svg').encode()).decode()}",
    "level": LEVEL,
}


def render_report(subject: Subject) -> str:
    """One HTML file that works offline."""
    page = templates.get_template("report.html").render(report_fields(subject))
    return page.encode(errors="replace").decode()


def report_fields(subject: Subject, *, slices_url: str | None = None) -> dict[str, Any]:
    """What the template `report.html` shows. With a `slices_url`, the page fetches its predictions from there."""
    result, terms = subject.result, terms_of(subject.result)
    best, sheets = rankings(subject), worksheets(subject)
    packed = {f"next-{name}.csv": sheet.file for name, sheet in sheets.items()}
    data: dict[str, Any] = evidence(subject, terms) | {"slices_url": slices_url, "level": LEVEL}
    if subject.predicts:
        start = best["max"].rows[0]["indices"] if best else [int(rows[0]) for rows in result.model.rows]
        data |= {"start": start, "has_intervals": subject.interval(subject.indices[:0]) is not None}
        data["has_failures"] = result.failure_chance(subject.indices[:0]) is not None
    if subject.predicts and slices_url is None:
        block = block_of(subject)
        packed |= {"block": block.numbers} | ({} if block.table is None else {"predictions.csv": block.table})
        for described, axis, rows in zip(data["axes"], subject.axes, block.rows, strict=True):
            described |= {"held": rows.tolist(), "menu": row_names(axis, rows)}
    data["files"] = {name: b64encode(gzip.compress(file, 1, mtime=0)).decode() for name, file in packed.items()}
    return {"subject": subject, "result": result, "best": best, "sheets": sheets, "terms": terms, "data": data}
