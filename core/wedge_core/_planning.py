"""From a request to a plan: check the options, pick the design, draw it."""

from collections.abc import Iterable, Mapping
from numbers import Real

from numpy.typing import ArrayLike

from ._cells import distinct_cells
from ._designs.request import Request
from ._designs.table import DESIGNS
from ._errors import InvalidInputError
from ._plan import Plan
from ._result import Result
from ._types import Shape
from ._validation import check_count, check_indices, check_seed, check_shape

# Bundles count their rows in 32 bits, and no machine holds a larger plan.
_MOST_ENTRIES = 2**31 - 1
# Any larger budget or rank gives the same plan, or the same refusal, and this one is still a float.
_COUNTLESS = 10**30


def plan(
    shape: Iterable[int],
    *,
    design: str = "auto",
    budget: int | None = None,
    rank: int | None = None,
    width: int | None = None,
    modes: Iterable[int] | None = None,
    p: float | None = None,
    q: float | None = None,
    symmetric: bool = False,
    noisy: bool = False,
    exclude: ArrayLike | None = None,
    result: Result | None = None,
    seed: int | None = None,
    max_entries: int | None = None,
) -> Plan:
    """Choose the cells to measure. Any prefix of them is balanced, so measuring can stop early.

    Args:
        shape: The length of each axis.
        design: "auto", "wedge", "fiber", "uniform", "adaptive", or "bernoulli" for that of Luo, Ma, Stephan and Zhu.
        budget: The number of distinct cells. The plan has fewer only if the tensor has fewer left.
        rank: The expected rank, as a hint. From it alone, "auto" recommends a budget.
        width: The rows in a bundle, for "wedge". By default it follows from the budget.
        modes: The unfoldings to draw wedges from: by default all, or mode 0 of a symmetric tensor.
        p: The probability of each wedge, for "bernoulli".
        q: The probability of each single cell, for "bernoulli". By default 0.
        symmetric: Whether the permutations of an index are one cell.
        noisy: A hint that the values will be noisy, or only roughly of low rank.
        exclude: Cells that are measured already or cannot be, shape (cells, order).
        result: The result to improve on, for "adaptive".
        seed: Seeds every random step. Drawn if not given, and kept in the plan.
        max_entries: Refuse a larger plan, before its memory is spent.

    Raises:
        InvalidInputError: The options cannot be used.
        LimitError: The plan would be larger than `max_entries`.
    """
    shape = check_shape(shape, symmetric)
    options = {"budget": budget, "rank": rank, "width": width, "modes": modes, "p": p, "q": q, "result": result}
    _check_options(design, options | {"noisy": noisy or None})
    request = Request(
        shape=shape,
        symmetric=bool(symmetric),
        seed=check_seed(seed),
        exclude=distinct_cells(check_indices(shape, [] if exclude is None else exclude), symmetric),
        modes=_check_modes(shape, symmetric, modes),
        max_entries=min(
            _MOST_ENTRIES if max_entries is None else check_count("max_entries", max_entries), _MOST_ENTRIES
        ),
        budget=0 if budget is None else min(check_count("budget", budget), _COUNTLESS),
        rank=None if rank is None else min(check_count("rank", rank), _COUNTLESS),
        width=None if width is None else check_count("width", width, least=2),
        p=0.0 if p is None else _check_probability("p", p, may_be_zero=False),
        q=0.0 if q is None else _check_probability("q", q, may_be_zero=True),
        noisy=bool(noisy),
        result=result,
    )
    return DESIGNS[design].draw(request)


def _check_options(name: str, options: Mapping[str, object]) -> None:
    if name not in DESIGNS:
        raise InvalidInputError(f"The design must be one of {', '.join(DESIGNS)}, not {name!r}.")
    design = DESIGNS[name]
    given = [option for option, value in options.items() if value is not None]
    for option in given:
        if option not in design.options:
            others = " or ".join(f'"{other}"' for other in DESIGNS if option in DESIGNS[other].options)
            raise InvalidInputError(f'The design "{name}" takes no {option}. Leave it out, or use the design {others}.')
    for group in design.needs:
        if not set(group) & set(given):
            raise InvalidInputError(f'The design "{name}" needs {" or ".join(group)}.')


def _check_modes(shape: Shape, symmetric: bool, modes: Iterable[int] | None) -> tuple[int, ...]:
    if modes is None:
        return (0,) if symmetric else tuple(range(len(shape)))
    if not isinstance(modes, Iterable):
        raise InvalidInputError(f"modes must list the unfoldings to draw wedges from, not be {modes!r}.")
    listed = [check_count(f"modes[{place}]", mode, least=0) for place, mode in enumerate(modes)]
    if not listed:
        raise InvalidInputError('modes must list at least one mode. For no wedges, use the design "uniform".')
    for place, mode in enumerate(listed):
        if mode >= len(shape):
            raise InvalidInputError(f"modes[{place}] is {mode}, but the tensor has the modes 0 to {len(shape) - 1}.")
        if mode in listed[:place]:
            raise InvalidInputError(f"modes[{place}] repeats the mode {mode}. List each mode once.")
    return tuple(sorted(listed))


def _check_probability(name: str, value: object, *, may_be_zero: bool) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value <= 1:
        raise InvalidInputError(f"{name} must be a probability from 0 to 1, not {value!r}.")
    if not (value or may_be_zero):
        raise InvalidInputError(f'{name} must be above 0. For no wedges, use the design "uniform".')
    return float(value)
