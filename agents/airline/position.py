"""What an airline's agent needs from its private costs, whether they are a table or a turnaround model."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from ...exchange.arrays import Ints
from ...exchange.slots import Assignment, Movement, Pool, Slot
from ...models.base import SwapMode
from ..messages import EarliestTimes, EarliestTimesWanted

INFEASIBLE = -(2**50)
"""The gain of a move that cannot be made."""


def is_feasible(gain: int) -> bool:
    """Whether a gain, or a sum of gains, is free of any move that cannot be made."""
    return gain > INFEASIBLE // 2


class PlanningRequest(NamedTuple):
    """What an airline has to plan with.

    The slots in `assignment` may move as `swap` allows, and those in `fixed` may not. What the plan in force
    has happen by `deadline` can no longer change. No flight takes a slot after its time in `latest`.
    `following` and `limits` are as in the message `SlotsRationed`.
    """

    assignment: Assignment
    fixed: Assignment
    spares: tuple[tuple[Pool, Slot], ...]
    swap: SwapMode
    deadline: int
    latest: Mapping[Movement, int]
    may_cancel: bool = False
    following: Mapping[Movement, Slot] = {}
    limits: Mapping[str, int] = {}

    @property
    def linked(self) -> frozenset[str]:
        """The open flights that hold slots in several regulations."""
        return frozenset(movement.flight for movement in self.following)


class Position(ABC):
    """A feasible plan for some slots, with its cost in cents as the airline believes it. Immutable.

    `flights[row]` holds `slots[row]`. Arrays of slots have the columns of `Slot`: time, id, regulation.
    """

    flights: Sequence[Movement]
    slots: Sequence[Slot]
    cost: int
    proven: bool
    cancelled: frozenset[str] = frozenset()
    turnaround_rows: Sequence[tuple[int, int]] = ()
    """The rows of each aircraft's arrival and departure."""
    gains_are_exact = False
    """Whether `gains` are read from a table: exact, and free to ask for."""

    @property
    def plans_slowly(self) -> bool:
        """Whether `after` takes so much work that it can be tried on few moves."""
        return False

    @property
    def assignment(self) -> Assignment:
        return dict(zip(self.flights, self.slots, strict=True))

    @cached_property
    def row_of(self) -> dict[int, int]:
        """The row of the flight in each slot, by the slot's id."""
        return {slot.id: row for row, slot in enumerate(self.slots)}

    @abstractmethod
    def gains(self, rows: Ints, slots: Ints) -> Ints:
        """An estimate of what would be saved if each of these flights, alone, took its slot in `slots`."""

    def pair_gains(self, rows: Ints, arrivals: Ints, departures: Ints) -> Ints:
        """The same for aircraft that change both slots at once. `rows` has a pair for each."""
        return self.gains(rows[:, 0], arrivals) + self.gains(rows[:, 1], departures)

    @abstractmethod
    def after(self, moves: Sequence[tuple[Slot, Slot]]) -> "Position | None":
        """The best plan found once each move's first slot is given for its second, if there is one."""

    def polished(self) -> "Position":
        """A plan for the same slots that is no worse, from a broader search."""
        return self


class Costs(ABC):
    """An airline's private costs."""

    @abstractmethod
    def plan(self, request: PlanningRequest, start: Position | None) -> Position:
        """The best plan found, no worse than a `start` that fits the request. Raises `InfeasibleError`."""

    def earliest_times(self, question: EarliestTimesWanted) -> EarliestTimes:
        """Which flights cannot make their slots, and how early the others could go."""
        return EarliestTimes((), ())

    def may_miss_slot(self, movement: Movement) -> bool:
        """Whether the flight depends on another, and so might need a spare slot."""
        return movement.direction == "departure"
