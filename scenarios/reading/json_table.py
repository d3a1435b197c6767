"""Reads the records in a JSON file, as flight-data services return them, as a table."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ...models import InputError
from ..config.nesting import TOO_DEEP, refuse_deep_nesting
from .inputs import Input
from .table import Column, TextTable, cell_text, check_length, title_keys
from .text import to_utf8
from .titles import VOCABULARY

_FlatRecord = dict[str, str]


def is_json(content: bytes) -> bool:
    return bool(re.match(rb'\s*(\[\s*)?\{\s*"', content[:1000]))


def holds_flight_records(source: Input) -> bool:
    """Whether a JSON file is a flight list. Recovery problems and hotspots have keys that no list has."""
    content, _ = to_utf8(source.content, source.name)
    if not is_json(content) or re.search(
        rb'"(turnarounds|slots|costs|sibt|processes)"\s*:\s*[\[{"\d]', content
    ):
        return False
    try:
        return any(_records(_parse(content.decode(), source.name), VOCABULARY, ""))
    except (InputError, RecursionError):
        return content.lstrip().startswith(b"[")


def read_json_table(content: bytes, name: str, vocabulary: frozenset[str]) -> TextTable:
    """Nested keys are joined with dots, as pandas joins them. Rows count the records from 1."""
    documents = _parse(content.decode(), name)
    refuse_deep_nesting(documents, name)
    records = list(_records(documents, vocabulary, ""))
    if not records:
        raise InputError(f"{name}: it holds no list of records with keys that are known, such as 'flight'")
    check_length(name, len(records))
    titles = list(dict.fromkeys(title for record in records for title in record))
    columns = [
        Column.from_cells(title, (record.get(title, "") for record in records))
        for title in titles
        if title_keys(title) & vocabulary
    ]
    return TextTable(name, titles, columns, range(1, len(records) + 1), "JSON", ".")


def _parse(text: str, name: str) -> list[Any]:
    """One document, or several in a row, as in JSON Lines."""
    documents, decoder, position = [], json.JSONDecoder(), 0
    start = re.compile(r"[^\s\x1a]")
    try:
        while found := start.search(text, position):
            document, position = decoder.raw_decode(text, found.start())
            documents.append(document)
    except RecursionError:
        raise InputError(f"{name}: {TOO_DEEP}") from None
    except ValueError as error:
        raise InputError(f"{name}: not valid JSON: {error}") from None
    return documents


def _records(value: Any, vocabulary: frozenset[str], direction: str) -> Iterator[_FlatRecord]:
    """The records of each list that has known keys. One under the key "arrivals" gets that direction."""
    if isinstance(value, dict):
        for key, item in value.items():
            listed = key.lower() if key.lower() in ("arrivals", "departures") else direction
            yield from _records(item, vocabulary, listed)
    elif isinstance(value, list):
        records = [dict(_flattened(item, "")) for item in value if isinstance(item, dict)]
        titles = {title for record in records for title in record}
        if sum(bool(title_keys(title) & vocabulary) for title in titles) > 1 and any(map(_has_time, records)):
            yield from ({"direction": direction} | record if direction else record for record in records)
        else:
            for item in value:
                yield from _records(item, vocabulary, direction)


def _has_time(record: _FlatRecord) -> bool:
    """Services also list airports, runways and airlines, whose keys may be like a flight's."""
    return any(re.search(r"\d:\d\d|^\d+(\.\d+)?$", cell) for cell in record.values())


def _flattened(record: dict[str, Any], before: str) -> Iterator[tuple[str, str]]:
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _flattened(value, f"{before}{key}.")
        elif not isinstance(value, list):
            yield _storable(before + key), _storable(cell_text(value))
        elif not any(isinstance(item, dict | list) for item in value):
            yield _storable(before + key), _storable(", ".join(map(cell_text, value)))


def _storable(text: str) -> str:
    """JSON can hold half of a surrogate pair, which no file can."""
    return text if text.isascii() else text.encode(errors="replace").decode()
