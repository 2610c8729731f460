"""A CP model in the form that the kernels work on."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from ..._kernels.cells import evaluate
from ..._kernels.lanes import aligned_zeros, padded
from ..._kernels.threads import share, spread
from ..._types import Array, Floats, Ints


@dataclass
class Terms:
    """value = intercept + Σ_a signs[a] Π_axis stack[that axis's row, a].

    `stack` holds the factors one below the other (only one, if symmetric), with zero columns as padding.
    A sign is negative only in a symmetric model, whose equal factors cannot always carry it.
    """

    stack: Floats
    signs: Floats
    rank: int
    intercept: float = 0.0

    @classmethod
    def of(cls, columns: Floats, signs: Floats | None = None, intercept: float = 0.0) -> Self:
        """From the stacked factors without padding, shape (rows, rank), and signs of shape (rank,)."""
        rows, rank = columns.shape
        terms = cls(aligned_zeros(rows, padded(rank)), aligned_zeros(padded(rank)), rank, intercept)
        terms.stack[:, :rank], terms.signs[:rank] = columns, 1.0 if signs is None else signs
        return terms

    @property
    def columns(self) -> Floats:
        return self.stack[:, : self.rank]

    def at(self, links: Array) -> Floats:
        """The sum of the terms, without the intercept, at cells given by their rows in the stack."""
        out = np.empty(len(links))

        def run(part: int, parts: int) -> None:
            cells = share(len(links), part, parts)
            evaluate(self.stack, self.signs, links[cells], out[cells])

        spread(run, links.size * self.stack.shape[1])
        return out

    def copy(self) -> Self:
        stack = aligned_zeros(*self.stack.shape)
        stack[:] = self.stack
        return replace(self, stack=stack)

    def pick(self, which: Ints) -> Self:
        return self.of(self.stack[:, which], self.signs[which], self.intercept)

    def join(self, other: "Terms") -> Self:
        signs = np.concatenate([self.signs[: self.rank], other.signs[: other.rank]])
        return self.of(np.hstack([self.columns, other.columns]), signs, self.intercept + other.intercept)
