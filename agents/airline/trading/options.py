"""The moves open to an airline: each flight's to another slot, and each aircraft's to another two."""

from collections.abc import Callable, Collection, Container, Hashable, Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from ....exchange.arrays import Ints
from ....exchange.protocol import Moves
from ....exchange.slots import Pool
from ..position import INFEASIBLE, Position
from .board import PoolView
from .gain_table import ExactGains, GainCells, GainTable, Value

# Minutes between an aircraft's two slots, beyond the least possible, that let it turn without haste.
_BUFFER_MINUTES = 20


class OptionLeg(NamedTuple):
    """One pool's part in some options: for each of their rows, the view's row and the column held."""

    view: PoolView
    rows: Ints
    held: Ints


class Options:
    """A row for each of the airline's flights in a pool, and a column for each of the pool's slots."""

    def __init__(self, view: PoolView, rows: Ints, position: Position) -> None:
        self.legs = [OptionLeg(view, rows, np.full(len(rows), -1))]
        self.shape = len(rows), len(view.ids)
        first = np.searchsorted(view.times, view.planned[rows])
        self._table = _table_for(position)(first, len(view.ids))
        self._position = position

    def follow(self, position: Position, stale: np.ndarray | None = None) -> np.ndarray:
        """Take up a new plan. Return which rows' gains have changed, those marked `stale` among them."""
        before, self._position = self.legs, position
        self.legs = [OptionLeg(view, rows, view.held(position)[rows]) for view, rows, _ in before]
        moved = (before[0].held != self.legs[0].held) | (before[-1].held != self.legs[-1].held)
        self._prepare(moved)
        return self._table.update(
            self.legs[-1].held, self.estimate, moved if stale is None else moved | stale
        )

    def estimate(self, rows: Ints, columns: Ints) -> Ints:
        view = self.legs[0].view
        return self._position.gains(view.rows[rows], view.slots.take(columns, axis=0))

    def targets(self, rows: Ints, columns: Ints) -> list[Ints]:
        """For each leg, the column that it takes."""
        return [columns]

    def worthwhile(
        self,
        prices: Mapping[Pool, Ints],
        asking: Mapping[Pool, Ints],
        least: int | Ints,
        value: Value | None = None,
    ) -> tuple[GainCells, Ints]:
        """The moves that gain `least` or more, if slots are sold at `prices` and bought at `asking`.

        A pool's prices have one row, or one for each of its view's. Also return what each move would pay.
        """
        sold = reduce(np.add, [_at(prices[leg.view.pool], leg.rows, leg.held) for leg in self.legs])
        bought = self._bought(asking)
        rows, columns, gains = cells = self._table.above(bought, least - sold, value)
        if not len(rows):
            return cells, gains
        moving = self.targets(rows, columns)[0] != self.legs[0].held[rows]
        if len(self.legs) > 1:
            moving &= columns != self.legs[1].held[rows]
        rows, columns = rows[moving], columns[moving]
        return GainCells(rows, columns, gains[moving]), _at(bought, rows, columns) - sold[rows]

    def moves(self, rows: Ints, columns: Ints) -> list[Moves]:
        parts = [
            zip(leg.view.ids[leg.held[rows]].tolist(), leg.view.ids[to].tolist(), strict=True)
            for leg, to in zip(self.legs, self.targets(rows, columns), strict=True)
        ]
        return list(zip(*parts, strict=True))

    def slots_held(self, rows: np.ndarray) -> list[int]:
        return [slot for leg in self.legs for slot in leg.view.ids[leg.held[rows]].tolist()]

    def holding(self, slots: tuple[int, ...]) -> np.ndarray:
        """Which rows hold one of these slots."""
        if not slots:
            return np.zeros(self.shape[0], dtype=bool)
        return np.logical_or.reduce([leg.view.mask(slots)[leg.held] for leg in self.legs])

    def _prepare(self, moved: np.ndarray) -> None:
        pass

    def _bought(self, asking: Mapping[Pool, Ints]) -> Ints:
        return asking[self.legs[0].view.pool]


