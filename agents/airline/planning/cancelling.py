"""Which flights an airline might cancel."""

from collections import defaultdict
from collections.abc import Collection

from ....models.base import cents
from ..position import PlanningRequest
from ..schedule import AirlineSchedule, Timetable


def worth_cancelling(schedule: AirlineSchedule, timetable: Timetable, flights: Collection[str]) -> list[str]:
    """Those of `flights` whose aircraft incurs at least half of what cancelling costs, the dearest first."""
    incurred: defaultdict[str, int] = defaultdict(int)
    for charge in schedule.planned_charges(timetable):
        if charge.kind == "missed connection":
            incurred[schedule.links[int(charge.item)].source] += charge.cents
        else:
            incurred[charge.item] += charge.cents
    for stay in sorted(schedule.stays.values(), key=lambda stay: -stay.scheduled.in_block):
        if stay.follows:
            incurred[stay.follows] += incurred[stay.visit.id]
    excess = {
        flight.id: 2 * incurred[name] - cents(flight.cancellation_cost)
        for name, stay in schedule.stays.items()
        for _, flight in stay.legs()
        if flight.id in flights
    }
    return sorted((flight for flight in excess if excess[flight] > 0), key=lambda flight: -excess[flight])


def is_too_late(
    before: AirlineSchedule, after: AirlineSchedule, current: Timetable, request: PlanningRequest
) -> bool:
    """Whether `after` cancels a flight that is fixed, gone or swapped, or a stay that has begun."""
    still_open = {movement.flight for movement in request.assignment}
    fixed = {movement.flight for movement in request.fixed}
    fixed |= {
        flight.id for name, turn in current.items() if turn.flies for _, flight in before.stays[name].legs()
    }
    return any(
        name in fixed or (name not in still_open and flight.off_block <= request.deadline)
        for name, flight in after.cancelled.items()
        if name not in before.cancelled
    ) or any(turn.in_block <= request.deadline for name, turn in current.items() if name not in after.stays)
