"""What moves mean for the following slots of linked flights, in one round of posted prices.

A day of a whole network has over a hundred thousand wishes a round, so they are worked out together.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ....models.base import LONGEST_SPAN
from ...arrays import Ints
from ...protocol import FollowingPrices, Move
from ...session import Session
from ...slots import FOLLOWING_TOLERANCE, Pool, Slot
from .following_prices import NO_SLOT, WindowPrices, window_prices

# Each pool's times are shifted by a multiple of this, so that one sorted array serves all pools.
_POOL_OFFSET = 8 * LONGEST_SPAN


class FollowerChange(NamedTuple):
    """A following movement that cannot keep its slot, or has none, if its flight makes a move.

    Attributes:
        move: The move's position in the list.
        pool: The movement's pool.
        held: The column of the slot that it leaves, or -1.
        was_paid_for: Whether that slot has a price to be paid back.
        columns: Those that would meet its need. None if it needs no slot, or an empty one will do.
    """

    move: int
    pool: Pool
    held: int
    was_paid_for: bool
    columns: range | None


class FollowingBoard:
    """The followers are numbered flight by flight. `post` must begin each round."""

    def __init__(self, session: Session, boards: Mapping[Pool, Sequence[Slot]]) -> None:
        self._session = session
        leads = session.linked_flights
        self._movements = [item.movement for own in leads.values() for item in own]
        self.pools = sorted({movement.pool for movement in self._movements})
        numbers = {pool: number for number, pool in enumerate(self.pools)}
        self._pool = _ints([numbers[movement.pool] for movement in self._movements])
        self._planned = _ints([movement.planned for movement in self._movements])
        self._from_delay = _ints([item.from_delay for own in leads.values() for item in own])
        self._lead_numbers = {lead: number for number, lead in enumerate(leads)}
        self._lead_planned = _ints([lead.planned for lead in leads])
        self._counts = _ints([len(own) for own in leads.values()])
        self._firsts = np.cumsum(self._counts) - self._counts
        slots = [boards.get(pool, ()) for pool in self.pools]
        self._columns = [{slot.id: column for column, slot in enumerate(own)} for own in slots]
        self._board = _offset_times(slots)
        self._first_columns = np.cumsum([0, *map(len, slots)])
        self._windows: WindowPrices
        self._empty: Ints
        self._held_times: Ints
        self._held: Ints

    def post(self, price_of: Callable[[int, Pool], int | None]) -> tuple[FollowingPrices, ...]:
        """`price_of` a slot that a flight is in is None if no follower in that pool could have it."""
        session, followers = self._session, self._session.followers
        posted, empties = [], []
        for pool in self.pools:
            times, prices, empty = [], [], []
            for slot in followers.between(pool.regulation, -LONGEST_SPAN, 2 * LONGEST_SPAN):
                price: int | None = 0
                if slot.id in session.free or slot.id in session.vacant or followers.in_reserve(slot.id):
                    empty.append(slot)
                else:
                    price = price_of(slot.id, pool)
                if price is not None:
                    times.append(slot.time)
                    prices.append(price)
            posted.append(FollowingPrices(pool, tuple(times), tuple(prices)))
            empties.append(empty)
        self._windows, self._empty = window_prices(tuple(posted)), _offset_times(empties)
        held = [followers.assignment.get(movement) for movement in self._movements]
        self._held_times = _ints([slot.time if slot else -_POOL_OFFSET for slot in held])
        self._held = _ints(
            [
                self._columns[pool].get(slot.id, -1) if slot else -1
                for pool, slot in zip(self._pool.tolist(), held, strict=True)
            ]
        )
        return tuple(posted)

    def surcharges(self, moves: Sequence[Move]) -> Ints:
        """What each move adds to the price of its flight's following slots."""
        move, follower, old, new = self._affected(moves)
        total = np.zeros(len(moves), np.int64)
        np.add.at(total, move, self._costs(follower, new) - self._costs(follower, old))
        return total

    def changes(self, moves: Sequence[Move]) -> Iterator[FollowerChange]:
        """In the order of the moves."""
        move, follower, old, new = self._affected(moves)
        first, last = self._window(follower, new)
        is_needed, times = new >= self._from_delay[follower], self._held_times[follower]
        moving = ~(is_needed & (first <= times) & (times <= last))
        move, follower, old, new = (part[moving] for part in (move, follower, old, new))
        return self._changes(move, follower, self._costs(follower, old) != 0, new)

    def shifts(self) -> Iterator[FollowerChange]:
        """Each following slot on the board, with the columns that suit its flight's present delay."""
        follower, delay = np.flatnonzero(self._held >= 0), self._session.followers.delay
        delays = _ints([delay(self._movements[number].flight) for number in follower.tolist()])
        return self._changes(follower, follower, np.zeros(len(follower), bool), delays)

    def _changes(
        self, move: Ints, follower: Ints, was_paid_for: np.ndarray, delays: Ints
    ) -> Iterator[FollowerChange]:
        pools = self._pool[follower]
        first, last = (time + pools * _POOL_OFFSET for time in self._window(follower, delays))
        is_met = delays < self._from_delay[follower]
        is_met |= self._empty.searchsorted(first) < self._empty.searchsorted(last + 1)
        start, end = (
            self._board.searchsorted(time) - self._first_columns[pools] for time in (first, last + 1)
        )
        parts = move, pools, self._held[follower], was_paid_for, is_met, start, end
        for number, pool, held, paid, met, low, high in zip(*(part.tolist() for part in parts), strict=True):
            yield FollowerChange(number, self.pools[pool], held, paid, None if met else range(low, high))

    def _affected(self, moves: Sequence[Move]) -> tuple[Ints, Ints, Ints, Ints]:
        """Each move with each follower that needs a slot before or after it, and the two delays."""
        slots, lead_in = self._session.slots, self._session.followers.lead_in
        leads = {give: self._lead_numbers[lead] for give in dict(moves) if (lead := lead_in(give))}
        linked = [
            value
            for number, (give, get) in enumerate(moves)
            if give in leads
            for value in (number, leads[give], slots[give].time, slots[get].time)
        ]
        table = _ints(linked).reshape(-1, 4)
        counts = self._counts[table[:, 1]]
        move, lead, old, new = np.repeat(table, counts, axis=0).T
        follower = self._firsts[lead] + np.arange(len(move)) - np.repeat(np.cumsum(counts) - counts, counts)
        old, new = old - self._lead_planned[lead], new - self._lead_planned[lead]
        matters = np.maximum(old, new) >= self._from_delay[follower]
        return move[matters], follower[matters], old[matters], new[matters]

    def _window(self, follower: Ints, delays: Ints) -> tuple[Ints, Ints]:
        planned = self._planned[follower]
        return planned + np.maximum(delays - FOLLOWING_TOLERANCE, 0), planned + delays

    def _costs(self, follower: Ints, delays: Ints) -> Ints:
        """The price of the cheapest slot that would do, or nothing if there is none or none is needed."""
        costs = self._windows.at_delays(self._pool[follower], self._planned[follower], delays)
        return np.where((costs < NO_SLOT) & (delays >= self._from_delay[follower]), costs, 0)


def _ints(values: Sequence[int]) -> Ints:
    return np.array(values, np.int64)


def _offset_times(pools: Sequence[Sequence[Slot]]) -> Ints:
    return _ints([number * _POOL_OFFSET + slot.time for number, slots in enumerate(pools) for slot in slots])
