"""The tensors and designs on which exact recovery is claimed, with their budgets in degrees of freedom."""

from dataclasses import dataclass, replace

import wedge_core

from .synthetic import Truth


@dataclass(frozen=True)
class Row:
    title: str
    shape: tuple[int, ...]
    rank: int
    multiple: float
    design: str = "wedge"
    width: int | None = None
    family: str = "gaussian"
    seeds: int = 10

    @property
    def symmetric(self):
        return self.family == "symmetric"

    @property
    def dof(self):
        return self.rank * (self.shape[0] if self.symmetric else sum(self.shape))

    def shrunk(self):
        """The same with axes of at most 300, for tests and quick runs."""
        scale = min(1, 300 / max(self.shape))
        return replace(self, shape=tuple(max(round(scale * length), min(length, 30)) for length in self.shape))

    def plan(self, seed, recommended=False):
        budget = round(self.multiple * self.dof)
        options = {} if recommended else {"design": self.design, "width": self.width, "budget": budget}
        return wedge_core.plan(self.shape, rank=self.rank, symmetric=self.symmetric, seed=seed, **options)

    def error(self, seed, recommended=False, method="auto"):
        """With default settings and the rank given. `recommended` takes the plan that the rank alone gives."""
        truth, cells = Truth.draw(self.shape, self.rank, seed, self.family), self.plan(seed, recommended).indices
        result = wedge_core.complete(
            self.shape, cells, truth(cells), method=method, rank=self.rank, symmetric=self.symmetric, seed=seed
        )
        return truth.error(result.model)


_CUBE = (1000,) * 3
ROWS = (
    Row("1000³, rank 5, fiber", _CUBE, 5, 1.25, "fiber"),
    Row("1000³, rank 5, auto", _CUBE, 5, 1.5, "auto"),
    Row("1000³, rank 5, width 8", _CUBE, 5, 2.5, width=8),
    Row("1000³, rank 5, pairs", _CUBE, 5, 5, width=2),
    Row("200³, rank 10, width 8", (200,) * 3, 10, 2.25, width=8),
    Row("1000³, rank 5, weights from 1 to 0.01", _CUBE, 5, 3, family="graded"),
    Row("1000³, rank 5, positive factors", _CUBE, 5, 4, family="positive"),
    Row("1000³, rank 5, nearly parallel factors", _CUBE, 5, 4, family="parallel"),
    Row("1000³, rank 5, symmetric", _CUBE, 5, 3.5, family="symmetric"),
    Row("300⁴, rank 3", (300,) * 4, 3, 4.5),
    Row("5000 × 500 × 30, rank 4", (5000, 500, 30), 4, 4),
    Row("100,000³, rank 3", (100_000,) * 3, 3, 6, seeds=3),
)
