"""Splits a node on whether an aircraft flies a departure. The steps work as those of `splits.py` do."""

from ...compiling import no_refcount
from .bound import cheapest_aircraft, is_lost
from .matching import match
from .node import FIRST_IN, FLOWN_BY, HUGE, Array, ProblemData, Scratch, close, is_single, lowest
from .pairing import forbid, require


@no_refcount
def split_pair(first: Array, second: Array, a: int, d: int) -> bool:
    forbid(first, a, d)
    require(second, a, d)
    return True


@no_refcount
def split_shared_aircraft(data: ProblemData, scratch: Scratch, first: Array, second: Array) -> bool:
    """Too many departures count on the same aircraft, so another flies one. Else set the relaxed pairing."""
    for d in range(len(first)):
        scratch.edges[d] = cheapest_aircraft(data, scratch, first, d, scratch.off_block[d])[1]
    crowd = match(scratch, (1 << len(first)) - 1)
    if crowd:
        return _split_crowd(scratch, first, second, crowd)
    for d in range(len(first)):
        scratch.flown_by[d] = scratch.arrival[d]
        scratch.flies[scratch.arrival[d]] = d
    return False


@no_refcount
def _split_crowd(scratch: Scratch, first: Array, second: Array, crowd: int) -> bool:
    """Prefer a departure's own aircraft, and then the latest, which moves the bound most."""
    wanted = 0
    for d in range(len(first)):
        wanted |= scratch.edges[d] if crowd >> d & 1 else 0
    chosen, departure, highest = -1, -1, -HUGE
    for d in range(len(first)):
        others = first[d, FLOWN_BY] & ~wanted if crowd >> d & 1 else 0
        while others:
            a = lowest(others)
            others &= others - 1
            merit = first[a, FIRST_IN] - (0 if a == d else HUGE // 2)
            if merit > highest:
                chosen, departure, highest = a, d, merit
    return split_pair(first, second, chosen, departure) if chosen >= 0 else close(first, second)


@no_refcount
def split_uncertain_transfer(data: ProblemData, scratch: Scratch, first: Array, second: Array) -> bool:
    """Every stand is chosen, but whether a connection is kept still depends on who flies its departure."""
    for link in range(len(data.source)):
        a, d = data.source[link], data.target[link]
        is_at_stake = scratch.most_needed[link] > scratch.off_block[d] - scratch.in_block[a]
        if is_at_stake and not is_single(first[d, FLOWN_BY]) and not is_lost(data, scratch, first, link):
            return split_pair(first, second, scratch.flown_by[d], d)
    return False


@no_refcount
def split_uncertain_aircraft(data: ProblemData, scratch: Scratch, first: Array, second: Array) -> bool:
    """The aircraft that comes to fly a departure costs more than was charged: fix an earlier pairing."""
    for d in range(len(first) if data.has_aircraft_costs else 0):
        a = origin = scratch.flown_by[d]
        unsettled = -1
        while data.previous[origin] >= 0:
            earlier = data.previous[origin]
            unsettled = unsettled if is_single(first[earlier, FLOWN_BY]) else earlier
            origin = scratch.flown_by[earlier]
        if data.swap_cost[a, d] + data.aircraft_cost[origin, d] > scratch.pair_cost[a, d]:
            return split_pair(first, second, scratch.flown_by[unsettled], unsettled)
    return False
