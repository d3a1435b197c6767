"""A table of text cells, as every file format is read, and how its header row is found."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from pyarrow import compute

from ...models import InputError

MOST_ROWS = 5_000_000
HEADER_SEARCH_ROWS = 50

# Control characters become spaces too, so that no cell can steer a terminal.
_SPACES = (*range(0x20), *range(0x7F, 0xA0))
_INVISIBLE = dict.fromkeys(_SPACES, " ") | dict.fromkeys((0x200B, 0x200E, 0x200F, 0xFEFF), "")
_EMPTY = frozenset(
    ["-", "--", "\u2013", "\u2014", "?", "NA", "N/A", "#N/A", "NULL", "NONE", "\\N", "<NA>", "NAT"]
)
_PLAIN_CELL = "^[0-9][ -~]*[!-~]$"


def clean(cell: str) -> str:
    """A cell without stray spaces or a spreadsheet's text markers. Every way to say "nothing" becomes ""."""
    if not (cell.isascii() and cell.isprintable()):
        cell = unicodedata.normalize("NFKC", cell).translate(_INVISIBLE)
    cell = cell.strip()
    if cell[:1] in ("'", '"', "="):
        cell = re.sub(r"""^=?"(.*)"$|^'(.*?)'?$""", r"\1\2", cell).strip()
    return "" if cell.upper() in _EMPTY or cell in ("nan", "NaN") else cell


def title_key(title: str) -> str:
    """A column title without case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", title.casefold())


def title_keys(title: str) -> set[str]:
    """The title's key, and its key without a remark in brackets, as in "Taxi out (min)"."""
    return {title_key(title), title_key(re.sub(r"[(\[].*", "", title[:200]))}


@dataclass(frozen=True, eq=False)
class Column:
    """Each distinct cell is held, and later parsed, once."""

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
class Table:
    """Holds only the columns that were asked for. `row_numbers` count as a spreadsheet does."""

    name: str
    titles: Sequence[str]
    columns: Sequence[Column]
    row_numbers: Sequence[int]
    description: str
    decimal: str | None = None
    faults: tuple[tuple[int, str], ...] = ()

    @property
    def found(self) -> str:
        titles = ", ".join(title[:30] for title in self.titles[:40] if title)
        return f"The columns found: {titles or 'none'}"

    def find(self, names: Iterable[str]) -> Column | None:
        """The column with the first of these titles that the table has."""
        for key in map(title_key, names):
            found = [column for column in self.columns if title_key(column.title) == key]
            found = found or [column for column in self.columns if key in title_keys(column.title)]
            for other in found[1:]:
                if other.values != found[0].values or not np.array_equal(other.codes, found[0].codes):
                    raise InputError(
                        f"{self.name}: the columns '{found[0].title}' and '{other.title}' mean the same but "
                        "differ; rename or remove one"
                    )
            if found:
                return found[0]
        return None


class Header(NamedTuple):
    """A candidate header row. `known` holds the positions of the titles that were asked for."""

    row: int
    titles: Sequence[str]
    known: list[int]


def find_header(rows: Iterable[Sequence[str]], vocabulary: frozenset[str]) -> Header:
    """The first row with the most known titles, or else the first of the fullest."""
    return max(_candidates(rows, vocabulary), key=header_merit, default=Header(0, (), []))


def header_merit(header: Header) -> tuple[int, int]:
    return (len(header.known), 0) if len(header.known) > 1 else (0, sum(map(bool, header.titles)))


def _candidates(rows: Iterable[Sequence[str]], vocabulary: frozenset[str]) -> Iterator[Header]:
    for index, row in zip(range(HEADER_SEARCH_ROWS), rows, strict=False):
        known = [position for position, title in enumerate(row) if title_keys(title) & vocabulary]
        yield Header(index, [clean(title) for title in row], known)


def check_length(name: str, rows: int) -> None:
    if rows > MOST_ROWS:
        raise InputError(f"{name}: {rows:,} rows are more than the limit of {MOST_ROWS:,}; split the file")
