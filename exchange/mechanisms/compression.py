"""Compression, the US rule (Vossen and Ball): an airline keeps a claim on the slot that it cannot fill."""

from collections import defaultdict

from .. import protocol
from ..protocol import Move
from ..session import Session
from ..slots import Pool, Slot
from ..steps import Steps
from .queueing import vacated_slots


def compress(session: Session) -> Steps[None]:
    """Take the empty slots in time order, and go over them again until no flight can move up."""
    yield from session.publish_board()
    pools = set(session.open_pools)
    gaps = {slot: pool for slot, pool in vacated_slots(session).items() if pool in pools}
    earliest: dict[int, int] = {}
    stale = set(session.airlines)
    while gaps and stale and session.next_round():
        request = protocol.ReadinessRequest(tuple(sorted(set(gaps.values()))))
        replies = yield from session.ask(dict.fromkeys(sorted(stale), request))
        earliest |= {slot: time for reply in replies.values() for slot, time in reply.earliest}
        stale = set()
        for gap in sorted(gaps, key=session.slots.__getitem__):
            if chain := (yield from _fill(session, session.slots[gap], gaps[gap], earliest)):
                earliest |= {get: earliest[give] for give, get in chain}
                stale.update(session.holder[get] for _, get in chain)
                gaps[chain[-1][0]] = gaps.pop(gap)


def _fill(session: Session, gap: Slot, pool: Pool, earliest: dict[int, int]) -> Steps[list[Move]]:
    """Make as much of a gap's chain as the airlines confirm. The rest waits for the next round."""
    chain = _chain(session, gap, pool, earliest)
    while chain:
        sides = defaultdict(list)
        for move in chain:
            sides[session.holder[move[0]]].append(move)
        proposals = {name: protocol.Proposal(tuple(own), "no loss") for name, own in sides.items()}
        left = {gap.id: chain[-1][0]} if gap.id in session.vacant else None
        kind = "move" if len({*sides, session.vacant.get(gap.id)} - {None}) == 1 else "compression"
        if (yield from session.enact(proposals, kind, left)) is None:
            if left is None:
                session.disown([chain[-1][0]])
            break
        if len(chain) > 1:
            chain = chain[: len(chain) // 2]
        else:
            earliest[chain[0][0]] = gap.time + 1
            chain = _chain(session, gap, pool, earliest)
    return chain


def _chain(session: Session, gap: Slot, pool: Pool, earliest: dict[int, int]) -> list[Move]:
    """The gap goes to its owner's next flight that can use it, or else to anybody's. The owner then has the
    slot which that flight left, and so on.
    """
    if not session.is_idle(gap.id, pool):
        return []
    owner = session.vacant.get(gap.id)
    queue = [
        slot for slot in session.board[pool] if slot.id in session.holder and session.pool_of[slot.id] == pool
    ]
    chain: list[Move] = []

    def can_move_up(slot: Slot) -> bool:
        if not earliest[slot.id] <= gap.time < slot.time:
            return False
        return not session.followers.is_linked(slot.id) or session.has_room([*chain, (slot.id, gap.id)])

    own = [slot for slot in queue if session.holder[slot.id] == owner]
    while mover := next(filter(can_move_up, own), None) or next(filter(can_move_up, queue), None):
        chain.append((mover.id, gap.id))
        gap = mover
    return chain
