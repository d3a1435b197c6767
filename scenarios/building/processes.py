"""Each visit's process durations, fitted into its scheduled time on the ground."""

from collections.abc import Mapping
from functools import lru_cache

from ...models import GroundRules, InputError
from ...models.errors import unknown_name
from ...models.words import counted
from ..config.validation import faults_error
from ..schedule import Leg
from .context import Context, VisitBuilder

PROCESSES = ("deboarding", "cleaning", "catering", "fuelling", "unloading", "loading", "boarding", "closing")
ARRIVAL_PROCESSES = ("deboarding", "unloading")

# Up to so many seats: the minutes of each of PROCESSES.
_STANDARD_MINUTES = (
    (30, (3, 6, 4, 10, 4, 5, 5, 2)),
    (110, (5, 9, 7, 9, 8, 11, 11, 3)),
    (190, (8, 12, 10, 11, 12, 17, 17, 3)),
    (235, (9, 14, 12, 13, 14, 20, 19, 3)),
    (1000, (14, 35, 32, 38, 28, 40, 28, 5)),
)
_PACES = (90, 100, 110)
_STANDARD_RULES = GroundRules()


@lru_cache(maxsize=1024)
def standard_processes(seats: int) -> Mapping[str, int]:
    minutes = next(
        (minutes for most, minutes in _STANDARD_MINUTES if seats <= most), _STANDARD_MINUTES[-1][1]
    )
    return dict(zip(PROCESSES, minutes, strict=True))


@lru_cache(maxsize=1024)
def standard_turn(seats: int) -> int:
    return _STANDARD_RULES.ground_time(standard_processes(seats))


def least_turn(leg: Leg) -> int:
    """The minutes that the aircraft needs on the ground before this leg, away from the modelled airports."""
    return standard_turn(leg.size) if leg.ground_minutes is None else leg.ground_minutes


def add_processes(context: Context, visits: list[VisitBuilder]) -> None:
    _require_durations(context)
    ground, faults, shortened = context.file.ground, [], 0
    for visit in visits:
        given = _given_for_flights(context, visit)
        usual = {name: minutes for name, minutes in _usual(context, visit).items() if name not in given}
        visit.processes = usual | given
        needed = ground.ground_time(visit.processes)
        if visit.arrival and visit.departure:
            visit.start, visit.end = visit.arrival.in_block, visit.departure.off_block
            if needed > visit.end - visit.start:
                shortened += 1
                visit.processes = _fitted(ground, usual, given, visit.end - visit.start)
                if (needed := ground.ground_time(given)) > visit.end - visit.start:
                    faults.append(
                        f"{visit.id} stays {visit.end - visit.start} minutes, but its processes take {needed}"
                    )
        elif visit.arrival:
            visit.start, visit.end = visit.arrival.in_block, visit.arrival.in_block + needed
        elif visit.departure:
            visit.start, visit.end = visit.departure.off_block - needed, visit.departure.off_block
    if faults:
        raise faults_error(f"{context.name}: tables.processes", faults)
    listed = context.schedule.flight_processes or context.schedule.type_processes
    context.note(
        "generated", f"Process durations{' that no table gives' if listed else ''}: by aircraft size."
    )
    if shortened:
        context.note(
            "assumed", f"Processes are shortened to fit the schedule in {counted(shortened, 'turnaround')}."
        )


def _require_durations(context: Context) -> None:
    """A misspelt process would take no time, and so shorten every turnaround unnoticed."""
    ground, schedule = context.file.ground, context.schedule
    tabled = [*schedule.flight_processes.values(), *schedule.type_processes.values()]
    known = sorted({*PROCESSES, *(name for durations in tabled for name in durations)})
    for place, names in (
        ("precedence", [name for pair in ground.precedence for name in pair]),
        ("quick_turnaround.processes", ground.quick_turnaround.processes),
    ):
        if unknown := next((name for name in names if name not in known), None):
            cause = unknown_name("process", unknown, known)
            raise InputError(f"{context.name}: ground.{place}: {cause}, or one from tables.processes")


def _given_for_flights(context: Context, visit: VisitBuilder) -> dict[str, int]:
    listed = context.schedule.flight_processes
    return (
        {name: minutes for leg in visit.legs for name, minutes in listed.get(leg.id, {}).items()}
        if listed
        else {}
    )


def _usual(context: Context, visit: VisitBuilder) -> dict[str, int]:
    """A visit with one leg has only that leg's half of the turnaround."""
    leg = visit.legs[-1]
    if leg.ground_minutes is None:
        processes = _paced(leg.size, context.rng("processes", leg.id).choice(_PACES))
    else:
        processes = stretched_processes(leg.size, leg.ground_minutes)
    by_type = context.schedule.type_processes
    processes = {**processes, **by_type.get("", {}), **by_type.get(leg.aircraft_type, {})}
    if visit.arrival and visit.departure:
        return processes
    return {
        name: minutes
        for name, minutes in processes.items()
        if (name in ARRIVAL_PROCESSES) == bool(visit.arrival)
    }


@lru_cache(maxsize=1024)
def _paced(seats: int, percent: int) -> Mapping[str, int]:
    return _scaled(standard_processes(seats), percent)


@lru_cache(maxsize=1024)
def stretched_processes(seats: int, ground_minutes: int) -> Mapping[str, int]:
    """The standard processes in proportion, taking exactly `ground_minutes`."""
    standard = standard_processes(seats)
    processes = {name: minutes * ground_minutes // standard_turn(seats) for name, minutes in standard.items()}
    processes["closing"] += ground_minutes - _STANDARD_RULES.ground_time(processes)
    return processes


def _scaled(processes: Mapping[str, int], percent: int) -> dict[str, int]:
    return {name: (minutes * percent + 50) // 100 for name, minutes in processes.items()}


def _fitted(
    ground: GroundRules, usual: Mapping[str, int], given: Mapping[str, int], ground_minutes: int
) -> dict[str, int]:
    """Shorten the usual processes in proportion, by as little as fits them into the visit."""
    for percent in range(98, 0, -2):
        processes = _scaled(usual, percent) | dict(given)
        if ground.ground_time(processes) <= ground_minutes:
            return processes
    return dict.fromkeys(usual, 0) | dict(given)
