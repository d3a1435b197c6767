"""Reads CSV and its kin: finds the encoding, the separator and the header row."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

import pyarrow as pa
from pyarrow import csv as arrow_csv

from ...models import InputError
from ..config.scenario_file import Reading
from .headers import HEADER_SEARCH_ROWS, Header, find_header, header_merit
from .json_table import is_json, read_json_table
from .ssim import is_ssim, read_ssim
from .table import Column, TextTable, check_length
from .text import MEGABYTE, to_utf8

_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_WORTH_ARROW = MEGABYTE

_Body = tuple[list[Column], list[int] | range, tuple[tuple[int, str], ...]]


def read_delimited(content: bytes, name: str, vocabulary: frozenset[str], reading: Reading) -> TextTable:
    content, guessed = to_utf8(content, name, reading.encoding)
    if re.search(rb"[\x01-\x06].*?[\x01-\x06]|^%PDF", content[:4096], re.DOTALL):
        raise InputError(f"{name}: this is not a CSV, Excel or Parquet file")
    if is_ssim(content):
        return read_ssim(content, name)
    if is_json(content) or (name.lower().endswith(".json") and b"{" in content[:1000]):
        return read_json_table(content, name, vocabulary)
    lines = max(content.count(b"\n"), content.count(b"\r")) + (content[-1:] not in b"\r\n")
    check_length(name, lines)
    head = re.split(r"\r\n|\r|\n", content[:MEGABYTE].decode(errors="ignore"), maxsplit=HEADER_SEARCH_ROWS)
    headers = {
        separator: find_header((_split(line, separator) for line in head), vocabulary, reading.header)
        for separator in reading.separator or _SEPARATORS
    }
    separator = max(
        headers, key=lambda mark: header_merit(headers[mark]) if _may_be(mark, headers) else (-1, 0, 0)
    )
    header = _with_index_column(headers[separator], [_split(line, separator) for line in head[:-1]])
    body: _Body | None = None if header.known else ([], [], ())
    if body is None and len(content) > _WORTH_ARROW:
        body = _read_regular(content, separator, header, lines)
    columns, row_numbers, faults = body or _read_any(content, name, separator, header)
    description = f"text separated by {_SEPARATORS.get(separator, repr(separator))}"
    if guessed:
        description += f", encoding taken to be {guessed}"
    decimal = "." if separator == "," else None
    return TextTable(name, header.titles, columns, row_numbers, description, decimal, faults, (), guessed)


def _with_index_column(header: Header, head: list[list[str]]) -> Header:
    """R, and pandas on request, number the rows in a first column for which the header has no cell."""
    rows = [row for row in head[header.row + 1 :] if row]
    numbers = [row[0] for row in rows if len(row) == len(header.titles) + 1]
    counts = ([str(number) for number in range(first, first + len(rows))] for first in (0, 1))
    if rows and numbers in counts and any(row[-1].strip() for row in rows):
        return Header(header.row, ["", *header.titles], [position + 1 for position in header.known])
    return header


def _may_be(separator: str, headers: dict[str, Header]) -> bool:
    """Titles hold spaces too, so spaces separate only where nothing else does."""
    return separator != " " or (
        all(len(header.known) < 2 for mark, header in headers.items() if mark != " ")
        and (len(headers[" "].known) > 2 or len(headers) == 1)
    )


def _split(line: str, separator: str) -> list[str]:
    return next(
        csv.reader(
            [line[:100_000].replace("\n", "").replace("\r", "")], delimiter=separator, skipinitialspace=True
        ),
        [],
    )


def _read_regular(content: bytes, separator: str, header: Header, lines: int) -> _Body | None:
    """The fast way, for a file in which every line is one full row."""
    names = [str(position) for position in range(len(header.titles))]
    wanted = [names[position] for position in header.known]
    try:
        table = arrow_csv.open_csv(
            pa.BufferReader(content),
            arrow_csv.ReadOptions(column_names=names, skip_rows=header.row + 1, use_threads=False),
            arrow_csv.ParseOptions(delimiter=separator, ignore_empty_lines=False),
            arrow_csv.ConvertOptions(include_columns=wanted, column_types=dict.fromkeys(wanted, pa.string())),
        ).read_all()
    except (pa.ArrowInvalid, ValueError):
        return None
    if table.num_rows != lines - header.row - 1:
        return None
    columns = [Column.from_arrow(header.titles[position], table[str(position)]) for position in header.known]
    return columns, range(header.row + 2, lines + 1), ()


def _read_any(content: bytes, name: str, separator: str, header: Header) -> _Body:
    """Copes with short rows and line breaks in cells, and reports rows whose cells may have shifted."""
    width = len(header.titles)
    cells: list[list[str]] = [[] for _ in header.known]
    distinct: dict[str, str] = {}
    numbers, faults = [], []
    for number, row in _rows(content, name, separator, header.row + 1):
        if any(cell.strip() for cell in row[width:]):
            faults.append(
                (number, f"{len(row)} cells for {width} columns; quote a cell that holds '{separator}'")
            )
            continue
        numbers.append(number)
        for column, position in zip(cells, header.known, strict=True):
            cell = row[position] if position < len(row) else ""
            column.append(distinct.setdefault(cell, cell))
    columns = [
        Column.from_cells(header.titles[p], column) for p, column in zip(header.known, cells, strict=True)
    ]
    return columns, numbers, tuple(faults)


def _rows(content: bytes, name: str, separator: str, skipped: int) -> Iterator[tuple[int, list[str]]]:
    lines = islice(io.TextIOWrapper(io.BytesIO(content), encoding="utf-8"), skipped, None)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    number = skipped + 1
    unclosed = "a quote opens here and swallows the rows below it"
    try:
        for row in reader:
            if any("\n" in cell and cell.count(separator) >= max(2, len(row) - 1) for cell in row):
                raise InputError(f"{name}: row {number}: {unclosed}")
            yield number, row
            number += 1
    except csv.Error as error:
        raise InputError(f"{name}: row {number}: a cell is far too long; perhaps {unclosed}") from error
