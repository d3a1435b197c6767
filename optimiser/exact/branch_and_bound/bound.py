"""A node's lower bound: every aircraft is in as early as it can be, and departure slots are assigned.

With in-block times given, the cost of lost connections depends on the off-block of their target alone.
It joins that aircraft's delay cost in one curve, which makes the rest an assignment problem. Each departure
takes the aircraft that is cheapest for it, whether or not another takes the same.
"""

from ...compiling import no_refcount
from .matching import assign
from .node import (
    CREWS_LOST,
    DEPARTURES,
    FIRST_IN,
    FIRST_OFF,
    FLIES,
    FLOWN_BY,
    HUGE,
    LAST_IN,
    LAST_OFF,
    NORMAL_BIT,
    PACES,
    QUICK_BIT,
    Array,
    ProblemData,
    Scratch,
    is_single,
    least_ground,
    lowest,
    ready_for,
)


@no_refcount
def _charge_before(scratch: Scratch, node: Array, a: int, time: int, cost: int) -> None:
    """Note that `cost` is due if `a` leaves before `time`."""
    if time > node[a, FIRST_OFF]:
        scratch.curve[a, min(time - 1, node[a, LAST_OFF])] += cost


@no_refcount
def cost_of_aircraft(data: ProblemData, scratch: Scratch, node: Array, a: int, d: int, time: int) -> int:
    """The swap and the quick turnaround with which the aircraft could fly the departure then, or HUGE."""
    if time < ready_for(data, node, a, d, node[a, PACES] != NORMAL_BIT):
        return HUGE
    is_quick = node[a, PACES] == QUICK_BIT or time < ready_for(data, node, a, d, False)
    return scratch.pair_cost[a, d] + data.quick_cost * is_quick


@no_refcount
def cheapest_aircraft(
    data: ProblemData, scratch: Scratch, node: Array, d: int, time: int
) -> tuple[int, int, int]:
    """The least `cost_of_aircraft`, the aircraft that have it, and the next time at which it may fall."""
    least, cheapest, later, aircraft = HUGE, 0, HUGE, node[d, FLOWN_BY]
    while aircraft:
        a = lowest(aircraft)
        aircraft &= aircraft - 1
        cost = cost_of_aircraft(data, scratch, node, a, d, time)
        if cost <= least:
            least, cheapest = cost, (cheapest if cost == least else 0) | 1 << a
        ready = ready_for(data, node, a, d, cost == HUGE and node[a, PACES] != NORMAL_BIT)
        later = min(later, ready if ready > time else HUGE)
    return least, cheapest, later


@no_refcount
def _charge_for_aircraft(data: ProblemData, scratch: Scratch, node: Array, d: int) -> None:
    cost, _, time = cheapest_aircraft(data, scratch, node, d, node[d, FIRST_OFF])
    while cost and time <= node[d, LAST_OFF]:
        lower, _, later = cheapest_aircraft(data, scratch, node, d, time)
        _charge_before(scratch, node, d, time, cost - lower)
        cost, time = lower, later
    _charge_before(scratch, node, d, HUGE, cost)


@no_refcount
def _draw_curves(data: ProblemData, scratch: Scratch, node: Array) -> None:
    for a in range(len(node)):
        for time in range(node[a, FIRST_OFF], node[a, LAST_OFF] + 1):
            scratch.curve[a, time] = 0
        _charge_for_aircraft(data, scratch, node, a)
    for link in range(len(data.source)):
        a = data.source[link]
        ready = (
            HUGE if node[a, CREWS_LOST] & data.crew[link] else node[a, FIRST_IN] + scratch.least_needed[link]
        )
        _charge_before(scratch, node, data.target[link], ready, data.cancel_cost[link])
    for a in range(len(node)):
        due = data.arrival_cost[a, node[a, FIRST_IN]]
        for time in range(node[a, LAST_OFF], node[a, FIRST_OFF] - 1, -1):
            due += scratch.curve[a, time]
            scratch.curve[a, time] = due + data.departure_cost[a, time]


@no_refcount
def _window(data: ProblemData, node: Array, a: int, slot: int) -> range:
    first = max(data.departure_first[a, slot], node[a, FIRST_OFF])
    return range(first, min(data.departure_last[a, slot], node[a, LAST_OFF]) + 1)


@no_refcount
def _cost_slots(data: ProblemData, scratch: Scratch, node: Array) -> None:
    for a in range(len(node)):
        slots = node[a, DEPARTURES]
        while slots:
            slot = lowest(slots)
            slots &= slots - 1
            least, best = HUGE, 0
            for time in _window(data, node, a, slot):
                if scratch.curve[a, time] < least:
                    least, best = scratch.curve[a, time], time
            scratch.slot_cost[a, slot], scratch.slot_time[a, slot] = least, best


