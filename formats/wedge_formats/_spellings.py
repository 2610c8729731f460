"""What spreadsheet programs do to text: they run it as a formula, or rewrite it as a number or a date."""

import re
import unicodedata
from collections.abc import Hashable, Iterable, Mapping
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from ._numbers import plain_number
from ._words import tidy

#: #DIV/0!, #N/A and their translations, LibreOffice's Err:502, and the #### of a narrow column. Not #3 or #FF0000.
ERROR_CELL = r"^(#[¡¿]?\pL[\pL/_0 ]*[!?]|#(N/[ABD]|NV|Н/Д|I/T|GETTING_DATA)|#{3,}|(Err|Fehler):\d+)$"
#: The scale of dates and times. No unit has a digit.
TIME = "1 s"

_FORMULA = re.compile(r"[\s']*[=+\-@]")
_SIGNED_NUMBER = re.compile(r"[+-][0-9]*\.?[0-9]+([eE][+-]?[0-9]+)?")
_FORCED_TEXT = re.compile(r'="([^"]*)"')
# Leading zeros, trailing zeros, a plus sign or a small e: no spreadsheet program writes a number so by itself.
_UNTOUCHED_NUMBER = re.compile(r"-?0[0-9]+|-?[0-9]+\.[0-9]*0|\+[0-9.]+|-?[0-9.]+e[+-]?[0-9]+|[Tt]rue|[Ff]alse")

_TRUTHS = dict.fromkeys(("true", "wahr", "vrai", "verdadero", "vero"), True) | dict.fromkeys(
    ("false", "falsch", "faux", "falso"), False
)
# In English, German, French, Spanish, Italian and Dutch. A month may be cut to three letters or more.
_MONTHS = (
    "january januar janvier enero gennaio januari",
    "february februar février febrero febbraio februari",
    "march märz mrz mars marzo maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio mei",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august août agosto augustus",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember décembre diciembre dicembre",
)
_MONTH_NUMBERS = {
    name[:length]: number
    for number, names in enumerate(_MONTHS, 1)
    for name in names.split()
    for length in range(3, len(name) + 1)
}
_CLOCK = re.compile(
    r"(?:^|,? |(?<=\d)t)(\d{1,3}):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?(?: ?(?:z|utc)| ?([+-])(\d\d):?(\d\d))?$"
)
# What adds nothing to a date: the day of the week, and the ending of an ordinal.
_ORNAMENT = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*[.,]* |(?<=\d)(st|nd|rd|th)( of)?(?=[ ,])")
_MONTH = r"[^\W\d]{3,10}"
_DAY = re.compile(
    rf"(\d{{1,4}}|{_MONTH})([-/. ]|(?={_MONTH})) ?(\d{{1,2}}|{_MONTH})(?:(?:[-/.,] ?| |(?<=[^\W\d]))(\d{{1,4}}))?"
)
# 6-bromoquinoline and 4F-benzaldehyde are names.
_WITH_UNIT = re.compile(r"([+\-−]?[0-9.,]*[0-9]) ?([^0-9.,\s-][^0-9,-]{0,9})")
_DIGIT = re.compile(r"\d")
# Arithmetic leaves noise past this many digits, as in 0.30000000000000004.
_MEANT_DIGITS = 13
# Day 0 of the serial numbers that a date cell shows once its format is lost, and those of 1954 to 2119.
_EPOCH, _SERIALS = datetime(1899, 12, 30), range(20_000, 80_000)
# Two-digit years from this one on are in the 1900s, as in Excel.
_CENTURY_PIVOT = 30


class Locale(NamedTuple):
    """The two settings that decide what `1,234` and `01/02/2024` mean."""

    decimal: str
    date_order: str


LOCALES = [Locale(decimal, order) for decimal in ("point", "comma") for order in ("dmy", "mdy")]


class Quantity(NamedTuple):
    """A number with a unit, as in `10 min`."""

    number: Decimal
    unit: str


class Moment(NamedTuple):
    """A date, a time of day or both. Parts that were not written are 0."""

    year: int
    month: int
    day: int
    seconds: float

    @property
    def elapsed(self) -> float:
        """Seconds since a fixed start."""
        return 86_400 * (date(self.year or 1, self.month or 1, 1).toordinal() + self.day) + self.seconds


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


def is_month(text: str) -> bool:
    """Whether the text is a month's name, perhaps with a year."""
    return re.sub(r"[-. ]*\d*$", "", text[:20].casefold()) in _MONTH_NUMBERS


