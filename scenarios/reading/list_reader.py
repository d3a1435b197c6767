"""Reads the rows of one flight list that concern the day, and decides what its bad rows mean."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np

from ...models import InputError
from ...models.base import MINUTES_PER_DAY
from ..airports import by_airport_key
from ..clock import Clock
from ..schedule import MOST_FLIGHTS, Leg
from .cells import CellReader
from .flight_list import FlightList
from .layouts import DATE_FIELDS, TIME_FIELDS
from .rows import ListedFlight, RowReader, is_surface_row
from .zones import list_clock

# More bad rows than both of these are no typing errors, but a sign that the list is misunderstood.
_FEW_ROWS, _FEW_SHARE = 2, 0.1


class DayRequest(NamedTuple):
    """What a scenario wants from its flight lists.

    `span` is the part of a dated list that is simulated, in wall-clock minutes.

    With `whole_network`, the flights between other airports are wanted too.
    """

    airports: tuple[str, ...]
    day: date | None = None
    time_zone: str | None = None
    span: tuple[int, int] = (0, MINUTES_PER_DAY)
    taxi_in: int = 5
    taxi_out: int = 10
    whole_network: bool = False

    @property
    def by_key(self) -> dict[str, str]:
        return by_airport_key(self.airports)

    def simulates(self, leg: Leg, clock: Clock | None = None) -> bool:
        start, end = map(clock.elapsed, self.span) if clock else self.span
        return (leg.origin in self.airports and start <= leg.off_block < end) or (
            leg.destination in self.airports and start <= leg.landing < end
        )


@dataclass
class LeftOut:
    """Row numbers, and a count of the bad rows at other airports or on adjoining days."""

    bad: set[int] = field(default_factory=set)
    repeats: list[int] = field(default_factory=list)
    surface: list[int] = field(default_factory=list)
    bad_elsewhere: int = 0


class ListReader:
    """Reads one list's flights. `position` is the list's place among the scenario's."""

    row_reader: RowReader

    def __init__(self, position: int, flights: FlightList, request: DayRequest, day: date | None) -> None:
        self.position, self.flights, self.request, self.day = position, flights, request, day
        self.rows = flights.rows_at(request.by_key)
        self.dated = bool(flights.days(self.rows).any())
        self.cells = CellReader(flights.table, flights.fields, flights.reading.decimal)
        near = self._near_the_day(self.rows)[0]
        self.list_clock = list_clock(flights, near, day, request.airports[0], request.time_zone)
        self.left_out = LeftOut()
        self._first_rows: dict[tuple[object, ...], tuple[int, Leg]] = {}

    def at_the_airports(self, clock: Clock) -> list[ListedFlight]:
        """The flights there around the day, on the scenario's clock."""
        flights = self.flights
        date_of = flights.reading.date_of or flights.layout.date_of
        network_wide = len(self.rows) < flights.flight_rows.sum()
        self.row_reader = RowReader(
            self.position,
            self.cells,
            flights.times,
            self.request.by_key,
            clock,
            self.list_clock._replace(zone=self.list_clock.zone or clock.zone),
            dated_by_departure=self.dated and (date_of == "departure" if date_of else network_wide),
            leaves_own_airport_out=flights.leaves_own_airport_out,
            taxi={"arrival": self.request.taxi_in, "departure": self.request.taxi_out},
        )
        listed = self._read(self.rows, at_airport=True)
        self.left_out.bad = {number for number, _ in self.cells.faults}
        self._judge_faults(sum(flight.leg.simulated for flight in listed))
        return listed

    def elsewhere(self, aircraft: set[str]) -> list[ListedFlight]:
        """The flights between other airports that may matter, given the aircraft that visit."""
        flights = self.flights
        if self.request.whole_network or "onward_flight" in flights.fields:
            rows = np.flatnonzero(flights.flight_rows & ~flights.open_ended)
        else:
            rows = flights.rows_of_aircraft(aircraft)
        return self._read(np.setdiff1d(rows, self.rows, assume_unique=True), at_airport=False)

    def _judge_faults(self, valid: int) -> None:
        """Skipping is offered for a few rows, and refused where the rest of a column is in doubt too."""
        few = max(_FEW_ROWS, _FEW_SHARE * (valid + len(self.left_out.bad)))
        misread = defaultdict(set)
        for number, name, cell in self.cells.unreadable:
            if (
                number in self.left_out.bad
                and name in (*TIME_FIELDS, *DATE_FIELDS)
                and re.search(r"\d", cell)
            ):
                misread[self.flights.fields[name].title].add(number)
        for title, numbers in misread.items():
            if len(numbers) > few:
                self.cells.raise_faults(
                    f"\nSo many cells of the column {title} fail that the others may be misread too. Correct "
                    "the column, or check read.time_format, read.date_order and read.time_zone"
                )
        if self.flights.reading.bad_rows == "refuse" or not valid:
            skip = '\nCorrect them, or leave them out with read.bad_rows = "skip"'
            self.cells.raise_faults(skip if valid and len(self.left_out.bad) <= few else self._other_advice())

    def _other_advice(self) -> str:
        timed = [self.flights.fields[name].title for name in TIME_FIELDS if name in self.flights.fields]
        if (
            len(timed) == 1
            and "time" not in self.flights.fields
            and any("no time for the" in text for _, text in self.cells.faults)
        ):
            return (
                f"\nIf the column {timed[0]} holds each flight's time here, whatever its direction, map it "
                f'as read.columns.time = "{timed[0]}" alone'
            )
        return '\nCorrect them. read.bad_rows = "skip" would leave out too much of the day\'s traffic'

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

    def _read(self, rows: np.ndarray, at_airport: bool) -> list[ListedFlight]:
        """Only the day's own flights must be valid. A bad row elsewhere is counted and left out."""
        near, distances = self._near_the_day(rows, 2 if at_airport else int(self.request.whole_network))
        if at_airport and distances.count(0) > MOST_FLIGHTS:
            raise InputError(
                f"{self.flights.source.name}: the day has {distances.count(0):,} flights; the limit is "
                f"{MOST_FLIGHTS:,}"
            )
        listed = []
        for row, distance in zip(near, distances, strict=True):
            if is_surface_row(self.cells, row):
                self.left_out.surface += [self.flights.table.row_numbers[row]] * (at_airport and not distance)
                continue
            faults = len(self.cells.faults)
            if flight := self._flight(row):
                in_span = not self.dated or self.request.simulates(flight.leg, self.row_reader.clock)
                flight = flight._replace(leg=flight.leg._replace(simulated=at_airport and in_span))
                listed += [flight] * self._is_new(row, flight)
            if len(self.cells.faults) > faults and (distance or not at_airport):
                del self.cells.faults[faults:]
                self.left_out.bad_elsewhere += 1
        return listed

    def _flight(self, row: int) -> ListedFlight | None:
        times, days = self.flights.times, {}
        for name in DATE_FIELDS:
            if written := self.cells.text(row, name):
                days[name] = times[name].day(written)
                if not days[name]:
                    self.cells.reject(row, name, f"'{written[:40]}' is not a date")
                    return None
        flight = self.row_reader.flight(row, days)
        if flight and self.dated and not any(column.day(column.column[row]) for column in times.values()):
            self.cells.fault(row, "date", "no date, though other rows have one")
            return None
        return flight

    def _is_new(self, row: int, flight: ListedFlight) -> bool:
        """An exact repeat is left out; the same flight with other details is a fault."""
        if not flight.is_named:
            return True
        leg, number = flight.leg, self.flights.table.row_numbers[row]
        key = (leg.callsign, leg.origin, leg.destination, leg.off_block, flight.cancelled)
        first_number, first = self._first_rows.setdefault(key, (number, leg))
        if first != leg:
            self.cells.fault(row, None, f"{leg.callsign} is also in row {first_number}, with other details")
        elif first_number != number and leg.simulated:
            self.left_out.repeats.append(number)
        return first_number == number
