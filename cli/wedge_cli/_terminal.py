"""Printing to a terminal whose code page lacks some characters."""

import codecs
import io
import sys

_LOOKALIKES = {"×": "x", "−": "-", "…": "...", "±": "+/-", "≤": "<=", "≥": ">=", "≈": "~"}


def replace_missing_characters() -> None:
    codecs.register_error("wedge_lookalikes", _replacement)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and codecs.lookup(stream.encoding).name != "utf-8":
            stream.reconfigure(errors="wedge_lookalikes")


def _replacement(error: UnicodeError) -> tuple[str, int]:
    """An escape where no character looks alike, so that different labels stay different."""
    if not isinstance(error, UnicodeEncodeError):
        raise error
    letter = error.object[error.start]
    return _LOOKALIKES.get(letter, ascii(letter)[1:-1]), error.start + 1
