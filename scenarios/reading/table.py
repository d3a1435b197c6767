"""A table of text cells, as every file format is read."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pyarrow as pa
from pyarrow import compute

from ...models import InputError

MOST_ROWS = 5_000_000

# Control characters become spaces too, so that no cell can steer a terminal.
_SPACES = (*range(0x20), *range(0x7F, 0xA0))
_INVISIBLE = dict.fromkeys(_SPACES, " ") | dict.fromkeys((0x200B, 0x200E, 0x200F, 0xFEFF), "")
_EMPTY = frozenset(
    ["-", "--", "\u2013", "\u2014", "?", "NA", "N/A", "#N/A", "NULL", "NONE", "\\N", "<NA>", "NAT"]
)
_PLAIN_CELL = "^[0-9][ -DF-~]*[!-~]$"
_DATA = re.compile(r".*\d:\d\d.*|\d{3,}(\.\d+)?|\d+[-/.]\d+[-/.]\d+|\d\d?[.h]\d\d")


def clean(cell: str) -> str:
    """A cell without stray spaces or a spreadsheet's text markers. Every way to say "nothing" becomes ""."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFKC", cell).translate(_INVISIBLE)
    cell = cell.strip()
    if cell[:1] in ("'", '"', "="):
        cell = re.sub(r"""^=?"(.*)"$|^'(.*?)'?$""", r"\1\2", cell).strip()
    if "E+" in cell:
        cell = _without_exponent(cell)
    if cell[-1:] == "." and cell[:1].isalpha() and cell[:-1].isalnum():
        cell = cell[:-1]  # as in "Arr." or "PRG."
    return "" if cell.upper() in _EMPTY or cell in ("nan", "NaN") else cell


def _without_exponent(cell: str) -> str:
    """A whole number such as 7.05E+02. A long one that has lost its last digits stays as it is."""
    if found := re.fullmatch(r"\d\.(\d{1,15})E\+([01]\d)", cell):
        is_complete = int(found[2]) <= max(3, len(found[1]))
        if is_complete and float(cell).is_integer():
            return str(int(float(cell)))
    return cell


@lru_cache(maxsize=4096)
def title_key(title: str) -> str:
    """A column title without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", title.casefold())


def title_keys(title: str) -> set[str]:
    """The title's key, and its key without a remark in brackets, as in "Taxi out (min)"."""
    return {title_key(title), title_key(re.sub(r"[(\[].*", "", title[:200]))}


