"""From the texts in a column to the labels of an axis: one for each number or date, however it is spelled."""

import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from wedge_core import InvalidInputError

from .._reading import Reading
from .._spellings import Locale, Moment, Quantity, magnitude, sense, serial_date
from .._words import counted, listed, quote, setting
from .locales import column_locale
from .nearness import near_groups

# Zeros that matter in names: the version 3.10, the sample 007, the well 1E2.
_TELLING = re.compile(r"\d+\.\d*[1-9]0+|0\d+\D*|\d+[eE]\d+")
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")
# Groups of labels whose rows are compared, at the cost of a pass over the table each.
_COMPARED = 3
# Words are worth a note where at most one label in this many is one.
_STRAYS = 5


@dataclass(frozen=True, kw_only=True, eq=False)
class Namer:
    """Names the rows of one axis.

    Attributes:
        texts: The distinct texts, tidied, in the order of their first rows.
        overlap: The share of one text's cells that another has too. Spellings of one label have few in common.
        decimal: The decimal mark that the file suggests.
        join: Whether the user asked to join labels that nearly coincide, and within which `distance`.
    """

    name: str
    texts: Sequence[str]
    overlap: Callable[[str, str], float]
    decimal: str | None
    join: bool
    distance: float | None
    reading: Reading

    def labels(self) -> tuple[list[str], dict[str, str]]:
        """The labels in order, and the label of each text that is not its own."""
        locale = column_locale(self.name, self.texts, self.decimal, self.reading)
        senses = _senses(self.texts, locale)
        renamed = {} if self.reading.options.labels and not self.join else self._spellings(senses)
        labels = [text for text in self.texts if text not in renamed]
        groups = [
            [labels[position] for position in group]
            for group in near_groups(labels, [senses[label] for label in labels], self.distance)
        ]
        if self.join:
            joined = self._joined(groups, "with which it nearly coincides")
            renamed = {text: joined.get(label, label) for text, label in renamed.items()} | joined
        else:
            self._note_near(groups, senses)
        self._note_strays([text for text in labels if text and senses[text] is None], len(labels))
        return _in_order([text for text in labels if text not in renamed], senses), renamed

    def _spellings(self, senses: dict[str, Hashable | None]) -> dict[str, str]:
        same: dict[Hashable, list[str]] = defaultdict(list)
        for text, meant in senses.items():
            # Without a year, 1-2 and 1/2 need be no dates.
            if meant is not None and not (
                isinstance(meant, Moment) and meant.month and not meant.year and not re.search(r"[^\W\d]", text)
            ):
                same[meant].append(text)
        groups = [group for group in same.values() if len(group) > 1]
        doubtful = [] if self.join else [group for group in groups if any(map(_TELLING.fullmatch, group))]
        for first, second, *_ in doubtful[:_COMPARED]:
            if self.overlap(first, second) > 0.5:
                raise InvalidInputError(
                    f"Axis {quote(self.name)} has {quote(first)} and {quote(second)}, which are one number, but "
                    f"each has its own values for the same cells. Give {setting('join', self.name)} if they are one "
                    "label, or labels=true if they are two."
                )
        return self._joined(groups, "which means the same", " To keep them apart, give labels=true.")

    def _joined(self, groups: Sequence[Sequence[str]], why: str, advice: str = "") -> dict[str, str]:
        renamed: dict[str, str] = {}
        for group in groups:
            label = min(group, key=lambda text: (not _ISO_DATE.match(text), "%" in text, len(text)))
            renamed |= {text: label for text in group if text != label}
        if renamed:
            text, label = next(iter(renamed.items()))
            more = f" The same holds for {counted(len(renamed) - 1, 'more spelling')}." if len(renamed) > 1 else ""
            self.reading.note(
                f"On axis {quote(self.name)}, {quote(text)} was read as {quote(label)}, {why}.{more}{advice}"
            )
        return renamed

    def _note_strays(self, words: Sequence[str], count: int) -> None:
        if 0 < _STRAYS * len(words) <= count and not self.reading.options.labels:
            self.reading.note(f"Axis {quote(self.name)} has {listed(words, 3)} among labels that are numbers or dates.")

    def _note_near(self, groups: Sequence[Sequence[str]], senses: dict[str, Hashable | None]) -> None:
        for first, second, *_ in groups[:_COMPARED]:
            if senses[first] in (None, senses[second]) or self.overlap(first, second) <= 0.5:
                more = f", like {counted(len(groups) - 1, 'more group')} of labels" if len(groups) > 1 else ""
                self.reading.note(
                    f"Axis {quote(self.name)} has both {quote(first)} and {quote(second)}, "
                    f"which nearly coincide{more}. If they are one label, give {setting('join', self.name)}."
                )
                return


def _senses(texts: Sequence[str], locale: Locale) -> dict[str, Hashable | None]:
    """Each text's sense, as far as the others settle it: 46115 among dates is a date."""
    senses = {text: sense(text, locale) for text in texts}
    if any(isinstance(meant, Moment) and meant.year for meant in senses.values()):
        return {text: serial_date(meant) or meant for text, meant in senses.items()}
    numbers = {text: meant for text, meant in senses.items() if isinstance(meant, Decimal)}
    if 2 * len(numbers) < len(texts):
        senses |= {text: None for text in numbers if re.fullmatch(r"\d+[eE]\d+", text)}
    # 10% is 0.1 or 10, whichever the plain numbers have.
    percent = {text: number for text, number in numbers.items() if text.endswith("%")}
    plain = {number for text, number in numbers.items() if text not in percent}
    fractions, points = (any(factor * number in plain for number in percent.values() if number) for factor in (1, 100))
    if points or (plain and not fractions and max(plain) > 1):
        senses |= {text: Quantity(100 * own, "%") if fractions else 100 * own for text, own in percent.items()}
    return senses


def _in_order(labels: list[str], senses: dict[str, Hashable | None]) -> list[str]:
    """Numbers, dates and numbered names in rising order, so that solvers can use neighbours. Others as they come."""
    empty, named = [label for label in labels if not label], [label for label in labels if label]
    sizes = {label: size for label in named if (size := magnitude(senses[label]))}
    if len(sizes) == len(named) and len({scale for scale, _ in sizes.values()}) == 1:
        return empty + sorted(named, key=lambda label: (sizes[label], label))
    if all(isinstance(senses[label], str) for label in named):  # truth values
        return empty + sorted(named, key=lambda label: (str(senses[label]), label))
    if len({re.sub(r"[0-9]{1,18}", "0", label) for label in named}) == 1:
        return empty + sorted(named, key=lambda label: [int(number) for number in re.findall(r"[0-9]{1,18}", label)])
    return empty + named
