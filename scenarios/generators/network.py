"""A generated day of a whole network: its flights, its airspace and its regulations."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from ...models import InputError, Note, Regulation
from ...models.airspace import Volume
from ...models.errors import unknown_name
from ...models.words import counted
from ..airports import by_airport_key
from ..config.scenario_file import Assumptions, ScenarioFile, Traffic
from ..schedule import Leg, Schedule
from .network_flights import generate_legs
from .network_regulations import draw_regulations

_FLIGHTS_A_REGULATION, _FEWEST_REGULATIONS = 200, 4
_AIRLINES_PER_ROOT = 0.7  # of the number of flights
# On a larger day, cells are smaller, so that their traffic stays that of a sector.
_FLIGHTS_FOR_SMALL_CELLS = 10_000


class _NetworkDay(NamedTuple):
    legs: tuple[Leg, ...]
    regulations: tuple[Regulation, ...]
    volumes: tuple[Volume, ...]


def with_drawn_regulations(name: str, file: ScenarioFile, traffic: Traffic, seed: int) -> ScenarioFile:
    """The scenario's own regulations, then those drawn with the day. They decide which airports to model."""
    if "returning_share" in traffic.model_fields_set:
        raise InputError(f"{name}: traffic.returning_share: a network's aircraft all fly whole rotations")
    if 2 * (airlines := _airlines(traffic)) > traffic.movements:
        raise InputError(
            f"{name}: traffic.movements: {airlines} airlines need {2 * airlines} flights or more"
        )
    drawn = _day(traffic, file.assumptions, seed).regulations
    if len(drawn) < (wanted := _wanted(traffic)):
        raise InputError(
            f"{name}: traffic.regulations: {traffic.movements:,} flights are too few for {wanted} "
            f"regulations; there was room for {len(drawn)}"
        )
    return file.model_copy(update={"regulations": (*file.regulations, *drawn)})


def generate_network(
    name: str, traffic: Traffic, airports: Sequence[str], assumed: Assumptions, seed: int
) -> Schedule:
    """Only the flights at the modelled `airports` are simulated. The others only carry delay on."""
    day = _day(traffic, assumed, seed)
    served = {airport for leg in day.legs for airport in (leg.origin, leg.destination)}
    spelling = by_airport_key(airports)
    if unknown := min(spelling.keys() - served, default=None):
        raise InputError(
            f"{name}: regulations or airports: {unknown_name('airport', spelling[unknown], sorted(served))}"
        )
    legs = tuple(
        leg._replace(
            origin=spelling.get(leg.origin, leg.origin),
            destination=spelling.get(leg.destination, leg.destination),
            simulated=leg.origin in spelling or leg.destination in spelling,
        )
        for leg in day.legs
    )
    airlines = counted(len({leg.airline for leg in legs}), "fictional airline")
    notes = [
        f"Schedule: {counted(len(legs), 'flight')} of {airlines} between {len(served)} real airports. "
        "Only those that use a modelled airport, or may meet a regulation, are simulated."
    ]
    if day.regulations:
        regulations = counted(len(day.regulations), "regulation")
        notes.append(f"{regulations}, with lengths and rates like real ones. Airspace is cells of a grid.")
    return Schedule(legs, tuple(Note(kind="generated", text=text) for text in notes), volumes=day.volumes)


def _wanted(traffic: Traffic) -> int:
    usual = max(_FEWEST_REGULATIONS, round(traffic.movements / _FLIGHTS_A_REGULATION))
    return usual if traffic.regulations is None else traffic.regulations


def _airlines(traffic: Traffic) -> int:
    """Unless the scenario says, a larger day has more."""
    if "airlines" in traffic.model_fields_set:
        return traffic.airlines
    fewest = len(traffic.shares) + traffic.one_flight_airlines + 1
    return max(fewest, round(_AIRLINES_PER_ROOT * math.sqrt(traffic.movements)))


def _day(traffic: Traffic, assumed: Assumptions, seed: int) -> _NetworkDay:
    return _draw_day(traffic, _airlines(traffic), assumed.taxi_in, assumed.taxi_out, seed)


@lru_cache(maxsize=2)
def _draw_day(traffic: Traffic, airlines: int, taxi_in: int, taxi_out: int, seed: int) -> _NetworkDay:
    legs = generate_legs(traffic, airlines, taxi_in, taxi_out, seed)
    degrees = 1 if traffic.movements >= _FLIGHTS_FOR_SMALL_CELLS else 2
    return _NetworkDay(legs, *draw_regulations(legs, degrees, _wanted(traffic), seed))