class AircraftOptions(Options):
    """A row for each aircraft. A column is a departure slot, with the latest arrival slot that suits it."""

    def __init__(self, arrivals: PoolView, departures: PoolView, rows: Ints, position: Position) -> None:
        self.position_rows = rows
        super().__init__(departures, np.searchsorted(departures.rows, rows[:, 1]), position)
        inbound = np.searchsorted(arrivals.rows, rows[:, 0])
        self.legs.insert(0, OptionLeg(arrivals, inbound, self.legs[0].held))
        self._earliest = np.searchsorted(arrivals.times, arrivals.planned[inbound])
        self._least_spacing = _least_spacing(position, rows)
        self._arrivals = np.zeros(self.shape, dtype=np.int64)

    def estimate(self, rows: Ints, columns: Ints) -> Ints:
        arrivals, departures = (leg.view.slots for leg in self.legs)
        return self._position.pair_gains(
            self.position_rows.take(rows, axis=0),
            arrivals.take(self._arrivals[rows, columns], axis=0),
            departures.take(columns, axis=0),
        )

    def targets(self, rows: Ints, columns: Ints) -> list[Ints]:
        return [self._arrivals[rows, columns], columns]

    def _prepare(self, moved: np.ndarray) -> None:
        inbound, outbound = self.legs
        spacing = outbound.view.times[outbound.held] - inbound.view.times[inbound.held]
        latest = outbound.view.times - np.minimum(spacing, self._least_spacing + _BUFFER_MINUTES)[moved, None]
        self._arrivals[moved] = np.maximum(inbound.view.last_by(latest), self._earliest[moved, None])

    def _bought(self, asking: Mapping[Pool, Ints]) -> Ints:
        inbound, outbound = self.legs
        arriving, leaving = asking[inbound.view.pool], asking[outbound.view.pool]
        leaving = leaving if leaving.ndim == 1 else leaving[outbound.rows]
        return _at(arriving, inbound.rows[:, None], self._arrivals) + leaving


def options_for(
    views: Mapping[Pool, PoolView],
    position: Position,
    pools: Collection[Pool],
    known: Mapping[Hashable, Options],
) -> dict[Hashable, Options]:
    """The options in these pools. Those `known` from the last plan are kept, unless aircraft were swapped."""
    found: dict[Hashable, Options] = {
        pool: known.get(pool) or Options(views[pool], np.arange(len(views[pool].rows)), position)
        for pool in pools
    }
    for (inbound, outbound), rows in turnaround_rows(position, pools).items():
        key = rows.tobytes()
        found[key] = known.get(key) or AircraftOptions(views[inbound], views[outbound], rows, position)
    return found


def turnaround_rows(position: Position, pools: Container[Pool]) -> dict[tuple[Pool, Pool], Ints]:
    """The position's rows of each aircraft with both its slots in these pools, by its two pools."""
    found: dict[tuple[Pool, Pool], list[Sequence[int]]] = {}
    for rows in position.turnaround_rows:
        inbound, outbound = (position.flights[row].pool for row in rows)
        if inbound in pools and outbound in pools:
            found.setdefault((inbound, outbound), []).append(rows)
    return {pools: np.array(rows) for pools, rows in sorted(found.items())}


def _table_for(position: Position) -> Callable[[Ints, int], GainTable]:
    if position.gains_are_exact:
        return ExactGains
    from .estimated_gains import EstimatedGains  # it needs Numba, and a bare hotspot does not

    return EstimatedGains


def _at(prices: Ints, rows: Ints, columns: Ints) -> Ints:
    return prices[columns] if prices.ndim == 1 else prices[rows, columns]


def _least_spacing(position: Position, rows: Ints) -> Ints:
    """The fewest minutes from each aircraft's arrival slot to its departure slot, by bisection."""
    arrivals, departures = (np.array([position.slots[row] for row in side]) for side in rows.T.tolist())
    too_few, enough = np.full(len(rows), -_BUFFER_MINUTES), departures[:, 0] - arrivals[:, 0]
    while (enough - too_few > 4).any():
        middle = (too_few + enough) // 2
        arrivals[:, 0] = departures[:, 0] - middle
        feasible = position.gains(rows[:, 0], arrivals) > INFEASIBLE
        too_few, enough = np.where(feasible, too_few, middle), np.where(feasible, middle, enough)
    return enough
