"""Reads numbers and truth values from cells, and gathers a table's faults by row and column."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import TypeVar

from ...models import InputError
from ...models.base import GREATEST_COST
from ..config.validation import faults_error
from .table import Column, TextTable

Value = TypeVar("Value")

_UNITS = re.compile(r"^(?:\u20ac|eur)|(?:\u20ac|euros?|eur|minutes?|mins?\.?|')$")
_PLAIN = {
    ".": re.compile(r"[+-]?(\d+|\d{1,3}(,\d{3})+|(?=\.\d))(\.\d*)?(e[+-]?\d\d?)?"),
    ",": re.compile(r"[+-]?(\d+|\d{1,3}(\.\d{3})+|(?=,\d))(,\d*)?(e[+-]?\d\d?)?"),
}
_TRUTH = dict.fromkeys(("true", "yes", "y", "1", "1.0", "x", "t"), True) | dict.fromkeys(
    ("false", "no", "n", "0", "0.0", "f"), False
)


def _readings(cell: str) -> dict[str, float]:
    """The cell's value with each decimal mark that gives it one."""
    text = _UNITS.sub("", cell.lower().strip()).strip().replace("\u2212", "-")
    text = re.sub(r"(?<=\d)[ '\u2019](?=\d{3}(?!\d))", "", text)
    return {
        mark: float(text.replace("," if mark == "." else ".", "").replace(mark, "."))
        for mark, pattern in _PLAIN.items()
        if pattern.fullmatch(text) and not re.match(rf"[+-]?0[^\d{mark}e]", text)
    }


@lru_cache(maxsize=64)
def _evident_decimal(column: Column) -> str | None:
    marks = {next(iter(found)) for value in column.values if len(found := _readings(value)) == 1}
    return marks.pop() if len(marks) == 1 else None


class CellReader:
    """A table's cells by field name. A bad cell is recorded and read as None, so that all are reported."""

    def __init__(self, table: TextTable, fields: Mapping[str, Column], decimal: str | None) -> None:
        self.table = table
        self.fields = fields
        self.faults = [(number, f"row {number}: {cause}") for number, cause in table.faults]
        # The row number, field and content of each cell that could not be understood.
        self.unreadable: list[tuple[int, str, str]] = []
        self._decimal = decimal
        self._numbers: dict[tuple[str, str], float] = {}

    def text(self, row: int, field: str) -> str:
        return self.fields[field][row] if field in self.fields else ""

    def fault(self, row: int, field: str | None, cause: str) -> None:
        number = self.table.row_numbers[row]
        column = f", column {self.fields[field].title}" if field is not None and field in self.fields else ""
        self.faults.append((number, f"row {number}{column}: {cause}"))

    def reject(self, row: int, field: str, cause: str) -> None:
        """A fault in what a cell holds."""
        self.unreadable.append((self.table.row_numbers[row], field, self.text(row, field)))
        self.fault(row, field, cause)

    def place(self, row: int) -> str:
        return f"{self.table.name}: row {self.table.row_numbers[row]}"

    def raise_faults(self, advice: str = "") -> None:
        if self.faults:
            error = faults_error(self.table.name, [text for _, text in sorted(self.faults)])
            raise InputError(f"{error}{advice}")

    def parsed(self, row: int, field: str, parse: Callable[[str], Value]) -> Value | None:
        """None for an empty cell. `parse` raises ValueError with the rest of a sentence about the cell."""
        cell = self.text(row, field)
        try:
            return parse(cell) if cell else None
        except InputError:
            raise
        except ValueError as error:
            self.reject(row, field, f"'{cell[:40]}' {error}")
            return None

    def whole(self, row: int, field: str, greatest: int) -> int | None:
        def parse(cell: str) -> int:
            value = self._number(field, cell, greatest)
            if value != int(value):
                raise ValueError("is not a whole number")
            return int(value)

        return self.parsed(row, field, parse)

    def minutes(self, row: int, field: str, greatest: int) -> int | None:
        """A duration, as a whole number or as H:MM."""
        match = re.fullmatch(r"(?:0 days )?(\d\d?):([0-5]\d)(?::00)?", self.text(row, field))
        if match and (minutes := 60 * int(match[1]) + int(match[2])) <= greatest:
            return minutes
        return self.whole(row, field, greatest)

    def number(self, row: int, field: str) -> float | None:
        return self.parsed(row, field, lambda cell: self._number(field, cell, GREATEST_COST))

    def euros(self, row: int, field: str) -> float | None:
        return None if (amount := self.number(row, field)) is None else round(amount, 2)

    def choice(self, row: int, field: str, meanings: Mapping[str, Value], expected: str) -> Value | None:
        def parse(cell: str) -> Value:
            if cell.lower() not in meanings:
                raise ValueError(f"is not {expected}")
            return meanings[cell.lower()]

        return self.parsed(row, field, parse)

    def truth(self, row: int, field: str, default: bool) -> bool:
        value = self.choice(row, field, _TRUTH, "yes or no")
        return default if value is None else value

    def _number(self, field: str, cell: str, greatest: float) -> float:
        if (field, cell) not in self._numbers:
            self._numbers[field, cell] = self._read_number(self.fields[field], cell)
        if not 0 <= self._numbers[field, cell] <= greatest:
            raise ValueError(f"is not between 0 and {greatest:,.0f}")
        return self._numbers[field, cell]

    def _read_number(self, column: Column, cell: str) -> float:
        found = _readings(cell)
        if not found:
            raise ValueError("is not a number")
        if len(set(found.values())) == 1:
            return next(iter(found.values()))
        mark = self._decimal or _evident_decimal(column) or self.table.decimal
        if mark is None:
            raise ValueError('could hold a decimal or a thousands mark; set read.decimal to "." or ","')
        return found[mark]
