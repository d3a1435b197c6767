"""Which of an airline's arrivals and departures each of its slots binds."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ....exchange.slots import EN_ROUTE, Movement, MovementKey, Slot, leading
from ....models.base import Direction, MovementDirection
from ..position import PlanningRequest
from ..schedule import AirlineSchedule


class HeldSlot(NamedTuple):
    """A slot as a leg holds it. Its time is `offset` minutes after the leg's own time on the runway.

    The optimiser moves slots only within a `pool`. A fixed slot is in none.
    """

    movement: Movement
    slot: Slot
    offset: int
    pool: str | None

    @property
    def runway_time(self) -> int:
        return self.slot.time - self.offset


Holdings = dict[MovementKey, HeldSlot]


def holdings(schedule: AirlineSchedule, request: PlanningRequest) -> Holdings:
    """A flight has one delay, which its leading slot sets. If that slot may move, one leg carries it."""
    directions = defaultdict(set)
    for movement in (*request.assignment, *request.following, *request.fixed):
        directions[movement.flight].add(movement.direction)
    linked = request.linked
    held: Holdings = {}
    for movement, slot in (*request.assignment.items(), *leading(request.fixed.items()).values()):
        is_open = movement in request.assignment
        for leg in bound_legs(schedule, movement.flight, directions[movement.flight]):
            # The airline cannot move a linked flight's other slots, so it cannot swap this one by itself.
            is_apart = movement.flight in linked or (
                (movement.direction, leg, request.swap) == (EN_ROUTE, "arrival", "arrivals")
            )
            pool = f"{movement.regulation} {movement.flight}" if is_apart else str(movement.regulation)
            offset = movement.planned - schedule.flights[movement.flight].planned(leg)
            held[movement.flight, leg] = HeldSlot(movement, slot, offset, pool if is_open else None)
            if is_open:
                break
    return held


def bound_legs(
    schedule: AirlineSchedule, flight: str, slots: Collection[MovementDirection]
) -> Iterator[Direction]:
    """The legs that must keep to a flight's delay, given the directions of its slots."""
    departs = (flight, "departure") in schedule.stay_of
    if departs and any(side != "arrival" for side in slots):
        yield "departure"
    if (flight, "arrival") in schedule.stay_of and (
        not departs or any(side != "departure" for side in slots)
    ):
        yield "arrival"
