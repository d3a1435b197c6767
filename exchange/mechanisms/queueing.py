"""Moving flights along the queue of slots, one place each, to fill a gap or to make one."""

from collections import defaultdict
from collections.abc import Iterable

from .. import protocol
from ..protocol import Moves, Window
from ..session import Session
from ..slots import Pool, Slot
from ..steps import Steps

_MOVE_UP_PASSES = 8


class KnownWindows:
    """How far each slot's flight can move, asked again only of airlines whose slots have changed."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._seen: int | None = None
        self.of: dict[int, Window] = {}

    def refresh(self) -> Steps[None]:
        session = self._session
        slots = session.holder if self._seen is None else session.changed[self._seen :]
        self._seen = len(session.changed)
        stale = sorted({session.holder[slot] for slot in slots if slot in session.holder})
        replies = yield from session.ask(dict.fromkeys(stale, protocol.WindowRequest()))
        self.of |= {window.slot: window for reply in replies.values() for window in reply.windows}


class QueueShifts:
    """Moves tried out on one pool. A flight is known by the slot that it holds in the session."""

    def __init__(
        self, session: Session, pool: Pool, windows: KnownWindows, bystanders: Iterable[str]
    ) -> None:
        self._session = session
        self._queue = session.board[pool]
        self._windows = windows.of
        movers = set(bystanders)
        self._flight_in = {
            slot.id: slot.id
            for slot in self._queue
            if session.holder.get(slot.id) in movers and session.pool_of[slot.id] == pool
        }
        self._placed: dict[int, int] = {}

    def pull_up(self, gap: Slot, until: float) -> Slot:
        """Let later flights move up into the gap until it lies at `until` or after. Return where it ends."""
        for slot in self._queue:
            if gap.time >= until:
                break
            flight = self._flight_in.get(slot.id)
            if (
                flight is not None
                and self._windows[flight].earliest <= gap.time < slot.time
                and self._has_room(flight, gap)
            ):
                gap = self._shift(slot, gap)
        return gap

    def push_back(self, gap: Slot, until: int) -> Slot:
        """Move participants' earlier flights back into the gap, bringing it forward as far as `until`."""
        for slot in reversed(self._queue):
            if slot.time < until:
                break
            flight = self._flight_in.get(slot.id)
            if flight is None or self._session.holder[flight] not in self._session.submissions:
                continue
            if slot.time < gap.time <= self._windows[flight].latest and self._has_room(flight, gap):
                gap = self._shift(slot, gap)
        return gap

    def moves(self) -> dict[str, Moves]:
        """Each bystander's moves so far."""
        moves = defaultdict(list)
        for flight, slot in self._placed.items():
            if flight != slot:
                moves[self._session.holder[flight]].append((flight, slot))
        return {name: tuple(own) for name, own in moves.items()}

    def _has_room(self, flight: int, gap: Slot) -> bool:
        session = self._session
        return not session.followers.is_linked(flight) or session.has_room(
            (self._placed | {flight: gap.id}).items()
        )

    def _shift(self, slot: Slot, gap: Slot) -> Slot:
        flight = self._flight_in[gap.id] = self._flight_in.pop(slot.id)
        self._placed[flight] = gap.id
        return slot


def move_up(session: Session, gaps: Iterable[int]) -> Steps[None]:
    """Offer idle slots, free of charge, to the later flights of every airline, in queue order."""
    left = set(gaps)
    if not left:
        return
    yield from session.publish_board()
    windows = KnownWindows(session)
    for pool, queue in session.board.items():
        if not any(slot.id in left for slot in queue):
            continue
        willing = list(session.airlines)
        for _ in range(_MOVE_UP_PASSES):
            yield from windows.refresh()
            shifts = QueueShifts(session, pool, windows, willing)
            idle = [slot for slot in queue if slot.id in left and session.is_idle(slot.id, pool)]
            ends = {shifts.pull_up(gap, float("inf")).id for gap in idle}
            proposals = {name: protocol.Proposal(own, "no loss") for name, own in shifts.moves().items()}
            if not proposals:
                break
            if refuser := (yield from session.enact(proposals, "move")):
                willing.remove(refuser)
            else:
                left |= ends


def pass_down_the_queue(session: Session, gaps: list[int]) -> Steps[None]:
    """As `move_up`, but the slots that are empty afterwards belong to nobody, and cannot be sold."""
    kept = session.vacant.keys() - set(gaps)
    yield from move_up(session, gaps)
    session.disown(session.vacant.keys() - kept)


def give_away_unsold_slots(session: Session) -> Steps[None]:
    """Once a market closes, later flights move up into the slots that it left empty."""
    left_in_trades = {slot: session.pool_of[slot] for slot in session.free.intersection(session.changed)}
    pools = set(session.open_pools)
    empty = vacated_slots(session) | left_in_trades
    yield from move_up(session, [slot for slot, pool in empty.items() if pool in pools])


def vacated_slots(session: Session) -> dict[int, Pool]:
    """The rationed slots that are now free, and the vacant ones, each with its pool."""
    rationed = {slot.id: flight.pool for flight, slot in session.rationed.items() if slot.id in session.free}
    return rationed | {slot: session.pool_of[slot] for slot in session.vacant}
