"""A tensor's rounds, and the search among a tenant's tensors."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TypeVar

from wedge_store import Job, JobState, Page, Plan, Tensor

from .._context import Context

T = TypeVar("T")

_PAGE = 1000
# A search reads this many tensors for one page, and then offers the older ones.
_MOST_SEARCHED = 5000


def results_of(context: Context, tensor: Tensor) -> list[Job]:
    """The jobs that succeeded, oldest first. The first is round 1."""
    return list(_every(partial(context.store.jobs.list, context.tenant, tensor=tensor, state=JobState.SUCCEEDED)))


def plans_of(context: Context, tensor: Tensor) -> list[Plan]:
    """Oldest first."""
    return list(_every(partial(context.store.plans.list, tensor)))


def search_tensors(context: Context, text: str, count: int, token: str | None) -> Page[Tensor]:
    """The newest tensors that have each word of `text` in their id, or in a name: their own, an axis's, the values'."""
    words = text.casefold().split()
    size = _MOST_SEARCHED if words else count
    page = context.store.tensors.list(context.tenant, page_size=size, page_token=token, newest_first=True)
    found = [tensor for tensor in page.items if all(word in _names(tensor) for word in words)]
    return Page(found[:count], found[count - 1].id if len(found) > count else page.next_page_token)


def _names(tensor: Tensor) -> str:
    names = [tensor.id, tensor.name, tensor.value_name, *(axis.name for axis in tensor.axes)]
    return " ".join(filter(None, names)).casefold()


def _every(list_page: Callable[..., Page[T]]) -> Iterator[T]:
    token: str | None = ""
    while token is not None:
        page = list_page(page_size=_PAGE, page_token=token)
        yield from page.items
        token = page.next_page_token
