"""Takes back every change that gains nothing, and moves each time as early as it can be."""

import numpy as np

from ...compiling import compiled
from .building import share_out_units, sort_by_in_block
from .entries import entry
from .legs import arrival_leg, departure_leg, departure_of, leg_in, stay_of
from .pairing import is_swappable, update_order
from .partners import exchange_departures, may_exchange
from .propagation import propagate
from .queues import drop_unit, first_in, reinsert, remove
from .slots import exchange, first_from, held, is_open_to
from .tables import (
    ARRIVAL,
    DEPARTURE,
    EITHER,
    NONE,
    STAND,
    Row,
    State,
    leg,
    permit,
    plan,
    pool,
    saved,
    slot,
    turnaround,
    worklist,
)
from .undo_log import commit, make_stale, undo

_DROP_QUICK, _ARRIVAL_HOME, _DEPARTURE_HOME, _BOTH_HOME, _STAND_HOME, _OWN_DEPARTURE = range(6)


@entry
def tidy(states: State, turnarounds: np.ndarray, goes_home: bool) -> None:
    """Take back the changes to these turnarounds. The plan must be valid; it stays so, and costs no more.

    Only with `goes_home` may slots, stands and aircraft change.
    """
    s = states[0]
    has_changed = True
    while has_changed:
        while _shift_left(s):
            pass
        has_changed = False
        for i in turnarounds:
            for kind in range(_OWN_DEPARTURE + 1 if goes_home else _DROP_QUICK + 1):
                has_changed |= _take_back(s, i, kind)


@compiled
def _shift_left(s: State) -> bool:
    """Choose every hold afresh, and let nobody wait for one unit while another is free."""
    cost = s.cost
    if s.row_count > s.size + s.stand_count:
        update_order(s)
        share_out_units(s, sort_by_in_block(s, True))
    for i in range(s.size):
        if plan(s, i).off_block > plan(s, i).unheld:
            make_stale(s, i)
    propagate(s)
    if s.has_risks and (s.cost > cost or s.overspend):  # a wait may be a buffer that pays
        undo(s)
    has_moved = False
    for k in range(s.touched):
        i = worklist(s, k).touched
        has_moved |= plan(s, i).in_block != saved(s, i).in_block
    commit(s)
    return has_moved


@compiled
def _take_back(s: State, i: int, kind: int) -> bool:
    """Try it alone, then with everybody in its way going home too."""
    for attempt in range(2):
        cost = s.cost
        if not _propose(s, i, kind, attempt == 1):
            return False
        reinsert(s)
        s.lateness_limit = 0
        s.may_push = attempt
        if (
            propagate(s)
            and s.faults + s.overspend == 0
            and (s.cost < cost or (s.cost == cost and _is_tidier(s)))
        ):
            commit(s)
            return True
        undo(s)
    return False


@compiled
def _propose(s: State, i: int, kind: int, in_chain: bool) -> bool:
    t, p = turnaround(s, i), plan(s, i)
    if kind == _DROP_QUICK:
        if p.unit and t.pace == EITHER:
            drop_unit(s, i)
    elif kind == _STAND_HOME:
        if _may_return_to_stand(s, i):
            _return_to_stand(s, i, in_chain)
    elif kind == _OWN_DEPARTURE:
        j = stay_of(s, departure_leg(i))
        if j != i and is_swappable(s, i) and is_swappable(s, j) and may_exchange(s, i, j):
            s.is_repairing = in_chain
            exchange_departures(s, i, j)
    elif kind != _BOTH_HOME:
        _return_to_slot(s, leg_in(s, i, ARRIVAL if kind == _ARRIVAL_HOME else DEPARTURE), in_chain)
    elif _is_away(s, arrival_leg(i)) and _is_away(s, departure_of(s, i)):
        _return_to_slot(s, arrival_leg(i), in_chain)
        _return_to_slot(s, departure_of(s, i), in_chain)
    return s.touched != 0


@compiled
def _is_away(s: State, number: int) -> bool:
    return leg(s, number).pool != NONE and held(s, number).time != leg(s, number).home


@compiled
def _return_to_slot(s: State, number: int, in_chain: bool) -> None:
    while number != NONE and _is_away(s, number):
        index = _home_slot(s, number)
        if index == NONE:
            break
        other = slot(s, index).holder
        if other != NONE and not in_chain and not is_open_to(s, other, held(s, number).slot):
            in_chain = True
        exchange(s, number, index)
        number = other if in_chain else NONE
    if number != NONE and not is_open_to(s, number, held(s, number).slot):
        undo(s)


@compiled
def _home_slot(s: State, number: int) -> int:
    group, home = pool(s, leg(s, number).pool), leg(s, number).home
    for index in range(first_from(s, group, home), group.end_slot):
        offered = slot(s, index)
        if offered.time != home:
            break
        is_mine = offered.owner == number or (group.swappable and is_open_to(s, number, index))
        if is_mine and (offered.holder == NONE or _is_away(s, offered.holder)):
            return index
    return NONE


@compiled
def _may_return_to_stand(s: State, i: int) -> bool:
    home = turnaround(s, i).planned_stand
    return plan(s, i).stand != home and permit(s, i * s.stand_count + home).value != 0


@compiled
def _return_to_stand(s: State, i: int, in_chain: bool) -> None:
    """A guest in the way takes the stand that `i` leaves or, in a chain, returns to its own."""
    vacated = plan(s, i).stand
    remove(s, i, turnaround(s, i).planned_stand)
    k = 0
    while k < (s.removed if in_chain else 1):
        p = plan(s, worklist(s, k).removed)
        j = first_in(s, STAND, p.stand)
        while j < s.size:
            guest, home = plan(s, j), turnaround(s, j).planned_stand
            following = guest.stand_after
            gap = max(guest.in_block - p.off_block, p.in_block - guest.off_block)
            if gap < s.stand_buffer and _may_return_to_stand(s, j):
                may_swap = not in_chain and permit(s, j * s.stand_count + vacated).value != 0
                remove(s, j, vacated if may_swap else home)
            j = following
        k += 1


@compiled
def _is_tidier(s: State) -> bool:
    change = 0
    for k in range(s.touched):
        i = worklist(s, k).touched
        if i < s.size:
            change += _changes(s, i, plan(s, i)) - _changes(s, i, saved(s, i))
    return change < 0


@compiled
def _changes(s: State, i: int, p: Row) -> int:
    slots = (p.arrival_time != leg(s, arrival_leg(i)).home) + (
        p.departure_time != leg(s, departure_leg(p.departure)).home
    )
    return slots + (p.stand != turnaround(s, i).planned_stand) + (p.unit != 0) + (p.departure != i)
