"""Each flight's delay cost. A curve holds only what the simulation does not, so each euro counts once."""

from ...models import DelayLevel, Flight
from ...models.base import MINUTES_PER_DAY, Direction, clock
from ...models.reference_costs import REFERENCE_TYPES, full_costs, haul_of, passenger_cost, reference_type
from ...models.words import counted
from ..aircraft import SEATS, UNKNOWN_TYPE
from ..airports import airport_key
from ..schedule import Leg, some
from .context import Context
from .curves import Curve, levels_through
from .rotations import Onward
from .transfers import Connections, Missable, rerouting_minutes

_ONWARD_GROUPS = 2
_ONWARD_SLACK = (10, 120)
_CURFEW_ENDS = 5 * 60


class FlightPricer:
    def __init__(self, context: Context, onward: dict[str, list[Onward]], connections: Connections) -> None:
        self._context, self._onward, self._connections = context, onward, connections
        self._legs = sorted((leg for leg in context.schedule.legs if leg.simulated), key=lambda leg: leg.id)
        self._departed_from = {leg.origin for leg in self._legs}
        self._in_transfers = {
            name for link in connections.transfers for name in (link.arrival, link.departure)
        }
        named = context.file.assumptions.curfew_airports
        self._named_curfews = None if named is None else set(map(airport_key, named))

    def flights(self) -> tuple[Flight, ...]:
        flights = tuple(self._flight(leg) for leg in self._legs)
        self._note_loads()
        self._note_costs()
        return flights

    def _flight(self, leg: Leg) -> Flight:
        costs = self._context.schedule.costs.get(leg.id)
        if costs is None:
            direction = self._charged_on(leg)
            costs = {direction: self._levels(leg)} if direction else {}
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

    def _lacks_rotation(self, leg: Leg) -> bool:
        unlinked = not leg.registration or (
            leg.origin not in self._context.airports and leg.destination not in self._departed_from
        )
        return unlinked and leg.id not in self._in_transfers and leg.id not in self._connections.missable

    def _levels(self, leg: Leg) -> tuple[DelayLevel, ...]:
        factor = self._context.assumptions(leg.airline).cost_factor
        if self._lacks_rotation(leg):
            return levels_through(full_costs(leg.aircraft_type, leg.size), factor)
        curve = Curve()
        carried = [Onward(leg, 0), *self._onward.get(leg.id, ())]
        for later, slack in carried:
            flying_on, missable = self._connections_after(later, factor)
            ending_here = max(0, self._context.passengers(later) - flying_on)
            curve.add_leg(slack, _per_minute(later), ending_here, haul_of(later.kilometres), factor)
            for connection in missable:
                curve.add_step(slack + connection.slack, connection.euros)
        last, slack = carried[-1]
        if (minutes_left := self._minutes_to_curfew(last)) is not None:
            curve.add_step(
                slack + minutes_left, reference_type(last.aircraft_type, last.size).curfew_breach * factor
            )
        return curve.levels()

    def _connections_after(self, leg: Leg, factor: float) -> tuple[int, list[Missable]]:
        """How many passengers fly on, and those of their connections that are not simulated."""
        known = self._connections
        if self._context.simulates(leg, "arrival") or leg.airline in known.airlines_known_elsewhere:
            return known.connecting[leg.id], known.missable.get(leg.id, [])
        draws = self._context.draws("onward connections", leg.id)
        mean = self._context.passengers(leg) * self._context.assumptions(leg.airline).onward_share
        haul, flying_on, missable = haul_of(leg.kilometres), 0, []
        for _ in range(_ONWARD_GROUPS):
            if passengers := int(draws.uniform(0, 2 * mean / _ONWARD_GROUPS) + 0.5):
                flying_on += passengers
                euros = passengers * passenger_cost(rerouting_minutes(draws, haul), haul) * factor
                missable.append(Missable(draws.whole(*_ONWARD_SLACK), euros))
        return flying_on, missable

    def _minutes_to_curfew(self, leg: Leg) -> int | None:
        """None if the leg meets no curfew, or is scheduled within it."""
        assumed = self._context.file.assumptions
        minutes_left = (assumed.curfew - leg.landing) % MINUTES_PER_DAY
        if minutes_left > (assumed.curfew - _CURFEW_ENDS) % MINUTES_PER_DAY:
            return None
        if self._named_curfews is not None:
            return minutes_left if airport_key(leg.destination) in self._named_curfews else None
        # A long flight lands in another time zone, where the scenario's clock says nothing about the night.
        if leg.destination in self._context.airports or haul_of(leg.kilometres) == "long":
            return None
        has_curfew = self._context.draws("curfew", airport_key(leg.destination)).chance(assumed.curfew_share)
        return minutes_left if has_curfew else None

    def _cancellation_cost(self, leg: Leg) -> int:
        assumed = self._context.assumptions(leg.airline)
        delay = assumed.cancellation_delay
        passengers = self._context.passengers(leg) * passenger_cost(delay, haul_of(leg.kilometres))
        return round((_per_minute(leg) * delay + passengers) * assumed.cost_factor)

    def _note_loads(self) -> None:
        context = self._context
        if unloaded := sum(leg.passengers is None for leg in self._legs):
            context.note(
                "generated", f"Passengers on {counted(unloaded, 'flight')}, from an assumed load factor."
            )
        unsized = [leg for leg in self._legs if not leg.seats_listed]
        if typical := sum(leg.aircraft_type in SEATS for leg in unsized):
            context.note("assumed", f"Seats are typical of the type for {counted(typical, 'flight')}.")
        if unknown := len(unsized) - typical:
            text = f"{counted(unknown, 'flight')} with neither seats nor a known type"
            context.note("assumed", f"Sized as an {UNKNOWN_TYPE}: {text}.")

    def _note_costs(self) -> None:
        context, assumed = self._context, self._context.file.assumptions
        priced = [leg for leg in self._legs if leg.id not in context.schedule.costs]
        averaged = sum(map(self._lacks_rotation, priced))
        if priced:
            context.note(
                "assumed",
                "Delay costs use the University of Westminster's reference values, not airlines' own.",
            )
        if averaged:
            context.note(
                "assumed",
                f"The average full cost of delay prices {counted(averaged, 'flight')} with no rotation data.",
            )
        if types := {leg.aircraft_type for leg in priced} - {"", *REFERENCE_TYPES}:
            context.note("assumed", f"Priced as the nearest reference type by seats: {some(types, 8)}.")
        if averaged < len(priced):
            guessed = {leg.airline for leg in priced} - self._connections.airlines_known_elsewhere
            if any(context.assumptions(airline).onward_share for airline in guessed):
                context.note(
                    "generated", "Passenger connections at other airports, as steps in the delay costs."
                )
            if self._named_curfews is None and assumed.curfew_share:
                context.note(
                    "generated",
                    f"A curfew from {clock(assumed.curfew)} at {assumed.curfew_share:.0%} of other airports.",
                )
        context.note(
            "assumed",
            f"Cancelling a flight costs as much as {assumed.cancellation_delay} minutes of its own delay.",
        )


def _per_minute(leg: Leg) -> float:
    reference = reference_type(leg.aircraft_type, leg.size)
    return reference.crew_per_minute + reference.maintenance_per_minute
