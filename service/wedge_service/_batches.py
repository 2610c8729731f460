"""Storing a batch, with a word on what in it deserves a look."""

from collections.abc import Mapping
from dataclasses import replace as copy_with

from wedge_core import Forbidden
from wedge_formats import Account, Measured
from wedge_store import Batch, Once, Tensor

from ._axes import addition, check_additions
from ._conflicts import find_conflicts
from ._context import Context
from ._rules import count_forbidden


def add_batch(
    context: Context, tensor: Tensor, measured: Measured, account: Account, *, replace: bool, once: Once | None
) -> Batch:
    """Store the values and any new labels, both or neither."""
    axes = context.axes(tensor)
    extend = {number: addition(len(own), {"labels": own}) for number, own in measured.new_labels.items()}
    if extend:
        check_additions(context.settings, tensor, axes, extend)
    count, notes = (0, []) if replace else find_conflicts(context, tensor, axes, measured)
    notes += _forbidden(tensor, measured, {number: added.size for number, added in extend.items()})
    details = vars(copy_with(account, notes=account.notes + notes)) | {"conflict_count": count}
    return context.store.batches.add(
        tensor,
        measured.indices,
        measured.values,
        errors=measured.errors,
        groups=measured.groups,
        value_name=own_value_name(measured),
        replace=replace,
        extend=extend or None,
        details=details,
        once=once,
    )


def own_value_name(measured: Measured) -> str | None:
    """What a file calls its values, unless that is the default, which clients also send."""
    return None if measured.value_name in ("value", "values") else measured.value_name


def _forbidden(tensor: Tensor, measured: Measured, growth: Mapping[int, int]) -> list[str]:
    """A value for a cell that cannot exist shows a mistake, in the rules or in the batch."""
    if not tensor.forbidden:
        return []
    shape = tuple(length + growth.get(number, 0) for number, length in enumerate(tensor.shape))
    rules = Forbidden.check(shape, tensor.forbidden, tensor.symmetric)
    count = count_forbidden(rules, measured.indices, measured.values)
    note = f"The rules forbid the cells of {count:,} of these values. They are stored, but jobs leave them out."
    return [note] if count else []
