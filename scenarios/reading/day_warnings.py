"""What probably spoils a result, as far as a flight list shows it. Each warning ends with the way out."""

import re
from collections.abc import Iterator, Sequence
from datetime import timezone
from zoneinfo import ZoneInfo

from ...models import InputError, Note
from ...models.words import counted, some
from ..airports import UNKNOWN_BLOCK_MINUTES, estimate_block_minutes, find_airport
from ..clock import Clock, utc_offset
from ..schedule import Leg
from .formats import read_table
from .layouts import TIME_FIELDS, holds, share_of_cells
from .list_reader import ListReader
from .movements import Movements
from .rows import ListedFlight
from .table import Column, title_key
from .titles import US_ON_TIME

# Unused columns are looked at only in files that are quick to read again.
_CELLS_WORTH_A_SECOND_LOOK = 2_000_000
_DATE = re.compile(r"\d{4}-\d\d-\d\d|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?[- ]?[A-Za-z]{3}[- ]?\d{2,4}")
_DAY_HEADING = re.compile(rf"(?i){_DATE.pattern}|\b(mon|tues|wednes|thurs|fri|satur|sun)day\b")


def day_warnings(readers: Sequence[ListReader], movements: Movements, clock: Clock) -> Iterator[Note]:
    simulated = [flight for flight in movements.flown if flight.leg.simulated]
    texts = []
    for reader in readers:
        own = [flight for flight in simulated if flight.source == reader.position]
        about_the_list = (
            *reader.flights.table.doubts,
            *_overruled_clock(reader, own, clock),
            *_foreign_clock(reader, clock),
            *_implausible_clock(reader, own, clock),
            *_doubtful_times(reader),
            *_several_days(reader, own),
            *_unknown_operators(own),
            *_lost_rows(reader, own),
            *_unread_columns(reader, own),
            *_doubtful_letters(reader),
        )
        texts += [f"{reader.flights.source.file_name}: {text}." for text in about_the_list]
        texts += [note.text for note in reader.flights.listing.notes if note.kind == "warning"]
    texts += [*_shared_movements(readers[0], movements, simulated), *_cancelled(readers[0], simulated)]
    texts += _unknown_airports(simulated)
    return (Note(kind="warning", text=text) for text in dict.fromkeys(texts))


def _overruled_clock(reader: ListReader, own: Sequence[ListedFlight], clock: Clock) -> Iterator[str]:
    reading, listed = reader.flights.reading, reader.list_clock
    if listed.zone is None and clock.zone and not reader.request.time_zone:
        yield (
            f"it names no time zone, so it is taken to be in {clock.zone} like the other lists. If it is in "
            "the airport's own time, set time_zone to that zone"
        )
    differing = sum("offset" in flight.lacks for flight in own)
    if reading.offsets or not (differing and (reading.time_zone or listed.ignores_offsets)):
        return
    if listed.is_absolute:
        yield "read.time_zone does not move Unix times. For the clock of the results, set time_zone"
    elif listed.ignores_offsets:
        yield (
            f"the times of {counted(differing, 'flight')} are marked as UTC, but are read as local to each "
            'airport: their offsets are ignored. If they really are in UTC, set read.offsets = "use"'
        )
    else:
        yield (
            f"read.time_zone is ignored for {counted(differing, 'flight')}, whose times carry other offsets "
            'from UTC. If those offsets are wrong, set read.offsets = "ignore"'
        )


def _foreign_clock(reader: ListReader, clock: Clock) -> Iterator[str]:
    """An offset that all times carry becomes the scenario's clock, even if it is the exporter's."""
    code = reader.request.airports[0]
    noon = (clock.day.toordinal(), 12 * 60)
    if reader.day is None or not isinstance(clock.zone, timezone) or not (airport := find_airport(code)):
        return
    if utc_offset(clock.zone, *noon) not in (0, utc_offset(ZoneInfo(airport.time_zone), *noon)):
        yield (
            f"its times are in {clock.zone}, which is not the time at {code}, and so are the regulations and "
            f'results. For local times, set time_zone = "{airport.time_zone}"'
        )


