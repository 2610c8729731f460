"""Random CP tensors that stand in for an instrument, in benchmarks and tests."""

from dataclasses import dataclass

import numpy as np

FAMILIES = ("gaussian", "signs", "graded", "positive", "parallel", "symmetric")


@dataclass
class Truth:
    """A CP tensor that is never formed. Call it with indices to measure."""

    factors: list[np.ndarray]

    @classmethod
    def draw(cls, shape, rank, seed, family="gaussian"):
        """Gaussian factors; ±1; with weights from 1 to 0.01; uniform on [0, 1]; sharing a direction; or all equal."""
        rng = np.random.default_rng([seed, FAMILIES.index(family)])
        factors = [rng.random((n, rank)) if family == "positive" else rng.standard_normal((n, rank)) for n in shape]
        if family == "signs":
            factors = [np.sign(factor) for factor in factors]
        elif family == "graded":
            factors[0] *= np.geomspace(1, 0.01, rank)
        elif family == "parallel":
            factors = [factor + rng.standard_normal((len(factor), 1)) for factor in factors]
        elif family == "symmetric":
            factors = factors[:1] * len(shape)
        return cls(factors)

    @property
    def shape(self):
        return tuple(len(factor) for factor in self.factors)

    def __call__(self, indices):
        product = self.factors[0][indices[:, 0]]
        for axis in range(1, len(self.factors)):
            product *= self.factors[axis][indices[:, axis]]
        return product.sum(axis=1)

    def random_cells(self, count, seed=12345):
        return np.random.default_rng(seed).integers(0, self.shape, (count, len(self.shape)))

    def error(self, model, count=20_000):
        """The relative error on random cells. A cell without a prediction counts as predicted zero."""
        cells = self.random_cells(count)
        true = self(cells)
        return float(np.linalg.norm(np.nan_to_num(model.predict(cells)) - true) / np.linalg.norm(true))
