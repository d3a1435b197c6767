"""Bipartite matching and assignment, on bit masks."""

from ...compiling import no_refcount
from .node import HUGE, Array, Scratch, lowest


@no_refcount
def match(scratch: Scratch, members: int) -> int:
    """Give each member a bit of its `edges`, in `arrival`. Returns 0, or members with too few to share."""
    taken = 0
    while members:
        newcomer = scratch.queue[0] = lowest(members)
        members &= members - 1
        head, tail, seen, crowd, free = 0, 1, 0, 0, 0
        while head < tail and not free:
            a = scratch.queue[head]
            head, crowd = head + 1, crowd | 1 << a
            free, fresh = scratch.edges[a] & ~taken, scratch.edges[a] & ~seen
            seen |= fresh
            while fresh and not free:
                scratch.came_from[lowest(fresh)] = a
                scratch.queue[tail] = scratch.holder[lowest(fresh)]
                tail, fresh = tail + 1, fresh & (fresh - 1)
        if not free:
            return crowd
        bit = lowest(free)
        taken |= 1 << bit
        while a != newcomer:
            scratch.holder[bit] = a
            bit, scratch.arrival[a] = scratch.arrival[a], bit
            a = scratch.came_from[bit]
        scratch.holder[bit], scratch.arrival[a] = a, bit
    return 0


@no_refcount
def _assign(scratch: Scratch, node: Array, column: int, chosen: Array, newcomer: int) -> int:
    """Give one more aircraft a slot, along the cheapest chain of moves. Returns the cost that this adds."""
    a, reached, settled, length = newcomer, 0, 0, 0
    scratch.aircraft_price[a], nearest = 0, 0
    while a >= 0:
        slots = node[a, column] & ~settled
        while slots:
            slot = lowest(slots)
            slots &= slots - 1
            distance = (
                length + scratch.slot_cost[a, slot] - scratch.aircraft_price[a] - scratch.slot_price[slot]
            )
            if not reached >> slot & 1 or distance < scratch.distance[slot]:
                scratch.distance[slot], scratch.came_from[slot] = distance, a
                reached |= 1 << slot
        length, slots = HUGE, reached & ~settled
        while slots:
            slot = lowest(slots)
            slots &= slots - 1
            if scratch.distance[slot] < length:
                length, nearest = scratch.distance[slot], slot
        if length == HUGE:
            return HUGE
        settled |= 1 << nearest
        a = scratch.holder[nearest]
    _reprice(scratch, settled, length)
    scratch.aircraft_price[newcomer] = length
    while a != newcomer:
        a = scratch.holder[nearest] = scratch.came_from[nearest]
        nearest, chosen[a] = chosen[a], nearest
    return length


@no_refcount
def _reprice(scratch: Scratch, slots: int, length: int) -> None:
    while slots:
        slot = lowest(slots)
        slots &= slots - 1
        scratch.slot_price[slot] -= length - scratch.distance[slot]
        if scratch.holder[slot] >= 0:
            scratch.aircraft_price[scratch.holder[slot]] += length - scratch.distance[slot]


@no_refcount
def assign(scratch: Scratch, node: Array, column: int, chosen: Array, cutoff: int) -> int:
    """Give each aircraft a *slot* from its set in `column`, at the least total of `slot_cost`.

    Returns that total, or a part of it that already reaches `cutoff`.
    """
    for slot in range(len(scratch.holder)):
        scratch.holder[slot], scratch.slot_price[slot] = -1, 0
    total = 0
    for a in range(len(node)):
        total += _assign(scratch, node, column, chosen, a)
        if total >= cutoff:
            break
    return total
