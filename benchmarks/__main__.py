"""Run benchmark suites. An interrupted run resumes when it is started again."""

import argparse
import importlib
import pkgutil

from . import suites
from .harness import ROOT, Bench

SUITES = sorted(module.name for module in pkgutil.iter_modules(suites.__path__))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)}; by default all but paper")
    parser.add_argument("--quick", action="store_true", help="small sizes and few seeds; leaves the docs as they are")
    parser.add_argument("--no-publish", action="store_true", help="leave the docs as they are after a full run")
    options = parser.parse_args()
    if unknown := set(options.suites) - set(SUITES):
        parser.error(f"no suite {', '.join(sorted(unknown))}")
    folder = ROOT / "build" / "benchmarks" / ("quick" if options.quick else "full")
    runs = [
        Bench(name, options.quick, folder, publish=not (options.quick or options.no_publish))
        for name in options.suites or [name for name in SUITES if name != "paper"]
    ]
    for bench in runs:
        bench.note("started")
        importlib.import_module(f"{suites.__name__}.{bench.suite}").run(bench)
    for bench in runs:  # the run is whole, so the next one measures afresh
        bench.journal.unlink(missing_ok=True)


if __name__ == "__main__":
    main()
