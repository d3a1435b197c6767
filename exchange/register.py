"""Who holds which slot in a session, and how that changes when moves are made."""

from collections.abc import Container, Iterable, Mapping

from .following import Completion, Followers, FollowingSlots
from .protocol import AssignmentReport, Move, Moves
from .record import Party
from .slots import EN_ROUTE, Assignment, Pool, Slot
from .steps import MechanismError

_NOTHING_FOLLOWS = Completion({}, {}, frozenset(), frozenset())


class SlotRegister:
    """The part of a `Session` that sends no message.

    Attributes:
        rationed: Each open flight's slot when the session began.
        slots: Every slot that may change hands, by id.
        holder: By slot id, the airline whose flight is in the slot.
        vacant: By slot id, the participant that owns a slot but has no flight in it.
        free: The ids of the slots that belong to nobody.
        pool_of: By slot id, the pool of each held or vacant slot.
        followers: The slots that flights caught by several regulations hold in the less penalising ones.
            They are in none of the above, and follow by themselves when such a flight moves.
        linked_flights: For the leading movement of each such flight, its movements in the others.
        rotations: On a network, the open movements of each aircraft that has several, in the order flown.
        changed: The ids of the slots that have changed flights, in order.
    """

    def __init__(self, rationed: Assignment, spare: Iterable[Slot], following: FollowingSlots) -> None:
        self.rationed = rationed
        self.slots = {slot.id: slot for slot in (*rationed.values(), *spare)}
        self.followers = Followers(following, rationed, self.slots.values())
        self.linked_flights = dict(following.flights)
        self.rotations = following.rotations
        self.slots |= {slot.id: slot for slot in self.followers.assignment.values()}
        self.reports: dict[str, AssignmentReport] = {}
        self.holder: dict[int, str] = {}
        self.vacant: dict[int, str] = {}
        self.free: set[int] = set()
        self.pool_of: dict[int, Pool] = {}
        self.changed: list[int] = []

    @property
    def assignment(self) -> Assignment:
        """Each flight's slot, as its airline last reported."""
        return {movement: slot for report in self.reports.values() for movement, slot in report.assignment}

    @property
    def is_network(self) -> bool:
        """Whether some flight is linked or regulated en route, and so cannot be reordered as others can."""
        return bool(self.linked_flights) or any(flight.direction == EN_ROUTE for flight in self.rationed)

    def is_idle(self, slot: int, pool: Pool) -> bool:
        """Whether no flight is in the slot, and one of this pool could take it."""
        self._require_slot(slot)
        return slot in self.free or (slot in self.vacant and self.pool_of[slot] == pool)

    def has_room(self, moves: Iterable[Move]) -> bool:
        """Whether the flights that these moves take to new slots find room in all their other regulations."""
        return self.completion(moves) is not None

    def completion(self, moves: Iterable[Move]) -> Completion | None:
        """The following slots that these moves bring with them. None if a regulation has no room."""
        if not self.linked_flights:
            return _NOTHING_FOLLOWS
        targets = dict(moves)
        completion = self.followers.complete(targets.items(), _IdleSlots(self))
        if completion is None:
            return None
        # An airline may have claimed, as a spare, a slot that the followers had in reserve.
        wanted = {slot.id for slot in completion.following.values() if slot}
        return None if any(slot in self.holder and slot not in targets for slot in wanted) else completion

    def freed_by_cancellations(self) -> list[int]:
        """The rationed slots that are empty, of each airline and pool in which a flight is cancelled."""
        assignment = self.assignment
        cancelling = {(flight.airline, flight.pool) for flight in self.rationed if flight not in assignment}
        return [
            slot.id
            for flight, slot in self.rationed.items()
            if (flight.airline, flight.pool) in cancelling and self.is_idle(slot.id, flight.pool)
        ]

    def disown(self, slots: Iterable[int]) -> None:
        """Make those of these slots that are vacant free to all."""
        self.free |= {slot for slot in slots if self.vacant.pop(slot, None)}

    def _require_slot(self, slot: int) -> None:
        if slot not in self.slots:
            raise MechanismError(f"{slot!r} is not a slot's id; give `slot.id`")

    def _sides(self, moves: Iterable[Move]) -> dict[str, Moves]:
        """Each party's moves. The owner of a vacant slot is a party with none."""
        sides: dict[str, Moves] = {}
        for give, get in moves:
            sides[self.holder[give]] = (*sides.get(self.holder[give], ()), (give, get))
            if get in self.vacant:
                sides.setdefault(self.vacant[get], ())
        return sides

    def _following_slots(self) -> dict[int, Pool]:
        held = self.followers.assignment.items()
        return {slot.id: movement.pool for movement, slot in held if slot.id in self.slots}

    def _follow(self, completion: Completion) -> None:
        self.followers.commit(completion)
        self.pool_of |= {slot.id: movement.pool for movement, slot in completion.following.items() if slot}
        for slot in completion.taken:
            self.vacant.pop(slot, None)
        self.free -= completion.taken
        self.free |= completion.freed
        self.changed += sorted(
            completion.freed.union(slot.id for slot in completion.following.values() if slot)
        )

    def _transfer(
        self,
        sides: Mapping[str, Moves],
        completion: Completion,
        bounds: Mapping[str, int],
        left: Mapping[int, int],
    ) -> tuple[Party, ...]:
        """A slot left empty stays its airline's, unless `left` gives it in return for an idle one."""
        taken = {get: (name, self.pool_of[give]) for name, own in sides.items() for give, get in own}
        sold = {slot: self.vacant.pop(slot) for slot in taken if slot in self.vacant}
        returned = {slot: sold.get(idle, taken[idle][0]) for idle, slot in left.items()}
        self.pool_of |= {slot: pool for slot, (_, pool) in taken.items()}
        parties = []
        for name, own in sides.items():
            gives = {give for give, _ in own} | {slot for slot, owner in sold.items() if owner == name}
            gets = {get for _, get in own} | {slot for slot, owner in returned.items() if owner == name}
            parties.append(
                Party(name, self._describe(gives - gets), self._describe(gets - gives), bounds.get(name))
            )
            for give, _ in own:
                self.changed.append(give)
                if give not in taken:
                    self.vacant[give] = self.holder.pop(give)
        self.holder |= {slot: name for slot, (name, _) in taken.items()}
        self.vacant |= returned
        self.free -= set(taken)  # with a view of keys, it would copy every free slot
        self.changed += taken
        self._follow(completion)
        return tuple(parties)

    def _describe(self, slots: set[int]) -> tuple[tuple[Pool, Slot], ...]:
        return tuple(sorted((self.pool_of[slot], self.slots[slot]) for slot in slots))

    def _take_reports(self, reports: Mapping[str, AssignmentReport], participants: Container[str]) -> None:
        self.reports |= reports
        assignment = self.assignment
        self.slots |= {slot.id: slot for slot in assignment.values()}
        self.followers.slots |= self.slots
        self.followers.drop_cancelled(assignment)
        self.pool_of |= self._following_slots()
        used = {slot.id for slot in (*assignment.values(), *self.followers.assignment.values())}
        self.holder = {slot.id: movement.airline for movement, slot in assignment.items()}
        self.pool_of |= {slot.id: movement.pool for movement, slot in assignment.items()}
        for movement, slot in self.rationed.items():
            if slot.id not in used and slot.id not in self.vacant and movement.airline in participants:
                self.vacant[slot.id], self.pool_of[slot.id] = movement.airline, movement.pool
        self.vacant = {slot: name for slot, name in self.vacant.items() if slot not in used}
        self.free = self.slots.keys() - used - self.vacant.keys()


class _IdleSlots:
    def __init__(self, register: SlotRegister) -> None:
        self._register = register

    def __contains__(self, slot: object) -> bool:
        return slot in self._register.free or slot in self._register.vacant
