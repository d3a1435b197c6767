"""Raises a node's bound by what it costs to give every departure an aircraft of its own.

What each pairing adds to the bound falls on its departure alone, so these rises add up. An assignment finds
their least sum.
"""

from ...compiling import no_refcount
from .bound import cheapest_aircraft, regret_from
from .matching import assign
from .node import (
    BOUND,
    FIRST_OFF,
    FLIES,
    FLOWN_BY,
    HUGE,
    LAST_OFF,
    NORMAL_BIT,
    PACES,
    Array,
    ProblemData,
    Scratch,
    is_single,
    lowest,
    ready_for,
)
from .pairing import forbid


@no_refcount
def _rise(data: ProblemData, scratch: Scratch, node: Array, a: int, d: int) -> int:
    """The least that the bound rises if the aircraft flies the departure."""
    time = max(node[d, FIRST_OFF], ready_for(data, node, a, d, node[a, PACES] != NORMAL_BIT))
    if time > node[d, LAST_OFF]:
        return HUGE // 2
    charged = cheapest_aircraft(data, scratch, node, d, time)[0]
    return regret_from(scratch, node, d, time) + max(0, scratch.pair_cost[a, d] - charged)


@no_refcount
def _reduced_cost(scratch: Scratch, a: int, d: int) -> int:
    return scratch.slot_cost[a, d] - scratch.aircraft_price[a] - scratch.slot_price[d]


@no_refcount
def _next_best(scratch: Scratch, node: Array, a: int) -> int:
    """The least reduced cost of the aircraft's other departures."""
    least, departures = HUGE, node[a, FLIES] & ~(1 << scratch.flies[a])
    while departures:
        least = min(least, _reduced_cost(scratch, a, lowest(departures)))
        departures &= departures - 1
    return least


@no_refcount
def narrow_pairings(data: ProblemData, scratch: Scratch, node: Array, room: int) -> bool:
    """Forbid each pairing that would raise the bound by `room`. True if the node must be bounded again."""
    is_open = False
    for a in range(len(node)):
        departures = node[a, FLIES]
        is_open |= not is_single(departures)
        while departures:
            d = lowest(departures)
            departures &= departures - 1
            scratch.slot_cost[a, d] = 0 if is_single(node[d, FLOWN_BY]) else _rise(data, scratch, node, a, d)
    if not is_open:
        return False
    rise = assign(scratch, node, FLIES, scratch.flies, room)
    node[0, BOUND] += rise
    if rise >= room:
        return True
    changed = False
    for a in range(len(node)):
        others = node[a, FLIES] & ~(1 << scratch.flies[a])
        while others:
            d = lowest(others)
            others &= others - 1
            # The aircraft that it displaces must fly something else.
            if rise + _reduced_cost(scratch, a, d) + _next_best(scratch, node, scratch.holder[d]) >= room:
                changed |= forbid(node, a, d)
    return changed
