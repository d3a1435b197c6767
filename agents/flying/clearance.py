"""When a flight may use the runway, as far as its airline has been told."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ...exchange.slots import (
    EN_ROUTE,
    FOLLOWING_TOLERANCE,
    Assignment,
    Movement,
    MovementKey,
    Slot,
    slot_delay,
)
from ...models import Flight
from ...models.base import Direction, MovementDirection
from ..airline.schedule import AirlineSchedule
from ..messages import Restriction, RestrictionsDeclared


class RunwayWindow(NamedTuple):
    """The minutes in which a flight may use the runway, and the `target` that its airline aims at."""

    opens: int
    target: int
    closes: int

    def is_missed(self, earliest: int) -> bool:
        return max(earliest, self.target) > self.closes


class Clearance:
    """A flight has one delay, the greatest among its slots. Its windows lie around its times so delayed."""

    def __init__(self, schedule: AirlineSchedule) -> None:
        self._ground, self._planning_ground = schedule.ground, schedule.planning_ground
        flights, stays = schedule.flights, schedule.stays
        self._legs: dict[MovementKey, tuple[Flight, str]] = {
            leg: (flights[leg[0]], stays[name].visit.airport) for leg, name in schedule.stay_of.items()
        }
        self._slots: dict[str, Assignment] = {}
        self._committed: dict[str, int] = {}
        self._exempt: frozenset[str] = frozenset()
        self._at_airport: dict[tuple[str, MovementDirection], list[Restriction]] = {}
        self._on_leg: dict[MovementKey, list[tuple[Restriction, int]]] = {}

    def hold(self, assignment: Iterable[tuple[Movement, Slot]]) -> None:
        """Give these flights these slots, in place of all that they held."""
        slots: defaultdict[str, Assignment] = defaultdict(dict)
        for movement, slot in assignment:
            slots[movement.flight][movement] = slot
        self._slots |= slots

    def keep_only(self, flights: Iterable[str]) -> None:
        """Forget every other flight's slots."""
        self._slots = {flight: self._slots[flight] for flight in flights if flight in self._slots}

    def replace(self, leg: MovementKey, assignment: Iterable[tuple[Movement, Slot]]) -> None:
        """Take the slots that a flight is given on the day. They may be none."""
        flight, direction = leg
        self._slots[flight] = dict(assignment)
        if direction == "departure":
            self._committed.pop(flight, None)

    def commit(self, flight: str, take_off: int) -> None:
        """It is too late to hold this flight on the ground, so it bears any en-route delay in the air."""
        if any(movement.direction == EN_ROUTE for movement in self._slots.get(flight, ())):
            self._committed[flight] = take_off

    def declare(self, message: RestrictionsDeclared) -> None:
        self._exempt = frozenset(message.exempt)
        self._at_airport, self._on_leg = {}, {}
        for restriction in message.restrictions:
            if restriction.flights is None:
                place = restriction.airport, restriction.direction
                self._at_airport.setdefault(place, []).append(restriction)
            for flight, planned in restriction.flights or ():
                direction = restriction.direction
                if direction == EN_ROUTE:
                    direction = "departure" if (flight, "departure") in self._legs else "arrival"
                if (flight, direction) in self._legs:
                    self._on_leg.setdefault((flight, direction), []).append((restriction, planned))

    def slots(self, leg: MovementKey) -> list[Slot]:
        """The slots that a landing or take-off uses: its own, and the en-route ones that it carries."""
        flight, direction = leg
        kinds = (direction, EN_ROUTE) if direction == self.carrying_leg(flight) else (direction,)
        return sorted(slot for m, slot in self._slots.get(flight, {}).items() if m.direction in kinds)

    def carrying_leg(self, flight: str) -> Direction:
        """Where a flight's en-route delay shows: at take-off, unless that is not modelled or is past."""
        in_the_air = flight in self._committed and (flight, "arrival") in self._legs
        return "departure" if (flight, "departure") in self._legs and not in_the_air else "arrival"

    def window(self, leg: MovementKey) -> RunwayWindow | None:
        """None if no slot binds this landing or take-off."""
        name, direction = leg
        slots = self._slots.get(name)
        if not slots or not self._binds(slots, leg):
            return None
        planned = self._legs[leg][0].planned(direction)
        due = planned + max(slot_delay(*item) for item in slots.items())
        own = [slot.time for movement, slot in slots.items() if movement.direction == direction]
        opens, target = self._ground.window_opens(due), self._planning_ground.window_opens(due)
        if direction == "departure" and name in self._committed:
            target = min(target, max([self._committed[name], *map(self._planning_ground.window_opens, own)]))
            opens = min(opens, target)
        # A slot that lags too far behind the flight's delay cannot be used, so the window is then empty.
        last_due = min([due, *(time + FOLLOWING_TOLERANCE for time in own)])
        return RunwayWindow(opens, target, self._ground.window_closes(last_due))

    def entry_time(self, movement: Movement, delay: int) -> int:
        """When a flight so delayed enters a volume. If it is early for its slot, it loses time on the way."""
        slot = self._slots.get(movement.flight, {}).get(movement)
        entry = movement.planned + delay
        return entry if slot is None else max(entry, self._ground.window_opens(slot.time))

    def needs_new_slot(self, leg: MovementKey, earliest: int) -> bool:
        """Whether a flight that can be at the runway from `earliest` misses its slot, or lacks one."""
        name, direction = leg
        if name in self._exempt:
            return False
        time = earliest
        if window := self.window(leg):
            if window.is_missed(earliest):
                return True
            time = max(earliest, window.opens)
        flight, airport = self._legs[leg]
        for restriction in self._at_airport.get((airport, direction), ()):
            if self._lacks_slot(name, restriction, time):
                return True
        for restriction, planned in self._on_leg.get(leg, ()):
            if self._lacks_slot(name, restriction, planned + time - flight.planned(direction)):
                return True
        return False

    def _lacks_slot(self, flight: str, restriction: Restriction, time: int) -> bool:
        """Whether a flight that meets a regulation at this time needs a slot in it, and has none."""
        return restriction.start <= time <= restriction.end and not any(
            (movement.regulation, movement.direction) == (restriction.regulation, restriction.direction)
            for movement in self._slots.get(flight, ())
        )

    def _binds(self, slots: Assignment, leg: MovementKey) -> bool:
        """A flight with arrival slots alone leaves as usual, and one with none lands as it comes."""
        name, direction = leg
        if direction == "departure":
            return any(movement.direction != "arrival" for movement in slots)
        return self.carrying_leg(name) == "arrival" or any(m.direction == "arrival" for m in slots)
