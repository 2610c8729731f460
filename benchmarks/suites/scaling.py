"""The central claim: the cells that exact recovery needs, against the length of the axes."""

import numpy as np

from ..families import Row
from ..harness import in_parallel, pyplot

RANK = 3
DESIGNS = {"uniform": "uniform cells", "wedge": "wedges", "fiber": "fibres"}
# Budgets are tried in steps of this factor, up to so many cells.
STEP = {"uniform": 1.3, "wedge": 1.2, "fiber": 1.1}
MOST_CELLS = 1_500_000


def run(bench):
    sizes = (30, 60, 120) if bench.quick else (100, 200, 400, 1000, 3000, 10_000)
    figure, panels = pyplot().subplots(1, 2, figsize=(9.5, 3.9), sharey=True)
    rows = []
    for order, panel in zip((3, 4), panels, strict=True):
        for design, label in DESIGNS.items():
            needed = {}
            for n in sizes:
                # Each search starts where the paper's exponent would put it.
                last, cells = max(
                    needed.items(),
                    default=(n, order * n * RANK * {"uniform": 3 * 4 ** (order - 3), "wedge": 3, "fiber": 1.2}[design]),
                )
                guess = cells * (n / last) ** (order / 2 if design == "uniform" else 1)
                most = 20_000 if bench.quick else MOST_CELLS
                if not (found := bench.once(f"{order} {design} {n}", least_cells, order, design, n, guess, most)):
                    break
                needed[n] = found
            exponent = (
                np.polyfit(np.log(list(needed)), np.log(list(needed.values())), 1)[0] if len(needed) > 1 else np.nan
            )
            rows.append([order, label, *(needed.get(n) for n in sizes), f"{exponent:.2f}"])
            panel.loglog(list(needed), list(needed.values()), "o-", label=f"{label}: $n^{{{exponent:.2f}}}$")
        panel.loglog(sizes, [order * n * RANK for n in sizes], "k:", label="degrees of freedom")
        panel.set(title=f"order {order}, rank {RANK}", xlabel="length n of each axis")
        panel.legend(frameon=False, loc="lower right")
        panel.grid(alpha=0.25)
    panels[0].set_ylabel("cells for exact recovery")
    bench.figure("scaling", figure)
    bench.table("scaling", ["Order", "Design", *(f"n = {n:,}" for n in sizes), "Exponent"], rows)


def least_cells(order, design, n, guess, most):
    """The least budget, in steps from the guess, at which 2 of 3 seeds are exact. None if that is above `most`."""

    def works(cells):
        row = Row("", (n,) * order, RANK, cells / (order * n * RANK), design)
        exact = [error < 1e-6 for error in in_parallel(Row.error, [(row, seed, False, "als") for seed in (0, 1)])]
        return exact[0] if exact[0] == exact[1] else row.error(2, method="als") < 1e-6

    cells, step = guess, STEP[design]
    if cells <= most and works(cells):
        while cells / step >= order * n * RANK and works(cells / step):
            cells /= step
        return round(cells)
    while (cells := cells * step) <= most:
        if works(cells):
            return round(cells)
    return None
