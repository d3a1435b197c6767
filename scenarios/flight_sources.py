"""Gets a scenario's schedule from its source of flights: a list, a ROADEF instance or a generator."""

from collections.abc import Mapping

from ..models import InputError
from ..models.base import MINUTES_PER_DAY
from .airlines import airline_key
from .airports import airport_key
from .building.processes import PROCESSES
from .config.scenario_file import ScenarioFile, Traffic
from .generators.frankfurt import reconstruct_day
from .generators.frankfurt_bank import FRANKFURT
from .generators.traffic import generate_day
from .reading.aircraft_warnings import with_aircraft_warnings
from .reading.inputs import Input
from .schedule import MOST_FLIGHTS, Schedule

RECOVERY_ALLOWANCE = 6 * 60


def modelled_airports(file: ScenarioFile) -> tuple[str, ...]:
    """Each regulated or listed airport once, as it is first spelt."""
    spellings: dict[str, str] = {}
    for code in filter(None, (*(drop.airport for drop in file.regulations), *(file.airports or ()))):
        spellings.setdefault(airport_key(code), code.strip().upper())
    return tuple(spellings.values())


def find_schedule(
    name: str, file: ScenarioFile, flights: Mapping[str, Input], tables: Mapping[str, Input], seed: int
) -> Schedule:
    schedule = _generate(name, file, file.traffic, seed) if file.traffic else _read(name, file, flights)
    if file.regulates_airspace:
        from .airspace.entries import add_crossings  # it loads shapely and pyproj

        # Before the tables, as it names the flights that it brings into the simulation.
        schedule = add_crossings(schedule, name, file, modelled_airports(file), tables)
    tables = {kind: source for kind, source in tables.items() if kind not in ("airspace", "crossings")}
    if tables:
        from .reading.optional_tables import apply_tables

        processes = frozenset({*PROCESSES, *(process for pair in file.ground.precedence for process in pair)})
        schedule = apply_tables(
            schedule, tuple(tables.items()), modelled_airports(file), file.read.decimal, processes
        )
    return schedule if file.traffic else with_aircraft_warnings(_with_scenario_airlines(schedule, file))


def _generate(name: str, file: ScenarioFile, traffic: Traffic, seed: int) -> Schedule:
    airports = modelled_airports(file)
    if file.day is not None:
        raise InputError(f"{name}: day: generated traffic has no dates; another seed gives another day")
    if traffic.kind == "network":
        from .generators.network import generate_network

        return generate_network(name, traffic, airports, file.assumptions, seed)
    if traffic.movements * len(airports) > MOST_FLIGHTS:
        raise InputError(
            f"{name}: traffic.movements: all airports together may have {MOST_FLIGHTS:,} at most"
        )
    if traffic.kind != "frankfurt":
        return generate_day(traffic, airports, file.assumptions, seed)
    if list(map(airport_key, airports)) != [FRANKFURT]:
        raise InputError(
            f"{name}: regulations: Frankfurt's traffic is at {FRANKFURT} alone, not {', '.join(airports)}"
        )
    return reconstruct_day(traffic, airports[0], file.assumptions, seed)


def _read(name: str, file: ScenarioFile, flights: Mapping[str, Input]) -> Schedule:
    # The readers need pyarrow, which generated days can do without.
    from .reading.day import read_day
    from .reading.list_reader import DayRequest
    from .reading.roadef import open_instance

    if not (airports := modelled_airports(file)):
        raise InputError(f'{name}: airports: name the airports to model, as in airports = ["LEBL"]')
    taxi = file.assumptions.taxi_in, file.assumptions.taxi_out
    request = DayRequest(
        airports, file.day, file.time_zone, _span(file), *taxi, whole_network=file.regulates_airspace
    )
    if "" in flights:
        return read_day(tuple(flights.values()), file.read, request)
    return open_instance(tuple(flights.items())).schedule(request)


def _span(file: ScenarioFile) -> tuple[int, int]:
    """The day, and half days beyond it for as long as a regulation may reach."""
    half_day = MINUTES_PER_DAY // 2
    start = min(regulation.start for regulation in file.regulations)
    revised = [change.end or 0 for regulation in file.regulations for change in regulation.revisions]
    end = max(*(regulation.end for regulation in file.regulations), *revised, 0)
    return min(0, start // half_day * half_day), max(
        MINUTES_PER_DAY, -(-(end + RECOVERY_ALLOWANCE) // half_day) * half_day
    )


def _with_scenario_airlines(schedule: Schedule, file: ScenarioFile) -> Schedule:
    """An airline that the scenario calls by its other code, as DLH for a list's LH, takes that code."""
    named = [
        *file.airlines,
        *(file.policy.participants or ()),
        *file.policy.credits,
        *file.messaging.airline_delays,
        *(name for use in file.strategies.values() for name in use.airlines or ()),
    ]
    listed = {leg.airline for leg in schedule.legs}
    spellings = {airline_key(name): name for name in named if name.isupper()}
    changes = {
        name: spellings[airline_key(name)] for name in listed - set(named) if airline_key(name) in spellings
    }
    return schedule.with_airlines(changes) if changes else schedule
