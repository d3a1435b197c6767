"""Brings a list into one shape: a row is a flight, and it is clear at which end each time lies."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from ...models import InputError
from ...models.base import MINUTES_PER_DAY, Direction
from ..airports import airport_code, airport_key, find_airport
from ..config.scenario_file import Reading
from .layouts import ENDS, FieldColumns, Listing
from .table import Column
from .times import TimeColumn
from .words import DIRECTION_WORDS, direction_in_name

PLACE_FIELDS: dict[Direction, str] = {"departure": "origin", "arrival": "destination"}

# Hardly a flight lasts over 14 hours, so a departure up to 10 hours after an arrival is a turnaround's.
_USUAL_STAY = 10 * 60
_ROUTE = re.compile(r"""[\['" ]*[A-Z]{3,4}(['" ]*,['" ]*[A-Z]{3,4})*[\]'" ]*""")


def as_flights(listing: Listing, reading: Reading, airports: Mapping[str, str]) -> Listing:
    """`airports` maps each modelled airport's key to its spelling."""
    fields = dict(listing.fields)
    for field in fields.keys() & {"origin", "destination", "airport"}:
        fields[field] = fields[field].mapped(airport_code)
    listing = listing._replace(fields=_with_own_airport_told_apart(fields, airports))
    if (here := _names(listing.fields, "airport", airports)).any():
        listing = _without_rows(listing, listing.fields["airport"].filled & ~here)
    if lists_turnarounds(listing, reading, airports):
        return _split_turnarounds(listing, reading, airports)
    return _with_places(_with_direction(listing, reading, airports), airports)


def lists_turnarounds(listing: Listing, reading: Reading, airports: Mapping[str, str]) -> bool:
    """Whether a row holds an arrival and the same aircraft's next departure."""
    fields = listing.fields
    if reading.rows or not all(fields.keys() & set(end) for end in ENDS.values()):
        return reading.rows == "turnarounds"
    if fields.keys() >= {"arrival_flight", "departure_flight"}:
        return True
    if (
        "direction" in fields
        or (_names(fields, "origin", airports) | _names(fields, "destination", airports)).any()
    ):
        return False
    stays = (
        _minutes(listing, reading, "departure") - _minutes(listing, reading, "arrival")
    ) % MINUTES_PER_DAY
    stays = stays[~np.isnan(stays)]
    return bool(3 * ((stays > 0) & (stays < _USUAL_STAY)).sum() >= 2 * len(stays) > 0)


def _names(fields: FieldColumns, field: str, airports: Mapping[str, str]) -> np.ndarray:
    """Which rows name a modelled airport in this field."""
    if field not in fields:
        return np.zeros(len(next(iter(fields.values())).codes), bool)
    return fields[field].among(airport_key(code) in airports for code in fields[field].values)


def _without_rows(listing: Listing, unwanted: np.ndarray) -> Listing:
    rows = np.flatnonzero(~unwanted)
    return listing._replace(
        table=replace(listing.table, row_numbers=[listing.table.row_numbers[row] for row in rows.tolist()]),
        fields={field: column.at(rows) for field, column in listing.fields.items()},
        rows_left_out=int(unwanted.sum()),
    )


def _with_own_airport_told_apart(fields: FieldColumns, airports: Mapping[str, str]) -> FieldColumns:
    """A column "airport" holds the list's own airports, or else the other end of each flight."""
    if (column := fields.pop("airport", None)) is None or fields.keys() >= {"origin", "destination"}:
        return fields
    is_constant = len(set(column.values) - {""}) == 1 and len(column.codes) > 3
    has_other_end = "other_airport" in fields and fields["other_airport"].title.lower() != "city"
    if is_constant or has_other_end or any(airport_key(code) in airports for code in column.values):
        return fields | {"airport": column}
    return fields | {"other_airport": column}


