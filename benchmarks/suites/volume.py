"""The time and memory of `auto` on ten times as many noisy records."""

from ..harness import ROOT
from ..ratios import Ratios
from ..records import power_law
from ..timed import complete_in


def run(bench):
    count, ratios = 2000 if bench.quick else 1_000_000, Ratios()
    smaller, larger = (
        bench.once(str(size), lambda size: complete_in(ROOT, *power_law(size)), size) for size in (count, 10 * count)
    )
    ratios.add(f"Noisy records: {10 * count:,}, {count:,}", (larger["seconds"], smaller["seconds"]), 12)
    if larger["peak"]:
        ratios.add("The peak memory of the larger, 2 GiB", (larger["peak"] / 1024, 2), 1, unit="GiB")
    ratios.rows.append(["Their RMSE, where the noise is 1", larger["rmse"], smaller["rmse"], None, None, None])
    ratios.rows.append(["Their verdicts", larger["verdict"], smaller["verdict"], None, None, None])
    ratios.publish(bench, "volume")
