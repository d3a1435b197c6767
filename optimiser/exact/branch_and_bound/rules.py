"""Narrows a node of the proof tree by the rules. Each step returns whether it changed anything."""

from ...compiling import no_refcount
from .node import (
    ARRIVALS,
    BEFORE,
    CREWS_KEPT,
    DEPARTURES,
    FIRST_IN,
    FIRST_OFF,
    FLIES,
    FLOWN_BY,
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
    at_least,
    at_most,
    first_out,
    is_single,
    least_ground,
    lowest,
    strike,
)
from .pairing import boarding_stands, fit_pairings

_NO_TRANSFER = -(1 << 30)


@no_refcount
def _separate(node: Array, a: int, earlier: int, b: int, later: int, minutes: int) -> bool:
    """One time is at least `minutes` after another. Each is named by the column of its first value."""
    pushed = at_least(node, b, later, node[a, earlier] + minutes)
    return at_most(node, a, earlier + 1, node[b, later + 1] - minutes) | pushed


@no_refcount
def _fit_ground_time(data: ProblemData, node: Array, a: int) -> bool:
    if not is_single(node[a, FLIES]):
        return False
    d = lowest(node[a, FLIES])
    if node[d, LAST_OFF] - node[a, FIRST_IN] < least_ground(data, node, a, d, False):
        node[a, PACES] &= QUICK_BIT
    ground = least_ground(data, node, a, d, node[a, PACES] != NORMAL_BIT)
    return _separate(node, a, FIRST_IN, d, FIRST_OFF, ground)


@no_refcount
def _fit_arrival(data: ProblemData, node: Array, a: int) -> bool:
    previous, first, previous_by = data.previous[a], HUGE, -HUGE
    left = node[previous, FIRST_OFF] if previous >= 0 else -HUGE
    slots = node[a, ARRIVALS]
    while slots:
        slot = lowest(slots)
        slots &= slots - 1
        if data.arrival_first[a, slot] > node[a, LAST_IN] or data.previous_by[a, slot] < left:
            node[a, ARRIVALS] ^= 1 << slot
        else:
            first = min(first, data.arrival_first[a, slot])
            previous_by = max(previous_by, data.previous_by[a, slot])
    changed = at_least(node, a, FIRST_IN, first)
    if previous >= 0:
        changed |= at_most(node, previous, LAST_OFF, previous_by)
        changed |= _separate(node, previous, FIRST_OFF, a, FIRST_IN, data.away[a])
    return changed


@no_refcount
def _fit_departure(data: ProblemData, node: Array, a: int) -> bool:
    first, last = HUGE, -HUGE
    slots = node[a, DEPARTURES]
    while slots:
        slot = lowest(slots)
        slots &= slots - 1
        opens, closes = data.departure_first[a, slot], data.departure_last[a, slot]
        if opens > node[a, LAST_OFF] or closes < node[a, FIRST_OFF]:
            node[a, DEPARTURES] ^= 1 << slot
        else:
            first, last = min(first, opens), max(last, closes)
    return at_least(node, a, FIRST_OFF, first) | at_most(node, a, LAST_OFF, last)


@no_refcount
def _fit_order(data: ProblemData, node: Array, a: int, resource: int) -> bool:
    changed, buffer = False, data.buffers[resource]
    others = node[a, BEFORE + resource] | node[a, NOT_BEFORE + resource]
    d = lowest(node[a, FLIES])
    while others:
        b = lowest(others)
        others &= others - 1
        is_before = node[a, BEFORE + resource] >> b & 1 != 0
        if not is_single(node[a, FLIES]):
            changed |= is_before and at_least(node, b, FIRST_IN, first_out(data, node, a) + buffer)
        elif is_before:
            changed |= _separate(node, d, FIRST_OFF, b, FIRST_IN, buffer)
        else:
            changed |= _separate(node, b, FIRST_IN, d, FIRST_OFF, 1 - buffer)
    return changed


@no_refcount
def may_precede(data: ProblemData, node: Array, a: int, b: int, resource: int) -> bool:
    in_time = first_out(data, node, a) + data.buffers[resource] <= node[b, LAST_IN]
    return in_time and not node[a, NOT_BEFORE + resource] >> b & 1


@no_refcount
def _claim(data: ProblemData, node: Array, a: int) -> bool:
    """Take from the others the arrival slot and the stand that `a` is sure to hold."""
    changed, stand = False, node[a, STANDS]
    if is_single(node[a, ARRIVALS]):
        for b in range(len(node)):
            changed |= b != a and strike(node, b, ARRIVALS, node[a, ARRIVALS])
    if is_single(stand) and stand != data.no_stand:
        for b in range(len(node)):
            if b != a and node[b, STANDS] & stand:
                apart = may_precede(data, node, a, b, STAND) or may_precede(data, node, b, a, STAND)
                changed |= not apart and strike(node, b, STANDS, stand)
    return changed


@no_refcount
def _update_transfers(data: ProblemData, scratch: Scratch, node: Array) -> None:
    """The least and most time that each connection may need, on the stands that are still open."""
    moved = 0
    for a in range(len(node)):
        boarding = boarding_stands(data, node, a)
        known = scratch.known_stands[a], scratch.known_boarding[a], scratch.known_aircraft[a]
        if known != (node[a, STANDS], boarding, node[a, FLOWN_BY]):
            scratch.known_stands[a], scratch.known_aircraft[a] = node[a, STANDS], node[a, FLOWN_BY]
            scratch.known_boarding[a] = boarding
            moved |= 1 << a
    for link in range(len(data.source) if moved else 0):
        a, b = data.source[link], data.target[link]
        if (moved >> a | moved >> b) & 1:
            least, most, starts = HUGE, 0, node[a, STANDS]
            while starts:
                ends = scratch.known_boarding[b]
                while ends:
                    minutes = data.needed[link, lowest(starts), lowest(ends)]
                    least, most = min(least, minutes), max(most, minutes)
                    ends &= ends - 1
                starts &= starts - 1
            if data.stays_aboard[link] and node[b, FLOWN_BY] >> a & 1:
                least = _NO_TRANSFER
                most = _NO_TRANSFER if is_single(node[b, FLOWN_BY]) else most
            scratch.least_needed[link], scratch.most_needed[link] = least, most


@no_refcount
def _keep_crews(data: ProblemData, scratch: Scratch, node: Array, a: int) -> bool:
    changed = False
    for link in range(data.links_from[a], data.links_from[a + 1] if node[a, CREWS_KEPT] else 0):
        if node[a, CREWS_KEPT] & data.crew[link]:
            changed |= _separate(node, a, FIRST_IN, data.target[link], FIRST_OFF, scratch.least_needed[link])
    return changed


@no_refcount
def propagate(data: ProblemData, scratch: Scratch, node: Array) -> bool:
    """Drop what the rules exclude, until nothing changes. False if some aircraft has nothing left."""
    changed = True
    while changed:
        is_possible, changed = fit_pairings(data, scratch, node) if data.has_swaps else (True, False)
        if not is_possible:
            return False
        _update_transfers(data, scratch, node)
        for a in range(len(node)):
            changed |= _fit_arrival(data, node, a) | _fit_ground_time(data, node, a)
            changed |= _fit_departure(data, node, a) | _keep_crews(data, scratch, node, a)
            changed |= _fit_order(data, node, a, STAND) | _fit_order(data, node, a, UNIT)
            if node[a, FIRST_IN] > node[a, LAST_IN] or node[a, FIRST_OFF] > node[a, LAST_OFF]:
                return False
            if not node[a, STANDS] or not node[a, PACES]:
                return False
            changed |= _claim(data, node, a)
    return True
