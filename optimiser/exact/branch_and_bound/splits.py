"""Splits a node of the proof tree on a rule that its relaxed plan breaks.

Each step gets two copies of the node. It narrows them so that every valid plan lies in one of them, and
returns True; or it finds its rule kept. `second` is searched first.
"""

from ...compiling import no_refcount
from .bound import cost_of_waiting, is_lost
from .matching import match
from .node import (
    ARRIVALS,
    BEFORE,
    BOUND,
    CREWS_KEPT,
    CREWS_LOST,
    FIRST_IN,
    FIRST_OFF,
    FLIES,
    HUGE,
    LAST_IN,
    LAST_OFF,
    NORMAL_BIT,
    NOT_BEFORE,
    PACES,
    QUICK_BIT,
    STAND,
    STANDS,
    UNIT,
    Array,
    ProblemData,
    Scratch,
    close,
    count,
    first_out,
    is_single,
    lowest,
)
from .pairing_splits import split_pair, split_uncertain_aircraft, split_uncertain_transfer
from .rules import may_precede


@no_refcount
def _split_set(first: Array, second: Array, a: int, column: int, part: int) -> bool:
    first[a, column] &= ~part
    second[a, column] &= part
    return True


@no_refcount
def _split_wait(data: ProblemData, scratch: Scratch, first: Array, second: Array) -> bool:
    """An aircraft leaves too late for one that waits for it: it leaves earlier, or no earlier."""
    worst, culprit = 0, 0
    for b in range(len(first)):
        for a in range(len(first)):
            d = scratch.flies[a]
            gap = data.away[b] if data.previous[b] == d else -HUGE
            for resource in (STAND, UNIT):
                if first[a, BEFORE + resource] >> b & 1:
                    gap = max(gap, data.buffers[resource])
            if scratch.off_block[d] + gap - scratch.in_block[b] > worst:
                worst, culprit = scratch.off_block[d] + gap - scratch.in_block[b], a
    if not worst:
        return False
    d = scratch.flies[culprit]
    if not is_single(first[culprit, FLIES]):
        return split_pair(first, second, culprit, d)
    first[d, FIRST_OFF], second[d, LAST_OFF] = scratch.off_block[d], scratch.off_block[d] - 1
    return True


@no_refcount
def _present(data: ProblemData, scratch: Scratch, moment: int, resource: int) -> int:
    crowd = 0
    for a in range(len(scratch.in_block)):
        if scratch.in_block[a] <= moment < scratch.off_block[scratch.flies[a]] + data.buffers[resource]:
            crowd |= 1 << a
    return crowd


@no_refcount
def _split_order(
    data: ProblemData, scratch: Scratch, first: Array, second: Array, crowd: int, resource: int
) -> bool:
    """Two of the crowd must take turns: the pair with the shortest wait does, or does not."""
    shortest, leader, follower = HUGE, 0, 0
    for a in range(len(first)):
        for b in range(len(first) if crowd >> a & 1 else 0):
            may_share = resource == UNIT or first[a, STANDS] & first[b, STANDS] != 0
            if a != b and crowd >> b & 1 and may_share and may_precede(data, first, a, b, resource):
                wait = first_out(data, first, a) - first[b, FIRST_IN]
                if wait < shortest:
                    shortest, leader, follower = wait, a, b
    if shortest == HUGE:
        return close(first, second)
    first[leader, NOT_BEFORE + resource] |= 1 << follower
    second[leader, BEFORE + resource] |= 1 << follower
    return True


@no_refcount
def _split_crowded_stands(data: ProblemData, scratch: Scratch, first: Array, second: Array) -> bool:
    """More aircraft are in than their stands can hold. The last such moment gives the smallest tree."""
    on_stands = 0
    for a in range(len(first)):
        scratch.edges[a] = first[a, STANDS]
        on_stands |= (first[a, STANDS] != data.no_stand) << a
    crowd, latest = 0, -1
    for a in range(len(first) - 1, -1, -1):
        if scratch.in_block[a] > latest:
            too_many = match(scratch, _present(data, scratch, scratch.in_block[a], STAND) & on_stands)
            if too_many:
                crowd, latest = too_many, scratch.in_block[a]
    return crowd != 0 and _split_order(data, scratch, first, second, crowd, STAND)


@no_refcount
def _split_busy_units(data: ProblemData, scratch: Scratch, first: Array, second: Array) -> bool:
    """Too many quick turnarounds overlap: one of them is quick or is not, or else two take turns."""
    for a in range(len(first)):
        present = _present(data, scratch, scratch.in_block[a], UNIT) if scratch.quick[a] else 0
        crowd, undecided = 0, -1
        for b in range(len(first) if present else 0):
            if present >> b & 1 and scratch.quick[b] and data.site[b] == data.site[a]:
                crowd |= 1 << b
                undecided = undecided if first[b, PACES] == QUICK_BIT else b
        if count(crowd) > data.units[data.site[a]]:
            if undecided >= 0:
                return _split_set(first, second, undecided, PACES, NORMAL_BIT)
            return _split_order(data, scratch, first, second, crowd, UNIT)
    return False


