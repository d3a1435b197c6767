"""Works out which clock a flight list is on."""

from collections.abc import Sequence
from datetime import date, timedelta, timezone, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ...models import InputError
from ..airports import find_airport
from .cells import CellReader
from .flight_list import FlightList
from .layouts import TIME_FIELDS


class ListClock(NamedTuple):
    """How a list's times are meant. With no `zone`, they are on the scenario's clock, whatever that is."""

    zone: tzinfo | None
    is_local: bool
    ignores_offsets: bool
    is_absolute: bool


def list_clock(
    flights: FlightList, rows: Sequence[int], day: date | None, airport: str, time_zone: str | None
) -> ListClock:
    """By the settings, then the layout, then the times themselves, then their titles.

    `airport` is the first modelled one, and `time_zone` the scenario's own.
    """
    reading, layout = flights.reading, flights.layout
    offsets = _written_offsets(flights, rows)
    is_absolute = any(
        flights.times[field].holds_unix_times for field in TIME_FIELDS if field in flights.times
    )
    # No one offset is local everywhere, so such a list has local times that are wrongly marked.
    said_local = reading.time_zone == "local" or (layout.ignores_offsets and not reading.time_zone)
    ignores = not is_absolute and (
        reading.offsets == "ignore" if reading.offsets else said_local and offsets == {0}
    )
    offsets = set() if ignores else offsets
    named = reading.time_zone or layout.time_zone or (None if offsets else _zone_in_titles(flights, day))
    if day is None and (named == "local" or (named and time_zone not in (None, named))):
        raise InputError(
            f'{flights.source.name}: converting between time zones needs the date; set day = "YYYY-MM-DD"'
        )
    zone: tzinfo | None
    if named not in (None, "local"):
        zone = ZoneInfo(str(named))
    elif named is None and len(offsets) < 2:
        zone = timezone(timedelta(minutes=min(offsets))) if offsets else None
    else:
        zone = airport_zone(flights.source.name, airport, time_zone)
    return ListClock(zone, is_local=named == "local", ignores_offsets=ignores, is_absolute=is_absolute)


def airport_zone(name: str, code: str, time_zone: str | None) -> tzinfo | None:
    """None for an airport that is not known, where the scenario's `time_zone` stands in."""
    if (airport := find_airport(code)) is None and time_zone is None:
        raise InputError(f"{name}: the time zone of {code} is not known; set time_zone")
    return ZoneInfo(airport.time_zone) if airport else None


def _zone_in_titles(flights: FlightList, day: date | None) -> str | None:
    """Without a date, local times cannot be converted, and stay on one clock."""
    marks = {flights.fields[field].marked_zone for field in TIME_FIELDS if field in flights.fields}
    if "local" in marks:
        return "local" if day or "UTC" in marks else None
    return "UTC" if "UTC" in marks else None


def _written_offsets(flights: FlightList, rows: Sequence[int]) -> set[int]:
    scratch = CellReader(flights.table, flights.fields, None)
    stamps = (
        scratch.parsed(row, field, flights.times[field].stamp)
        for field in TIME_FIELDS
        if field in flights.times
        for row in rows
    )
    return {stamp.offset for stamp in stamps if stamp and stamp.offset is not None}
