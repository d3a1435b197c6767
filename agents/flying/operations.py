"""What the inbound and the outbound half of a stay share: the plan in force, the clock and the log."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ...exchange.slots import MovementKey
from ...models import Flight
from ...models.base import Direction
from .. import messages
from ..airline.schedule import AirlineSchedule, Stay, Timetable
from ..world import NETWORK_MANAGER, Actor
from .apron import Apron
from .clearance import Clearance
from .connections import ConnectionTracker
from .disturbances import Disturbances
from .progress import Event, Stage, StayProgress


class Conditions(NamedTuple):
    """What the day is like for every fleet. A new plan may swap aircraft until `swaps_until`.

    With no `log`, the day is the same, but nobody writes down what happens.
    """

    disturbances: Disturbances
    log: list[Event] | None
    swaps_until: int


class Operations:
    """One airline's stays as state machines. `steps` holds what moves a stay on from each stage.

    `advance` may be called for any stay at any time. It does what is due, and sets its own next alarm.
    """

    def __init__(self, airline: Actor, schedule: AirlineSchedule, conditions: Conditions) -> None:
        self.airline, self.world = airline, airline.world
        self.disturbances, self.log, self.swaps_until = conditions
        self.progress = {name: StayProgress() for name in schedule.stays}
        self.clearance = Clearance(schedule)
        self.connections = ConnectionTracker(self.progress)
        self.apron = Apron(schedule)
        self.awaiting_reply: set[str] = set()
        self.steps: dict[Stage, Callable[[Stay, StayProgress], None]] = {}

    def follow(self, schedule: AirlineSchedule, timetable: Timetable) -> None:
        """Put a plan in force."""
        self.schedule, self.timetable = schedule, timetable
        self._reported: set[MovementKey] = set()
        self.connections.follow(schedule, timetable)
        self.world.at(self.world.now, self.advance_all, list(schedule.stays))

    def advance(self, name: str) -> None:
        progress = self.progress[name]
        step = self.steps.get(progress.stage)
        if step and name not in self.awaiting_reply and (stay := self.schedule.stays.get(name)):
            step(stay, progress)

    def advance_all(self, names: Iterable[str]) -> None:
        for name in names:
            self.advance(name)

    def enter(self, name: str, stage: Stage) -> None:
        self.progress[name].stage = stage
        self.advance(name)

    def wait(self, stay: Stay, progress: StayProgress, until: int) -> bool:
        """Whether `until` is still to come. If so, the stay is advanced then."""
        if until <= self.world.now:
            return False
        if progress.wake_at != until:
            progress.wake_at = until
            self.world.at(until, self.advance, stay.visit.id)
        return True

    def is_cleared(self, stay: Stay, direction: Direction, earliest: int, notice: int) -> bool:
        """Whether a flight's slots let it use the runway from `earliest`. If not, ask for others."""
        flight = stay.flight(direction)
        assert flight is not None
        leg = flight.id, direction
        if not self.clearance.needs_new_slot(leg, earliest):
            return True
        window = self.clearance.window(leg)
        missed = window is not None and window.is_missed(earliest)
        self.progress[stay.visit.id].lateness(direction).note_slot_request(missed)
        self.awaiting_reply.add(stay.visit.id)
        self.record_slots("slot_missed", stay, direction)
        self.airline.send(NETWORK_MANAGER, messages.NewSlotWanted(flight.id, direction, earliest, notice))
        return False

    def report_ready(self, flight: Flight, direction: Direction, earliest: int, notice: int) -> None:
        """Tell the network manager, once, how early a flight could use a slot."""
        leg = flight.id, direction
        if leg not in self._reported and self.clearance.window(leg):
            self._reported.add(leg)
            self.airline.send(NETWORK_MANAGER, messages.FlightReady(flight.id, direction, earliest, notice))

    def planned_ground_time(self, stay: Stay) -> int:
        turn = self.timetable[stay.visit.id]
        return self.schedule.ground.ground_time(
            stay.visit.processes, turn.stand in self.schedule.remote_stands, turn.quick
        )

    def record_slots(self, event: str, stay: Stay, direction: Direction) -> None:
        """Record an event with the slots that its flight holds."""
        if self.log is not None and (flight := stay.flight(direction)):
            slots = self.clearance.slots((flight.id, direction))
            self.record(event, stay, direction, " ".join(f"{s.regulation}/{s.id}/{s.time}" for s in slots))

    def record(self, event: str, stay: Stay, direction: Direction, detail: str) -> None:
        if self.log is None:
            return
        flight, visit = stay.flight(direction), stay.visit
        name = flight.id if flight else ""
        self.log.append(Event(self.world.now, event, visit.airline, visit.airport, visit.id, name, detail))
