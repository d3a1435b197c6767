"""The known layouts of flight lists, and which column of a table holds which field."""

import re
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import NamedTuple

from ...models import InputError, Note
from ...models.base import Direction
from ..aircraft import SEATS, identify_type, is_surface_vehicle
from ..airports import airport_code, find_airport
from ..config.scenario_file import Reading
from . import ssim, titles
from .formats import read_table
from .inputs import Input
from .table import Column, TextTable, title_key
from .titles import Titles
from .words import DIRECTION_WORDS, says_cancelled, says_train, service_of

ENDS: dict[Direction, tuple[str, str]] = {
    "departure": ("off_block", "take_off"),
    "arrival": ("in_block", "landing"),
}
TIME_FIELDS = ("off_block", "take_off", "landing", "in_block", "time")
DATE_FIELDS = ("date", "departure_date", "arrival_date")
NAME_FIELDS = ("flight", "airline", "arrival_flight", "departure_flight")

# A list may well have two of these, such as a gate at each end, and can be read without either.
_INCIDENTAL = ("gate", "status", "service", "codeshare", "year", "month", "valid_from", "valid_to")
_REGISTRATION = re.compile(r"[A-Z0-9]{1,2}-[A-Z0-9]{3,5}|N\d{1,5}[A-Z]{0,2}|[A-Z]{5}|(JA|HL|B)\d{3}\w{1,2}")

FieldColumns = dict[str, Column]


class Layout(NamedTuple):
    """Recognised by any one of its `marks`, each a set of title keys. Its other fields are defaults."""

    name: str
    marks: tuple[set[str], ...]
    titles: Titles = titles.GENERAL
    time_zone: str | None = None
    date_order: str | None = None
    date_of: str | None = None
    ignores_offsets: bool = False


_US_MARKS = (
    {"crsdeptime"},
    {"crsarrtime"},
    {"scheddeptime", "carrier"},
    {"scheduleddeparture", "year", "tailnumber"},
)
_SSIM = Layout("IATA schedule", (), date_of="departure")
_LAYOUTS = (
    Layout("US on-time layout", _US_MARKS, titles.US_ON_TIME, "local", "month-first", "departure"),
    Layout(
        "EUROCONTROL research archive layout",
        ({"filedoffblocktime"},),
        time_zone="UTC",
        date_order="day-first",
    ),
    Layout("EUROCONTROL layout", ({"arcid"},)),
    Layout("OAG layout", ({"localdeptime", "localarrtime"},), time_zone="local", date_of="departure"),
    # This service marks each airport's local time as UTC.
    Layout(
        "AviationStack layout",
        ({"departurescheduled", "departuretimezone", "flightdate"},),
        time_zone="local",
        ignores_offsets=True,
    ),
    Layout("OpenSky layout", ({"estdepartureairport"},), titles.GENERAL | titles.OPENSKY_AIRPORTS),
    Layout("Fraport layout", ({"fnr", "sched"},), titles.GENERAL | titles.FRAPORT),
    Layout("udpp layout", (set(),)),
)


class Listing(NamedTuple):
    """A flight list's table with the column of each field. `titles` are those that were read, by field."""

    source: Input
    table: TextTable
    layout: Layout
    fields: FieldColumns
    titles: Mapping[str, str]
    notes: tuple[Note, ...] = ()
    # Rows of the file that a change of shape has left out, as they are of other days or airports.
    rows_left_out: int = 0
    # The day around which a timetable's flights were dated.
    day: date | None = None

    def noting(self, kind: str, text: str) -> "Listing":
        return self._replace(notes=(*self.notes, Note.model_validate({"kind": kind, "text": text})))


def read_flight_table(source: Input, reading: Reading) -> TextTable:
    return read_table(source, titles.VOCABULARY | set(map(title_key, reading.columns.values())), reading)


