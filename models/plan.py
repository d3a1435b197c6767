"""A recovery plan: what one airline decides for each turnaround."""

from typing import Literal

from .base import Direction, Frozen


class PlannedTurnaround(Frozen):
    id: str
    arrival_slot: int | None
    departure_slot: int | None
    stand: str | None
    in_block: int
    off_block: int
    quick: bool

    def slot(self, direction: Direction) -> int | None:
        return self.arrival_slot if direction == "arrival" else self.departure_slot


class Plan(Frozen):
    """`status` is `optimal` only when proven. `bound` is a true lower bound on the cost, if one is known."""

    format: Literal[1] = 1
    status: Literal["optimal", "feasible"]
    cost: float
    bound: float | None = None
    turnarounds: tuple[PlannedTurnaround, ...]
    cancelled_connections: tuple[int, ...] = ()
