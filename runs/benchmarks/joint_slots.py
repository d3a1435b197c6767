"""Which of a session's slots the joint planner may give to which flights."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import partial

from ...agents.airline.planning.turnaround_position import TurnaroundPosition
from ...exchange.following import Completion, Followers
from ...exchange.session import Session
from ...exchange.slots import Assignment, Movement, Pool, Slot
from ...models.problem import LegKey
from ...optimiser.bounds.time_indexed.relaxation import (
    Following,
    FollowingWindow,
    PoolKey,
    SlotSupply,
)

Positions = Mapping[str, TurnaroundPosition]


def assignment_of(positions: Positions) -> Assignment:
    return {flight: slot for own in positions.values() for flight, slot in own.assignment.items()}


class JointSlots:
    """A session's slots, as the optimiser's pools and as the bound's supplies.

    A rationed slot keeps its direction, and a spare one serves any. `start` is what airlines hold now.
    """

    def __init__(self, session: Session, start: Positions) -> None:
        self._session, self._held = session, assignment_of(start)
        self.rotations = session.rotations
        self._pool_of = {slot: flight.pool for flight, slot in session.rationed.items()}
        self._keys: dict[Movement, PoolKey] = {}
        self._legs: dict[Movement, LegKey] = {}
        for context in (own.context for own in start.values()):
            for flight, key, index in zip(context.flights, context.pools, context.turnarounds, strict=True):
                self._keys[flight] = key
                self._legs[flight] = context.problem.turnarounds[index].id, key[0]
        self.in_regulation: defaultdict[int, list[Slot]] = defaultdict(list)
        for slot in sorted(session.slots.values()):
            self.in_regulation[slot.regulation].append(slot)

    @property
    def are_split(self) -> bool:
        """Whether some slots could serve several of the optimiser's pools, so that `by_pool` chooses."""
        regulations = {key: flight.regulation for flight, key in self._keys.items()}
        return bool(self._session.linked_flights) or len(set(regulations.values())) < len(regulations)

    @property
    def form_a_network(self) -> bool:
        """Whether flights that may exchange slots lie in different pools of the optimiser."""
        pools = {(flight.pool, key) for flight, key in self._keys.items()}
        return bool(self._session.linked_flights) or len({pool for pool, _ in pools}) < len(pools)

    def open_to(self, pool: Pool) -> list[Slot]:
        return [s for s in self.in_regulation[pool.regulation] if self._pool_of.get(s, pool) == pool]

    def followers(self, assignment: Assignment) -> Followers:
        """The following slots as they would be with these leading ones."""
        completion = self.completion(assignment)
        assert completion is not None
        return self._session.followers.after(completion)

    def completion(self, assignment: Assignment) -> Completion | None:
        """The following slots for an assignment of the leading ones, or None if there is no room."""
        session, taken = self._session, {slot.id for slot in assignment.values()}
        moves = [
            (slot.id, assignment[flight].id)
            for flight, slot in self._held.items()
            if slot != assignment[flight]
        ]
        if not all(slot in session.followers.slots for slot in taken):
            return None
        completion = session.followers.complete(moves, session.slots.keys() - taken)
        if completion is None or any(slot and slot.id in taken for slot in completion.following.values()):
            return None
        return completion

    def by_pool(self, assignment: Assignment) -> dict[PoolKey, list[Slot]]:
        """Slots stay in the optimiser's pools that hold them. Idle ones are dealt out in turn.

        A flight caught by several regulations has a pool of its own, so it keeps its slots here.
        """
        pools: dict[PoolKey, list[Slot]] = {key: [] for key in sorted(set(self._keys.values()))}
        takers: defaultdict[Pool | int, dict[PoolKey, None]] = defaultdict(dict)
        for flight, slot in sorted(assignment.items(), key=lambda item: self._keys[item[0]]):
            pools[self._keys[flight]].append(slot)
            if self._keys[flight][1] == str(flight.regulation):
                takers[flight.pool][self._keys[flight]] = takers[flight.regulation][self._keys[flight]] = None
        used = {*assignment.values(), *self.followers(assignment).assignment.values()}
        for turn, slot in enumerate(sorted(set(self._session.slots.values()) - used)):
            if keys := list(takers[self._pool_of.get(slot, slot.regulation)]):
                pools[keys[turn % len(keys)]].append(slot)
        return pools

    def supplies(self) -> tuple[list[SlotSupply], Following]:
        """All that the bound may share out, and what else the flights caught by several regulations need."""
        if not self._session.linked_flights:
            return list(self._supplies_by_pool()), {}
        # Through a following slot, any slot can pass to any flight of its regulation.
        times: defaultdict[int, list[int]] = defaultdict(list)
        for slot in self._session.followers.slots.values():
            times[slot.regulation].append(slot.time)
        supplies = [
            SlotSupply(times[regulation], self._keys_of(regulation), spare=True)
            for regulation in range(max(times) + 1)
        ]
        linked = self._session.linked_flights.keys() & self._legs.keys()
        return supplies, {self._legs[flight]: partial(self._windows, flight) for flight in linked}

    def _supplies_by_pool(self) -> Iterator[SlotSupply]:
        for regulation, slots in self.in_regulation.items():
            times = defaultdict(list)
            for slot in slots:
                times[self._pool_of.get(slot)].append(slot.time)
            for pool, own in times.items():
                yield SlotSupply(own, self._keys_of(regulation, pool), spare=pool is None)

    def _keys_of(self, regulation: int, pool: Pool | None = None) -> set[PoolKey]:
        return {key for f, key in self._keys.items() if f.regulation == regulation and pool in (None, f.pool)}

    def _windows(self, flight: Movement, time: int) -> list[FollowingWindow]:
        needs = self._session.followers.needs(self._held[flight].id, Slot(time, 0, flight.regulation))
        return [FollowingWindow(*need[:3]) for need in needs]
