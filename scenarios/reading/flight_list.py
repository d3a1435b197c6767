"""A flight list of any length, with quick answers on its airports and days."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from functools import cached_property, lru_cache

import numpy as np

from ...models import InputError
from ...models.errors import unknown_name
from ..aircraft import registration_of
from ..airports import airport_code, airport_key, by_airport_key
from ..config.scenario_file import Reading
from .formats import SeveralSheetsError
from .inputs import Input
from .layouts import DATE_FIELDS, ENDS, TIME_FIELDS, Listing, read_flight_table, read_listing
from .reshaping import as_flights, lists_turnarounds
from .table import Column, title_key
from .times import TimeColumn
from .timetables import with_dates
from .words import direction_in_name


class FlightList:
    """Selects a list's rows by whole columns, before any row is parsed.

    Rows are positions in the table. Days are ordinals, and 0 where a row shows none.
    """

    def __init__(self, listing: Listing, reading: Reading) -> None:
        self.listing, self.reading = listing, reading
        self.source, self.table, self.layout = listing.source, listing.table, listing.layout
        self.fields = dict(listing.fields)
        if "date" not in self.fields and {"year", "month", "day"} <= self.fields.keys():
            self.fields["date"] = _joined_date(self.fields["year"], self.fields["month"], self.fields["day"])
        timed = {field: self.fields[field] for field in (*TIME_FIELDS, *DATE_FIELDS) if field in self.fields}
        order, siblings = reading.date_order or self.layout.date_order, list(timed.values())
        self.times = {
            field: TimeColumn(
                column,
                self.source.name,
                order,
                siblings,
                "date" if field in DATE_FIELDS else reading.time_format,
            )
            for field, column in timed.items()
        }

    @cached_property
    def flight_rows(self) -> np.ndarray:
        """Which rows are flights: not blank, a repeated header, or a line of remarks or totals."""
        filled = np.zeros(len(self.table.row_numbers), int)
        for field in (*TIME_FIELDS, "origin", "destination", "airline", "flight", "direction"):
            if field in self.fields and self._is_written(field):
                filled += self.fields[field].filled
        headers = np.zeros(len(filled), bool)
        for timed in (self.fields[field] for field in TIME_FIELDS if field in self.fields):
            key = title_key(timed.title)
            headers |= timed.among(value[:1].isalpha() and title_key(value) == key for value in timed.values)
        return (filled > 1) & ~headers

    def _is_written(self, field: str) -> bool:
        """A direction or an airline that was set for the whole list does not make a row a flight."""
        return field not in ("direction", "airline") or self.fields[field].title in self.table.titles

    def other_rows(self) -> list[int]:
        """The numbers of the rows that hold something, but no flight."""
        written = [
            column for column in self.fields.values() if column.title and column.title in self.table.titles
        ]
        filled = np.any([column.filled for column in written], axis=0)
        return [self.table.row_numbers[row] for row in np.flatnonzero(filled & ~self.flight_rows).tolist()]

    def rows_besides(self, explained: set[int]) -> int:
        """How many of the file's rows hold flights, besides those with these numbers."""
        listed = self.table.row_numbers
        numbers = np.arange(listed.start, listed.stop) if isinstance(listed, range) else np.array(listed, int)
        times_listed = np.bincount(numbers[self.flight_rows & ~np.isin(numbers, list(explained))])
        return int(np.count_nonzero(times_listed)) + self.listing.rows_left_out

    def movements_by_airport(self) -> Counter[str]:
        counts: Counter[str] = Counter()
        for field in ("origin", "destination"):
            if column := self.fields.get(field):
                tally = np.bincount(column.codes[self.flight_rows], minlength=len(column.values))
                for value, count in zip(column.values, tally.tolist(), strict=True):
                    counts[airport_code(value)] += count if value else 0
        return +counts

    @cached_property
    def open_ended(self) -> np.ndarray:
        """The flights that leave their origin or destination blank."""
        return (self._names("origin", [""]) | self._names("destination", [""])) & self.flight_rows

    @cached_property
    def leaves_own_airport_out(self) -> bool:
        """As an airport's own board does."""
        return bool(self.open_ended.sum() * 2 > self.flight_rows.sum())

    def uses(self, key: str) -> bool:
        return self.leaves_own_airport_out or key in map(airport_key, self.movements_by_airport())

    def rows_at(self, airports: Mapping[str, str]) -> np.ndarray:
        """The rows that name one of the airports, or may mean it. `airports` maps keys to spellings."""
        return np.flatnonzero(self._at(airports) | (self.open_ended & ~self.unplaced(airports)))

    def unplaced(self, airports: Mapping[str, str]) -> np.ndarray:
        """In a list that covers other airports too, a blank end could be any of them."""
        elsewhere = self.flight_rows & ~self._at(airports)
        covers_others = (elsewhere & ~self.open_ended).any() and not self.leaves_own_airport_out
        return elsewhere & self.open_ended & covers_others

    def rows_of_aircraft(self, registrations: set[str]) -> np.ndarray:
        if (column := self.fields.get("registration")) is None:
            return np.zeros(0, int)
        flown = column.among(registration_of(value) in registrations for value in column.values)
        return np.flatnonzero(flown & self.flight_rows)

    def days(
        self, rows: np.ndarray, fields: Iterable[str] = (*TIME_FIELDS, *DATE_FIELDS[::-1])
    ) -> np.ndarray:
        """Each row's day, from the first of `fields` that shows one."""
        days = np.zeros(len(rows), int)
        for field in fields:
            if field in self.times and not days.all():
                times, unknown = self.times[field], days == 0
                codes, positions = np.unique(times.column.codes[rows[unknown]], return_inverse=True)
                found = [times.day(times.column.values[code]) for code in codes.tolist()]
                days[unknown] = np.array(found, int)[positions]
        return days

    def movements_by_day(self, airports: Mapping[str, str]) -> Counter[date]:
        """How many flights each day has at the airports. It is empty for a list without dates."""
        rows = self.rows_at(airports)
        days = self.days(rows)
        if len(set(days.tolist()) - {0}) > 1 or "arrival_date" in self.times:
            leaving = self._names("origin", airports)[rows]
            for here, fields in (
                (leaving, (*ENDS["departure"], "departure_date")),
                (~leaving, ("landing", "in_block", "arrival_date")),
            ):
                own_days = self.days(rows, fields)
                days = np.where(here & (own_days > 0), own_days, days)
        return Counter({date.fromordinal(day): count for day, count in Counter(days.tolist()).items() if day})

    def _at(self, airports: Mapping[str, str]) -> np.ndarray:
        return (self._names("origin", airports) | self._names("destination", airports)) & self.flight_rows

    def _names(self, field: str, keys: Iterable[str]) -> np.ndarray:
        wanted = set(keys)
        if (column := self.fields.get(field)) is None:
            return np.full(len(self.table.row_numbers), "" in wanted)
        return column.among(airport_key(value) in wanted for value in column.values)


