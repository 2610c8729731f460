"""Changes that rest on what a tensor was a moment ago."""

from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from wedge_store import ChangedError, Tensor

from ._context import Context

T = TypeVar("T")

# Each try that fails has lost to a request that succeeded, so this many clients at once all get through.
_TRIES = 50


def on_latest(context: Context, tensor_id: str, change: Callable[[Tensor], T]) -> T:
    """Run `change` on the tensor as it is now, and again whenever another request got in between."""
    for _ in range(_TRIES - 1):
        with suppress(ChangedError):
            return change(context.tensor(tensor_id))
    return change(context.tensor(tensor_id))
