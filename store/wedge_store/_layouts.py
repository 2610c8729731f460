"""How a tensor's axes and rules change. The axes are stored as they were created, and each change after them.

Nothing is rewritten, so the layout of any revision can be had again: that is how a plan or a job keeps its own.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import Any, NamedTuple

from sqlalchemy import Connection, func, insert, null, select, update

from wedge_store import _tables as tables
from wedge_store._errors import ChangedError, NotFoundError
from wedge_store._records import Axis, Json, Rules, Tensor
from wedge_store._rows import find, to_record
from wedge_store._tables import changes, tensors

# What an axis may hold for each of its indices.
_PER_INDEX = ("labels", "coordinates", "features")
# A short string or a number, and the reference to it.
_OBJECT_BYTES = 64


class Layout(NamedTuple):
    axes: tuple[Axis, ...]
    forbidden: Rules

    def weight(self) -> int:
        """Roughly its bytes in memory."""
        texts = sum(_OBJECT_BYTES * len(axis.labels) + sum(map(len, axis.labels)) for axis in self.axes if axis.labels)
        numbers = sum(len(axis.coordinates or ()) + sum(map(len, axis.features or ())) for axis in self.axes)
        listed = sum(len(indices) for rule in self.forbidden for indices in rule.values())
        return texts + _OBJECT_BYTES * (numbers + listed + 16 * len(self.axes))


def extension(tensor: Tensor, added: Mapping[int, Axis]) -> Json:
    """The change that appends indices. Each addition must hold for its indices just what its axis holds."""
    for position, more in added.items():
        for name in _PER_INDEX:
            own = getattr(more, name)
            if (own is None) != (getattr(tensor.axes[position], name) is None) or (own and len(own) != more.size):
                raise ValueError(f"The {name} of the addition do not fit axis {position}.")
    return {"extend": [[int(position), vars(more)] for position, more in added.items()]}


def description(described: Mapping[int, Axis]) -> Json:
    """The change that gives axes other coordinates and features, and says which are continuous."""
    parts = [[int(position), vars(replace(axis, labels=None))] for position, axis in described.items()]
    return {"describe": parts}


def prohibition(rules: Sequence[Mapping[int, Sequence[int]]]) -> Json:
    """The change that replaces all rules."""
    return {"forbid": [[[int(axis), list(map(int, rule[axis]))] for axis in sorted(rule)] for rule in rules]}


def change_layout(connection: Connection, tensor: Tensor, change: Json) -> Tensor:
    """Record a change that was checked against ``tensor``, unless it changes nothing. Return the tensor after it."""
    row = dict(find(connection, tensors, tensor.id, lock=True))
    missed = _changes(connection, tensor.id, tensor.layout, row["layout"])
    if _touched(change) & set().union(*map(_touched, missed)):
        raise ChangedError("Another request changed the same axis meanwhile, so nothing was stored. Try again.")
    before = _apply(Layout(tensor.axes, tensor.forbidden), missed)
    after = _apply(before, [change])
    if after != before:
        revised = dict.fromkeys(("revision", "layout"), row["revision"] + 1)
        connection.execute(update(tensors).filter_by(id=tensor.id).values(revised))
        connection.execute(insert(changes).values(tensor_id=tensor.id, revision=revised["revision"], change=change))
        row |= revised
    return to_record(Tensor, row, **after._asdict())


def layout_at(connection: Connection, tensor_id: str, revision: int) -> int:
    """The revision of the last change up to ``revision``."""
    latest = select(func.max(changes.c.revision)).filter_by(tensor_id=tensor_id).where(changes.c.revision <= revision)
    return connection.scalar(latest) or 0


def read_layout(connection: Connection, tensor_id: str, layout: int, *, bare: bool = False) -> Layout:
    """With ``bare``, only the names and sizes."""
    columns = [null().label(own.name) if bare and own.name in _PER_INDEX else own for own in tables.axes.c]
    query = select(*columns).where(tables.axes.c.tensor_id == tensor_id).order_by(tables.axes.c.position)
    # The axes are read last, so that a tensor that is deleted in between is not taken for one without changes.
    made = _changes(connection, tensor_id, 0, layout)
    rows = connection.execute(query).mappings().all()
    if not rows:
        raise NotFoundError("tensor", tensor_id)
    if bare:
        made = [change for change in made if "extend" in change]
    return _apply(Layout(tuple(map(_to_axis, rows)), ()), made)


def _changes(connection: Connection, tensor_id: str, after: int, last: int) -> Sequence[Json]:
    if last <= after:
        return []
    query = select(changes.c.change).filter_by(tensor_id=tensor_id).where(changes.c.revision.between(after + 1, last))
    return connection.scalars(query.order_by(changes.c.revision)).all()


def _touched(change: Json) -> set[int]:
    return {position for position, _ in chain(change.get("extend", ()), change.get("describe", ()))}


def _apply(layout: Layout, made: Sequence[Json]) -> Layout:
    pieces, forbidden = [[axis] for axis in layout.axes], layout.forbidden
    for change in made:
        for position, more in change.get("extend", ()):
            pieces[position].append(_to_axis(more))
        for position, fields in change.get("describe", ()):
            axis, given = _join(pieces[position]), _to_axis(fields)
            pieces[position] = [replace(given, size=axis.size, name=axis.name, labels=axis.labels)]
        if "forbid" in change:
            forbidden = tuple({axis: tuple(indices) for axis, indices in rule} for rule in change["forbid"])
    return Layout(tuple(map(_join, pieces)), forbidden)


def _join(pieces: Sequence[Axis]) -> Axis:
    first = pieces[0]
    if len(pieces) == 1:
        return first
    held = [name for name in _PER_INDEX if getattr(first, name) is not None]
    joined: Json = {name: tuple(chain.from_iterable(getattr(piece, name) for piece in pieces)) for name in held}
    return replace(first, size=sum(piece.size for piece in pieces), **joined)


def _to_axis(fields: Mapping[Any, Any]) -> Axis:
    labels, coordinates, features = (fields[name] for name in _PER_INDEX)
    return Axis(
        fields["size"],
        fields["name"],
        None if labels is None else tuple(labels),
        None if coordinates is None else tuple(coordinates),
        None if features is None else tuple(map(tuple, features)),
        fields.get("continuous", False),  # Changes of format 2 lack these two.
        fields.get("targets", False),
    )
