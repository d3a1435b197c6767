"""One session of the exchange: the steps that every mechanism is made of."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from typing import Any, get_args

from ..models import Policy
from ..models.base import cents, may_swap
from ..models.errors import unknown_name
from . import protocol
from .following import NO_FOLLOWING_SLOTS, FollowingSlots
from .moves import possible_moves, require_closed, require_participants, require_possible_assignment
from .protocol import Condition, Indication, Message, Move, Moves
from .record import ExchangeRecord, Settlement, Trade
from .register import SlotRegister
from .settlement import Terms, equal_shares, set_terms
from .slots import Assignment, Pool, Slot, group_by_airline
from .steps import Dispatch, MechanismError, Steps, WatchedStep, step


class Session(SlotRegister):
    """The exchange's view of the slots. It knows holders and quotes, and no airline's costs.

    A mechanism is given a session; it does not make one. The methods that return `Steps` send messages,
    and must be run with `yield from`. A move `(a, b)` means that the flight in slot id `a` takes slot id `b`.
    Who holds which slot is in the attributes of `SlotRegister`.

    Attributes:
        policy: The rules of the exchange.
        record: The trades, margins and credit balances, kept from one session to the next.
        airlines: The airlines with open flights.
        members: Those of them that the policy admits, and whose messages would come in time.
        participants: Those that submitted margins or scores in time.
        submissions: What each participant submitted.
        round: The number of rounds begun.
        last_bounds: Each party's firm bound in the last `trade`, or None where it found no plan.
    """

    def __init__(
        self,
        policy: Policy,
        record: ExchangeRecord,
        rationed: Assignment,
        spare: Iterable[Slot],
        submissions: Mapping[str, protocol.MarginsSubmitted],
        *,
        members: Collection[str] = (),
        following: FollowingSlots = NO_FOLLOWING_SLOTS,
        asks_for_margins: bool = True,
        asks_for_scores: bool = False,
    ) -> None:
        super().__init__(rationed, spare, following)
        self.asks_for_margins, self.asks_for_scores = asks_for_margins, asks_for_scores
        self.policy = policy
        self.record = record
        self.submissions = submissions
        self.airlines = sorted({movement.airline for movement in rationed})
        self._addressees = set(self.airlines)
        self.members = [name for name in self.airlines if name in members]
        self.participants = sorted(submissions)
        self.round = 0
        self.last_bounds: dict[str, int | None] = {}
        self.unfinished_steps: list[WatchedStep] = []
        self._board: dict[Pool, tuple[Slot, ...]] | None = None
        self._on_board: dict[Pool, set[int]] = {}

    @property
    def board(self) -> dict[Pool, tuple[Slot, ...]]:
        """Each pool's slots in time order, once `publish_board` has run."""
        return self.require_board()

    def require_board(self) -> dict[Pool, tuple[Slot, ...]]:
        if self._board is None:
            raise MechanismError("there is no board yet; first write `yield from session.publish_board()`")
        return self._board

    @property
    def open_pools(self) -> list[Pool]:
        """The pools in which the policy lets slots change hands."""
        return [pool for pool in self.board if may_swap(self.policy.swap, pool.direction)]

    @step
    def ask(self, messages: Mapping[str, Message]) -> Steps[dict[str, Any]]:
        """Send each airline its request, and return every reply."""
        return self._send(messages, awaits_replies=True)

    @step
    def tell(self, messages: Mapping[str, Message]) -> Steps[None]:
        """Send each airline a message that has no reply."""
        yield from self._send(messages, awaits_replies=False)

    def next_round(self) -> bool:
        """Start a round, unless the policy's limit is reached."""
        if self.round >= self.policy.max_rounds:
            self.record.out_of_rounds = True
            return False
        self.round += 1
        self.record.rounds += 1
        return True

    @step
    def assign(self, assignment: Assignment) -> Steps[None]:
        """Give flights these slots. An airline that cannot fly the result stays as it is."""
        require_possible_assignment(self, assignment)
        by_airline = group_by_airline(assignment.items())
        yield from self._gather(
            {name: protocol.SlotsAllocated(tuple(own)) for name, own in by_airline.items()}
        )
        if self._board is not None:  # airlines may have taken spare slots that are not on it
            self._board = None
            yield from self.publish_board()

    @step
    def gather_assignment(self, airlines: Iterable[str] | None = None) -> Steps[None]:
        """Ask which slots their flights hold: all airlines, or at least all whose flights have moved."""
        yield from self._gather(
            dict.fromkeys(self.airlines if airlines is None else airlines, protocol.AssignmentRequest())
        )

    @step
    def ask_assignment(self) -> Steps[Assignment]:
        """Which flight is where now, as airlines reorder theirs when they trade. It changes no owner."""
        request = protocol.AssignmentRequest(is_interim=True)
        reports = yield from self.ask(dict.fromkeys(self.airlines, request))
        return {flight: slot for report in reports.values() for flight, slot in report.assignment}

    @step
    def publish_board(self) -> Steps[None]:
        """Show the airlines which slots exist. Asking them about slots of others needs this first."""
        if self._board is not None:
            return
        self._board = {}
        in_pool, free = defaultdict(list), defaultdict(list)
        for slot in (*self.holder, *self._following_slots()):
            in_pool[self.pool_of[slot]].append(slot)
        pools = sorted(in_pool)
        for slot in self.vacant:
            in_pool[self.pool_of[slot]].append(slot)
        for slot in self.free:
            free[self.slots[slot].regulation].append(slot)
        for pool in pools:
            own = in_pool[pool] + free[pool.regulation]
            self._board[pool] = tuple(sorted(self.slots[slot] for slot in own))
            self._on_board[pool] = set(own)
        yield from self.tell(dict.fromkeys(self.airlines, protocol.BoardPublished(tuple(self.board.items()))))

    def is_on_board(self, slot: int, pool: Pool) -> bool:
        return slot in self._on_board.get(pool, ())

    def is_traded(self, slot: int, pool: Pool) -> bool:
        """Whether a participant's flight of this pool is in the slot."""
        self._require_slot(slot)
        if not (self.asks_for_margins or self.asks_for_scores):
            raise MechanismError(
                "no airline takes part, as the mechanism asks for neither margins nor scores"
            )
        return self.holder.get(slot) in self.submissions and self.pool_of[slot] == pool

    def is_open(self, slot: int, pool: Pool) -> bool:
        """Whether some trade could give the slot to a flight of this pool."""
        return (
            self.is_traded(slot, pool) or self.is_idle(slot, pool) or bool(self.followers.follower_in(slot))
        )

    def movable(self, held: Assignment) -> Assignment:
        """The participants' flights in the open pools."""
        pools = set(self.open_pools)
        return {f: slot for f, slot in held.items() if f.pool in pools and f.airline in self.submissions}

    @step
    def indications(self, wanted: Iterable[Moves]) -> Steps[dict[Moves, int]]:
        """Ask the holders what some moves are worth to them. Infeasible ones get no answer."""
        bundles = [possible_moves(self, moves) for moves in wanted]
        for moves in bundles:
            require_participants(self, moves)
            if len(moves) > 1 and len({self.holder[give] for give, _ in moves}) > 1:
                raise MechanismError(f"{moves}: the moves of one indication must be those of one airline")
        return (yield from self.unchecked_indications(bundles))

    @step
    def unchecked_indications(
        self, bundles: Iterable[Moves], replan: bool = False
    ) -> Steps[dict[Moves, int]]:
        """As `indications`, for the many moves of a market that are possible by their making."""
        requests = self.by_holder(bundles)
        replies = yield from self.ask(
            {n: protocol.IndicationRequest(moves, replan) for n, moves in requests.items()}
        )
        found: list[Indication] = [item for reply in replies.values() for item in reply.indications]
        return dict(found)

    def by_holder(self, bundles: Iterable[Moves]) -> dict[str, tuple[Moves, ...]]:
        grouped = defaultdict(list)
        for moves in dict.fromkeys(bundles):
            grouped[self.holder[moves[0][0]]].append(moves)
        return {name: tuple(own) for name, own in grouped.items()}

    @step
    def trade(self, moves: Iterable[Move]) -> Steps[bool]:
        """Ask for firm bounds, offer a price between them, and settle if every party accepts."""
        self.last_bounds = {}
        moves = possible_moves(self, moves)
        require_closed(self, moves)
        require_participants(self, moves)
        sides = self._sides(moves)
        if len(sides) == 1:
            return (yield from self.propose(next(iter(sides.values())), "move", "gain"))
        if not self.has_room(moves):
            return False
        quotes = yield from self.ask({name: protocol.QuoteRequest(own) for name, own in sides.items() if own})
        bounds = {name: quotes[name].cents if own else 0 for name, own in sides.items()}
        self.last_bounds = dict(bounds)
        if None in bounds.values():
            return False
        terms = set_terms(bounds, self.policy)
        if terms is None:
            return False
        offers = {name: protocol.Offer(terms.payments[name], terms.fees[name]) for name in quotes}
        if not (yield from self._all_accept(offers)):
            return False
        yield from self.tell({n: protocol.Settled(sides[n], terms.payments[n], terms.fees[n]) for n in sides})
        self._commit(sides, self._paid_kind(sides), bounds, terms)
        return True

    @step
    def offer(self, moves: Moves, terms: Terms, left: Mapping[int, int]) -> Steps[str | None]:
        """Put moves to each airline in turn, on set terms. Return the first to refuse, or else make them.

        For each idle slot taken, `left` gives the slot that its owner gets instead.
        """
        require_closed(self, moves)
        sides = self._sides(moves)
        movers = [name for name, own in sides.items() if own]
        if not self.has_room(moves):
            return movers[0]
        for name, least in equal_shares(cents(self.policy.min_gain) + 1, movers).items():
            proposal = protocol.PricedProposal(sides[name], terms.payments[name], terms.fees[name], least)
            if not (yield from self._all_accept({name: proposal})):
                return name
        yield from self.tell({n: protocol.Settled(sides[n], terms.payments[n], terms.fees[n]) for n in sides})
        self._commit(sides, self._paid_kind(sides), {}, terms, left)
        return None

    @step
    def propose(self, moves: Iterable[Move], kind: str, condition: Condition = "no loss") -> Steps[bool]:
        """Offer moves with no money, and make them if every airline that moves accepts."""
        if condition not in get_args(Condition):
            raise MechanismError(unknown_name("condition", condition, get_args(Condition)))
        moves = possible_moves(self, moves)
        require_closed(self, moves)
        require_participants(
            self, (move for move in moves if self.slots[move[1]].time > self.slots[move[0]].time)
        )
        sides = {name: own for name, own in self._sides(moves).items() if own}
        proposals = {name: protocol.Proposal(own, condition) for name, own in sides.items()}
        return (yield from self.enact(proposals, kind)) is None

    @step
    def enact(
        self, proposals: Mapping[str, protocol.Proposal], kind: str, left: Mapping[int, int] | None = None
    ) -> Steps[str | None]:
        """Put each proposal to its airline in turn. Return the first to refuse, or else make the moves.

        If another regulation has no room, the first airline counts as refusing. `left` is as for `offer`.
        """
        if not self.has_room(move for proposal in proposals.values() for move in proposal.moves):
            return next(iter(proposals))
        for name, proposal in proposals.items():
            if not (yield from self._all_accept({name: proposal})):
                return name
        yield from self.tell({name: protocol.Settled(proposal.moves) for name, proposal in proposals.items()})
        sides: dict[str, Moves] = {self.vacant[idle]: () for idle in left or () if idle in self.vacant}
        self._commit(
            sides | {name: proposal.moves for name, proposal in proposals.items()}, kind, {}, None, left
        )
        return None

    # The released names of `assignment`, `gather_assignment` and `assign`.
    seats = SlotRegister.assignment
    gather_seats = gather_assignment

    @step
    def allocate(self, seats: Assignment) -> Steps[None]:
        return self.assign(seats)

    def _send(self, messages: Mapping[str, Message], awaits_replies: bool) -> Steps[dict[str, Any]]:
        for name, message in messages.items():
            if name not in self._addressees:
                raise MechanismError(unknown_name("airline", name, self.airlines))
            if not isinstance(message, Message) or isinstance(message, protocol.Request) != awaits_replies:
                raise MechanismError(
                    f"{message!r}: ask() sends the protocol's requests, tell() its other messages"
                )
        replies = (yield Dispatch(messages, awaits_replies)) if messages else {}
        if replies is None:
            raise MechanismError("a step must be run with `yield from`, not looped over")
        return replies

    def _all_accept(self, messages: Mapping[str, Message]) -> Steps[bool]:
        answers = yield from self.ask(messages)
        return all(answer.accepted for answer in answers.values())

    def _paid_kind(self, sides: Mapping[str, Moves]) -> str:
        if len(sides) == 1:
            return "move"
        outright = any(get not in self.holder for own in sides.values() for _, get in own)
        return "sale" if outright else "swap" if len(sides) == 2 else "cycle"

    def _commit(
        self,
        sides: Mapping[str, Moves],
        kind: str,
        bounds: Mapping[str, int],
        terms: Terms | None,
        left: Mapping[int, int] | None = None,
    ) -> None:
        completion = self.completion(move for own in sides.values() for move in own)
        assert completion is not None
        parties = self._transfer(sides, completion, bounds, left or {})
        if sides:
            self.record.settlements.append(Settlement(self.round, kind != "move", completion.following))
        if kind != "move":
            self.record.trades.append(Trade(self.round, kind, parties, terms))

    def _gather(self, messages: Mapping[str, Message]) -> Steps[None]:
        self._take_reports((yield from self.ask(messages)), self.submissions)
