"""A node of the proof tree: what is still open for each aircraft.

A node has one row per turnaround. Its stands, paces and in-block belong to the aircraft that arrives, `a`,
and its off-block to the departure, `d`; after a swap these are of different rows.
Sets of slots, stands, aircraft and crews are bit masks.
"""

from typing import Any, NamedTuple

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from ...compiling import no_refcount

Array = np.ndarray[Any, np.dtype[np.int64]]

FIRST_IN, LAST_IN, FIRST_OFF, LAST_OFF, ARRIVALS, DEPARTURES, STANDS, PACES = range(8)
# For stands, then for quick-turnaround units: the aircraft that come only after this one, and that do not.
BEFORE, NOT_BEFORE = 8, 10
CREWS_KEPT, CREWS_LOST, BOUND = 12, 13, 14
FLIES, FLOWN_BY = 15, 16  # the departures that its aircraft may fly, and the aircraft that may fly its own
COLUMNS = 17

STAND, UNIT = 0, 1
NORMAL_BIT, QUICK_BIT = 1, 2  # in the set of PACES
MASK_BITS = 62
HUGE = 1 << 56


class ProblemData(NamedTuple):
    """Times count from the earliest in-block; links are in order of source."""

    arrival_cost: Array  # by aircraft and time
    departure_cost: Array
    arrival_first: Array  # by aircraft and slot
    previous_by: Array
    departure_first: Array
    departure_last: Array
    ground: Array  # by aircraft, departure, remote and quick
    in_floor: Array  # by aircraft and departure
    suitable_stands: Array
    swap_cost: Array
    aircraft_cost: Array  # the same, by the aircraft's first turnaround; HUGE if it misses its maintenance
    previous: Array
    away: Array
    site: Array
    units: Array  # by site
    standby: Array
    buffers: Array  # for STAND and UNIT
    twins: Array  # by stand: those that no rule tells from it
    links_from: Array
    source: Array
    target: Array
    cancel_cost: Array
    crew: Array  # a bit of its own, or 0 for passengers
    stays_aboard: Array
    needed: Array  # by link, source's stand and target's stand
    remote: int
    no_stand: int
    quick_cost: int
    has_swaps: bool
    has_aircraft_costs: bool


class Scratch(NamedTuple):
    """What is known of the node in hand, and its relaxed plan."""

    known_stands: Array
    known_boarding: Array  # by departure: the stands that it may leave from
    known_aircraft: Array
    origins: Array  # the first turnarounds that the aircraft may have come from
    pair_cost: Array  # by aircraft and departure: the least that the pairing costs
    least_needed: Array  # by link
    most_needed: Array
    curve: Array  # by aircraft and off-block
    regret: Array
    slot_cost: Array  # by aircraft and departure slot
    slot_time: Array
    aircraft_price: Array
    slot_price: Array
    holder: Array
    distance: Array
    came_from: Array
    edges: Array
    queue: Array
    arrival: Array
    departure: Array
    in_block: Array
    off_block: Array
    quick: Array
    flies: Array
    flown_by: Array


@no_refcount
def lowest(mask: int) -> int:
    return trailing_zeros(mask)  # type: ignore[call-arg]


@no_refcount
def count(mask: int) -> int:
    bits = 0
    while mask:
        bits, mask = bits + 1, mask & (mask - 1)
    return bits


@no_refcount
def is_single(mask: int) -> bool:
    return mask & (mask - 1) == 0


@no_refcount
def least_ground(data: ProblemData, node: Array, a: int, d: int, quick: bool) -> int:
    may_be_remote = node[a, STANDS] & data.suitable_stands[a, d] & data.remote
    return data.ground[a, d, 1 if may_be_remote else 0, 1 if quick else 0]


@no_refcount
def ready_for(data: ProblemData, node: Array, a: int, d: int, quick: bool) -> int:
    """The earliest that the aircraft could fly the departure."""
    return max(node[a, FIRST_IN], data.in_floor[a, d]) + least_ground(data, node, a, d, quick)


@no_refcount
def first_out(data: ProblemData, node: Array, a: int) -> int:
    """The earliest that the aircraft leaves its stand."""
    departures = node[a, FLIES]
    if is_single(departures):
        return node[lowest(departures), FIRST_OFF]
    first = HUGE
    while departures:
        d = lowest(departures)
        departures &= departures - 1
        first = min(first, max(node[d, FIRST_OFF], ready_for(data, node, a, d, node[a, PACES] != NORMAL_BIT)))
    return first


@no_refcount
def close(first: Array, second: Array) -> bool:
    """A split that leaves nothing to search."""
    first[0, BOUND] = second[0, BOUND] = HUGE
    return True


@no_refcount
def at_least(node: Array, a: int, column: int, time: int) -> bool:
    changed = node[a, column] < time
    node[a, column] = max(node[a, column], time)
    return changed


@no_refcount
def at_most(node: Array, a: int, column: int, time: int) -> bool:
    changed = node[a, column] > time
    node[a, column] = min(node[a, column], time)
    return changed


@no_refcount
def strike(node: Array, a: int, column: int, mask: int) -> bool:
    changed = node[a, column] & mask != 0
    node[a, column] &= ~mask
    return changed
