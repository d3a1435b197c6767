"""A scenario: one day of traffic at the modelled airports, with its capacity drops and settings."""

from collections.abc import Iterator
from html import escape
from typing import Any, Literal, Self

from pydantic import Field, PrivateAttr, model_validator

from .aircraft_swaps import AircraftSwaps
from .airspace import Crossing, Volume
from .base import DIRECTIONS, Count, Direction, Duration, Euros, Frozen, Minute, Name, clock, require_unique
from .delay_cost import DelayCost
from .errors import unknown_name
from .ground import GroundRules, Stand
from .regulation import Regulation, Rules
from .settings import Messaging, Policy, StrategyUse, Uncertainty
from .words import counted

_REGULATIONS_SHOWN = 5


class Flight(Frozen):
    """A scheduled flight. `id` is unique; `callsign` need not be.

    `departure_cost` is charged on off-block delay and `arrival_cost` on in-block delay, each only where a
    visit holds that end of the flight. Together they count every euro once.
    """

    id: Name
    callsign: str = ""
    airline: Name
    origin: str
    destination: str
    registration: str = ""
    aircraft_type: str = ""
    off_block: Minute
    taxi_out: Duration
    landing: Minute
    taxi_in: Duration
    passengers: Count = 0
    departure_cost: DelayCost = ()
    arrival_cost: DelayCost = ()
    cancellation_cost: Euros = 0

    @property
    def in_block(self) -> int:
        return self.landing + self.taxi_in

    def planned(self, direction: Direction) -> int:
        """The scheduled runway time."""
        return self.landing if direction == "arrival" else self.off_block + self.taxi_out


class Visit(Frozen):
    """An aircraft's scheduled stay at a modelled airport, between an arrival and a departure.

    `follows` is its previous visit to any modelled airport, and `away_minutes` the least time from that
    visit's off-block to this one's in-block.

    For aircraft swaps: `fleet`, `seats` and `due_at` (its maintenance airport for the night) describe the
    aircraft, which never swaps if it has no fleet. `line_passengers` are those on each flight from this
    departure to the next visit, and `line_ends_at` is where its line of flights ends the day.
    """

    id: Name
    airport: Name
    airline: Name
    arrival: Name | None = None
    departure: Name | None = None
    processes: dict[Name, Duration]
    planned_stand: Name | None = None
    allowed_stands: tuple[Name, ...] = ()
    follows: Name | None = None
    away_minutes: Duration = 0
    fleet: str = ""
    seats: Count | None = None
    due_at: Name | None = None
    line_passengers: tuple[Count, ...] = ()
    line_ends_at: Name | None = None

    def flight(self, direction: Direction) -> str | None:
        return self.arrival if direction == "arrival" else self.departure


class Transfer(Frozen):
    """Passengers or a crew connecting between two flights of one airline at one airport."""

    arrival: Name
    departure: Name
    kind: Literal["passengers", "crew"] = "passengers"
    passengers: Count = 0
    extra_minutes: Duration = 0
    cancel_cost: Euros
    rebooking_minutes: Duration = 0


class Station(Frozen):
    """What one airline has at one airport. With no stands of its own it uses the common ones."""

    airline: Name
    airport: Name
    stands: tuple[Stand, ...] = ()
    transfer_minutes: dict[Name, dict[Name, Duration]] = Field(default_factory=dict)
    minimum_connecting_time: Duration = 45
    quick_units: Count = 0
    standby_crews: Count = 0


class Cancellation(Frozen):
    """A flight that does not operate. Its airline knows so before it submits margins."""

    flight: Name


class Exemption(Frozen):
    """A flight that no regulation delays under operational rules."""

    flight: Name
    reason: Literal["named", "outside the area"] = "named"


class Note(Frozen):
    """One statement of where the scenario's data comes from. A `warning` probably spoils the result."""

    kind: Literal["real", "reconstructed", "generated", "assumed", "skipped", "warning"]
    text: str