def _implausible_clock(reader: ListReader, own: Sequence[ListedFlight], clock: Clock) -> Iterator[str]:
    """Flights across time zones show a wrong clock: their durations are off by the difference."""
    is_local = reader.list_clock.is_local
    better = crossing = 0
    for leg in (flight.leg for flight in own if flight.leg.both_times_listed):
        if difference := _zone_difference(leg, clock):
            error = leg.in_block - leg.off_block - estimate_block_minutes(leg.origin, leg.destination)
            crossing += 1
            better += abs(error + (difference if is_local else -difference)) + 20 < abs(error)
    if better < max(3, 0.75 * crossing) or reader.list_clock.is_absolute:
        return
    fits = (
        f"the durations of {better:,} of {counted(crossing, 'flight')} across time zones fit their distances"
    )
    if is_local:
        yield f'{fits} only if all times are on one clock. If so, name it, as in read.time_zone = "UTC"'
    else:
        needs_day = "" if reader.day else ' and day = "YYYY-MM-DD"'
        yield f'{fits} only as local times. If they are, set read.time_zone = "local"{needs_day}'


def _zone_difference(leg: Leg, clock: Clock) -> int:
    origin, destination = find_airport(leg.origin), find_airport(leg.destination)
    if origin is None or destination is None:
        return 0
    noon = (clock.day.toordinal(), 12 * 60)
    return utc_offset(ZoneInfo(destination.time_zone), *noon) - utc_offset(ZoneInfo(origin.time_zone), *noon)


def _doubtful_times(reader: ListReader) -> Iterator[str]:
    flights = reader.flights
    columns = [flights.times[field] for field in TIME_FIELDS if field in flights.times]
    if flights.layout.time_zone is None and all(times.may_be_minutes for times in columns):
        yield (
            f"the numbers in the column {columns[0].column.title} are read as HHMM, so 730 is 07:30. If "
            'they are minutes since midnight, set read.time_format = "minutes"; if not, "hhmm" settles it'
        )
    keys = set(map(title_key, flights.table.titles))
    unlabelled = {"deptime", "arrtime"} & {title_key(times.column.title) for times in columns}
    if unlabelled and keys & {"depdelay", "arrdelay"} and not any("actual" in key for key in keys):
        yield (
            "beside a column of delays, its times are probably the actual ones, which already hold that "
            "day's delays. If so, subtract the delays, and give the results as off_block and in_block"
        )
    for times in columns:
        plain = [re.fullmatch(r"(\d\d?):\d\d(:00)?", cell) for cell in times.column.values[:2000] if cell]
        hours = {int(found[1]) for found in plain if found}
        if len(plain) >= 20 and {1, 2, 12} <= hours <= set(range(1, 13)):
            yield (
                f"the column {times.column.title} has no time from 13:00 to 00:59, as on a 12-hour clock. "
                "If it is one, add AM and PM"
            )


def _several_days(reader: ListReader, own: Sequence[ListedFlight]) -> Iterator[str]:
    """An undated list is one day, even if headings between its rows or daily repeats say otherwise."""
    flights, repeats = reader.flights, len(reader.left_out.repeats)
    if reader.dated:
        return
    remarks = (~flights.flight_rows).nonzero()[0][:1000].tolist()
    headings = {
        column[row]
        for row in remarks
        for column in flights.fields.values()
        if _DAY_HEADING.search(column[row])
    }
    if len(headings) > 1 or repeats > max(2, 0.1 * len(own)):
        sign = (
            f"headings such as '{min(headings)[:40]}'" if len(headings) > 1 else f"{repeats:,} repeated rows"
        )
        yield (
            f"it has no dates and is read as one day, but {sign} suggest several. Add a column 'date', or "
            "cut the list to one day"
        )


def _unknown_operators(own: Sequence[ListedFlight]) -> Iterator[str]:
    unnamed = [flight for flight in own if "no airline" in flight.lacks]
    if len(unnamed) > 0.2 * len(own) or any(flight.leg.callsign.isdecimal() for flight in unnamed):
        yield (
            f"no airline is known for {len(unnamed):,} of {counted(len(own), 'flight')}, so each of their "
            'aircraft counts as an airline of its own. Name the column with read.columns.airline = "TITLE", '
            'or the one airline of all flights with read.airline = "CODE"'
        )


def _lost_rows(reader: ListReader, own: Sequence[ListedFlight]) -> Iterator[str]:
    if (bad := len(reader.left_out.bad)) > 0.02 * len(own):
        yield (
            f"skipping {counted(bad, 'bad row')} beside {len(own):,} sound ones makes demand and delay too "
            "low. To see the faults, take out read.bad_rows"
        )
    if unplaced := int(reader.flights.unplaced(reader.request.by_key).sum()):
        yield (
            f"left out: {counted(unplaced, 'row')} with a blank origin or destination, which could be any "
            "airport. Fill in those that are at a modelled one"
        )


