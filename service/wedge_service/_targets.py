"""Targets as requests name them: by label, or by number."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from wedge_core import InvalidInputError, Result
from wedge_formats import Axis, quote, targets_axis

T = TypeVar("T")


def target_names(axes: Sequence[Axis]) -> list[str]:
    """Their labels, or else their indices as text. Empty for a tensor without targets."""
    return [str(name) for axis in axes if axis.targets for name in axis.labels or range(axis.size)]


def target_name(axes: Sequence[Axis], given: str, place: str) -> str:
    """The target's name as the tensor spells it. A label goes before a number."""
    if (number := targets_axis(axes)) is None:
        raise InvalidInputError(
            f"{place}: the tensor has no targets, so there is no target {quote(given)}. "
            'Targets are the labels of an axis that was created with "targets": true.'
        )
    names = target_names(axes)
    if axes[number].labels and (index := axes[number].match(given)) is not None:
        return names[index]
    if given in map(str, range(len(names))):
        return names[int(given)]
    raise InvalidInputError(
        f"{place}: there is no target {quote(given)}. The targets are {', '.join(map(quote, names))}."
    )


def by_target(axes: Sequence[Axis], given: Mapping[str, T], place: str) -> dict[str, T]:
    """The same mapping, with the targets' names as the tensor spells them."""
    named: dict[str, T] = {}
    for key, item in given.items():
        if (name := target_name(axes, key, place)) in named:
            raise InvalidInputError(f"{place} names the target {quote(name)} twice. Name it once.")
        named[name] = item
    return named


def result_of_target(result: Result, axes: Sequence[Axis], given: str | None) -> Result:
    """The result of one target, by default the first. Without targets, the result itself."""
    if given is not None:
        return result.target(target_name(axes, given, "target"))
    return result if targets_axis(axes) is None else result.target(0)
