"""Selective flight protection: an airline gives up an early slot to bring a later flight forward."""

from .. import protocol
from ..protocol import Bid
from ..session import Session
from ..steps import Steps
from .queueing import KnownWindows, QueueShifts


def protect_flights(session: Session) -> Steps[None]:
    """Each round, airlines submit protections. They are granted from the back of the queue to the front.

    One that cannot get the very time it asks for waits for the others, which may clear its way.
    """
    windows = KnownWindows(session)
    request = protocol.ProtectionRequest(tuple(session.open_pools))
    while session.next_round():
        replies = yield from session.ask(dict.fromkeys(session.participants, request))
        waiting = [(name, slot, bid) for name, reply in replies.items() for slot, bid in reply.protections]
        if not waiting:
            return
        waiting.sort(key=lambda entry: session.slots[entry[1]], reverse=True)
        for exactly in (True, False):
            for name, suspended, bid in waiting:
                if session.holder.get(suspended) == session.holder.get(bid.slot) == name:
                    yield from windows.refresh()
                    yield from _protect(session, windows, suspended, bid, exactly)


def _protect(session: Session, windows: KnownWindows, suspended: int, bid: Bid, exactly: bool) -> Steps[None]:
    """Other airlines move up into the suspended slot. The protected flight takes the gap that they leave."""
    name = session.holder[suspended]
    others = (airline for airline in session.airlines if airline != name)
    shifts = QueueShifts(session, session.pool_of[suspended], windows, others)
    gap = shifts.pull_up(session.slots[suspended], bid.time)
    if gap.id != suspended and (gap.time == bid.time if exactly else gap.time >= bid.time):
        moves = (
            ((suspended, gap.id),) if suspended == bid.slot else ((suspended, bid.slot), (bid.slot, gap.id))
        )
        proposals = {name: protocol.Proposal(moves, "gain")}
        proposals |= {other: protocol.Proposal(own, "no loss") for other, own in shifts.moves().items()}
        yield from session.enact(proposals, "protection")
