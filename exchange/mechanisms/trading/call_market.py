"""Trading across regulations: all pools' indications are cleared at once, then confirmed trade by trade."""

import math
from collections.abc import Collection, Mapping

from ....models.base import cents
from ...clearing.candidate_bids import candidate_bids
from ...clearing.neighbourhoods import neighbourhoods, part_of
from ...clearing.winner_determination import Clearing, Limit
from ...cycle_limits import longest_cycle, lowered_cycle_limit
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
    if market.was_constrained:
        yield from QuotedCycles(session).run()


class CallMarket:
    """Indications value one aircraft at a time. Where an airline's firm bound for several moves falls short
    of their sum, and the trade fails, it is given half as many in the next call.

    Attributes:
        was_constrained: Whether the policy's limits on cycles and prices may have stopped a trade.
    """

    def __init__(self, session: Session) -> None:
        self._session = session
        self._longest = lowered_cycle_limit(session.policy) or math.inf
        self._call_count = self._gained = 0
        self._most_bids: dict[str, int] = {}
        self._refused: set[Moves] = set()
        self._has_new_limit = False
        self.was_constrained = False

    def run(self) -> Steps[None]:
        session = self._session
        poor, is_poor = 0, False
        for _ in range(_MOST_SWEEPS):
            before, self._has_new_limit = self._gained, False
            held = yield from session.ask_assignment()
            for number, flights in enumerate(list(neighbourhoods(session.followers, session.movable(held)))):
                if not flights or self._call_count == _MOST_CALLS or not session.next_round():
                    return
                self._call_count += 1
                part = part_of(flights, self._call_count) if is_poor else flights
                yield from self._call(part, (yield from session.ask_assignment()) if number else held)
            # A sweep in which a large trade failed is not poor: the next may make it in parts.
            is_poor = self._gained - before <= _LEAST_PROGRESS * self._gained and not self._has_new_limit
            poor += is_poor
            if poor == _POOR_SWEEPS:
                return

    def _call(self, flights: Collection[Movement], held: Assignment) -> Steps[None]:
        session = self._session
        bids = candidate_bids(flights, held, session.rotations, self._open_to, self._call_count)
        untried = (bid for bid in bids if bid not in self._refused)
        gains = yield from session.unchecked_indications(untried, replan=True)
        clearing = Clearing(session.followers, held, session.rotations)
        own = session.by_holder(gains)
        limits = [Limit(dict.fromkeys(own.get(name, ()), 1), most) for name, most in self._most_bids.items()]
        for trade in clearing.trades(clearing.choose(gains, limits), gains):
            moves = [move for bid in trade for move in bid]
            if longest_cycle(moves) > self._longest:
                self.was_constrained = True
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
        self.was_constrained |= policy.price_cap is not None
        self._has_new_limit |= gain > _LEAST_PROGRESS * self._gained

        def shortfall(name: str) -> tuple[bool, int, int]:
            bound = session.last_bounds.get(name, stated[name])
            return bound is None, stated[name] - (bound or 0), len(sides[name])

        culprit = max(sides, key=shortfall)
        if len(sides[culprit]) > 1:
            self._most_bids[culprit] = len(sides[culprit]) // 2
        else:
            self._refused.update(sides[culprit])

    def _open_to(self, pool: Pool) -> list[Slot]:
        return [slot for slot in self._session.board[pool] if self._session.is_open(slot.id, pool)]