@lru_cache(maxsize=4)
def open_flight_lists(
    sources: tuple[Input, ...], reading: Reading, airports: tuple[str, ...], day: date | None
) -> tuple[FlightList, ...]:
    """Raises SeveralDaysError if a timetable needs a day and none is given."""
    by_key = by_airport_key(airports)
    lists = []
    for listing in read_listings(sources, reading):
        dated = with_dates(as_flights(listing, reading, by_key), reading, by_key, day)
        lists.append(FlightList(dated, reading))
    for key, spelling in by_key.items():
        if any(flights.flight_rows.any() for flights in lists) and not any(
            flights.uses(key) for flights in lists
        ):
            counts = sum((flights.movements_by_airport() for flights in lists), Counter[str]())
            busiest = ", ".join(f"{code} ({count:,})" for code, count in counts.most_common(5))
            raise InputError(
                f"{names_of(sources)}: no flight uses the airport '{spelling}'. The busiest airports are "
                f'{busiest}. If each row is a turnaround at {spelling}, set read.rows = "turnarounds"'
            )
    return tuple(lists)


def busiest_airport(sources: tuple[Input, ...], reading: Reading) -> str | None:
    """None if the lists leave their own airport out."""
    counts = listed_airports(sources, reading)
    return max(sorted(counts), key=counts.__getitem__, default=None)


def listed_airports(sources: tuple[Input, ...], reading: Reading) -> Counter[str]:
    """Each airport's flights, or none at all if the lists leave their own airport out."""
    counts: Counter[str] = Counter()
    for listing in read_listings(sources, reading):
        flights = FlightList(listing, reading)
        if flights.leaves_own_airport_out or lists_turnarounds(listing, reading, {}):
            return Counter()
        counts += flights.movements_by_airport()
    return counts


def names_of(sources: Iterable[Input]) -> str:
    return ", ".join(dict.fromkeys(source.name for source in sources))


def read_titles(sources: Sequence[Input], reading: Reading) -> list[str]:
    """The titles of all their columns, each once."""
    tables = [read_flight_table(*part) for part in _parts(sources, reading)]
    return list(dict.fromkeys(title for table in tables for title in table.titles if title))


def read_listings(sources: Sequence[Input], reading: Reading) -> list[Listing]:
    parts, titles = _parts(sources, reading), read_titles(sources, reading)
    for field, title in reading.columns.items():
        tables = [read_flight_table(*part) for part in parts]
        if not any(table.matching(title) or table.lacks_header for table in tables) and (
            title_key(title) not in map(title_key, titles)
        ):
            cause = unknown_name("column", title, titles)
            raise InputError(f"{names_of(sources)}: read.columns.{field}: {cause}")
    return [read_listing(*part) for part in parts]


def _parts(sources: Sequence[Input], reading: Reading) -> list[tuple[Input, Reading]]:
    return [(source, own) for source in sources for own in _sheet_readings(source, reading)]


def _sheet_readings(source: Input, reading: Reading) -> list[Reading]:
    """A workbook with one sheet of arrivals and one of departures is two lists."""
    try:
        read_flight_table(source, reading)
    except SeveralSheetsError as several:
        if sorted(str(direction_in_name(sheet)) for sheet in several.sheets) != ["arrival", "departure"]:
            raise
        return [reading.replace(sheet=sheet) for sheet in several.sheets]
    return [reading]


def _joined_date(year: Column, month: Column, day: Column) -> Column:
    shape = (len(year.values), len(month.values), len(day.values))
    joined, codes = np.unique(
        np.ravel_multi_index((year.codes, month.codes, day.codes), shape), return_inverse=True
    )
    values = [
        "-".join(
            column.values[code].removesuffix(".0")
            for column, code in zip((year, month, day), parts, strict=True)
        )
        for parts in zip(*np.unravel_index(joined, shape), strict=True)
    ]
    return Column(f"{year.title}, {month.title}, {day.title}", codes, [value.strip("-") for value in values])
