"""An airline's costs as it expects them under the scenario's uncertainty.

What depends on one flight's delay alone goes into its curve: its taxi, and lateness that comes from afar.
What depends on the slack between two times is a risk, which the optimiser prices as it plans.
"""

from collections.abc import Sequence
from functools import cache, cached_property

from ....models import Regulation
from ....models.base import Direction
from ....models.risk import ArrivalRisk, DepartureRisk
from ...flying.connections import PASSENGER_HOLD
from ..schedule import AirlineSchedule, Stay, delay_cost
from .expected_curves import ExpectedCurve, after_lateness, after_overrun, as_curve, by_minute
from .forecast import ON_TIME, Forecast, Overrun

_LONGEST_INTERVAL = 60


def slot_interval(regulation: Regulation) -> float:
    """The mean minutes between slots, as first announced."""
    slots = sum(period.rate * (period.end - period.start) for period in regulation.periods()) / 60
    return min((regulation.end - regulation.start) / max(slots, 1), _LONGEST_INTERVAL)


def new_slot_waits(regulation: Regulation) -> tuple[int, ...]:
    """How long a flight that misses its slot may wait for another. Each is as likely as the rest.

    Mostly a gap comes down the queue within a slot or two. One time in eight none does.
    """
    interval = slot_interval(regulation)
    return 0, 0, 0, 0, 0, round(interval), round(2 * interval), (regulation.end - regulation.start) // 2


class Hedge:
    """`waits` has each regulation's `new_slot_waits`.

    A `regulation` is the number of the one in which a flight holds its slot, or None if it has none.
    """

    def __init__(
        self, schedule: AirlineSchedule, forecast: Forecast, waits: Sequence[tuple[int, ...]]
    ) -> None:
        self._schedule, self._forecast = schedule, forecast
        self._tolerance = schedule.ground.slot_late - schedule.planning_ground.slot_late
        self._waits: dict[int | None, tuple[int, ...]] = {None: (0,), **dict(enumerate(waits))}
        self.curve = cache(self._curve)
        self.arrival_risk = cache(self._arrival_risk)
        self.departure_risk = cache(self._departure_risk)

    def _curve(self, name: str, direction: Direction, regulation: int | None) -> ExpectedCurve:
        flight = self._schedule.flights[name]
        if not (levels := delay_cost(flight, direction)):
            return ExpectedCurve(0, ())
        ground, planning = self._schedule.ground, self._schedule.planning_ground
        stay, lateness = self._stay(name, direction), self._lateness[name, direction]
        taxi, early = self._taxi_in(stay), ON_TIME
        if direction == "departure":
            taxi = self._forecast.taxi(flight.taxi_out)
            if regulation is None:
                # With no slot, it is planned late only to finish its turnaround, and may finish sooner.
                early = self._ready(stay).clipped(most=0)
            else:
                taxi = taxi.clipped(least=planning.slot_early - ground.slot_early)
        costs = by_minute(levels, beyond=len(lateness.weights) - taxi.least - early.least + 2)
        window = planning.slot_early + ground.slot_late
        costs = after_lateness(after_overrun(costs, taxi), lateness, window, self._waits[regulation])
        return as_curve(after_overrun(costs, early))

    def _arrival_risk(self, name: str, regulation: int | None, closes: int | None) -> ArrivalRisk:
        stay = self._stay(name, "arrival")
        knock_on = ON_TIME
        if before := self._schedule.stays.get(stay.follows or ""):
            taxi = self._forecast.taxi(before.departure.taxi_out) if before.departure else ON_TIME
            knock_on = self._ready(before).clipped(least=0).then(taxi)
        return ArrivalRisk(
            tolerance=self._tolerance,
            closes=closes,
            waits=self._waits[regulation],
            taxi=self._taxi_in(stay).chances(),
            inbound=self._lateness[name, "arrival"].chances(),
            knock_on=knock_on.chances(),
        )

    def _departure_risk(self, name: str, regulation: int | None, closes: int | None) -> DepartureRisk:
        return DepartureRisk(
            tolerance=self._tolerance,
            closes=closes,
            waits=self._waits[regulation],
            ready=self._ready(self._stay(name, "departure")).chances(),
            taxi=self._forecast.taxi(self._schedule.flights[name].taxi_out).chances(),
            hold=PASSENGER_HOLD,
        )

    @cached_property
    def _lateness(self) -> dict[tuple[str, Direction], Overrun]:
        """How late each leg would be with no slots, through its aircraft's delays at other airports."""
        lateness: dict[tuple[str, Direction], Overrun] = {}
        leaves: dict[str, Overrun] = {}
        for name, stay in sorted(self._schedule.stays.items(), key=lambda item: item[1].scheduled.in_block):
            before, late = self._schedule.stays.get(stay.follows or ""), ON_TIME
            if before:
                slack = stay.scheduled.in_block - before.scheduled.off_block - stay.visit.away_minutes
                late = leaves[before.visit.id].less(slack)
            if stay.arrival:
                if self._schedule.arrives_from_outside(stay):
                    late = late.or_else(self._forecast.inbound)
                lateness[stay.arrival.id, "arrival"] = late
            leaves[name] = self._passed_on(stay, late)
            if stay.departure:
                lateness[stay.departure.id, "departure"] = leaves[name]
        return lateness

    def _passed_on(self, stay: Stay, late: Overrun) -> Overrun:
        """What a turnaround leaves of an arrival's lateness. Its own overrun alone is a risk, not in here."""
        weights = late.weights * (late.minutes > 0)
        if not weights.any():
            return ON_TIME
        needed = self._schedule.ground.ground_time(stay.visit.processes)
        slack = stay.scheduled.off_block - stay.scheduled.in_block - needed
        left = Overrun(late.least, weights).then(self._ready(stay)).less(slack)
        return left.with_chance(weights.sum())

    def _stay(self, flight: str, direction: Direction) -> Stay:
        return self._schedule.stays[self._schedule.stay_of[flight, direction]]

    def _taxi_in(self, stay: Stay) -> Overrun:
        """An aircraft that is early at its stand waits for its planned in-block."""
        return self._forecast.taxi(stay.arrival.taxi_in).clipped(least=0) if stay.arrival else ON_TIME

    def _ready(self, stay: Stay) -> Overrun:
        return self._taxi_in(stay).then(self._forecast.turnaround(stay.visit.processes))
