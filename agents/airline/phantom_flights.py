"""The flights that an airline files only to get their slots."""

import math
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from ...exchange import ration_scenario
from ...exchange.slots import Movement, group_by_airline, leading
from ...models import Cancellation, Flight, Scenario, Visit
from ...models.base import DIRECTIONS
from .assigned_strategies import AssignedStrategy
from .strategies import PhantomFlights


class Filing(NamedTuple):
    """`scenario` has the `phantoms`, each as a cancellation. `concealed` has those that an airline hides."""

    scenario: Scenario
    phantoms: frozenset[str]
    concealed: Mapping[str, frozenset[str]]

    @property
    def as_declared(self) -> Scenario:
        hidden = {flight for own in self.concealed.values() for flight in own}
        declared = tuple(item for item in self.scenario.cancellations if item.flight not in hidden)
        return self.scenario.model_copy(update={"cancellations": declared})


def file_phantom_flights(scenario: Scenario, strategies: Mapping[str, AssignedStrategy]) -> Filing:
    """Each phantom has the route and times of a real flight, and no aircraft, passengers or costs."""
    filers = {
        name: own.strategy for name, own in strategies.items() if isinstance(own.strategy, PhantomFlights)
    }
    if not filers:
        return Filing(scenario, frozenset(), {})
    flights = {flight.id: flight for flight in scenario.flights}
    copied = dict(_worth_copying(scenario, flights, filers))
    names = {flight: _unused_name(flight, flights) for flight in copied}
    visits: dict[tuple[str | None, str], Visit] = {
        (visit.flight(side), side): visit for visit in scenario.visits for side in DIRECTIONS
    }
    new_visits = []
    for flight, movement in copied.items():
        side = next(side for side in (movement.direction, "departure", "arrival") if (flight, side) in visits)
        place = {"airport": visits[flight, side].airport, "airline": movement.airline}
        new_visits.append(Visit(id=names[flight], processes={}, **place, **{side: names[flight]}))
    crossings = [
        item.replace(flight=names[item.flight]) for item in scenario.crossings if item.flight in names
    ]
    filed = scenario.replace(
        flights=(*scenario.flights, *(_copy(flights[flight], name) for flight, name in names.items())),
        visits=(*scenario.visits, *new_visits),
        crossings=(*scenario.crossings, *crossings),
        cancellations=(*scenario.cancellations, *(Cancellation(flight=name) for name in names.values())),
    )
    concealed = {
        airline: frozenset(name for flight, name in names.items() if flights[flight].airline == airline)
        for airline, strategy in filers.items()
        if strategy.conceal
    }
    return Filing(filed, frozenset(names.values()), concealed)


def _worth_copying(
    scenario: Scenario, flights: Mapping[str, Flight], filers: Mapping[str, PhantomFlights]
) -> Iterator[tuple[str, Movement]]:
    """Each such airline's first flights that are open to trade, as the early slots are worth most."""
    tradable = group_by_airline(
        (movement, slot)
        for movement, slot in leading(ration_scenario(scenario).items()).values()
        if flights[movement.flight].off_block > scenario.regulations[movement.regulation].cut_off_time
    )
    for airline, strategy in filers.items():
        own = sorted(tradable[airline], key=lambda item: item[1])
        for movement, _ in own[: math.ceil(round(strategy.share_of_flights * len(own), 6))]:
            yield movement.flight, movement


def _unused_name(flight: str, taken: Mapping[str, Flight]) -> str:
    """It sorts after the real flight's, which so keeps its place in the queue."""
    name = f"{flight} phantom"
    return _unused_name(name, taken) if name in taken else name


def _copy(flight: Flight, name: str) -> Flight:
    filed = ("airline", "origin", "destination", "off_block", "taxi_out", "landing", "taxi_in")
    return Flight(id=name, **{field: getattr(flight, field) for field in filed})
