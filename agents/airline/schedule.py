"""One airline's day: its stays on the ground, its connections, and what a timetable for them costs."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple

from ...models import Flight, GroundRules, Scenario, Station, Transfer, Visit
from ...models.aircraft_swaps import AircraftSwaps
from ...models.base import DIRECTIONS, Direction, cents
from ...models.delay_cost import DelayCost, delay_cents


class TurnaroundTimes(NamedTuple):
    """What is planned for a stay, or what happened. `flies` names the other stay whose departure it takes."""

    stand: str | None
    in_block: int
    off_block: int
    quick: bool = False
    flies: str | None = None


Timetable = dict[str, TurnaroundTimes]


def by_departure(timetable: Timetable) -> Timetable:
    """The same times, each under the stay whose scheduled departure leaves then."""
    return {turn.flies or name: turn for name, turn in timetable.items()}


def block_time(flight: Flight, direction: Direction, runway_time: int) -> int:
    """The in-block that follows a landing, or the off-block that a take-off needs."""
    return runway_time + (flight.taxi_in if direction == "arrival" else -flight.taxi_out)


def delay_cost(flight: Flight, direction: Direction) -> DelayCost:
    return flight.arrival_cost if direction == "arrival" else flight.departure_cost


class Stay(NamedTuple):
    """A visit with its flights. A cancelled flight is None, but the aircraft still holds its stand."""

    visit: Visit
    arrival: Flight | None
    departure: Flight | None
    scheduled: TurnaroundTimes
    follows: str | None

    def flight(self, direction: Direction) -> Flight | None:
        return self.arrival if direction == "arrival" else self.departure

    def legs(self) -> list[tuple[Direction, Flight]]:
        return [(direction, flight) for direction in DIRECTIONS if (flight := self.flight(direction))]

    @property
    def is_swapped(self) -> bool:
        """Whether the aircraft flies a departure that was scheduled for another."""
        return self.departure is not None and self.departure.id != self.visit.departure


class TransferLink(NamedTuple):
    """A transfer, with the stays that it joins."""

    transfer: Transfer
    source: str
    target: str


class Charge(NamedTuple):
    """One item of cost. `item` names the stay, the connection's key or the cancelled flight."""

    kind: Literal[
        "arrival delay",
        "departure delay",
        "quick turnaround",
        "missed connection",
        "cancellation",
        "aircraft swap",
        "passengers left behind",
    ]
    item: str
    cents: int


