"""Finds a table's header row, which may lie below titles and remarks."""

from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain, islice, repeat
from typing import NamedTuple

from .table import clean, holds_data, title_key, title_keys

HEADER_SEARCH_ROWS = 50
_GROUPS = dict.fromkeys(("arrival", "arrivals", "inbound"), "Arrival") | dict.fromkeys(
    ("departure", "departures", "outbound"), "Departure"
)


class Header(NamedTuple):
    """A candidate header row. `known` holds the positions of the titles that were asked for."""

    row: int
    titles: Sequence[str]
    known: list[int]


def find_header(
    rows: Iterable[Sequence[str]], vocabulary: frozenset[str], given: Sequence[str] = ()
) -> Header:
    """The first row with the most known titles, or else the first of the fullest.

    With `given` titles the table has no header of its own, and they stand above its first row.
    """
    head = list(islice(rows, HEADER_SEARCH_ROWS))
    if given:
        width = max(map(len, head), default=0)
        return _header(-1, [*given, *[""] * (width - len(given))][:width], vocabulary)
    candidates = (_header(index, row, vocabulary) for index, row in enumerate(head))
    best = max(candidates, key=header_merit, default=Header(0, (), []))
    return _header(best.row, _with_groups(best.titles, head[best.row - 1]), vocabulary) if best.row else best


def _with_groups(titles: Sequence[str], above: Sequence[str]) -> list[str]:
    """A title that comes under both "Arrival" and "Departure" in the row above gets that word before it."""
    repeated = Counter(map(title_key, titles))
    grouped, group = [], ""
    for title, cell in zip(titles, chain(above, repeat("")), strict=False):
        group = _GROUPS.get(title_key(cell), "") if cell.strip() else group
        grouped.append(f"{group} {title}" if group and title and repeated[title_key(title)] > 1 else title)
    return grouped


def header_merit(header: Header) -> tuple[int, int, int]:
    """Data can hold titles too, such as "scheduled", so a row with times or numbers ranks low."""
    known = len({title_key(header.titles[position]) for position in header.known})
    if known > 1:
        return 1 + (not holds_data(header.titles)), known, 0
    return 0, 0, sum(map(bool, header.titles))


def _header(index: int, row: Sequence[str], vocabulary: frozenset[str]) -> Header:
    titles = [clean(title) for title in row]
    known = [position for position, title in enumerate(row) if title_keys(title) & vocabulary]
    if holds_data(titles) and len({title_key(titles[position]) for position in known}) < 3:
        known = []
    return Header(index, titles, known)
