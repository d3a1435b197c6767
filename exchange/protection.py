"""Selective flight protection: an airline gives up an early slot to bring a later flight forward."""

from . import protocol
from .protocol import Bid
from .queueing import Shuffle, Windows
from .session import Session, Steps


def protect_flights(session: Session) -> Steps[None]:
    """Airlines take turns to submit protections, until none has another."""
    windows = Windows(session)
    request = protocol.ProtectionRequest(tuple(session.open_pools))
    submitted = True
    while submitted and session.next_round():
        submitted = False
        for name in session.participants:
            replies = yield from session.ask({name: request})
            for suspended, bid in replies[name].protections:
                submitted = True
                if session.holder.get(suspended) == session.holder.get(bid.slot) == name:
                    yield from windows.refresh()
                    yield from _protect(session, windows, suspended, bid)


def _protect(session: Session, windows: Windows, suspended: int, bid: Bid) -> Steps[None]:
    """Other airlines move up into the suspended slot. The protected flight takes the gap that they leave."""
    name = session.holder[suspended]
    others = (airline for airline in session.airlines if airline != name)
    shuffle = Shuffle(session, session.pool_of[suspended], windows, others)
    gap = shuffle.pull_up(session.slots[suspended], bid.time)
    if bid.time <= gap.time < session.slots[bid.slot].time and gap.id != suspended:
        proposals = {name: protocol.Proposal(((suspended, bid.slot), (bid.slot, gap.id)), "gain")}
        proposals |= {other: protocol.Proposal(own, "no loss") for other, own in shuffle.moves().items()}
        yield from session.enact(proposals, "protection")
