"""An airline's view of the slots on offer: what each of its flights would gain in each."""

from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from ....exchange.arrays import Ints
from ....exchange.protocol import Moves
from ....exchange.slots import Pool, Slot
from ..position import INFEASIBLE, Position, is_feasible

# How many of an airline's flights may each move into another's slot, to make use of a new one.
_CHAIN_LENGTH = 4
# Where a plan is slow to make, about this many bundles of one request get their own.
_FEW_REPLANS = 4


@lru_cache(maxsize=1024)
def as_array(published: tuple[Any, ...]) -> Ints:
    """Numbers that the exchange sent. All airlines get the same ones, so they are converted once."""
    array = np.array(published, dtype=np.int64)
    array.flags.writeable = False
    return array


class PoolView:
    """One pool's slots, as columns, against the airline's flights in that pool, as rows."""

    def __init__(self, pool: Pool, slots: Sequence[Slot], position: Position) -> None:
        self.pool = pool
        self.slots = as_array(tuple(slots))
        self.times, self.ids = self.slots[:, 0], self.slots[:, 1]
        self._id_before_first = self.ids.min() - 1
        self._column_by_id = np.full(self.ids.max() - self._id_before_first + 2, -1)
        self._column_by_id[self.ids - self._id_before_first] = np.arange(len(slots))
        self.rows = np.array([row for row, flight in enumerate(position.flights) if flight.pool == pool])
        self.planned = np.array([position.flights[row].planned for row in self.rows])
        self._reassigned: tuple[Position, Ints] | None = None
        self._held: tuple[Position, Ints] | None = None
        self._gains: tuple[Position, Ints] | None = None

    def held(self, position: Position) -> Ints:
        """The column of each row's own slot."""
        if self._held is None or self._held[0] is not position:
            self._held = (
                position,
                self.columns(np.array([position.slots[row].id for row in self.rows.tolist()])),
            )
        return self._held[1]

    def last_by(self, times: Ints) -> Ints:
        """The column of the last slot at or before each time, or -1."""
        return self._last_by_minute.take(times - (self.times[0] - 1), mode="clip")

    @cached_property
    def _last_by_minute(self) -> Ints:
        return np.searchsorted(self.times, np.arange(self.times[0] - 1, self.times[-1] + 1), side="right") - 1

    def columns(self, slots: Ints) -> Ints:
        """The column of each slot id, or -1 if the slot is not on this board."""
        return self._column_by_id.take(slots - self._id_before_first, mode="clip")

    def mask(self, slots: tuple[int, ...]) -> np.ndarray:
        """Whether each column's slot id is among these."""
        mask = np.zeros(len(self.ids) + 1, dtype=bool)
        if slots:
            mask[self.columns(as_array(slots))] = True
        return mask[:-1]

    def gains(self, position: Position) -> Ints:
        """What each row would gain in each column. Not to be written to."""
        if self._gains is None or self._gains[0] is not position:
            rows, columns = np.nonzero(self.times[None, :] >= self.planned[:, None])
            gains = np.full((len(self.rows), len(self.times)), INFEASIBLE)
            gains[rows, columns] = position.gains(self.rows[rows], self.slots[columns])
            self._gains = position, gains
        return self._gains[1]

    def reassigned_gains(self, position: Position) -> Ints:
        """What giving up each row's slot for each column would gain, if a few more flights change slots."""
        if self._reassigned is None or self._reassigned[0] is not position:
            direct, held = self.gains(position), self.held(position)
            within = direct[:, held]
            gains = direct
            for _ in range(_CHAIN_LENGTH):
                gains = np.array([(row[:, None] + gains).max(axis=0) for row in within])
            self._reassigned = position, gains
        return self._reassigned[1]


class Board:
    """The pools in which the airline has flights."""

    def __init__(self, pools: Sequence[tuple[Pool, Sequence[Slot]]], position: Position) -> None:
        own = {flight.pool for flight in position.flights}
        self.views = {pool: PoolView(pool, slots, position) for pool, slots in pools if pool in own}
        self.slots = {slot.id: slot for pool, slots in pools if pool in own for slot in slots}

    def values(self, position: Position, bundles: Sequence[Moves]) -> list[int]:
        """An estimate of each bundle's gain. Two moves of one aircraft are valued together."""
        turnarounds, row_of, slots = set(position.turnaround_rows), position.row_of, self.slots
        singles: list[int] = []
        pairs: list[int] = []
        for index, moves in enumerate(bundles):
            if len(moves) == 2:
                first, second = sorted((row_of[give], *slots[get]) for give, get in moves)
                if (first[0], second[0]) in turnarounds:
                    pairs += index, *first, *second
                    continue
            for give, get in moves:
                singles += index, row_of[give], *slots[get]
        values = np.zeros(len(bundles), dtype=np.int64)
        if singles:
            table = np.array(singles).reshape(-1, 5)
            np.add.at(values, table[:, 0], position.gains(table[:, 1], table[:, 2:]))
        if pairs:
            table = np.array(pairs).reshape(-1, 9)
            values[table[:, 0]] = position.pair_gains(table[:, [1, 5]], table[:, 2:5], table[:, 6:9])
        return values.tolist()

    def replanned_values(self, position: Position, bundles: Sequence[Moves]) -> list[int]:
        """The same, but where one move may make way for the others, the gain of a plan for them all."""
        values = self.values(position, bundles)
        blocked = [
            index
            for index, (value, moves) in enumerate(zip(values, bundles, strict=True))
            if not is_feasible(value) and is_feasible(value - (len(moves) - 1) * INFEASIBLE)
        ]
        for index in blocked[:: len(blocked) // _FEW_REPLANS + 1] if position.plans_slowly else blocked:
            after = position.after([(self.slots[give], self.slots[get]) for give, get in bundles[index]])
            values[index] = INFEASIBLE if after is None else position.cost - after.cost
        return values

    def reassigned_values(self, position: Position, bundles: Sequence[Moves]) -> list[int]:
        """The same, or the sum of the moves' gains with reassignment where that is more."""
        tables: dict[int, tuple[Ints, dict[int, int]]] = {}
        for view in self.views.values():
            rows = zip(view.ids[view.held(position)].tolist(), view.reassigned_gains(position), strict=True)
            column = dict(zip(view.ids.tolist(), range(len(view.ids)), strict=True))
            tables |= {slot: (row, column) for slot, row in rows}
        sums = [sum(int(tables[give][0][tables[give][1][get]]) for give, get in moves) for moves in bundles]
        return list(map(max, self.values(position, bundles), sums))