def _unread_columns(reader: ListReader, own: Sequence[ListedFlight]) -> Iterator[str]:
    """Columns with titles of their own may hold just what the list seems to lack."""
    flights = reader.flights
    lacking = [field for field in ("registration", "aircraft_type") if field not in flights.listing.titles]
    lacking += ["date"] * (not reader.dated)
    unused = set(flights.table.titles) - {"", *flights.listing.titles.values()}
    is_small = len(flights.table.row_numbers) * len(flights.table.titles) < _CELLS_WORTH_A_SECOND_LOOK
    if not (lacking and unused and own and is_small) or flights.layout.titles is US_ON_TIME:
        return
    try:
        reading = flights.reading.replace(sheet=flights.table.sheet or None)
        columns = read_table(flights.source, frozenset(map(title_key, flights.table.titles)), reading).columns
    except InputError:
        return
    for field in lacking:
        if found := next(
            (column for column in columns if column.title in unused and _shows(field, column)), None
        ):
            yield (
                f"the column {found.title} is not read, but seems to hold each flight's "
                f'{field.replace("_", " ")}. If so, set read.columns.{field} = "{found.title}"'
            )


def _shows(field: str, column: Column) -> bool:
    if field == "date":
        days = {found[0] for cell in column.values[:2000] if (found := _DATE.match(cell))}
        return len(days) > 1 and share_of_cells(column, _DATE.match) > 0.9
    if field == "registration":
        return len(column.values) > 3 and holds(field, column) and not holds("airport", column)
    return holds(field, column) and share_of_cells(column, str.isdecimal) < 0.9


def _doubtful_letters(reader: ListReader) -> Iterator[str]:
    flights = reader.flights
    shown = [
        flights.fields[field]
        for field in ("airline", "flight", "origin", "destination")
        if field in flights.fields
    ]
    words = sorted({cell for column in shown for cell in column.values if not cell.isascii()})
    if (guessed := flights.table.guessed_encoding) and words:
        yield (
            f"it is not in UTF-8, and its encoding is guessed to be {guessed}. If '{words[0][:40]}' is "
            'misspelt, set read.encoding, as in "cp1250" (Polish, Czech), "cp1254" (Turkish) or "cp1251" '
            "(Cyrillic)"
        )


def _shared_movements(
    reader: ListReader, movements: Movements, simulated: Sequence[ListedFlight]
) -> Iterator[str]:
    if reader.flights.reading.codeshares:
        return
    if guessed := [flight.leg.callsign for flight in movements.guessed if flight.leg.simulated]:
        yield (
            f"Left out as codeshares: {counted(len(guessed), 'row')} ({some(guessed, 3)}) with the "
            "registration or gate, direction and minute of another. The lowest flight number is taken to "
            "operate. Name the operating flight with read.columns.operating_flight, or keep all with "
            'read.codeshares = "keep".'
        )
    if len(suspects := [flight.leg.callsign for flight in movements.suspects]) > 0.03 * len(simulated):
        yield (
            "Possible codeshares, which would take slots that no aircraft uses: "
            f"{counted(len(suspects), 'flight')} ({some(suspects, 3)}) with the route and minute of another "
            'airline\'s. To leave them out, set read.codeshares = "merge". If they are real, "keep" '
            "settles it."
        )


def _cancelled(reader: ListReader, simulated: Sequence[ListedFlight]) -> Iterator[str]:
    if (count := sum(flight.cancelled for flight in simulated)) and not reader.flights.reading.cancelled:
        yield (
            f"{count:,} of {counted(len(simulated), 'flight')} were cancelled on the day. They count as "
            "scheduled, but are kept out of their aircraft's rotations. To leave them out, set "
            'read.cancelled = "drop".'
        )


def _unknown_airports(simulated: Sequence[ListedFlight]) -> Iterator[str]:
    legs = [
        flight.leg
        for flight in simulated
        if "distance" in flight.lacks and flight.leg.origin and flight.leg.destination
    ]
    if len(legs) > 0.05 * len(simulated):
        names = {code for leg in legs for code in (leg.origin, leg.destination) if not find_airport(code)}
        yield (
            f"These airports are unknown: {some(names)}. So {UNKNOWN_BLOCK_MINUTES} minutes are assumed for "
            f"{counted(len(legs), 'flight')}, which decides who has left by the cut-off. Give IATA or ICAO "
            "codes, or both ends' times."
        )
