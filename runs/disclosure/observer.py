"""Reads the exchange's messages, and notes what each one proves about a flight's costs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import numpy as np

from ...agents import messages
from ...agents.world import EXCHANGE, Letter, handler_name
from ...exchange import protocol
from ...exchange.protocol import Move
from ...exchange.slots import Movement, Pool, Slot
from ...models import Policy
from ...models.base import cents
from .curve_bounds import Fact


@dataclass(eq=False)
class Evidence:
    """What is known of one flight. Messages name slots, so which flight it is may come out only later.

    Each fact has the number of its airline's trades before it. `steps_after` are slot times after which the
    airline said that the cost jumps.
    """

    flight: Movement | None = None
    facts: list[tuple[int, Fact]] = field(default_factory=list)
    steps_after: set[int] = field(default_factory=set)


class Observer:
    """Knows the policy, and sees only what the exchange sends and receives in its first session."""

    def __init__(self, policy: Policy, letters: Iterable[Letter]) -> None:
        self._least_wish = cents(policy.fee) + cents(policy.min_gain)
        self.slots: dict[int, Slot] = {}
        self.rationed: dict[Movement, Slot] = {}
        self.amounts = self.comparisons = 0
        self._evidence: list[Evidence] = []
        self._in_slot: dict[int, Evidence] = {}
        self._trades: defaultdict[str, int] = defaultdict(int)
        self._has_one_flight: dict[str, bool] = {}
        self._newly_bought: defaultdict[str, set[int]] = defaultdict(set)
        self._held: dict[str, set[int]] = {}
        self._asked: dict[str, Any] = {}
        self._board: dict[Pool, tuple[Slot, ...]] = {}
        self._pool_of: dict[int, Pool] = {}
        self._prices: dict[Pool, dict[int, int]] = {}
        self._open: dict[Pool, tuple[np.ndarray, np.ndarray]] = {}
        self._leaving: dict[int, tuple[Evidence, Pool]] = {}
        for _, _, sender, recipients, message in letters:
            if isinstance(message, messages.AllocationProposed):
                break
            if sender == EXCHANGE and isinstance(message, protocol.Request):
                self._asked |= dict.fromkeys(recipients, message)
            if EXCHANGE in (sender, *recipients) and hasattr(self, name := handler_name(message)):
                getattr(self, name)(recipients[0] if sender == EXCHANGE else sender, message)

    def by_flight(self) -> dict[Movement, list[Evidence]]:
        known = defaultdict(list)
        for evidence in self._evidence:
            if evidence.flight is not None:
                known[evidence.flight].append(evidence)
        return known

    def on_session_opened(self, sender: str, message: messages.SessionOpened) -> None:
        self.rationed = dict(message.rationed)
        slots = (*(slot for _, slot in (*message.rationed, *message.claimed)), *message.free)
        self.slots |= {slot.id: slot for slot in slots}

    def on_board_published(self, airline: str, message: protocol.BoardPublished) -> None:
        self._board = dict(message.pools)
        self.slots |= {slot.id: slot for slots in self._board.values() for slot in slots}

    def on_assignment_report(self, airline: str, message: protocol.AssignmentReport) -> None:
        self._has_one_flight[airline] = len(message.assignment) == 1
        self._held[airline] = {slot.id for _, slot in message.assignment}
        for flight, slot in message.assignment:
            self.slots[slot.id], self._pool_of[slot.id] = slot, flight.pool
            evidence = self._in_slot.get(slot.id)
            if evidence is not None and evidence.flight in (None, flight):
                evidence.flight = flight
                continue
            self._in_slot[slot.id] = found = self._new_evidence(flight)
            if evidence is not None and (trades := self._trades[airline]):
                # After some trade the airline put another flight here, so the facts between are unsafe.
                found.facts = [item for item in evidence.facts if item[0] == trades]
                evidence.facts = [item for item in evidence.facts if item[0] == 0]

    def on_settled(self, airline: str, message: protocol.Settled) -> None:
        """Parties are told one by one, so a slot may be taken before its old holder has left it."""
        self._trades[airline] += 1
        leaving = [self._leaving.pop(a) if a in self._leaving else self._vacate(a) for a, _ in message.moves]
        self._held[airline] -= {give for give, _ in message.moves}
        for (_, get), (evidence, pool) in zip(message.moves, leaving, strict=True):
            if get in self._in_slot:
                self._leaving[get] = self._vacate(get)
            self._in_slot[get], self._pool_of[get] = evidence, pool
            self._held[airline].add(get)
        self._newly_bought[airline].update(slot for move in message.moves for slot in move)

    def on_indications(self, airline: str, message: protocol.Indications) -> None:
        if isinstance(self._asked[airline], protocol.RoundOpened):
            self._lose_track(airline, message.reassigned)
        for moves, gain in message.indications:
            self.amounts += 1
            if len(moves) == 1:
                self._gains(airline, moves[0], gain, gain)

    def on_quote(self, airline: str, message: protocol.Quote) -> None:
        """A firm bound covers all that the airline would change, which is one flight only if it has one."""
        if message.cents is not None:
            self.amounts += 1
            if self._has_one_flight[airline]:
                self._gains(airline, self._asked[airline].moves[0], message.cents, message.cents)

    def on_answer(self, airline: str, message: protocol.Answer) -> None:
        asked = self._asked[airline]
        if isinstance(asked, protocol.PricedProposal):
            least = asked.payment + asked.fee + asked.least_gain
        elif isinstance(asked, protocol.Proposal) and asked.condition != "feasible" and not asked.credits:
            least = 0 if message.accepted else self._least_wish + 1
        else:
            return
        self.comparisons += 1
        if len(asked.moves) == 1 and not message.accepted:
            self._gains(airline, asked.moves[0], None, least)
        elif self._has_one_flight[airline] and message.accepted:
            self._gains(airline, asked.moves[0], least, None)

    def on_ranking(self, airline: str, message: protocol.Ranking) -> None:
        targets = defaultdict(list)
        for rank, moves in enumerate(message.offers):
            self.comparisons += 1
            if len(moves) == 1:
                targets[moves[0][0]].append(self.slots[moves[0][1]].time)
                self._gains(airline, moves[0], *((0, None) if rank < message.acceptable else (None, 0)))
        for slot, times in targets.items():
            for better, worse in pairwise(times):
                self._note(airline, slot, Fact(better, [worse], [0]))

    def on_windows(self, airline: str, message: protocol.Windows) -> None:
        for window in message.windows:
            self.comparisons += 2
            self._in_slot[window.slot].steps_after.add(window.latest)

    def on_prices_posted(self, airline: str, message: protocol.PricesPosted) -> None:
        for listed in message.lists:
            slots, closed = self._board[listed.pool], set(listed.closed)
            self._prices[listed.pool] = {s.id: price for s, price in zip(slots, listed.prices, strict=True)}
            on_sale = [(s.time, self._prices[listed.pool][s.id]) for s in slots if s.id not in closed]
            times, prices = np.array(on_sale, dtype=np.int64).reshape(-1, 2).T
            self._open[listed.pool] = times, prices

    def on_wishes(self, airline: str, message: protocol.Wishes) -> None:
        """A flight's first wish, or its slot if it has none, is its best choice at the prices."""
        for moves in (*message.first, *message.others):
            self.comparisons += 1
            if len(moves) == 1:
                paid, got = (self._prices[self._pool_of[moves[0][0]]][slot] for slot in moves[0][::-1])
                self._gains(airline, moves[0], paid - got, None)
        for slot, best, slack in self._best_choices(airline, message.first):
            pool = self._pool_of[slot]
            times, prices = self._open[pool]
            self._note(
                airline, slot, Fact(self.slots[best].time, times, prices + (slack - self._prices[pool][best]))
            )

    def _best_choices(self, airline: str, first: Iterable[protocol.Moves]) -> Iterator[tuple[int, int, int]]:
        staying = {slot for slot in self._held[airline] if self._pool_of[slot] in self._prices}
        for moves in first:
            staying.difference_update(give for give, _ in moves)
            if len(moves) == 1:
                yield *moves[0], 0
        yield from ((slot, slot, self._least_wish) for slot in sorted(staying))

    def _gains(self, airline: str, move: Move, least: int | None, most: int | None) -> None:
        old, new = (self.slots[slot].time for slot in move)
        if least is not None:
            self._note(airline, move[0], Fact(new, [old], [-least]))
        if most is not None:
            self._note(airline, move[0], Fact(old, [new], [most]))

    def _note(self, airline: str, slot: int, fact: Fact) -> None:
        self._in_slot[slot].facts.append((self._trades[airline], fact))

    def _lose_track(self, airline: str, reassigned: Iterable[int]) -> None:
        """Where more slots have a new flight than trades explain, the airline has reordered its flights."""
        traded = self._newly_bought.pop(airline, set())
        reordered = {self._pool_of[slot] for slot in reassigned if slot not in traded}
        for slot in reassigned:
            if self._pool_of[slot] in reordered:
                self._in_slot[slot] = self._new_evidence(None)

    def _vacate(self, slot: int) -> tuple[Evidence, Pool]:
        return self._in_slot.pop(slot), self._pool_of[slot]

    def _new_evidence(self, flight: Movement | None) -> Evidence:
        self._evidence.append(Evidence(flight))
        return self._evidence[-1]
