"""How true the estimated error is where cells are missing in groups."""

from functools import partial

import numpy as np

from ..harness import in_parallel
from ..patterns import lose_groups, stop_early, thinned, two_labs, vary_few
from ..synthetic import Truth
from ..tables import Split, is_at_hand, load

# Title: a measured table, or the noise of a random one of rank 3, and the pattern.
CASES = {
    "Car parks, 40% of days lost": ("birmingham_parking", partial(lose_groups, axes=(0, 1), lost=0.4, share=0.5)),
    "Car parks, blackouts": ("birmingham_parking", partial(lose_groups, axes=(1, 2), lost=0.3, run=6, share=0.3)),
    "Car parks, half stop early": ("birmingham_parking", partial(stop_early, share=0.3)),
    "Metro, 60% of days lost": ("hangzhou", partial(lose_groups, axes=(0, 1), lost=0.6, share=0.25)),
    "Spectra, 70% of scans skipped": ("amino", partial(lose_groups, axes=(0, 2), lost=0.7, share=0.5)),
    "Amination, 80% of pairs never run": ("aryl_amination", partial(lose_groups, axes=(0, 1), lost=0.8)),
    "Arylation, 60% of pairs never run": ("direct_arylation", partial(lose_groups, axes=(0, 1), lost=0.6, share=0.5)),
    "Suzuki, two factors at a time": ("suzuki", partial(vary_few, factors=2)),
    "Amination, two labs": ("aryl_amination", partial(two_labs, share=0.4)),
    "Amidation, at random": ("amidation", partial(thinned, share=0.2)),
    "Exact, two labs": (0.0, partial(two_labs, share=0.3)),
    "Exact, two labs with one link": (0.0, partial(two_labs, share=0.3, links=1)),
    "Noisy, two labs": (0.02, partial(two_labs, share=0.3)),
}


def run(bench):
    rows, seeds = [], range(10, 11 if bench.quick else 12)
    for title, (source, _) in list(CASES.items())[-4 if bench.quick else 0 :]:
        if isinstance(source, float) or is_at_hand(bench, source):
            runs = bench.once(title, in_parallel, score, [(title, seed) for seed in seeds])
            shown = (("estimate", "{:.2g}"), ("error", "{:.2g}"), ("covered", "{:.0%}"), ("answered", "{:.0%}"))
            verdicts = ", ".join(dict.fromkeys(own["verdict"] for own in runs))
            rows.append(
                [title, verdicts, *(", ".join(form.format(own[name] or 0) for own in runs) for name, form in shown)]
            )
    bench.table("gaps", ["Gaps", "Verdict", "Estimated error", "True error", "90% intervals cover", "Predicted"], rows)


def score(title, seed):
    (source, pattern), rng = CASES[title], np.random.default_rng(seed)
    if isinstance(source, float):
        shape = (30, 24, 20)
        table = Truth.draw(shape, 3, seed)(np.argwhere(np.ones(shape))).reshape(shape)
        table += source * table.std() * rng.standard_normal(shape)
    else:
        table = load(source)[0]
    return Split(table, pattern(~np.isnan(table), rng)).score(seed=seed)
