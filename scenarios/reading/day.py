"""Picks one day at the modelled airports from a flight list, and says what was read and assumed."""

from collections.abc import Iterator
from datetime import date, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from ...models import InputError, Note
from ...models.base import MINUTES_PER_DAY
from ..aircraft import UNKNOWN_TYPE
from ..airports import airport_key, find_airport
from ..clock import Clock
from ..schedule import MOST_FLIGHTS, Leg, Schedule, counted, name_legs, some
from .cells import Cells
from .flight_list import FlightList
from .rows import UNKNOWN_OPERATOR, RowReader

_UNDATED = date(2001, 1, 1)
_KNOCK_ON_MINUTES = 12 * 60


class DayRequest(NamedTuple):
    """`span` is the part of a dated list that is simulated, in wall-clock minutes."""

    airports: tuple[str, ...]
    day: date | None = None
    time_zone: str | None = None
    span: tuple[int, int] = (0, MINUTES_PER_DAY)
    taxi_in: int = 5
    taxi_out: int = 10

    def simulates(self, leg: Leg, clock: Clock | None = None) -> bool:
        start, end = map(clock.elapsed, self.span) if clock else self.span
        return (leg.origin in self.airports and start <= leg.off_block < end) or (
            leg.destination in self.airports and start <= leg.landing < end
        )


@lru_cache(maxsize=16)
def read_day(flights: FlightList, request: DayRequest) -> Schedule:
    return _DayReader(flights, request).schedule()


