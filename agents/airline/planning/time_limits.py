"""The block times that are past, and the limits that fixed slots and other regulations set on the rest."""

from collections.abc import Iterator
from typing import Any

from ....models import Flight, InfeasibleError
from ....models.base import LONGEST_SPAN, Direction
from ..position import PlanningRequest
from ..schedule import AirlineSchedule, Stay, Timetable, block_time, by_departure
from .holdings import Holdings


class TimeLimits:
    """`current` is the plan in force: what it has happen by the request's deadline can no longer change.

    A latest time is set only if the timetable `feasible` meets it, so that the problem keeps a solution.
    With no such timetable none is set, and a flight may miss a fixed slot.
    """

    def __init__(
        self,
        schedule: AirlineSchedule,
        request: PlanningRequest,
        held: Holdings,
        current: Timetable,
        feasible: Timetable | None,
    ) -> None:
        self._schedule, self._ground = schedule, schedule.planning_ground
        self._request, self._held = request, held
        self._current, self._departures = current, by_departure(current)
        self._feasible = None if feasible is None else by_departure(feasible)

    def fields(self, stay: Stay) -> dict[str, Any]:
        """The fields of the stay's turnaround that state these limits."""
        fields = self._in_block(stay) | self._off_block(stay)
        if max(fields["earliest_in_block"], fields["earliest_off_block"]) > LONGEST_SPAN:
            raise InfeasibleError(
                f"{stay.visit.id} would be on its stand past the limit of 7 days; raise the regulation's "
                "rate or nominal_rate, or end it sooner"
            )
        if stay.follows and self._feasible is not None:
            # Whichever arrival slot it takes, the aircraft must be back for it.
            fields["rationed_arrival_slot"] = LONGEST_SPAN
        return fields

    def _in_block(self, stay: Stay) -> dict[str, Any]:
        turn, deadline = self._current[stay.visit.id], self._request.deadline
        if turn.in_block <= deadline:
            return {
                "earliest_in_block": turn.in_block,
                "latest_in_block": turn.in_block,
                "quick": turn.quick,
                "planned_stand": turn.stand,
                "allowed_stands": (turn.stand,) if turn.stand else (),
            }
        earliest = deadline + 1
        if (flight := stay.arrival) and (slot := self._fixed_slot(flight, "arrival")) is not None:
            earliest = max(earliest, block_time(flight, "arrival", self._ground.window_opens(slot)))
        return {"earliest_in_block": earliest}

    def _off_block(self, stay: Stay) -> dict[str, Any]:
        turn, deadline = self._departures[stay.visit.id], self._request.deadline
        if turn.off_block <= deadline:
            return {"earliest_off_block": turn.off_block, "latest_off_block": turn.off_block}
        earliest, latest = deadline + 1, None
        if (flight := stay.departure) and (slot := self._fixed_slot(flight, "departure")) is not None:
            earliest = max(earliest, block_time(flight, "departure", self._ground.window_opens(slot)))
        if self._feasible is not None:
            feasible = max(earliest, self._feasible[stay.visit.id].off_block)
            latest = min(
                (t for t in self._last_off_blocks(stay) if feasible <= t <= LONGEST_SPAN), default=None
            )
        return {"earliest_off_block": earliest, "latest_off_block": latest}

    def _last_off_blocks(self, stay: Stay) -> Iterator[int]:
        """For the sake of the departure itself, and of the arrival that brings its aircraft back."""
        if stay.departure and (last := self._last_block_time(stay.departure, "departure")) is not None:
            yield last
        later = self._schedule.stays.get(self._schedule.next_stay.get(stay.visit.id, ""))
        if later and later.arrival and (last := self._last_block_time(later.arrival, "arrival")) is not None:
            yield last - later.visit.away_minutes

    def _last_block_time(self, flight: Flight, direction: Direction) -> int | None:
        """Any later, and the flight would miss its fixed slot, or need a slot that it has not got."""
        slot = self._fixed_slot(flight, direction)
        if (flight.id, direction) not in self._held and flight.id in self._request.limits:
            slot = flight.planned(direction) + self._request.limits[flight.id]
        return None if slot is None else block_time(flight, direction, self._ground.window_closes(slot))

    def _fixed_slot(self, flight: Flight, direction: Direction) -> int | None:
        held = self._held.get((flight.id, direction))
        return held.runway_time if held and held.pool is None else None
