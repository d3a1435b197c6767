"""Aircraft swaps: what a problem must state of them, and the day that results once they are made."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from ....models.aircraft_swaps import left_behind, swapped_processes
from ....models.base import cents
from ..schedule import AirlineSchedule, Charge, Stay, Timetable, TurnaroundTimes, scheduled_times


def swap_fields(stay: Stay, turn: TurnaroundTimes, deadline: int) -> dict[str, Any]:
    """The fields of the stay's turnaround that let it swap. `turn` is its part of the plan in force."""
    visit = stay.visit
    fields = {
        "fleet": visit.fleet,
        "seats": visit.seats,
        "due_at": visit.due_at,
        "passengers": visit.line_passengers if stay.departure else (),
        "line_ends_at": visit.line_ends_at,
        "departure_stands": visit.allowed_stands,
    }
    has_cancelled_leg = len(stay.legs()) < bool(visit.arrival) + bool(visit.departure)
    # Of an aircraft that comes from another airport on no flight of the list, nobody knows when it is there.
    comes_unseen = visit.follows is not None and visit.arrival is None
    if visit.fleet and (turn.off_block <= deadline or has_cancelled_leg or comes_unseen):
        fields["flies"] = turn.flies or visit.id
    return fields


def with_swaps(schedule: AirlineSchedule, timetable: Timetable) -> AirlineSchedule:
    """The day as the timetable pairs it. A stay keeps its name and its arrival, and gets another departure.

    With a departure go the connections into it, and the stay that follows it.
    """
    flown_by = {turn.flies: name for name, turn in timetable.items() if turn.flies}
    if not flown_by:
        return schedule
    stays = {}
    for name, stay in schedule.stays.items():
        if flies := timetable[name].flies:
            stay = _with_departure_of(schedule, stay, schedule.stays[flies])
        stays[name] = stay._replace(follows=flown_by.get(stay.follows or "", stay.follows))
    links = {
        key: link._replace(target=flown_by.get(link.target, link.target))
        for key, link in schedule.links.items()
    }
    return replace(
        schedule, stays=stays, links=links, swap_charges=tuple(_charges(schedule, stays, timetable))
    )


def _with_departure_of(schedule: AirlineSchedule, stay: Stay, other: Stay) -> Stay:
    for_both = {
        "processes": swapped_processes(stay.visit.processes, other.visit.processes),
        "allowed_stands": tuple(
            name for name in stay.visit.allowed_stands if name in other.visit.allowed_stands
        ),
    }
    visit = stay.visit.model_copy(update=for_both)
    scheduled = scheduled_times(visit, stay.arrival, other.departure, schedule.ground)
    return stay._replace(visit=visit, departure=other.departure, scheduled=scheduled)


def _charges(schedule: AirlineSchedule, paired: dict[str, Stay], timetable: Timetable) -> Iterator[Charge]:
    costs = schedule.aircraft_swaps
    assert costs is not None
    for name, stay in paired.items():
        if stay.departure is None:
            continue
        if stay.is_swapped:
            yield Charge("aircraft swap", name, cents(costs.cost))
        first, line = stay, schedule.stays[timetable[name].flies or name].visit
        while first.follows:
            first = paired[first.follows]
        if passengers := left_behind(line.line_passengers, first.visit.seats, line.seats):
            yield Charge("passengers left behind", name, passengers * cents(costs.passenger_cost))