@dataclass(frozen=True)
class AirlineSchedule:
    """`stays` go by visit id, and `links` by the transfer's position in the scenario's list.

    `ground` has the slot window of air traffic control, and `planning_ground` the one that plans may use.
    `aircraft_swaps` is None if there may be none. `swap_charges` are for those that have been made.
    """

    airline: str
    ground: GroundRules
    planning_ground: GroundRules
    stations: Mapping[str, Station]
    stays: Mapping[str, Stay]
    links: Mapping[int, TransferLink]
    cancelled: Mapping[str, Flight] = field(default_factory=dict)
    aircraft_swaps: AircraftSwaps | None = None
    swap_charges: tuple[Charge, ...] = ()

    @cached_property
    def flights(self) -> dict[str, Flight]:
        return {flight.id: flight for stay in self.stays.values() for _, flight in stay.legs()}

    @cached_property
    def stay_of(self) -> dict[tuple[str, Direction], str]:
        """The stay that each flight's arrival or departure belongs to."""
        return {(flight.id, leg): name for name, stay in self.stays.items() for leg, flight in stay.legs()}

    @cached_property
    def next_stay(self) -> dict[str, str]:
        """For each stay whose aircraft comes back, the stay that follows it."""
        return {stay.follows: name for name, stay in self.stays.items() if stay.follows}

    @cached_property
    def remote_stands(self) -> frozenset[str]:
        stands = (stand for station in self.stations.values() for stand in station.stands)
        return frozenset(stand.id for stand in stands if stand.remote)

    @cached_property
    def written(self) -> dict[str | int, tuple[dict[str, Any], Any]]:
        """Each stay and link as last written into a problem, with its fields. Most are the same next time."""
        return {}

    def timetable(self) -> Timetable:
        """The times and stands of the undisturbed day."""
        return {name: stay.scheduled for name, stay in self.stays.items()}

    def station(self, stay: str) -> Station:
        return self.stations[self.stays[stay].visit.airport]

    def arrives_from_outside(self, stay: Stay) -> bool:
        """Whether the stay has an arrival that is not the departure of the stay before it."""
        before = self.stays[stay.follows].departure if stay.follows else None
        return stay.arrival is not None and (before is None or before.id != stay.arrival.id)

    def transfer_minutes(self, link: TransferLink, source_stand: str | None, target_stand: str | None) -> int:
        station = self.station(link.target)
        if station.stands and source_stand and target_stand:
            return station.transfer_minutes[source_stand][target_stand] + link.transfer.extra_minutes
        return station.minimum_connecting_time + link.transfer.extra_minutes

    def missed(self, timetable: Timetable) -> set[int]:
        """The connections that a timetable leaves too little time for."""
        missed = set()
        for key, link in self.links.items():
            source, target = timetable[link.source], timetable[link.target]
            if target.off_block - source.in_block < self.transfer_minutes(link, source.stand, target.stand):
                missed.add(key)
        return missed

    def charges(self, timetable: Timetable, missed: Iterable[int]) -> Iterator[Charge]:
        """What a timetable costs on the true curves, item by item."""
        for name, stay in self.stays.items():
            turn = timetable[name]
            if (flight := stay.arrival) and turn.in_block > flight.in_block:
                delay = turn.in_block - flight.in_block
                yield Charge("arrival delay", name, delay_cents(flight.arrival_cost, delay))
            if (flight := stay.departure) and turn.off_block > flight.off_block:
                delay = turn.off_block - flight.off_block
                yield Charge("departure delay", name, delay_cents(flight.departure_cost, delay))
            if turn.quick:
                yield Charge("quick turnaround", name, cents(self.ground.quick_turnaround.cost))
        for key in sorted(missed):
            yield Charge("missed connection", str(key), cents(self.links[key].transfer.cancel_cost))
        for flight in self.cancelled.values():
            yield Charge("cancellation", flight.id, cents(flight.cancellation_cost))
        yield from self.swap_charges

    def planned_charges(self, timetable: Timetable) -> Iterator[Charge]:
        """The same, if just the connections that the timetable leaves too little time for are missed."""
        return self.charges(timetable, self.missed(timetable))

    def planned_cents(self, timetable: Timetable) -> int:
        return sum(charge.cents for charge in self.planned_charges(timetable))

    def without(self, flights: Collection[str]) -> "AirlineSchedule":
        """The day with these flights cancelled, each with the flight that its aircraft then cannot fly."""
        if not flights:
            return self
        gone = self._with_partners(flights)
        cancelled = dict(self.cancelled)
        stays = {}
        for name, stay in self.stays.items():
            legs = stay.arrival, stay.departure
            cancelled |= {leg.id: leg for leg in legs if leg and leg.id in gone}
            arrival, departure = (None if not leg or leg.id in gone else leg for leg in legs)
            before = self.stays[stay.follows] if stay.follows else None
            broken = (stay.arrival and not arrival) or (
                before and before.departure and before.departure.id in gone
            )
            if arrival or departure:
                stays[name] = Stay(
                    stay.visit, arrival, departure, stay.scheduled, None if broken else stay.follows
                )
        stays = {name: s if s.follows in stays else s._replace(follows=None) for name, s in stays.items()}
        links = {
            key: link
            for key, link in self.links.items()
            if link.transfer.arrival not in gone and link.transfer.departure not in gone
        }
        return replace(self, stays=stays, links=links, cancelled=cancelled)

    def _with_partners(self, flights: Collection[str]) -> set[str]:
        """An arrival takes its aircraft's next departure with it, and a departure the flight back."""
        rotation = {}
        for stay in self.stays.values():
            if stay.arrival and stay.departure:
                rotation[stay.arrival.id] = stay.departure.id
        for stay in self.stays.values():
            before = self.stays[stay.follows].departure if stay.follows else None
            if before and stay.arrival and before.id != stay.arrival.id:
                rotation[before.id] = stay.arrival.id
        legs = [leg for stay in self.stays.values() for leg in (stay.arrival, stay.departure) if leg]
        gone: set[str] = set()
        for leg in sorted(legs, key=lambda leg: leg.off_block):
            if leg.id in flights and leg.id not in gone:
                gone |= {leg.id, rotation.get(leg.id, leg.id)}
        return gone


def schedules(scenario: Scenario) -> dict[str, AirlineSchedule]:
    """Each airline's part of the scenario, with the scenario's cancellations made."""
    flights = {flight.id: flight for flight in scenario.flights}
    stays: defaultdict[str, dict[str, Stay]] = defaultdict(dict)
    for visit in scenario.visits:
        arrival, departure = flights.get(visit.arrival or ""), flights.get(visit.departure or "")
        scheduled = scheduled_times(visit, arrival, departure, scenario.ground)
        stays[visit.airline][visit.id] = Stay(visit, arrival, departure, scheduled, visit.follows)
    lands = {visit.arrival: visit.id for visit in scenario.visits}
    leaves = {visit.departure: visit.id for visit in scenario.visits}
    links: defaultdict[str, dict[int, TransferLink]] = defaultdict(dict)
    for key, transfer in enumerate(scenario.transfers):
        airline = flights[transfer.arrival].airline
        links[airline][key] = TransferLink(transfer, lands[transfer.arrival], leaves[transfer.departure])
    swaps = scenario.aircraft_swaps if scenario.policy.airlines_may_swap_aircraft else None
    days = {}
    for name in scenario.airlines:
        airports = sorted({stay.visit.airport for stay in stays[name].values()})
        stations = {airport: scenario.station(name, airport) for airport in airports}
        cancelled = {item.flight for item in scenario.cancellations if flights[item.flight].airline == name}
        days[name] = AirlineSchedule(
            name,
            scenario.ground,
            scenario.planning_ground,
            stations,
            stays[name],
            links[name],
            aircraft_swaps=swaps if any(stay.visit.fleet for stay in stays[name].values()) else None,
        ).without(cancelled)
    return days


def scheduled_times(
    visit: Visit, arrival: Flight | None, departure: Flight | None, ground: GroundRules
) -> TurnaroundTimes:
    """An aircraft with one leg is towed on just in time, or off as soon as it is done."""
    if arrival and departure:
        return TurnaroundTimes(visit.planned_stand, arrival.in_block, departure.off_block)
    minutes = ground.ground_time(visit.processes)
    if arrival:
        return TurnaroundTimes(visit.planned_stand, arrival.in_block, arrival.in_block + minutes)
    assert departure is not None
    return TurnaroundTimes(visit.planned_stand, departure.off_block - minutes, departure.off_block)
