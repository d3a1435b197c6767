"""What the reader of a flight list tells its user: what it read, skipped and assumed."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ...models import Note
from ...models.base import MINUTES_PER_DAY
from ...models.words import counted, some
from ..airports import UNKNOWN_BLOCK_MINUTES
from ..clock import Clock
from ..schedule import Leg
from .list_reader import ListReader
from .movements import Movements
from .rows import UNKNOWN_OPERATOR, ListedFlight


def day_notes(
    readers: Sequence[ListReader], movements: Movements, cancelled: Sequence[ListedFlight], clock: Clock
) -> Iterator[Note]:
    for reader in readers:
        own = [flight for flight in movements.flown if flight.source == reader.position]
        # With several lists, each note says which it is about.
        prefix = f"{reader.flights.source.file_name}: " if len(readers) > 1 else ""
        yield from _source_notes(reader, own, clock, prefix)
        for text in _skipped(reader, own, movements, cancelled):
            yield Note(kind="skipped", text=prefix + text)
        yield from (note for note in reader.flights.listing.notes if note.kind != "warning")
        yield Note(kind="assumed", text=prefix + _clock_text(reader, clock))
    last_minute = readers[0].request.span[1]
    if shift := clock.elapsed(last_minute) - last_minute:
        yield Note(
            kind="assumed",
            text="The clocks change. Results count on from midnight, so after the change they show "
            f"{abs(shift)} minutes {'more' if shift > 0 else 'less'} than the wall clock.",
        )
    yield from _assumption_notes(readers[0], [flight for flight in movements.flown if flight.leg.simulated])


def _source_notes(reader: ListReader, own: list[ListedFlight], clock: Clock, prefix: str) -> Iterator[Note]:
    flights, request = reader.flights, reader.request
    simulated = [flight.leg for flight in own if flight.leg.simulated]
    airlines = f"{counted(len({leg.airline for leg in simulated}), 'airline')} at {some(request.airports)}"
    days = Counter(_day_of(leg, reader, clock) for leg in simulated)
    if others := [f"{days[step]:,} of {name}" for step, name in _names_of_days(request.span) if days[step]]:
        count = f"{counted(days[0], 'flight')} on {reader.day}, and {' and '.join(others)}, of {airlines}"
    else:
        count = (
            f"{counted(len(simulated), 'flight')} of {airlines}{f' on {reader.day}' if reader.day else ''}"
        )
    yield Note(
        kind="real",
        text=f"Schedule: {count}, as listed in {flights.source.file_name} "
        f"({flights.table.description}; {flights.layout.name}).",
    )
    read = (
        title if title == name else f"{title} as {name}" for name, title in flights.listing.titles.items()
    )
    yield Note(kind="real", text=f"{prefix}Columns read: {', '.join(read)}.")
    if further := counted(len(own) - len(simulated), "more flight") * (len(own) > len(simulated)):
        text = (
            f"Network: {further} of the day."
            if request.whole_network
            else f"Rotations: {further} of the same aircraft."
        )
        yield Note(kind="real", text=prefix + text)


def _day_of(leg: Leg, reader: ListReader, clock: Clock) -> int:
    """-1, 0 or 1: whether the flight is at the modelled airports before the day, on it or after it."""
    ends = ((leg.origin, leg.off_block), (leg.destination, leg.landing))
    times = [time for airport, time in ends if airport in reader.request.airports]
    midnight = clock.elapsed(MINUTES_PER_DAY)
    return min(((time >= midnight) - (time < 0) for time in times), key=abs) if reader.dated else 0


def _names_of_days(span: tuple[int, int]) -> list[tuple[int, str]]:
    by_noon = span[1] <= MINUTES_PER_DAY * 3 // 2
    return [(-1, "the day before"), (1, "the next morning" if by_noon else "the days after")]


def _skipped(
    reader: ListReader, own: list[ListedFlight], movements: Movements, cancelled: Sequence[ListedFlight]
) -> Iterator[str]:
    flights, left_out = reader.flights, reader.left_out

    def numbers(listed: Sequence[ListedFlight]) -> set[int]:
        return {flight.row for flight in listed if flight.source == reader.position and flight.leg.simulated}

    unused = set(flights.table.titles) - {"", *flights.listing.titles.values()}
    repeats = {*left_out.repeats, *numbers(movements.repeats)}
    codeshares = numbers([*movements.codeshares, *movements.guessed])
    dropped = numbers(cancelled) - codeshares - repeats if flights.reading.cancelled == "drop" else set()
    explained = {flight.row for flight in own} | repeats | codeshares | dropped | left_out.bad
    others = flights.rows_besides({*explained, *left_out.surface})
    remarks = flights.other_rows()
    for found, text in (
        (unused, f"Columns not used: {some(unused, 12)}."),
        (others > 0, f"{counted(others, 'row')} of other airports or days."),
        (remarks, f"Rows that hold no flight: {some(remarks)}."),
        (repeats, f"Rows that repeat an earlier one: {some(repeats)}."),
        (
            codeshares,
            f"{counted(len(codeshares), 'codeshare')} of other flights, in rows {some(codeshares)}.",
        ),
        (
            left_out.surface,
            f"Surface transport, which uses no runway: {counted(len(left_out.surface), 'train')} or the "
            f"like, in rows {some(left_out.surface)}.",
        ),
        (dropped, f"{counted(len(dropped), 'cancelled flight')}, in rows {some(dropped)}."),
        (left_out.bad, f"{counted(len(left_out.bad), 'bad row')}: {some(left_out.bad)}."),
        (left_out.bad_elsewhere, f"{counted(left_out.bad_elsewhere, 'bad row')} of other airports or days."),
    ):
        if found:
            yield text


def _clock_text(reader: ListReader, clock: Clock) -> str:
    rows = reader.row_reader
    if clock.zone is None:
        text = "All times, the regulations' too, are on the list's one clock."
    else:
        listed = "local to each airport" if rows.list_clock.is_local else f"in {rows.list_clock.zone}"
        listed = "Unix times" if rows.list_clock.is_absolute else listed
        text = f"The list's times are {listed}; regulations and results are in {clock.zone}."
    if not reader.dated:
        return text + " Each flight's movement at the airport is on the one day."
    if "date" in rows.times:
        return (
            text
            + f" A row's date is that of its {'departure' if rows.dated_by_departure else 'movement here'}."
        )
    return text


def _assumption_notes(reader: ListReader, simulated: Sequence[ListedFlight]) -> Iterator[Note]:
    request = reader.request
    texts = {
        "airport": f"No airport is given for {{}}: taken as {some(request.airports)}.",
        "arrival taxi": f"Taxi-in takes {request.taxi_in} minutes for {{}}.",
        "departure taxi": f"Taxi-out takes {request.taxi_out} minutes for {{}}.",
        "far time": "The time at the other airport is estimated from the distance for {}.",
        "distance": f"With neither a time nor a known airport at the far end, "
        f"{UNKNOWN_BLOCK_MINUTES} minutes from gate to gate are assumed for {{}}.",
        "time to fly": "The time at the other airport is moved for {}: taxiing left no time to fly.",
        "zone": "For {}, an airport that is not known keeps the time zone of the other end.",
        "airline": "The airline is taken from the callsign for {}.",
        "operator": f"The operator of {{}} is unknown ({UNKNOWN_OPERATOR}): each aircraft is an airline.",
        "business": "A business jet's cabin is assumed for {} of business aviation with no known type.",
        "empty": "No passengers are aboard {} for positioning, training or tests.",
    }
    counts = Counter(lack for flight in simulated for lack in flight.lacks)
    for lack, text in texts.items():
        if counts[lack]:
            yield Note(kind="assumed", text=text.replace("{}", counted(counts[lack], "flight")))
    if guessed := {flight.written_type for flight in simulated if "type" in flight.lacks}:
        yield Note(kind="assumed", text=f"Unknown type codes, sized by their family: {some(guessed, 8)}.")
    if sold := sum(flight.is_codeshare and not flight.operating_flight for flight in simulated):
        text = (
            f"{counted(sold, 'codeshare')} with no operating flight in the list: each counts as its seller's."
        )
        yield Note(kind="assumed", text=text)
