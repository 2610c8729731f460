"""The checks of a job's options that need no observations."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeAlias, TypeVar

from ._data.axes import Axis, check_axes
from ._data.targets import Target, find_target, find_targets_axis
from ._data.transform import Transform
from ._data.validation import check_count, check_shape
from ._errors import InvalidInputError
from ._plan import Plan
from ._solvers.paper.suitability import check_paper_job
from ._solvers.registry import METHODS, Method
from ._types import Shape

T = TypeVar("T")
Bounds: TypeAlias = Iterable[float | None] | None

# A rank up to this is accepted for any shape, however tiny: terms that are not needed are left out.
_SMALL_RANK = 10


def check_job(
    shape: Iterable[int],
    *,
    method: str = "auto",
    rank: int | None = None,
    symmetric: bool = False,
    variant: str = "robust",
    plan: Plan | None = None,
    mode: int = 0,
    nonnegative: bool = False,
    loss: str = "squared",
    bounds: Bounds | Mapping[Target, Bounds] = None,
    scale: str | Mapping[Target, str] = "linear",
    units_axis: int | None = None,
    axes: Iterable[Axis] | None = None,
) -> None:
    """Raise `InvalidInputError` for options that `complete` would refuse whatever the observations."""
    shape = check_shape(shape, symmetric)
    described = check_axes(shape, axes)
    check_options(
        shape, described, method, rank, symmetric, variant, plan, mode, nonnegative, loss, bounds, scale, units_axis
    )


def check_options(
    shape: Shape,
    axes: Sequence[Axis],
    method: str,
    rank: int | None,
    symmetric: bool,
    variant: str,
    plan: Plan | None,
    mode: int,
    nonnegative: bool,
    loss: str,
    bounds: Bounds | Mapping[Target, Bounds],
    scale: str | Mapping[Target, str],
    units_axis: int | None,
) -> tuple[Method, list[Transform]]:
    """The method, and a transform for each target, or else one."""
    if (axis := find_targets_axis(axes)) is not None:
        if symmetric or method == "subspace" or variant == "paper":
            raise InvalidInputError(
                'Targets suit no symmetric tensor, subspace or variant "paper". Use the method "auto".'
            )
        units_axis = None if units_axis == axis else units_axis  # each target has its own units anyway
    pairs = zip(_by_target(axes, shape, bounds, None), _by_target(axes, shape, scale, "linear"), strict=True)
    _check_choice("method", method, dict.fromkeys(name for name, _ in METHODS))
    _check_choice(f'variant of the method "{method}"', variant, [known for name, known in METHODS if name == method])
    chosen, transforms = METHODS[method, variant], []
    for target_bounds, target_scale in pairs:
        transform = Transform.check(shape, target_scale, loss, target_bounds, units_axis)
        if check_count("mode", mode, least=0) >= len(shape):
            raise InvalidInputError(f"mode is {mode}, but the tensor has the modes 0 to {len(shape) - 1}.")
        if rank is not None:
            _check_rank(shape, check_count("rank", rank), method, mode)
        elif "no rank" not in chosen.options:
            raise InvalidInputError(f'The method "{method}" needs a rank. Give one, or let the method "auto" find it.')
        if symmetric and units_axis is not None:
            raise InvalidInputError(
                "The axes of a symmetric tensor are alike, so none has units of its own. Leave out units_axis."
            )
        in_use = {
            "rank": rank is not None,
            "bounds": target_bounds is not None,
            "units_axis": units_axis is not None,
            "symmetric": symmetric,
            "nonnegative": nonnegative,
            "scale": transform.log,
            loss: True,
        }
        if refused := [option for option, used in in_use.items() if used and option not in chosen.options]:
            option = min(refused)
            named = {loss: f'the loss "{loss}"', "symmetric": "a symmetric tensor"}.get(option, option)
            raise InvalidInputError(f'The method "{method}" does not take {named}. Use the method "auto".')
        if variant == "paper":
            check_paper_job(shape, symmetric, method, mode, plan)
        transforms.append(transform.within((0.0, None)) if nonnegative else transform)
    return chosen, transforms


def _by_target(axes: Sequence[Axis], shape: Shape, given: T | Mapping[Target, T], default: T) -> list[T]:
    axis = find_targets_axis(axes)
    count = 1 if axis is None else shape[axis]
    if not isinstance(given, Mapping):
        return [given] * count
    chosen = {find_target(axes, shape, target): option for target, option in given.items()}
    return [chosen.get(target, default) for target in range(count)]


def _check_choice(name: str, given: str, choices: Iterable[str]) -> None:
    if given not in choices:
        raise InvalidInputError(f"The {name} must be one of {', '.join(choices)}, not {given!r}.")


def _check_rank(shape: Shape, rank: int, method: str, mode: int) -> None:
    if method == "subspace" and rank > shape[mode]:
        raise InvalidInputError(
            f"rank is {rank}, but a subspace along axis {mode} has at most {shape[mode]} dimensions."
        )
    # A tensor is the sum of its longest fibres, so their number bounds its rank. A rank up to the longest axis is
    # accepted too, since users guess such ranks.
    highest = max(math.prod(shape) // max(shape), *shape, _SMALL_RANK)
    if rank > highest:
        raise InvalidInputError(
            f"rank is {rank}, more than any tensor of shape {list(shape)} has. Give at most {highest}."
        )
