"""Comparing users' words, and putting them into messages."""

import re
import unicodedata
from collections.abc import Sequence

from rapidfuzz import fuzz, process

# Enough to recognise a cell by, and short enough for a message of one line.
_QUOTED_LENGTH = 60
# In percent. Two swapped letters in four leave 75.
_LIKENESS = 70
# Items that a message lists.
_LISTED = 20

_BARE = re.compile(r"[-\w./]{1,60}")
_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060\ufeff"))


def tidy(text: str) -> str:
    """Drop the differences that nobody sees: Unicode normal form, kinds of space, and spaces at the ends."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return " ".join(text.split())


def name_key(name: str) -> str:
    """What is compared when names are matched: `Aryl Halide` is the column of the axis `aryl_halide`."""
    return re.sub(r"[\s_-]+", "", tidy(name).casefold())


def quote(text: str) -> str:
    """A user's text, fit for a message."""
    return repr(text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "…")


def nearest(text: str, choices: Sequence[str]) -> str:
    """The choice that is spelled most like `text`. There must be at least one."""
    match = process.extractOne(text[: 4 * _QUOTED_LENGTH], choices, scorer=fuzz.ratio, processor=str.casefold)
    return choices[match[2]] if match else choices[0]


def is_like(text: str, other: str) -> bool:
    """Whether one could be a misspelling of the other."""
    return fuzz.ratio(name_key(text[:_QUOTED_LENGTH]), name_key(other[:_QUOTED_LENGTH])) >= _LIKENESS


def listed(texts: Sequence[str], most: int = _LISTED) -> str:
    """The first few texts, quoted."""
    return ", ".join(map(quote, texts[:most])) + (", …" if len(texts) > most else "")


def setting(option: str, text: str) -> str:
    """An option with a user's text as its value, fit to be copied from a message."""
    return f"{option}={text if _BARE.fullmatch(text) else quote(text)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
