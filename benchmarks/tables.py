"""Measured tables from the reference folder, and the score of a job on their unmeasured cells."""

import time
from dataclasses import dataclass

import numpy as np

import wedge_core

from .harness import SHARED
from .measured import kinetic

# More unmeasured cells than this are not scored.
_SCORED = 60_000


def is_at_hand(bench, name):
    plain = (SHARED / "data" / f"{name}.npy").exists()
    return name == "kinetic" or plain or bench.shared(f"data/{name}.npz")


def load(name):
    """The values, with NaN where nothing was measured, and an `Axis` for each axis."""
    if name == "kinetic" or (SHARED / "data" / f"{name}.npy").exists():
        return kinetic() if name == "kinetic" else np.load(SHARED / "data" / f"{name}.npy"), None
    arrays = np.load(SHARED / "data" / f"{name}.npz")
    table = arrays["tensor"].astype(float)
    known = [
        {"coordinates": arrays.get(f"coords_{k}"), "features": arrays.get(f"features_{k}")} for k in range(table.ndim)
    ]
    return table, [wedge_core.Axis(**own) for own in known]


@dataclass
class Split:
    table: np.ndarray
    measured: np.ndarray

    def __post_init__(self):
        self.cells, self.values = np.argwhere(self.measured), self.table[self.measured]
        rest = np.argwhere(~np.isnan(self.table) & ~self.measured)
        self.rest = rest[np.random.default_rng(0).permutation(len(rest))[:_SCORED]]
        self.truth = self.table[tuple(self.rest.T)]

    def rmse(self, predictions):
        """A null counts as the mean of the measured values."""
        return float(np.sqrt(np.mean((np.nan_to_num(predictions, nan=self.values.mean()) - self.truth) ** 2)))

    def score(self, **options):
        started = time.process_time()
        result = wedge_core.complete(self.table.shape, self.cells, self.values, **options)
        seconds, found = time.process_time() - started, result.model.predict(self.rest)
        given, slack = ~np.isnan(found), 1e-9 * self.truth.std()
        (lower, upper), truth = result.interval(self.rest[given][:10_000], 0.9), self.truth[given]
        return {
            "rmse": self.rmse(found),
            "error": np.linalg.norm(found[given] - truth) / np.linalg.norm(truth - self.values.mean()),
            "estimate": result.estimated_error,
            "verdict": result.verdict,
            "covered": np.mean((lower - slack <= truth[:10_000]) & (truth[:10_000] <= upper + slack)),
            "answered": given.mean(),
            "seconds": seconds,
        }