def read_listing(source: Input, reading: Reading) -> Listing:
    table = read_flight_table(source, reading)
    keys = {title_key(title) for title in table.titles}
    layout = next(layout for layout in _LAYOUTS if any(mark <= keys for mark in layout.marks))
    layout = _SSIM if table.description == ssim.DESCRIPTION else layout
    fields = {field: column for field, title in reading.columns.items() if (column := _find(table, title))}
    _add_columns(fields, table, layout.titles)
    if layout.titles is not titles.US_ON_TIME:
        _add_columns(fields, table, titles.VAGUE, by_content=True)
    _add_estimates(fields, table)
    if "direction" not in fields and "time" not in reading.columns and fields.keys() & set(TIME_FIELDS[:-1]):
        fields.pop("time", None)
    if "flight" not in fields and len(named := fields.keys() & {"arrival_flight", "departure_flight"}) == 1:
        fields["flight"] = fields.pop(named.pop())
    has_schedule = bool(fields.keys() & set(TIME_FIELDS))
    if not has_schedule:
        _add_columns(fields, table, titles.ACTUAL)
    _resolve_day_column(fields, table)
    _split_aircraft(fields)
    if (service := fields.get("service")) and layout is not _SSIM and not {"J", "j"} & set(service.values):
        # Without IATA's letter for an ordinary flight, P may well mean passengers and F full service.
        fields["service"] = service.mapped(lambda cell: cell if len(cell) > 1 else "")
    listing = Listing(source, table, layout, fields, {name: column.title for name, column in fields.items()})
    listing = _choose_airline(listing, reading)
    _require_essentials(table, listing.fields)
    if has_schedule:
        return listing
    return listing.noting(
        "warning",
        f"{source.file_name} has only actual times, which stand in for the schedule and already hold that "
        "day's delays. If you have scheduled times, give them as off_block and in_block.",
    )


def share_of_cells(column: Column, fits: Callable[[str], object]) -> float:
    """Of the first distinct cells that hold something."""
    cells = [cell for cell in column.values[:300] if cell and cell != column.title]
    return sum(bool(fits(cell)) for cell in cells) / max(1, len(cells))


def holds(field: str, column: Column) -> bool:
    """Whether a column's cells look like this field's."""
    match field:
        case "direction":
            return share_of_cells(column, lambda cell: cell.lower() in DIRECTION_WORDS) > 0.6
        case "aircraft_type":
            return (
                share_of_cells(
                    column, lambda c: identify_type(_type_in(c)).code in SEATS or is_surface_vehicle(c)
                )
                > 0.4
            )
        case "registration":
            return share_of_cells(column, lambda cell: _REGISTRATION.fullmatch(cell.upper())) > 0.7
        case "service":
            return share_of_cells(column, lambda cell: len(cell) > 1 and service_of(cell)) > 0
        case "status":
            return any(says_cancelled("", cell) or says_train(cell) for cell in column.values)
        case "origin" | "destination" | "airport":
            return share_of_cells(column, lambda cell: find_airport(airport_code(cell))) > 0.5
    return share_of_cells(column, lambda cell: re.search(r"\d", cell)) > 0.5


def _add_columns(fields: FieldColumns, table: TextTable, known: Titles, by_content: bool = False) -> None:
    """Give each field that has none the first of its columns that is free, fits it, and is not empty."""
    for field, listed in known.items():
        for column in () if field in fields else _columns(table, field, listed):
            if column in fields.values() or not _fits(field, column, by_content):
                continue
            if any(column.values) or (field not in fields and not by_content):
                fields[field] = column
            if any(column.values):
                break


def _add_estimates(fields: FieldColumns, table: TextTable) -> None:
    """One column of scheduled times outranks the estimates beside it, unless they give both ends."""
    estimated = dict(fields)
    for end in ENDS.values():
        if not fields.keys() & set(end):
            _add_columns(estimated, table, {field: titles.ESTIMATED[field] for field in end})
    gives_both_ends = all(estimated.keys() & set(end) for end in ENDS.values())
    if "time" not in fields or (gives_both_ends and "direction" not in fields):
        fields |= estimated


def _fits(field: str, column: Column, by_content: bool) -> bool:
    """A few usual titles have a second meaning: "type" may be the direction, and "arrival" an airport."""
    if by_content:
        return holds(field, column)
    if title_key(column.title) == "type" and not holds("aircraft_type", column):
        return not (holds("direction", column) or holds("service", column))
    if title_key(column.title) in ("arrival", "departure"):
        return holds(field, column) or not any(column.values)
    return True


def _columns(table: TextTable, field: str, listed: Iterable[str]) -> Iterable[Column]:
    for title in listed:
        try:
            column = _find(table, title)
        except InputError:
            if field in _INCIDENTAL:
                return
            raise
        if column:
            yield column


