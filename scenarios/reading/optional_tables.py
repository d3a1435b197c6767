"""The tables that replace generated data. Each one changes a copy of the schedule."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property, lru_cache
from typing import Any, Literal

from ...models import DelayLevel, InputError, Note
from ...models.base import DIRECTIONS, LONGEST_SPAN, Direction
from ...models.errors import unknown_name
from ..aircraft import SEATS
from ..airports import airport_key
from ..inputs import Input
from ..scenario_file import Reading
from ..schedule import FlightFinder, Leg, Link, Schedule, StandRules, counted
from .cells import Cells
from .formats import read_table
from .layouts import DIRECTION_WORDS
from .rows import airline_code, registration_of
from .table import title_key

# Each table's required and optional columns, with aliases after a bar. Tables apply in this order.
COLUMNS = {
    "aircraft": ("registration|tailnum|tail_number", "seats aircraft_type"),
    "groups": ("airline group", ""),
    "connections": ("arrival|from departure|to passengers|pax", "cost extra_minutes rebooking_minutes"),
    "crews": ("arrival|from departure|to", "cost extra_minutes"),
    "stands": ("stand airline", "airport remote wide_body schengen_only"),
    "transfer_times": ("from to minutes", ""),
    "processes": ("process minutes", "flight aircraft_type"),
    "delay_costs": ("flight after", "per_minute step direction"),
}


def apply_tables(
    schedule: Schedule,
    tables: Mapping[str, Input],
    airports: tuple[str, ...],
    decimal: str | None,
    processes: frozenset[str],
) -> Schedule:
    """`processes` are the names that the scenario's process network knows."""
    for kind in COLUMNS:
        if kind in tables:
            reader = _TableReader(_open(kind, tables[kind], decimal), schedule, airports, processes)
            changes = getattr(reader, kind)()
            reader.cells.raise_faults()
            schedule = replace(
                schedule, **changes, notes=(*schedule.notes, *reader.notes(kind, tables[kind]))
            )
    return schedule


def _open(kind: str, source: Input, decimal: str | None) -> Cells:
    required, optional = ([names.split("|") for names in listed.split()] for listed in COLUMNS[kind])
    vocabulary = frozenset(title_key(name) for names in (*required, *optional) for name in names)
    table = read_table(source, vocabulary, Reading())
    fields = {names[0]: column for names in (*required, *optional) if (column := table.find(names))}
    if lacking := [names[0] for names in required if names[0] not in fields]:
        found = ", ".join(title[:30] for title in table.titles[:20] if title) or "none"
        raise InputError(
            f"{source.name}: a table of {kind} needs the column {', '.join(lacking)}. The columns found: {found}"
        )
    return Cells(table, fields, decimal)


@lru_cache(maxsize=16)
def _filled_rows(*columns: Any) -> list[int]:
    """Without blank rows and repeated headers."""
    return [
        row
        for row in range(len(columns[0].codes))
        if any(column[row] for column in columns)
        and not all(column[row] == column.title for column in columns)
    ]


