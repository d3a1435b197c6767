"""Costs for a bare hotspot: a table of each flight's cost in each slot. Every plan is exact."""

from collections.abc import Mapping, Sequence

import numpy as np
from scipy.optimize import linear_sum_assignment

from ....exchange.arrays import Ints
from ....exchange.slots import Movement, Slot
from ....models import InfeasibleError
from ..position import INFEASIBLE, Costs, PlanningRequest, Position
from .reassignment import dual_values, reassign


class TableCosts(Costs):
    """`table[flight][slot id]` is in cents, and infinite where the flight cannot take the slot."""

    def __init__(self, table: Mapping[str, np.ndarray], slots: Sequence[Slot]) -> None:
        self._table = table
        self._times = np.array([slot.time for slot in slots])

    def plan(self, request: PlanningRequest, start: Position | None) -> Position:
        flights = list(request.assignment)
        costs = np.array([self._table[flight.flight] for flight in flights])
        latest = np.array([request.latest.get(flight, np.inf) for flight in flights])
        costs[self._times[None, :] > latest[:, None]] = np.inf
        position = assign_flights(flights, list(request.assignment.values()), costs, request.swap != "none")
        if position is None:
            raise InfeasibleError(f"airline {flights[0].airline}: a flight cannot take the slot given to it")
        return position


class TablePosition(Position):
    """`costs[row, slot id]` is what each flight would cost in each slot."""

    proven = gains_are_exact = True

    def __init__(
        self, flights: Sequence[Movement], slots: Sequence[Slot], costs: np.ndarray, swaps: bool
    ) -> None:
        self.flights, self.slots, self.costs, self._swaps = flights, slots, costs, swaps
        self._own = costs[np.arange(len(flights)), [slot.id for slot in slots]]
        self.cost = int(self._own.sum())
        self._duals: np.ndarray | None = None

    def gains(self, rows: Ints, slots: Ints) -> Ints:
        return np.maximum(self._own[rows] - self.costs[rows, slots[:, 1]], INFEASIBLE).astype(np.int64)

    def after(self, moves: Sequence[tuple[Slot, Slot]]) -> Position | None:
        slots = list(self.slots)
        for give, get in moves:
            slots[self.row_of[give.id]] = get
        if not self._swaps:
            return assign_flights(self.flights, slots, self.costs, self._swaps)
        held = [slot.id for slot in self.slots]
        if self._duals is None:
            self._duals = dual_values(self.costs, held)
        if (found := reassign(self.costs, held, [slot.id for slot in slots], self._duals)) is None:
            return None
        position = TablePosition(self.flights, [slots[index] for index in found[0]], self.costs, self._swaps)
        position._duals = found[1]
        return position


def assign_flights(
    flights: Sequence[Movement], slots: Sequence[Slot], costs: np.ndarray, swaps: bool
) -> TablePosition | None:
    """The cheapest assignment, with the fewest changes. Without swaps, flights keep their slots' times."""
    own = costs[:, [slot.id for slot in slots]] * (len(slots) + 1) + 1 - np.eye(len(slots))
    if not swaps:
        times = np.array([slot.time for slot in slots])
        own[times[:, None] != times[None, :]] = np.inf
    try:
        _, columns = linear_sum_assignment(own)
    except ValueError:
        return None
    return TablePosition(flights, [slots[column] for column in columns], costs, swaps)
