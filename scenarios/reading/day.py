"""Picks one day at the modelled airports from a flight list, and says what was read and assumed."""

from datetime import date, timedelta, timezone, tzinfo
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from ...models import InputError
from ...models.base import MINUTES_PER_DAY
from ..airports import airport_key, find_airport
from ..clock import Clock
from ..schedule import MOST_FLIGHTS, Leg, Schedule, name_legs, some
from .cells import Cells
from .day_notes import LeftOut, assumption_notes, clock_notes, skipped_notes, source_notes
from .flight_list import FlightList
from .rows import RowReader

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
        self.left_out = LeftOut()
        self._first_rows: dict[tuple[str, str, str, int], tuple[int, Leg]] = {}

    def schedule(self) -> Schedule:
        legs = self._read(self.rows, at_airport=True)
        if self.flights.reading.bad_rows == "refuse" or not legs:
            self.cells.raise_faults('\nCorrect them, or leave them out with read.bad_rows = "skip"')
        simulated = [leg for leg in legs if leg.simulated]
        if not simulated:
            raise InputError(f"{self.name}: no flight at {some(self.request.airports)} on the day")
        aircraft = {leg.registration for leg in simulated} - {""}
        elsewhere = np.setdiff1d(self.flights.rows_of_aircraft(aircraft), self.rows, assume_unique=True)
        onward = [
            leg
            for leg in (*legs, *self._read(elsewhere, at_airport=False))
            if not leg.simulated
            and leg.registration in aircraft
            and self.request.span[0] <= leg.off_block < self.request.span[1] + _KNOCK_ON_MINUTES
        ]
        named = name_legs(_one_spelling([*simulated, *onward]))
        self.left_out.bad = {number for number, _ in self.cells.faults}
        notes = (
            *source_notes(self.flights, named, some(self.request.airports), self.day),
            *skipped_notes(self.flights, len(named), self.left_out),
            *clock_notes(self.reader, self.dated, self.request.span[1]),
            *assumption_notes(self.reader),
        )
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

    def _near_the_day(self, rows: np.ndarray, days_before: int = 2) -> tuple[list[int], list[int]]:
        """The rows that may reach into the span, each with its distance in days from it."""
        if not self.dated or self.day is None:
            return rows.tolist(), [0] * len(rows)
        days = self.flights.days(rows)
        first, last = (
            self.day.toordinal() + minute // MINUTES_PER_DAY
            for minute in (self.request.span[0], self.request.span[1] - 1)
        )
        distance = np.where(days == 0, 0, np.maximum(first - days, days - last).clip(0))
        near = (days == 0) | ((first - days_before <= days) & (days <= last + 1))
        return rows[near].tolist(), distance[near].tolist()

    def _read(self, rows: np.ndarray, at_airport: bool) -> list[Leg]:
        """Only the day's own flights must be sound. A bad row elsewhere is counted and left out."""
        near, distances = self._near_the_day(rows) if at_airport else self._near_the_day(rows, days_before=0)
        if at_airport and distances.count(0) > MOST_FLIGHTS:
            raise InputError(
                f"{self.name}: the day has {distances.count(0):,} flights; the limit is {MOST_FLIGHTS:,}"
            )
        legs = []
        for row, distance in zip(near, distances, strict=True):
            faults = len(self.cells.faults)
            if leg := self._leg(row):
                simulated = at_airport and (not self.dated or self.request.simulates(leg, self.reader.clock))
                if self._is_new(row, leg := leg._replace(simulated=simulated)):
                    legs.append(leg)
                    if simulated:
                        self.reader.count_assumptions()
            if len(self.cells.faults) > faults and (distance or not at_airport):
                del self.cells.faults[faults:]
                self.left_out.bad_elsewhere += 1
        return legs

    def _leg(self, row: int) -> Leg | None:
        times, written = self.flights.times, self.cells.text(row, "date")
        day = times["date"].day(written) if written else 0
        if written and not day:
            self.cells.fault(row, "date", f"'{written[:40]}' is not a date")
            return None
        leg = self.reader.leg(row, day)
        if leg and self.dated and not any(column.day(column.column[row]) for column in times.values()):
            self.cells.fault(row, "date", "no date, though other rows have one")
            return None
        return leg

    def _is_new(self, row: int, leg: Leg) -> bool:
        """An exact repeat is left out; the same flight with other details is a fault."""
        if not self.cells.text(row, "flight"):
            return True
        number = self.flights.table.row_numbers[row]
        key = (leg.callsign, leg.origin, leg.destination, leg.off_block)
        first_number, first = self._first_rows.setdefault(key, (number, leg))
        if first != leg:
            self.cells.fault(row, None, f"{leg.callsign} is also in row {first_number}, with other details")
        elif first_number != number and leg.simulated:
            self.left_out.repeats.append(number)
        return first_number == number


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
