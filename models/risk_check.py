"""What a plan's thin buffers are expected to cost, worked out apart from the solver.

The expected cost of a delay is the sum, over its minutes, of what each minute adds times the chance of
reaching it. Chances are whole numbers and every division rounds down, so that the solver agrees to the cent.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import count
from typing import NamedTuple

from .base import LONGEST_SPAN, Direction, cents
from .delay_cost import DelayCost, cost_by_delay
from .plan import Plan, PlannedTurnaround
from .problem import RecoveryProblem, Turnaround
from .risk import CERTAIN, ArrivalRisk, Chances, DepartureRisk, LegRisk

_NEVER = 100 * LONGEST_SPAN
_ByMinute = Callable[[int], int]


class _Feeder(NamedTuple):
    """A connection that the plan keeps. It is done at `planned`, or at `scheduled` with no delay at all."""

    cents: int
    risk: ArrivalRisk
    planned: int
    scheduled: int

    def late_by_taxi(self, time: int) -> int:
        return _chance(self.risk.taxi, time - self.planned)

    def late_inbound(self, time: int) -> int:
        return _chance(self.risk.inbound, time - self.scheduled)


def risk_cents(problem: RecoveryProblem, plan: Plan) -> int:
    """The expected cost of slow turnarounds, late returns, missed slots and missed connections."""
    if not problem.has_risks:
        return 0
    chosen = {choice.id: choice for choice in plan.turnarounds}
    feeders = _feeders(problem, chosen)
    remote = {stand.id for stand in problem.stands if stand.remote}
    total = 0
    for given in problem.turnarounds:
        choice = chosen[given.id]
        ground_time = problem.ground_time(given.processes, choice.stand in remote, choice.quick)
        back = -_NEVER if given.follows is None else chosen[given.follows].off_block + given.away_minutes
        exposure = _TurnaroundRisk(problem, given, choice, ground_time, back)
        if given.arrival_risk:
            total += exposure.late_return(given.arrival_risk)
        if given.departure_risk:
            total += exposure.late_departure(given.departure_risk, feeders[given.id])
    return total


def _feeders(problem: RecoveryProblem, chosen: dict[str, PlannedTurnaround]) -> dict[str, list[_Feeder]]:
    given = {turnaround.id: turnaround for turnaround in problem.turnarounds}
    feeders = defaultdict(list)
    for link in problem.connections:
        source, target = chosen[link.source], chosen[link.target]
        risk, scheduled = given[link.source].arrival_risk, given[link.source].sibt
        minutes = problem.transfer_time(source.stand, target.stand) + link.extra_minutes
        is_kept = source.in_block + minutes <= target.off_block
        if is_kept and risk and scheduled is not None and link.source != link.target:
            feeder = _Feeder(cents(link.cancel_cost), risk, source.in_block + minutes, scheduled + minutes)
            feeders[link.target].append(feeder)
    return feeders


class _TurnaroundRisk:
    """One planned turnaround, whose aircraft is due `back` from its previous one."""

    def __init__(
        self, problem: RecoveryProblem, given: Turnaround, choice: PlannedTurnaround, ground: int, back: int
    ) -> None:
        self._problem, self._given, self._choice = problem, given, choice
        self._ground, self._back = ground, back
        self._knock_on = given.arrival_risk.knock_on if given.arrival_risk else ()
        self._arrival_cost = _cost_by_time(given.arrival_delay_cost, given.sibt)
        self._departure_cost = _cost_by_time(given.departure_delay_cost, given.sobt)

    def late_return(self, risk: ArrivalRisk) -> int:
        """The aircraft comes in after its plan and, if it misses its slot, holds up its departure too."""
        in_block, off_block = self._choice.in_block, self._choice.off_block
        closes = self._closes(risk, "arrival")
        loss = _expected_rise(
            self._arrival_cost, in_block, lambda time: self._not_back(time) * (time < closes)
        )
        if missed := self._not_back(closes):
            kept = self._arrival_cost(max(in_block, closes)) + self._departure_cost(off_block)
            new_times = [max(in_block, closes + wait) for wait in risk.waits]
            lost = sum(
                self._arrival_cost(time) + self._departure_cost(max(off_block, time + self._ground))
                for time in new_times
            )
            loss += missed * (lost // len(new_times) - kept)
        return loss // CERTAIN

    def late_departure(self, risk: DepartureRisk, feeders: list[_Feeder]) -> int:
        """The aircraft is not ready, waits for a connection or leaves it behind, or misses its slot."""
        off_block, ready = self._choice.off_block, self._choice.in_block + self._ground
        closes = self._closes(risk, "departure")
        gives_up = max(off_block, min(off_block + risk.hold, closes))
        new_slot = 0
        if closes < _NEVER:
            new_slot = sum(self._departure_cost(closes + wait) for wait in risk.waits) // len(risk.waits)

        # Inbound delay is so spread out that each minute of the hold is as likely to end it.
        inbound = sum(f.late_inbound(off_block) - f.late_inbound(gives_up) for f in feeders)
        inbound //= max(gives_up - off_block, 1)

        def cost_of_leaving(time: int) -> int:
            cost = self._departure_cost(time)
            missed = CERTAIN if time > closes else _chance(risk.taxi, closes - time)
            return cost + missed * max(new_slot - cost, 0) // CERTAIN

        def still_there(time: int) -> int:
            unready = max(_chance(risk.ready, time - ready), self._not_back(time - self._ground))
            if time >= gives_up:
                return unready
            taxiing = sum(f.late_by_taxi(time) - f.late_by_taxi(gives_up) for f in feeders)
            return _either(unready, min(taxiing + inbound * (gives_up - time), CERTAIN))

        loss = _expected_rise(cost_of_leaving, off_block, still_there)
        loss += sum(f.cents * _either(f.late_by_taxi(gives_up), f.late_inbound(gives_up)) for f in feeders)
        return cost_of_leaving(off_block) - self._departure_cost(off_block) + loss // CERTAIN

    def _not_back(self, time: int) -> int:
        return _chance(self._knock_on, time - self._back)

    def _closes(self, risk: LegRisk, direction: Direction) -> int:
        """The last block time that keeps the leg's slot."""
        if (slot := self._choice.slot(direction)) is None:
            return _NEVER if risk.closes is None else risk.closes
        taxi = self._problem.taxi(self._given, direction)
        return (
            self._problem.window_closes(slot) + risk.tolerance + (taxi if direction == "arrival" else -taxi)
        )


def _cost_by_time(levels: DelayCost, scheduled: int | None) -> _ByMinute:
    cost = cost_by_delay(levels)
    return lambda time: cost(time - (scheduled or 0))


def _expected_rise(cost: _ByMinute, start: int, later_than: _ByMinute) -> int:
    """What is expected on top of the cost at `start`, in cents times `CERTAIN`."""
    total, before = 0, cost(start)
    for time in count(start):
        if not (chance := later_than(time)):
            break
        later = cost(time + 1)
        total, before = total + chance * (later - before), later
    return total


def _chance(chances: Chances, minutes: int) -> int:
    if minutes >= len(chances) or not chances:
        return 0
    return chances[minutes if minutes > 0 else 0]


def _either(first: int, second: int) -> int:
    """The chance of at least one of two independent events."""
    return first + second - first * second // CERTAIN
