"""What all optional tables share: their columns, and rows that name the day's flights and airlines."""

import re
from collections.abc import Iterator
from functools import cached_property

from ...models import InputError, Note
from ...models.base import Direction
from ...models.words import counted, some
from ..airlines import airline_key
from ..schedule import FlightFinder, Leg, Schedule
from .cells import CellReader
from .formats import read_fields
from .inputs import Input

# Each table's required and optional columns, with aliases after a bar.
COLUMNS = {
    "aircraft": ("registration|tailnum|tail_number", "seats aircraft_type"),
    "fleets": ("fleet|family", "registration|tailnum|tail_number aircraft_type|type airline"),
    "maintenance": ("registration|tailnum|tail_number", "airport|station"),
    "groups": ("airline group", ""),
    "connections": ("arrival|from departure|to passengers|pax", "cost extra_minutes rebooking_minutes"),
    "crews": ("arrival|from departure|to", "cost extra_minutes"),
    "stands": ("stand airline", "airport remote wide_body schengen_only"),
    "transfer_times": ("from to minutes", ""),
    "processes": ("process minutes", "flight aircraft_type"),
    "crossings": ("flight volume entry", ""),
    "delay_costs": ("flight after", "per_minute step direction"),
}
_REMARK = re.compile(r"(grand )?totals?:?|sum:?|(#|```|source:|notes?:).*", re.IGNORECASE)


class SideTable(CellReader):
    """An optional table, read against a schedule.

    `unneeded` counts the rows about aircraft, airlines or airports that the day does not have.
    """

    def __init__(
        self, kind: str, source: Input, decimal: str | None, schedule: Schedule, airports: tuple[str, ...]
    ) -> None:
        required, optional = ([names.split("|") for names in listed.split()] for listed in COLUMNS[kind])
        table, fields = read_fields(source, {names[0]: names for names in (*required, *optional)})
        if lacking := [names[0] for names in required if names[0] not in fields]:
            raise InputError(
                f"{source.name}: a table of {kind} needs the column {', '.join(lacking)}. {table.found}"
            )
        super().__init__(table, fields, decimal)
        self.schedule, self.airports = schedule, airports
        self.unneeded = 0
        self._kind, self._source = kind, source
        self._first_rows: dict[object, int] = {}
        filled = [row for row in range(len(table.row_numbers)) if self._is_filled(row)]
        self._remarks = {row for row in filled if _REMARK.fullmatch(table.columns[0][row])}
        self._rows = [row for row in filled if row not in self._remarks]

    def rows(self, *required: str) -> Iterator[int]:
        """The rows that fill all these fields. The others are faults."""
        for row in self._rows:
            if empty := [field for field in required if not self.text(row, field)]:
                self.fault(row, empty[0], f"no {empty[0]}")
            else:
                yield row

    def is_first(self, row: int, key: object) -> bool:
        """A second row about the same thing is a fault."""
        first = self._first_rows.setdefault(key, row)
        if first != row:
            self.fault(row, None, f"row {self.table.row_numbers[first]} already gives this")
        return first == row

    def leg(self, row: int, field: str, direction: Direction | None) -> Leg | None:
        try:
            return self._finder.find(self.text(row, field), direction)
        except ValueError as error:
            self.fault(row, field, str(error))
            return None

    @cached_property
    def airlines(self) -> dict[str, str]:
        """The day's airlines, by the keys of their names."""
        return {airline_key(leg.airline): leg.airline for leg in self.schedule.legs}

    def notes(self) -> Iterator[Note]:
        title, name = self._kind.replace("_", " ").capitalize(), self._source.file_name
        yield Note(kind="real", text=f"{title}: {counted(len(self._rows) - self.unneeded, 'row')} of {name}.")
        used = {column.title for column in self.fields.values()}
        if unused := set(self.table.titles) - used - {""}:
            yield Note(kind="skipped", text=f"Columns of {name} not used: {some(unused, 12)}.")
        if numbers := [self.table.row_numbers[row] for row in self._remarks]:
            yield Note(kind="skipped", text=f"Rows of {name} that hold totals or remarks: {some(numbers)}.")
        if self.unneeded:
            yield Note(kind="skipped", text=f"{counted(self.unneeded, 'row')} of {name}, not about this day.")

    @cached_property
    def _finder(self) -> FlightFinder:
        return FlightFinder(self.schedule.legs, self.airports)

    def _is_filled(self, row: int) -> bool:
        """Neither blank nor a repeated header."""
        columns = self.fields.values()
        return any(column[row] for column in columns) and any(c[row] != c.title for c in columns)
