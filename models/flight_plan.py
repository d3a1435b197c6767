"""What airlines file with the network manager: times and places, and never a cost or a connection."""

from collections.abc import Iterator
from typing import NamedTuple

from .base import DIRECTIONS, MovementDirection
from .ground import GroundRules
from .regulation import EN_ROUTE, Rules
from .scenario import Flight, Scenario


class FlightPlan(NamedTuple):
    """What the network manager knows of a landing, a take-off or an entry into a volume.

    For an entry, `airport` is the volume. `off_block` is the flight's scheduled off-block at its origin. The
    legs of one rotation share `aircraft`.
    """

    flight: str
    airline: str
    direction: MovementDirection
    airport: str
    planned: int
    off_block: int
    aircraft: str
    origin: str
    destination: str


class FiledTraffic(NamedTuple):
    """The day's flight plans in FPFS order, and the rules by which the network manager handles them.

    It learns of the regulations by message, and rations once it has heard of `regulation_count`.
    """

    plans: tuple[FlightPlan, ...]
    airlines: tuple[str, ...]
    ground: GroundRules
    planning_ground: GroundRules
    rules: Rules
    exempt: frozenset[str]
    trade_across_regulations: bool
    regulation_count: int
    revision_notice: int


def filed_traffic(scenario: Scenario) -> FiledTraffic:
    """All that the network manager may know of the day. Ties go by flight, never by row order."""
    plans = sorted(_flight_plans(scenario), key=lambda p: (p.planned, p.flight, p.direction, p.airport))
    return FiledTraffic(
        plans=tuple(plans),
        airlines=tuple(scenario.airlines),
        ground=scenario.ground,
        planning_ground=scenario.planning_ground,
        rules=scenario.rules,
        exempt=frozenset(item.flight for item in scenario.exemptions),
        trade_across_regulations=scenario.trades_across_regulations,
        regulation_count=len(scenario.regulations),
        revision_notice=scenario.messaging.revision_notice,
    )


def _flight_plans(scenario: Scenario) -> Iterator[FlightPlan]:
    flights = {flight.id: flight for flight in scenario.flights}
    previous = {visit.id: visit.follows for visit in scenario.visits}
    aircraft_of = {}
    for visit in scenario.visits:
        aircraft = visit.id
        while (earlier := previous[aircraft]) is not None:
            aircraft = earlier
        for direction in DIRECTIONS:
            if (name := visit.flight(direction)) is not None:
                aircraft_of[name], flight = aircraft, flights[name]
                yield _flight_plan(flight, direction, visit.airport, flight.planned(direction), aircraft)
    for crossing in scenario.crossings:
        flight = flights[crossing.flight]
        yield _flight_plan(flight, EN_ROUTE, crossing.volume, crossing.entry, aircraft_of[flight.id])


def _flight_plan(
    flight: Flight, direction: MovementDirection, place: str, planned: int, aircraft: str
) -> FlightPlan:
    route = flight.origin, flight.destination
    return FlightPlan(
        flight.id, flight.airline, direction, place, planned, flight.off_block, aircraft, *route
    )
