"""What all models share: factors that hold observed rows only, prediction, and NumPy-style slices."""

from collections.abc import Mapping
from dataclasses import dataclass
from types import EllipsisType
from typing import Any, ClassVar, Self, SupportsIndex, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from .._data.observations import first_rows
from .._data.validation import check_indices
from .._errors import InvalidInputError
from .._runtime.serialization import nest, nest_list, read_header, unnest, unnest_list, write_header
from .._types import CHUNK_FLOATS, Array, Floats, Ints, Mask, Shape
from .output_transform import OutputTransform

_Part: TypeAlias = SupportsIndex | slice | EllipsisType


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Model:
    """A low-rank model of a tensor.

    Attributes:
        shape: The tensor's shape.
        rows: For each factor, the sorted indices that have observations, or are predicted from similar indices.
        loadings: For each factor, its rows at those indices, shape (len(rows), rank).
    """

    kind: ClassVar[str]
    _stored_fields: ClassVar[tuple[str, ...]] = ()  # a kind's further fields, which are public and are stored by name

    shape: Shape
    rows: tuple[Ints, ...]
    loadings: tuple[Floats, ...]
    _output: OutputTransform | None = None
    _journal: Mapping[str, Array] | None = None  # a job's finished chains, only in a checkpoint

    @property
    def rank(self) -> int:
        return max(int(loading.shape[1]) for loading in self.loadings)

    @property
    def factors(self) -> list[Floats]:
        """The whole factor matrices, shape (axis length, rank), with zeros in rows that have no observation."""
        factors = []
        for length, rows, loading in zip(self._lengths, self.rows, self.loadings, strict=True):
            factors.append(np.zeros((length, loading.shape[1])))
            factors[-1][rows] = loading
        return factors

    def predict(self, indices: ArrayLike) -> Floats:
        """The values at `indices`, shape (cells, order). NaN for cells that cannot exist or are not tied down."""
        cells = check_indices(self.shape, indices)
        return self._from_centres(cells, self._centres(cells))

    def __getitem__(self, key: _Part | tuple[_Part, ...]) -> Any:
        """Predictions for integers and slices, as NumPy would index the whole tensor."""
        picks = _picks(self.shape, key if isinstance(key, tuple) else (key,))
        ranges = [np.arange(p.start, p.stop, p.step) if isinstance(p, range) else np.array([p]) for p in picks]
        block = self._block([self._at(axis, indices) for axis, indices in enumerate(ranges)]).reshape(-1)
        if self._output:
            for start in range(0, len(block), CHUNK_FLOATS):
                part = slice(start, min(start + CHUNK_FLOATS, len(block)))
                places = np.unravel_index(np.arange(part.start, part.stop), [len(indices) for indices in ranges])
                cells = np.stack([indices[place] for indices, place in zip(ranges, places, strict=True)], axis=1)
                block[part] = self._from_centres(cells, self._output.unwarp(block[part]))
        return block.reshape([len(pick) for pick in picks if isinstance(pick, range)])[()]

    def __repr__(self) -> str:
        return f"{type(self).__name__}(shape={self.shape}, rank={self.rank})"

    def to_arrays(self) -> dict[str, Array]:
        """Plain arrays for `numpy.savez`, which `from_arrays` of every later release reads."""
        extra = {key: np.asarray(getattr(self, key)) for key in self._stored_fields}
        header = write_header(kind=self.kind, shape=self.shape)
        extra |= nest("finish", self._output.to_arrays() if self._output else {})
        extra |= nest("journal", self._journal or {})
        return header | nest_list("rows", self.rows) | nest_list("loadings", self.loadings) | extra

    @classmethod
    def from_arrays(cls, arrays: Mapping[str, Array]) -> Self:
        """The model in the arrays that `to_arrays` of a model or of a result wrote."""
        arrays = unnest("model", arrays) or arrays
        header = read_header(arrays)
        if header.get("kind") != cls.kind:
            raise InvalidInputError(f"These arrays hold no {cls.__name__}.")
        extra = {key: arrays[key] if arrays[key].ndim else arrays[key].item() for key in cls._stored_fields}
        rows, loadings = unnest_list("rows", arrays), unnest_list("loadings", arrays)
        output = OutputTransform.from_arrays(stored) if (stored := unnest("finish", arrays)) else None
        journal = unnest("journal", arrays) or None
        return cls(
            shape=tuple(header["shape"]), rows=rows, loadings=loadings, _output=output, _journal=journal, **extra
        )

    @property
    def _lengths(self) -> Shape:
        return self.shape

    @property
    def _floats_per_cell(self) -> int:
        return self.rank

    def _centres(self, cells: Ints) -> Floats:
        """The predictions on the scale on which intervals are symmetric, NaN only for rows that the model lacks."""
        sums = self._sums(cells)
        return self._output.unwarp(sums) if self._output else sums

    def _sums(self, cells: Ints) -> Floats:
        """The values of the multilinear model, before the output transform."""
        sums, step = np.empty(len(cells)), max(1, CHUNK_FLOATS // self._floats_per_cell)
        for start in range(0, len(cells), step):
            chunk = cells[start : start + step]
            sums[start : start + step] = self._combine([self._at(axis, column) for axis, column in enumerate(chunk.T)])
        return sums

    def _from_centres(self, cells: Ints, centres: Floats) -> Floats:
        """The steps of the output transform that follow the warp."""
        if not (output := self._output):
            return centres
        values = output.to_values(centres)
        if output.forbidden:
            values[output.forbidden.holds(cells)] = np.nan
        if output.null_space:
            values[output.null_space.unidentified(self._link(cells, output.symmetric)[0])] = np.nan
        return values

    def _link(self, cells: Ints, symmetric: bool = False) -> tuple[Ints, Mask]:
        """The cells' rows in the stacked factors, and which cells have all of theirs."""
        links, known = np.empty_like(cells), np.ones(len(cells), bool)
        for axis, rows in enumerate(self.rows):
            links[:, axis] = np.searchsorted(rows, cells[:, axis]).clip(max=len(rows) - 1)
            known &= rows[links[:, axis]] == cells[:, axis]
        return links + first_rows(tuple(map(len, self.rows)), symmetric)[:-1], known

    def _at(self, axis: int, indices: Ints) -> Floats:
        """The factor's rows at these indices, NaN where there is no observation."""
        rows, loading = self.rows[axis], self.loadings[axis]
        if len(rows) == self.shape[axis]:
            return loading.take(indices, axis=0)
        place = np.minimum(np.searchsorted(rows, indices), len(rows) - 1)
        return np.where((rows[place] == indices)[:, None], loading[place], np.nan)

    def _combine(self, rows: list[Floats]) -> Floats:
        """One value for each cell, from that cell's row of each factor."""
        raise NotImplementedError

    def _block(self, rows: list[Floats]) -> Floats:
        """The values at all combinations of these factor rows, in C order."""
        raise NotImplementedError


def column_signs(factor: Floats) -> Floats:
    """The sign for each column that makes its larger entries positive."""
    return np.where(np.sum(factor * np.abs(factor), axis=0) < 0, -1.0, 1.0)


def _picks(shape: Shape, key: tuple[_Part, ...]) -> list[int | range]:
    """One index or range per axis."""
    given = [part for part in key if not isinstance(part, EllipsisType)]
    if len(given) > len(shape) or len(key) - len(given) > 1:
        raise IndexError(f"The tensor has {len(shape)} axes, but {len(key)} were indexed.")
    gap = next((place for place, part in enumerate(key) if part is ...), len(key))
    given[gap:gap] = [slice(None)] * (len(shape) - len(given))
    picks: list[int | range] = []
    for axis, (length, part) in enumerate(zip(shape, given, strict=True)):
        try:
            picks.append(range(length)[part])
        except IndexError:
            raise IndexError(f"Index {part} is outside axis {axis}, of length {length}.") from None
    return picks
