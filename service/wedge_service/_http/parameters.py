"""Query parameters that several routes share, and the refusal of unknown ones."""

import re
from collections.abc import Iterator
from typing import Annotated

from fastapi import Query, Request
from fastapi.dependencies.models import Dependant

from wedge_core import InvalidInputError
from wedge_formats import nearest, quote

PageSize = Annotated[int, Query(ge=1, le=200_000, description="The most items on a page.")]
PageToken = Annotated[str | None, Query(description="The `next_page_token` of the previous page.")]
WithLabels = Annotated[bool, Query(description="Also name each cell by its labels.")]
At = Annotated[
    str | None,
    Query(
        description="An index or a range for each axis, as NumPy would index. Axes left out are kept whole.",
        examples=["3,:,10:20"],
    ),
]
Select = Annotated[
    list[str] | None,
    Query(
        description="`AXIS=LABEL` fixes an axis at a label. Repeat it for several axes.", examples=[["ligand=XPhos"]]
    ),
]
IntervalLevel = Annotated[
    float | None,
    Query(gt=0, lt=1, description="Also give intervals that hold a new measurement with this probability."),
]
Target = Annotated[
    str | None, Query(description="Where an axis holds targets: one of them, by label or number. By default the first.")
]

CELLS_PER_PAGE = 10_000
RECORDS_PER_PAGE = 100


def page_range(token: str | None, size: int, count: int) -> tuple[int, int, str | None]:
    """The start and stop of a page of an array that never changes, and the next page's token."""
    if token and not (re.fullmatch(r"[0-9]{1,18}", token) and int(token) < count):
        raise bad_token()
    start = int(token or 0)
    stop = min(start + size, count)
    return start, stop, str(stop) if stop < count else None


def bad_token() -> InvalidInputError:
    return InvalidInputError("page_token is not from this list. Pass the next_page_token of the previous page.")


def dependants(root: Dependant) -> Iterator[Dependant]:
    """A route's function and everything that it depends on."""
    yield root
    for child in root.dependencies:
        yield from dependants(child)


async def check_parameters(request: Request) -> None:
    """A misspelt option must not be ignored: `index_bsae=0` would store every value in the wrong cell."""
    if not request.scope["query_string"]:
        return
    known = [field.alias for each in dependants(request.scope["route"].dependant) for field in each.query_params]
    for name, text in request.query_params.multi_items():
        if name not in known:
            remedy = f"Did you mean {quote(nearest(name, known))}?" if known else "It takes none."
            raise InvalidInputError(f"{quote(name)} is not a query parameter of this route. {remedy}")
        if "\0" in text:
            raise InvalidInputError(f"{name}: text cannot hold the character NUL.")
