"""The tables that replace generated data. Each reader returns the schedule with its table laid over it."""

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import Literal

from ...models import DelayLevel, InputError
from ...models.base import DIRECTIONS, LONGEST_SPAN, Direction
from ...models.errors import unknown_name
from ..aircraft import identify_type
from ..airlines import airline_code, airline_key
from ..airports import airport_key, by_airport_key
from ..schedule import Leg, ListedConnection, Schedule, StandRules
from .fleet_tables import read_aircraft, read_fleets, read_maintenance
from .inputs import Input
from .side_table import SideTable
from .words import DIRECTION_WORDS


@lru_cache(maxsize=8)
def apply_tables(
    schedule: Schedule,
    tables: tuple[tuple[str, Input], ...],
    airports: tuple[str, ...],
    decimal: str | None,
    process_names: frozenset[str],
) -> Schedule:
    # In this order: the later tables name the groups and stands of the earlier ones.
    readers: dict[str, Callable[[SideTable], Schedule]] = {
        "aircraft": read_aircraft,
        "fleets": read_fleets,
        "maintenance": read_maintenance,
        "groups": _groups,
        "connections": partial(_connections, kind="passengers"),
        "crews": partial(_connections, kind="crew"),
        "stands": _stands,
        "transfer_times": _transfer_times,
        "processes": partial(_processes, known=process_names),
        "delay_costs": _delay_costs,
    }
    sources = dict(tables)
    for kind, read in readers.items():
        if kind in sources:
            table = SideTable(kind, sources[kind], decimal, schedule, airports)
            schedule = replace(read(table), notes=(*schedule.notes, *table.notes()))
            table.raise_faults()
    return schedule


def _groups(table: SideTable) -> Schedule:
    group_of, spellings = {}, dict(table.airlines)
    for row in table.rows("airline", "group"):
        if (airline := table.airlines.get(airline_key(table.text(row, "airline")))) is None:
            table.unneeded += 1
        elif table.is_first(row, airline):
            group = airline_code(table.text(row, "group"))
            group_of[airline] = spellings.setdefault(airline_key(group), group)
    return table.schedule.with_airlines(group_of)


def _connections(table: SideTable, kind: Literal["passengers", "crew"]) -> Schedule:
    """They replace the connections of this kind of every airline that they name."""
    links = []
    aboard: Counter[tuple[str, str]] = Counter()
    for row in table.rows("arrival", "departure", *["passengers"] * (kind == "passengers")):
        arrival, departure = table.leg(row, "arrival", "arrival"), table.leg(row, "departure", "departure")
        passengers = table.whole(row, "passengers", 1000) or 0
        extra = table.minutes(row, "extra_minutes", 600) or 0
        cost, wait = table.euros(row, "cost"), table.minutes(row, "rebooking_minutes", LONGEST_SPAN)
        if arrival is None or departure is None or not table.is_first(row, (arrival.id, departure.id)):
            continue
        if cause := _why_unconnected(arrival, departure):
            table.fault(row, None, cause)
        for field, leg in (("arrival", arrival), ("departure", departure)):
            most = leg.seats if leg.passengers is None else leg.passengers
            if aboard[field, leg.id] <= most < aboard[field, leg.id] + passengers:
                table.fault(row, field, f"more passengers connect than the {most} that {leg.id} carries")
            aboard[field, leg.id] += passengers
        links.append(
            ListedConnection(arrival.id, departure.id, kind, table.place(row), passengers, extra, cost, wait)
        )
    airline_of = {leg.id: leg.airline for leg in table.schedule.legs}
    replaced = {(airline_of[link.arrival], kind) for link in links}
    kept = [link for link in table.schedule.links if (airline_of[link.arrival], link.kind) not in replaced]
    return replace(table.schedule, links=(*kept, *sorted(links)))


def _why_unconnected(arrival: Leg, departure: Leg) -> str | None:
    if arrival.destination != departure.origin:
        return f"{arrival.id} lands at {arrival.destination}, but {departure.id} leaves {departure.origin}"
    if arrival.airline != departure.airline:
        return f"{arrival.airline} and {departure.airline} are two airlines; join them in tables.groups"
    return None


