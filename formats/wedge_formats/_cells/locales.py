"""Which decimal mark and which order of day and month a column of labels has."""

import re
from collections.abc import Hashable, Sequence

from wedge_core import InvalidInputError

from .._numbers import plain_number
from .._reading import Reading
from .._spellings import Locale, Moment, sense
from .._words import quote

_ORDERS = {"dmy": "day", "mdy": "month"}
_NUMERIC_DATE = re.compile(r"(?:[^\W\d]+[.,]* )?\d\d?[-/ ]\d\d?(?:[-/ ]|$)")
_MAYBE_GROUPED = re.compile(r"[+\-−]?[1-9]\d{0,2}[.,]\d{3}(?!\d)")


def column_locale(name: str, texts: Sequence[str], suggested: str | None, reading: Reading) -> Locale:
    """What the options say, or else the texts show. What neither settles gets a note or a refusal."""
    decimal = reading.options.decimal or _decimal(name, texts, suggested)
    return Locale(decimal, reading.options.date_order or _date_order(name, texts, decimal, reading))


def _decimal(name: str, texts: Sequence[str], suggested: str | None) -> str:
    doubtful = [text for text in texts if _MAYBE_GROUPED.match(text)]
    if not doubtful:
        return "point"
    fitting = [
        mark
        for mark, other in (("point", "comma"), ("comma", "point"))
        if any(plain_number(text, mark) and not plain_number(text, other) for text in texts)
    ]
    if len(fitting) == 1:
        return fitting[0]
    counts = {len({sense(text, Locale(mark, "dmy")) or text for text in texts}) for mark in ("point", "comma")}
    if suggested is None and counts != {len(texts)} and (commas := [text for text in doubtful if "," in text]):
        raise InvalidInputError(
            f"On axis {quote(name)}, the comma in {quote(commas[0])} may be a decimal mark or group thousands. "
            "Give decimal=point or decimal=comma."
        )
    return suggested or "point"


def _date_order(name: str, texts: Sequence[str], decimal: str, reading: Reading) -> str:
    numeric = [text for text in texts if _NUMERIC_DATE.match(text)]
    dates = {order: {text: sense(text, Locale(decimal, order)) for text in numeric} for order in _ORDERS}
    dated = [text for text in numeric if any(_has_year(own[text]) for own in dates.values())]
    # For each order, the texts that are dates only in the other.
    against = {order: [text for text in dated or numeric if own[text] is None] for order, own in dates.items()}
    if dated and all(against.values()):
        raise InvalidInputError(
            f"On axis {quote(name)}, {quote(against['mdy'][0])} has the day first, and {quote(against['dmy'][0])} "
            "the month. Write all dates one way, best as 2024-01-31."
        )
    if any(against.values()):
        return "dmy" if against["mdy"] else "mdy"
    differing = [text for text in dated if dates["dmy"][text] != dates["mdy"][text]]
    if not differing:
        return "dmy"
    # The order under which more of them are days that the column spells in other ways too.
    others = {sense(text, Locale(decimal, "dmy")) for text in set(texts) - set(numeric)}
    order = max(_ORDERS, key=lambda own: len(others.intersection(dates[own].values())))
    other = next(own for own in _ORDERS if own != order)
    reading.note(
        f"On axis {quote(name)}, {quote(differing[0])} was read with the {_ORDERS[order]} first. "
        f"If the {_ORDERS[other]} is first, give date_order={other}."
    )
    return order


def _has_year(meant: Hashable | None) -> bool:
    return isinstance(meant, Moment) and meant.year > 0
