"""Refusing what is past a limit, in the same words everywhere."""

from collections.abc import Sequence

from wedge_core import LimitError
from wedge_store import Axis, Settings

# As Python objects, this many take the memory of one label.
_NUMBERS_PER_LABEL = 2


def check_limit(settings: Settings, name: str, amount: int, what: str, remedy: str = "") -> None:
    """Raise `LimitError` if `amount` is past the setting `name`. `what` is a format string for the amount."""
    if amount > (limit := getattr(settings, name)):
        raise LimitError(f"{what.format(amount)}, and the limit is {limit:,} (WEDGE_{name.upper()}). {remedy}".strip())


def check_cells(settings: Settings, name: str, count: int, order: int, what: str, remedy: str) -> None:
    """Check a number of cells against the setting `name`, and their indices against the limit that all share."""
    check_limit(settings, name, count, what, remedy)
    check_limit(settings, "max_indices", count * order, f"{what.format(count)}: {{:,}} indices in {order} axes", remedy)


def most_cells(settings: Settings, name: str, order: int) -> int:
    """The most that `check_cells` lets through."""
    return int(min(getattr(settings, name), settings.max_indices // order))


def check_tensor_limits(settings: Settings, axes: Sequence[Axis]) -> None:
    check_limit(settings, "max_order", len(axes), "The tensor has {:,} axes", "Merge some axes into one.")
    for mode, axis in enumerate(axes):
        check_limit(settings, "max_axis_length", axis.size, f"Axis {mode} has a length of {{:,}}", "Split it into two.")
    labels = sum(len(axis.labels or ()) for axis in axes)
    check_limit(settings, "max_labels", labels, "The axes have {:,} labels", "Give the longest a size instead.")
    if (numbers := sum(map(described_numbers, axes))) > (most := _NUMBERS_PER_LABEL * settings.max_labels):
        raise LimitError(
            f"The axes have {numbers:,} coordinates and features, and the limit is {most:,} "
            f"({_NUMBERS_PER_LABEL} times WEDGE_MAX_LABELS). Give fewer features."
        )


def described_numbers(axis: Axis) -> int:
    return len(axis.coordinates or ()) + sum(map(len, axis.features or ()))
