"""The airline agent: it plans on its private costs, submits margins, and answers the exchange."""

from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from typing import NamedTuple

from ...exchange import protocol
from ...exchange.mechanisms.allocation import priority_scores
from ...exchange.protocol import Message
from ...exchange.slots import Assignment, Movement, Slot
from ...models import InfeasibleError, Policy
from ...models.base import SwapMode, may_swap
from .. import messages
from ..world import EXCHANGE, NETWORK_MANAGER, Actor, World, airline_address, handler_name
from .assigned_strategies import AssignedStrategy
from .position import Costs, PlanningRequest, Position
from .trading.trader import Trader


class _PendingPlan(NamedTuple):
    """A plan that the airline will make once it knows the spare slots."""

    assignment: Assignment
    swap: SwapMode
    start: Position | None
    may_cancel: bool = True


class Airline(Actor):
    """`fallback` is its plan for its FPFS slots. `position` is the plan for the slots that it holds now."""

    def __init__(
        self, world: World, costs: Costs, strategy: AssignedStrategy, policy: Policy, delay: int
    ) -> None:
        super().__init__(world, airline_address(strategy.airline))
        self.name, self.costs, self.strategy = strategy.airline, costs, strategy
        self._policy, self._delay = policy, delay
        self.request = PlanningRequest({}, {}, (), "none", world.now, {})
        self.fallback: Position
        self.trader: Trader
        self._proposal: Position | None = None
        self._claimed: list[Slot] = []
        self._linked: frozenset[str] = frozenset()
        self._may_miss: list[Movement] = []
        self._task: _PendingPlan
        self._ahead: tuple[Position, tuple[Slot, ...]] | None = None
        self._on_spares: Callable[[tuple[Slot, ...]], None]

    @property
    def position(self) -> Position:
        return self.trader.position

    @property
    def has_planned_ahead(self) -> bool:
        """Whether it only waits for its turn at the spare slots."""
        return self._ahead is not None

    def receive(self, sender: str, message: Message) -> None:
        name = handler_name(message)
        if hasattr(self, name):
            getattr(self, name)(sender, message)
        elif (reply := self.trader.answer(message)) is not None:
            self.send(sender, reply)

    def on_earliest_times_wanted(self, sender: str, message: messages.EarliestTimesWanted) -> None:
        self.send(sender, self.costs.earliest_times(message))

    def on_slots_rationed(self, sender: str, message: messages.SlotsRationed) -> None:
        assignment, limits = dict(message.assignment), dict(message.limits)
        self.request = PlanningRequest(
            assignment=assignment,
            fixed=dict(message.fixed),
            spares=(),
            swap="none",
            deadline=message.deadline,
            latest={
                flight: max(slot.time, flight.planned + limits[flight.flight])
                for flight, slot in assignment.items()
                if flight.flight in limits
            },
            may_cancel=self._policy.airlines_may_cancel,
            following=dict(message.following),
            limits=limits,
        )
        self._proposal, self._claimed, self._linked = None, [], self.request.linked
        self._may_miss = [
            flight
            for flight in assignment
            if flight.flight not in self._linked and self.costs.may_miss_slot(flight)
        ]

        def plan_on_own_slots(spares: tuple[Slot, ...]) -> None:
            self.fallback = self._plan(spares)
            self.trader = Trader(self.fallback, self.strategy, self._policy)
            if (cap := self._policy.max_added_delay) is not None:
                latest = {
                    flight: min(slot.time + cap, self.request.latest.get(flight, slot.time + cap))
                    for flight, slot in (assignment | self.fallback.assignment).items()
                }
                self.request = self.request._replace(latest=latest)

        self._ask_for_spares(_PendingPlan(assignment, "none", None), plan_on_own_slots)

    def on_margins_invited(self, sender: str, message: protocol.MarginsInvited) -> None:
        if not self.strategy.takes_part():
            self.send(sender, protocol.MarginsDeclined())
        elif self.world.now <= message.deadline:
            task = _PendingPlan(self.request.assignment, self._policy.swap, self.fallback)
            self._ask_for_spares(task, lambda spares: self._submit(message, spares))

    def on_margins_refused(self, sender: str, message: protocol.MarginsRefused) -> None:
        """The fallback plan is already in force."""

    def on_slots_allocated(self, sender: str, message: protocol.SlotsAllocated) -> None:
        proposal = self._proposal
        assignment = (proposal or self.position).assignment | dict(message.assignment)
        if proposal and _times(assignment) == _times(proposal.assignment):
            self.trader.position = proposal
            self._report_assignment()
            return

        def plan_as_allocated(spares: tuple[Slot, ...]) -> None:
            try:
                if late := [
                    f.flight
                    for f, time in _times(assignment).items()
                    if time > self.request.latest.get(f, time)
                ]:
                    raise InfeasibleError(
                        f"{late[0]} would be delayed by more than {self._limit_of(late[0])}"
                    )
                self.trader.position = self._plan(spares)
            except InfeasibleError as error:
                self._claim(self.fallback, ())
                self.send(sender, protocol.AllocationRefused(str(error)))
            self._report_assignment()

        self._ask_for_spares(_PendingPlan(assignment, "none", proposal, may_cancel=False), plan_as_allocated)

    def on_assignment_request(self, sender: str, message: protocol.AssignmentRequest) -> None:
        if not (message.is_interim and self.answers_slowly):
            self.trader.polish()
        self._report_assignment()

    def on_spares_previewed(self, sender: str, message: messages.SparesPreviewed) -> None:
        with suppress(InfeasibleError):  # the offer itself decides that
            self._ahead = self._search(self._task, message.slots), message.slots

    def on_spares_offered(self, sender: str, message: messages.SparesOffered) -> None:
        self._on_spares(message.slots)

    def _submit(self, invitation: protocol.MarginsInvited, spares: tuple[Slot, ...]) -> None:
        best = self._proposal = self._plan(spares)
        assignment = best.assignment
        optimal = {
            flight: time
            for flight, time in _times(assignment).items()
            if may_swap(self._policy.swap, flight.direction) and flight.flight not in self._linked
        }
        margins = self.strategy.margins(dict(optimal)) if invitation.margins else {}
        if margins is None:
            return
        scores: dict[Movement, int] = {}
        for pool in sorted({flight.pool for flight in optimal}) if invitation.scores else ():
            scores |= priority_scores({f: time - f.planned for f, time in optimal.items() if f.pool == pool})
        submission = protocol.MarginsSubmitted(
            deadline=invitation.deadline,
            flights=tuple(optimal),
            slots=tuple(sorted((flight.pool, assignment[flight]) for flight in optimal)),
            margins=tuple(margins.items()),
            scores=tuple(scores.items()),
        )
        self.send(EXCHANGE, submission, self._delay)

    def _ask_for_spares(self, task: _PendingPlan, then: Callable[[tuple[Slot, ...]], None]) -> None:
        self._task, self._on_spares, self._ahead = task, then, None
        flights = Counter(flight.regulation for flight in self._may_miss)
        self.send(NETWORK_MANAGER, messages.SparesWanted(tuple(sorted(flights.items())), self.answers_slowly))

    def _limit_of(self, flight: str) -> str:
        """What sets the latest slot that a flight may take, in words."""
        causes = ["max_added_delay"] * (self._policy.max_added_delay is not None)
        return " or ".join(causes + ["another regulation allows"] * (flight in self.request.limits))

    def _search(self, task: _PendingPlan, spares: tuple[Slot, ...]) -> Position:
        """Plan with the spare slots on offer, claimed before or left unused."""
        pools = {flight.pool for flight in self._may_miss}
        pools_of = defaultdict(list)
        for pool in pools:
            pools_of[pool.regulation].append(pool)
        usable = {
            (slot, flight.pool) for flight, slot in self.request.assignment.items() if flight.pool in pools
        }
        usable |= {(slot, pool) for slot in (*spares, *self._claimed) for pool in pools_of[slot.regulation]}
        in_use = set(task.assignment.values())
        request = self.request._replace(
            assignment=task.assignment,
            spares=tuple((pool, slot) for slot, pool in sorted(usable) if slot not in in_use),
            swap=task.swap,
            may_cancel=task.may_cancel and self.request.may_cancel,
        )
        return self.costs.plan(request, task.start)

    def _plan(self, spares: tuple[Slot, ...]) -> Position:
        """Plan, and claim the spare slots taken. A plan made ahead stands if those are still on offer."""
        ahead, self._ahead = self._ahead, None
        if ahead and {*spares}.issuperset(self._taken(*ahead)):
            position = ahead[0]
        else:
            position = self._search(self._task, spares)
        self._claim(position, spares)
        return position

    def _taken(self, position: Position, offered: tuple[Slot, ...]) -> tuple[Slot, ...]:
        held = {*self.request.assignment.values(), *self._claimed}
        return tuple(slot for slot in offered if slot.id in position.row_of and slot not in held)

    def _claim(self, position: Position, offered: tuple[Slot, ...]) -> None:
        taken = self._taken(position, offered)
        self._claimed += taken
        self.send(NETWORK_MANAGER, messages.SparesClaimed(taken))

    def _report_assignment(self) -> None:
        self.send(
            EXCHANGE,
            protocol.AssignmentReport(
                tuple(self.position.assignment.items()), tuple(sorted(self.position.cancelled))
            ),
        )


def _times(assignment: Assignment) -> dict[Movement, int]:
    return {flight: slot.time for flight, slot in assignment.items()}
