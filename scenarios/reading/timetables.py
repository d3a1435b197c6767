"""Turns a timetable, whose rows hold for a period and some weekdays, into dated flights around one day."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date

import numpy as np

from ...models import InputError
from ...models.base import LONGEST_SPAN, MINUTES_PER_DAY
from ...models.words import some
from ..airports import airport_key
from ..config.scenario_file import Reading
from .day_choice import choose_day
from .layouts import DATE_FIELDS, TIME_FIELDS, Listing, share_of_cells
from .table import Column
from .times import TimeColumn

_DAYS_BEFORE = 2
_DAYS_AFTER = LONGEST_SPAN // MINUTES_PER_DAY + 1
_DAYS_COMPARED = 3 * 366
_WEEKDAYS = ("mo", "tu", "we", "th", "fr", "sa", "su")
_EVERY_DAY = 0b1111111


def with_dates(listing: Listing, reading: Reading, airports: Mapping[str, str], day: date | None) -> Listing:
    """A timetable's flights around the day. Any other list stays as it is."""
    if not _is_timetable(listing, reading):
        unread = {"valid_from", "valid_to", "weekdays", "every_weeks"}
        return listing._replace(titles={k: title for k, title in listing.titles.items() if k not in unread})
    timetable = _Timetable(listing, reading)
    where = f"{listing.table.name}: at {some(airports.values())}"
    if day is None or not timetable.touches(day, airports):
        day = choose_day(timetable.flights_by_day(airports), day, where)
    if day is None:
        raise InputError(
            f'{where} the timetable names no date on which a flight operates; set day = "YYYY-MM-DD"'
        )
    days = range(day.toordinal() - _DAYS_BEFORE, day.toordinal() + _DAYS_AFTER + 1)
    positions, rows = np.nonzero([timetable.operating(ordinal) for ordinal in days])
    fields = {field: column.at(rows) for field, column in listing.fields.items()}
    fields["date"] = Column("period", positions, [str(date.fromordinal(ordinal)) for ordinal in days])
    numbers = np.asarray(listing.table.row_numbers)[rows].tolist()
    faults = (*listing.table.faults, *timetable.faults)
    return listing._replace(
        table=replace(listing.table, row_numbers=numbers, faults=faults),
        fields=fields,
        rows_left_out=listing.rows_left_out
        + len(set(listing.table.row_numbers))
        - len(set(numbers))
        - len(timetable.faults),
        day=day,
    )


def _is_timetable(listing: Listing, reading: Reading) -> bool:
    fields = listing.fields
    has_weekdays = "weekdays" in fields and share_of_cells(fields["weekdays"], _weekdays) > 0.5
    if fields.keys() & set(DATE_FIELDS) or not (has_weekdays or fields.keys() >= {"valid_from", "valid_to"}):
        return False
    timed = [fields[field] for field in TIME_FIELDS if field in fields]
    return not any(
        TimeColumn(column, listing.table.name, "day-first", timed, reading.time_format).day(cell)
        for column in timed
        for cell in column.values[:20]
    )


def _weekdays(cell: str) -> int:
    """One bit for each day, Monday's the lowest. 0 if the cell names no weekdays."""
    text = cell.lower()
    if text in ("daily", "every day"):
        return _EVERY_DAY
    if re.fullmatch(r"[01]{7}|[m._-][t._-][w._-][t._-][f._-][s._-][s._-]", text):
        return sum(1 << position for position, mark in enumerate(text) if mark not in "0._-")
    # A hyphen between two days could be a range or a day left out, unless the cell has all seven places.
    if re.fullmatch(r"[0-7 ._,]+|[0-7-]{7}", text):
        return sum(1 << (number - 1) for number in range(1, 8) if str(number) in text)
    names = [word[:2] for word in re.split(r"[ ,;/]+", text)]
    if "-" not in text and set(names) <= set(_WEEKDAYS):
        return sum(1 << _WEEKDAYS.index(name) for name in set(names))
    return 0


class _Timetable:
    """The days on which each row operates. Days are ordinals. A row with a fault never operates."""

    def __init__(self, listing: Listing, reading: Reading) -> None:
        self._listing, self._fields = listing, listing.fields
        self._causes: dict[int, str] = {}
        ends = [self._fields[field] for field in ("valid_from", "valid_to") if field in self._fields]

        def days(field: str, if_empty: int) -> np.ndarray:
            times = TimeColumn(self._column(field), listing.table.name, reading.date_order, ends, "date")
            return self._read(
                field, [times.day(cell) if cell else if_empty for cell in times.column.values], "a date"
            )

        self._first, self._last = days("valid_from", 1), days("valid_to", date.max.toordinal())
        named = [_weekdays(cell) if cell else _EVERY_DAY for cell in self._column("weekdays").values]
        self._weekdays = self._read("weekdays", named, "a list of weekdays, such as 1.3.5.7")
        rates = [
            int(cell) if re.fullmatch("[1-9]", cell) else int(not cell)
            for cell in self._column("every_weeks").values
        ]
        self._every_weeks = self._read("every_weeks", rates, "a number of weeks")
        for row in np.flatnonzero(self._last < self._first).tolist():
            self._causes.setdefault(row, "its period ends before it starts")
        timed = np.any([self._fields[field].filled for field in TIME_FIELDS if field in self._fields], axis=0)
        self._is_valid = timed & ~np.isin(np.arange(len(timed)), list(self._causes))
        numbers = listing.table.row_numbers
        self.faults = sorted(
            {(numbers[row], cause) for row, cause in self._causes.items() if timed[row] and cause}
        )

    def operating(self, day: int, rows: np.ndarray | slice = slice(None)) -> np.ndarray:
        in_period = (self._first[rows] <= day) & (day <= self._last[rows])
        in_its_week = (day - self._first[rows]) // 7 % self._every_weeks[rows].clip(1) == 0
        return (
            self._is_valid[rows] & in_period & in_its_week & (self._weekdays[rows] >> (day - 1) % 7 & 1 > 0)
        )

    def touches(self, day: date, airports: Mapping[str, str]) -> bool:
        """A flight of the day before may land on the day."""
        rows = self._rows_at(airports)
        return any(self.operating(day.toordinal() - before, rows).any() for before in (0, 1))

    def flights_by_day(self, airports: Mapping[str, str]) -> Counter[date]:
        rows = self._rows_at(airports)
        starts = self._first[rows][self._first[rows] > 1]
        if not len(starts):
            return Counter()
        last = min(int(self._last[rows].max()), int(starts.min()) + _DAYS_COMPARED)
        days = range(int(starts.min()), last + 1)
        return +Counter({date.fromordinal(day): int(self.operating(day, rows).sum()) for day in days})

    def _rows_at(self, airports: Mapping[str, str]) -> np.ndarray:
        """All rows, if none names the airports: the flight list then says what is wrong."""
        named = np.any(
            [
                column.among(airport_key(code) in airports for code in column.values)
                for column in (self._column("origin"), self._column("destination"))
            ],
            axis=0,
        )
        return np.flatnonzero(named | ~named.any())

    def _column(self, field: str) -> Column:
        return self._fields.get(field) or Column.constant(field, "", len(self._listing.table.row_numbers))

    def _read(self, field: str, values: list[int], expected: str) -> np.ndarray:
        """Each row's value. A 0 stands for a cell that could not be read."""
        column = self._column(field)
        read = np.array(values)[column.codes]
        for row in np.flatnonzero(read == 0).tolist():
            cause = f"column {column.title}: '{column[row][:40]}' is not {expected}"
            self._causes.setdefault(row, "" if column[row] == column.title else cause)  # or a repeated header
        return read
