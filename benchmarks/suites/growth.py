"""The time and memory of an exact job on axes ten times as long, through the API."""

from tests.stack import serve
from wedge_client import Client

from ..harness import peak_mib
from ..ratios import Ratios
from .speed import job_seconds


def run(bench):
    n, ratios = 300 if bench.quick else 10_000, Ratios()
    smaller, larger, peak = bench.once("growth", growth, n)
    ratios.add(f"Rank 3, 6 × dof: {10 * n:,}³, {n:,}³", (larger, smaller), 13)
    if peak:
        ratios.add("The largest process meanwhile, 2 GiB", (peak / 1024, 2), 1, unit="GiB")
    ratios.publish(bench, "growth")


def growth(n):
    peaks = []
    with serve(threads=2) as service:
        with Client(service.url) as client:
            job_seconds(client, (n,) * 3, 3, 54 * n, {})  # compiles
        numerics = service.part("numerics")
        # A numerics process that has grown large is replaced after its job, so its peak is read while the job runs.
        with Client(service.url, progress=lambda _: peaks.append(peak_mib(numerics.pid))) as watching:
            times = [job_seconds(watching, (size,) * 3, 3, 54 * size, {}) for size in (n, 10 * n)]
        return *times, max(own or 0 for own in [*peaks, *(peak_mib(process.pid) for process in service.family())])