@dataclass(frozen=True, eq=False)
class Column:
    """A dictionary-encoded column. Each distinct cell is held, and later parsed, once."""

    title: str
    codes: np.ndarray
    values: list[str]

    @classmethod
    def from_cells(cls, title: str, cells: Iterable[str]) -> "Column":
        seen: dict[str, int] = {}
        codes = np.fromiter((seen.setdefault(cell, len(seen)) for cell in cells), np.int32)
        return cls(clean(title), codes, [clean(cell) for cell in seen])

    @classmethod
    def from_arrow(cls, title: str, cells: pa.ChunkedArray) -> "Column":
        distinct = cells.combine_chunks().dictionary_encode(null_encoding="encode")
        kind = distinct.dictionary.type
        if (
            pa.types.is_string(kind)
            or pa.types.is_large_string(kind)
            or pa.types.is_timestamp(kind)
            or pa.types.is_integer(kind)
        ):
            # A month has a million distinct times and ids, and hardly any of them needs cleaning.
            texts = distinct.dictionary.cast(pa.string())
            values = texts.to_pylist()
            for index, plain in enumerate(compute.match_substring_regex(texts, _PLAIN_CELL).to_pylist()):
                if not plain:
                    values[index] = clean(values[index] or "")
        else:
            values = [clean(cell_text(value)) for value in distinct.dictionary.to_pylist()]
        return cls(clean(title), np.from_dlpack(distinct.indices), values)

    @classmethod
    def constant(cls, title: str, cell: str, rows: int) -> "Column":
        return cls(title, np.zeros(rows, np.int32), [cell])

    @property
    def marked_zone(self) -> str | None:
        """The clock that the title names, as "STD (UTC)" and "depTimeLocal" do: UTC or local."""
        words = set(re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", self.title).lower()))
        if words & {"utc", "gmt", "z", "zulu"} and not re.search(r"(?i)(utc|gmt) ?[+-] ?\d", self.title):
            return "UTC"
        return "local" if words & {"local", "lt", "lcl"} else None

    def mapped(self, change: Callable[[str], str]) -> "Column":
        return Column(self.title, self.codes, [change(value) for value in self.values])

    def at(self, rows: np.ndarray) -> "Column":
        return Column(self.title, self.codes[rows], self.values)

    def where(self, chosen: np.ndarray, other: "Column") -> "Column":
        """This column's cells in the chosen rows, and the other's elsewhere."""
        codes = np.where(chosen, self.codes, other.codes + len(self.values))
        return Column(self.title, codes, [*self.values, *other.values])

    def filled_from(self, other: "Column") -> "Column":
        return self.where(self.filled, other)

    @property
    def filled(self) -> np.ndarray:
        return self.among(map(bool, self.values))

    def __getitem__(self, row: int) -> str:
        return self.values[self.codes[row]]

    def among(self, wanted: Iterable[bool]) -> np.ndarray:
        """Which rows hold a wanted value, given one truth value for each of `values`."""
        return np.fromiter(wanted, bool, len(self.values))[self.codes]


def cell_text(value: object) -> str:
    """A typed cell of a workbook or Parquet file, as text that the cell parsers read without doubt."""
    if isinstance(value, str):
        return value
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    if isinstance(value, bytes):
        return value.decode(errors="replace")
    return "" if value is None else str(value)


@dataclass(frozen=True, eq=False)
class TextTable:
    """Holds only the columns that were asked for. `row_numbers` count as a spreadsheet does.

    `doubts` are about the whole file. `guessed_encoding` is the code page, if one had to be guessed.
    """

    name: str
    titles: Sequence[str]
    columns: Sequence[Column]
    row_numbers: Sequence[int]
    description: str
    decimal: str | None = None
    faults: tuple[tuple[int, str], ...] = ()
    doubts: tuple[str, ...] = ()
    guessed_encoding: str | None = None
    sheet: str = ""

    @property
    def lacks_header(self) -> bool:
        return not self.columns and holds_data(self.titles)

    @property
    def first_row(self) -> str:
        return ", ".join(title[:30] for title in self.titles[:40] if title)

    @property
    def found(self) -> str:
        if self.lacks_header:
            return f"The header is missing: the first row holds data ({self.first_row})"
        return f"The columns found: {self.first_row or 'none'}"

    def matching(self, title: str) -> list[Column]:
        """The columns with this title, or else with this title and a remark."""
        exact, with_remark = self._by_key
        return exact.get(title_key(title)) or with_remark.get(title_key(title), [])

    @cached_property
    def _by_key(self) -> tuple[dict[str, list[Column]], dict[str, list[Column]]]:
        exact: dict[str, list[Column]] = {}
        with_remark: dict[str, list[Column]] = {}
        for column in self.columns:
            exact.setdefault(title_key(column.title), []).append(column)
            for key in title_keys(column.title):
                with_remark.setdefault(key, []).append(column)
        return exact, with_remark

    def find(self, names: Iterable[str]) -> Column | None:
        """The column with the first of these titles that the table has."""
        for found in map(self.matching, names):
            for other in found[1:]:
                if other.values != found[0].values or not np.array_equal(other.codes, found[0].codes):
                    raise InputError(
                        f"{self.name}: the columns '{found[0].title}' and '{other.title}' mean the same but "
                        "differ; rename or remove one"
                    )
            if found:
                return found[0]
        return None


def holds_data(cells: Sequence[str]) -> bool:
    return any(_DATA.fullmatch(cell[:40]) and "(" not in cell for cell in cells)


def check_length(name: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"{name}: {rows:,} rows are more than the limit of {MOST_ROWS:,}; split the file")
