"""Which flights one clearing takes up. Its work must not grow with the network."""

from collections.abc import Iterator, Sequence
from random import Random

from ..following import Followers
from ..slots import Assignment, Movement, slot_delay

_MOST_FLIGHTS = 250
# A flight that moves up needs those ahead of it to make way, and a few behind it to close up.
_MINUTES_BEHIND = 10


def neighbourhoods(followers: Followers, movable: Assignment) -> Iterator[list[Movement]]:
    """All the flights if they are few. Else groups that queue together, around the latest linked ones."""
    if len(movable) <= _MOST_FLIGHTS:
        yield list(movable)
        return
    lead_of = {lead.flight: lead for lead in movable}
    places = {lead: [(lead, slot)] for lead, slot in movable.items()}
    for movement, slot in followers.assignment.items():
        if movement.flight in lead_of:
            places[lead_of[movement.flight]].append((movement, slot))
    user = {slot.id: lead for lead, own in places.items() for _, slot in own}
    seeds = [lead for lead, slot in movable.items() if followers.is_linked(slot.id)] or list(movable)
    seeds.sort(key=lambda lead: -slot_delay(lead, movable[lead]))
    covered: set[Movement] = set()
    group: dict[Movement, None] = {}
    for seed in (seed for seed in seeds if seed not in covered):
        queue, group[seed] = [seed], None
        for movement, slot in (place for lead in queue for place in places[lead]):
            ahead = followers.between(movement.regulation, movement.planned, slot.time + _MINUTES_BEHIND)
            new = dict.fromkeys(
                user[s.id] for s in reversed(ahead) if s.id in user and user[s.id] not in group
            )
            for lead in list(new)[: _MOST_FLIGHTS - len(group)]:
                queue.append(lead)
                group[lead] = None
        covered.update(queue)
        if len(group) >= _MOST_FLIGHTS:
            yield list(group)
            group = {}
    if group:
        yield list(group)


def part_of(flights: Sequence[Movement], turn: int) -> list[Movement]:
    """Two thirds of them. Where the whole has yielded little, the same work goes deeper in a part."""
    return Random(turn).sample(flights, 2 * len(flights) // 3)
