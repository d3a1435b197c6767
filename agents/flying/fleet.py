"""An airline's aircraft, each moving through landing, stand, turnaround and take-off as events allow."""

from ...exchange.slots import EN_ROUTE, Movement
from ...models.base import DIRECTIONS
from .. import messages
from ..airline.schedule import AirlineSchedule, Timetable, TurnaroundTimes
from ..world import Actor
from .inbound import Inbound
from .operations import Conditions, Operations
from .outbound import Outbound
from .progress import Stage


class Fleet:
    """Follows the plan in force where it can: its stands, quick turnarounds and kept connections."""

    def __init__(self, airline: Actor, schedule: AirlineSchedule, conditions: Conditions) -> None:
        self._ops = ops = Operations(airline, schedule, conditions)
        self.progress, self.clearance, self.connections = ops.progress, ops.clearance, ops.connections
        self._inbound = Inbound(ops)
        self._outbound = Outbound(ops, self._inbound.advance_waiting)
        ops.steps = {
            Stage.AWAY: self._inbound.set_off,
            Stage.INBOUND: self._inbound.land,
            Stage.AWAITING_STAND: self._inbound.find_stand,
            Stage.ON_STAND: self._outbound.push_back,
            Stage.AT_RUNWAY: self._outbound.take_off,
        }
        self.follow(schedule, schedule.timetable())

    def follow(self, schedule: AirlineSchedule, timetable: Timetable) -> None:
        """Put a plan in force."""
        self._stay_of = schedule.stay_of
        self._ops.follow(schedule, timetable)
        for name in schedule.stays:
            self._outbound.watch_departure_slot(name)

    def flown(self) -> Timetable:
        """The times that are charged. A departure's off-block is its take-off less the planned taxi time."""
        timetable = {}
        for name, stay in self._ops.schedule.stays.items():
            done = self.progress[name]
            off_block = done.off_block
            if stay.departure and done.take_off is not None:
                off_block = max(done.take_off - stay.departure.taxi_out, stay.departure.off_block)
            timetable[name] = TurnaroundTimes(done.stand, done.in_block, off_block, done.quick)
        return timetable

    def unfinished(self) -> list[str]:
        return [name for name in self._ops.schedule.stays if self.progress[name].stage != Stage.GONE]

    def take_fixed_slots(self, message: messages.SlotsRationed) -> None:
        self.clearance.keep_only(movement.flight for movement, _ in message.assignment)
        self.clearance.hold(message.fixed)
        for flight in dict.fromkeys(movement.flight for movement, _ in message.fixed):
            if name := self._stay_of.get((flight, "departure")):
                departure = self._ops.schedule.stays[name].departure
                off_block = self._ops.timetable[name].off_block
                if departure and off_block <= message.deadline:
                    self.clearance.commit(flight, off_block + departure.taxi_out)

    def take_new_slot(self, message: messages.NewSlotGranted) -> None:
        """New slots may move both ends of a flight."""
        ops, leg = self._ops, (message.flight, message.direction)
        self.clearance.replace(leg, message.assignment)
        ops.record_slots("new_slot", ops.schedule.stays[self._stay_of[leg]], message.direction)
        ops.awaiting_reply.discard(self._stay_of[leg])
        for direction in DIRECTIONS:
            if name := self._stay_of.get((message.flight, direction)):
                ops.world.at(ops.world.now, ops.advance, name)
                self._outbound.watch_departure_slot(name)

    def flown_time(self, movement: Movement) -> int:
        """When a movement took place. A flight enters a volume as late as it is on the leg that shows it."""
        direction = movement.direction
        if direction == EN_ROUTE:
            direction = self.clearance.carrying_leg(movement.flight)
        name = self._stay_of[movement.flight, direction]
        flight, done = self._ops.schedule.stays[name].flight(direction), self.progress[name]
        time = done.landing if direction == "arrival" else done.take_off
        assert flight is not None and time is not None
        if movement.direction != EN_ROUTE:
            return time
        return self.clearance.entry_time(movement, time - flight.planned(direction))

    def take_common_stand(self, name: str, stand: str) -> None:
        self._inbound.take_common_stand(name, stand)
