"""What the reader of a flight list tells its user: what it read, skipped and assumed."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from ...models import Note
from ...models.words import counted
from ..schedule import Leg, some
from .flight_list import FlightList
from .rows import UNKNOWN_OPERATOR, RowReader


@dataclass
class LeftOut:
    """Row numbers, and a count of the bad rows at other airports or on adjoining days."""

    bad: set[int] = field(default_factory=set)
    repeats: list[int] = field(default_factory=list)
    bad_elsewhere: int = 0


def source_notes(flights: FlightList, legs: list[Leg], where: str, day: date | None) -> Iterator[Note]:
    simulated = [leg for leg in legs if leg.simulated]
    airlines = counted(len({leg.airline for leg in simulated}), "airline")
    yield Note(
        kind="real",
        text=f"Schedule: {counted(len(simulated), 'flight')} of {airlines} at {where}"
        f"{f' on {day}' if day else ''}, as listed in {flights.source.file_name} "
        f"({flights.table.description}; {flights.layout.name}).",
    )
    read = (title if title == name else f"{title} as {name}" for name, title in flights.used_titles.items())
    yield Note(kind="real", text=f"Columns read: {', '.join(read)}.")
    if onward := len(legs) - len(simulated):
        yield Note(kind="real", text=f"Rotations: {counted(onward, 'more flight')} of the same aircraft.")


def skipped_notes(flights: FlightList, kept: int, left_out: LeftOut) -> Iterator[Note]:
    unused = set(flights.table.titles) - {"", *flights.used_titles.values()}
    listed = int(flights.flight_rows.sum()) + len(flights.table.faults)
    others = listed - kept - len(left_out.bad) - len(left_out.repeats)
    remarks = flights.other_rows()
    for found, text in (
        (unused, f"Columns not used: {some(unused, 12)}."),
        (others > 0, f"{counted(others, 'row')} of other airports or days."),
        (remarks, f"Rows that hold no flight: {some(remarks)}."),
        (left_out.repeats, f"Rows that repeat an earlier one: {some(left_out.repeats)}."),
        (left_out.bad, f"{counted(len(left_out.bad), 'bad row')}: {some(left_out.bad)}."),
        (left_out.bad_elsewhere, f"{counted(left_out.bad_elsewhere, 'bad row')} of other airports or days."),
    ):
        if found:
            yield Note(kind="skipped", text=text)


def clock_notes(reader: RowReader, dated: bool, last_minute: int) -> Iterator[Note]:
    clock = reader.clock
    if clock.zone is None:
        text = "All times, the regulations' too, are on the list's one clock."
    else:
        listed = "local to each airport" if reader.local_times else f"in {reader.zone}"
        text = f"The list's times are {listed}; regulations and results are in {clock.zone}."
    if not dated:
        text += " Each flight's movement at the airport is on the one day."
    elif "date" in reader.times:
        text += (
            f" A row's date is that of its {'departure' if reader.dated_by_departure else 'movement here'}."
        )
    yield Note(kind="assumed", text=text)
    if shift := clock.elapsed(last_minute) - last_minute:
        yield Note(
            kind="assumed",
            text="The clocks change. Results count on from midnight, so after the change they show "
            f"{abs(shift)} minutes {'more' if shift > 0 else 'less'} than the wall clock.",
        )


def assumption_notes(reader: RowReader) -> Iterator[Note]:
    texts = {
        "airport": f"No airport is given for {{}}: taken as {some(reader.airports.values())}.",
        "arrival taxi": f"Taxi-in takes {reader.taxi['arrival']} minutes for {{}}.",
        "departure taxi": f"Taxi-out takes {reader.taxi['departure']} minutes for {{}}.",
        "far time": "The time at the other airport is estimated from the distance for {}.",
        "time to fly": "The time at the other airport is moved for {}: taxiing left no time to fly.",
        "zone": "For {}, an airport that is not known keeps the time zone of the other end.",
        "airline": "The airline is taken from the callsign for {}.",
        "operator": f"The operator of {{}} is unknown ({UNKNOWN_OPERATOR}): each aircraft is an airline.",
    }
    for lack, text in texts.items():
        if count := reader.assumed[lack]:
            yield Note(kind="assumed", text=text.replace("{}", counted(count, "flight")))
