"""From a subject to HTML. Words and tables are rendered here, and charts by the browser, from data in the page."""

import gzip
import math
from base64 import b64encode
from dataclasses import replace
from datetime import UTC, datetime
from hashlib import sha256
from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from .._words import counted
from ._answer import factor_text, number_text, worksheets
from ._block import block_of
from ._evidence import describe_axis
from ._subject import LEVEL, Subject, row_names
from ._trade_off import trade_off
from ._view import View, view_of

# Each target costs as much time as a report of its own.
_MOST_TARGETS = 8
# Ranking by an axis goes through the tensor's cells. Unasked, a page does so for this many in all.
_RANKED_CELLS = 400_000


def _asset(*names: str) -> str:
    return "\n".join(files(__package__).joinpath("assets", name).read_text("utf-8") for name in names)


def _digest(text: str) -> str:
    return f"'sha256-{b64encode(sha256(text.encode()).digest()).decode()}'"


_STYLE, _SCRIPT = _asset("report.css"), _asset("frame.js", "charts.js", "heat.js", "slice.js", "front.js", "report.js")

#: The content security policy: nothing is loaded from elsewhere, and no text can become a script or a style.
POLICY = (
    f"default-src 'none'; script-src 'self' {_digest(_SCRIPT)}; style-src {_digest(_STYLE)}; "
    "img-src data:; connect-src 'self'; base-uri 'none'; form-action 'self'"
)

templates = Environment(
    loader=PackageLoader(__package__), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
)
templates.filters["number"] = number_text
templates.filters["factor"] = factor_text
templates.filters["counted"] = counted
templates.filters["share"] = lambda share: "100%" if share == 1 else f"{100 * min(share, 0.999):.3g}%"
templates.filters["percent"] = lambda share: f"{min(max(share, 0), 1):.0%}"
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
    subject = replace(subject, solved_at=subject.solved_at or datetime.now(UTC))
    page = templates.get_template("report.html").render(report_fields(subject))
    return page.encode(errors="replace").decode()


def report_fields(
    subject: Subject, *, slices_url: str | None = None, target: int | None = None, axis: int | None = None
) -> dict[str, Any]:
    """What the template `report.html` shows. With a `slices_url`, the page fetches its predictions from there.

    A page has room for only some targets, and for the best cells by only some axes. It opens on `target` and `axis`.
    """
    result = subject.result
    # A saved page cannot be asked for more, so it ranks by at least one axis.
    axis_count = max(_RANKED_CELLS // math.prod(result.model.shape), 0 if slices_url else 1)
    sheets, views = worksheets(subject), _views(subject, target, axis, axis_count)
    packed = {f"next-{name}.csv": sheet.file for name, sheet in sheets.items()}
    data: dict[str, Any] = {
        "slices_url": slices_url,
        "file_prefix": subject.file_prefix,
        "level": LEVEL,
        "axes": [describe_axis(subject, mode) for mode in range(len(subject.axes))],
        "targets_axis": result.targets_axis,
        "views": [view.data for view in views],
        "trade_off": trade_off(subject),
    }
    if subject.predicts:
        data["has_intervals"] = subject.interval(subject.indices[:0]) is not None
        data["has_failures"] = result.failure_chance(subject.indices[:0]) is not None
    if subject.predicts and slices_url is None:
        best = [row["indices"] for view in views for ranking in view.best.values() for row in ranking.rows]
        block = block_of(subject, [view.data["start"] for view in views] + best)
        packed |= {"block": block.numbers} | ({} if block.table is None else {"predictions.csv": block.table})
        for described, own, rows in zip(data["axes"], subject.axes, block.rows, strict=True):
            described |= {"held": rows.tolist(), "menu": row_names(own, rows)}
    data["files"] = {name: b64encode(gzip.compress(file, 1, mtime=0)).decode() for name, file in packed.items()}
    return {"subject": subject, "result": result, "sheets": sheets, "views": views, "first_axis": axis, "data": data}


def _views(subject: Subject, first: int | None, axis: int | None, axis_count: int) -> list[View]:
    """One for a single value. Else one for each target that the page has room for: `first`, the goals, the others."""
    if not (count := len(subject.target_names)):
        return [view_of(subject, axis, axis_count)]
    wanted = [first] if first is not None and 0 <= first < count else []
    targets = list(dict.fromkeys([*wanted, *subject.goal_by_index, *range(count)]))[:_MOST_TARGETS]
    return [
        view_of(subject.of_target(target), axis if target == targets[0] else None, axis_count) for target in targets
    ]