@no_refcount
def lower_bound(data: ProblemData, scratch: Scratch, node: Array, cutoff: int) -> int:
    """The cost of the relaxed plan, or a part of it that already reaches `cutoff`."""
    _draw_curves(data, scratch, node)
    _cost_slots(data, scratch, node)
    return assign(scratch, node, DEPARTURES, scratch.departure, cutoff)


@no_refcount
def _narrow_off_block(data: ProblemData, scratch: Scratch, node: Array, a: int, room: int) -> None:
    """Drop the slots and times that would add `room` to the bound, and note what each time adds."""
    for time in range(node[a, FIRST_OFF], node[a, LAST_OFF] + 1):
        scratch.regret[a, time] = HUGE
    first, last, slots = HUGE, 0, node[a, DEPARTURES]
    while slots:
        slot = lowest(slots)
        slots &= slots - 1
        price = scratch.aircraft_price[a] + scratch.slot_price[slot]
        if scratch.slot_cost[a, slot] - price >= room:
            node[a, DEPARTURES] ^= 1 << slot
            continue
        for time in _window(data, node, a, slot):
            if scratch.curve[a, time] - price < room:
                scratch.regret[a, time] = min(scratch.regret[a, time], scratch.curve[a, time] - price)
                first, last = min(first, time), max(last, time)
    node[a, FIRST_OFF], node[a, LAST_OFF] = first, last
    for time in range(last - 1, first - 1, -1):
        scratch.regret[a, time] = min(scratch.regret[a, time], scratch.regret[a, time + 1])


@no_refcount
def regret_from(scratch: Scratch, node: Array, a: int, time: int) -> int:
    """The least that the bound rises if `a` leaves at `time` or later."""
    if time <= scratch.off_block[a]:
        return 0
    return scratch.regret[a, time] if time <= node[a, LAST_OFF] else HUGE


@no_refcount
def cost_of_waiting(data: ProblemData, scratch: Scratch, node: Array, a: int, in_block: int) -> int:
    """The least that the bound rises if `a` is in no earlier than `in_block`."""
    total = data.arrival_cost[a, in_block] - data.arrival_cost[a, node[a, FIRST_IN]]
    least, departures = HUGE, node[a, FLIES]
    while departures:
        d = lowest(departures)
        departures &= departures - 1
        ready = in_block + least_ground(data, node, a, d, node[a, PACES] != NORMAL_BIT)
        least = min(least, regret_from(scratch, node, d, ready))
    total += least
    counted = node[a, FLIES] if least or is_single(node[a, FLIES]) else 0
    for link in range(data.links_from[a], data.links_from[a + 1]):
        b, needed = data.target[link], scratch.least_needed[link]
        # The bound must not hold this link's cost already, at any time still open to its target.
        is_unpaid = node[a, FIRST_IN] + needed <= node[b, FIRST_OFF]
        if is_unpaid and not counted >> b & 1 and not node[a, CREWS_LOST] & data.crew[link]:
            counted |= 1 << b
            total += min(data.cancel_cost[link], regret_from(scratch, node, b, in_block + needed))
    return total


@no_refcount
def narrow(data: ProblemData, scratch: Scratch, node: Array, room: int) -> None:
    """Drop every off-block and in-block that would raise the bound by `room` or more."""
    for a in range(len(node)):
        scratch.off_block[a] = scratch.slot_time[a, scratch.departure[a]]
        _narrow_off_block(data, scratch, node, a, room)
    for a in range(len(node)):
        first, last = node[a, FIRST_IN], node[a, LAST_IN]
        middle = last
        while first < last:
            if cost_of_waiting(data, scratch, node, a, middle) < room:
                first = middle
            else:
                last = middle - 1
            middle = (first + last + 1) // 2
        node[a, LAST_IN] = last


@no_refcount
def is_lost(data: ProblemData, scratch: Scratch, node: Array, link: int) -> bool:
    a = data.source[link]
    is_short = scratch.off_block[data.target[link]] - node[a, FIRST_IN] < scratch.least_needed[link]
    return is_short or node[a, CREWS_LOST] & data.crew[link] != 0


@no_refcount
def complete_plan(data: ProblemData, scratch: Scratch, node: Array) -> None:
    """Bring each aircraft in as late as costs nothing, which leaves the fewest clashes."""
    for a in range(len(node)):
        d = scratch.flies[a]
        first, off_block = node[a, FIRST_IN], scratch.off_block[d]
        quick = node[a, PACES] == QUICK_BIT or off_block < ready_for(data, node, a, d, False)
        last = min(node[a, LAST_IN], off_block - least_ground(data, node, a, d, quick))
        for link in range(data.links_from[a], data.links_from[a + 1]):
            if not is_lost(data, scratch, node, link):
                last = min(last, scratch.off_block[data.target[link]] - scratch.least_needed[link])
        while data.arrival_cost[a, last] > data.arrival_cost[a, first]:
            last -= 1
        scratch.in_block[a], scratch.quick[a] = last, quick
