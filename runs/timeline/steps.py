"""Goes through what the agents sent and noted, and cuts the day into steps in which something changes."""

from collections import Counter, deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Literal

from ...agents import messages
from ...agents.network_manager import Snapshot
from ...agents.world import Letter
from ...exchange import protocol
from ...exchange.record import Trade
from ...exchange.slots import Assignment, Movement, Pool, Slot
from ..accounts import Accounts

Kind = Literal[
    "announcement",
    "rationing",
    "revision",
    "new rationing",
    "falling back",
    "spare slots",
    "margins",
    "allocation",
    "prices",
    "trade",
    "move",
    "reordering",
    "round",
    "publication",
    "flying",
    "end",
]
Shift = tuple[Slot | None, Slot | None]
"""A movement's old and new slot."""

MINUTES_FLOWN_IN_A_STEP = 15


@dataclass
class Step:
    """What changed at one point of the day.

    Attributes:
        round: The market's round, counted in each session, or 0.
        shifts: The movements that changed slots. An exempt one has the slot that it uses up.
        following: Those of them that only followed a move in another regulation, or made room for one.
        receipts: The cents that airlines received, less payments and fees.
        trade: A trade's number, from 1, and the trade.
        prices: Each pool's slots with their posted prices, in cents.
        flown: The movements that took place, with their times.
        slots: Each regulation's slots, where they are new.
        parts: The steps that a round sums up.
    """

    kind: Kind
    minute: int
    round: int = 0
    shifts: dict[Movement, Shift] = field(default_factory=dict)
    following: frozenset[Movement] = frozenset()
    receipts: Mapping[str, int] = field(default_factory=dict)
    trade: tuple[int, Trade] | None = None
    prices: Mapping[Pool, Sequence[tuple[Slot, int]]] = field(default_factory=dict)
    submissions: Sequence[protocol.MarginsSubmitted] = ()
    revisions: Sequence[messages.CapacityRevised] = ()
    flown: Mapping[Movement, int] = field(default_factory=dict)
    slots: Sequence[Sequence[Slot]] = ()
    parts: Sequence["Step"] = ()

    @property
    def moved(self) -> dict[Movement, Shift]:
        """The shifts that change a time. Several slots may share a minute."""
        return {
            movement: (old, new)
            for movement, (old, new) in self.shifts.items()
            if old is None or new is None or old.time != new.time
        }


