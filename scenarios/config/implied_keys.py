"""The keys that a scenario file may leave to its flights: ROADEF's regulations, or the busiest airport."""

from collections.abc import Callable, Mapping
from typing import Any

from pydantic import ConfigDict

from ...models.base import Frozen, Name
from ..reading.inputs import Input
from .scenario_file import CalendarDate, Reading
from .validation import validate


class _FlightChoice(Frozen):
    model_config = ConfigDict(extra="ignore")

    airports: tuple[Name, ...] | None = None
    day: CalendarDate | None = None
    read: Reading = Reading()


def keys_from_flights(
    name: str, document: Mapping[str, Any], read: Callable[[], Mapping[str, Input]]
) -> dict[str, Any]:
    """The keys that a document leaves to its flights, which are `read` only if there are any."""
    regulations = document.get("regulations")
    if regulations is None and "" not in (files := read()):
        from ..reading.roadef import open_instance

        choice = validate(_FlightChoice, document, name)
        return {"regulations": open_instance(tuple(files.items())).regulations(choice.airports, choice.day)}
    is_en_route = isinstance(regulations, list) and all(
        isinstance(r, dict) and "airport" not in r for r in regulations
    )
    if regulations and is_en_route and "airports" not in document and "" in (files := read()):
        from ..reading.flight_list import busiest_airport

        airport = busiest_airport(tuple(files.values()), validate(_FlightChoice, document, name).read)
        return {"airports": [airport]} if airport else {}
    return {}