def meaning(text: str, locale: Locale) -> Hashable | None:
    """The number, moment or truth value that a spreadsheet program sees in the text. None for plain text."""
    if text.isascii() and text.isdigit():
        return Decimal(text)
    text = tidy(unicodedata.normalize("NFKC", text)).casefold()
    if text in _TRUTHS:
        return str(_TRUTHS[text])
    if not _DIGIT.search(text):
        return None
    moment = _moment(text, locale.date_order)
    return _number(text, locale.decimal) if moment is None else moment


def sense(text: str, locale: Locale) -> Hashable | None:
    """What all spellings of one label share: its `meaning`, or its number and unit."""
    if (meant := meaning(text, locale)) is not None:
        return meant
    parts = _WITH_UNIT.fullmatch(tidy(unicodedata.normalize("NFKC", text)))
    number = _number(parts[1], locale.decimal) if parts else None
    return None if parts is None or number is None else Quantity(number, parts[2].replace(" ", ""))


def by_sense(labels: Iterable[str], locale: Locale) -> dict[Hashable, list[int]]:
    """The positions of the labels that have a sense, by that sense."""
    groups: dict[Hashable, list[int]] = {}
    for index, label in enumerate(labels):
        if (own := sense(label, locale)) is not None:
            groups.setdefault(own, []).append(index)
    return groups


def find_sense(groups: Mapping[Hashable, list[int]], wanted: Hashable | None) -> list[int]:
    return groups.get(wanted) or groups.get(serial_date(wanted)) or []


def magnitude(meant: Hashable | None) -> tuple[str, float] | None:
    """The scale on which a sense lies, and its place there."""
    match meant:
        case Decimal():
            return "", float(meant)
        case Quantity():
            return meant.unit, float(meant.number)
        case Moment():
            return TIME, meant.elapsed
    return None


def serial_date(number: Hashable | None) -> Moment | None:
    """The moment for which a spreadsheet program stores this number, or that it spells as 20240131."""
    if not isinstance(number, Decimal):
        return None
    if digits := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", str(number)):
        return _moment("-".join(digits.groups()), "dmy")
    if not _SERIALS.start <= number < _SERIALS.stop:
        return None
    days, seconds = divmod(round(number * 86_400), 86_400)
    day = _EPOCH + timedelta(days)
    return Moment(day.year, day.month, day.day, seconds)


def _number(text: str, decimal: str) -> Decimal | None:
    digits = text.removesuffix("%").rstrip()
    plain = plain_number(digits, decimal) or plain_number(digits, "comma" if decimal == "point" else "point")
    if plain is None:
        return None
    number = Decimal(plain)
    if len(plain.partition(".")[2]) > _MEANT_DIGITS - 3 and 1e-30 < abs(value := float(plain)) < 1e6:
        single = np.float32(value)
        number = Decimal(str(single) if float(single) == value else f"{value:.{_MEANT_DIGITS}g}")
    return number if digits == text else number / 100


def _moment(text: str, date_order: str) -> Moment | None:
    seconds = 0.0
    if clock := _CLOCK.search(text):
        hours = int(clock[1]) if clock[4] is None else int(clock[1]) % 12 + 12 * (clock[4] == "pm")
        seconds = 3600 * hours + 60 * int(clock[2]) + float((clock[3] or "0").replace(",", "."))
        text = text[: clock.start()]
        if not text:
            return None if clock[5] else Moment(0, 0, 0, seconds)  # 08:00-09:00 is a span
    if not (parts := _DAY.fullmatch(_ORNAMENT.sub("", text))):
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
    month_number = int(month) if month.isdigit() else _MONTH_NUMBERS.get(month, 0)
    if not (day.isdigit() and 1 <= int(day) <= 31 and 1 <= month_number <= 12):
        return None
    century = 0 if year is None or len(year) > 2 else 2000 if int(year) < _CENTURY_PIVOT else 1900
    moment = Moment(century + int(year or 0), month_number, int(day), seconds)
    if not (clock and clock[5] and 1 < moment.year < 9999):
        return moment
    days, seconds = divmod(seconds - int(clock[5] + "60") * (60 * int(clock[6]) + int(clock[7])), 86_400)
    utc = date(moment.year, moment.month, 1) + timedelta(moment.day - 1 + days)
    return Moment(utc.year, utc.month, utc.day, seconds)