class LogReader:
    """A benchmark's planner sends no message, so its moves show only when the slots are published."""

    def __init__(self, accounts: Accounts, is_benchmark: bool) -> None:
        day = self._day = accounts.day
        self._accounts, self._is_benchmark = accounts, is_benchmark
        self._steps: list[Step] = []
        self._held: Assignment = {}
        self._minute = day.setup.announce_at
        self._snapshots = deque(day.network_manager.snapshots)
        self._settlements = iter(accounts.record.settlements)
        self._trades = enumerate(accounts.record.trades, start=1)
        self._own_moves = {airline.address: iter(airline.settlements) for airline in day.airlines.values()}
        last = self._snapshots[-1].exempt | self._snapshots[-1].agreed if self._snapshots else {}
        flying = (movement for movement in last if movement.flight not in accounts.cancelled)
        self._to_fly = deque(sorted((accounts.flown_time(movement), movement) for movement in flying))
        self._revisions: list[Letter] = []
        self._cancelled: set[str] = set()
        # The session under way.
        self._submissions: dict[str, protocol.MarginsSubmitted] = {}
        self._board: dict[Pool, tuple[Slot, ...]] = {}
        self._asked: Kind = "spare slots"
        self._awaited = 0
        self._reports: list[protocol.AssignmentReport] = []
        self._round, self._round_began = 0, 0

    def steps(self) -> list[Step]:
        posted = 0
        for are_settled, group in groupby(self._day.letters, lambda item: _is_settled(item.message)):
            letters = list(group)
            for letter in letters:
                while self._snapshots and self._snapshots[0].letters <= posted:
                    self._take_snapshot(self._snapshots.popleft())
                self._minute, posted = letter.sent, posted + 1
                self._read(letter)
            if are_settled:
                self._settle(letters)
        while self._snapshots:
            self._take_snapshot(self._snapshots.popleft())
        self._close_accounts()
        return self._steps

    def _take_snapshot(self, snapshot: Snapshot) -> None:
        self._minute = snapshot.minute
        gone = self._cancelled & self._accounts.cancelled
        held = {m: slot for m, slot in (snapshot.exempt | snapshot.agreed).items() if m.flight not in gone}
        shifts = self._shift(dict.fromkeys(self._held) | held)
        if snapshot.milestone == "rationed":
            self._ration(shifts)
        elif snapshot.milestone == "published":
            self._add(Step("publication", self._minute, shifts=shifts))
        elif shifts:
            self._add(Step("falling back", self._minute, shifts=shifts))

    def _ration(self, shifts: dict[Movement, Shift]) -> None:
        self._submissions, self._asked = {}, "spare slots"
        # Slots are laid out only as they are asked for, so the session's end knows them best.
        slots = next(item.slots for item in self._snapshots if item.milestone == "published")
        if not self._steps:
            self._steps += [
                Step("announcement", self._minute, slots=slots),
                Step("rationing", self._minute, shifts=shifts),
            ]
            return
        known = [letter.message for letter in self._revisions if letter.delivered <= self._minute]
        self._revisions = self._revisions[len(known) :]
        revisions = [message for message in known if isinstance(message, messages.CapacityRevised)]
        self._add(Step("revision", self._minute, revisions=revisions))
        self._add(Step("new rationing", self._minute, shifts=shifts, slots=slots))

    def _read(self, letter: Letter) -> None:
        match message := letter.message:
            case messages.CapacityRevised():
                self._revisions.append(letter)
            case protocol.MarginsSubmitted() if letter.delivered <= message.deadline:
                self._submissions[letter.sender] = message
            case protocol.MarginsRefused() if message.reason.startswith("invalid"):
                self._submissions.pop(letter.recipients[0], None)
            case protocol.AssignmentRequest():
                self._awaited += len(letter.recipients)
            case protocol.SlotsAllocated():
                self._asked, self._awaited = "allocation", self._awaited + len(letter.recipients)
            case protocol.AssignmentReport():
                self._reports.append(message)
                if len(self._reports) == self._awaited:
                    self._take_reports()
            case protocol.BoardPublished():
                self._board = dict(message.pools)
            case protocol.PricesPosted():
                self._enter_round(message.round)
                prices = {
                    own.pool: list(zip(self._board[own.pool], own.prices, strict=True))
                    for own in message.lists
                }
                self._add(Step("prices", self._minute, self._round, prices=prices))
            case messages.AllocationProposed():
                self._enter_round(0)

    def _take_reports(self) -> None:
        reports, kind = self._reports, self._asked
        self._reports, self._awaited, self._asked = [], 0, "reordering"
        if self._is_benchmark and kind == "reordering":
            return
        cancelled = {flight for report in reports for flight in report.cancelled}
        self._cancelled |= cancelled
        slots: dict[Movement, Slot | None] = {m: None for m in self._held if m.flight in cancelled}
        shifts = self._shift(slots | dict(item for report in reports for item in report.assignment))
        if shifts or kind == "allocation":
            self._add(Step(kind, self._minute, self._round, shifts))
        if kind == "spare slots" and self._submissions:
            self._add(Step("margins", self._minute, submissions=list(self._submissions.values())))

    def _settle(self, letters: Iterable[Letter]) -> None:
        """These letters tell the parties of one settlement. Each may have reordered its flights before."""
        settlement = next(self._settlements)
        self._enter_round(settlement.round)
        before: Assignment = {}
        after: Assignment = {}
        for letter in letters:
            own = next(self._own_moves[letter.recipients[0]])
            before.update(zip(own.flights, own.before, strict=True))
            after.update(zip(own.flights, own.after, strict=True))
        if shifts := self._shift(before):
            self._add(Step("reordering", self._minute, self._round, shifts))
        step = Step("move", self._minute, self._round, self._shift(after | dict(settlement.following)))
        step.following = frozenset(settlement.following)
        if settlement.is_trade:
            step.kind, step.trade = "trade", next(self._trades)
            if terms := step.trade[1].terms:
                step.receipts = {name: -paid - terms.fees[name] for name, paid in terms.payments.items()}
        self._add(step)

    def _enter_round(self, number: int) -> None:
        """Sum up the round before, if this is another."""
        if number == self._round:
            return
        if self._round:
            self._add(Step("round", self._minute, self._round, parts=self._steps[self._round_began :]))
        self._round, self._round_began = number, len(self._steps)

    def _close_accounts(self) -> None:
        self._minute = self._day.now
        self._fly_until(float("inf"))
        refunds: Counter[str] = Counter()
        for (_, airline), paid_back in self._accounts.refunds.items():
            refunds[airline] -= paid_back
        shifts = self._shift({m: None for m in self._held if m.flight in self._accounts.cancelled})
        self._steps.append(Step("end", self._minute, shifts=shifts, receipts=refunds))

    def _shift(self, slots: Mapping[Movement, Slot | None]) -> dict[Movement, Shift]:
        shifts = {m: (self._held.get(m), new) for m, new in slots.items() if self._held.get(m) != new}
        for movement, (_, new) in shifts.items():
            if new is None:
                del self._held[movement]
            else:
                self._held[movement] = new
        return shifts

    def _add(self, step: Step) -> None:
        self._fly_until(step.minute)
        last = self._steps[-1]
        if step.kind == "reordering" and not step.moved:  # nothing to see
            for movement, (old, new) in step.shifts.items():
                last.shifts[movement] = last.shifts.get(movement, (old, new))[0], new
        else:
            self._steps.append(step)

    def _fly_until(self, minute: float) -> None:
        due = []
        while self._to_fly and self._to_fly[0][0] < minute:
            due.append(self._to_fly.popleft())
        for _, group in groupby(due, lambda item: item[0] // MINUTES_FLOWN_IN_A_STEP):
            flown = {movement: time for time, movement in group}
            self._steps.append(Step("flying", max(flown.values()), flown=flown))


def _is_settled(message: protocol.Message) -> bool:
    return isinstance(message, protocol.Settled)
