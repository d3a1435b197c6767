"""An airline's answers to the exchange, from its position. Each names slots and prices, never costs."""

from collections.abc import Container, Iterable, Sequence

from ....exchange import protocol
from ....exchange.protocol import Indication, Message, Moves
from ....exchange.slots import Pool
from ....models import Policy
from ....models.base import cents
from ...world import handler_name
from ..assigned_strategies import AssignedStrategy
from ..position import INFEASIBLE, Position, is_feasible
from . import bids
from .board import Board, PoolView
from .indications import IndicationChooser
from .price_taker import PriceTaker
from .slot_swaps import best_swaps
from .surcharges import Surcharges


class Trader:
    def __init__(self, position: Position, strategy: AssignedStrategy, policy: Policy) -> None:
        self.position = position
        self._strategy, self._policy = strategy, policy
        self._price_taker: PriceTaker | None = None
        self._least = cents(policy.min_gain)
        self._credit_value = cents(policy.credit_value)
        cap = policy.max_added_delay
        self._latest = (
            {} if cap is None else {flight: slot.time + cap for flight, slot in position.assignment.items()}
        )
        self._linked: Sequence[protocol.LinkedFlight] = ()
        self._board: Board
        self._indications: IndicationChooser
        self._pending: Position | None = None
        self._last_shown = position
        self._has_moved = False
        self._tried: set[object] = set()

    def answer(self, message: Message) -> Message | None:
        return getattr(self, handler_name(message))(message)

    def polish(self) -> None:
        """Trades are priced by quick, local searches. After a run of them, search more broadly."""
        if self._has_moved:
            self.position, self._has_moved = self.position.polished(), False

    def on_board_published(self, message: protocol.BoardPublished) -> None:
        self._board = Board(message.pools, self.position)
        self._indications = IndicationChooser(self._board, self._least)
        self._price_taker = None

    def on_round_opened(self, message: protocol.RoundOpened) -> Message:
        if message.afresh and message.turnaround_slots is not None:
            self.polish()
        position, before = self.position, self._last_shown
        self._last_shown = position
        return protocol.Indications(
            self._stated(self._indications.choose(position, message)),
            tuple(
                (position.slots[first].id, position.slots[second].id)
                for first, second in position.turnaround_rows
            ),
            tuple(sorted(slot for slot, _ in position.row_of.items() - before.row_of.items())),
        )

    def on_indication_request(self, message: protocol.IndicationRequest) -> Message:
        value = self._board.replanned_values if message.replan else self._board.values
        values = value(self.position, message.moves)
        return protocol.Indications(self._stated(zip(message.moves, values, strict=True)))

    def on_quote_request(self, message: protocol.QuoteRequest) -> Message:
        gain = self._plan_for(message.moves, confirm=True)
        return protocol.Quote(None if gain is None else self._strategy.quote(gain))

    def on_offer(self, message: protocol.Offer) -> Message:
        assert self._pending is not None
        gain = self.position.cost - self._pending.cost
        return protocol.Answer(self._strategy.accepts(gain, message.payment + message.fee))

    def on_links_declared(self, message: protocol.LinksDeclared) -> None:
        self._linked = message.flights

    def on_prices_posted(self, message: protocol.PricesPosted) -> Message:
        if self._price_taker is None:
            surcharges = Surcharges(self._board, self.position, self._linked)
            self._price_taker = PriceTaker(self._board, self._strategy, self._policy, surcharges)
        return self._price_taker.wishes(self.position, message)

    def on_priced_proposal(self, message: protocol.PricedProposal) -> Message:
        gain, due = self._plan_for(message.moves, confirm=True), message.payment + message.fee
        if gain is not None and self._strategy.quote(gain) >= due + message.least_gain:
            return protocol.Answer(self._strategy.accepts(gain, due))
        if self._price_taker:
            self._price_taker.note_overestimate(message.moves)
        return protocol.Answer(False)

    def on_proposal(self, message: protocol.Proposal) -> Message:
        gain = self._plan_for(message.moves, confirm=False)
        least = {"gain": self._least + 1, "no loss": 0, "feasible": INFEASIBLE}[message.condition]
        return protocol.Answer(gain is not None and gain + self._credit_value * message.credits >= least)

    def on_settled(self, message: protocol.Settled) -> None:
        if message.moves:
            assert self._pending is not None
            self.position, self._has_moved = self._pending, True
        self._pending = None

    def on_swap_request(self, message: protocol.SwapRequest) -> Message:
        if not self._strategy.takes_part():
            return protocol.Swaps(())
        swaps = best_swaps(self._board, self.position, message, self._latest, self._least, self._tried)
        self._tried.update(swaps)
        return protocol.Swaps(tuple(swaps))

    def on_readiness_request(self, message: protocol.ReadinessRequest) -> Message:
        views = self._views(message.pools)
        return protocol.Readiness(
            tuple(item for view in views for item in bids.readiness(view, self.position))
        )

    def on_window_request(self, message: protocol.WindowRequest) -> Message:
        views = self._board.views.values()
        return protocol.Windows(tuple(item for view in views for item in bids.windows(view, self.position)))

    def on_protection_request(self, message: protocol.ProtectionRequest) -> Message:
        views = self._views(message.pools)
        found = [item for view in views for item in bids.protections(view, self.position, self._least)]
        untried = tuple(item for item in found if item not in self._tried)
        self._tried.update(untried)
        return protocol.Protections(untried)

    def on_credit_bid_request(self, message: protocol.CreditBidRequest) -> Message:
        view = self._board.views[message.pool]
        found = bids.credit_bids(view, self.position, message.balance, self._credit_value, self._least)
        chosen: list[tuple[protocol.Bid, ...]] = []
        used: set[int] = set()
        for _, bid in sorted(found, key=lambda item: -item[0]):
            slots = {move.slot for move in bid}
            # A large airline makes several bids in its turn.
            if bid not in self._tried and not used & slots and len(chosen) <= len(view.rows) // 8:
                chosen.append(bid)
                used |= slots
        self._tried.update(chosen)
        return protocol.CreditBids(tuple(chosen))

    def on_wish_request(self, message: protocol.WishRequest) -> Message:
        views = self._views(message.pools)
        wishes = (move for view in views for move in bids.barter_wishes(view, self.position, self._least))
        return self._ranking([(move,) for move in dict.fromkeys(wishes)])

    def on_rank_request(self, message: protocol.RankRequest) -> Message:
        return self._ranking(message.offers)

    def _views(self, pools: Container[Pool]) -> list[PoolView]:
        return [view for pool, view in self._board.views.items() if pool in pools]

    def _ranking(self, offers: Sequence[Moves]) -> Message:
        valued = zip(self._board.reassigned_values(self.position, offers), offers, strict=True)
        ranked = sorted((item for item in valued if is_feasible(item[0])), key=lambda item: -item[0])
        return protocol.Ranking(tuple(offer for _, offer in ranked), sum(gain >= 0 for gain, _ in ranked))

    def _stated(self, gains: Iterable[tuple[Moves, int]]) -> tuple[Indication, ...]:
        quote = self._strategy.quote
        return tuple([Indication(moves, quote(gain)) for moves, gain in gains if is_feasible(gain)])

    def _plan_for(self, moves: Moves, confirm: bool) -> int | None:
        """Plan for the moves, and return what they would save.

        To `confirm` is to search back from the new plan with the old slots: whatever that saves is a better
        current plan, and no gain from trade.
        """
        slots = [(self._board.slots[give], self._board.slots[get]) for give, get in moves]
        self._pending = pending = self.position.after(slots)
        if pending is None:
            return None
        if confirm and not self.position.proven:
            back = pending.after([(get, give) for give, get in slots])
            if back is not None and back.cost < self.position.cost:
                self.position = back
        return self.position.cost - pending.cost
