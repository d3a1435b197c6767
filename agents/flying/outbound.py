"""The outbound half of a stay: pushing back, taxiing out and taking off."""

from collections.abc import Callable

from ...models import Flight
from .. import messages
from ..airline.schedule import Stay
from ..world import airport_address
from .clearance import RunwayWindow
from .lateness import Cause
from .operations import Operations
from .progress import Stage, StayProgress


class Outbound:
    """`on_freed` is called whenever a stand or a quick-turnaround unit comes free."""

    def __init__(self, operations: Operations, on_freed: Callable[[], None]) -> None:
        self._ops, self._on_freed = operations, on_freed

    def watch_departure_slot(self, name: str) -> None:
        flight = self._ops.schedule.stays[name].departure
        if flight and (window := self._window(flight)):
            self._ops.world.at(window.target - flight.taxi_out, self._check_aircraft_is_in, name, window)

    def _check_aircraft_is_in(self, name: str, window: RunwayWindow) -> None:
        """If it is too late for its departure slot, give that up while another flight can still use it."""
        ops = self._ops
        stay, progress = ops.schedule.stays.get(name), ops.progress[name]
        if not (stay and (flight := stay.departure)) or progress.stage >= Stage.ON_STAND:
            return
        if self._window(flight) == window:
            ready = max(ops.world.now, progress.can_land) + ops.planned_ground_time(stay)
            ops.is_cleared(stay, "departure", ready + flight.taxi_out, flight.taxi_out)

    def push_back(self, stay: Stay, progress: StayProgress) -> None:
        ops = self._ops
        name, now, flight = stay.visit.id, ops.world.now, stay.departure
        # An aircraft that a new plan may still swap must be there for as long as the planner believes.
        needed_until = min(ops.timetable[name].off_block, ops.swaps_until + 1) if stay.visit.fleet else now
        if flight is None:
            if ops.wait(stay, progress, max(progress.ready, needed_until)):
                return
        elif self._holds(stay, progress, flight, needed_until):
            return
        # Behind this minute's other events, so that the log shows the last process and transfer first.
        progress.stage = Stage.TAXIING_OUT
        progress.off_block = now
        missed = ops.connections.close(name, now)
        ops.world.at(now, self._leave_stand, stay, progress, missed)

    def _holds(self, stay: Stay, progress: StayProgress, flight: Flight, needed_until: int) -> bool:
        """Whether a departure must still wait: for its time, a new slot, its processes or a connection."""
        ops = self._ops
        name, now, window = stay.visit.id, ops.world.now, self._window(flight)
        earliest = max(progress.ready, flight.off_block, needed_until, now)
        if ops.wait(stay, progress, window.target - flight.taxi_out if window else flight.off_block):
            if window and (boarded := ops.connections.all_aboard(name, now)) is not None:
                runway = max(earliest, boarded) + flight.taxi_out
                ops.report_ready(flight, "departure", runway, flight.taxi_out)
            return True
        if not ops.is_cleared(stay, "departure", earliest + flight.taxi_out, flight.taxi_out):
            return True
        if ops.wait(stay, progress, earliest):
            return True
        last_off_block = window.closes - flight.taxi_out if window else None
        if ops.wait(stay, progress, ops.connections.hold_until(name, now, last_off_block)):
            progress.held_for_connection = True
            return True
        self._note_wait_on_stand(stay, progress, flight)
        return False

    def _window(self, flight: Flight) -> RunwayWindow | None:
        return self._ops.clearance.window((flight.id, "departure"))

    def _note_wait_on_stand(self, stay: Stay, progress: StayProgress, flight: Flight) -> None:
        """Lay the time since the aircraft was ready to its slot, and what is left to its connections."""
        ops = self._ops
        planned, lateness = ops.timetable[stay.visit.id].off_block, progress.outbound
        if window := self._window(flight):
            lateness.note_slot_wait(max(window.target - flight.taxi_out, progress.ready) - planned)
        cause = Cause.CONNECTION if progress.held_for_connection else lateness.slot_cause
        lateness.note(cause, ops.world.now - planned)

    def _leave_stand(self, stay: Stay, progress: StayProgress, missed: list[int]) -> None:
        ops = self._ops
        now, airport = ops.world.now, stay.visit.airport
        for key in missed:
            ops.record("missed_connection", stay, "departure", ops.schedule.links[key].transfer.arrival)
        ops.record("off_block", stay, "departure", progress.stand)
        if stay.visit.planned_stand is None:
            ops.airline.send(airport_address(airport), messages.StandVacated(progress.stand))
        else:
            ops.world.at(ops.apron.vacate(progress.stand, now), self._on_freed)
        if progress.quick:
            ops.world.at(ops.apron.release_unit(airport, now), self._on_freed)
        if flight := stay.departure:
            progress.at_runway = now + ops.disturbances.taxi(flight.id, "departure", flight.taxi_out)
            ops.world.at(progress.at_runway, self._reach_runway, stay)
            # A long taxi shows early enough for another flight to use the slot.
            ops.is_cleared(stay, "departure", progress.at_runway, notice=0)
        else:
            self._depart(stay, progress)

    def _reach_runway(self, stay: Stay) -> None:
        self._ops.record("at_runway", stay, "departure", "")
        self._ops.enter(stay.visit.id, Stage.AT_RUNWAY)

    def take_off(self, stay: Stay, progress: StayProgress) -> None:
        ops = self._ops
        assert stay.departure is not None
        if not ops.is_cleared(stay, "departure", ops.world.now, notice=0):
            return
        if (window := self._window(stay.departure)) and ops.wait(stay, progress, window.opens):
            return
        progress.take_off = ops.world.now
        planned = ops.timetable[stay.visit.id].off_block + stay.departure.taxi_out
        progress.outbound.note(Cause.TAXI_TIME, progress.at_runway - planned)
        progress.outbound.note_slot_wait(progress.take_off - planned)
        ops.record_slots("take_off", stay, "departure")
        self._depart(stay, progress)

    def _depart(self, stay: Stay, progress: StayProgress) -> None:
        """Delay runs on to the aircraft's next stay."""
        ops = self._ops
        progress.stage = Stage.GONE
        if following := ops.schedule.next_stay.get(stay.visit.id):
            left = ops.world.now - (stay.departure.taxi_out if stay.departure else 0)
            ops.progress[following].back = left + ops.schedule.stays[following].visit.away_minutes
            ops.advance(following)