def _stands(table: SideTable) -> Schedule:
    airports = by_airport_key(table.airports)
    stands = []
    for row in table.rows("stand", "airline", *["airport"] * (len(airports) > 1)):
        name, airline = table.text(row, "stand").upper(), table.text(row, "airline")
        airport = airports.get(airport_key(table.text(row, "airport") or table.airports[0]))
        remote, wide_body = table.truth(row, "remote", False), table.truth(row, "wide_body", True)
        border_control = not table.truth(row, "schengen_only", False)
        if airport is None:
            table.unneeded += 1
        elif (owner := table.airlines.get(airline_key(airline))) is None:
            table.fault(row, "airline", unknown_name("airline", airline, sorted(table.airlines.values())))
        elif table.is_first(row, name):
            stands.append(StandRules(name, owner, airport, remote, wide_body, border_control))
    # A2 comes before A10, as the walk between two stands is estimated from their order.
    stands.sort(key=lambda stand: (stand.id.rstrip("0123456789"), len(stand.id), stand.id))
    named = {(stand.airline, stand.airport) for stand in stands}
    kept = [stand for stand in table.schedule.stands if (stand.airline, stand.airport) not in named]
    return replace(table.schedule, stands=(*kept, *stands))


def _transfer_times(table: SideTable) -> Schedule:
    """A time holds both ways, unless the way back has its own row."""
    stands = [stand.id for stand in table.schedule.stands]
    if not stands:
        raise InputError(f"{table.table.name}: transfer times need the stands of tables.stands")
    times = {}
    for row in table.rows("from", "to", "minutes"):
        start, end = table.text(row, "from").upper(), table.text(row, "to").upper()
        for field, name in (("from", start), ("to", end)):
            if name not in stands:
                table.fault(row, field, unknown_name("stand", name, stands))
        if table.is_first(row, (start, end)):
            times[start, end] = table.minutes(row, "minutes", 600) or 0
    back = {(end, start): minutes for (start, end), minutes in times.items()}
    return replace(table.schedule, transfer_minutes=back | times)


def _processes(table: SideTable, known: frozenset[str]) -> Schedule:
    names = {name.casefold(): name for name in sorted(known)}
    by_flight: defaultdict[str, dict[str, int]] = defaultdict(dict)
    by_type: defaultdict[str, dict[str, int]] = defaultdict(dict)
    for row in table.rows("process", "minutes"):
        written, minutes = table.text(row, "process"), table.minutes(row, "minutes", 1440) or 0
        durations, owner = by_type, _listed_type(table, row)
        if table.text(row, "flight"):
            if (leg := table.leg(row, "flight", "departure")) is None:
                continue
            durations, owner = by_flight, leg.id
        if (name := names.get(written.casefold())) is None:
            table.fault(row, "process", unknown_name("process", written, names.values()))
        elif table.is_first(row, (owner, name)):
            durations[owner] = dict(sorted({**durations[owner], name: minutes}.items()))
    flown = {"", *(leg.aircraft_type for leg in table.schedule.legs)}
    table.unneeded = sum(len(own) for aircraft_type, own in by_type.items() if aircraft_type not in flown)
    return replace(table.schedule, flight_processes=dict(by_flight), type_processes=dict(by_type))


def _listed_type(table: SideTable, row: int) -> str:
    """The row's aircraft type, as the schedule spells it."""
    code = identify_type(table.text(row, "aircraft_type")).code
    spellings = {leg.aircraft_type for leg in table.schedule.legs}
    return min((name for name in spellings if identify_type(name).code == code), default=code)


def _delay_costs(table: SideTable) -> Schedule:
    if not table.fields.keys() & {"per_minute", "step"}:
        raise InputError(f"{table.table.name}: a table of delay_costs needs the column per_minute or step")
    costs: defaultdict[str, dict[Direction, tuple[DelayLevel, ...]]] = defaultdict(dict)
    for row in table.rows("flight", "after"):
        wanted = table.choice(row, "direction", DIRECTION_WORDS, "arrival or departure")
        leg, after = table.leg(row, "flight", wanted), table.minutes(row, "after", LONGEST_SPAN)
        per_minute, step = table.euros(row, "per_minute") or 0, table.euros(row, "step") or 0
        if not (table.text(row, "per_minute") or table.text(row, "step")):
            blank = "per_minute" if "per_minute" in table.fields else "step"
            table.fault(
                row, blank, "a level needs a rate (per_minute) or a step; write 0 if its delay is free"
            )
        if leg is None or after is None:
            continue
        ends = [end for end in DIRECTIONS if leg.airport(end) in table.airports and wanted in (None, end)]
        if not (leg.simulated and ends):
            table.fault(row, "flight", f"{leg.id} has no {wanted or 'movement'} at a modelled airport")
        elif table.is_first(row, (leg.id, ends[0], after)):
            levels = [
                *costs[leg.id].get(ends[0], ()),
                DelayLevel(after=after, per_minute=per_minute, step=step),
            ]
            costs[leg.id][ends[0]] = tuple(sorted(levels, key=lambda level: level.after))
    return replace(table.schedule, costs=dict(costs))