class _TableReader:
    """One method for each kind of table, which returns the fields of the schedule that it replaces."""

    def __init__(
        self, cells: Cells, schedule: Schedule, airports: tuple[str, ...], processes: frozenset[str]
    ) -> None:
        self.cells = cells
        self._schedule, self._airports, self._processes = schedule, airports, processes
        self._rows = _filled_rows(*cells.fields.values())
        self._first_rows: dict[object, int] = {}
        self._unmatched = 0

    def notes(self, kind: str, source: Input) -> Iterator[Note]:
        title = kind.replace("_", " ").capitalize()
        yield Note(
            kind="real",
            text=f"{title}: {counted(len(self._rows) - self._unmatched, 'row')} of {source.file_name}.",
        )
        if unused := set(self.cells.table.titles) - {
            "",
            *(column.title for column in self.cells.fields.values()),
        }:
            yield Note(
                kind="skipped", text=f"Columns of {source.file_name} not used: {', '.join(sorted(unused))}."
            )
        if self._unmatched:
            yield Note(
                kind="skipped",
                text=f"{counted(self._unmatched, 'row')} of {source.file_name} that the day does not need.",
            )

    def aircraft(self) -> dict[str, Any]:
        flown = {leg.registration for leg in self._schedule.legs}
        known = {}
        for row in self._complete("registration"):
            if (registration := registration_of(self.cells.text(row, "registration"))) not in flown:
                self._unmatched += 1
            elif self._is_first(row, registration):
                aircraft_type = self.cells.text(row, "aircraft_type").upper()
                facts = {
                    "aircraft_type": aircraft_type,
                    "seats": self.cells.whole(row, "seats", 1000) or SEATS.get(aircraft_type),
                }
                known[registration] = {name: value for name, value in facts.items() if value}
        return {"legs": tuple(leg._replace(**known.get(leg.registration, {})) for leg in self._schedule.legs)}

    def groups(self) -> dict[str, Any]:
        group_of, spellings = {}, dict[str, str]()
        for row in self._complete("airline", "group"):
            if (airline := self._airlines.get(self.cells.text(row, "airline").casefold())) is None:
                self._unmatched += 1
            elif self._is_first(row, airline):
                group = airline_code(self.cells.text(row, "group"))
                group_of[airline] = self._airlines.get(group.casefold()) or spellings.setdefault(
                    group.casefold(), group
                )
        return {
            "legs": tuple(
                leg._replace(airline=group_of.get(leg.airline, leg.airline)) for leg in self._schedule.legs
            ),
            "stands": tuple(
                stand._replace(airline=group_of.get(stand.airline, stand.airline))
                for stand in self._schedule.stands
            ),
            "assumptions": {
                group_of.get(name, name): known for name, known in self._schedule.assumptions.items()
            },
        }

    def connections(self) -> dict[str, Any]:
        return self._links("passengers", "arrival", "departure", "passengers")

    def crews(self) -> dict[str, Any]:
        return self._links("crew", "arrival", "departure")

    def stands(self) -> dict[str, Any]:
        cells, stands = self.cells, []
        airports = {airport_key(code): code for code in self._airports}
        for row in self._complete("stand", "airline", *["airport"] * (len(airports) > 1)):
            name, airline = cells.text(row, "stand").upper(), cells.text(row, "airline")
            airport = airports.get(airport_key(cells.text(row, "airport") or self._airports[0]))
            kind = (
                cells.truth(row, "remote", False),
                cells.truth(row, "wide_body", True),
                not cells.truth(row, "schengen_only", False),
            )
            if airport is None:
                self._unmatched += 1
            elif airline.casefold() not in self._airlines:
                cells.fault(row, "airline", unknown_name("airline", airline, sorted(self._airlines.values())))
            elif self._is_first(row, name):
                stands.append(StandRules(name, self._airlines[airline.casefold()], airport, *kind))
        named = {(stand.airline, stand.airport) for stand in stands}
        kept = [stand for stand in self._schedule.stands if (stand.airline, stand.airport) not in named]
        # By name, with A2 before A10, as the walk between two stands is estimated from their order.
        return {
            "stands": (
                *kept,
                *sorted(stands, key=lambda stand: (stand.id.rstrip("0123456789"), len(stand.id), stand.id)),
            )
        }

    def transfer_times(self) -> dict[str, Any]:
        stands = [stand.id for stand in self._schedule.stands]
        times = {}
        for row in self._complete("from", "to", "minutes"):
            start, end = (self.cells.text(row, field).upper() for field in ("from", "to"))
            for field, name in (("from", start), ("to", end)):
                if name not in stands:
                    self.cells.fault(
                        row, field, unknown_name("stand", name, stands or ["none without tables.stands"])
                    )
            if self._is_first(row, (start, end)):
                times[start, end] = self.cells.minutes(row, "minutes", 600)
        return {
            "transfer_minutes": {(end, start): minutes for (start, end), minutes in times.items()} | times
        }

    def processes(self) -> dict[str, Any]:
        names = {name.casefold(): name for name in sorted(self._processes)}
        by_flight, by_type = defaultdict[str, dict](dict), defaultdict[str, dict](dict)
        for row in self._complete("process", "minutes"):
            written, minutes = self.cells.text(row, "process"), self.cells.minutes(row, "minutes", 1440)
            leg = self._leg(row, "flight", "departure") if self.cells.text(row, "flight") else None
            durations, owner = (
                (by_flight, leg.id) if leg else (by_type, self.cells.text(row, "aircraft_type").upper())
            )
            if (name := names.get(written.casefold())) is None:
                self.cells.fault(row, "process", unknown_name("process", written, names.values()))
            elif (leg or not self.cells.text(row, "flight")) and self._is_first(row, (owner, name)):
                durations[owner][name] = minutes
        return {
            "flight_processes": {owner: dict(sorted(own.items())) for owner, own in by_flight.items()},
            "type_processes": {owner: dict(sorted(own.items())) for owner, own in by_type.items()},
        }

    def delay_costs(self) -> dict[str, Any]:
        cells = self.cells
        if not cells.fields.keys() & {"per_minute", "step"}:
            raise InputError(
                f"{cells.table.name}: a table of delay_costs needs the column per_minute or step"
            )
        levels = defaultdict[str, dict[Direction, list[DelayLevel]]](lambda: defaultdict(list))
        for row in self._complete("flight", "after"):
            wanted = cells.choice(row, "direction", DIRECTION_WORDS, "arrival or departure")
            leg, after = self._leg(row, "flight", wanted), cells.minutes(row, "after", LONGEST_SPAN)
            per_minute, step = cells.euros(row, "per_minute"), cells.euros(row, "step")
            if leg is None or after is None:
                continue
            ends = [
                end
                for end in DIRECTIONS
                if leg.simulated and leg.airport(end) in self._airports and wanted in (None, end)
            ]
            if not ends:
                cells.fault(row, "flight", f"{leg.id} has no {wanted or 'movement'} at a modelled airport")
            elif self._is_first(row, (leg.id, ends[0], after)):
                levels[leg.id][ends[0]].append(
                    DelayLevel(after=after, per_minute=per_minute or 0, step=step or 0)
                )
        return {
            "costs": {
                flight: {
                    end: tuple(sorted(own, key=lambda level: level.after)) for end, own in curves.items()
                }
                for flight, curves in levels.items()
            }
        }

    def _links(self, kind: Literal["passengers", "crew"], *required: str) -> dict[str, Any]:
        cells, links = self.cells, []
        aboard: Counter[tuple[str, str]] = Counter()
        for row in self._complete(*required):
            arrival, departure = (
                self._leg(row, "arrival", "arrival"),
                self._leg(row, "departure", "departure"),
            )
            passengers, extra = (
                cells.whole(row, "passengers", 1000) or 0,
                cells.minutes(row, "extra_minutes", 600) or 0,
            )
            cost, wait = cells.euros(row, "cost"), cells.minutes(row, "rebooking_minutes", LONGEST_SPAN)
            if arrival is None or departure is None or not self._is_first(row, (arrival.id, departure.id)):
                continue
            if arrival.destination != departure.origin:
                cells.fault(
                    row,
                    None,
                    f"{arrival.id} lands at {arrival.destination}, but {departure.id} leaves from {departure.origin}",
                )
            elif arrival.airline != departure.airline:
                cells.fault(
                    row,
                    None,
                    f"{arrival.airline} and {departure.airline} are two airlines; join them in tables.groups",
                )
            for field, leg in (("arrival", arrival), ("departure", departure)):
                aboard[field, leg.id] += passengers
                most = leg.seats if leg.passengers is None else leg.passengers
                if aboard[field, leg.id] - passengers <= most < aboard[field, leg.id]:
                    cells.fault(row, field, f"more passengers connect than the {most} that {leg.id} carries")
            links.append(
                Link(arrival.id, departure.id, kind, cells.place(row), passengers, extra, cost, wait)
            )
        airline_of = {leg.id: leg.airline for leg in self._schedule.legs}
        replaced = {(airline_of[link.arrival], kind) for link in links}
        kept = [
            link for link in self._schedule.links if (airline_of[link.arrival], link.kind) not in replaced
        ]
        return {"links": (*kept, *sorted(links))}

    @cached_property
    def _airlines(self) -> dict[str, str]:
        return {leg.airline.casefold(): leg.airline for leg in self._schedule.legs}

    @cached_property
    def _finder(self) -> FlightFinder:
        return FlightFinder(self._schedule.legs, self._airports)

    def _leg(self, row: int, field: str, direction: Direction | None) -> Leg | None:
        try:
            return self._finder.find(self.cells.text(row, field), direction)
        except ValueError as error:
            self.cells.fault(row, field, str(error))
            return None

    def _complete(self, *fields: str) -> Iterator[int]:
        """The rows that fill all these fields. The others are faults."""
        for row in self._rows:
            if empty := [field for field in fields if not self.cells.text(row, field)]:
                self.cells.fault(row, empty[0], f"no {empty[0]}")
            else:
                yield row

    def _is_first(self, row: int, key: object) -> bool:
        first = self._first_rows.setdefault(key, row)
        if first != row:
            self.cells.fault(row, None, f"row {self.cells.table.row_numbers[first]} already gives this")
        return first == row
