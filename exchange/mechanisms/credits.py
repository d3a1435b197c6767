"""Flexible credits: a minute of extra delay accepted earns a credit, and a minute saved costs one."""

from collections import Counter
from collections.abc import Sequence

from .. import protocol
from ..protocol import Bid
from ..session import Session
from ..slots import Pool
from ..steps import Steps
from .queueing import KnownWindows, QueueShifts

# Spending pushes others back, who may then spend in turn. A limit on bids ends that.
_BIDS_PER_FLIGHT = 2


def spend_credits(session: Session) -> Steps[None]:
    """Take the regulations in the order that they start, so that balances carry from one to the next."""
    windows = KnownWindows(session)
    for pool in sorted(session.open_pools, key=lambda pool: session.board[pool][0].time):
        flights = Counter(name for slot, name in session.holder.items() if session.is_traded(slot, pool))
        bids_left = {name: _BIDS_PER_FLIGHT * flights[name] for name in sorted(flights)}
        submitted = True
        while submitted and session.next_round():
            submitted = False
            for name in [name for name, left in bids_left.items() if left > 0]:
                request = protocol.CreditBidRequest(pool, session.record.credits.get(name, 0))
                for bids in (yield from session.ask({name: request}))[name].bids:
                    submitted = True
                    bids_left[name] -= 1
                    if all(session.holder.get(bid.slot) == name for bid in bids):
                        yield from windows.refresh()
                        yield from _grant(session, pool, windows, name, bids)


def _grant(
    session: Session, pool: Pool, windows: KnownWindows, name: str, bids: Sequence[Bid]
) -> Steps[None]:
    """Others move up behind a delayed flight, and back behind one brought forward, as far as credit lasts."""
    shifts = QueueShifts(session, pool, windows, (airline for airline in session.airlines if airline != name))
    balance = session.record.credits.get(name, 0)
    earned, moves = 0, []
    for bid in sorted(bids, key=lambda bid: session.slots[bid.slot].time - bid.time):
        old = session.slots[bid.slot]
        if bid.time > old.time:
            new = shifts.pull_up(old, bid.time)
        else:
            new = shifts.push_back(old, max(bid.time, old.time - balance - earned))
        earned += new.time - old.time
        if new != old:
            moves.append((old.id, new.id))
    if not moves:
        return
    proposals = {name: protocol.Proposal(tuple(moves), "gain", earned)}
    for other, own in shifts.moves().items():
        proposals[other] = protocol.Proposal(own, "feasible" if other in session.submissions else "no loss")
    if (yield from session.enact(proposals, "credits")) is None:
        session.record.credits[name] = balance + earned
