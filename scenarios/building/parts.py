"""The parts of a flight's delay cost: only what is not simulated, so that each euro counts once."""

from collections.abc import Iterator, Mapping, Sequence

from ...models.base import MINUTES_PER_DAY
from ...models.reference_costs import haul_of, passenger_cost, reference_type
from ..airports import airport_key
from ..keyed_random import KeyedRandom
from ..schedule import Leg
from .compensation import flight_haul
from .context import Context
from .curves import Curve
from .rotations import Onward
from .transfers import ConnectionBuilder, Missable, rerouting_minutes

_LARGE_GROUPS = 2
_SMALL_GROUP = (1, 5)
_LONGEST_ONWARD_SLACK = 120
_CURFEW_ENDS = 5 * 60
# No airline schedules an aircraft's day with less room than this before a curfew.
_LEAST_ROOM_BEFORE_CURFEW = 60


def per_minute(leg: Leg) -> float:
    """The cost of the crew and of maintenance."""
    reference = reference_type(leg.aircraft_type, leg.size)
    return reference.crew_per_minute + reference.maintenance_per_minute


class CostParts:
    """Adds up a flight's cost curve from crew, maintenance, passengers and curfews."""

    def __init__(
        self, context: Context, onward: Mapping[str, Sequence[Onward]], connections: ConnectionBuilder
    ) -> None:
        self._context, self._onward, self._connections = context, onward, connections
        self._assumed = context.file.assumptions
        self._is_fine_grained = self._assumed.cost_model != "parts"
        named = self._assumed.curfew_airports
        self._named_curfews = None if named is None else set(map(airport_key, named))
        self._draws_curfews = self._assumed.cost_model != "published"

    def curve(self, leg: Leg) -> Curve:
        """The flight's own cost, and that of the legs after it that are not simulated."""
        factor = self._context.assumptions(leg.airline).cost_factor
        curve = Curve()
        carried = [Onward(leg, 0), *self._onward.get(leg.id, ())]
        for later, slack in carried:
            flying_on, missable = self._connections_after(later, factor)
            ending_here = max(0, self._context.passengers(later) - flying_on)
            curve.add_leg(slack, per_minute(later), ending_here, factor)
            for haul, joined in self._connections.joining.get(later.id, {}).items():
                curve.add_compensation(slack, min(joined, ending_here), haul, factor)
                ending_here -= min(joined, ending_here)
            curve.add_compensation(slack, ending_here, flight_haul(later), factor)
            for connection in missable:
                curve.add_step(slack + connection.slack, connection.euros)
        last, slack = carried[-1]
        if (room := self._room_before_curfew(last, slack)) is not None:
            curve.add_curfew(room, reference_type(last.aircraft_type, last.size).curfew_breach * factor)
        return curve

    def _connections_after(self, leg: Leg, factor: float) -> tuple[int, list[Missable]]:
        """How many passengers fly on, and those of their connections that are not simulated."""
        known = self._connections
        if self._context.simulates(leg, "arrival") or leg.airline in known.airlines_known_elsewhere:
            return known.connecting[leg.id], known.missable.get(leg.id, [])
        assumed = self._context.assumptions(leg.airline)
        rng = self._context.rng("onward connections", leg.id)
        groups = _small_groups if self._is_fine_grained else _large_groups
        haul, flying_on, missable = flight_haul(leg), 0, []
        for passengers in groups(self._context.passengers(leg) * assumed.onward_share, rng):
            flying_on += passengers
            euros = passengers * passenger_cost(rerouting_minutes(rng, haul), haul) * factor
            missable.append(
                Missable(rng.randint(assumed.shortest_onward_slack, _LONGEST_ONWARD_SLACK), euros)
            )
        return flying_on, missable

    def _room_before_curfew(self, leg: Leg, slack: int) -> int | None:
        """The delay at which an aircraft's last leg meets a curfew. None if it never does, or always."""
        curfew = self._assumed.curfew
        minutes_left = (curfew - leg.landing) % MINUTES_PER_DAY
        if minutes_left > (curfew - _CURFEW_ENDS) % MINUTES_PER_DAY:
            return None
        room = slack + minutes_left
        if self._named_curfews is not None:
            return room if airport_key(leg.destination) in self._named_curfews else None
        if not self._draws_curfews or (self._is_fine_grained and room < _LEAST_ROOM_BEFORE_CURFEW):
            return None
        # A long flight lands in another time zone, where the scenario's clock says nothing about the night.
        if leg.destination in self._context.airports or haul_of(leg.kilometres) == "long":
            return None
        rng = self._context.rng("curfew", airport_key(leg.destination))
        return room if rng.bernoulli(self._assumed.curfew_share) else None


def _large_groups(mean: float, rng: KeyedRandom) -> Iterator[int]:
    for _ in range(_LARGE_GROUPS):
        if passengers := int(rng.uniform(0, 2 * mean / _LARGE_GROUPS) + 0.5):
            yield passengers


def _small_groups(mean: float, rng: KeyedRandom) -> Iterator[int]:
    """As many passengers as in the large groups, each few of them with a connection of their own."""
    left = sum(_large_groups(mean, rng))
    while left:
        passengers = min(left, rng.randint(*_SMALL_GROUP))
        left -= passengers
        yield passengers
