"""What an airline tells the network manager before it plans: which of its flights cannot make their slots."""

from collections import Counter, defaultdict
from collections.abc import Collection

from ....models.base import Direction
from ...messages import EarliestTimes, EarliestTimesWanted
from ..schedule import AirlineSchedule, Stay, Timetable, block_time
from .holdings import Holdings

# After a queue of more minutes than this, no spare slots would be left for the rest of an aircraft's day.
_LONGEST_QUEUE = 720


def earliest_timetable(
    schedule: AirlineSchedule, held: Holdings, current: Timetable, deadline: int
) -> Timetable:
    """The plan in force, as early as the slots and each rotation allow. Nobody waits for a stand."""
    ground = schedule.planning_ground

    def floor(stay: Stay, direction: Direction) -> int:
        flight = stay.flight(direction)
        if flight is None:
            return deadline + 1
        slot, time = held.get((flight.id, direction)), flight.planned(direction)
        if slot:
            time = max(time, ground.window_opens(slot.runway_time))
        return max(deadline + 1, block_time(flight, direction, time))

    timetable: Timetable = {}
    for name, turn in sorted(current.items(), key=lambda item: item[1].in_block):
        stay, in_block, off_block = schedule.stays[name], turn.in_block, turn.off_block
        if in_block > deadline:
            in_block = max(floor(stay, "arrival"), stay.scheduled.in_block)
            if stay.follows in timetable:
                in_block = max(in_block, timetable[stay.follows].off_block + stay.visit.away_minutes)
        if off_block > deadline:
            ready = in_block + ground.ground_time(
                stay.visit.processes, turn.stand in schedule.remote_stands, turn.quick
            )
            off_block = max(floor(stay, "departure"), ready)
        timetable[name] = turn._replace(in_block=in_block, off_block=off_block)
    return timetable


def left_to_spares(schedule: AirlineSchedule, question: EarliestTimesWanted) -> set[str]:
    """The flights that take a spare slot if they miss their departure's, as the paper has it.

    A fixed flight cannot, nor one that must stay out of a regulation, nor those before them in a rotation.
    Where other regulations bind a slot, none can: that slot has no spare, and a flight that waits for one
    might hold it up through a crew or a stand.
    """
    slots, limits = Counter(movement.flight for movement, _ in question.slots), dict(question.limits)
    if any(count > 1 or flight in limits for flight, count in slots.items()):
        return set()
    bound, first = {*question.fixed, *limits}, min(movement.planned for movement, _ in question.slots)
    if any(slot.time > first + _LONGEST_QUEUE for _, slot in question.slots):
        returning = (stay for stay in schedule.stays.values() if stay.follows)
        bound.update(flight.id for stay in returning for _, flight in stay.legs() if flight.id in slots)
    return schedule.flights.keys() - _with_earlier_legs(schedule, bound)


def may_have_misses(schedule: AirlineSchedule, held: Holdings, unreported: Collection[str]) -> bool:
    """Whether the airline holds any slot whose miss it would have to report."""
    return any(
        schedule.stays[schedule.stay_of[flight, leg]].follows
        if leg == "arrival"
        else flight not in unreported
        for flight, leg in held
    )


def _with_earlier_legs(schedule: AirlineSchedule, flights: Collection[str]) -> set[str]:
    found: set[str] = set()
    needed: set[str | None] = set()
    for name, stay in sorted(schedule.stays.items(), key=lambda item: -item[1].scheduled.off_block):
        is_needed = name in needed
        for _, flight in reversed(stay.legs()):
            if is_needed := is_needed or flight.id in flights:
                found.add(flight.id)
        if is_needed:
            needed.add(stay.follows)
    return found


def report(
    schedule: AirlineSchedule,
    held: Holdings,
    timetable: Timetable,
    deadline: int,
    unreported: Collection[str],
    may_move_up: bool = True,
    tolerance: int = 0,
) -> EarliestTimes:
    """Read off a timetable.

    Left out are misses of `tolerance` minutes or less, and those of the `unreported` flights' departures.
    """
    with_slots = {flight for flight, _ in held}
    ready_at = _ready_times(schedule, timetable)
    missed, earliest = [], []
    for name, stay in schedule.stays.items():
        turn = timetable[name]
        for direction, flight in stay.legs():
            if direction == "departure" and turn.off_block > deadline:
                time = turn.off_block + flight.taxi_out
                floor = max(ready_at[name], deadline + 1) + flight.taxi_out
                if not may_move_up:
                    floor = max(floor, schedule.planning_ground.latest_slot(time))
            elif direction == "arrival" and turn.in_block > deadline and stay.follows:
                time = floor = timetable[stay.follows].off_block + stay.visit.away_minutes - flight.taxi_in
            else:
                continue
            if slot := held.get((flight.id, direction)):
                is_late = time - tolerance > schedule.planning_ground.window_closes(slot.runway_time)
                is_reported = direction == "arrival" or flight.id not in unreported
            else:
                is_late, is_reported = (
                    time - tolerance > flight.planned(direction),
                    flight.id not in with_slots,
                )
            if is_late and is_reported:
                missed.append((flight.id, direction, time))
            elif floor > flight.planned(direction):
                earliest.append((flight.id, direction, floor))
    return EarliestTimes(tuple(missed), tuple(earliest))


def _ready_times(schedule: AirlineSchedule, timetable: Timetable) -> dict[str, int]:
    """When each aircraft could leave with no haste, and with all the connections that the timetable keeps."""
    ready: defaultdict[str, list[int]] = defaultdict(list)
    for key in schedule.links.keys() - schedule.missed(timetable):
        link = schedule.links[key]
        source, target = timetable[link.source], timetable[link.target]
        ready[link.target].append(
            source.in_block + schedule.transfer_minutes(link, source.stand, target.stand)
        )
    return {
        name: max(
            [turn.in_block + schedule.ground.ground_time(schedule.stays[name].visit.processes), *ready[name]]
        )
        for name, turn in timetable.items()
    }
