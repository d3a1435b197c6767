"""Keeps track of what a move changes, so that only that is costed again, and so that it can be undone."""

from ...compiling import compiled
from .legs import arrival_leg, departure_of
from .pairing import pair
from .parameters import CREW_FAULT
from .rows import copy_rows
from .tables import (
    NEVER,
    NONE,
    PAR,
    Row,
    State,
    account,
    best,
    flags,
    plan,
    saved,
    site,
    slot,
    turnaround,
    worklist,
)


@compiled
def touch(s: State, i: int) -> Row:
    """The plan row `i`, ready to be changed."""
    p, m = plan(s, i), flags(s, i)
    if not m.touched:
        m.touched = 1
        m.in_block = p.in_block
        m.stand = p.stand
        copy_rows(saved(s, i), p, 1)
        worklist(s, s.touched).touched = i
        s.touched += 1
    return p


@compiled
def enqueue(s: State, i: int) -> None:
    """Its times must be worked out again."""
    if i < s.size and not flags(s, i).queued:
        flags(s, i).queued = 1
        worklist(s, s.queued).queued = i
        s.queued += 1


@compiled
def make_stale(s: State, i: int) -> None:
    """Its cost must be worked out again."""
    if not flags(s, i).stale:
        flags(s, i).stale = 1
        worklist(s, s.stale).stale = i
        s.stale += 1


@compiled
def charge(s: State, i: int, cost: int, faults: int, crews_lost: int) -> None:
    """Set a turnaround's cost and faults, and keep the totals in step."""
    p, t = plan(s, i), turnaround(s, i)
    airline, base = account(s, t.account), site(s, t.site)
    overspend = max(airline.cost + cost - p.cost, airline.cap) - max(airline.cost, airline.cap)
    airline.cost += cost - p.cost
    if overspend:
        s.overspend += overspend
        s.surcharge += overspend * (airline.penalty / PAR)
    if crews_lost != p.crews_lost:
        s.faults -= CREW_FAULT * max(0, base.crews_used - base.standby_crews)
        base.crews_used += crews_lost - p.crews_lost
        s.faults += CREW_FAULT * max(0, base.crews_used - base.standby_crews)
    s.cost += cost - p.cost
    s.faults += faults - p.faults
    p.cost = cost
    p.faults = faults
    p.crews_lost = crews_lost


@compiled
def commit(s: State) -> None:
    """End the move and keep it."""
    for k in range(s.touched):
        m = flags(s, worklist(s, k).touched)
        m.touched = m.removed = m.repaired = m.lacks_risk = 0
    s.touched = s.removed = 0
    s.is_repairing = s.may_push = s.stand_offset = s.queue_shift = s.has_new_wait = s.has_blocked_hold = 0
    s.has_swapped = 0
    s.pinned_hold = NONE
    s.surcharge = 0.0
    s.lateness_limit = NEVER


@compiled
def undo(s: State) -> None:
    """End the move and take it back."""
    for k in range(s.queued):
        flags(s, worklist(s, k).queued).queued = 0
    for k in range(s.stale):
        flags(s, worklist(s, k).stale).stale = 0
    s.queued = s.stale = 0
    if s.has_swapped:
        _undo_swaps(s)
    for k in range(s.touched):
        i = worklist(s, k).touched
        p, old = plan(s, i), saved(s, i)
        if p.cost != old.cost or p.faults != old.faults or p.crews_lost != old.crews_lost:
            charge(s, i, old.cost, old.faults, old.crews_lost)
        _give_back(s, arrival_leg(i), p.arrival_slot, old.arrival_slot)
        _give_back(s, departure_of(s, i), p.departure_slot, old.departure_slot)
        copy_rows(p, old, 1)
    commit(s)


@compiled
def _undo_swaps(s: State) -> None:
    """Give each stay its former departure, with no slot, so that `_give_back` finds every holder in order."""
    for k in range(s.touched):
        i = worklist(s, k).touched
        p, old = plan(s, i), saved(s, i)
        if p.departure != old.departure:
            if p.departure_slot != NONE:
                slot(s, p.departure_slot).holder = NONE
            p.departure, p.departure_slot = old.departure, NONE
            pair(s, i)


@compiled
def _give_back(s: State, number: int, taken: int, former: int) -> None:
    if taken != former:
        if taken != NONE and slot(s, taken).holder == number:
            slot(s, taken).holder = NONE
        slot(s, former).holder = number


@compiled
def keep_if_best(s: State) -> None:
    """Fewer faults come first, so that there is a nearest miss to explain when no plan is found."""
    faults = s.faults + s.overspend
    if faults < s.best_faults or (faults == s.best_faults and s.cost < s.best_cost):
        s.best_faults = faults
        s.best_cost = s.cost
        copy_rows(best(s, 0), plan(s, 0), s.row_count)
