"""Results keep their intervals in storage when a warped solver leads, or one with uneven noise."""

import re

import numpy as np
import pytest

import wedge_core
from wedge_core import Result
from wedge_core._runtime.serialization import read_header

pytestmark = pytest.mark.filterwarnings("error")


def leader(result):
    return re.search(r"weights (?:are )?(\D+) \d", result.reason)[1]


def restored_with_the_same_intervals(result, cells):
    restored = Result.from_arrays(result.to_arrays())
    for level in (0.5, 0.9):
        lower, upper = result.interval(cells, level)
        assert (lower < upper).all() and np.array_equal(restored.interval(cells, level), (lower, upper))
    return restored


def test_a_process_on_logarithms_is_stored_with_its_warp():
    rng, shape = np.random.default_rng(0), (14, 12, 10)
    cells = rng.permutation(np.argwhere(np.ones(shape)))
    x, y, z = (cells[:200] / shape).T
    values = np.exp(rng.normal(1.5 * np.sin(3 * x + 2 * y) + np.cos(3 * z - 2 * x), 0.05))
    axes = [wedge_core.Axis(coordinates=list(range(length))) for length in shape]
    result = wedge_core.complete(shape, cells[:200], values, axes=axes, seed=0)
    assert leader(result) == "process on logarithms"
    arrays = restored_with_the_same_intervals(result, cells).to_arrays()
    headers = [read_header({"header": array}) for name, array in arrays.items() if name.endswith(".header")]
    assert "log" in [header["warp"]["kind"] for header in headers if header.get("kind") == "warped"]


def test_uneven_noise_is_stored_and_widens_the_intervals_of_noisy_rows():
    rng, shape = np.random.default_rng(0), (10, 9, 8)
    cells = rng.permutation(np.argwhere(np.ones(shape)))
    a, b, c = (rng.standard_normal(length)[rows] for length, rows in zip(shape, cells.T, strict=True))
    values = rng.normal(a + b + c + a * b * c, np.where(cells[:, 0] < 3, 0.6, 0.05))
    result = wedge_core.complete(shape, cells[:400], values[:400], seed=0)
    assert leader(result) == "bayes with effects"
    restored = restored_with_the_same_intervals(result, cells)
    assert any(name.endswith(".noise_factors") for name in restored.to_arrays())
    lower, upper = restored.interval(cells[400:], 0.9)
    widths = [np.mean((upper - lower)[cells[400:, 0] == row]) for row in range(shape[0])]
    assert min(widths[:3]) > 2 * max(widths[3:])
