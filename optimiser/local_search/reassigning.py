"""A large move: gives out all of a pool's slots afresh, at their estimated costs.

Annealing is poor at long chains of small gains, and an assignment finds them all at once. Estimates do not
add up exactly, so the plan may get worse, or even invalid; the annealing that follows repairs it.
"""

from typing import Any

import numpy as np

from .draft import by_departure
from .kernel.legs import is_departure, turnaround_of
from .kernel.tables import IMPOSSIBLE, NONE, AccountRow, LegRow, PoolRow, SlotRow, TurnaroundRow
from .search import Search

_FREE_SLOTS_TRIED = 12  # after a flight's own
_FARTHEST, _FARTHEST_IF_NARROW = 100, 30  # slots, either way
# With risks or aircraft swaps, a long delay ripples so far that its estimate takes as long as thirty others.
_LATER_IF_DEAR, _FREE_SLOTS_IF_DEAR = 10, 3
_ATTEMPTS_WITHIN_CAPS = 6
_WEIGHT_STEP, _HEAVIEST = 1.1875, 200.0  # of an airline above its cap; the step is exact in binary


class Reassigner:
    """To respect the caps, it weights the costs of each airline that would exceed its own.

    One that `is_narrow` tries only nearby slots, and leaves pools that allow no swap to the annealing.
    """

    def __init__(self, search: Search, is_narrow: bool = False) -> None:
        self._search, self._is_narrow = search, is_narrow
        self._weights = np.ones(len(search.encoding.problems))

    def reassign(self) -> None:
        search = self._search
        for pool in map(PoolRow._make, zip(*search.table("pools", PoolRow), strict=True)):
            if search.state["faults"]:
                return
            if pool.end_slot - pool.first_slot < 2 or (self._is_narrow and not pool.swappable):
                continue
            legs = np.array(search.encoding.rows["members"][pool.first_member : pool.end_member])
            slots: Any = SlotRow(
                *(column[pool.first_slot : pool.end_slot] for column in search.table("slots", SlotRow))
            )
            own = np.empty(len(search.encoding.rows["legs"]), np.int64)
            own[slots.holder[slots.holder != NONE]] = np.flatnonzero(slots.holder != NONE)
            columns = self._assign(self._estimate(legs, slots, own[legs]), legs)
            moved = slots.time[columns] != slots.time[own[legs]]
            if moved.any():
                search.change_slots(np.c_[legs, slots.time[columns]][moved].ravel().tolist(), is_trade=False)

    def _estimate(self, legs: np.ndarray, slots: Any, own: np.ndarray) -> np.ndarray:
        """Leg by slot. A change costs half a cent more than its estimate, so that ties stay as they are."""
        search = self._search
        free_so_far = np.cumsum(slots.holder == NONE)
        is_near = abs(np.arange(len(slots.time)) - own[:, None]) <= (
            _FARTHEST_IF_NARROW if self._is_narrow else _FARTHEST
        )
        is_tried = (is_near | (slots.holder == NONE)) & (
            free_so_far <= free_so_far[own, None] + _FREE_SLOTS_TRIED
        )
        if search.state["has_risks"] or search.may_swap_aircraft:
            is_soon = np.arange(len(slots.time)) <= own[:, None] + _LATER_IF_DEAR
            is_next_free = free_so_far <= free_so_far[own, None] + _FREE_SLOTS_IF_DEAR
            is_tried &= is_soon | (is_next_free & (slots.holder == NONE))
        is_open = (slots.owner == NONE) | (slots.owner == legs[:, None])
        is_late_enough = slots.time >= search.table("legs", LegRow).planned[legs, None]
        rows, columns = np.nonzero(is_tried & is_open & is_late_enough)
        turnarounds, departs, times = turnaround_of(legs[rows]), is_departure(legs[rows]), slots.time[columns]
        changes = search.estimate(
            turnarounds,
            np.where(departs, search.column("arrival_time")[turnarounds], times),
            np.where(departs, times, by_departure(search.column, "departure_time")[turnarounds]),
        )
        costs = np.full(is_open.shape, np.inf)
        costs[rows, columns] = np.where(changes < IMPOSSIBLE, changes + 0.5, np.inf)
        costs[np.arange(len(legs)), own] = 0
        return costs

    def _assign(self, costs: np.ndarray, legs: np.ndarray) -> np.ndarray:
        accounts, count = self._search.table("accounts", AccountRow), len(self._weights)
        airlines = self._search.table("turnarounds", TurnaroundRow).account[turnaround_of(legs)]
        slack = accounts.cap - accounts.cost
        # No flight may lose more than the airline's other flights could possibly make up for.
        least = costs.min(axis=1)
        affordable = (slack - np.bincount(airlines, least, count))[airlines] + least
        costs[costs > np.maximum(affordable, 0)[:, None] + 1] = np.inf
        self._weights = np.maximum(1, self._weights / _WEIGHT_STEP)
        for _ in range(_ATTEMPTS_WITHIN_CAPS):
            # Whole numbers add up the same on every machine.
            rows, columns = _cheapest_assignment(np.rint(2 * costs * self._weights[airlines, None]))
            loses = np.bincount(airlines, np.floor(costs[rows, columns]), count) > slack
            if not loses.any():
                break
            self._weights[loses] = np.minimum(self._weights[loses] * _WEIGHT_STEP, _HEAVIEST)
        return columns


def _cheapest_assignment(costs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Often each leg has one best slot that no other wants, which spares the slow import of SciPy."""
    rows, columns = np.arange(len(costs)), costs.argmin(axis=1)
    if np.count_nonzero(costs == costs[rows, columns, None]) == len(rows) == len(set(columns.tolist())):
        return rows, columns
    from scipy.optimize import linear_sum_assignment

    return linear_sum_assignment(costs)
