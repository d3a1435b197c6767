"""Trading across regulations: all pools' indications are cleared at once, then confirmed trade by trade."""

import math
from collections.abc import Collection, Mapping

from ....models import Policy
from ....models.base import cents
from ...clearing.candidate_bids import candidate_bids
from ...clearing.neighbourhoods import neighbourhoods, part_of
from ...clearing.winner_determination import Clearing, Limit
from ...moves import longest_cycle
from ...protocol import Moves
from ...session import Session
from ...slots import Assignment, Movement, Pool, Slot
from ...steps import Steps
from ..posted_prices.market import QuotedCycles

_MOST_SWEEPS = 20
_POOR_SWEEPS = 5
_MOST_CALLS = 60
# A sweep is poor if it gains less than this share of what all have gained.
_LEAST_PROGRESS = 0.005


def clear_across_regulations(session: Session) -> Steps[None]:
    """The clearing knows no limit on a trade's length or price. Where one binds, short cycles are sought."""
    market = CallMarket(session)
    yield from market.run()
    if market.was_held_back:
        yield from QuotedCycles(session).run()


class CallMarket:
    """Indications value one aircraft at a time. Where an airline's firm bound for several moves falls short
    of their sum, and the trade fails, it is given half as many in the next call.

    Attributes:
        was_held_back: Whether the policy's limits on cycles and prices may have stopped a trade.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        longest = session.policy.longest_cycle
        self._longest = longest if longest < Policy().longest_cycle else math.inf
        self._calls = self._gained = 0
        self._most_bids: dict[str, int] = {}
        self._refused: set[Moves] = set()
        self._has_learnt = False
        self.was_held_back = False

    def run(self) -> Steps[None]:
        session = self._session
        poor, is_poor = 0, False
        for _ in range(_MOST_SWEEPS):
            before, self._has_learnt = self._gained, False
            held = yield from session.ask_assignment()
            for number, flights in enumerate(list(neighbourhoods(session.followers, session.movable(held)))):
                if not flights or self._calls == _MOST_CALLS or not session.next_round():
                    return
                self._calls += 1
                part = part_of(flights, self._calls) if is_poor else flights
                yield from self._call(part, (yield from session.ask_assignment()) if number else held)
            is_poor = self._gained - before <= _LEAST_PROGRESS * self._gained and not self._has_learnt
            poor += is_poor
            if poor == _POOR_SWEEPS:
                return

    def _call(self, flights: Collection[Movement], held: Assignment) -> Steps[None]:
        session = self._session
        bids = candidate_bids(flights, held, session.rotations, self._open_to, self._calls)
        untried = (bid for bid in bids if bid not in self._refused)
        gains = yield from session.unchecked_indications(untried, replan=True)
        clearing = Clearing(session.followers, held, session.rotations)
        own = session.by_holder(gains)
        limits = [Limit(dict.fromkeys(own.get(name, ()), 1), most) for name, most in self._most_bids.items()]
        for trade in clearing.trades(clearing.choose(gains, limits), gains):
            moves = [move for bid in trade for move in bid]
            if longest_cycle(moves) > self._longest:
                self.was_held_back = True
            else:
                yield from self._confirm(trade, gains)

    def _confirm(self, trade: list[Moves], gains: Mapping[Moves, int]) -> Steps[None]:
        session, policy = self._session, self._session.policy
        sides = session.by_holder(trade)
        stated = {name: sum(gains[bid] for bid in own) for name, own in sides.items()}
        gain = sum(stated.values())
        if gain <= cents(policy.min_gain) + cents(policy.fee) * (len(sides) > 1):
            return
        if (yield from session.trade(move for bid in trade for move in bid)):
            self._gained += gain
            self._most_bids |= {name: 2 * self._most_bids[name] for name in sides if name in self._most_bids}
            return
        self.was_held_back |= policy.price_cap is not None
        self._has_learnt |= gain > _LEAST_PROGRESS * self._gained

        def blame(name: str) -> tuple[bool, int, int]:
            bound = session.last_bounds.get(name, stated[name])
            return bound is None, stated[name] - (bound or 0), len(sides[name])

        culprit = max(sides, key=blame)
        if len(sides[culprit]) > 1:
            self._most_bids[culprit] = len(sides[culprit]) // 2
        else:
            self._refused.update(sides[culprit])

    def _open_to(self, pool: Pool) -> list[Slot]:
        return [slot for slot in self._session.board[pool] if self._session.is_open(slot.id, pool)]
