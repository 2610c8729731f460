"""What spreadsheet programs do to text: they run it as a formula, or rewrite it as a number or a date."""

import re
import unicodedata
from collections.abc import Hashable
from datetime import datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

from ._labels import tidy
from ._numbers import plain_number

_FORMULA = re.compile(r"[\s']*[=+\-@]")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]*\.?[0-9]+([eE][+-]?[0-9]+)?")
_FORCED_TEXT = re.compile(r'="([^"]*)"')
# Leading zeros, trailing zeros, a plus sign or a small e: no spreadsheet program writes a number so by itself.
_UNTOUCHED_NUMBER = re.compile(r"-?0[0-9]+|-?[0-9]+\.[0-9]*0|\+[0-9.]+|-?[0-9.]+e[+-]?[0-9]+|[Tt]rue|[Ff]alse")

_TRUTHS = dict.fromkeys(("true", "wahr", "vrai", "verdadero", "vero"), True) | dict.fromkeys(
    ("false", "falsch", "faux", "falso"), False
)
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_CLOCK = re.compile(r"(?:^|,? |(?<=\d)t)(\d{1,3}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?(?:z|\+00:00)?$")
_DAY = re.compile(r"(\d{1,4}|[a-z]{3,9})([-/. ]) ?(\d{1,2}|[a-z]{3,9})(?:(?:[-/.,] ?| )(\d{1,4}))?")
# Day 0 of the serial numbers that a date cell shows once its format is lost, and those of 1954 to 2119.
_EPOCH, _SERIALS = datetime(1899, 12, 30), range(20_000, 80_000)
# Two-digit years from this one on are in the 1900s, as in Excel.
_CENTURY_PIVOT = 30


class Locale(NamedTuple):
    """The two settings that decide what `1,234` and `01/02/2024` mean."""

    decimal: str
    date_order: str


class Moment(NamedTuple):
    """A date, a time of day or both. Parts that were not written are 0."""

    year: int
    month: int
    day: int
    seconds: float


def guard(text: str) -> str:
    """The text with an apostrophe in front, if a spreadsheet program would run it as a formula."""
    return "'" + text if _FORMULA.match(text) and not _SIGNED_NUMBER.fullmatch(text) else text


def unguard(text: str) -> str:
    """Undo `guard`, and the `="007"` with which other programs keep a cell text."""
    if text.startswith("'") and guard(text[1:]) == text:
        return text[1:]
    return forced[1] if (forced := _FORCED_TEXT.fullmatch(text)) else text


def is_untouched(text: str) -> bool:
    """Whether a spreadsheet program would have rewritten this cell, so that its presence shows that none did."""
    return bool(_UNTOUCHED_NUMBER.fullmatch(text))


def meaning(text: str, locale: Locale) -> Hashable | None:
    """The number, moment or truth value that a spreadsheet program sees in the text. None for plain text."""
    text = tidy(unicodedata.normalize("NFKC", text)).casefold()
    if text in _TRUTHS:
        return str(_TRUTHS[text])
    moment = _moment(text, locale.date_order)
    return _number(text, locale.decimal) if moment is None else moment


def serial_date(number: Hashable | None) -> Moment | None:
    """The moment for which a spreadsheet program stores this number."""
    if not isinstance(number, Decimal) or not _SERIALS.start <= number < _SERIALS.stop:
        return None
    days, seconds = divmod(round(number * 86_400), 86_400)
    day = _EPOCH + timedelta(days)
    return Moment(day.year, day.month, day.day, seconds)


def _number(text: str, decimal: str) -> Decimal | None:
    digits = text.removesuffix("%").rstrip()
    plain = plain_number(digits, decimal) or plain_number(digits, "comma" if decimal == "point" else "point")
    if plain is None:
        return None
    return Decimal(plain) if digits == text else Decimal(plain) / 100


def _moment(text: str, date_order: str) -> Moment | None:
    seconds = 0.0
    if clock := _CLOCK.search(text):
        hours = int(clock[1]) if clock[4] is None else int(clock[1]) % 12 + 12 * (clock[4] == "pm")
        seconds = 3600 * hours + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))
        text = text[: clock.start()]
        if not text:
            return Moment(0, 0, 0, seconds)
    if not (parts := _DAY.fullmatch(text)):
        return None
    first, separator, second, third = parts.groups()
    if first.isdigit() and len(first) == 4:
        year, month, day = first, second, third or ""
    elif third is None and separator in ". " and (first + second).isdigit():
        return None  # a number
    elif first.isalpha() or (second.isdigit() and date_order == "mdy" and separator != "."):
        year, month, day = third, first, second
    else:
        year, month, day = third, second, first
    months = [number for number, name in enumerate(_MONTHS, 1) if name.startswith(month)]
    month_number = int(month) if month.isdigit() else min(months, default=0)
    if not (day.isdigit() and 1 <= int(day) <= 31 and 1 <= month_number <= 12):
        return None
    century = 0 if year is None or len(year) > 2 else 2000 if int(year) < _CENTURY_PIVOT else 1900
    return Moment(century + int(year or 0), month_number, int(day), seconds)
