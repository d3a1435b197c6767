"""The inbound half of a stay: setting off, landing, finding a stand and starting the turnaround."""

from .. import messages
from ..airline.schedule import Stay
from ..world import airport_address
from .lateness import Cause
from .operations import Operations
from .progress import Stage, StayProgress


class Inbound:
    def __init__(self, operations: Operations) -> None:
        self._ops = operations
        self._awaiting_stand: dict[str, None] = {}

    def set_off(self, stay: Stay, progress: StayProgress) -> None:
        """Once the aircraft is due to leave for this airport, it is known when it can land."""
        ops = self._ops
        flight, turn = stay.arrival, ops.timetable[stay.visit.id]
        if stay.follows and progress.back is None:
            return
        if flight is None:
            progress.at_stand = turn.in_block if progress.back is None else max(turn.in_block, progress.back)
            if not ops.wait(stay, progress, progress.at_stand):
                progress.inbound.note(Cause.KNOCK_ON, ops.world.now - turn.in_block)
                ops.enter(stay.visit.id, Stage.AWAITING_STAND)
            return
        window = ops.clearance.window((flight.id, "arrival"))
        leaves = flight.off_block + (window.target - flight.landing if window else 0)
        if ops.wait(stay, progress, min(leaves, flight.off_block)):
            return
        from_outside = ops.schedule.arrives_from_outside(stay)
        by_itself = flight.landing + (ops.disturbances.inbound_delay(flight.id) if from_outside else 0)
        progress.can_land = (
            by_itself if progress.back is None else max(by_itself, progress.back - flight.taxi_in)
        )
        notice = flight.landing - flight.off_block if from_outside else 0
        ops.report_ready(flight, "arrival", progress.can_land, notice)
        if ops.wait(stay, progress, leaves):
            return
        progress.inbound.note(Cause.INBOUND_DELAY, by_itself + flight.taxi_in - turn.in_block)
        progress.inbound.note(Cause.KNOCK_ON, progress.can_land + flight.taxi_in - turn.in_block)
        progress.can_land = max(progress.can_land, ops.world.now + notice)
        ops.enter(stay.visit.id, Stage.INBOUND)

    def land(self, stay: Stay, progress: StayProgress) -> None:
        ops = self._ops
        assert stay.arrival is not None
        flight, now = stay.arrival, ops.world.now
        time = max(progress.can_land, now)
        if not ops.is_cleared(stay, "arrival", time, notice=0):
            return
        if window := ops.clearance.window((flight.id, "arrival")):
            time = max(time, window.target)
        if ops.wait(stay, progress, time):
            ops.report_ready(flight, "arrival", time, notice=0)
            return
        progress.landing, progress.stage = now, Stage.TAXIING_IN
        progress.at_stand = now + ops.disturbances.taxi(flight.id, "arrival", flight.taxi_in)
        planned = ops.timetable[stay.visit.id].in_block
        progress.inbound.note_slot_wait(now + flight.taxi_in - planned)
        progress.inbound.note(Cause.TAXI_TIME, progress.at_stand - planned)
        ops.record_slots("landing", stay, "arrival")
        ops.world.at(progress.at_stand, ops.enter, stay.visit.id, Stage.AWAITING_STAND)

    def find_stand(self, stay: Stay, progress: StayProgress) -> None:
        ops = self._ops
        name, now, airport = stay.visit.id, ops.world.now, stay.visit.airport
        turn = ops.timetable[name]
        if ops.wait(stay, progress, turn.in_block):
            return
        self._awaiting_stand[name] = None
        stand = turn.stand
        taken = stand is not None and not ops.apron.is_free(stand, now)
        no_unit = turn.quick and not ops.apron.has_unit(airport, now)
        # What the plan frees in this very minute may not have been freed yet.
        if (taken or no_unit) and ops.wait(stay, progress, turn.in_block + 1):
            return
        if taken:
            expected = {n: t for n, t in ops.timetable.items() if ops.progress[n].stage < Stage.ON_STAND}
            until = max(turn.off_block, now + ops.schedule.ground.ground_time(stay.visit.processes))
            if (stand := ops.apron.other_stand(stay.visit.allowed_stands, now, until, expected)) is None:
                return
        del self._awaiting_stand[name]
        if turn.quick and not no_unit:
            progress.quick = True
            ops.apron.take_unit(airport)
        if stand is None:
            ops.awaiting_reply.add(name)
            ops.airline.send(airport_address(airport), messages.StandWanted(name))
        else:
            ops.apron.occupy(stand)
            self._go_in_block(stay, progress, stand)

    def take_common_stand(self, name: str, stand: str) -> None:
        ops = self._ops
        ops.awaiting_reply.remove(name)
        self._go_in_block(ops.schedule.stays[name], ops.progress[name], stand)

    def advance_waiting(self) -> None:
        ops = self._ops
        ops.advance_all(sorted(self._awaiting_stand, key=lambda name: ops.timetable[name].in_block))

    def _go_in_block(self, stay: Stay, progress: StayProgress, stand: str) -> None:
        ops = self._ops
        name, now, ground = stay.visit.id, ops.world.now, ops.schedule.ground
        turn = ops.timetable[name]
        progress.stand, progress.in_block, progress.stage = stand, now, Stage.ON_STAND
        progress.inbound.note(Cause.STAND_OCCUPIED, now - turn.in_block)
        ops.record("in_block", stay, "arrival", stand)
        if progress.quick:
            ops.record("quick_turnaround", stay, "departure", "")
        planned = ground.durations(stay.visit.processes, stand in ops.schedule.remote_stands, progress.quick)
        ends = ground.ends(ops.disturbances.processes(name, planned))
        progress.ready = now + ends.last
        progress.outbound.note(Cause.KNOCK_ON, now + ops.planned_ground_time(stay) - turn.off_block)
        progress.outbound.note(Cause.GROUND_PROCESSES, progress.ready - turn.off_block)
        if ops.log is not None:
            for process in planned:
                ops.world.at(now + ends.each[process], ops.record, "process_done", stay, "departure", process)
            for key, done in ops.connections.under_way(name):
                ops.world.at(done, self._finish_transfer, key)
        ops.world.at(now, ops.advance_all, [name, *ops.connections.targets(name)])

    def _finish_transfer(self, key: int) -> None:
        ops = self._ops
        link = ops.schedule.links.get(key)
        if link and key not in ops.connections.missed:
            ops.record("transfer", ops.schedule.stays[link.target], "departure", link.transfer.arrival)
