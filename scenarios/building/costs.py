"""Each flight's delay cost under the scenario's cost model."""

from collections.abc import Mapping, Sequence

from ...models import Flight
from ...models.base import Direction
from ...models.delay_cost import DelayCost
from ...models.reference_costs import TABULATED_DELAYS, full_costs, passenger_cost
from ...models.words import some
from ..schedule import Leg
from .compensation import flight_haul
from .context import Context, VisitBuilder
from .cost_notes import note_costs, note_loads
from .curves import levels_through
from .knock_on import KnockOn, find_knock_on
from .parts import CostParts, per_minute
from .published import net_of_knock_on
from .rotations import Onward
from .transfers import ConnectionBuilder


class FlightPricer:
    """Makes each simulated leg a flight, with its delay and cancellation costs."""

    def __init__(
        self,
        context: Context,
        visits: Sequence[VisitBuilder],
        onward: Mapping[str, Sequence[Onward]],
        connections: ConnectionBuilder,
    ) -> None:
        self._context, self._visits, self._connections = context, visits, connections
        self._model = context.file.assumptions.cost_model
        self._parts = CostParts(context, onward, connections)
        self._legs = sorted((leg for leg in context.schedule.legs if leg.simulated), key=lambda leg: leg.id)
        self._charged = {leg.id: direction for leg in self._legs if (direction := self._charged_on(leg))}
        self._departed_from = {leg.origin for leg in self._legs}
        self._in_transfers = {
            name for link in connections.transfers for name in (link.arrival, link.departure)
        }

    def flights(self) -> tuple[Flight, ...]:
        # A user's curve replaces its own flight's alone: the others stay as they are without it.
        curves = self._curves()
        flights = tuple(self._flight(leg, curves) for leg in self._legs)
        priced = [leg for leg in self._legs if leg.id not in self._context.schedule.costs]
        averaged = sum(map(self._lacks_rotation, priced)) if self._model == "parts" else 0
        note_loads(self._context, self._legs)
        note_costs(self._context, priced, averaged, self._connections)
        return flights

    def _flight(self, leg: Leg, curves: Mapping[str, DelayCost]) -> Flight:
        costs = self._context.schedule.costs.get(leg.id)
        if costs is None:
            costs = {self._charged[leg.id]: curves[leg.id]} if leg.id in curves else {}
        return Flight(
            id=leg.id,
            callsign=leg.callsign,
            airline=leg.airline,
            origin=leg.origin,
            destination=leg.destination,
            registration=leg.registration,
            aircraft_type=leg.aircraft_type,
            off_block=leg.off_block,
            taxi_out=leg.taxi_out,
            landing=leg.landing,
            taxi_in=leg.taxi_in,
            passengers=self._context.passengers(leg),
            departure_cost=costs.get("departure", ()),
            arrival_cost=costs.get("arrival", ()),
            cancellation_cost=self._cancellation_cost(leg),
        )

    def _charged_on(self, leg: Leg) -> Direction | None:
        if self._context.simulates(leg, "arrival") and self._context.assumptions(leg.airline).arrival_costs:
            return "arrival"
        return "departure" if self._context.simulates(leg, "departure") else None

    def _curves(self) -> dict[str, DelayCost]:
        legs = [leg for leg in self._legs if leg.id in self._charged]
        if self._model == "parts":
            return {
                leg.id: self._table(leg) if self._lacks_rotation(leg) else self._parts.curve(leg).levels()
                for leg in legs
            }
        # The table is mostly the cost of passengers, so it says nothing about a freighter.
        freighters = {leg.id: self._parts.curve(leg).levels() for leg in legs if leg.freighter}
        legs = [leg for leg in legs if not leg.freighter]
        charged = {leg.id: self._charged[leg.id] for leg in legs}
        knock_on = find_knock_on(
            self._context, self._visits, self._connections, charged, TABULATED_DELAYS[-1]
        )
        price = self._calibrated if self._model == "calibrated" else self._published
        return freighters | price(legs, knock_on)

    def _calibrated(self, legs: Sequence[Leg], knock_on: Mapping[str, KnockOn]) -> dict[str, DelayCost]:
        from .calibration import TOLERANCE, Member, calibrate  # SciPy is slow to import

        members = {}
        for leg in legs:
            table, factor = full_costs(leg.aircraft_type, leg.size), self._factor(leg)
            banded = self._parts.curve(leg).banded([euros * (factor or 1) for euros in table])
            members[leg.id] = Member(banded, leg.aircraft_type, table, factor)
        curves, misfits = calibrate(members, knock_on)
        if misfits:
            types = some((name or "flights with no type" for name in misfits), 8)
            text = "Simulated connections and knock-on delay keep some types' mean cost further than"
            self._context.note("assumed", f"{text} {TOLERANCE:.0%} from the table: {types}.")
        return curves

    def _published(self, legs: Sequence[Leg], knock_on: Mapping[str, KnockOn]) -> dict[str, DelayCost]:
        full = {
            leg.id: tuple(self._factor(leg) * euros for euros in full_costs(leg.aircraft_type, leg.size))
            for leg in legs
        }
        return {name: levels_through(costs) for name, costs in net_of_knock_on(full, knock_on).items()}

    def _table(self, leg: Leg) -> DelayCost:
        return levels_through(full_costs(leg.aircraft_type, leg.size), self._factor(leg))

    def _factor(self, leg: Leg) -> float:
        return self._context.assumptions(leg.airline).cost_factor

    def _lacks_rotation(self, leg: Leg) -> bool:
        """Whether only the table can price a flight's knock-on delay and its passengers' connections."""
        ends_unseen = self._context.simulates(leg, "arrival") and leg.destination not in self._departed_from
        unlinked = not leg.registration or (ends_unseen and leg.origin not in self._context.airports)
        connects = leg.id in self._in_transfers or leg.id in self._connections.missable
        return unlinked and not connects and not leg.freighter

    def _cancellation_cost(self, leg: Leg) -> int:
        delay = self._context.assumptions(leg.airline).cancellation_delay
        passengers = self._context.passengers(leg) * passenger_cost(delay, flight_haul(leg))
        return round((per_minute(leg) * delay + passengers) * self._factor(leg))
