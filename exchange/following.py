"""Moving a flight in all its regulations at once.

A flight caught by several regulations is *linked*. Its slot in the most penalising one *leads*: that slot
sets the delay, and is the one that changes hands. In each other regulation a slot *follows*, at that delay
or up to five minutes less.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping
from copy import copy
from typing import NamedTuple

from .protocol import Move
from .slots import FOLLOWING_TOLERANCE, Assignment, Movement, Slot, slot_delay

Rotations = tuple[tuple[Movement, ...], ...]
"""The open movements of each aircraft that has several, in the order flown."""


class Follower(NamedTuple):
    """A movement that needs a slot once its flight's delay reaches `from_delay`. `slot` is the one it has."""

    movement: Movement
    from_delay: int
    slot: Slot | None


class FollowingSlots(NamedTuple):
    """Each open linked flight's leading movement with its followers, and more free slots for those."""

    flights: tuple[tuple[Movement, tuple[Follower, ...]], ...]
    free: tuple[Slot, ...]
    rotations: Rotations = ()


NO_FOLLOWING_SLOTS = FollowingSlots((), ())


class Need(NamedTuple):
    """A movement needs a slot of its regulation from `first` to `last`, inclusive."""

    regulation: int
    first: int
    last: int
    movement: Movement


class Completion(NamedTuple):
    """What some moves bring with them.

    `leads` are the linked flights that move. `following` has every following slot that changes, with None
    where a movement needs one no longer. The slots in `taken` become following slots, and those in `freed`
    end up with no flight.
    """

    leads: Assignment
    following: dict[Movement, Slot | None]
    taken: frozenset[int]
    freed: frozenset[int]


def following_window(movement: Movement, delay: int) -> tuple[int, int]:
    """The first and last time of a slot that can follow a flight's delay."""
    return movement.planned + max(delay - FOLLOWING_TOLERANCE, 0), movement.planned + delay


class Followers:
    """One session's following slots. A linked flight is known by the id of its leading slot.

    Attributes:
        slots: Every slot of the session by its id, with those that only followers may take.
        assignment: The following slots now held.
    """

    def __init__(self, following: FollowingSlots, rationed: Assignment, slots: Iterable[Slot]) -> None:
        """`rationed` has the leading slots, and `slots` the session's spare ones."""
        self._followers = dict(following.flights)
        self.assignment: Assignment = {
            item.movement: item.slot for own in self._followers.values() for item in own if item.slot
        }
        shown = {*rationed.values(), *slots, *self.assignment.values()}
        self._reserve = {slot.id for slot in following.free if slot not in shown}
        self.slots = {slot.id: slot for slot in sorted({*shown, *following.free})}
        self._in_order: defaultdict[int, list[Slot]] = defaultdict(list)
        for slot in self.slots.values():
            self._in_order[slot.regulation].append(slot)
        self._leads = {movement.flight: (movement, rationed[movement]) for movement in self._followers}
        self._lead_in = {slot.id: movement for movement, slot in self._leads.values()}
        self._follower_in = {slot.id: movement for movement, slot in self.assignment.items()}

    def is_linked(self, slot: int) -> bool:
        """Whether the slot is a linked flight's leading one."""
        return slot in self._lead_in

    def lead_in(self, slot: int) -> Movement | None:
        """The linked flight's movement that leads in the slot, if any."""
        return self._lead_in.get(slot)

    def follower_in(self, slot: int) -> Movement | None:
        """The movement that holds the slot as a following one, if any."""
        return self._follower_in.get(slot)

    def delay(self, flight: str) -> int:
        """A linked flight's one delay."""
        return slot_delay(*self._leads[flight])

    def in_reserve(self, slot: int) -> bool:
        """Whether the slot is free, and for followers alone: the airlines have not been shown it."""
        return slot in self._reserve and slot not in self._follower_in

    def needs(self, slot: int, new: Slot) -> list[Need]:
        """The following slots that the flight in `slot` needs if it takes `new`."""
        if (lead := self._lead_in.get(slot)) is None:
            return []
        delay = slot_delay(lead, new)
        return [
            Need(movement.regulation, *following_window(movement, delay), movement)
            for movement, from_delay, _ in self._followers[lead]
            if delay >= from_delay
        ]

    def between(self, regulation: int, first: int, last: int) -> list[Slot]:
        """A regulation's slots in a window, whoever holds them."""
        slots = self._in_order[regulation]
        return slots[bisect_left(slots, (first,)) : bisect_left(slots, (last + 1,))]

    def complete(self, moves: Iterable[Move], idle: Container[int]) -> Completion | None:
        """Find following slots for moves of leading slots. None if some regulation has no room.

        They come from the `idle` slots, from those that the moves leave, and from other followers that
        shift within their windows. A move may take a following slot, whose holder then gets another.
        """
        targets = dict(moves)
        leads = {
            self._lead_in[give]: self.slots[get] for give, get in targets.items() if give in self._lead_in
        }
        windows = {
            need.movement: (need.first, need.last)
            for give, get in targets.items()
            for need in self.needs(give, self.slots[get])
        }
        moving = [item.movement for lead in leads for item in self._followers[lead]]
        evicted = [self._follower_in[get] for get in targets.values() if get in self._follower_in]
        matching = _SlotMatching(self, windows, targets, idle)
        unmatched = [m for m in dict.fromkeys([*moving, *evicted]) if not matching.keeps_slot(m, m in moving)]
        if not all(matching.place(m, set()) for m in unmatched if m in windows or m not in moving):
            return None
        changes = {m: slot for m, slot in matching.changes.items() if slot != self.assignment.get(m)}
        after = {slot.id for slot in changes.values() if slot}
        before = {self.assignment[movement].id for movement in changes if movement in self.assignment}
        freed = before - after - set(targets.values()) - self._reserve
        return Completion(leads, changes, frozenset(after - before - self._reserve), frozenset(freed))

    def commit(self, completion: Completion) -> None:
        for lead in completion.leads:
            del self._lead_in[self._leads[lead.flight][1].id]
        for lead, slot in completion.leads.items():
            self._leads[lead.flight], self._lead_in[slot.id] = (lead, slot), lead
        for movement in completion.following:
            self._give_up(movement)
        for movement, new in completion.following.items():
            if new is not None:
                self.assignment[movement], self._follower_in[new.id] = new, movement

    def after(self, completion: Completion) -> "Followers":
        """A copy in which the moves are made."""
        other = copy(self)
        other.assignment, other._leads = dict(self.assignment), dict(self._leads)
        other._lead_in, other._follower_in = dict(self._lead_in), dict(self._follower_in)
        other.commit(completion)
        return other

    def drop_cancelled(self, assignment: Assignment) -> None:
        """Free the following slots of the flights that the airlines no longer report."""
        for flight, (lead, slot) in list(self._leads.items()):
            if lead not in assignment:
                del self._leads[flight], self._lead_in[slot.id]
                for item in self._followers[lead]:
                    self._give_up(item.movement)

    def _give_up(self, movement: Movement) -> None:
        if (slot := self.assignment.pop(movement, None)) is not None:
            del self._follower_in[slot.id]