def _with_direction(listing: Listing, reading: Reading, airports: Mapping[str, str]) -> Listing:
    """One column of times needs each row's direction. Without a column for it, other signs decide."""
    fields, rows = listing.fields, len(listing.table.row_numbers)
    if "direction" in fields or not (reading.direction or "time" in fields):
        return listing
    places = [field for field in PLACE_FIELDS.values() if field in fields and any(fields[field].values)]
    if reading.direction:
        direction, sign = Column.constant("read.direction", reading.direction, rows), "as read.direction says"
    elif len(places) == 2:
        direction, sign = _direction_by_route(listing, airports), "by its origin and destination"
    elif places and not _names(fields, places[0], airports).any():
        direction = Column.constant("", "arrival" if places == ["origin"] else "departure", rows)
        sign = f"as only the {places[0]} is listed"
    elif named := direction_in_name(listing.table.sheet) or direction_in_name(listing.source.file_name):
        direction, sign = Column.constant("", named, rows), "going by the name of the file or sheet"
    else:
        raise InputError(
            f"{listing.table.name}: nothing says whether the column {fields['time'].title} holds arrivals "
            'or departures. Add a column "direction" with A or D, or set read.direction to "arrival" or '
            '"departure"'
        )
    kinds = " or ".join(sorted(set(direction.values) - {""}))
    return listing._replace(fields=fields | {"direction": direction}).noting(
        "assumed", f"Each row of {listing.source.file_name} is a scheduled {kinds} here, {sign}."
    )


def _direction_by_route(listing: Listing, airports: Mapping[str, str]) -> Column:
    """The one time is that at the list's own airport, which nearly every row must name or leave open."""
    fields = listing.fields
    origin, destination = fields["origin"].filled, fields["destination"].filled
    for key in airports:
        leaves = _names(fields, "origin", {key: ""}) | (
            ~origin & destination & ~_names(fields, "destination", {key: ""})
        )
        lands = _names(fields, "destination", {key: ""}) | (origin & ~destination)
        if (leaves | lands).sum() >= 0.8 * (origin | destination).sum():
            return Column("", np.where(leaves, 1, np.where(lands, 2, 0)), ["", "departure", "arrival"])
    title = fields["time"].title
    raise InputError(
        f"{listing.table.name}: many flights do not use {' or '.join(airports.values())}, so it is not "
        f'clear at which end the column {title} gives the time. Set read.columns.off_block = "{title}" if '
        "it holds departure times, or read.columns.in_block if it holds arrival times"
    )


def _with_places(listing: Listing, airports: Mapping[str, str]) -> Listing:
    """Put what a board says of the two airports into the fields that the row reader expects."""
    fields = dict(listing.fields)
    arriving = _arriving(fields)
    places = [field for field in PLACE_FIELDS.values() if field in fields]
    if "direction" in fields and len(places) == 1 and not _names(fields, places[0], airports).any():
        fields["other_airport"] = fields.pop(places[0])  # one column for both directions
    if "other_airport" in fields:
        last, first = (fields["other_airport"].mapped(lambda cell, at=at: _stop(cell, at)) for at in (-1, 0))  # type: ignore[misc]
        fields["other_airport"] = first if arriving is None else last.where(arriving, first)
    if (own := fields.pop("airport", None)) and arriving is not None:
        nowhere = Column.constant(own.title, "", len(arriving))
        other = fields.get("other_airport") or fields.get("origin") or fields.get("destination") or nowhere
        fields |= {"origin": other.where(arriving, own), "destination": own.where(arriving, other)}
    return listing._replace(fields=fields)


def _arriving(fields: FieldColumns) -> np.ndarray | None:
    if direction := fields.get("direction"):
        return direction.among(DIRECTION_WORDS.get(cell.lower()) == "arrival" for cell in direction.values)
    timed = [end for end, names in ENDS.items() if fields.keys() & set(names)]
    rows = len(next(iter(fields.values())).codes)
    return np.full(rows, timed == ["arrival"]) if len(timed) == 1 else None


def _stop(cell: str, position: int) -> str:
    """One airport of a route such as "AUA, BON": the last for an arrival, the first for a departure."""
    stops = re.findall("[A-Z]+", cell) if _ROUTE.fullmatch(cell[:200]) else []
    return stops[position] if stops and all(map(find_airport, stops)) else airport_code(cell)


def _minutes(listing: Listing, reading: Reading, end: Direction) -> np.ndarray:
    """Each row's time of day at one end, and NaN where it has none."""
    column = next(listing.fields[field] for field in ENDS[end] if field in listing.fields)
    times = TimeColumn(column, listing.table.name, "day-first", [], reading.time_format)

    def minute(cell: str) -> float:
        try:
            stamp = times.stamp(cell) if cell else None
        except InputError:
            raise
        except ValueError:
            return np.nan
        return np.nan if stamp is None or stamp.minute is None else stamp.minute

    return np.array([minute(cell) for cell in column.values])[column.codes]


