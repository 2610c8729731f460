"""Telling the user how far the work has come."""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from typing import TypeAlias

_BAR = 24


@dataclass(frozen=True, kw_only=True)
class Progress:
    """`stage` is "measuring" or "solving", and `fraction` its rough share done. It is 1 once, at the stage's end."""

    stage: str
    fraction: float
    detail: str


Reporter: TypeAlias = Callable[[Progress], object]


def reporter(progress: bool | Reporter | None) -> Reporter:
    """By default, a bar where standard error is a terminal."""
    if callable(progress):
        return progress
    return _draw if (sys.stderr.isatty() if progress is None else progress) else lambda _: None


def _draw(progress: Progress) -> None:
    bar = "#" * round(_BAR * progress.fraction)
    line = f"{progress.stage:<9} [{bar:<{_BAR}}] {progress.detail}"
    print(f"\r{line:<79.79}", end="\n" if progress.fraction >= 1 else "", file=sys.stderr, flush=True)
