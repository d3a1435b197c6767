"""The exchange agent: it collects margins, and runs a mechanism by passing its messages to and fro."""

from collections.abc import Collection
from typing import Any

from ..exchange import protocol
from ..exchange.mechanisms.allocation import LOWEST_PRIORITY
from ..exchange.mechanisms.queueing import move_up
from ..exchange.mechanisms.registry import Mechanism
from ..exchange.protocol import Message
from ..exchange.record import ExchangeRecord
from ..exchange.session import Session
from ..exchange.slots import Assignment, Slot
from ..exchange.steps import Dispatch, Steps
from ..models import Messaging, Policy
from ..models.base import clock
from . import messages
from .world import EXCHANGE, NETWORK_MANAGER, Actor, World, airline_address


class Exchange(Actor):
    def __init__(
        self,
        world: World,
        mechanism: Mechanism,
        policy: Policy,
        messaging: Messaging,
        members: Collection[str],
    ) -> None:
        super().__init__(world, EXCHANGE)
        self.record = ExchangeRecord(credits=dict(policy.credits))
        self._mechanism = mechanism
        self._policy = policy
        self._messaging = messaging
        self._members = members
        self._names: dict[str, str] = {}
        self._deadline = world.now
        self._in_time: set[str] = set()
        self._invited: dict[str, protocol.MarginsSubmitted | None] = {}
        self._session: Session | None = None
        self._steps: Steps[None] | None = None
        self._replies: dict[str, Any] = {}
        self._awaited = 0

    @property
    def rounds_over(self) -> int:
        """Of all sessions. A round lasts until the next one begins, or the session closes."""
        return self.record.rounds - bool(self._session and self._session.round)

    def on_session_announced(self, sender: str, message: messages.SessionAnnounced) -> None:
        self._deadline = message.deadline
        self._names |= {airline_address(name): name for name in message.airlines}
        time_left = message.deadline - self.world.now
        self._in_time = {name for name in self._members if 2 * self._messaging.delay_of(name) <= time_left}
        if not (self._mechanism.margins or self._mechanism.scores):
            return
        self._invited = dict.fromkeys(name for name in message.airlines if name in self._members)
        invitation = protocol.MarginsInvited(
            self._mechanism.margins, self._mechanism.scores, message.deadline
        )
        for name in self._invited:
            self.send(airline_address(name), invitation, self._messaging.delay_of(name))

    def on_margins_submitted(self, sender: str, message: protocol.MarginsSubmitted) -> None:
        name = self._names[sender]
        if name in self._invited and message.deadline == self._deadline:
            self._invited[name] = message
        else:
            self._refuse(
                name, f"late: they came at {clock(self.world.now)}, due by {clock(message.deadline)}"
            )

    def on_margins_declined(self, sender: str, message: protocol.MarginsDeclined) -> None:
        self._invited.pop(self._names[sender], None)

    def on_allocation_refused(self, sender: str, message: protocol.AllocationRefused) -> None:
        self.record.refused[self._names[sender]] = f"infeasible: {message.reason}"

    def on_session_opened(self, sender: str, message: messages.SessionOpened) -> None:
        rationed = dict(message.rationed)
        submissions = {}
        for name, submission in self._invited.items():
            owned = {slot for movement, slot in message.rationed if movement.airline == name}
            owned |= {slot for airline, slot in message.claimed if airline == name}
            if submission is None:
                self._refuse(name, f"missing: none came by {clock(self._deadline)}")
            elif fault := _fault(submission, name, rationed, owned):
                self._refuse(name, f"invalid: {fault}")
            else:
                submissions[name] = submission
                self._count(name, "margins", len(submission.margins) + len(submission.scores))
        self._invited = {}
        spare = [*message.free, *(slot for _, slot in message.claimed)]
        self._session = Session(
            self._policy,
            self.record,
            rationed,
            spare,
            submissions,
            members=self._in_time,
            following=message.following,
            asks_for_margins=self._mechanism.margins,
            asks_for_scores=self._mechanism.scores,
        )
        self._steps = self._run_session(self._session)
        self._resume(None)

    def receive(self, sender: str, message: Message) -> None:
        if not isinstance(message, protocol.Reply):
            super().receive(sender, message)
            return
        self._replies[self._names[sender]] = message
        self._count(self._names[sender], "prices", message.prices_shown())
        if len(self._replies) == self._awaited:
            self._resume(dict(sorted(self._replies.items())))

    def _run_session(self, session: Session) -> Steps[None]:
        yield from session.gather_assignment()
        yield from self._mechanism.run(session)
        yield from move_up(session, session.freed_by_cancellations())
        yield from session.gather_assignment()
        cancelled = tuple(flight for report in session.reports.values() for flight in report.cancelled)
        assignment = session.assignment | session.followers.assignment
        self.send(NETWORK_MANAGER, messages.AllocationProposed(tuple(assignment.items()), cancelled))

    def _resume(self, replies: Any) -> None:
        """Run the mechanism until it needs replies, or ends."""
        assert self._steps is not None
        try:
            dispatch = self._steps.send(replies)
            while not dispatch.awaits_replies:
                self._dispatch(dispatch)
                dispatch = self._steps.send({})
        except StopIteration:
            self._session = self._steps = None
            return
        self._replies, self._awaited = {}, len(dispatch.messages)
        self._dispatch(dispatch)

    def _dispatch(self, dispatch: Dispatch) -> None:
        """One message for many airlines is posted, and logged, once."""
        recipients: dict[int, tuple[Message, list[str]]] = {}
        for name, message in dispatch.messages.items():
            recipients.setdefault(id(message), (message, []))[1].append(airline_address(name))
        for message, addresses in recipients.values():
            self.world.post(self.address, addresses, message)

    def _refuse(self, name: str, reason: str) -> None:
        self.record.refused[name] = reason
        self.send(airline_address(name), protocol.MarginsRefused(reason))

    def _count(self, name: str, kind: str, figures: int) -> None:
        self.record.disclosed[name, kind] += figures


def _fault(
    submission: protocol.MarginsSubmitted, name: str, rationed: Assignment, owned: set[Slot]
) -> str | None:
    for flight in submission.flights:
        if flight not in rationed or flight.airline != name:
            return f"{flight.flight} is not one of its open flights"
    if not owned.issuperset(slot for _, slot in submission.slots):
        return "it names a slot that it does not hold"
    flights = set(submission.flights)
    for flight, margin in submission.margins:
        if flight not in flights:
            return f"a margin for {getattr(flight, 'flight', flight)}, which is not one of its open flights"
        if type(margin) is not int:
            return f"the margin of {flight.flight}, {margin!r}, is not a whole minute"
    if any(not 1 <= score <= LOWEST_PRIORITY for _, score in submission.scores):
        return f"a score is not from 1 to {LOWEST_PRIORITY}"
    return None
