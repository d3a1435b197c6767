"""One reader for CSV, Excel and Parquet, packed or not. The content decides the format, not the name."""

import bz2
import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import PurePosixPath
from typing import Any

import pyarrow as pa

from ...models import InputError
from ...models.errors import unknown_name
from ..config.scenario_file import Reading
from .delimited import read_delimited
from .headers import HEADER_SEARCH_ROWS, find_header
from .inputs import LARGEST_TABLE, Input
from .table import Column, TextTable, cell_text, check_length, title_key
from .text import MEGABYTE

MOST_WORKBOOK_CELLS = 50_000_000

_ZIP, _OLD_EXCEL, _PARQUET = b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"PAR1"
_STREAMS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
# The endings by which a zip's one table is told from its other members.
_LIKELY_MEMBERS = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".parquet")
_POSSIBLE_MEMBERS = (".ssim", ".sim", ".dat", ".json", ".jsonl")
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError, pa.ArrowException)


class SeveralSheetsError(InputError):
    """More than one sheet of a workbook holds the kind of table that was asked for."""

    sheets: tuple[str, ...] = ()


@lru_cache(maxsize=12)
def read_table(source: Input, vocabulary: frozenset[str], reading: Reading) -> TextTable:
    """The columns whose title keys are in `vocabulary`."""
    try:
        content = _unpack(source.content, source.name)
        if content.startswith(_PARQUET):
            return _read_parquet(content, source.name, vocabulary)
        if content.startswith((_ZIP, _OLD_EXCEL)):
            return _read_workbook(content, source.name, vocabulary, reading)
    except _DAMAGE as error:
        raise InputError(f"{source.name}: the file is damaged, cut short or locked: {error}") from error
    return read_delimited(content, source.name, vocabulary, reading)


def read_fields(source: Input, titles: Mapping[str, Sequence[str]]) -> tuple[TextTable, dict[str, Column]]:
    """A table, and the column of each field that it has under one of that field's `titles`."""
    vocabulary = frozenset(title_key(title) for own in titles.values() for title in own)
    table = read_table(source, vocabulary, Reading())
    return table, {field: column for field, own in titles.items() if (column := table.find(own))}


def _unpack(content: bytes, name: str) -> bytes:
    for mark, opener in _STREAMS.items():
        if content.startswith(mark):
            # A stream does not state its size, so it is measured before it is held.
            with opener(io.BytesIO(content)) as stream:
                _check_unpacked(name, stream.seek(LARGEST_TABLE + 1))
                stream.seek(0)
                return stream.read()
    if not content.startswith(_ZIP):
        return content
    archive = _open_zip(content, name)
    if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()):
        return content
    tables = [
        member
        for member in archive.namelist()
        if member.lower().endswith(_LIKELY_MEMBERS + _POSSIBLE_MEMBERS)
        and not PurePosixPath(member).name.lower().startswith((".", "readme", "licen", "term"))
    ]
    tables = [member for member in tables if member.lower().endswith(_LIKELY_MEMBERS)] or tables
    if len(tables) != 1:
        listed = f" ({', '.join(tables[:5])})" if tables else ""
        raise InputError(f"{name}: the zip must hold one table, but holds {len(tables)}{listed}; unpack it")
    return _read_member(archive, tables[0])


def _read_member(archive: zipfile.ZipFile, member: str) -> bytes:
    # Piece by piece, or the unpacked file would be held twice.
    content = io.BytesIO()
    with archive.open(member) as stream:
        while piece := stream.read(4 * MEGABYTE):
            content.write(piece)
    return content.getvalue()


def _open_zip(content: bytes, name: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(content))
    _check_unpacked(name, sum(member.file_size for member in archive.infolist()))
    return archive


def _check_unpacked(name: str, size: int) -> None:
    if size > LARGEST_TABLE:
        raise InputError(f"{name}: it unpacks to more than the limit of {LARGEST_TABLE // MEGABYTE:,} MB")


def _read_parquet(content: bytes, name: str, vocabulary: frozenset[str]) -> TextTable:
    from pyarrow import parquet

    file = parquet.ParquetFile(pa.BufferReader(content))
    check_length(name, file.metadata.num_rows)
    titles = file.schema_arrow.names
    wanted = [titles[position] for position in find_header([titles], vocabulary).known]
    table = file.read(wanted, use_threads=False)
    columns = []
    for title, cells in zip(table.column_names, table.columns, strict=True):
        if pa.types.is_dictionary(cells.type):
            cells = cells.cast(cells.type.value_type)
        columns.append(Column.from_arrow(title, cells))
    return TextTable(name, titles, columns, range(1, file.metadata.num_rows + 1), "Parquet", ".")


def _read_workbook(content: bytes, name: str, vocabulary: frozenset[str], reading: Reading) -> TextTable:
    from python_calamine import CalamineError, CalamineWorkbook

    chosen = reading.sheet
    if content.startswith(_ZIP):
        _check_extent(_open_zip(content, name), name)
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
        if chosen is not None and chosen not in workbook.sheet_names:
            raise InputError(f"{name}: read.sheet: {unknown_name('sheet', chosen, workbook.sheet_names)}")
        sheets = {
            title: workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
            for title in ([chosen] if chosen else workbook.sheet_names)
        }
    except CalamineError as error:
        raise InputError(f"{name}: cannot read the workbook: {error}") from error
    headers = {
        title: find_header(
            ([cell_text(cell) for cell in row] for row in rows[:HEADER_SEARCH_ROWS]),
            vocabulary,
            reading.header,
        )
        for title, rows in sheets.items()
    }
    best = max(headers, key=lambda title: (len(headers[title].known), len(sheets[title])))
    header = headers[best]
    rivals = [title for title in headers if len(headers[title].known) >= max(2, 0.6 * len(header.known))]
    if len(rivals) > 1:
        several = SeveralSheetsError(
            f"{name}: the sheets {', '.join(rivals)} all hold such a table; choose with read.sheet"
        )
        several.sheets = tuple(rivals)
        raise several
    body = sheets[best][header.row + 1 :]
    columns = [Column.from_cells(header.titles[p], (cell_text(row[p]) for row in body)) for p in header.known]
    numbers = range(header.row + 2, len(sheets[best]) + 1)
    return TextTable(name, header.titles, columns, numbers, f"workbook, sheet '{best}'", ".", sheet=best)


def _check_extent(archive: zipfile.ZipFile, name: str) -> None:
    """A sheet is held as a full rectangle, so one stray cell far out would exhaust the memory."""
    for member in archive.namelist():
        if member.startswith("xl/worksheets/") and member.endswith(".xml"):
            with archive.open(member) as sheet:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', sheet.read(4096))
            width = (
                sum((code - 64) * 26**power for power, code in enumerate(corner[1][::-1])) if corner else 0
            )
            if corner and width * int(corner[2]) > MOST_WORKBOOK_CELLS:
                raise InputError(
                    f"{name}: a sheet reaches to cell {corner[1].decode()}{int(corner[2])}, past the limit "
                    f"of {MOST_WORKBOOK_CELLS:,} cells; delete stray cells, or save it as CSV"
                )
