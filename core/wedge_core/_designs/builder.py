"""A plan in the making: it takes the cells that are new, until the budget is met exactly."""

from collections.abc import Iterator

import numpy as np

from .._data.cells import canonical
from .._data.constraints import LISTING_RATIO
from .._data.wedges import PlannedBundles
from .._plan import STAGES, Plan
from .._types import Ints, Mask
from .cell_set import CellSet
from .dealing import BalancedSampler, LongDealer
from .request import Request

# Dealing again to the rows that lost a cell keeps them level. It stops after so many rounds, or when so few are new.
_DEALING_ROUNDS = 12
_LEAST_YIELD = 0.15
# Free cells to choose among, for each that is missing.
_CHOICE = 30


class PlanBuilder:
    """The cells planned so far, with a dealer for each axis. The axes of a symmetric tensor share one."""

    def __init__(self, request: Request) -> None:
        self.request = request
        self.size = self.missing = min(request.budget, request.cells_left)
        request.check_size(self.size)
        self.rng = request.generator()
        shape, lengths = request.shape, request.lengths
        self._dealers = (
            [self._dealer(lengths[0], self.size * len(shape))] * len(shape)
            if request.symmetric
            else [self._dealer(length, self.size) for length in lengths]
        )
        self._excluded, self._taken = CellSet(shape, request.exclude), CellSet(shape, request.exclude)
        self._cells: list[Ints] = [np.zeros((0, len(shape)), np.int32)]
        self._stages: list[Ints] = [np.zeros(0, np.uint8)]
        self._bundles: list[PlannedBundles] = []
        self._shared = self._cells.copy()

    def deal_hands(self, axis: int, count: int, width: int, weight: int = 1) -> Ints:
        """`count` hands of `width` different rows, each row standing for `weight` cells."""
        return self.request.rows[axis].at(self._dealers[axis].hands(count, width, weight))

    def deal_singles(self, count: int) -> Ints:
        """Cells in the rows that have the fewest."""
        dealt = zip(self.request.rows, self._dealers, strict=True)
        return np.stack([rows.at(dealer.level(count)) for rows, dealer in dealt], axis=1)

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
        """Plan the free ones of these cells, in order and beside the dealing, while the budget lasts. Says which."""
        new = self.is_free(cells)
        new[np.flatnonzero(new)[self.missing :]] = False
        self._add_dealt(canonical(cells[new], self.request.symmetric))
        return new

    def add_bundles(self, bundles: PlannedBundles, singles: Ints) -> None:
        """Plan bundles and single cells that the dealers dealt, with the single cells spread between the bundles."""
        cells, single = _interleave(bundles, singles)
        cells = canonical(cells, self.request.symmetric)
        if len(self._excluded) or self.request.forbidden:
            bundles = bundles.select(~(self._excluded.holds(cells) | self.request.forbidden.holds(cells))[~single])
        self._bundles.append(bundles)
        self._add_dealt(cells, np.where(single, np.uint8(STAGES["uniform"]), np.uint8(STAGES["wedge"])))

    def add_placed(self, bundles: PlannedBundles) -> None:
        """Plan bundles that were not dealt. Only their own rows count, so single cells go to the rows they miss."""
        for mode in np.unique(bundles.modes):
            rows = bundles.rows[bundles.modes.repeat(bundles.widths) == mode]
            self._dealers[mode].record(self.request.rows[mode].places(rows))
        self.add_bundles(bundles, self._cells[0])

    def finish(self, design: str, *, reason: str = "", width: int | None = None) -> Plan:
        """Spend what is left of the budget on single cells, and return the plan."""
        for _ in range(_DEALING_ROUNDS):
            if not (dealt := self.missing):
                break
            self._add_dealt(canonical(self.deal_singles(dealt), self.request.symmetric))
            if dealt - self.missing < _LEAST_YIELD * dealt:
                break
        while self.missing:
            self._choose_among(self.free_cells(min(_CHOICE * self.missing, 2 * self.size + 1000)))
        request = self.request
        del self._taken, self._excluded  # as large as the plan
        bundles = PlannedBundles.join(self._bundles, len(request.shape))
        self._bundles.clear()
        indices = np.concatenate(self._cells, dtype=np.int64)
        self._cells.clear()
        stages = np.concatenate(self._stages)
        if shared := CellSet(request.shape, np.concatenate(self._shared)):
            singles = np.flatnonzero(stages == STAGES["uniform"])
            stages[singles[shared.holds(indices[singles])]] |= STAGES["wedge"]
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

    def _dealer(self, length: int, most: int) -> BalancedSampler | LongDealer:
        return BalancedSampler(self.rng, length) if length < most else LongDealer(self.rng, length, most)

    def _record(self, cells: Ints, weight: int) -> None:
        for dealer, places in self._places(cells):
            dealer.record(places, weight)

    def _places(self, cells: Ints) -> Iterator[tuple[BalancedSampler | LongDealer, Ints]]:
        """Each axis's dealer, which numbers only the rows that are not wholly forbidden, with the cells' numbers."""
        for dealer, rows, column in zip(self._dealers, self.request.rows, cells.T, strict=True):
            yield dealer, rows.places(column)

    def _add_dealt(self, cells: Ints, stages: Ints | int = STAGES["uniform"]) -> None:
        """Plan the new ones among canonical cells that the dealers have counted, and give the others back."""
        if self.request.forbidden:
            new = ~self.request.forbidden.holds(cells)
            new[new] = self._taken.add(cells[new])
        else:
            new = self._taken.add(cells)
        self._record(cells[~new], -1)
        self._cells.append(cells.compress(new, axis=0))
        self._stages.append(np.broadcast_to(stages, new.shape)[new].astype(np.uint8))
        self.missing -= len(self._cells[-1])
        if np.ndim(stages):  # a bundle may run through a cell that was planned as a single one
            self._shared.append(cells[~new & (stages == STAGES["wedge"])])

    def _choose_among(self, free: Ints) -> None:
        """Plan free cells, half of the missing ones at a time, with odds that follow what their rows lack."""
        chosen, missing = [free[:0]], min(self.missing, len(free))
        while missing:
            count = -(-missing // 2)
            odds = np.prod([dealer.need(places, missing) for dealer, places in self._places(free)], axis=0)
            picks = np.sort(np.argpartition(-odds / self.rng.exponential(size=len(free)), count - 1)[:count])
            chosen.append(free[picks])
            self._record(chosen[-1], 1)
            missing -= count
            free = np.delete(free, picks, axis=0)[: _CHOICE**2 * missing]
        self._add_dealt(np.concatenate(chosen))


def _interleave(bundles: PlannedBundles, singles: Ints) -> tuple[Ints, Mask]:
    """All cells, and which are single. Each of those goes before the first bundle that starts past its share."""
    count, starts = len(bundles.rows), np.concatenate([[0], np.cumsum(bundles.widths)])
    places = starts[np.searchsorted(starts, (np.arange(len(singles)) + 0.5) * count / max(len(singles), 1))]
    single = np.zeros(count + len(singles), bool)
    single[places + np.arange(len(singles))] = True
    cells = np.empty((len(single), singles.shape[1]), np.int32)
    for column, members, own in zip(cells.T, bundles.cells().T, singles.T, strict=True):
        column[~single], column[single] = members, own
    return cells, single
