"""What the API and a child tell each other."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from wedge_formats import Content


@dataclass(frozen=True)
class Order:
    """A request as ASGI describes it. The child writes the body of its answer to the file `answer`."""

    scope: dict[str, Any]
    content: Content
    answer: Path
    request_id: str

    @property
    def only_reads(self) -> bool:
        return bool(self.scope["method"] == "GET" or self.scope["path"].endswith(("/predict", "/predict/file")))


@dataclass(frozen=True)
class Head:
    status: int
    headers: list[tuple[bytes, bytes]]
