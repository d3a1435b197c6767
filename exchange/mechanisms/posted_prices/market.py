"""A market in which airlines state no amount: the exchange posts prices, and they name a few moves."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from itertools import chain

from ... import protocol
from ...cycle_limits import longest_cycle, lowered_cycle_limit
from ...protocol import Moves
from ...session import Session
from ...settlement import equal_shares, posted_terms
from ...steps import Steps
from .cycles import Closing, CycleFinder, WishLeg
from .price_board import PriceBoard

_LONGEST_CYCLE = 60


class PostedPrices:
    """A wish stands in later rounds, while its price is no higher and the same flight is in its slot."""

    most_rounds = 24

    def __init__(self, session: Session) -> None:
        self._session = session
        self._board = PriceBoard(session)
        self._named_at: dict[Moves, int] = {}
        self._prices: dict[Moves, int] = {}
        self._rounds_waited: Counter[int] = Counter()

    def run(self) -> Steps[None]:
        session, board = self._session, self._board
        if not (board.boards and session.participants):
            return
        yield from self._declare_linked_flights()
        leaving: set[int] | None = None
        for _ in range(self.most_rounds):
            if not session.next_round():
                return
            replies = yield from session.ask(dict.fromkeys(session.participants, board.post(leaving)))
            first = [wish for reply in replies.values() for wish in reply.first]
            if not (first or board.has_unsold_slots):
                return
            self._rounds_waited = Counter(
                {give: self._rounds_waited[give] + 1 for wish in first for give, _ in wish}
            )
            standing = self._standing(replies.values(), set(first))
            leaving = board.adjust({wish: self._rounds_waited[wish[0][0]] for wish in first})
            yield from self._clear(standing, set(first))

    def _declare_linked_flights(self) -> Steps[None]:
        session = self._session
        linked: dict[str, list[protocol.LinkedFlight]] = {name: [] for name in session.participants}
        for lead, followers in session.linked_flights.items():
            if lead.airline in linked:
                others = tuple((item.movement, item.from_delay) for item in followers)
                linked[lead.airline].append(protocol.LinkedFlight(lead, others))
        yield from session.tell(
            {name: protocol.LinksDeclared(tuple(own)) for name, own in linked.items() if own}
        )

    def _standing(
        self, replies: Collection[protocol.Wishes], first: set[Moves]
    ) -> dict[Moves, list[WishLeg]]:
        """The wishes that hold at this round's prices, with their legs.

        Those of flights that have waited longest come first, then first choices, then the longest moves.
        """
        withdrawn = {slot for reply in replies for slot in reply.withdrawn}
        named_at = self._named_at = {
            wish: price
            for wish, price in self._named_at.items()
            if wish[0][0] not in withdrawn and wish[-1][0] not in withdrawn
        }
        named = [wish for reply in replies for wish in (*reply.first, *reply.others)]
        prices = self._prices = self._board.prices_of(list(named_at | dict.fromkeys(named, 0)))
        named_at |= {wish: max(prices[wish], named_at.get(wish, prices[wish])) for wish in named}
        standing = [wish for wish, most in named_at.items() if prices[wish] <= most]
        standing.sort(
            key=lambda wish: (-self._rounds_waited[wish[0][0]], wish not in first, -abs(prices[wish]))
        )
        return self._board.legs_of(standing)

    def _clear(self, standing: Mapping[Moves, list[WishLeg]], first: set[Moves]) -> Steps[None]:
        session = self._session
        board, is_network = self._board, bool(session.linked_flights)
        # In a network most attempts fail, and the joint clearing makes up for those not tried again.
        finder = CycleFinder(board.boards, standing, board.unasked_steps(), self._longest_cycle(), is_network)
        together = (yield from self._close_together(standing, first)) if is_network else []
        for closing in chain(together, map(finder.close, standing)):
            if not (closing and session.has_room(closing.moves)):
                continue
            seen = len(session.changed)
            for refused in (yield from self._settle(closing)):
                finder.drop(refused)
                self._named_at.pop(refused, None)
            finder.spend(session.changed[seen:])
            # A joint trade shifts many flights by a place or two, so the demand there stays as urgent.
            for slot in session.changed[seen:] if closing not in together else ():
                del self._rounds_waited[slot]

    def _close_together(self, standing: Iterable[Moves], first: set[Moves]) -> Steps[list[Closing]]:
        """A wish is worth at least the price at which it was named, and more if it has long been first."""
        from .joint_wishes import joint_closings  # it loads a solver

        worth = {}
        for wish in standing:
            urgency = 1 + self._rounds_waited[wish[0][0]] ** 2 * (wish in first)
            worth[wish] = self._named_at[wish] + urgency * (100 + abs(self._prices[wish]) // 100)
        held = yield from self._session.ask_assignment()
        closings = joint_closings(self._session, held, worth, self._prices)
        # One trade's surplus cannot pay for another, so each must be known to gain by itself.
        gaining = (own for own in closings if sum(self._named_at[wish] for wish in own.wishes) >= 0)
        return [own for own in gaining if longest_cycle(own.moves) <= self._longest_cycle()]

    def _longest_cycle(self) -> int:
        """No flight's gain covers another's loss here, so one that moves far back needs many to move up."""
        policy = self._session.policy
        return policy.longest_posted_cycle or lowered_cycle_limit(policy) or _LONGEST_CYCLE

    def _settle(self, closing: Closing) -> Steps[list[Moves]]:
        """Offer a trade at the posted prices, if the policy allows. Return the wishes that are refused."""
        session = self._session
        payments: Counter[str] = Counter()
        for wish in closing.wishes:
            payments[session.holder[wish[0][0]]] += self._prices[wish]
        movers = list(payments)
        # Who owned an idle slot gets the one left empty instead, and never pays. A free one is its taker's.
        takers = {get: session.holder[give] for give, get in closing.moves}
        for idle, left in closing.left.items():
            prices = self._board.prices[session.pool_of[left]]
            rise = prices[left] - prices[idle]
            payments[session.vacant.get(idle, takers[idle])] += (
                min(rise, 0) if idle in session.vacant else rise
            )
        # Where a following slot takes the one left empty, the owner is paid in full.
        for idle in takers:
            if idle in session.vacant and idle not in closing.left:
                payments[session.vacant[idle]] -= self._board.prices[session.pool_of[idle]][idle]
        # Following slots are priced to within a few minutes only. The movers share what that leaves over.
        payments.subtract(equal_shares(payments.total(), movers))
        if (terms := posted_terms(payments, movers, session.policy)) is None:
            return []
        refuser = yield from session.offer(closing.moves, terms, closing.left)
        return [wish for wish in closing.wishes if session.holder[wish[0][0]] == refuser] if refuser else []


class QuotedCycles(PostedPrices):
    """The same search for cycles through several regulations, but each is settled between firm bounds."""

    # Airlines state their bounds anyway, so there is little to keep from the exchange by stopping early.
    most_rounds = 48

    def _longest_cycle(self) -> int:
        return self._session.policy.longest_cycle

    def _settle(self, closing: Closing) -> Steps[list[Moves]]:
        return [] if (yield from self._session.trade(closing.moves)) else closing.wishes