def _find(table: TextTable, title: str) -> Column | None:
    """Of a time that is given both in UTC and locally, the one in UTC."""
    in_utc = [column for column in table.matching(title) if column.marked_zone == "UTC"]
    return in_utc[0] if len(in_utc) == 1 else table.find([title])


def _resolve_day_column(fields: FieldColumns, table: TextTable) -> None:
    """A column "day" holds dates, or the day of the month beside a year and a month."""
    day = fields.get("date")
    if day and day.title.lower() == "day" and max(map(len, day.values), default=0) < 5:
        if not fields.keys() >= {"year", "month"}:
            raise InputError(f"{table.name}: the column '{day.title}' must hold full dates; or rename it")
        fields["day"] = fields.pop("date")
    if "date" in fields or not fields.keys() >= {"year", "month", "day"}:
        for part in ("year", "month", "day"):
            fields.pop(part, None)


def _split_aircraft(fields: FieldColumns) -> None:
    """Boards write an aircraft as "B738 (EI-DCJ)"."""
    if (aircraft := fields.get("aircraft_type")) and share_of_cells(aircraft, _registration_in) > 0.3:
        fields.setdefault("registration", aircraft.mapped(_registration_in))
        fields["aircraft_type"] = aircraft.mapped(_type_in)


def _type_in(cell: str) -> str:
    return cell.rpartition("(")[0].strip() if _registration_in(cell) else cell


def _registration_in(cell: str) -> str:
    found = re.search(r"\(([A-Z0-9-]{4,7})\)$", cell)
    return found[1] if found and _REGISTRATION.fullmatch(found[1]) else ""


def _choose_airline(listing: Listing, reading: Reading) -> Listing:
    """Leave in `airline` the carrier that holds the slots, and in `operator` the one that flies."""
    fields = dict(listing.fields)
    plain = fields.get("airline")
    operating, marketing = fields.pop("operating_airline", None), fields.pop("marketing_airline", None)
    carriers = {
        "operating": operating or (plain if marketing else None),
        "marketing": marketing or (plain if operating else None),
    }
    if reading.carrier == "marketing" and not carriers["marketing"]:
        raise InputError(
            f"{listing.table.name}: read.carrier: no column gives the marketing carrier; map one with "
            'read.columns.marketing_airline = "TITLE"'
        )
    chosen = carriers.get(reading.carrier or "") or plain or operating or marketing
    if chosen:
        fields["airline"] = chosen
    elif reading.airline:
        fields["airline"] = Column.constant("read.airline", reading.airline, len(listing.table.row_numbers))
    if not (chosen and carriers["operating"] and carriers["marketing"]):
        return listing._replace(fields=fields)
    role, other = sorted(carriers, key=lambda role: carriers[role] is not chosen)
    fields["operator"] = carriers["operating"]
    fields["airline"] = chosen.filled_from(carriers[other] or chosen)
    return listing._replace(fields=fields).noting(
        "assumed",
        f"The {role} carrier ({chosen.title}) holds each flight's slots. For the {other} carrier, set "
        f'read.carrier = "{other}".',
    )


def _require_essentials(table: TextTable, fields: FieldColumns) -> None:
    if table.lacks_header:
        raise InputError(
            f"{table.name}: the header is missing: the first row holds data ({table.first_row}). Add a row "
            'of column titles, or give them in order, as in read.header = ["flight", "origin", "in_block"]'
        )
    lacking = {}
    if not fields.keys() & set(NAME_FIELDS):
        lacking["the flight or its airline (flight, airline)"] = 'read.columns.flight = "TITLE"'
    if not fields.keys() & set(TIME_FIELDS):
        lacking["a scheduled time (off_block, in_block, or time)"] = (
            'read.columns.off_block = "TITLE" for departure times, read.columns.in_block for arrival times, '
            "or read.columns.time for one column that holds both"
        )
    if lacking:
        raise InputError(
            f"{table.name}: no column gives {', nor '.join(lacking)}. {table.found}. Rename them, or "
            f"map them in the scenario, as in {'; '.join(lacking.values())}"
        )
    if not len(table.row_numbers) and not table.faults:
        raise InputError(f"{table.name}: there are no rows below the header")
