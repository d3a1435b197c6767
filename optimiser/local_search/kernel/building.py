"""Turns a set of decisions into a whole plan: its queues, times and totals."""

from ...compiling import compiled
from .entries import entry
from .focus import clear_focus
from .legs import departure_of
from .pairing import pair_all, suitable_stand, update_order
from .propagation import EVERYONE, propagate
from .queues import clash, join_after, join_queue, set_unhindered_times
from .slots import find_slots, hold_only_slots_in_use
from .tables import (
    LONG_AGO,
    NEVER,
    NONE,
    NORMAL,
    STAND,
    UNIT,
    State,
    account,
    in_order,
    leg,
    option,
    plan,
    site,
    turnaround,
    worklist,
)
from .undo_log import charge, commit, enqueue, keep_if_best, touch


@entry
def resume(states: State, needs_slots: bool) -> None:
    """Take up a plan that has been copied into the plan rows."""
    s = states[0]
    pair_all(s)
    s.cost = s.faults = s.overspend = 0
    for number in range(s.site_count):
        site(s, number).crews_used = 0
    for number in range(s.account_count):
        account(s, number).cost = 0
    for i in range(s.size):
        p = plan(s, i)
        cost, faults, crews_lost = p.cost, p.faults, p.crews_lost
        p.cost = p.faults = p.crews_lost = 0
        charge(s, i, cost, faults, crews_lost)
    if needs_slots:
        find_slots(s)
    clear_focus(s)
    commit(s)


@entry
def shrink_pools(states: State) -> None:
    pair_all(states[0])
    hold_only_slots_in_use(states[0])


@entry
def build(states: State, keeps_times: bool) -> None:
    """Plan from the plan rows' slot times, stands and units (any unit stands for a quick turnaround).

    With `keeps_times` they also hold the block times of a valid plan. Without, the stands are only hints.
    """
    s = states[0]
    update_order(s)
    for k in range(s.size):
        i = in_order(s, k).value
        p = touch(s, i)
        if s.has_fleets:
            _fit_pairing(s, i)
        p.stand_before = p.stand_after = p.unit_before = p.unit_after = s.size
        p.hold = p.off_block if keeps_times else LONG_AGO
        if not keeps_times:
            set_unhindered_times(s, i)
        enqueue(s, i)
    for head in range(s.size, s.size + s.stand_count):
        plan(s, head).stand_before = plan(s, head).stand_after = head
    sort_by_in_block(s, False)
    if not keeps_times:
        _choose_stands(s)
    for head in range(s.size, s.size + s.stand_count):
        plan(s, head).stand_before = plan(s, head).stand_after = head
    for k in range(s.size):
        i = worklist(s, k).removed
        stand = plan(s, i).stand
        if stand:
            join_after(s, i, STAND, stand, plan(s, s.size + stand).stand_before)
    share_out_units(s, s.size)
    s.pinned_hold = EVERYONE if keeps_times else s.pinned_hold
    propagate(s)
    commit(s)
    keep_if_best(s)


@compiled
def _fit_pairing(s: State, i: int) -> None:
    t, p = turnaround(s, i), plan(s, i)
    p.aircraft = i if t.previous == s.size else plan(s, t.previous).aircraft
    p.stand = suitable_stand(s, i)
    if t.pace == NORMAL:
        p.unit = 0
    if leg(s, departure_of(s, i)).pool == NONE:  # the row may last have flown one with a slot
        p.departure_slot = NONE


@compiled
def sort_by_in_block(s: State, only_quick: bool) -> int:
    """Into the list `removed`, which is free between moves, and count them.

    All queues in this one order form no circle.
    """
    count = 0
    for k in range(s.size):
        i = in_order(s, k).value
        p, position = plan(s, i), count
        if only_quick and not p.unit:
            continue
        count += 1
        while position:
            other = plan(s, worklist(s, position - 1).removed)
            if other.in_block < p.in_block or (
                other.in_block == p.in_block and other.off_block <= p.off_block
            ):
                break
            worklist(s, position).removed = worklist(s, position - 1).removed
            position -= 1
        worklist(s, position).removed = i
    return count


@compiled
def share_out_units(s: State, count: int) -> None:
    """Give each quick turnaround, of the `count` that were sorted, the unit that is free first."""
    for head in range(s.size + s.stand_count, s.row_count):
        p = touch(s, head)
        p.unit_before = p.unit_after = head
    for k in range(count):
        i = worklist(s, k).removed
        if plan(s, i).unit:
            base = site(s, turnaround(s, i).site)
            chosen, soonest = 0, NEVER
            for unit in range(base.first_unit, base.end_unit):
                free = plan(s, plan(s, s.size + unit).unit_before).off_block
                if free < soonest:
                    chosen, soonest = unit, free
            join_after(s, i, UNIT, chosen, plan(s, s.size + chosen).unit_before)


@compiled
def _choose_stands(s: State) -> None:
    """Those with no choice first; then those whose hint is free; then the rest, where they clash least."""
    for stage in range(3):
        for k in range(s.size):
            i = worklist(s, k).removed
            t, p = turnaround(s, i), plan(s, i)
            if not p.stand or p.stand_before != s.size or (stage == 0 and t.end_option - t.first_option > 1):
                continue
            least = clash(s, i, STAND, p.stand, p.in_block, p.off_block, NEVER)
            if stage == 1 and least:
                continue
            for index in range(t.first_option, t.end_option if least else 0):
                minutes = clash(s, i, STAND, option(s, index).value, p.in_block, p.off_block, least)
                if minutes < least:
                    p.stand = option(s, index).value
                    least = minutes
            join_queue(s, i, STAND, p.stand)
