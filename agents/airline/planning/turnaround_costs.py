"""Costs from the turnaround optimiser, with cancellations where they are cheaper."""

import logging
from collections.abc import Hashable
from contextlib import suppress
from dataclasses import dataclass, field

from ....exchange.slots import Movement
from ....models import InfeasibleError, Scenario
from ....models.base import cents
from ...messages import EarliestTimes, EarliestTimesWanted
from ..hedging.forecast import Forecast
from ..hedging.hedge import Hedge, new_slot_waits, slot_interval
from ..position import Costs, PlanningRequest, Position
from ..schedule import AirlineSchedule, Timetable
from .beliefs import Beliefs, CostFactor, true_cost_factor
from .cancelling import is_too_late, worth_cancelling
from .holdings import bound_legs
from .look_ahead import Outlook, look_ahead
from .problems import ProblemWriter
from .solving import PlanningTask, as_plan, solve
from .turnaround_position import TurnaroundPosition

_log = logging.getLogger(__name__)


@dataclass
class PlanCache:
    """Work already done, so that the mechanisms on one scenario share it."""

    plans: dict[Hashable, TurnaroundPosition] = field(default_factory=dict)
    outlooks: dict[Hashable, Outlook] = field(default_factory=dict)
    hedges: dict[str, Hedge] = field(default_factory=dict)
    forecast: Forecast | None = None
    waits: list[tuple[int, ...]] = field(default_factory=list)
    intervals: list[float] = field(default_factory=list)

    def slot_intervals(self, scenario: Scenario) -> list[float]:
        self.intervals = self.intervals or [slot_interval(item) for item in scenario.regulations]
        return self.intervals

    def hedge(self, scenario: Scenario, schedule: AirlineSchedule) -> Hedge | None:
        """None if the day is certain."""
        if not (scenario.uncertainty.enabled and scenario.uncertainty.scale):
            return None
        if self.forecast is None:
            self.forecast = Forecast(scenario.uncertainty, scenario.ground)
            self.waits = [new_slot_waits(item) for item in scenario.regulations]
        if schedule.airline not in self.hedges:
            self.hedges[schedule.airline] = Hedge(schedule, self.forecast, self.waits)
        return self.hedges[schedule.airline]


