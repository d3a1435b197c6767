"""Writing an airline's slots and schedule as a recovery problem."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeVar

from ....exchange.slots import Slot
from ....models import Connection, Flight, RecoveryProblem, Turnaround
from ....models.aircraft_swaps import AircraftSwaps
from ....models.base import Direction, cents
from ....models.delay_cost import with_wait
from ....models.problem import PoolKey, Reserves, SpareSlots
from ..hedging.expected_curves import ExpectedCurve
from ..position import PlanningRequest
from ..schedule import AirlineSchedule, Stay, Timetable, block_time
from .aircraft_swaps import swap_fields
from .beliefs import Beliefs
from .holdings import holdings
from .time_limits import TimeLimits

_Part = TypeVar("_Part", Turnaround, Connection)

# The price put on missing a slot that ought to be kept. A hard limit might leave the problem no solution.
_PENALTY_EUROS = 50_000


class ProblemWriter:
    """`schedule` pairs flights as scheduled. `current` and `feasible` are as for `TimeLimits`."""

    def __init__(
        self,
        schedule: AirlineSchedule,
        request: PlanningRequest,
        beliefs: Beliefs,
        current: Timetable,
        feasible: Timetable | None,
    ) -> None:
        self._schedule, self._request, self._beliefs, self._current = schedule, request, beliefs, current
        self.held = holdings(schedule, request)
        self._limits = TimeLimits(schedule, request, self.held, current, feasible)
        self._scope = self._find_scope()

    def problem(self, spares: Mapping[PoolKey, Sequence[Slot]]) -> RecoveryProblem:
        schedule = self._schedule
        times: defaultdict[str, dict[str, list[int]]] = defaultdict(dict)
        for (direction, pool), slots in spares.items():
            times[pool][direction] = [slot.time for slot in slots]
        stations = schedule.stations.values()
        return RecoveryProblem(
            **dict(schedule.planning_ground),
            stands=tuple(stand for station in stations for stand in station.stands),
            transfer_minutes={k: v for station in stations for k, v in station.transfer_minutes.items()},
            minimum_connecting_time=0,
            pools={name: SpareSlots.model_validate(own) for name, own in times.items()},
            sites={
                s.airport: Reserves(quick_units=s.quick_units, standby_crews=s.standby_crews)
                for s in stations
            },
            turnarounds=tuple(
                self._turnaround(stay) for name, stay in schedule.stays.items() if name in self._scope
            ),
            connections=tuple(self._connections()),
            aircraft_swaps=schedule.aircraft_swaps or AircraftSwaps(),
        )

    def spares(self) -> dict[PoolKey, list[Slot]]:
        """The request's spare slots, in each pool that they could serve. So one slot may be in several."""
        offered = defaultdict(list)
        for pool, slot in self._request.spares:
            offered[pool].append(slot)
        linked = self._request.linked
        return {
            (direction, held.pool): offered[held.movement.pool]
            for (flight, direction), held in self.held.items()
            if held.pool is not None and flight not in linked and offered[held.movement.pool]
        }

    def fixed_cents(self) -> int:
        """What the problem leaves out: cancellations, and what flights are expected to cost with no delay."""
        schedule, beliefs = self._schedule, self._beliefs
        total = sum(
            cents(f.cancellation_cost * beliefs.factor(name)) for name, f in schedule.cancelled.items()
        )
        if beliefs.hedge:
            total += sum(self._curve(schedule.flights[name], leg).on_time for name, leg in schedule.stay_of)
        return total

    def _find_scope(self) -> set[str]:
        """The stays that a slot can affect, and those that they depend on."""
        schedule = self._schedule
        if self._beliefs.hedge or schedule.aircraft_swaps:
            # Every stay has its risks, and every aircraft might stand in for another.
            return set(schedule.stays)
        scope = set()
        for name, stay in sorted(schedule.stays.items(), key=lambda item: item[1].scheduled.in_block):
            shares_stands = bool(schedule.station(name).stands) and (
                stay.scheduled.off_block + schedule.ground.stand_buffer > self._request.deadline
            )
            regulated = any((flight.id, direction) in self.held for direction, flight in stay.legs())
            replanned = self._current[name] != stay.scheduled
            if regulated or shares_stands or replanned or stay.follows in scope:
                scope.add(name)
        while True:
            touched = {link.target for link in schedule.links.values() if link.source in scope}
            touched |= {name for name, stay in schedule.stays.items() if stay.follows in scope}
            if touched <= scope:
                break
            scope |= touched
        return scope | {link.source for link in schedule.links.values() if link.target in scope}

    def _connections(self) -> Iterator[Connection]:
        for key, link in self._schedule.links.items():
            if link.source in self._scope and link.target in self._scope:
                station, transfer = self._schedule.station(link.target), link.transfer
                walk = 0 if station.stands else station.minimum_connecting_time
                fields = {
                    "source": link.source,
                    "target": link.target,
                    "kind": transfer.kind,
                    "extra_minutes": transfer.extra_minutes + walk,
                    "cancel_cost": round(transfer.cancel_cost * self._beliefs.factor(transfer.arrival), 2),
                }
                yield self._write(key, Connection, fields)

    def _write(self, key: str | int, model: type[_Part], fields: dict[str, Any]) -> _Part:
        written = self._schedule.written
        if key not in written or written[key][0] != fields:
            written[key] = fields, model(**fields)
        return written[key][1]

    def _turnaround(self, stay: Stay) -> Turnaround:
        visit = stay.visit
        fields: dict[str, Any] = {
            "id": visit.id,
            "site": visit.airport,
            "processes": visit.processes,
            "planned_stand": visit.planned_stand,
            "allowed_stands": visit.allowed_stands,
            "sibt": stay.scheduled.in_block if visit.arrival else None,
            "sobt": stay.scheduled.off_block if stay.departure else None,
        }
        if stay.follows in self._scope:
            fields |= {"follows": stay.follows, "away_minutes": visit.away_minutes}
        for direction, flight in stay.legs():
            fields |= self._leg(flight, direction)
        if self._schedule.aircraft_swaps:
            fields |= swap_fields(stay, self._current[visit.id], self._request.deadline)
        fields |= self._limits.fields(stay)
        if (
            self._beliefs.slot_intervals
            and stay.departure
            and fields["earliest_off_block"] > self._request.deadline
        ):
            fields |= self._free_to_fall_back(stay.departure, fields)
        return self._write(visit.id, Turnaround, fields)

    def _leg(self, flight: Flight, direction: Direction) -> dict[str, Any]:
        held, closes, offset = self.held.get((flight.id, direction)), None, 0
        fields: dict[str, Any] = {f"{direction}_delay_cost": self._curve(flight, direction).levels}
        if held and held.pool is not None:
            fields |= {f"{direction}_slot": held.slot.time, f"{direction}_pool": held.pool}
            offset = held.offset
        elif held:
            closes = block_time(flight, direction, self._schedule.ground.window_closes(held.runway_time))
        regulation = held.slot.regulation if held else None
        fields[f"{direction}_risk"] = self._beliefs.risk(flight, direction, regulation, closes)
        # To the optimiser, a slot that lies elsewhere on the flight's way is at the end of a longer taxi.
        if direction == "arrival":
            return fields | {"taxi_in": flight.taxi_in - offset}
        return fields | {"taxi_out": flight.taxi_out + offset}

    def _curve(self, flight: Flight, direction: Direction) -> ExpectedCurve:
        held = self.held.get((flight.id, direction))
        return self._beliefs.curve(flight, direction, held.slot.regulation if held else None)

    def _free_to_fall_back(self, flight: Flight, fields: dict[str, Any]) -> dict[str, Any]:
        """The fields that let a departure be too late for a slot, and price that."""
        levels, held = fields["departure_delay_cost"], self.held.get((flight.id, "departure"))
        if (latest := fields["latest_off_block"]) is not None:
            levels = with_wait(levels, latest - flight.off_block, 0, step=_PENALTY_EUROS)
        elif held:
            closes = self._schedule.planning_ground.window_closes(held.runway_time)
            limit = closes - flight.planned("departure")
            levels = with_wait(levels, limit, round(self._beliefs.slot_intervals[held.slot.regulation] / 2))
        return {"departure_delay_cost": levels, "latest_off_block": None}
