"""Preparing a workbook for Calamine, which trusts its sizes, hides percent formats, and reads errors as empty."""

import io
import re
import zipfile
from functools import partial

import polars as pl

from wedge_core import InvalidInputError, LimitError

from .._archives import Zip, first_bytes
from .._reading import Content, Reading
from .columns import FORMULA_MARK, PERCENT_MARK

# Calamine holds the whole rectangle from A1 to the last cell: 32 bytes a cell, and 8 more in Python's lists.
_CELL_BYTES = 40

_ERROR_TYPE = re.compile(rb"""( t=["'])e(["'][^<>]*>)""")
_FORMULA_WITHOUT_RESULT = re.compile(
    rb'<c (r="\w+")(?![^<>]* t="str")[^<>]*><f[^<>]*>([^<]*)</f>(?:<v ?/>|<v></v>)?</c>'
)
# A program that computes no formulas writes 0 for their results, and asks the next one to compute them all.
_ASKS_TO_COMPUTE = re.compile(rb"""\sfullCalcOnLoad=["'](?:1|true)["']""")
_FORMULA_WITH_ZERO = re.compile(rb'<c (r="\w+")[^<>]*><f[^<>]*>([^<]*)</f><v>0</v></c>')
# A refusal quotes the cell, and so gives the cause.
_AS_TEXT = rb'<c \1 t="str"><v>%ba formula that was never computed: =\2</v></c>' % FORMULA_MARK.encode()
_STYLED_NUMBER = re.compile(
    rb"""(<(?:\w+:)?c\s[^<>]*?\bs=["'](\d{1,9})["'][^<>/]*)>"""
    rb"""(\s*(?:<(?:\w+:)?f\b[^<>]*(?:/>|>[^<]*</(?:\w+:)?f>))?\s*<(?:\w+:)?v>)(?=[-+.\d])"""
)
_TYPE = re.compile(rb"""\st=["'](\w*)["']""")
# The built-in formats 0% and 0.00%.
_PERCENT_FORMATS = (b"9", b"10")
# A percent sign in quotes or brackets, or after one of \ _ *, is shown without scaling the number.
_LITERAL = re.compile(rb'&quot;.*?&quot;|"[^"]*"|\[[^\]]*\]|[\\_*].')
# The start tag of a cell that has content.
_FILLED_CELL = r"<(?:[\w.-]+:)?c(?:\s[^>]*[^/>]|\s)?>"
_REFERENCE = r"""\sr\s*=\s*["']\$?([A-Za-z]*)\$?([0-9]+)["']"""


def vetted(content: Content, reading: Reading) -> bytes:
    """The workbook with errors, unfinished formulas and percentages as text, if it fits the limit once it is open."""
    if first_bytes(content, 4) == b"\xd0\xcf\x11\xe0":
        raise InvalidInputError("The file is an xls workbook, or has a password. Save it as xlsx, without a password.")
    with Zip(content, "xlsx", reading) as archive:
        if "xl/workbook.xml" not in archive.names:
            raise InvalidInputError("The archive holds no xlsx workbook. Save it as xlsx, or check the format option.")
        parts = {name: archive.read(name) for name in archive.names if name.lower().endswith((".xml", ".rels"))}
    percent = _percent_styles(parts.get("xl/styles.xml", b""))
    strings = next((part for name, part in parts.items() if name.lower().endswith("sharedstrings.xml")), b"")
    lengths = _matches(strings.decode(errors="replace"), r"(?s)<(?:\w+:)?si\s*/>|<(?:\w+:)?si\b.*?si>").str.len_bytes()
    unfinished = [_FORMULA_WITHOUT_RESULT]
    if _ASKS_TO_COMPUTE.search(parts["xl/workbook.xml"]):
        unfinished.append(_FORMULA_WITH_ZERO)
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as copy:
        for name, part in parts.items():
            if b"sheetData" in part:
                _check_sheet(part.decode(errors="replace"), lengths, reading)
                part = _ERROR_TYPE.sub(rb"\1str\2", part)
                for formula in unfinished if b"</f>" in part else ():
                    part = formula.sub(_AS_TEXT, part)
                if percent:
                    part = _STYLED_NUMBER.sub(partial(_marked, percent), part)
            copy.writestr(name, part)
    return file.getvalue()


