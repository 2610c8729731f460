"""The flags that say how to read a file, for every command that reads one."""

import functools
import inspect
import re
import shlex
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any, TypeAlias

import typer

from wedge_cli._use import options
from wedge_cli._use.errors import CommandError

#: The flags that were given, under the names that the API and `wedge_formats.Options` have for them.
ReadingFlags: TypeAlias = dict[str, Any]
_Command: TypeAlias = Callable[..., None]

Files = Annotated[
    list[Path],
    typer.Argument(
        exists=True,
        dir_okay=False,
        metavar="FILE...",
        help="Tables (csv, tsv, xlsx, parquet) or arrays (npy, npz, mat, nc, tns, sptensor). "
        "An axis that several files lack takes their names.",
    ),
]
Axes = Annotated[str | None, typer.Option(help="A table's axes, or names for an array's: site,day,hour.")]

# Each option's type and help.
_FLAGS: dict[str, tuple[Any, str]] = {
    "value_column": (
        str,
        "The column of the values, by default `value`, or an array's variable. For targets: yield,cost.",
    ),
    "error_column": (str, "The column that holds each value's standard error, in the value's units."),
    "group_column": (str, "The column with each value's plate, day or run. A worksheet for plates needs none."),
    "targets_axis": (str, "For a new tensor: the axis whose labels are targets, such as yield and cost."),
    "labels": (bool, "What axis columns hold, if the cells do not tell. --labels also keeps 1.1 and 1.10 apart."),
    "index_base": (int, "What the file's indices count from: 0 or 1."),
    "missing": (str, "What NaN or NA means: refuse, skip or unmeasurable."),
    "no_value": (list[str], "Further words or numbers that mark a missing value: n.d.,failed,0."),
    "censored": (str, "What stands in for a bound such as <0.01: half, limit or skip."),
    "percent": (str, "Whether 10% is 10 or 0.1: points or fraction."),
    "empty_cells": (str, "For rows with an empty axis cell: refuse, skip or label. skip covers error cells too."),
    "join": (list[str], "AXIS joins labels that nearly coincide, AXIS=0.5 numbers within that distance. Repeat it."),
    "tied": (str, "For pairs of labels that never occur together in a new tensor: forbid or keep."),
    "add_labels": (bool, "Append labels that the tensor does not have yet."),
    "layout": (str, "long, or wide if the labels of an axis head the columns. By default the header tells."),
    "encoding": (str, "The text encoding, such as cp1251."),
    "decimal": (str, "The decimal mark: point or comma."),
    "date_order": (str, "How 01/02/2024 is meant: dmy or mdy."),
    "sheet": (str, "The sheet of a workbook."),
    "region": (str, "The part of the sheet with the table and its header: B3:M11, rows 3:11, or from B3 on."),
    "header_rows": (int, "How many rows at the top of a wide table's region hold labels."),
    "label_columns": (int, "How many columns at the left of a wide table's region hold labels."),
    "fill_down": (bool, "Whether a label holds for the empty cells below it. By default, if it is written once."),
    "drop_rows": (list[str], "Rows to leave out: a number, a range such as 5:7, or their first text. Repeat it."),
    "drop_columns": (list[str], "Columns to leave out: a header, a letter, or a range such as C:E. Repeat it."),
    "split": (list[str], "Make axes of a column of times: timestamp=day,hour. Also year, month, week, weekday, time."),
    "regular": (list[str], "For a new tensor: an evenly spaced axis, which gets the steps that no row mentions."),
}
_RENAMED = {
    "axis_columns": "--axes",
    "value_column": "--value",
    "labels": "--labels/--indices",
    "fill_down": "--fill-down/--no-fill-down",
}
_SWITCHES = {
    "labels=true": "--labels",
    "labels=false": "--indices",
    "add_labels=true": "--add-labels",
    "fill_down=true": "--fill-down",
    "fill_down=false": "--no-fill-down",
}
# A user's text in quotes, which stays as it is, or an option as the API's messages spell it.
_NAMES = "|".join([*_FLAGS, "axis_columns", "format"])
_SPELLED = re.compile(
    rf"""(?<!\w)(?:'[^']*'|"[^"]*")|{"|".join(_SWITCHES)}"""
    rf"|\b(?:(?P<set>{_NAMES})=|(?P<named>{_NAMES})(?= option)"
    r"|(?P<alone>axis_columns|value_column|error_column|group_column|targets_axis|index_base"
    r"|header_rows|label_columns|drop_rows|drop_columns)\b)"
)


def content_of(files: Sequence[Path], format: str | None) -> tuple[str, bytes | Path]:
    """The format and the content that `wedge_formats` takes for these files."""
    from wedge_formats import format_of, zip_files  # loads Polars

    first, *others = files
    if others:
        return "zip", zip_files(files, format and format_of(first, format))
    return format_of(first, format), first if first.is_file() else first.read_bytes()  # a pipe can be read only once


def title_of(files: Sequence[Path]) -> str:
    return files[0].name + (f" and {len(files) - 1:,} more" if len(files) > 1 else "")


def as_flags(message: str) -> str:
    """A message about a file, with the command's flags in place of the API's options."""

    def respell(match: re.Match[str]) -> str:
        if match.lastgroup is None:
            return _SWITCHES.get(match[0], match[0])
        return _flag(match[match.lastgroup]) + " " * (match.lastgroup == "set")

    return _SPELLED.sub(respell, message)


def _flag(name: str) -> str:
    return _RENAMED.get(name, f"--{name.replace('_', '-')}")


def _parameter(name: str) -> inspect.Parameter:
    kind, words = _FLAGS[name]
    option = typer.Option(_flag(name), help=words, rich_help_panel="Reading the file")
    return inspect.Parameter(
        name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind | None, option]
    )


def _with_flags(names: Iterable[str]) -> Callable[[_Command], _Command]:
    """Gives a command these flags, which it receives together in its parameter `reading`."""
    parameters = list(map(_parameter, names))

    def decorate(command: _Command) -> _Command:
        @functools.wraps(command)
        def run(**arguments: Any) -> None:
            flags = {own.name: given for own in parameters if (given := arguments.pop(own.name)) is not None}
            if "no_value" in flags:
                flags["no_value"] = [word for text in flags["no_value"] for word in options.names(text)]
            if (missing := flags.get("missing", "skip")) not in ("refuse", "skip", "unmeasurable"):
                raise CommandError(
                    f"--missing is refuse, skip or unmeasurable, not {missing!r}. "
                    f"To say that it marks a missing value, give --no-value {shlex.quote(missing)}."
                )
            command(reading=flags, **arguments)

        signature = inspect.signature(command)
        others = [own for own in signature.parameters.values() if own.name != "reading"]
        run.__signature__ = signature.replace(parameters=[*others, *parameters])  # type: ignore[attr-defined]
        run.__annotations__ = {own.name: own.annotation for own in [*others, *parameters]}
        return run

    return decorate


reads_file = _with_flags(_FLAGS)
reads_new_tensor = _with_flags(name for name in _FLAGS if name != "add_labels")
reads_cells = _with_flags(
    (
        "labels",
        "index_base",
        "empty_cells",
        "join",
        "encoding",
        "decimal",
        "date_order",
        "sheet",
        "region",
        "fill_down",
        "drop_rows",
        "drop_columns",
    )
)
