"""A plan in the making: it takes the cells that are new, until the budget is met exactly."""

from collections.abc import Iterator

import numpy as np

from .._data.cells import canonical
from .._data.constraints import LISTING_RATIO
from .._data.wedges import PlannedBundles
from .._plan import STAGES, Plan
from .._types import Ints, Mask
from .balanced_sampling import BalancedSampler, LongAxisSampler, RowSampler
from .cell_set import CellSet
from .request import Request

# The rest of a budget is drawn from the row samplers, again and again for the cells that were not free, this often.
_MAX_REDRAWS = 12
# Once a smaller share of a draw is free, the rest is chosen among cells that are known to be free.
_MIN_FREE_SHARE = 0.15
# Free cells to choose among then, for each that is wanted.
_CANDIDATES_PER_CELL = 30
# As the last cells are chosen, candidates beyond this many for each are dropped, to save time.
_MAX_CANDIDATES_PER_CELL = 900


class PlanBuilder:
    """The cells planned so far, with a row sampler for each axis. The axes of a symmetric tensor share one.

    A design calls `add` with the cells that it wants, shape (cells, order), and then `finish`.

    Attributes:
        size: The cells that the plan will have: the budget, or all that the tensor has left.
        remaining: How many of those are not planned yet.
        rng: For every random step of the design.
    """

    def __init__(self, request: Request) -> None:
        self.request = request
        self.size = self.remaining = min(request.budget, request.cells_left)
        request.check_size(self.size)
        self.rng = request.generator()
        shape, lengths = request.shape, request.lengths
        self._samplers = (
            [self._make_sampler(lengths[0], self.size * len(shape))] * len(shape)
            if request.symmetric
            else [self._make_sampler(length, self.size) for length in lengths]
        )
        self._excluded, self._taken = CellSet(shape, request.exclude), CellSet(shape, request.exclude)
        self._no_cells: Ints = np.zeros((0, len(shape)), np.int32)
        self._cells: list[Ints] = [self._no_cells]
        self._stages: list[Ints] = [np.zeros(0, np.uint8)]
        self._bundles: list[PlannedBundles] = []
        # Cells of bundles that were taken already. Those that were planned as single cells are in both stages.
        self._repeated_in_bundles: list[Ints] = [self._no_cells]

    def draw_row_groups(self, axis: int, count: int, width: int, weight: int = 1) -> Ints:
        """Balanced groups of different indices of an axis, shape (count, width). Each stands for `weight` cells."""
        return self.request.rows[axis].at(self._samplers[axis].draw_groups(count, width, weight))

    def draw_singles(self, count: int) -> Ints:
        """Cells in the rows that have the fewest, shape (count, order). They need not be free."""
        axes = zip(self.request.rows, self._samplers, strict=True)
        return np.stack([rows.at(sampler.draw(count)) for rows, sampler in axes], axis=1)

    def is_free(self, cells: Ints) -> Mask:
        """Which cells are neither planned, excluded nor forbidden. Of equal cells, only the first is."""
        cells = canonical(cells, self.request.symmetric)
        free = ~(self._taken.holds(cells) | self.request.forbidden.holds(cells))
        free[free] = CellSet(self.request.shape, cells[:0]).add(cells[free])
        return free

    def free_cells(self, count: int) -> Ints:
        """Up to `count` free cells at random: all, if the tensor is small and has no more."""
        forbidden = self.request.forbidden
        if forbidden.allowed_count <= LISTING_RATIO * (len(self._taken) + count):
            cells = forbidden.list_allowed()
            cells = cells.compress(~self._taken.holds(cells), axis=0)
            return cells.take(self.rng.permutation(len(cells))[:count], axis=0)
        cells = forbidden.draw_allowed(count, self.rng)
        return cells[self.is_free(cells)]

    def add(self, cells: Ints) -> Mask:
        """Plan the free ones of these cells, in order, while the budget lasts. Says which.

        They add nothing to the samplers' loads, so their rows still get their usual share of the rest.
        """
        new = self.is_free(cells)
        new[np.flatnonzero(new)[self.remaining :]] = False
        self._accept(canonical(cells[new], self.request.symmetric))
        return new

    def add_bundles(self, bundles: PlannedBundles, singles: Ints) -> None:
        """Plan what `draw_row_groups` and `draw_singles` gave, with the single cells spread between the bundles."""
        cells, is_single = _interleave(bundles, singles)
        cells = canonical(cells, self.request.symmetric)
        if len(self._excluded) or self.request.forbidden:
            unavailable = self._excluded.holds(cells) | self.request.forbidden.holds(cells)
            bundles = bundles.select(~unavailable[~is_single])
        self._bundles.append(bundles)
        new = self._accept(cells, np.where(is_single, np.uint8(STAGES["uniform"]), np.uint8(STAGES["wedge"])))
        self._repeated_in_bundles.append(cells[~new & ~is_single])

    def add_fibre(self, mode: int, cell: Ints, rows: Ints) -> None:
        """Plan these sorted `rows` of the fibre through `cell` along `mode`, as one bundle.

        Only the loads along `mode` rise, so that single cells go to the rows that the fibre misses.
        """
        self._samplers[mode].record(self.request.rows[mode].places(rows))
        fibre = PlannedBundles(np.array([mode]), np.array([len(rows)]), np.delete(cell, mode)[None], rows)
        self.add_bundles(fibre, self._no_cells)

    def finish(self, design: str, *, reason: str = "", width: int | None = None) -> Plan:
        """Spend what is left of the budget on single cells, and return the plan."""
        self._fill_with_singles()
        request = self.request
        del self._taken, self._excluded  # as large as the plan
        bundles = PlannedBundles.join(self._bundles, len(request.shape))
        self._bundles.clear()
        indices = np.concatenate(self._cells, dtype=np.int64)
        self._cells.clear()
        stages = np.concatenate(self._stages)
        repeated = CellSet(request.shape, np.concatenate(self._repeated_in_bundles))
        if len(repeated):
            singles = np.flatnonzero(stages == STAGES["uniform"])
            stages[singles[repeated.holds(indices[singles])]] |= STAGES["wedge"]
        return Plan(
            shape=request.shape,
            symmetric=request.symmetric,
            design=design,
            seed=request.seed,
            indices=indices,
            reason=reason,
            width=width,
            modes=request.modes if len(bundles) else (),
            _stages=stages,
            _bundles=bundles,
        )

    def _make_sampler(self, length: int, draws: int) -> RowSampler:
        return BalancedSampler(self.rng, length) if length < draws else LongAxisSampler(self.rng, length, draws)

    def _record_loads(self, cells: Ints, weight: int) -> None:
        for sampler, places in self._sampler_rows(cells):
            sampler.record(places, weight)

    def _sampler_rows(self, cells: Ints) -> Iterator[tuple[RowSampler, Ints]]:
        """Each axis's sampler, which numbers only the rows that are not wholly forbidden, with the cells' numbers."""
        for sampler, rows, column in zip(self._samplers, self.request.rows, cells.T, strict=True):
            yield sampler, rows.places(column)

    def _accept(self, cells: Ints, stages: Ints | int = STAGES["uniform"]) -> Mask:
        """Plan the free ones of these canonical cells, and take the others off the samplers' loads. Says which."""
        if self.request.forbidden:
            new = ~self.request.forbidden.holds(cells)
            new[new] = self._taken.add(cells[new])
        else:
            new = self._taken.add(cells)
        self._record_loads(cells[~new], -1)
        self._cells.append(cells.compress(new, axis=0))
        self._stages.append(np.broadcast_to(stages, new.shape)[new].astype(np.uint8))
        self.remaining -= len(self._cells[-1])
        return new

    def _fill_with_singles(self) -> None:
        """Rejection sampling while most cells are free, and then a weighted choice among the free ones."""
        for _ in range(_MAX_REDRAWS):
            if not self.remaining:
                return
            new = self._accept(canonical(self.draw_singles(self.remaining), self.request.symmetric))
            if new.sum() < _MIN_FREE_SHARE * len(new):
                break
        max_candidates = 2 * self.size + 1000  # keeps the memory in proportion to the plan
        while self.remaining:
            self._choose_among(self.free_cells(min(_CANDIDATES_PER_CELL * self.remaining, max_candidates)))

    def _choose_among(self, free: Ints) -> None:
        """Plan free cells, half of the remaining ones at a time, in favour of the rows with the least load."""
        chosen, wanted = [free[:0]], min(self.remaining, len(free))
        while wanted:
            count = (wanted + 1) // 2
            by_axis = [sampler.sampling_weights(places, wanted) for sampler, places in self._sampler_rows(free)]
            # The largest of weight / Exp(1) are a weighted sample without replacement (Efraimidis and Spirakis, 2006).
            keys = np.prod(by_axis, axis=0) / self.rng.exponential(size=len(free))
            picks = np.sort(np.argpartition(-keys, count - 1)[:count])
            chosen.append(free[picks])
            self._record_loads(chosen[-1], 1)
            wanted -= count
            free = np.delete(free, picks, axis=0)[: _MAX_CANDIDATES_PER_CELL * wanted]
        self._accept(np.concatenate(chosen))


def _interleave(bundles: PlannedBundles, singles: Ints) -> tuple[Ints, Mask]:
    """All cells, with the single ones spaced evenly but never inside a bundle, and which are single."""
    bundled_count = len(bundles.rows)
    bundle_starts = np.concatenate([[0], np.cumsum(bundles.widths)])
    even_places = (np.arange(len(singles)) + 0.5) * bundled_count / max(len(singles), 1)
    places = bundle_starts[np.searchsorted(bundle_starts, even_places)]
    is_single = np.zeros(bundled_count + len(singles), bool)
    is_single[places + np.arange(len(singles))] = True
    cells = np.empty((len(is_single), singles.shape[1]), np.int32)
    for column, bundled_column, single_column in zip(cells.T, bundles.cells().T, singles.T, strict=True):
        column[~is_single], column[is_single] = bundled_column, single_column
    return cells, is_single