@no_refcount
def _split_crews(data: ProblemData, scratch: Scratch, first: Array, second: Array) -> bool:
    """Too many crews miss their flights: one of them is waited for, or gets a standby crew."""
    for site in range(len(data.standby)):
        lost, given_up, undecided = 0, 0, -1
        for link in range(len(data.crew)):
            if data.crew[link] and data.site[data.target[link]] == site:
                if first[data.source[link], CREWS_LOST] & data.crew[link]:
                    given_up += 1
                elif is_lost(data, scratch, first, link):
                    lost, undecided = lost + 1, link
        if given_up + lost > data.standby[site]:
            second[data.source[undecided], CREWS_KEPT] |= data.crew[undecided]
            first[data.source[undecided], CREWS_LOST] |= data.crew[undecided]
            if given_up == data.standby[site]:
                first[0, BOUND] = HUGE
            return True
    return False


@no_refcount
def _arrivals_in_time(data: ProblemData, scratch: Scratch, node: Array, a: int) -> int:
    left = scratch.off_block[data.previous[a]] if data.previous[a] >= 0 else -HUGE
    slots, in_time = node[a, ARRIVALS], 0
    while slots:
        slot = lowest(slots)
        slots &= slots - 1
        if data.arrival_first[a, slot] <= scratch.in_block[a] and left <= data.previous_by[a, slot]:
            in_time |= 1 << slot
    return in_time


@no_refcount
def _split_arrivals(data: ProblemData, scratch: Scratch, first: Array, second: Array) -> bool:
    """Too many aircraft count on the same arrival slots: one of them takes one of these, or another."""
    for a in range(len(first)):
        scratch.edges[a] = _arrivals_in_time(data, scratch, first, a)
    crowd = match(scratch, (1 << len(first)) - 1)
    if not crowd:
        return False
    dearest, chosen = -1, -1
    for a in range(len(first)):
        others = first[a, ARRIVALS] & ~scratch.edges[a]
        if crowd >> a & 1 and others:
            later = min(max(data.arrival_first[a, lowest(others)], first[a, FIRST_IN]), first[a, LAST_IN])
            cost = cost_of_waiting(data, scratch, first, a, later)
            if cost > dearest:
                dearest, chosen = cost, a
    if chosen < 0:
        return close(first, second)
    return _split_set(
        first, second, chosen, ARRIVALS, scratch.edges[chosen] or 1 << lowest(first[chosen, ARRIVALS])
    )


@no_refcount
def _twins_in(data: ProblemData, node: Array, stand: int) -> int:
    """The stands that neither the rules nor this node tell from `stand`."""
    twins = data.twins[stand]
    for a in range(len(node)):
        twins &= node[a, STANDS] if node[a, STANDS] >> stand & 1 else ~node[a, STANDS]
    return twins


@no_refcount
def _split_stands(data: ProblemData, scratch: Scratch, first: Array, second: Array) -> bool:
    """Choose a stand for the aircraft with the most at stake in connections that its stand may break."""
    stake = scratch.distance
    for a in range(len(first)):
        stake[a] = 0
    for link in range(len(data.source)):
        a, b = data.source[link], data.target[link]
        shortfall = scratch.most_needed[link] - (scratch.off_block[b] - first[a, FIRST_IN])
        if shortfall > 0 and not is_lost(data, scratch, first, link):
            stake[a] += shortfall * data.cancel_cost[link]
            stake[scratch.flown_by[b]] += shortfall * data.cancel_cost[link]
    chosen = -1
    for a in range(len(first)):
        stake[a] //= count(first[a, STANDS])
        if not is_single(first[a, STANDS]) and (chosen < 0 or stake[a] > stake[chosen]):
            chosen = a
    if chosen < 0:
        return False
    if first[chosen, STANDS] & data.remote and first[chosen, STANDS] & ~data.remote:
        return _split_set(first, second, chosen, STANDS, ~data.remote)
    stand = lowest(first[chosen, STANDS])
    first[chosen, STANDS] &= ~_twins_in(data, first, stand)
    second[chosen, STANDS] = 1 << stand
    return True


@no_refcount
def split(data: ProblemData, scratch: Scratch, first: Array, second: Array) -> bool:
    """False if the relaxed plan is valid. Waits come before crowds, which count on every wait being kept."""
    return (
        _split_crews(data, scratch, first, second)
        or _split_wait(data, scratch, first, second)
        or _split_crowded_stands(data, scratch, first, second)
        or _split_busy_units(data, scratch, first, second)
        or _split_arrivals(data, scratch, first, second)
        or _split_stands(data, scratch, first, second)
        or split_uncertain_transfer(data, scratch, first, second)
        or split_uncertain_aircraft(data, scratch, first, second)
    )