class TurnaroundCosts(Costs):
    """`schedule` and `timetable` are those of the plan in force, which is `adopted` once there is one.

    That schedule has the plan's aircraft swaps made. Problems are written from the one without them.
    """

    def __init__(
        self,
        scenario: Scenario,
        schedule: AirlineSchedule,
        factor: CostFactor,
        recovery: bool,
        cache: PlanCache,
    ) -> None:
        self.schedule = self._as_scheduled = schedule
        self.timetable = schedule.timetable()
        self.adopted: TurnaroundPosition | None = None
        self._scenario, self._recovery, self._cache = scenario, recovery, cache
        self._hedge = cache.hedge(scenario, schedule)
        self._beliefs = Beliefs(factor, self._hedge if scenario.uncertainty.hedge else None)
        self._outlook: Outlook | None = None
        self._request = PlanningRequest({}, {}, (), "none", 0, {})
        self._adopted_for = self._request

    def adopt(self, position: TurnaroundPosition) -> None:
        """Make a position the plan in force."""
        self.adopted, self.timetable, self._outlook = position, position.timetable, None
        self.schedule, self._as_scheduled = position.schedule, position.context.schedule
        self._adopted_for = self._request._replace(assignment=position.assignment)

    def expected_cents(self) -> int:
        """What the plan in force is expected to cost as flown, on true costs, whether or not it hedges."""
        schedule, timetable = self._as_scheduled, self.timetable
        if self._hedge is None:
            return self.schedule.planned_cents(timetable)
        writer = ProblemWriter(
            schedule, self._adopted_for, Beliefs(true_cost_factor, self._hedge), timetable, None
        )
        return cents(as_plan(writer.problem({}), timetable).cost) + writer.fixed_cents()

    def may_miss_slot(self, movement: Movement) -> bool:
        schedule = self._as_scheduled
        leg = next(bound_legs(schedule, movement.flight, [movement.direction]), None)
        if leg == "arrival":
            return schedule.stays[schedule.stay_of[movement.flight, leg]].follows is not None
        return movement.direction == "departure" or leg is not None

    def earliest_times(self, question: EarliestTimesWanted) -> EarliestTimes:
        if self._outlook is None or self._outlook.question != question:
            key = self._key(question)
            if key not in self._cache.outlooks:
                self._cache.outlooks[key] = self._look_ahead(question)
            self._outlook = self._cache.outlooks[key]
        return self._outlook.answer

    def plan(self, request: PlanningRequest, start: Position | None) -> TurnaroundPosition:
        assert start is None or isinstance(start, TurnaroundPosition)
        self._request = request
        key = self._key(*(tuple(part.items()) if isinstance(part, dict) else part for part in request), start)
        if key not in self._cache.plans:
            self._cache.plans[key] = self._plan(request, start)
        return self._cache.plans[key]

    def _key(self, *task: Hashable) -> Hashable:
        return self.schedule.airline, self._recovery, self._beliefs.factor, self.adopted, self._outlook, task

    def _look_ahead(self, question: EarliestTimesWanted) -> Outlook:
        slots, limits = dict(question.slots), dict(question.limits)
        request = PlanningRequest({}, slots, (), "none", question.deadline, {}, limits=limits)
        beliefs = self._beliefs._replace(slot_intervals=self._cache.slot_intervals(self._scenario))
        task = self._task(self._as_scheduled, request, None)._replace(beliefs=beliefs)
        return look_ahead(question, task, self._scenario.rules == "paper", self._outlook)

    def _plan(self, request: PlanningRequest, start: TurnaroundPosition | None) -> TurnaroundPosition:
        hint = start or self.adopted
        schedule = start.context.schedule if start else self._as_scheduled
        best = self._plan_flying(schedule, request, hint)
        if not request.may_cancel:
            return best
        if schedule is self._as_scheduled:
            return self._cancel_what_pays(best, request)
        # With more freedom, a flight that was to be cancelled may be worth flying after all.
        try:
            afresh = self._cancel_what_pays(self._plan_flying(self._as_scheduled, request, hint), request)
        except InfeasibleError:
            return best
        return afresh if afresh.cost <= best.cost else best

    def _cancel_what_pays(self, position: TurnaroundPosition, request: PlanningRequest) -> TurnaroundPosition:
        """Try the costliest flights first, and keep each cancellation that lowers the total."""
        flights = {movement.flight for movement in position.flights}
        for flight in worth_cancelling(position.schedule, position.timetable, flights):
            schedule = position.context.schedule.without([flight])
            if schedule.cancelled.keys() == position.cancelled:
                continue
            if not is_too_late(self._as_scheduled, schedule, self.timetable, request):
                with suppress(InfeasibleError):
                    trial = self._plan_flying(schedule, request, position)
                    position = trial if trial.cost < position.cost else position
        return position

    def _plan_flying(
        self, schedule: AirlineSchedule, request: PlanningRequest, start: TurnaroundPosition | None
    ) -> TurnaroundPosition:
        """The best plan found that flies all of a schedule."""
        if request.swap != "none":
            freed = [
                (m.pool, slot) for m, slot in request.assignment.items() if m.flight in schedule.cancelled
            ]
            request = request._replace(spares=(*freed, *request.spares))
        outlook = self._outlook
        assert outlook is not None, "the network manager asks for earliest times before it hands out slots"
        task = self._task(schedule, request, outlook.timetable)
        if start is not None and start is not self.adopted:
            # All the plans of one session obey the same rules, so that their costs can be compared.
            return solve(task if start.context.keeps_every_slot else task._replace(feasible=None), start.plan)
        hint = outlook.timetable if outlook.is_optimised else start.plan if start else None
        try:
            return solve(task, hint)
        except InfeasibleError as error:
            _log.info("%s; so its plan may miss slots on the day", error)
        return solve(task._replace(feasible=None), hint)

    def _task(
        self, schedule: AirlineSchedule, request: PlanningRequest, feasible: Timetable | None
    ) -> PlanningTask:
        return PlanningTask(
            schedule, request, self._beliefs, self.timetable, feasible, self._recovery, self._scenario.seed
        )