def _split_turnarounds(listing: Listing, reading: Reading, airports: Mapping[str, str]) -> Listing:
    """Each row becomes its arrival and its departure. A half with neither a time nor a flight is left out."""
    table, whole = listing.table, listing.fields
    if not all(whole.keys() & set(end) for end in ENDS.values()):
        raise InputError(f"{table.name}: a list of turnarounds needs an arrival time and a departure time")
    if len(airports) != 1 and "airport" not in whole:
        raise InputError(
            f"{table.name}: its rows are turnarounds; with several airports, add a column 'airport'"
        )
    present = [
        np.any([whole[field].filled for field in (*ENDS[end], f"{end}_flight") if field in whole], axis=0)
        for end in ("arrival", "departure")
    ]
    is_remark = (
        np.sum([column.filled for column in whole.values() if column.title in table.titles], axis=0) < 2
    )
    rows, halves = np.nonzero(np.transpose(np.array(present) & ~is_remark))
    arriving = halves == 0
    overnight = _minutes(listing, reading, "departure") < _minutes(listing, reading, "arrival")
    fields = _halved({field: column.at(rows) for field, column in whole.items()}, arriving, airports)
    fields["days_later"] = Column("", (overnight[rows] & ~arriving).astype(int), ["", "1"])
    # Where no registration links the two halves, the row itself does.
    stem = listing.source.file_name.rpartition(".")[0] + table.sheet
    row_names = Column("", rows, [f"({stem}:{number})" for number in table.row_numbers])
    unlinked = Column.constant("", "", len(rows))
    link = row_names.where((present[0] & present[1])[rows], unlinked)
    fields["registration"] = fields.get("registration", unlinked).filled_from(link)
    numbers = [table.row_numbers[row] for row in rows.tolist()]
    return listing._replace(table=replace(table, row_numbers=numbers), fields=fields).noting(
        "assumed",
        f"Each row of {listing.source.file_name} is a turnaround: an arrival, and the same aircraft's next "
        "departure. An undated departure time before the arrival's is on the next day.",
    )


def _halved(whole: FieldColumns, arriving: np.ndarray, airports: Mapping[str, str]) -> FieldColumns:
    empty = Column.constant("", "", len(arriving))
    fields = dict(whole)
    for end, chosen in (("arrival", arriving), ("departure", ~arriving)):
        for field in whole.keys() & {*ENDS[end], f"{end}_date"}:  # type: ignore[index]
            fields[field] = whole[field].where(chosen, empty)
    if "flight" in whole:  # as in "XA60/XA61" or "XA60/61"
        whole = {
            "arrival_flight": whole["flight"].mapped(lambda cell: cell.partition("/")[0].strip()),
            "departure_flight": whole["flight"].mapped(_second_flight),
        } | whole
    for field in ("flight", "passengers"):
        inbound, outbound = (
            whole.get(f"{end}_{field}", whole.get(field)) for end in ("arrival", "departure")
        )
        if inbound or outbound:
            fields[field] = (inbound or empty).where(arriving, outbound or empty)
    own = fields.pop("airport", None) or Column.constant("", next(iter(airports.values())), len(arriving))
    other = fields.pop("other_airport", empty).mapped(airport_code)
    fields["origin"] = whole.get("origin", other).where(arriving, own)
    fields["destination"] = whole.get("destination", other).where(~arriving, own)
    arrival_times = whole.get("in_block") or whole["landing"]
    has_dates = any(re.search(r"\d[-/.]\w+[-/.]\d+\D+\d\d?:", cell) for cell in arrival_times.values)
    if dates := whole.get("date") or whole.get("arrival_date") or (has_dates and arrival_times):
        fields["date"] = dates.mapped(lambda cell: "" if re.match(r"1(899|90[04])-", cell) else cell)
    return fields


def _second_flight(cell: str) -> str:
    first, _, second = (part.strip() for part in cell.partition("/"))
    return (
        first[: -len(second)] + second if second.isdecimal() and len(second) < len(first) else second or first
    )
