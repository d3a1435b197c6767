"""What a plan costs once some flights hold other slot times, with the obvious repairs and no search."""

import numpy as np

from ...compiling import compiled
from .entries import entry
from .focus import clear_focus, focus_on, focus_on_changes
from .legs import arrival_leg, departure_leg, departure_of, stay_of
from .pairing import is_swappable
from .partners import best_partner, exchange_departures, may_exchange
from .propagation import add_risks, propagate, propagate_without_risks
from .queues import drop_unit, reinsert, remove
from .rules import ground_time, latest_off_block, least_ground_time, leaving_time, ready_time
from .slots import find_slots, held, hold_only_slots_in_use, respect_planned_times, set_time
from .tables import (
    EITHER,
    IMPOSSIBLE,
    LONG_AGO,
    NO_SLOT,
    NONE,
    Row,
    State,
    domain,
    flags,
    leg,
    plan,
    saved,
    site,
    turnaround,
    worklist,
)
from .undo_log import commit, keep_if_best, undo

# The ways to repair, as bits.
_REPAIR = 1  # move whoever would wait to a free stand, and give a tight turnaround a free unit
_REQUEUE = 2  # let the turnaround find a new position on its stand
_PUSH = 4  # let a hold delay the aircraft behind
_SWITCH_PACE = 8  # start or stop its quick turnaround
_SWAP = 16  # exchange its departure with the aircraft that looks best
_ALL_WAYS = 32


@entry
def estimate(
    states: State, turnarounds: np.ndarray, arrivals: np.ndarray, departures: np.ndarray, changes: np.ndarray
) -> None:
    """Fill `changes` with the change of cost if each turnaround alone held those slot times."""
    s = states[0]
    clear_focus(s)
    for k in range(len(turnarounds)):
        i = turnarounds[k]
        count = _choose_times(s, i, arrivals[k], departures[k])
        changes[k] = IMPOSSIBLE
        if _is_allowed(s, arrival_leg(i)) and _is_allowed(s, departure_leg(i)) and _can_turn(s, count):
            _, faults, cost = _best_repair(s, count, True)
            changes[k] = IMPOSSIBLE if faults else cost - s.cost


@compiled
def _choose_times(s: State, i: int, arrival: int, departure: int) -> int:
    """List the stays that have a turnaround's two legs, and count them. There are two after a swap."""
    j = stay_of(s, departure_leg(i))
    worklist(s, 0).focused, worklist(s, 1).focused = i, j
    domain(s, departure_of(s, i)).choice = plan(s, i).departure_time
    domain(s, arrival_leg(j)).choice = plan(s, j).arrival_time
    domain(s, arrival_leg(i)).choice = arrival
    domain(s, departure_leg(i)).choice = departure
    return 1 if i == j else 2


@entry
def change_slots(states: State, changes: np.ndarray, is_trade: bool) -> int:
    """Give legs new times, as pairs in `changes`. A trade shrinks the pools to the times then in use.

    Returns 1 when done; 0 if the repairs failed, so that the plan must be built anew; and NONE if some slot
    is too early for every flight.
    """
    s = states[0]
    clear_focus(s)
    for k in range(0, len(changes), 2):
        set_time(s, changes[k], changes[k + 1])
    if is_trade:
        hold_only_slots_in_use(s)
        if not respect_planned_times(s):
            undo(s)
            return NONE
    else:
        find_slots(s)
    _turn_move_into_choices(s)
    count = s.focused
    _start_repair(s, count, _best_repair(s, count, False)[0])
    if propagate(s):
        focus_on_changes(s)
        commit(s)
        keep_if_best(s)
        return 1
    undo(s)
    for k in range(count):
        i = worklist(s, k).focused
        plan(s, i).arrival_time = domain(s, arrival_leg(i)).choice
        plan(s, i).departure_time = domain(s, departure_of(s, i)).choice
    return 0


@compiled
def _turn_move_into_choices(s: State) -> None:
    """Undo the new times, so that each repair can try them afresh. The slots stay with their new holders."""
    for k in range(s.touched):
        i = worklist(s, k).touched
        p, old = plan(s, i), saved(s, i)
        domain(s, arrival_leg(i)).choice = p.arrival_time
        domain(s, departure_of(s, i)).choice = p.departure_time
        old.arrival_slot = p.arrival_slot
        old.departure_slot = p.departure_slot
        focus_on(s, i)
    undo(s)


@compiled
def _can_turn(s: State, count: int) -> bool:
    """False if an aircraft that cannot be swapped lands too late for its departure slot."""
    for k in range(count):
        i = worklist(s, k).focused
        if _lands_too_late(s, i) and not is_swappable(s, i):
            return False
    return count > 1 or _fits_rotation(s, worklist(s, 0).focused)


@compiled
def _needs_swap(s: State, count: int) -> bool:
    return _lands_too_late(s, worklist(s, 0).focused) or _lands_too_late(s, worklist(s, count - 1).focused)


@compiled
def _lands_too_late(s: State, i: int) -> bool:
    t, arrival, departure = turnaround(s, i), domain(s, arrival_leg(i)), domain(s, departure_of(s, i))
    done = max(t.in_floor, arrival.choice + t.in_early) + least_ground_time(t, t.pace)
    return departure.choice != NO_SLOT and done > departure.choice + t.off_late