def _percent_styles(styles: bytes) -> set[int]:
    """The numbers of the cell styles that show 0.5 as 50%."""
    formats = set(_PERCENT_FORMATS)
    for tag in re.findall(rb"<(?:\w+:)?numFmt\s[^<]*", styles.split(b"cellXfs")[0]):
        if b"%" in _LITERAL.sub(b"", _attribute(tag, b"formatCode")):
            formats.add(_attribute(tag, b"numFmtId"))
    tags = re.findall(rb"<(?:\w+:)?xf\b[^<]*", b"".join(styles.split(b"cellXfs")[1:2]))
    return {number for number, tag in enumerate(tags) if _attribute(tag, b"numFmtId") in formats}


def _attribute(tag: bytes, name: bytes) -> bytes:
    found = re.search(rb"""\s%b=(["'])(.*?)\1""" % name, tag)
    return found[2] if found else b""


def _marked(percent: set[int], cell: re.Match[bytes]) -> bytes:
    start, style, inside = cell.groups()
    if int(style) not in percent or _TYPE.findall(start) not in ([], [b"n"]):
        return cell[0]
    return _TYPE.sub(b"", start) + b' t="str">' + inside + PERCENT_MARK.encode()


def _check_sheet(xml: str, string_lengths: pl.Series, reading: Reading) -> None:
    height, width = _extent(xml)
    if height * width * _CELL_BYTES > reading.max_bytes:
        raise LimitError(
            f"A sheet reaches over {height:,.0f} rows and {width:,.0f} columns, which unpacks past the limit of "
            f"{reading.max_bytes:,} bytes. Delete stray cells far from the table, or save it as CSV."
        )
    # Each cell gets its own copy of a shared string.
    if height * width * max(string_lengths, default=0) > reading.max_bytes:
        uses = _matches(xml, r"""t\s*=\s*["']s["'][^>]*>\s*<(?:\w+:)?v>[0-9]+""").str.extract(r"([0-9]+)$")
        known = uses.cast(pl.UInt32, strict=False).drop_nulls().clip(0, len(string_lengths) - 1)
        reading.check_bytes(int(string_lengths.gather(known).cast(pl.Int64).sum()))


def _extent(xml: str) -> tuple[float, float]:
    """Bounds on the last row and column that hold a cell."""
    references = _matches(xml, _FILLED_CELL).str.extract_groups(_REFERENCE).struct.unnest()
    letters, rows = references.get_columns()
    height = _largest(rows)
    width = max(map(_column_number, letters.drop_nulls().unique()), default=0)
    if rows.has_nulls():
        # A cell without a reference follows the one before it.
        lines = _matches(xml, r"(?s)<(?:[\w.-]+:)?row\b.*?(?:</(?:[\w.-]+:)?row>|\z)")
        tags = _matches(xml, r"<(?:[\w.-]+:)?(?:row|c)\b[^>]*>").str.extract_groups(_REFERENCE).struct.unnest()
        height = _largest(tags.to_series(1)) + xml.count("row>")
        width = max(map(_column_number, tags.to_series(0).drop_nulls().unique()), default=0)
        width += int(_largest(lines.str.count_matches(r"<(?:[\w.-]+:)?c\b")))
    return height, width


def _matches(xml: str, pattern: str) -> pl.Series:
    return pl.Series([xml]).str.extract_all(pattern).explode(empty_as_null=False).drop_nulls()


def _largest(numbers: pl.Series) -> float:
    return float(numbers.cast(pl.Float64).drop_nulls().to_numpy().max(initial=0))


def _column_number(letters: str) -> int:
    return sum(26**place * (ord(letter) - ord("A") + 1) for place, letter in enumerate(reversed(letters[:8].upper())))