class Scenario(Frozen):
    """Everything that a run needs. Undisturbed, its schedule is feasible and costs nothing.

    Times are minutes after the scenario's midnight, on one clock for all airports. Stand names are unique
    across airports.

    Attributes:
        format: The version of this layout.
        name: A name for reports.
        seed: Drives the run's draws. A loaded scenario's generated data was drawn with it too, and
            `run(scenario, seed=n)` draws that again.
        flights: The scheduled flights, with their delay costs.
        visits: The aircraft's stays at the modelled airports.
        transfers: The passenger and crew connections.
        stations: Each airline's stands and reserves at an airport.
        regulations: The capacity drops.
        rules: `"paper"`, or `"operational"` for the rules of Europe's flow management.
        exemptions: Under operational rules, the exempt flights besides those gone by the cut-off.
        crossings: The flights' entries into the regulated volumes of airspace.
        volumes: The outlines of those volumes, where known, for maps.
        ground: The slot window, and the rules that all turnarounds share.
        aircraft_swaps: What a swap of aircraft costs, where the policy allows them.
        cancellations: Flights that do not operate.
        policy: The rules of the exchange.
        strategies: Which airlines follow which strategy, by the strategy's name.
        uncertainty: How far the flown day strays from its forecast.
        messaging: How long messages take, and the notice that airlines get.
        notes: Which data is real, reconstructed, generated or assumed.
    """

    format: Literal[1] = 1
    name: str
    seed: int = 0
    flights: tuple[Flight, ...]
    visits: tuple[Visit, ...]
    transfers: tuple[Transfer, ...] = ()
    stations: tuple[Station, ...] = ()
    regulations: tuple[Regulation, ...]
    rules: Rules = "paper"
    exemptions: tuple[Exemption, ...] = ()
    crossings: tuple[Crossing, ...] = ()
    volumes: tuple[Volume, ...] = ()
    ground: GroundRules = GroundRules()
    aircraft_swaps: AircraftSwaps = AircraftSwaps()
    cancellations: tuple[Cancellation, ...] = ()
    policy: Policy = Policy()
    strategies: dict[Name, StrategyUse] = Field(default_factory=dict)
    uncertainty: Uncertainty = Uncertainty()
    messaging: Messaging = Messaging()
    notes: tuple[Note, ...] = ()

    # Set by the loader, so that the day can be drawn again with another seed. It is no part of the data.
    _origin: Any = PrivateAttr(default=None)

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        changed = super().replace(**changes)
        changed._origin = self._origin
        return changed

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Scenario) and self.__dict__ == other.__dict__

    def __repr__(self) -> str:
        counts = {"flight": self.flights, "airline": self.airlines, "regulation": self.regulations}
        sizes = ", ".join(counted(len(items), noun) for noun, items in counts.items())
        return f"<Scenario {self.name!r}, seed {self.seed}: {sizes}>"

    def __str__(self) -> str:
        lines = [
            repr(self)[1:-1],
            *(f"  {item.describe()}" for item in self.regulations[:_REGULATIONS_SHOWN]),
        ]
        if len(self.regulations) > _REGULATIONS_SHOWN:
            lines.append(f"  and {len(self.regulations) - _REGULATIONS_SHOWN} more")
        return "\n".join(lines)

    def __repr_args__(self) -> Iterator[tuple[str, Any]]:
        """What rich and other pretty-printers show."""
        yield from (("name", self.name), ("seed", self.seed), ("flights", len(self.flights)))

    def _repr_html_(self) -> str:
        return f"<pre>{escape(str(self))}</pre>"

    @property
    def airlines(self) -> list[str]:
        return sorted({visit.airline for visit in self.visits})

    @property
    def airports(self) -> list[str]:
        regulated = {item.airport for item in self.regulations if item.airport}
        return sorted({item.airport for item in self.visits} | regulated)

    @property
    def planning_ground(self) -> GroundRules:
        """The ground rules that airlines plan with. Under operational rules the window is not theirs."""
        return self.ground if self.rules == "paper" else self.ground.replace(slot_early=0, slot_late=0)

    @property
    def trades_across_regulations(self) -> bool:
        """Whether linked flights may move. By default they may, but for airports under the paper's rules."""
        if self.policy.trade_across_regulations is not None:
            return self.policy.trade_across_regulations
        has_airspace = any(item.volume or item.origins or item.destinations for item in self.regulations)
        return self.rules == "operational" or has_airspace

    def station(self, airline: str, airport: str) -> Station:
        for station in self.stations:
            if (station.airline, station.airport) == (airline, airport):
                return station
        return Station(airline=airline, airport=airport)

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        require_unique("flights", (flight.id for flight in self.flights))
        require_unique("visits", (visit.id for visit in self.visits))
        require_unique("visits' arrivals", (visit.arrival for visit in self.visits if visit.arrival))
        require_unique("visits' departures", (visit.departure for visit in self.visits if visit.departure))
        require_unique("stands", (stand.id for station in self.stations for stand in station.stands))
        require_unique("stations", (f"{station.airline} at {station.airport}" for station in self.stations))
        self._check_visits()
        self._check_transfers()
        self._check_airspace()
        self._check_settings()
        return self

    def _check_visits(self) -> None:
        airline_of = {flight.id: flight.airline for flight in self.flights}
        visits = {visit.id: visit for visit in self.visits}
        for visit in self.visits:
            legs = [flight for flight in (visit.arrival, visit.departure) if flight is not None]
            if not legs or any(airline_of.get(flight) != visit.airline for flight in legs):
                raise ValueError(f"visit '{visit.id}' needs one or two flights of {visit.airline}")
            if (
                visit.follows is not None
                and getattr(visits.get(visit.follows), "airline", "") != visit.airline
            ):
                raise ValueError(
                    f"visit '{visit.id}' follows '{visit.follows}', not a visit of {visit.airline}"
                )

    def _check_transfers(self) -> None:
        lands = {visit.arrival: (visit.airline, visit.airport) for visit in self.visits}
        leaves = {visit.departure: (visit.airline, visit.airport) for visit in self.visits}
        for transfer in self.transfers:
            if transfer.arrival not in lands or lands[transfer.arrival] != leaves.get(transfer.departure):
                raise ValueError(
                    f"the transfer from '{transfer.arrival}' to '{transfer.departure}' must join an arrival "
                    "and a departure of one airline at one airport"
                )

    def _check_airspace(self) -> None:
        for index, regulation in enumerate(self.regulations):
            if not regulation.place:
                raise ValueError(f"regulations[{index}]: give an airport or a volume")
        require_unique("crossings", (f"{item.flight} into {item.volume}" for item in self.crossings))
        visiting = {visit.flight(direction) for visit in self.visits for direction in DIRECTIONS}
        flights = {flight.id: flight for flight in self.flights if flight.id in visiting}
        for crossing in self.crossings:
            if (flight := flights.get(crossing.flight)) is None:
                raise ValueError(f"crossings: no visit has the flight '{crossing.flight}'")
            if not flight.off_block <= crossing.entry <= flight.in_block:
                raise ValueError(
                    f"crossings: {flight.id} enters {crossing.volume} at {clock(crossing.entry)}, outside "
                    f"its times ({clock(flight.off_block)} to {clock(flight.in_block)})"
                )

    def _check_settings(self) -> None:
        flights = {flight.id for flight in self.flights}
        for cancellation in self.cancellations:
            if cancellation.flight not in flights:
                raise ValueError(f"cancellations: no flight '{cancellation.flight}'")
        for exemption in self.exemptions:
            if exemption.flight not in flights:
                raise ValueError(f"exemptions: no flight '{exemption.flight}'")
        if self.exemptions and self.rules != "operational":
            raise ValueError('exemptions need rules = "operational"')
        named = {
            "policy.participants": self.policy.participants or (),
            "messaging.airline_delays": tuple(self.messaging.airline_delays),
            **{f"strategies.{name}.airlines": use.airlines or () for name, use in self.strategies.items()},
        }
        airlines = self.airlines
        for place, names in named.items():
            for name in names:
                if name not in airlines:
                    raise ValueError(f"{place}: {unknown_name('airline', name, airlines)}")
        require_unique(
            "strategies", (name for use in self.strategies.values() for name in use.airlines or ())
        )
        if sum(use.share or 0 for use in self.strategies.values()) > 1 + 1e-9:
            raise ValueError("strategies: the shares add up to more than 1")
