"""Random changes to who holds which slot. Each returns False if it finds nothing sensible to try."""

from ...compiling import compiled
from .legs import departure_of, is_arrival, leg_in, other_leg, stay_of
from .parameters import (
    BOTH_SLOTS_CHANCE,
    EARLY_SLOT_SHARE,
    FIRST_FREE_SLOT_SHARE,
    LONGEST_SHIFT,
    REQUEUE_CHANCE,
    SHIFT_CHANCE,
    SLOT_WIDTHS,
    STANDS_WITH_BOTH_SLOTS_CHANCE,
    STANDS_WITH_ONE_SLOT_CHANCE,
    WIDENING_CHANCE,
)
from .queues import remove
from .rng import bernoulli, random_below
from .slots import can_make, earliest_time, exchange, first_from, held, is_open_to, take
from .tables import NONE, State, leg, permit, plan, pool, saved, slot, worklist


@compiled
def move_slot(s: State, i: int) -> bool:
    number = leg_in(s, i, random_below(s, 2))
    if leg(s, number).pool == NONE:
        number = other_leg(s, number)
        if leg(s, number).pool == NONE:
            return False
    index = _pick_slot(s, number)
    if index == NONE:
        return False
    other = slot(s, index).holder
    if bernoulli(s, SHIFT_CHANCE) and abs(index - held(s, number).slot) <= LONGEST_SHIFT:
        _shift_towards(s, number, index)
    elif other != NONE and bernoulli(s, BOTH_SLOTS_CHANCE):
        return _exchange_both_slots(s, number, other)
    if not _displace(s, number, index):
        return False
    if is_arrival(number) and not _catch_up_all(s):
        return False
    if other != NONE and bernoulli(s, STANDS_WITH_ONE_SLOT_CHANCE):
        return swap_stands(s, i, stay_of(s, other))
    if bernoulli(s, REQUEUE_CHANCE):
        _remove_moved(s)
    return True


@compiled
def _pick_slot(s: State, number: int) -> int:
    """Mostly a slot near its own; else one of the first that it could make, or the first free one."""
    group, own = pool(s, leg(s, number).pool), held(s, number).slot
    first = first_from(s, group, earliest_time(s, number))
    kind = random_below(s, 100)
    if kind < FIRST_FREE_SLOT_SHARE:
        return _first_free(s, number, first)
    width = 2 << random_below(s, SLOT_WIDTHS)
    while width < group.end_member - group.first_member and bernoulli(s, WIDENING_CHANCE):
        width *= 2
    if kind < EARLY_SLOT_SHARE or own < first:
        index = first + random_below(s, width)
    else:
        low, high = max(first, own - width), min(group.end_slot - 1, own + width)
        index = low + random_below(s, high - low)
        index += index >= own
    while index < group.end_slot and not is_open_to(s, number, index):
        index += 1
    return index if index < group.end_slot and index != own else NONE


@compiled
def _first_free(s: State, number: int, first: int) -> int:
    for index in range(first, pool(s, leg(s, number).pool).end_slot):
        if slot(s, index).holder == NONE and is_open_to(s, number, index):
            return index
    return NONE


@compiled
def _shift_towards(s: State, number: int, target: int) -> None:
    """Walk up to the target slot. Each flight on the way moves one place the other way, if it can."""
    own = held(s, number).slot
    step = 1 if target > own else -1
    index = own + step
    while index != target:
        other = slot(s, index).holder
        if other != NONE and is_open_to(s, number, index) and can_make(s, other, held(s, number).slot):
            exchange(s, number, index)
        index += step


@compiled
def _displace(s: State, number: int, index: int) -> bool:
    """Take the slot. Its holder gets the one given up, or else the first free one that it can make."""
    other, former = slot(s, index).holder, held(s, number).slot
    if other == NONE or can_make(s, other, former):
        exchange(s, number, index)
        return True
    refuge = _first_free(s, other, first_from(s, pool(s, leg(s, other).pool), earliest_time(s, other)))
    if refuge == NONE:
        return False
    take(s, other, refuge)
    take(s, number, index)
    return True


@compiled
def _exchange_both_slots(s: State, number: int, other: int) -> bool:
    """Two turnarounds exchange both their slots, and often their stands."""
    i, j = stay_of(s, number), stay_of(s, other)
    for direction in range(2):
        one, two = leg_in(s, i, direction), leg_in(s, j, direction)
        if leg(s, one).pool != NONE and leg(s, one).pool == leg(s, two).pool:
            if can_make(s, one, held(s, two).slot) and can_make(s, two, held(s, one).slot):
                exchange(s, one, held(s, two).slot)
            elif one == number:
                return False
    if not _catch_up_all(s):
        return False
    if not (bernoulli(s, STANDS_WITH_BOTH_SLOTS_CHANCE) and swap_stands(s, i, j)):
        _remove_moved(s)
    return True


@compiled
def _catch_up_all(s: State) -> bool:
    """Find a later departure slot for each aircraft that now lands too late for its own."""
    for k in range(s.touched):
        i = worklist(s, k).touched
        number = departure_of(s, i)
        is_later = plan(s, i).arrival_time > saved(s, i).arrival_time
        if is_later and leg(s, number).pool != NONE and not catch_up(s, number):
            return False
    return True


@compiled
def catch_up(s: State, number: int) -> bool:
    own, group, earliest = held(s, number), pool(s, leg(s, number).pool), earliest_time(s, number)
    if own.time >= earliest:
        return True
    for index in range(first_from(s, group, earliest), group.end_slot):
        other = slot(s, index).holder
        if is_open_to(s, number, index) and (other == NONE or can_make(s, other, own.slot)):
            exchange(s, number, index)
            return True
    return False


@compiled
def move_up(s: State, number: int) -> None:
    """Take the first free slot that the flight can make, if that is before its own."""
    index = _first_free(s, number, first_from(s, pool(s, leg(s, number).pool), earliest_time(s, number)))
    if index != NONE and index < held(s, number).slot:
        take(s, number, index)


@compiled
def swap_stands(s: State, i: int, j: int) -> bool:
    first, second = plan(s, i).stand, plan(s, j).stand
    if permit(s, i * s.stand_count + second).value and permit(s, j * s.stand_count + first).value:
        remove(s, i, second)
        remove(s, j, first)
    _remove_moved(s)
    return True


@compiled
def _remove_moved(s: State) -> None:
    """Let each turnaround with a new slot find its new position in its queues."""
    for k in range(s.touched):
        i = worklist(s, k).touched
        p, old = plan(s, i), saved(s, i)
        if p.arrival_time != old.arrival_time or p.departure_time != old.departure_time:
            remove(s, i, p.stand)
