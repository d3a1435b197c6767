"""Closing wishes in all regulations at once, by the clearing that `trading` uses, but with no amounts."""

from collections.abc import Collection, Mapping
from itertools import cycle, islice

from ...clearing.neighbourhoods import neighbourhoods
from ...clearing.winner_determination import Clearing, Limit
from ...protocol import Moves
from ...session import Session
from ...slots import Assignment
from .cycles import Closing

# The wishes change with each round, so a short search each time is enough.
_EFFORT = 0.2


def joint_closings(
    session: Session, held: Assignment, worth: Mapping[Moves, int], prices: Mapping[Moves, int]
) -> list[Closing]:
    """Trades that grant the wishes of most `worth`. Together they pay no less than they are paid.

    On a large network, each round takes up another neighbourhood.
    """
    movable = session.movable(held)
    flights = next(islice(cycle(neighbourhoods(session.followers, movable)), session.round, None), [])
    slots = {held[flight].id for flight in flights}
    gains = {
        wish: cents
        for wish, cents in worth.items()
        if all(give in slots and session.is_open(get, session.pool_of[give]) for give, get in wish)
    }
    clearing = Clearing(session.followers, held, session.rotations)
    balance = Limit({wish: -prices[wish] / 100 for wish in gains}, 0)
    trades = clearing.trades(clearing.choose(gains, [balance], _EFFORT), gains)
    return [Closing(wishes, _left_empty(session, wishes)) for wishes in trades]


def _left_empty(session: Session, wishes: Collection[Moves]) -> dict[int, int]:
    """For each chain that ends in a vacant slot, the slot at its start, unless a follower takes that."""
    giver = {get: give for wish in wishes for give, get in wish}
    completion = session.completion((give, get) for get, give in giver.items())
    left = {}
    for vacant in filter(session.vacant.__contains__, giver):
        start = vacant
        while start in giver:
            start = giver[start]
        if completion and start not in completion.taken:
            left[vacant] = start
    return left
