"""Proposes a scenario for flight lists, with a capacity drop at the day's peak."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ...models import InputError, Scenario
from ...models.base import DIRECTIONS, clock
from ..loading import load_scenario
from ..reading.day_choice import SeveralDaysError, busiest
from ..reading.flight_list import busiest_airport
from ..reading.inputs import Input
from ..reading.roadef import open_instance, read_folder
from .overrides import Document, apply_settings, concerns_regulations, merged
from .scenario_file import Reading
from .validation import validate
from .writing import scenario_toml

# The length and depth of a typical regulation: see docs/your-data.md.
DROP_MINUTES = 100
SHARE_OF_DEMAND_SERVED = 0.85

_CLOSEST_TO_PRACTICE = {
    "rules": "operational",
    "assumptions": {"cost_model": "calibrated"},
    "uncertainty": {"enabled": True, "hedge": True},
}


class ProposedScenario(NamedTuple):
    """A scenario file's keys, and the day that they build. `remarks` explain the chosen values, by key."""

    document: Document
    remarks: dict[str, str]
    scenario: Scenario

    def toml(self, folder: Path) -> str:
        """A commented scenario file that is to lie in `folder`."""
        return scenario_toml(self.document, self.remarks, folder)

    def inputs(self) -> list[Path]:
        """The files that the scenario reads."""
        flights, tables = self.document["flights"], self.document.get("tables", {})
        paths = [*(flights if isinstance(flights, list) else [flights]), *tables.values()]
        return [Path(path) for path in (*paths, self.document.get("airspace")) if path]


def propose_scenario(
    lists: Sequence[Path], airport: str | None, settings: Mapping[str, Any]
) -> ProposedScenario:
    """Make a scenario of flight lists, as `udpp new` does, with a capacity drop at the day's peak.

    Args:
        lists: Flight lists of one day, or a ROADEF folder.
        airport: The airport to regulate. None takes the busiest.
        settings: Changes by dotted key. Unless they name a `day`, the busiest is taken.

    Returns:
        The scenario file's keys as `document`, and the day that they build as `scenario`.

    Raises:
        InputError: A list cannot be read, or a setting is wrong.
    """
    name = ", ".join(map(str, lists))
    flights = list(map(str, lists)) if len(lists) > 1 else str(lists[0])
    document: Document = {"format": 1, "name": lists[0].stem or "scenario", "flights": flights, "seed": 0}
    later = {key: value for key, value in settings.items() if concerns_regulations(key)}
    document = _changed(name, document, {key: value for key, value in settings.items() if key not in later})
    remarks = {"regulations": "A made-up capacity drop at the day's peak. Put the one that you study here."}
    airport = airport and airport.strip().upper()
    if len(lists) == 1 and lists[0].is_dir():
        instance = open_instance(tuple(read_folder(lists[0]).items()))
        if instance.regulations([airport] if airport else None, None):
            if later:
                raise InputError(f"{name}: the instance has its own regulations; set them in a scenario file")
            remarks["airports"] = "the instance's own capacity drops there are the regulations"
            document |= {"airports": [airport]} if airport else {}
            return _proposal(document, remarks, load_scenario(document))
    elif not airport:
        reading = validate(Reading, document.get("read", {}), f"{name}: read")
        airport = busiest_airport(tuple(map(Input.read, lists)), reading)
    if not airport:
        raise InputError(f"{name}: the flights do not show which airport is meant; name it with --airport")
    day = _undisturbed_day(document, airport, remarks)
    document = _changed(name, document | {"regulations": [_drop_at_peak(day, airport)]}, later)
    return _proposal(document, remarks, day)


def _proposal(document: Document, remarks: dict[str, str], day: Scenario) -> ProposedScenario:
    """What the user has set outranks the proposed settings."""
    knows_aircraft = any(flight.registration for flight in day.flights)
    swaps = {"policy": {"airlines_may_swap_aircraft": True}} if knows_aircraft else {}
    document = {**document, **merged(_CLOSEST_TO_PRACTICE | swaps, document)}
    return ProposedScenario(document, remarks, load_scenario(document))


def _changed(name: str, document: Document, settings: Mapping[str, Any]) -> Document:
    try:
        return apply_settings(document, settings)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _undisturbed_day(document: Document, airport: str, remarks: dict[str, str]) -> Scenario:
    """Of several days it takes the busiest, and writes that into the document."""
    placeholder = {"regulations": [{"airport": airport, "start": 0, "end": 1, "rate": 1, "nominal_rate": 1}]}
    try:
        return load_scenario(document | placeholder)
    except SeveralDaysError as several:
        days = several.days
    document["day"] = str(busiest(days))
    remarks["day"] = f"the busiest of the list's {len(days)} days, {min(days)} to {max(days)}"
    return load_scenario(document | placeholder)


def _drop_at_peak(day: Scenario, airport: str) -> Document:
    """The nominal rate serves the busiest hour; the drop serves a share of the peak's demand."""
    flights = {flight.id: flight for flight in day.flights}
    movements = [
        (flights[name].planned(direction), direction)
        for visit in day.visits
        for direction in DIRECTIONS
        if visit.airport == airport and (name := visit.flight(direction))
    ]
    if not movements:
        raise InputError(f"{day.name}: no flight uses {airport} on the day")
    times, directions = sorted(time for time, _ in movements), {direction for _, direction in movements}

    def demand(start: int, minutes: int) -> int:
        return bisect_left(times, start + minutes) - bisect_left(times, start)

    start = max((time // 10 * 10 for time in times), key=lambda start: demand(start, DROP_MINUTES))
    return {
        "airport": airport,
        "applies_to": "all" if len(directions) > 1 else f"{directions.pop()}s",
        "start": clock(start),
        "end": clock(start + DROP_MINUTES),
        "rate": max(1, int(SHARE_OF_DEMAND_SERVED * demand(start, DROP_MINUTES) * 60 / DROP_MINUTES)),
        "nominal_rate": max(2, *(demand(time, 60) for time in times)),
    }