class _DayReader:
    def __init__(self, flights: FlightList, request: DayRequest) -> None:
        self.flights, self.request = flights, request
        self.name = flights.source.name
        self.airports = {airport_key(code): code for code in request.airports}
        self.rows = flights.rows_at(self.airports)
        self.dated = bool(flights.days(self.rows).any())
        self.day = flights.choose_day(self.airports, request.day)
        self.cells = Cells(flights.table, flights.fields, flights.reading.decimal)
        self.reader = self._row_reader()
        self.repeats: list[int] = []
        self.unreadable_elsewhere = 0

    def schedule(self) -> Schedule:
        legs = self._read(self.rows, at_airport=True)
        if self.flights.reading.bad_rows == "refuse" or not legs:
            self.cells.raise_faults('\nCorrect them, or leave them out with read.bad_rows = "skip"')
        simulated = [leg for leg in legs if leg.simulated]
        if not simulated:
            raise InputError(f"{self.name}: no flight at {some(self.request.airports)} on the day")
        aircraft = {leg.registration for leg in simulated} - {""}
        elsewhere = np.setdiff1d(self.flights.rows_of_aircraft(aircraft), self.rows)
        onward = [
            leg
            for leg in (*legs, *self._read(elsewhere, at_airport=False))
            if not leg.simulated
            and leg.registration in aircraft
            and self.request.span[0] <= leg.off_block < self.request.span[1] + _KNOCK_ON_MINUTES
        ]
        named = name_legs(_one_spelling([*simulated, *onward]))
        notes = (*self._source_notes(simulated, len(onward)), *self._clock_notes(), *self._assumption_notes())
        return Schedule(tuple(named), notes, self.reader.clock if self.day else None)

    def _row_reader(self) -> RowReader:
        flights, request = self.flights, self.request
        written = flights.reading.time_zone or flights.layout.time_zone
        zone = self._zone(written)
        if self.day is None and (
            written == "local" or (written and request.time_zone not in (None, written))
        ):
            raise InputError(
                f'{self.name}: converting between time zones needs the date; set day = "YYYY-MM-DD"'
            )
        date_of = flights.reading.date_of or flights.layout.date_of
        network_wide = len(self.rows) < flights.flight_rows.sum()
        return RowReader(
            self.cells,
            flights.times,
            self.airports,
            Clock(self.day or _UNDATED, ZoneInfo(request.time_zone) if request.time_zone else zone),
            zone or (ZoneInfo(request.time_zone) if request.time_zone else None),
            local_times=written == "local",
            dated_by_departure=self.dated and (date_of == "departure" if date_of else network_wide),
            taxi={"arrival": request.taxi_in, "departure": request.taxi_out},
        )

    def _zone(self, written: str | None) -> tzinfo | None:
        """The list's own clock: the one it is said to have, the one its times show, or else the airport's."""
        if written not in (None, "local"):
            return ZoneInfo(str(written))
        offsets = set() if written else self._written_offsets()
        if written is None and len(offsets) < 2:
            return timezone(timedelta(minutes=offsets.pop())) if offsets else None
        airport = find_airport(self.request.airports[0])
        if airport is None and self.request.time_zone is None:
            raise InputError(
                f"{self.name}: the time zone of {self.request.airports[0]} is not known; set time_zone"
            )
        return ZoneInfo(airport.time_zone) if airport else None

    def _written_offsets(self) -> set[int]:
        scratch = Cells(self.flights.table, self.flights.fields, None)
        stamps = (
            scratch.parsed(row, field, times.stamp)
            for row in self._near_the_day(self.rows)[0]
            for field, times in self.flights.times.items()
            if field != "date"
        )
        return {stamp.offset for stamp in stamps if stamp and stamp.offset is not None}

    def _near_the_day(self, rows: np.ndarray) -> tuple[list[int], list[int]]:
        """The rows that may reach into the span, each with its distance in days from it."""
        if not self.dated or self.day is None:
            return rows.tolist(), [0] * len(rows)
        days = self.flights.days(rows)
        first, last = (
            self.day.toordinal() + minute // MINUTES_PER_DAY
            for minute in (self.request.span[0], self.request.span[1] - 1)
        )
        distance = np.where(days == 0, 0, np.maximum(first - days, days - last).clip(0))
        near = (distance <= 1) | (days == first - 2)
        return rows[near].tolist(), distance[near].tolist()

    def _read(self, rows: np.ndarray, at_airport: bool) -> list[Leg]:
        """Only the day's own flights must be sound. A bad row elsewhere is counted and left out."""
        near, distances = self._near_the_day(rows)
        if at_airport and distances.count(0) > MOST_FLIGHTS:
            raise InputError(
                f"{self.name}: the day has {distances.count(0):,} flights; the limit is {MOST_FLIGHTS:,}"
            )
        legs, first_rows = [], {}
        for row, distance in zip(near, distances, strict=True):
            faults = len(self.cells.faults)
            leg = self._leg(row)
            if leg is not None:
                leg = leg._replace(
                    simulated=at_airport
                    and (not self.dated or self.request.simulates(leg, self.reader.clock))
                )
                key = (
                    (leg.callsign, leg.origin, leg.destination, leg.off_block)
                    if self.cells.text(row, "flight")
                    else row
                )
                first_row, first = first_rows.setdefault(key, (row, leg))
                if first_row == row:
                    legs.append(leg)
                    if leg.simulated:
                        self.reader.count_assumptions()
                elif first == leg:
                    self.repeats += [self.flights.table.row_numbers[row]] * leg.simulated
                else:
                    number = self.flights.table.row_numbers[first_row]
                    self.cells.fault(row, None, f"{leg.callsign} is also in row {number}, with other details")
            if len(self.cells.faults) > faults and (distance or not at_airport):
                del self.cells.faults[faults:]
                self.unreadable_elsewhere += 1
        return legs

    def _leg(self, row: int) -> Leg | None:
        day = 0
        if "date" in self.flights.times and (cell := self.cells.text(row, "date")):
            day = self.flights.times["date"].day(cell)
            if not day:
                self.cells.fault(row, "date", f"'{cell[:40]}' is not a date")
                return None
        leg = self.reader.leg(row, day)
        if (
            leg
            and self.dated
            and not day
            and not any(t.day(t.column[row]) for t in self.flights.times.values())
        ):
            self.cells.fault(row, "date", "no date, though other rows have one")
            return None
        return leg

    def _source_notes(self, legs: list[Leg], onward: int) -> Iterator[Note]:
        flights, table = self.flights, self.flights.table
        when = f" on {self.day}" if self.day else ""
        yield Note(
            kind="real",
            text=f"Schedule: {counted(len(legs), 'flight')} of {counted(len({leg.airline for leg in legs}), 'airline')} "
            f"at {some(self.request.airports)}{when}, as listed in {flights.source.file_name} "
            f"({table.description}; {flights.layout.name}).",
        )
        read = (
            title if title == field else f"{title} as {field}" for field, title in flights.used_titles.items()
        )
        yield Note(kind="real", text=f"Columns read: {', '.join(read)}.")
        if onward:
            yield Note(
                kind="real", text=f"Onward rotations: {counted(onward, 'more flight')} of the same aircraft."
            )
        bad = {number for number, _ in self.cells.faults}
        unused = set(table.titles) - {"", *flights.used_titles.values()}
        others = (
            int(flights.flight_rows.sum())
            + len(table.faults)
            - len(legs)
            - onward
            - len(bad)
            - len(self.repeats)
        )
        for found, text in (
            (unused, f"Columns not used: {some(unused, 12)}."),
            (others > 0, f"{counted(others, 'row')} of other airports or days."),
            (rest := flights.other_rows(), f"Rows that hold no flight: {some(rest)}."),
            (self.repeats, f"Rows that repeat an earlier one: {some(self.repeats)}."),
            (bad, f"{counted(len(bad), 'bad row')}: {some(bad)}."),
            (
                self.unreadable_elsewhere,
                f"{counted(self.unreadable_elsewhere, 'bad row')} at other airports or on adjoining days.",
            ),
        ):
            if found:
                yield Note(kind="skipped", text=text)

    def _clock_notes(self) -> Iterator[Note]:
        reader, clock = self.reader, self.reader.clock
        if clock.zone is None:
            text = "All times, the regulations' too, are on the list's one clock."
        else:
            listed = "local to each airport" if reader.local_times else f"in {reader.zone}"
            text = f"The list's times are {listed}; regulations and results are in {clock.zone}."
        if not self.dated:
            text += " Each flight's movement at the airport is on the one day."
        elif "date" in self.flights.times:
            text += f" A row's date is that of its {'departure' if reader.dated_by_departure else 'movement at the airport'}."
        yield Note(kind="assumed", text=text)
        if shift := clock.elapsed(self.request.span[1]) - self.request.span[1]:
            text = f"The clocks change: results count on from midnight, so after it they are {shift:+d} minutes from the wall clock."
            yield Note(kind="assumed", text=text)

    def _assumption_notes(self) -> Iterator[Note]:
        request = self.request
        texts = {
            "airport": f"No airport is given for {{}}: taken as {request.airports[0]}.",
            "arrival taxi": f"Taxi-in takes {request.taxi_in} minutes for {{}}.",
            "departure taxi": f"Taxi-out takes {request.taxi_out} minutes for {{}}.",
            "far time": "The time at the other airport is estimated from the distance for {}.",
            "zone": "For {}, an airport that is not known keeps the time zone of the other end.",
            "airline": "The airline is taken from the callsign for {}.",
            "operator": f"The operator of {{}} is unknown: each aircraft is an airline of its own, {UNKNOWN_OPERATOR}-...",
            "seats": "Seats are typical of the aircraft type for {}.",
            "type": f"The list gives neither seats nor a known type for {{}}: sized as an {UNKNOWN_TYPE}.",
        }
        for lack, text in texts.items():
            if count := self.reader.assumed[lack]:
                yield Note(kind="assumed", text=text.replace("{}", counted(count, "flight")))


def _one_spelling(legs: list[Leg]) -> list[Leg]:
    """Airline names that differ only in case are one airline, and an airport's two codes one airport."""
    airlines = {name.casefold(): name for name in sorted({leg.airline for leg in legs})}
    airports = {
        airport_key(code): code
        for code in sorted({code for leg in legs for code in (leg.origin, leg.destination)})
    }
    return [
        leg._replace(
            airline=airlines[leg.airline.casefold()],
            origin=airports[airport_key(leg.origin)],
            destination=airports[airport_key(leg.destination)],
        )
        for leg in legs
    ]
