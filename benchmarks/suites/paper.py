"""The paper's four experiments, with the literal and the robust estimators, on Gaussian and on ±1 factors."""

import itertools

import numpy as np

from ..experiments import ESTIMATORS, FAMILIES, SAMPLINGS, cell_count, completion_trial, subspace_trial
from ..harness import in_parallel, pyplot

NAMES = {"gaussian": "Gaussian", "signs": "±1"}
COLOURS = {"wedge": "tab:blue", "uniform": "tab:red"}
PANELS = list(itertools.product(enumerate(FAMILIES), enumerate(ESTIMATORS)))
SIGMA = 1e-4


def run(bench):
    n, trials = (300, 2) if bench.quick else (1000, 20)

    def medians(name, trial, budgets, before, after):
        """Shape (budgets, samplings, families, ..., estimators)."""
        return np.median(
            [
                [
                    bench.once(
                        f"{name} {s} {own}",
                        in_parallel,
                        trial,
                        [(*before, s, own, seed, *after) for seed in range(trials)],
                    )
                    for own in SAMPLINGS
                ]
                for s in budgets
            ],
            axis=2,
        )

    budgets, ranks = (2.1, 2.0, 1.9, 1.8, 1.7, 1.6, 1.5), range(1, 11)
    errors = medians("ranks", subspace_trial, budgets, [n], [[(rank, 0) for rank in ranks]])
    draw_heat_maps(bench, [cell_count(n, s) for s in budgets], errors)
    rows = [
        (f"rank {ranks[r]}, {cell_count(n, budgets[b]):,} cells", errors[b, :, :, r]) for r in (0, 4) for b in (2, 4, 6)
    ]
    tabulate(bench, "paper-subspace", rows)

    budgets, sigmas = (2.0, 1.75, 1.5), np.array([0.1, 0.3, 1, 3, 10]) * n**-1.5
    errors = medians("noise", subspace_trial, budgets, [n], [[(1, sigma) for sigma in sigmas]])
    lines = [
        (f"{cell_count(n, s):,} cells", style, own)
        for s, style, own in zip(budgets, (":", "--", "-"), errors, strict=True)
    ]
    draw_lines(bench, "paper-noise", sigmas * n**1.5, "σ over the values' root mean square", "subspace error", lines)

    for method, budgets, rank in (("spectral", (2.0, 1.75, 1.5, 1.25, 1.0), 2), ("gd", (1.75, 1.5, 1.0), 1)):
        errors = medians(method, completion_trial, budgets, [method, 100], [rank, SIGMA])
        cells = [2 * cell_count(100, s) for s in budgets]
        draw_lines(
            bench,
            f"paper-{method}",
            cells,
            "cells in both stages",
            "relative error",
            [("", "o-", np.moveaxis(errors, 0, 2))],
        )
        tabulate(
            bench, f"paper-{method}", [(f"{count:,} cells", own) for count, own in zip(cells, errors, strict=True)]
        )


def tabulate(bench, name, rows):
    header = ["Wedge / uniform", *(f"{NAMES[family]}, {estimator}" for (_, family), (_, estimator) in PANELS)]
    bench.table(
        name,
        header,
        [[title, *("{:.2g} / {:.2g}".format(*own[:, f, e]) for (f, _), (e, _) in PANELS)] for title, own in rows],
    )


def draw_heat_maps(bench, cells, errors):
    figure, panels = pyplot().subplots(2, 4, figsize=(12, 5.2), sharex=True, sharey=True, layout="constrained")
    for row, sampling in enumerate(SAMPLINGS):
        for panel, ((f, family), (e, estimator)) in zip(panels[row], PANELS, strict=True):
            image = panel.imshow(
                errors[:, row, f, :, e], origin="lower", aspect="auto", vmin=0, vmax=2**0.5, cmap="viridis_r"
            )
            panel.set_title(f"{sampling}: {NAMES[family]}, {estimator}", fontsize=10)
            panel.set_yticks(range(len(cells)), [f"{count:,}" for count in cells])
            panel.set_xticks(range(errors.shape[3]), range(1, errors.shape[3] + 1))
    figure.supxlabel("rank")
    figure.supylabel("cells")
    figure.colorbar(image, ax=panels, label="subspace error")
    bench.figure("paper-subspace", figure)


def draw_lines(bench, name, across, xlabel, ylabel, lines):
    """Each line is a label, a style and errors of shape (samplings, families, points, estimators)."""
    figure, panels = pyplot().subplots(1, 4, figsize=(12, 3.4), sharey=True, layout="constrained")
    for panel, ((f, family), (e, estimator)) in zip(panels, PANELS, strict=True):
        for (label, style, errors), (row, sampling) in itertools.product(lines, enumerate(SAMPLINGS)):
            panel.loglog(across, errors[row, f, :, e], style, color=COLOURS[sampling], label=f"{sampling} {label}")
        panel.set_title(f"{NAMES[family]}, {estimator}", fontsize=10)
        panel.grid(alpha=0.25)
    figure.supxlabel(xlabel)
    panels[0].set_ylabel(ylabel)
    panels[0].legend(frameon=False, fontsize=8, loc="lower left")
    bench.figure(name, figure)
