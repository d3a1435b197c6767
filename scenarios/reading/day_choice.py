"""Chooses the day to simulate among those that the flight lists hold."""

from collections import Counter
from collections.abc import Mapping
from datetime import date

from ...models import InputError


class SeveralDaysError(InputError):
    """The flights are of several days, and none was chosen. `days` counts the flights of each."""

    days: Mapping[date, int] = {}


def choose_day(days: Counter[date], day: date | None, where: str) -> date | None:
    """The scenario's day, or the only one that has flights. `where` names the file and the airports."""
    if not days or day in days or (day is None and len(days) == 1):
        return day or next(iter(days), None)
    held = f"{len(days)} days, from {min(days)} to {max(days)}" if len(days) > 1 else f"only {min(days)}"
    if day is not None:
        raise InputError(f"{where} the list holds {held}, with no flight on the scenario's day, {day}")
    several = SeveralDaysError(
        f'{where} the list holds {held}; choose one in the scenario, as in day = "{busiest(days)}"'
    )
    several.days = days
    raise several


def busiest(days: Mapping[date, int]) -> date:
    return max(sorted(days), key=days.__getitem__)
