"""Checking the moves that a mechanism asks for, before any airline hears of them."""

from collections import Counter
from collections.abc import Iterable
from numbers import Integral
from typing import TYPE_CHECKING, Any

from ..models.base import may_swap
from .protocol import Move, Moves
from .slots import Assignment, Slot
from .steps import MechanismError

if TYPE_CHECKING:
    from .session import Session


def possible_moves(session: "Session", moves: Iterable[Any]) -> Moves:
    """The moves as a tuple, if each takes a flight to a slot of its own pool, and the policy opens it."""
    session.require_board()
    checked = []
    for move in moves:
        if not (isinstance(move, tuple | list) and len(move) == 2 and _is_id(move[0]) and _is_id(move[1])):
            raise MechanismError(
                f"{move!r} is not a move; give a list of pairs of slot ids, as in [(a.id, b.id)]"
            )
        give, get = int(move[0]), int(move[1])
        if give not in session.holder:
            raise MechanismError(f"move {give, get}: no open flight is in slot {give}")
        pool = session.pool_of[give]
        if not session.is_on_board(get, pool):
            raise MechanismError(f"move {give, get}: slot {get} is not in the same pool as slot {give}")
        if not may_swap(session.policy.swap, pool.direction):
            raise MechanismError(f"move {give, get}: the policy keeps {pool.direction} slots where they are")
        checked.append((give, get))
    if not checked:
        raise MechanismError("the list of moves is empty")
    return tuple(checked)


def require_closed(session: "Session", moves: Moves) -> None:
    """Made together, the moves must leave one flight at most in each slot."""
    gives, gets = zip(*moves, strict=True)
    for slots, verb in ((gives, "leave"), (gets, "take")):
        slot, count = Counter(slots).most_common(1)[0]
        if count > 1:
            raise MechanismError(f"{count} of the moves {verb} slot {slot}")
    for give, get in moves:
        is_open = get in gives or session.is_idle(get, session.pool_of[give])
        if not (is_open or session.followers.follower_in(get)):
            raise MechanismError(f"move {give, get}: slot {get} is not idle, and no other move empties it")


def require_participants(session: "Session", moves: Iterable[Move]) -> None:
    for give, get in moves:
        if not session.is_traded(give, session.pool_of[give]):
            raise MechanismError(
                f"move {give, get}: slot {give} is held by {session.holder[give]}, which takes no part; "
                "choose slots with session.is_traded()"
            )


def require_possible_assignment(session: "Session", assignment: Assignment) -> None:
    held = session.assignment
    for flight, slot in assignment.items():
        if flight not in session.rationed:
            raise MechanismError(f"{flight!r} is not one of the open flights, the keys of session.rationed")
        if not isinstance(slot, Slot) or session.slots.get(slot.id) != slot:
            raise MechanismError(f"{flight.flight}: {slot!r} is not one of the values of session.slots")
        if slot.regulation != flight.regulation:
            raise MechanismError(f"{flight.flight}: {slot!r} belongs to another regulation")
        if flight in session.linked_flights and slot != held.get(flight):
            raise MechanismError(
                f"{flight.flight} is in several regulations; move it by trade() or propose()"
            )
        if session.followers.follower_in(slot.id):
            raise MechanismError(
                f"{flight.flight}: {slot!r} is held by a flight that is in several regulations"
            )
    for slot, count in Counter(assignment.values()).most_common(1):
        if count > 1:
            raise MechanismError(f"{slot!r} is given to {count} flights")


def _is_id(value: Any) -> bool:
    return type(value) is int or isinstance(value, Integral)
