"""What a worker and its numerics process say to each other. Arrays never pass here; they go through the store."""

from dataclasses import dataclass
from typing import Any

from wedge_store import Claim


@dataclass(frozen=True)
class Run:
    claim: Claim
    threads: int


@dataclass(frozen=True)
class Stop:
    """Give up the current job at the next sweep; with ``save``, after one more checkpoint."""

    save: bool


@dataclass(frozen=True)
class Ready:
    """The process is warm, or has obeyed a ``Stop``."""


@dataclass(frozen=True)
class Progressed:
    progress: dict[str, Any]


@dataclass(frozen=True)
class Checkpointed:
    blob: str


@dataclass(frozen=True)
class Succeeded:
    blob: str
    summary: dict[str, Any]
    progress: dict[str, Any]


@dataclass(frozen=True)
class Failed:
    """With ``retry``, ``cause`` continues the sentence "The last time, ..."; without, it is the job's error."""

    cause: str
    retry: bool


@dataclass(frozen=True)
class Killed:
    """The process was ended from outside, through no fault of the job's."""


@dataclass(frozen=True)
class Postponed:
    """The storage or the database has been away for a while, so the job should go back to the queue."""


Outcome = Succeeded | Failed | Killed | Postponed
Report = Ready | Progressed | Checkpointed | Outcome
