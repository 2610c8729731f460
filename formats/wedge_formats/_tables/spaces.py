"""Text whose columns are lined up with spaces."""

import re
from collections.abc import Sequence

from .._numbers import read_number

_WORD = re.compile(r'"[^"]*"|\S+')
# Words that one space joins.
_PHRASE = re.compile(r'"[^"]*"|\S+(?: \S+)*')
_TWO_NUMBERS = re.compile(r"(?<!\S)-?[\d.,]+ -?[\d.,]+(?!\S)")
_SEPARATED = re.compile(r"[;\t|]|\D,|,\D")


def may_be_spaced(lines: Sequence[str]) -> bool:
    """Whether most of these lines have spaces, and no other separator."""
    spaced = [line for line in lines if " " in line.strip() and not _SEPARATED.search(line)]
    return 2 * len(spaced) > sum(bool(line.strip()) for line in lines)


class Splitter:
    """Splits lines as the sample's full lines are split. In a shorter line, a cell's position tells its column."""

    def __init__(self, sample: Sequence[str]) -> None:
        is_padded = 2 * sum("  " in line.strip() for line in sample) > sum(bool(line.strip()) for line in sample)
        self._cell = _PHRASE if is_padded and not any(map(_TWO_NUMBERS.search, sample)) else _WORD
        rows = [list(self._cell.finditer(line)) for line in sample]
        numeric = [row for row in rows if 2 * sum(read_number(cell[0]) is not None for cell in row) >= len(row) > 1]
        self._width = max(map(len, numeric), default=0)
        # A header may be the only full line.
        self._width += (
            any(len(row) == self._width + 1 for row in rows) and is_padded and len(set(map(len, numeric))) > 1
        )
        full = [row for row in numeric if len(row) == self._width] or [row for row in rows if len(row) == self._width]
        self._spans = [
            (min(row[at].start() for row in full), max(row[at].end() for row in full)) for at in range(self._width)
        ]
        self._is_aligned = is_padded and all(a[1] <= b[0] for a, b in zip(self._spans, self._spans[1:], strict=False))

    def split(self, line: str) -> list[str] | None:
        """The cells. None if some are missing between numbers, and nothing tells which."""
        found = list(self._cell.finditer(line))
        texts = [cell[0].strip('"') for cell in found]
        if len(found) >= self._width or not found:
            return texts
        columns = [
            [at for at, (start, end) in enumerate(self._spans) if cell.start() < end and start < cell.end()]
            for cell in found
        ]
        if (
            self._is_aligned
            and all(len(own) == 1 for own in columns)
            and len({own[0] for own in columns}) == len(found)
        ):
            placed = {own[0]: text for own, text in zip(columns, texts, strict=True)}
            return [placed.get(at, "") for at in range(self._width)]
        return None if any(read_number(text) is not None for text in texts[1:]) else texts

    def words(self, line: str) -> list[str]:
        return [cell.strip('"') for cell in self._cell.findall(line)]
