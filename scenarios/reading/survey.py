"""What flight lists offer to choose from: their columns, airports and days."""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path
from typing import Any

from ..airports import by_airport_key
from ..config.overrides import apply_settings
from ..config.scenario_file import Reading
from .day_choice import SeveralDaysError
from .flight_list import busiest_airport, listed_airports, open_flight_lists, read_listings, read_titles
from .inputs import Input


@dataclass
class ListSurvey:
    """What could be told of some flight lists. Whatever lies beyond their first fault is empty.

    Attributes:
        titles: The titles of all columns.
        columns: The title that is read as each of our column names.
        airports: Each airport's flights, busiest first. Empty if the lists leave their own airport out.
        days: The airport's flights on each day, by `YYYY-MM-DD`.
    """

    titles: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    airports: dict[str, int] = field(default_factory=dict)
    days: dict[str, int] = field(default_factory=dict)


def survey_flight_lists(
    lists: Sequence[Path], airport: str | None, settings: Mapping[str, Any]
) -> ListSurvey:
    """Look into flight lists that may not be readable yet. `propose_scenario` names their faults.

    Args:
        lists: The files.
        airport: The airport whose days are counted. None takes the busiest.
        settings: Changes by dotted key, of which those under `read` count.

    Returns:
        As much as could be told.
    """
    survey = ListSurvey()
    with suppress(ValueError):  # an InputError is one
        sources = tuple(map(Input.read, lists))
        reading = Reading(**apply_settings({}, settings).get("read", {}))
        survey.titles = read_titles(sources, reading)
        for listing in read_listings(sources, reading):
            survey.columns = {**listing.titles, **survey.columns}
        survey.airports = dict(listed_airports(sources, reading).most_common())
        if airport := airport or busiest_airport(sources, reading):
            days = _days(sources, reading, airport.strip().upper())
            survey.days = {str(day): days[day] for day in sorted(days)}
    return survey


def _days(sources: tuple[Input, ...], reading: Reading, airport: str) -> Mapping[date, int]:
    try:
        lists = open_flight_lists(sources, reading, (airport,), None)
    except SeveralDaysError as several:
        return several.days
    return sum((flights.movements_by_day(by_airport_key([airport])) for flights in lists), Counter[date]())
