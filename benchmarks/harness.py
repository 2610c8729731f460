"""What a suite measures and reports with."""

import json
import os
import re
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field
from functools import cache
from multiprocessing import get_context
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
SHARED = ROOT.parent / "shared"


@dataclass
class Bench:
    """One run of one suite. Finished measurements are kept in `folder`, so an interrupted run resumes."""

    suite: str
    quick: bool
    folder: Path
    publish: bool = False
    _kept: dict[str, Any] = field(init=False)

    def __post_init__(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)
        lines = self.journal.read_text().splitlines(keepends=True) if self.journal.exists() else []
        whole = [line for line in lines if line.endswith("\n")]
        self.journal.write_text("".join(whole))
        self._kept = dict(json.loads(line) for line in whole)

    @property
    def journal(self) -> Path:
        return self.folder / f"{self.suite}.jsonl"

    def once(self, key: str, measure: Callable[..., Any], *arguments: Any) -> Any:
        """`measure(*arguments)` as JSON data, or what it gave earlier in this run. Time a ratio in one call."""
        if key not in self._kept:
            line = json.dumps([key, measure(*arguments)], default=lambda value: value.tolist())
            with self.journal.open("a") as journal:
                journal.write(line + "\n")
            self._kept[key] = json.loads(line)[1]
        return self._kept[key]

    def shared(self, relative: str) -> Path | None:
        """A file of the reference folder beside the checkout. If it is absent, say so and return None."""
        if (SHARED / relative).exists():
            return SHARED / relative
        self.note(f"skipped what needs ../shared/{relative}, which is absent")
        return None

    def note(self, text: str) -> None:
        print(f"[{self.suite}] {text}", file=sys.stderr, flush=True)

    def table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        """Print a table. A published run also puts it between `<!-- table: name -->` and `<!-- end -->` in the docs."""
        lines = [header, ["---"] * len(header), *([_cell(value) for value in row] for row in rows)]
        text = "".join(f"| {' | '.join(line)} |\n" for line in lines)
        print(f"\n{name}\n\n{text}", flush=True)
        (self.folder / f"{name}.md").write_text(text)
        if self.publish:
            place = re.compile(rf"(<!-- table: {re.escape(name)} -->\n).*?(<!-- end -->)", re.DOTALL)
            for page in (ROOT / "README.md", *ROOT.glob("docs/*.md")):
                content, found = place.subn(lambda match: match[1] + text + match[2], page.read_text())
                if found:
                    page.write_text(content)

    def figure(self, name: str, figure: Any) -> None:
        """Save a Matplotlib figure, into docs/figures if the run is published."""
        path = (ROOT / "docs" / "figures" if self.publish else self.folder) / f"{name}.png"
        path.parent.mkdir(exist_ok=True)
        figure.savefig(path, dpi=110, bbox_inches="tight", metadata={"Software": None})
        self.note(f"drew {path.relative_to(ROOT)}")


def seconds(run: Callable[[], object], repeats: int = 1) -> float:
    """The shortest wall time of some calls."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        run()
        times.append(time.perf_counter() - start)
    return min(times)


def met(holds: bool) -> str:
    """A table's word for a target."""
    return "yes" if holds else "**no**"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e12 else f"{value:.3g}"
    if isinstance(value, int):
        return f"{value:,}"
    return "–" if value is None else str(value)


def in_parallel(function: Callable[..., Any], jobs: Iterable[Sequence[Any]]) -> list[Any]:
    """`function(*job)` for each job, one process and one thread for each core. For work that is not timed."""
    return list(_pool().map(function, *zip(*jobs, strict=True)))


@cache
def _pool() -> ProcessPoolExecutor:
    return ProcessPoolExecutor(mp_context=get_context("spawn"), initializer=_one_thread)


def _one_thread() -> None:
    os.environ["NUMBA_NUM_THREADS"] = "1"
    import numba
    import scipy.linalg  # noqa: F401 - its BLAS must be loaded to be limited
    from threadpoolctl import threadpool_limits

    numba.config.reload_config()
    threadpool_limits(1)


def peak_mib(pid: int | str = "self") -> float | None:
    """A process's largest resident size so far, where Linux tells it."""
    try:
        return int(re.findall(r"VmHWM:\s+(\d+)", Path("/proc", str(pid), "status").read_text())[0]) / 1024
    except (OSError, IndexError):
        return None


def pyplot() -> Any:
    import matplotlib

    matplotlib.use("Agg")
    import matplotlib.pyplot

    return matplotlib.pyplot