@compiled
def _fits_rotation(s: State, i: int) -> bool:
    """False if the chosen slots break a limit along the rotation, even with no wait and the quickest turns.

    That spares the repairs, which would all fail.
    """
    t, previous = turnaround(s, i), turnaround(s, i).previous
    arrival, departure = domain(s, arrival_leg(i)).choice, domain(s, departure_of(s, i)).choice
    off_block = LONG_AGO
    if previous < s.size:
        before, p = turnaround(s, previous), plan(s, previous)
        off_block = _soonest_off_block(before, p.arrival_time, p.departure_time, LONG_AGO)
        if off_block > latest_off_block(s, before, p.departure_time, arrival):
            return False
    if is_swappable(s, i):
        return True
    while True:
        off_block = _soonest_off_block(t, arrival, departure, off_block)
        later = plan(s, t.next)
        if off_block > latest_off_block(s, t, departure, later.arrival_time):
            return False
        if t.next == s.size or off_block <= plan(s, i).off_block:
            return True
        i, arrival, departure = t.next, later.arrival_time, later.departure_time
        t = turnaround(s, i)


@compiled
def _soonest_off_block(t: Row, arrival: int, departure: int, previous_off_block: int) -> int:
    in_block = max(t.in_floor, arrival + t.in_early, previous_off_block + t.away)
    return max(t.off_floor, departure + t.off_early, in_block + least_ground_time(t, t.pace))


@compiled
def _is_allowed(s: State, number: int) -> bool:
    time, given = domain(s, number).choice, leg(s, number)
    return time == held(s, number).time or (
        given.pool != NONE and time != NO_SLOT and given.planned <= time <= given.latest
    )


@compiled
def _best_repair(s: State, count: int, is_estimate: bool) -> tuple[int, int, int]:
    """The way, faults and cost of the best repair. A way is tried only once something has called for it.

    The cost of a plan with faults lacks its risks. An estimate has no use for such a plan at all.
    """
    chosen, fewest, least, called_for = 0, IMPOSSIBLE, IMPOSSIBLE, 0
    needed = _SWAP if is_estimate and _needs_swap(s, count) else 0
    for way in range(_ALL_WAYS):
        if way > called_for:
            break
        if way & ~called_for or (way and needed & ~way):
            continue
        _start_repair(s, count, way)
        if not propagate_without_risks(s):
            called_for |= _REPAIR | _REQUEUE
        else:
            to_beat = IMPOSSIBLE if s.faults < fewest else least
            if s.faults <= fewest and (s.faults != 0 or add_risks(s, float(to_beat))) and s.cost < to_beat:
                chosen, fewest, least = way, s.faults, s.cost
            called_for |= _ways_called_for(s, count)
        if way == 0 and s.may_swap_aircraft and _find_partners(s, count):
            called_for |= _SWAP
        undo(s)
    return chosen, fewest, least


@compiled
def _find_partners(s: State, count: int) -> bool:
    has_any = False
    for k in range(count):
        i = worklist(s, k).focused
        flags(s, i).partner = best_partner(s, i) if flags(s, i).touched and is_swappable(s, i) else NONE
        has_any |= flags(s, i).partner != NONE
    return has_any


@compiled
def _swap_with_partners(s: State, count: int) -> None:
    for k in range(count):
        i = worklist(s, k).focused
        j = flags(s, i).partner
        if j != NONE and not (_has_swapped(s, i) or _has_swapped(s, j)) and may_exchange(s, i, j):
            exchange_departures(s, i, j)


@compiled
def _has_swapped(s: State, i: int) -> bool:
    return flags(s, i).touched != 0 and plan(s, i).departure != saved(s, i).departure


@compiled
def _ways_called_for(s: State, count: int) -> int:
    ways = (_REPAIR | _REQUEUE if s.has_new_wait else 0) | (_PUSH if s.has_blocked_hold else 0)
    for k in range(s.touched):
        i = worklist(s, k).touched
        if i < s.size and plan(s, i).in_block > saved(s, i).in_block and _is_tight(s, i):
            ways |= _REPAIR
    for k in range(count):
        i = worklist(s, k).focused
        if _is_tight(s, i) or (plan(s, i).unit and turnaround(s, i).pace == EITHER):
            ways |= _SWITCH_PACE
        if plan(s, i).wait:
            ways |= _REQUEUE
    return ways


@compiled
def _is_tight(s: State, i: int) -> bool:
    """Whether a quick turnaround could get the aircraft away sooner."""
    t, p = turnaround(s, i), plan(s, i)
    in_block = ready_time(s, i) + p.wait
    return t.pace == EITHER and not p.unit and in_block + ground_time(s, t, p.stand, 0) > leaving_time(s, i)


@compiled
def _start_repair(s: State, count: int, way: int) -> None:
    """The first `count` turnarounds in focus take their chosen times."""
    s.is_repairing = way & _REPAIR
    s.may_push = way & _PUSH
    for k in range(count):
        i = worklist(s, k).focused
        p = plan(s, i)
        for number in (arrival_leg(i), departure_of(s, i)):
            if domain(s, number).choice != held(s, number).time:
                set_time(s, number, domain(s, number).choice)
        if not flags(s, i).touched:
            continue
        if way & _REQUEUE:
            remove(s, i, p.stand)
        if way & _SWITCH_PACE and _is_tight(s, i):
            remove(s, i, p.stand)
            p.unit = site(s, turnaround(s, i).site).first_unit
        elif way & _SWITCH_PACE and turnaround(s, i).pace == EITHER:
            drop_unit(s, i)
    if way & _SWAP:
        _swap_with_partners(s, count)
    reinsert(s)
