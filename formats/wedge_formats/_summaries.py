"""The words with which people head a row or a column that sums up the others."""

import re

from ._words import tidy

_TOTALS = (
    r"(grand |sub-? ?)?totals?|grandtotal|overall|gesamt(summe|ergebnis)?|(zwischen)?summe|insgesamt|somme"
    r"|total général|totaal|totale|suma|итого|всего|合计|总计|合計|Σ"
)
_STATISTICS = (
    r"sum|means?|averages?|avg|median|s\.?d|st\.? ?dev|std|standard deviation|sem|%? ?(cv|rsd) ?%?|count"
    r"|min(imum)?|max(imum)?|mittelwert|durchschnitt|moyenne|promedio|gemiddelde|среднее|平均"
)
# A pivot table's "amylase Total", and "Total:" or "Mean (n=3)".
_TOTAL = re.compile(rf"(?:.* (?:total|ergebnis)|{_TOTALS})[:.]?(?: ?\(.*\))?", re.IGNORECASE)
_STATISTIC = re.compile(rf"(?:{_STATISTICS})[:.]?(?: ?\(.*\))?", re.IGNORECASE)
_FILLER = re.compile(r"\(?(all\b.*|alle|tous|toutes|todos|any|n/?a)\)?|[-–—*.]*", re.IGNORECASE)


def is_total(text: str) -> bool:
    return bool(_TOTAL.fullmatch(tidy(text)))


def is_summary(text: str) -> bool:
    """Whether the text names a total or a statistic. `mean` and `max` are labels in some tables, too."""
    return is_total(text) or bool(_STATISTIC.fullmatch(tidy(text)))


def is_filler(text: str) -> bool:
    """Whether the text is what stands in the other axes' cells of such a row."""
    return bool(_FILLER.fullmatch(tidy(text)))
