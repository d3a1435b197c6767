"""What a session may use beyond the slots held: spare slots, and room in flights' other regulations."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterable

from ...models.base import LONGEST_SPAN
from ..following import Follower, FollowingSlots, Rotations
from ..slots import EN_ROUTE, Movement, Slot
from .book import SlotBook

# Past the dense run of spare slots, one every so many minutes, up to so many minutes after the queue.
_SPARSE_SPARES = ((10, 180), (30, 720))
# The market's tables grow with the square of the slots on offer.
_MOST_UNUSED = 2000


def spare_slots(book: SlotBook, regulation: int, dense: int, not_before: int) -> list[Slot]:
    """Unused capacity, then `dense` slots in a row after the queue, then later ones further apart."""
    capacity = book.capacities[regulation]
    end = max(book.spans[regulation][-1][1], not_before)
    unused = _unused_slots(book, regulation, not_before, end)
    spares = capacity.free_between(end, end + _SPARSE_SPARES[-1][1])[: max(dense, 1)]
    for step, until in _SPARSE_SPARES:
        while spares and (slot := capacity.free_from(spares[-1].time + step)).time < end + until:
            spares.append(slot)
    return [slot for slot in (*unused, *spares) if slot.time <= LONGEST_SPAN]


def following_slots(book: SlotBook, leads: Collection[Movement], not_before: int) -> FollowingSlots:
    """What the exchange needs to move the linked ones among these flights in all their regulations."""
    flights = []
    for lead in leads:
        if book.is_linked(lead.flight):
            others = (item for item in book.needs(lead.flight).items() if item[0] != lead)
            flights.append((lead, tuple(Follower(m, at, book.held.get(m)) for m, at in others)))
    reach: dict[int, int] = {}
    for lead, followers in flights:
        longest = book.spans[lead.regulation][-1][1] + _SPARSE_SPARES[0][1] - lead.planned
        for movement, *_ in followers:
            reach[movement.regulation] = max(reach.get(movement.regulation, 0), movement.planned + longest)
    free = (_unused_slots(book, index, not_before, min(end, LONGEST_SPAN)) for index, end in reach.items())
    is_network = flights or any(lead.direction == EN_ROUTE for lead in leads)
    rotations = _rotations(book, leads) if is_network else ()
    return FollowingSlots(tuple(flights), tuple(slot for slots in free for slot in slots), rotations)


def delay_limits(book: SlotBook, flights: Iterable[str]) -> dict[str, int]:
    """For unlinked flights, the greatest delay that brings them into no other regulation."""
    limits = {}
    for flight in flights:
        movements = book.movements(flight)
        if not all(movement in book.held for movement in movements) and not book.is_linked(flight):
            delay = book.delay(flight)
            ahead = [at for m, at in book.needs(flight).items() if m not in book.held and at > delay]
            if ahead:
                limits[flight] = min(ahead) - 1
    return limits


def _rotations(book: SlotBook, movements: Iterable[Movement]) -> Rotations:
    by_aircraft = defaultdict(list)
    for movement in sorted(movements, key=lambda movement: movement.planned):
        by_aircraft[book.plan_of[movement.flight].aircraft].append(movement)
    return tuple(tuple(own) for own in by_aircraft.values() if len(own) > 1)


def _unused_slots(book: SlotBook, regulation: int, start: int, end: int) -> list[Slot]:
    """Where capacity dwarfs demand, an even sample from the hours in which flights could use it."""
    capacity = book.capacities[regulation]
    unused = capacity.free_between(start, end)
    if len(unused) > _MOST_UNUSED:
        own = [(m.planned, book.held[m].time) for m in book.queues[regulation] if m in book.held]
        first = min((planned for planned, _ in own), default=start)
        last = max((time for _, time in own), default=start) + _SPARSE_SPARES[-1][1]
        unused = capacity.free_between(max(start, first), min(end, last))
    return unused[:: math.ceil(len(unused) / _MOST_UNUSED) or 1]
