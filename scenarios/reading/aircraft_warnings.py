"""Warns of aircraft whose size is still in doubt once a schedule's tables are laid over it."""

from collections.abc import Iterator
from dataclasses import replace

from ...models import Note
from ...models.words import counted, some
from ..aircraft import SEATS, UNKNOWN_TYPE
from ..schedule import Schedule


def with_aircraft_warnings(schedule: Schedule) -> Schedule:
    notes = [Note(kind="warning", text=text) for text in _aircraft_warnings(schedule)]
    return replace(schedule, notes=(*notes, *schedule.notes)) if notes else schedule


def _aircraft_warnings(schedule: Schedule) -> Iterator[str]:
    legs = [leg for leg in schedule.legs if leg.simulated and leg.id not in schedule.costs]
    if unknown := [
        leg for leg in legs if leg.aircraft_type and leg.aircraft_type not in SEATS and not leg.seats_listed
    ]:
        yield (
            f"Unknown aircraft types: {some({leg.aircraft_type for leg in unknown}, 8)}. "
            f"The size and costs of an {UNKNOWN_TYPE} are assumed for {counted(len(unknown), 'flight')}. "
            "Give ICAO or IATA type codes, or a column seats."
        )
    if seatless := [leg.id for leg in legs if leg.seats == 0 and leg.passengers is None]:
        yield (
            f"With 0 seats, no passenger suffers the delay of {counted(len(seatless), 'flight')} "
            f"({some(seatless, 3)}). Leave seats blank where they are not known, and mark freighters in a "
            "column cargo."
        )
