"""Narrows which aircraft may fly which departure. `FLIES` and `FLOWN_BY` always mirror each other."""

from ...compiling import no_refcount
from .node import (
    FIRST_IN,
    FIRST_OFF,
    FLIES,
    FLOWN_BY,
    HUGE,
    LAST_IN,
    LAST_OFF,
    NORMAL_BIT,
    PACES,
    STANDS,
    Array,
    ProblemData,
    Scratch,
    at_least,
    at_most,
    is_single,
    least_ground,
    lowest,
    ready_for,
    strike,
)


@no_refcount
def forbid(node: Array, a: int, d: int) -> bool:
    node[d, FLOWN_BY] &= ~(1 << a)
    return strike(node, a, FLIES, 1 << d)


@no_refcount
def require(node: Array, a: int, d: int) -> bool:
    changed, departures, aircraft = False, node[a, FLIES] & ~(1 << d), node[d, FLOWN_BY] & ~(1 << a)
    while departures:
        changed |= forbid(node, a, lowest(departures))
        departures &= departures - 1
    while aircraft:
        changed |= forbid(node, lowest(aircraft), d)
        aircraft &= aircraft - 1
    return changed


@no_refcount
def boarding_stands(data: ProblemData, node: Array, d: int) -> int:
    stands, aircraft = 0, node[d, FLOWN_BY]
    while aircraft:
        a = lowest(aircraft)
        aircraft &= aircraft - 1
        stands |= node[a, STANDS] & data.suitable_stands[a, d]
    return stands


@no_refcount
def _trace_aircraft(data: ProblemData, scratch: Scratch, node: Array) -> None:
    """Find where each aircraft may have begun its day, and so the least that each pairing costs."""
    for a in range(len(node)):
        scratch.origins[a] = 1 << a if data.previous[a] < 0 else 0
    changed = True
    while changed:
        changed = False
        for a in range(len(node)):
            earlier = node[data.previous[a], FLOWN_BY] if data.previous[a] >= 0 else 0
            while earlier:
                changed |= scratch.origins[lowest(earlier)] & ~scratch.origins[a] != 0
                scratch.origins[a] |= scratch.origins[lowest(earlier)]
                earlier &= earlier - 1
    for a in range(len(node)):
        departures = node[a, FLIES]
        while departures:
            d, least, origins = lowest(departures), HUGE, scratch.origins[a]
            departures &= departures - 1
            while origins:
                least = min(least, data.aircraft_cost[lowest(origins), d])
                origins &= origins - 1
            scratch.pair_cost[a, d] = data.swap_cost[a, d] + least


@no_refcount
def _fit_aircraft(data: ProblemData, scratch: Scratch, node: Array, a: int) -> bool:
    """Drop the departures that the aircraft cannot fly, and what none of the others leaves open to it."""
    changed, departures, quick = False, node[a, FLIES], node[a, PACES] != NORMAL_BIT
    stands, first_in, last_in = 0, HUGE, -HUGE
    while departures:
        d = lowest(departures)
        departures &= departures - 1
        is_late = (
            ready_for(data, node, a, d, quick) > node[d, LAST_OFF] or data.in_floor[a, d] > node[a, LAST_IN]
        )
        if is_late or not node[a, STANDS] & data.suitable_stands[a, d] or scratch.pair_cost[a, d] >= HUGE:
            changed |= forbid(node, a, d)
        else:
            stands |= data.suitable_stands[a, d]
            first_in = min(first_in, data.in_floor[a, d])
            last_in = max(last_in, node[d, LAST_OFF] - least_ground(data, node, a, d, quick))
    if node[a, FLIES]:
        changed |= at_least(node, a, FIRST_IN, first_in) | at_most(node, a, LAST_IN, last_in)
        changed |= strike(node, a, STANDS, ~stands)
        changed |= is_single(node[a, FLIES]) and require(node, a, lowest(node[a, FLIES]))
    return changed


@no_refcount
def _fit_departure(data: ProblemData, node: Array, d: int) -> bool:
    """A departure leaves no earlier than the first aircraft that could fly it."""
    aircraft, first = node[d, FLOWN_BY], HUGE
    if not aircraft:
        return False
    changed = is_single(aircraft) and require(node, lowest(aircraft), d)
    while aircraft:
        a = lowest(aircraft)
        aircraft &= aircraft - 1
        first = min(first, ready_for(data, node, a, d, node[a, PACES] != NORMAL_BIT))
    return at_least(node, d, FIRST_OFF, first) | changed


@no_refcount
def fit_pairings(data: ProblemData, scratch: Scratch, node: Array) -> tuple[bool, bool]:
    """Whether every aircraft and every departure still has a partner, and whether anything changed."""
    changed = False
    if data.has_aircraft_costs:
        _trace_aircraft(data, scratch, node)
    for a in range(len(node)):
        changed |= _fit_aircraft(data, scratch, node, a)
    for d in range(len(node)):
        changed |= _fit_departure(data, node, d)
    is_possible = True
    for row in range(len(node)):
        is_possible &= node[row, FLIES] != 0 and node[row, FLOWN_BY] != 0
    return is_possible, changed
