"""Measured tensors, and the protocol by which predictions of them are scored."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

import wedge_core

# The share of each tensor's known cells that is measured.
SHARES = {"amino": 0.03, "kinetic": 0.01, "birmingham_parking": 0.15, "buchwald_hartwig": 0.15}


def kinetic():
    """The fluorescence data that TensorLy ships, with NaN where nothing was measured."""
    from tensorly.datasets import load_kinetic

    data = load_kinetic()
    return np.where(data.missing_values_position, np.nan, data.tensor)


def load_all(bench):
    """The tensors that are at hand, by name."""
    found = {}
    for name, share in SHARES.items():
        if name == "kinetic":
            found[name] = Measured(kinetic(), share)
        elif path := bench.shared(f"data/{name}.npy"):
            found[name] = Measured(np.load(path), share)
    return found


@dataclass
class Measured:
    tensor: np.ndarray
    share: float

    @cached_property
    def known(self):
        return np.argwhere(~np.isnan(self.tensor))

    @property
    def budget(self):
        return int(self.share * len(self.known))

    def __call__(self, cells):
        return self.tensor[tuple(cells.T)]

    def uniform_cells(self, seed):
        return self.known[np.random.default_rng(seed).permutation(len(self.known))[: self.budget]]

    def unmeasured(self, cells):
        left = ~np.isnan(self.tensor)
        left[tuple(cells.T)] = False
        return np.argwhere(left)

    def error(self, predict, cells):
        """‖prediction - T‖ over the known cells that were not measured, over ‖T - mean‖ on all known cells."""
        rest, values = self.unmeasured(cells), self(self.known)
        return float(np.linalg.norm(np.nan_to_num(predict(rest)) - self(rest)) / np.linalg.norm(values - values.mean()))

    def in_rounds(self, seed):
        """Spend half the budget on a first plan, then an eighth on each of four adaptive ones."""
        shape, gaps = self.tensor.shape, np.argwhere(np.isnan(self.tensor))
        cells = wedge_core.plan(shape, budget=self.budget // 2, noisy=True, exclude=gaps, seed=seed).indices
        for _ in range(4):
            result = wedge_core.complete(shape, cells, self(cells), seed=seed)
            tried = np.concatenate([gaps, cells])
            more = wedge_core.plan(
                shape, design="adaptive", budget=self.budget // 8, result=result, exclude=tried, seed=seed
            )
            cells = np.concatenate([cells, more.indices])
        return cells
