"""The errors that end a command with one line, and how their messages name flags."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_REFUSALS = {"wedge_client": ("WedgeError",), "wedge_core": ("InvalidInputError", "SolverError")}

# The API's options that are flags too. Messages spell them as `option=value`, outside a user's quoted text.
_OPTIONS = (
    *("index_base", "missing", "empty_cells", "decimal", "date_order", "format", "labels"),
    *("add_labels", "replace", "avoid_pending"),
)
_SPELLED = re.compile(
    rf"'[^']*'|\b({'|'.join(_OPTIONS)})=(\w+)|\b(axis_columns|value_column|units_axis|avoid_pending)\b"
)
_RENAMED = {"axis_columns": "--axes", "value_column": "--value", "labels=false": "--indices"}


class CommandError(Exception):
    """The command cannot go on. The message names the cause and the remedy."""


def is_refusal(error: Exception) -> bool:
    """Whether a package raised this on purpose. One that is not loaded raised nothing, and stays unloaded."""
    loaded = [(sys.modules[package], names) for package, names in _REFUSALS.items() if package in sys.modules]
    return any(isinstance(error, getattr(package, name)) for package, names in loaded for name in names)


def as_flags(message: str) -> str:
    """A message that names the command's flags in place of the API's options."""

    def respell(match: re.Match[str]) -> str:
        name, value = match[1] or match[3], match[2]
        if name is None or match[0] in _RENAMED:
            return _RENAMED.get(match[0], match[0])
        flag = _RENAMED.get(name, f"--{name.replace('_', '-')}")
        return flag if value in (None, "true") else f"{flag} {value}"

    return _SPELLED.sub(respell, message)


@contextmanager
def options_as_flags() -> Iterator[None]:
    """Let a refusal name flags."""
    try:
        yield
    except Exception as error:
        if is_refusal(error):
            raise CommandError(as_flags(str(error))) from None
        raise
