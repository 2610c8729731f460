"""Refusing what is past a limit, in the same words everywhere."""

from collections.abc import Sequence

from wedge_core import LimitError
from wedge_store import Settings


def check_limit(settings: Settings, name: str, amount: int, what: str, remedy: str = "") -> None:
    """Raise `LimitError` if `amount` is past the setting `name`. `what` is a format string for the amount."""
    if amount > (limit := getattr(settings, name)):
        raise LimitError(f"{what.format(amount)}, and the limit is {limit:,} (WEDGE_{name.upper()}). {remedy}".strip())


def check_tensor_limits(settings: Settings, shape: Sequence[int], label_count: int) -> None:
    check_limit(settings, "max_order", len(shape), "The tensor has {:,} axes", "Merge some axes into one.")
    for mode, length in enumerate(shape):
        check_limit(settings, "max_axis_length", length, f"Axis {mode} has a length of {{:,}}", "Split it into two.")
    check_limit(settings, "max_labels", label_count, "The axes have {:,} labels", "Give the longest a size instead.")
