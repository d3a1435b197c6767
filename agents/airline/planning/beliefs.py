"""The costs that an airline plans with: its true ones, perhaps misjudged, perhaps as it expects them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ....models import DelayLevel, Flight
from ....models.base import Direction
from ....models.delay_cost import DelayCost
from ..hedging.expected_curves import ExpectedCurve
from ..hedging.hedge import Hedge
from ..schedule import delay_cost

CostFactor = Callable[[str], float]


def true_cost_factor(flight: str) -> float:
    """The cost factor of an airline that knows its costs."""
    return 1


class Beliefs(NamedTuple):
    """`factor` is how the airline misjudges each flight's costs. With a `hedge` it minds the uncertainty.

    `slot_intervals`, the minutes between each regulation's slots, are given only while a flight may still
    give up its slot for a later one.
    """

    factor: CostFactor
    hedge: Hedge | None
    slot_intervals: Sequence[float] = ()

    def curve(self, flight: Flight, direction: Direction, regulation: int | None) -> ExpectedCurve:
        """`regulation` is the one in which the leg holds a slot."""
        if self.hedge:
            curve = self.hedge.curve(flight.id, direction, regulation)
        else:
            curve = ExpectedCurve(0, delay_cost(flight, direction))
        if (factor := self.factor(flight.id)) == 1:
            return curve
        return ExpectedCurve(round(curve.on_time * factor), _scaled(curve.levels, factor))

    def risk(self, flight: Flight, direction: Direction, regulation: int | None, closes: int | None) -> Any:
        """The leg's `ArrivalRisk` or `DepartureRisk`, if the airline hedges."""
        if self.hedge is None:
            return None
        risk = self.hedge.arrival_risk if direction == "arrival" else self.hedge.departure_risk
        return risk(flight.id, regulation, closes)


def _scaled(levels: DelayCost, factor: float) -> DelayCost:
    return tuple(
        DelayLevel(
            after=level.after,
            per_minute=round(level.per_minute * factor, 2),
            step=round(level.step * factor, 2),
        )
        for level in levels
    )
