"""Reads a table of crossings: which flight enters which volume, and when."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from typing import NamedTuple

from ...models import Note
from ...models.base import MINUTES_PER_DAY, clock
from ...models.words import counted, some
from ..clock import Clock
from ..reading.inputs import Input
from ..reading.side_table import SideTable
from ..reading.times import Stamp, TimeColumn
from ..schedule import Leg, Schedule


class ListedEntries(NamedTuple):
    """`entries` has the time of each flight's first entry, by the volume's name in capitals and flight id."""

    entries: dict[str, dict[str, int]]
    notes: list[Note]


def read_crossings(
    source: Input, schedule: Schedule, regulated: Collection[str], date_order: str | None
) -> ListedEntries:
    """Times are on the scenario's clock, unless they show an offset from UTC."""
    table = SideTable("crossings", source, None, schedule, ())
    times = TimeColumn(table.fields["entry"], source.name, date_order, [table.fields["entry"]])
    named = defaultdict(list)
    for leg in schedule.legs:
        for name in {leg.id.upper(), leg.callsign.upper()}:
            named[name].append(leg)
    entries: dict[str, dict[str, int]] = {}
    again = 0
    for row in table.rows("flight", "volume", "entry"):
        volume = table.text(row, "volume").upper()
        own = entries.setdefault(volume, {})
        table.unneeded += volume not in regulated
        stamp = table.parsed(row, "entry", times.stamp)
        name = table.text(row, "flight").upper()
        legs = named.get(name) or named.get(name.replace(" ", "")) or []
        if not legs and (leg_found := table.leg(row, "flight", None)):
            legs = [leg_found]
        if stamp is not None and legs and (found := _entry(table, row, legs, stamp)):
            flight, entry = found
            again += flight in own and volume in regulated
            own[flight] = min(entry, own.get(flight, entry))
    table.raise_faults()
    notes = list(table.notes())
    for volume in sorted(entries.keys() - set(regulated)):
        # Names that differ only in spaces or punctuation are a slip; sectors' names may differ by one letter.
        if meant := [name for name in regulated if _letters(name) == _letters(volume)]:
            text = f"The rows of {source.file_name} for '{volume}' are not used. Did you mean '{meant[0]}'?"
            notes.append(Note(kind="warning", text=text))
    if unused := entries.keys() - set(regulated):
        notes.append(Note(kind="skipped", text=f"Volumes that are not regulated: {some(unused)}."))
    if again:
        rows = f"{counted(again, 'row')} of {source.file_name}"
        notes.append(Note(kind="skipped", text=f"{rows}: only a flight's first entry into a volume counts."))
    return ListedEntries(entries, notes)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name))


def _entry(table: SideTable, row: int, legs: list[Leg], stamp: Stamp) -> tuple[str, int] | None:
    """Of the flights with one callsign, the one that is under way at that time."""
    if stamp.minute is None:
        table.fault(row, "entry", f"'{table.text(row, 'entry')}' has no time of day")
        return None
    day_clock = table.schedule.clock
    if stamp.offset is not None and not (day_clock and day_clock.zone) and stamp.offset != 0:
        table.fault(
            row, "entry", "it has an offset from UTC, but the flights have no time zone; set time_zone"
        )
        return None
    for time in _readings(stamp, stamp.minute, day_clock):
        for leg in sorted(legs, key=lambda leg: not leg.simulated):
            if leg.off_block <= time <= leg.in_block:
                return leg.id, time
    leg = legs[0]
    estimated = "" if leg.both_times_listed else "; one of these is estimated, so list both"
    cause = f"is outside the times of {leg.callsign}, {clock(leg.off_block)} to {clock(leg.in_block)}"
    table.fault(row, "entry", f"'{table.text(row, 'entry')}' {cause}{estimated}")
    return None


def _readings(stamp: Stamp, minute: int, day_clock: Clock | None) -> Iterator[int]:
    """The scenario's times that a cell may mean. With no date, it may be of the day before or after."""
    dated = day_clock is not None and stamp.day is not None
    for shift in (0,) if dated else (0, 1, -1):
        if day_clock is None:
            yield minute + shift * MINUTES_PER_DAY
            continue
        today = day_clock.day.toordinal()
        day = (stamp.day or today) + shift
        if stamp.offset is None:
            yield day_clock.elapsed(minute + (day - today) * MINUTES_PER_DAY)
        else:
            yield day_clock.since_midnight(day, minute, stamp.offset)
