"""Reads a list of real regulations, with one row for each period of a rate."""

import re
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from typing import Any, NamedTuple

from ..models import InputError
from ..models.base import clock
from ..models.words import some
from ..scenarios.airports import airport_key
from ..scenarios.reading.cells import CellReader
from ..scenarios.reading.formats import read_fields
from ..scenarios.reading.inputs import Input
from ..scenarios.reading.times import TimeColumn

_TITLES = {
    "regulation": ("RegulationID", "regulation", "id"),
    "airport": ("ReferenceLocationName", "airport", "location", "volume"),
    "start": ("StartTimestamp", "start"),
    "end": ("EndTimestamp", "end"),
    "rate": ("Capacity", "rate"),
    "role": ("ReferenceLocationRole", "role", "applies_to"),
}
_ROLES = {
    **dict.fromkeys(("a", "arrival", "arrivals"), "arrivals"),
    **dict.fromkeys(("d", "departure", "departures"), "departures"),
    **dict.fromkeys(("g", "all"), "all"),
}
_GREATEST_RATE = 10_000
_MINUTE = timedelta(minutes=1)
# A name holds the day of the month, so it comes again in the next month.
_LONGEST_PAUSE = timedelta(days=2)


class _Period(NamedTuple):
    start: datetime
    end: datetime
    rate: int
    role: str | None
    row: int


class ListedRegulation(NamedTuple):
    """`applies_to` is None if the list does not say. `profile` is as in a scenario file."""

    applies_to: str | None
    profile: list[dict[str, Any]]


def read_regulations(
    source: Input, place: str, zone: tzinfo | None, date_order: str | None
) -> dict[str, ListedRegulation]:
    """The regulations of one airport or volume by name, in order of start, by their time of day in `zone`.

    Times with no offset are in UTC. With no `zone`, the scenario's clock is taken to be UTC too.
    """
    cells = _open(source)
    rows = [row for row in range(len(cells.table.row_numbers)) if _is_at(cells.text(row, "airport"), place)]
    if not rows:
        places = sorted(set(cells.fields["airport"].values) - {""})
        raise InputError(f"{source.name}: it holds no regulation of {place}, but of {some(places) or 'none'}")
    columns = [cells.fields["start"], cells.fields["end"]]
    times = [TimeColumn(column, source.name, date_order, columns) for column in columns]
    _check_rows_left_out(cells, rows, place)
    by_name: dict[str, list[_Period]] = {}
    for row in rows:
        if period := _period(cells, row, *times):
            by_name.setdefault(cells.text(row, "regulation"), []).append(period)
    found: dict[str, list[_Period]] = {}
    for name, periods in by_name.items():
        uses = list(_uses(cells, name, periods))
        found |= {f"{name} {use[0].start:%Y-%m-%d}" if uses[1:] else name: use for use in uses}
    cells.raise_faults()
    in_order = sorted(found, key=lambda name: (found[name][0].start, name))
    return {name: _by_time_of_day(found[name], zone or UTC) for name in in_order}


def _open(source: Input) -> CellReader:
    table, fields = read_fields(source, _TITLES)
    if lacking := [field for field in _TITLES if field not in fields and field != "role"]:
        wanted = ", ".join(f"{_TITLES[field][0]} (or {field})" for field in lacking)
        raise InputError(f"{source.name}: a list of regulations needs the column {wanted}. {table.found}")
    return CellReader(table, fields, None)


def _is_at(location: str, place: str) -> bool:
    """A location such as EBBR/MB is an airport with its small neighbours."""
    return airport_key(place) in (airport_key(location), airport_key(location.partition("/")[0]))


def _check_rows_left_out(cells: CellReader, rows: list[int], place: str) -> None:
    """A location that is blank or spoilt would cost a regulation one of its periods, unnoticed."""
    names = {cells.text(row, "regulation") for row in rows}
    for row in sorted(set(range(len(cells.table.row_numbers))) - set(rows)):
        location = cells.text(row, "airport")
        if cells.text(row, "start") and not location:
            cells.fault(row, "airport", "no airport")
        elif cells.text(row, "regulation") in names and place.upper() in re.sub(r"\s", "", location.upper()):
            cells.fault(row, "airport", f"'{location[:40]}' is not quite {place}, as in its other rows")


def _period(cells: CellReader, row: int, starts: TimeColumn, ends: TimeColumn) -> _Period | None:
    for field in cells.fields:
        if not cells.text(row, field):
            cells.fault(row, field, f"no {field}")
    start = cells.parsed(row, "start", lambda cell: _moment(starts, cell))
    end = cells.parsed(row, "end", lambda cell: _moment(ends, cell))
    rate = cells.whole(row, "rate", _GREATEST_RATE)
    role = cells.choice(row, "role", _ROLES, "A (arrivals), D (departures) or G (all)")
    if start is None or end is None or rate is None:
        return None
    if not start < end <= start + _LONGEST_PAUSE:
        cells.fault(row, "end", "the end must come after the start, and within two days of it")
        return None
    return _Period(start, end, rate, role, row)


def _moment(column: TimeColumn, cell: str) -> datetime:
    day, minute, offset = column.stamp(cell)
    if day is None or minute is None:
        raise ValueError("is not a date with a time of day")
    return datetime.fromordinal(day).replace(tzinfo=UTC) + (minute - (offset or 0)) * _MINUTE


def _uses(cells: CellReader, name: str, periods: list[_Period]) -> Iterator[list[_Period]]:
    """The periods of each regulation that had this name. A repeated row counts once."""
    first, *rest = sorted(periods, key=lambda period: (*period[:3], period.row))
    use = [first]
    for period in rest:
        last = use[-1]
        other = f"row {cells.table.row_numbers[last.row]} of {name}"
        if period.start - last.end > _LONGEST_PAUSE:
            yield use
            use = [period]
        elif period.role != last.role:
            cells.fault(period.row, "role", f"{other} has another role")
        elif period.start >= last.end:
            use.append(period)
        elif period[:3] != last[:3]:
            cells.fault(period.row, "start", f"this period overlaps {other}")
    yield use


def _by_time_of_day(periods: list[_Period], zone: tzinfo) -> ListedRegulation:
    first = periods[0].start
    local = first.astimezone(zone)

    def time(moment: datetime) -> str:
        return clock(60 * local.hour + local.minute + (moment - first) // _MINUTE)

    profile = [{"start": time(own.start), "end": time(own.end), "rate": own.rate} for own in periods]
    return ListedRegulation(periods[0].role, profile)
