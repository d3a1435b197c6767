"""The market within each pool: rounds of indications, then firm quotes for the best trades that they show."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain

import numpy as np

from ....models.base import cents
from ... import protocol
from ...arrays import Ints
from ...protocol import Move, Moves
from ...session import Session
from ...settlement import set_terms
from ...slots import Pool
from ...steps import Steps
from .order_book import NO_ANSWER, OrderBook

Candidate = tuple[Moves, ...]
"""A possible trade, as the moves that each aircraft would make."""

# How many moves an airline shows for each slot in a round: while swaps abound, after that, and at most.
_DEPTH = 3
_SECOND_DEPTH = 8
_GREATEST_DEPTH = 16
_SELLERS_PER_BID = 16
# Cycles take more quotes than swaps, so they wait until a round trades under one slot in this many.
_SCARCE_SWAPS = 20
# Sweeps end once one gains no more than this share of what all have gained.
_LEAST_PROGRESS = 0.002


class Market:
    """Matches what airlines show with what their counterparts ask, and has the session settle the best."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._books = {pool: OrderBook(session.board[pool]) for pool in session.open_pools}
        self._least = cents(session.policy.min_gain)
        self._turnaround_slots: dict[str, tuple[tuple[int, int], ...]] = {}
        self._failed: set[tuple[frozenset[Moves], int]] = set()
        self._announced = self._gained = 0
        # The slots as the round opened.
        self._traded: set[int] = set()
        self._idle: tuple[int, ...] = ()
        self._closed: dict[Pool, tuple[int, ...]] = {}
        self._fallbacks: dict[int, Moves] = {}
        self._reassigned: set[int] = set()

    def sell(self) -> Steps[None]:
        """Outright sales: the seller falls back on an idle slot, and the buyer's old slot is offered next."""
        session = self._session
        while self._books and session.next_round():
            bids = yield from self._open_round(session.participants, depth=1, afresh=True, guided=False)
            asks = yield from session.unchecked_indications(self._fallbacks.values())
            if not (yield from self._settle(self._sales(bids, asks), bids | asks)):
                return

    def trade(self) -> Steps[None]:
        """Sales, swaps and cycles, until a whole sweep gains next to nothing."""
        yield from self._sweep(swaps_only=True)
        while True:
            before = self._gained
            yield from self._sweep(swaps_only=False)
            if self._gained - before <= _LEAST_PROGRESS * self._gained:
                return

    def _sweep(self, swaps_only: bool) -> Steps[None]:
        """Rounds until no airline has a new indication to show."""
        session = self._session
        depth, afresh = _DEPTH if swaps_only else _SECOND_DEPTH, True
        asked = session.participants
        while self._books and asked and session.next_round():
            gains = yield from self._open_round(asked, depth, afresh, guided=True)
            showing = sorted({session.holder[moves[0][0]] for moves in gains})
            granting = chain.from_iterable(map(self._trades_granting, gains))
            candidates = list(filter(self._changes_hands, granting))
            walks = {} if swaps_only else self._walks(gains)
            closing = [(move,) for book, own in walks.items() for move in book.last_moves(own)]
            askable = (moves for moves in closing if moves[0][0] in self._traded)
            yield from self._ask_for_missing(chain(*candidates, askable), gains)
            traded = yield from self._settle(chain(candidates, self._cycles(walks)), gains)
            afresh, swaps_only = False, _SCARCE_SWAPS * traded > len(session.holder)
            asked = session.participants if traded or self._reassigned else showing
            depth = _DEPTH if swaps_only else min(2 * depth, _GREATEST_DEPTH)
            if traded:
                for book in self._books.values():
                    book.adjust_guide()

    def _open_round(
        self, asked: list[str], depth: int, afresh: bool, guided: bool
    ) -> Steps[dict[Moves, int]]:
        session = self._session
        changed = set(session.changed[self._announced :])
        if changed or afresh:
            self._classify_slots()
        message = protocol.RoundOpened(
            round=session.round,
            guides=tuple((pool, tuple((book.rates * guided).tolist())) for pool, book in self._books.items()),
            idle=self._idle,
            closed=tuple(self._closed.items()),
            changed=tuple(sorted(changed | self._reassigned)),
            turnaround_slots=tuple(sorted(chain(*self._turnaround_slots.values()))) if guided else None,
            depth=depth,
            afresh=afresh,
        )
        self._announced = len(session.changed)
        replies = yield from session.ask(dict.fromkeys(asked, message))
        self._turnaround_slots |= {name: reply.turnaround_slots for name, reply in replies.items()}
        self._reassigned = {slot for reply in replies.values() for slot in reply.reassigned} - changed
        for book in self._books.values():
            book.forget(changed | self._reassigned)
        return self._enter(dict(chain.from_iterable(reply.indications for reply in replies.values())))

    def _classify_slots(self) -> None:
        """Sort the slots into traded, idle and closed ones. A seller falls back on the next idle slot."""
        session = self._session
        self._traded, self._fallbacks, idle = set(), {}, set()
        for pool in self._books:
            closed, waiting = [], []
            for _, slot, _ in session.board[pool]:
                if session.is_traded(slot, pool):
                    self._traded.add(slot)
                    waiting.append(slot)
                elif session.is_idle(slot, pool):
                    idle.add(slot)
                    while waiting:
                        seller = waiting.pop()
                        self._fallbacks[seller] = ((seller, slot),)
                else:
                    closed.append(slot)
            self._closed[pool] = tuple(closed)
        self._idle = tuple(sorted(idle))

    def _enter(self, gains: dict[Moves, int]) -> dict[Moves, int]:
        holder, pool_of, books = self._session.holder, self._session.pool_of, self._books
        for moves, gain in gains.items():
            if len(moves) == 1 and moves[0][1] in holder:
                books[pool_of[moves[0][0]]].enter(moves[0], gain)
        return gains

    def _ask_for_missing(self, wanted: Iterable[Moves], gains: dict[Moves, int]) -> Steps[None]:
        """Ask for those that are not among this round's `gains`, and add them.

        The books note what gets no answer, so that no more cycles are led through it.
        """
        missing = {moves: NO_ANSWER for moves in wanted if moves not in gains}
        answers = yield from self._session.unchecked_indications(missing)
        gains |= self._enter(missing | answers)

    def _sales(self, bids: dict[Moves, int], asks: dict[Moves, int]) -> Iterator[Candidate]:
        """For each bid, the cheapest sellers that ask less than its bidder's best price."""
        session, slots = self._session, self._session.slots
        buyers, sellers = defaultdict(list), defaultdict(list)
        for bid, gain in bids.items():
            ((old, wanted),) = bid
            if wanted in session.holder:
                earliest = slots[wanted].time - protocol.GUIDE_BAND
                buyers[session.pool_of[old]].append((old, gain, earliest, slots[old].time))
            else:
                yield (bid,)
        for ((sold, _),), gain in sorted(asks.items(), key=lambda item: -item[1]):
            sellers[session.pool_of[sold]].append((sold, gain, slots[sold].time))
        for pool in filter(sellers.__contains__, buyers):
            olds, gains, starts, ends = np.array(buyers[pool]).T[:, :, None]
            for_sale, asked, times = np.array(sellers[pool]).T
            rows, columns = np.nonzero((gains > -asked) & (starts <= times) & (times < ends))
            near = np.arange(len(rows)) - rows.searchsorted(rows) < _SELLERS_PER_BID
            for old, sold in zip(olds[rows[near], 0].tolist(), for_sale[columns[near]].tolist(), strict=True):
                yield ((old, sold),), self._fallbacks[sold]

    def _trades_granting(self, moves: Moves) -> list[Candidate]:
        """The trades that would grant these moves: a swap with each holder, or a sale."""
        holder, slots = self._session.holder, self._session.slots
        if len(moves) == 1:
            ((give, get),) = moves
            if get not in holder:
                return [(moves,)]
            swap = moves, ((get, give),)
            may_sell = get in self._fallbacks and slots[get] < slots[give]
            return [swap, (moves, self._fallbacks[get])] if may_sell else [swap]
        back = tuple((get, give) for give, get in moves if get in holder)
        if len(back) == 2 and holder[back[0][0]] == holder[back[1][0]]:
            return [(moves, back)]
        return [(moves, *((move,) for move in back))]

    def _walks(self, shown: Iterable[Moves]) -> dict[OrderBook, list[Ints]]:
        session, longest = self._session, self._session.policy.longest_cycle
        starts = defaultdict(list)
        for moves in shown if longest > 2 else ():
            if len(moves) == 1 and moves[0][1] in session.holder:
                starts[self._books[session.pool_of[moves[0][0]]]].append(moves[0])
        return {book: book.walks(own, longest) for book, own in starts.items()}

    def _cycles(self, walks: Mapping[OrderBook, list[Ints]]) -> Iterator[Candidate]:
        for book, own in walks.items():
            for slots in dict.fromkeys(map(tuple, book.cycles(own, self._least))):
                if self._traded.issuperset(slots):
                    yield tuple((move,) for move in zip(slots, [*slots[1:], slots[0]], strict=True))

    def _settle(self, candidates: Iterable[Candidate], gains: dict[Moves, int]) -> Steps[int]:
        """Price the missing sides, then confirm trades from the best down. A slot trades once a round."""
        session = self._session
        promising = {
            candidate: None
            for candidate in candidates
            if sum([gains.get(moves, -NO_ANSWER) for moves in candidate]) > self._least
            and self._changes_hands(candidate)
        }
        yield from self._ask_for_missing(chain(*promising), gains)
        ranked = sorted((-sum(map(gains.__getitem__, candidate)), candidate) for candidate in promising)
        spent: set[int] = set()
        shortfalls, traded = _Shortfalls(), 0
        for loss, candidate in ranked:
            if -loss <= self._least:
                break
            moves = list(chain(*candidate))
            if not spent.isdisjoint(chain(*moves)) or (frozenset(candidate), -loss) in self._failed:
                continue
            stated = self._stated(candidate, gains)
            if -loss - shortfalls.of(moves) <= self._least or not self._policy_allows(stated):
                continue
            if (yield from session.trade(moves)):
                spent.update(*moves)
                traded += 1
                self._gained -= loss
                continue
            self._failed.add((frozenset(candidate), -loss))
            for name, bound in session.last_bounds.items():
                gives = [give for give, _ in moves if session.holder[give] == name]
                shortfalls.note(gives, stated.get(name, 0) - (NO_ANSWER if bound is None else bound))
        return traded

    def _changes_hands(self, candidate: Candidate) -> bool:
        """An airline reorders its own flights without the market."""
        holder = self._session.holder
        owner = holder[candidate[0][0][0]]
        for moves in candidate:
            for _, get in moves:
                if holder.get(get) != owner:
                    return True
        return False

    def _stated(self, candidate: Candidate, gains: Mapping[Moves, int]) -> dict[str, int]:
        bounds: dict[str, int] = {}
        for moves in candidate:
            name = self._session.holder[moves[0][0]]
            bounds[name] = bounds.get(name, 0) + gains[moves]
        return bounds

    def _policy_allows(self, stated: Mapping[str, int]) -> bool:
        """Whether the indications leave room for the fee and the price cap, before firm quotes are sought."""
        return len(stated) == 1 or set_terms(stated, self._session.policy) is not None


class _Shortfalls:
    """By how much firm bounds fell short of the indications in this round. Many trades rest on the same."""

    def __init__(self) -> None:
        self._noted: list[tuple[frozenset[int], int]] = []

    def note(self, gives: list[int], cents: int) -> None:
        if cents > 0:
            self._noted.append((frozenset(gives), cents))

    def of(self, moves: list[Move]) -> int:
        """The greatest that was met with the same flight alone, or with two of the same flights."""
        gives = {give for give, _ in moves}
        return max((cents for own, cents in self._noted if len(own & gives) >= min(len(own), 2)), default=0)
