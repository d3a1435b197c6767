"""Plans for all airlines at once, in place of a mechanism."""

from collections import defaultdict
from itertools import count
from typing import NamedTuple

from ...agents.airline.planning.turnaround_position import PlanningContext, TurnaroundPosition
from ...agents.simulation import DayModel
from ...exchange.mechanisms.registry import apply_margins
from ...exchange.session import Session, Steps
from ...exchange.slots import Slot
from ...models import InputError, Plan, RecoveryProblem
from ...models.base import may_swap
from ...models.plan_check import plan_cents
from ...models.problem import PoolKey
from ...optimiser.bounds.time_indexed.bound import lower_bound
from ...optimiser.joint import joint_optimum
from ...optimiser.planner import Draft
from .joint_slots import JointSlots, Positions, assignment_of
from .network_search import reassign, total_cost

_NETWORK_ROUNDS = 2


class _SearchResult(NamedTuple):
    """`bound` is the search's own, in cents, if it holds for the whole problem."""

    positions: Positions
    bound: int | None

    @property
    def cents(self) -> int:
        return total_cost(self.positions)


class JointPlanner:
    """Searches from `margins` and a `warm_start`, and from any of the `incumbents` that is still cheaper.

    `gap` is how many cents its plan may be above the optimum, or None if that is unknown.
    """

    def __init__(self, without_loss: bool, warm_start: Positions, incumbents: list[Positions]) -> None:
        self._without_loss = without_loss
        self._warm_starts, self._incumbents = [warm_start], incumbents
        self._has_planned = False
        self._turns = count()
        self.day: DayModel
        self.gap: int | None = None

    def impose(self, session: Session) -> Steps[None]:
        """Start from `margins`, search over all airlines at once, and hand each its part of the plan."""
        yield from apply_margins(session)
        yield from session.gather_assignment()
        airlines = {name: self.day.airlines[name] for name in session.airlines}
        self._session, self._own = session, {name: airline.plan_held for name, airline in airlines.items()}
        self._slots = JointSlots(session, self._own)
        self._caps = (
            {name: own.fallback.cost for name, own in airlines.items()} if self._without_loss else None
        )
        self._latest_slots = {
            leg: time for own in self._own.values() for leg, time in own.context.planner.latest_slots.items()
        }
        # From a good start the search may not get away, so `margins` has a search of its own.
        starts = [self._own, *filter(None, map(self._as_start, self._warm_starts))]
        best = min(map(self._improve, starts), key=lambda found: found.cents)
        for incumbent in self._incumbents:
            if (start := self._as_start(incumbent)) and total_cost(start) < best.cents:
                best = self._improve(start)
        # Other runs' plans fit the first session only. After a revision, nothing is proven of the whole day.
        self.gap = None if self._has_planned or session.policy.airlines_may_cancel else self._gap(best)
        self._warm_starts, self._incumbents, self._has_planned = [], [], True
        completion = self._slots.completion(assignment_of(best.positions))
        assert completion is not None
        session.followers.commit(completion)
        for name, position in best.positions.items():
            airlines[name].trader.position = position
        yield from session.gather_assignment()

    def _as_start(self, positions: Positions) -> Positions | None:
        """Another run's plans on true costs. None if they cancel other flights, or break a rule here."""
        start = {}
        for name, own in self._own.items():
            if name not in positions or list(positions[name].flights) != list(own.flights):
                return None
            try:
                draft = _draft(own.context, positions[name].plan)
            except InputError:
                return None
            start[name] = TurnaroundPosition(own.context, draft, list(positions[name].slots))
            if self._caps is not None and start[name].cost > self._caps[name]:
                return None
        assignment, ledger = assignment_of(start), self.day.network_manager.ledger
        taken_on_the_day = {ledger.held.get(flight) for flight in ledger.reslotted}
        if not taken_on_the_day.isdisjoint(assignment.values()):
            return None
        self._session.followers.slots |= {slot.id: slot for slot in assignment.values()}
        return start if self._slots.completion(assignment) else None

    def _improve(self, start: Positions) -> _SearchResult:
        """The local search moves no slot between its pools, so on a network `reassign` takes turns."""
        found = self._search(start)
        for _ in range(_NETWORK_ROUNDS if self._slots.form_a_network else 0):
            positions = reassign(
                found.positions, self._slots, self._session.policy.swap, self._caps, self._turns
            )
            if positions is found.positions:
                break
            found = self._search(positions)
        return found

    def _search(self, start: Positions) -> _SearchResult:
        pools, swap = self._slots.by_pool(assignment_of(start)), self._session.policy.swap
        fixed = {name: own.context.fixed_cents for name, own in start.items()}
        result = joint_optimum(
            {name: self._problem(own, pools) for name, own in start.items()},
            {key: [slot.time for slot in slots] for key, slots in pools.items()},
            [{name: own.plan for name, own in start.items()}],
            swap=swap,
            caps=self._caps and {name: cap - fixed[name] for name, cap in self._caps.items()},
            seed=self.day.setup.scenario.seed,
            latest_slots=self._latest_slots,
        )
        unassigned = defaultdict(list)
        for key, slots in pools.items():
            for slot in slots:
                unassigned[key, slot.time].append(slot)
        positions = {}
        for name, plan in result.plans.items():
            context = start[name].context
            draft = _draft(context, plan)
            times = context.slot_times(draft)
            slots = [unassigned[key, time].pop(0) for key, time in zip(context.pools, times, strict=True)]
            positions[name] = TurnaroundPosition(context, draft, slots)
        holds = result.bound is not None and not self._slots.are_split
        return _SearchResult(positions, (result.bound or 0) + sum(fixed.values()) if holds else None)

    def _problem(self, position: TurnaroundPosition, pools: dict[PoolKey, list[Slot]]) -> RecoveryProblem:
        """The search offers every flight's own slot, so one that has passed to another pool must not be."""
        context = position.context
        turnarounds = list(context.problem.turnarounds)
        for flight, slot, key, index in zip(
            position.flights, position.slots, context.pools, context.turnarounds, strict=True
        ):
            rationed = self._session.rationed[flight]
            if may_swap(self._session.policy.swap, key[0]) or rationed not in pools[key]:
                turnarounds[index] = turnarounds[index].model_copy(update={f"{key[0]}_slot": slot.time})
        return context.problem.model_copy(update={"turnarounds": tuple(turnarounds)})

    def _gap(self, best: _SearchResult) -> int | None:
        """The linear program knows nothing of the no-loss rule, so it is worth its time only without it."""
        bounds = [] if best.bound is None else [best.bound]
        if best.bound != best.cents and not self._without_loss:
            supplies, following = self._slots.supplies()
            bound = lower_bound(
                [own.context.problem for own in self._own.values()],
                supplies,
                swap=self._session.policy.swap,
                latest_slots=self._latest_slots,
                following=following,
            )
            bounds.append(bound + sum(own.context.fixed_cents for own in self._own.values()))
        return best.cents - max(bounds) if bounds and max(bounds) <= best.cents else None


def _draft(context: PlanningContext, plan: Plan) -> Draft:
    """The plan on this context's costs."""
    return context.planner.load(plan.model_copy(update={"cost": plan_cents(context.problem, plan) / 100}))