class _SlotMatching:
    """Followers matched to slots by augmenting paths, as changes that are not yet made."""

    def __init__(
        self,
        followers: Followers,
        windows: Mapping[Movement, tuple[int, int]],
        targets: Mapping[int, int],
        idle: Container[int],
    ) -> None:
        self._followers, self._windows, self._idle = followers, windows, idle
        self._left, self._closed = targets.keys(), set(targets.values())
        self._holders: dict[int, Movement | None] = {}
        self.changes: dict[Movement, Slot | None] = {}

    def keeps_slot(self, movement: Movement, moves: bool) -> bool:
        """Whether a movement's slot still serves it. If not, it gives that slot up."""
        if (slot := self._followers.assignment.get(movement)) is None:
            return False
        if slot.id not in self._closed and (not moves or movement in self._windows):
            first, last = self._window(movement)
            if first <= slot.time <= last:
                return True
        self.changes[movement] = self._holders[slot.id] = None
        return False

    def place(self, movement: Movement, tried: set[int]) -> bool:
        slots = self._followers.between(movement.regulation, *self._window(movement))
        for slot in sorted(slots, key=lambda slot: self._holder(slot.id) is not None):
            if slot.id in tried or slot.id in self._closed:
                continue
            tried.add(slot.id)
            holder = self._holder(slot.id)
            if self.place(holder, tried) if holder else self._is_open(slot.id):
                self.changes[movement], self._holders[slot.id] = slot, movement
                return True
        return False

    def _holder(self, slot: int) -> Movement | None:
        return self._holders[slot] if slot in self._holders else self._followers.follower_in(slot)

    def _is_open(self, slot: int) -> bool:
        vacated = slot in self._holders or slot in self._left
        return vacated or slot in self._idle or self._followers.in_reserve(slot)

    def _window(self, movement: Movement) -> tuple[int, int]:
        if movement in self._windows:
            return self._windows[movement]
        return following_window(movement, self._followers.delay(movement.flight))
