"""The checks of a plan's options."""

from collections.abc import Iterable, Mapping
from numbers import Real

from ._data.names import Names
from ._data.targets import target_names
from ._data.validation import check_count
from ._designs.registry import DESIGNS
from ._designs.request import Request
from ._errors import InvalidInputError
from ._result import Result
from ._types import Shape


def check_design_options(name: str, options: Mapping[str, object]) -> None:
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


def check_only(request: Request, only: Mapping[int, Iterable[int]]) -> dict[int, list[int]]:
    if request.symmetric:
        raise InvalidInputError("only does not suit a symmetric tensor, whose axes are all one. Use forbidden.")
    if not isinstance(only, Mapping) or not all(isinstance(indices, Iterable) for indices in only.values()):
        raise InvalidInputError(f"only must map axes to lists of indices, such as {{0: [3, 4]}}, not be {only!r}.")
    kept = {}
    for axis in _check_axis_numbers("only", "axis", request.shape, only):
        kept[axis] = [check_count(f"An index in only[{axis}]", index, least=0) for index in only[axis]]
        if not kept[axis] or max(kept[axis]) >= request.shape[axis]:
            raise InvalidInputError(
                f"only must list some of the indices 0 to {request.shape[axis] - 1} for axis "
                f"{Names(request.axes).axis(axis)}, but lists {max(kept[axis], default='none')}."
            )
    return kept


def check_across(shape: Shape, symmetric: bool, across: int, targets_axis: int | None) -> int:
    if (axis := check_count("across", across, least=0)) >= len(shape):
        raise InvalidInputError(f"across is {axis}, but the tensor has the axes 0 to {len(shape) - 1}.")
    if symmetric or axis == targets_axis:
        raise InvalidInputError("across suits neither a symmetric tensor nor the axis of targets. Leave it out.")
    return axis


def check_plan_of_experiments(request: Request, design: str, goal: str | None, same_target: bool) -> None:
    if request.symmetric or design == "bernoulli" or same_target:
        raise InvalidInputError(
            'A plan with targets holds whole experiments. That rules out symmetry, the design "bernoulli", and the '
            "axis of targets in same."
        )
    if design == "optimize" and (goal is not None or request.goals is None):
        example = target_names(request.axes, request.shape)[0]
        raise InvalidInputError(
            f'The tensor has targets, so a search needs goals in place of goal, as in {{"{example}": "max"}}.'
        )
    if request.across is not None and request.goals and request.goals.is_trade_off:
        raise InvalidInputError("across takes a single goal, and no require.")


def check_modes(shape: Shape, symmetric: bool, modes: Iterable[int] | None) -> tuple[int, ...]:
    if modes is None:
        return (0,) if symmetric else tuple(range(len(shape)))
    if not isinstance(modes, Iterable):
        raise InvalidInputError(f"modes must list the unfoldings to draw wedges from, not be {modes!r}.")
    listed = _check_axis_numbers("modes", "mode", shape, modes)
    if not listed:
        raise InvalidInputError('modes must list at least one mode. For no wedges, use the design "uniform".')
    return tuple(listed)


def check_same(shape: Shape, symmetric: bool, same: Iterable[int] | None) -> list[int]:
    if not isinstance(same, Iterable | None):
        raise InvalidInputError(f"same must list the axes on which the cells share an index, not be {same!r}.")
    listed = _check_axis_numbers("same", "axis", shape, () if same is None else same)
    if listed and symmetric:
        raise InvalidInputError("same does not suit a symmetric tensor, whose axes are all one. Leave it out.")
    return listed


def _check_axis_numbers(name: str, word: str, shape: Shape, given: Iterable[int]) -> list[int]:
    listed = [check_count(f"{name}[{place}]", axis, least=0) for place, axis in enumerate(given)]
    for place, axis in enumerate(listed):
        if axis >= len(shape):
            raise InvalidInputError(f"{name}[{place}] is {axis}, but the tensor has the axes 0 to {len(shape) - 1}.")
        if axis in listed[:place]:
            raise InvalidInputError(f"{name}[{place}] repeats the {word} {axis}. List each {word} once.")
    return sorted(listed)


def check_result(shape: Shape, result: object, targets_axis: int | None) -> Result:
    if not isinstance(result, Result):
        raise InvalidInputError(f"result must be what complete() returned, not a {type(result).__name__}.")
    fitted_shape = result.model.shape
    if len(fitted_shape) != len(shape) or any(old > new for old, new in zip(fitted_shape, shape, strict=True)):
        raise InvalidInputError(f"The result is of a tensor of shape {list(fitted_shape)}, not of this one.")
    if result.targets_axis != targets_axis:
        raise InvalidInputError("The result and the plan do not agree on the axis of targets. Give both the same axes.")
    return result


def check_probability(name: str, value: object, *, may_be_zero: bool) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or value < 0 or not value <= 1:  # NaN too
        raise InvalidInputError(f"{name} must be a probability from 0 to 1, not {value!r}.")
    if value == 0 and not may_be_zero:
        raise InvalidInputError(f'{name} must be above 0. For no wedges, use the design "uniform".')
    return float(value)
