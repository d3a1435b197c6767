"""Works out the times and costs that follow from a move, visiting only what it reaches."""

from ...compiling import compiled
from .legs import arrival_leg, departure_of
from .pairing import misses_maintenance, swap_cost
from .parameters import ANY_LATENESS_FAULT, MAINTENANCE_FAULT, SPARE_STEPS, STEPS_PER_TURNAROUND
from .repair import repair
from .risk import expected_loss, mark_exposed
from .rules import deadline, delay_cost, ground_time, leaving_time, ready_time, transfer_time
from .tables import (
    IMPOSSIBLE,
    LONG_AGO,
    NEVER,
    Row,
    State,
    flags,
    inbound,
    outbound,
    plan,
    site,
    turnaround,
    worklist,
)
from .undo_log import charge, enqueue, make_stale, touch

EVERYONE = -2  # as `s.pinned_hold`: no hold is chosen afresh


@compiled
def propagate(s: State) -> bool:
    """False if the queues wait for each other in a circle, or somebody is later than `s.lateness_limit`."""
    return propagate_without_risks(s) and add_risks(s, float(IMPOSSIBLE))


@compiled
def add_risks(s: State, most: float) -> bool:
    """Complete the costs. Gives up once their total is above `most`; the move must then be undone."""
    for k in range(s.touched if s.has_risks else 0):
        i = worklist(s, k).touched
        if flags(s, i).lacks_risk:
            if s.cost > most:
                return False
            p = plan(s, i)
            flags(s, i).lacks_risk = 0
            charge(s, i, p.cost + expected_loss(s, i, p.departure), p.faults, p.crews_lost)
    return True


@compiled
def propagate_without_risks(s: State) -> bool:
    """Expected losses take most of the time and decide no time, so a hopeless move is spared them."""
    while True:
        if not _propagate_times(s):
            return False
        for k in range(s.touched):
            i = worklist(s, k).touched
            p, m = plan(s, i), flags(s, i)
            if p.in_block != m.in_block or p.stand != m.stand:
                _mark_connections(s, i)
            if s.has_risks:
                mark_exposed(s, i)
        while s.stale:
            s.stale -= 1
            i = worklist(s, s.stale).stale
            flags(s, i).stale = 0
            _price(s, i)
        if not s.queued:
            return True
        # From here on no in-block gets later than these holds make it, so the loop ends.
        s.may_push = s.is_repairing = 0


@compiled
def _propagate_times(s: State) -> bool:
    steps = 0
    while s.queued:
        steps += 1
        i = _take_earliest(s)
        if s.is_repairing:
            repair(s, i)
        if steps > SPARE_STEPS + STEPS_PER_TURNAROUND * s.touched or not _retime(s, i):
            return False
    return True


@compiled
def _take_earliest(s: State) -> int:
    position, earliest = 0, NEVER
    for k in range(s.queued):
        in_block = plan(s, worklist(s, k).queued).in_block
        if in_block < earliest:
            position, earliest = k, in_block
    i = worklist(s, position).queued
    s.queued -= 1
    worklist(s, position).queued = worklist(s, s.queued).queued
    flags(s, i).queued = 0
    return i


@compiled
def _retime(s: State, i: int) -> bool:
    t, p = turnaround(s, i), plan(s, i)
    ready = ready_time(s, i)
    stand_free = plan(s, p.stand_before).off_block + s.stand_buffer
    in_block = max(ready, stand_free, plan(s, p.unit_before).off_block + s.unit_buffer)
    unheld = max(leaving_time(s, i), in_block + ground_time(s, t, p.stand, p.unit))
    latest = deadline(s, i)
    if max(unheld - latest, in_block - t.latest_in) > s.lateness_limit:
        return False
    off_block = max(unheld, min(p.hold, latest))
    is_same = in_block == p.in_block and off_block == p.off_block and unheld == p.unheld
    if is_same and latest == p.deadline and in_block - ready == p.wait and not flags(s, i).touched:
        return True
    touch(s, i)
    make_stale(s, i)
    s.has_new_wait |= in_block - ready > p.wait
    p.in_block = in_block
    p.wait = in_block - ready
    p.unheld = unheld
    p.deadline = latest
    _set_off_block(s, t, p, off_block)
    return True


@compiled
def _set_off_block(s: State, t: Row, p: Row, off_block: int) -> None:
    if off_block != p.off_block:
        later = max(off_block, p.off_block)
        p.off_block = off_block
        if later + s.stand_buffer >= plan(s, p.stand_after).in_block:
            enqueue(s, p.stand_after)
        enqueue(s, p.unit_after)
        enqueue(s, t.next)


@compiled
def _mark_connections(s: State, i: int) -> None:
    """An arrival has changed: have each departure priced again that it could now miss, catch or release."""
    t, p, m = turnaround(s, i), plan(s, i), flags(s, i)
    for k in range(t.first_outbound, t.end_outbound):
        c = outbound(s, k)
        target = plan(s, c.target)
        old = m.in_block + transfer_time(s, m.stand, target.stand) + c.extra
        new = p.in_block + transfer_time(s, p.stand, target.stand) + c.extra
        if (
            (old != new)
            & (max(old, new) > target.unheld)
            & (min(old, new) <= max(target.deadline, target.unheld))
        ):
            make_stale(s, c.target)
    m.in_block = p.in_block
    m.stand = p.stand


@compiled
def _price(s: State, i: int) -> None:
    t, p = turnaround(s, i), touch(s, i)
    is_pinned = s.pinned_hold == i or s.pinned_hold == EVERYONE
    off_block = p.off_block if is_pinned else p.unheld
    loss, crews, soonest = 0, 0, NEVER
    for k in range(t.first_inbound, t.end_inbound):
        c = inbound(s, k)
        source = plan(s, c.source)
        need = source.in_block + transfer_time(s, source.stand, p.stand) + c.extra
        c.need = need
        is_lost = need > off_block
        loss += c.cost * is_lost
        crews += c.crew * is_lost
        soonest = min(soonest, need if is_lost else NEVER)
    cost = loss + delay_cost(s, departure_of(s, i), off_block)
    if not is_pinned:
        if soonest < NEVER and soonest <= p.deadline:
            off_block, cost, crews = _best_hold(s, i, cost, crews)
        p.hold = off_block if off_block > p.unheld else LONG_AGO
        _set_off_block(s, t, p, off_block)
    cost += delay_cost(s, arrival_leg(i), p.in_block) + (s.quick_cost if p.unit else 0)
    flags(s, i).lacks_risk = s.has_risks
    late = max(0, off_block - p.deadline) + max(0, p.in_block - t.latest_in)
    faults = late + ANY_LATENESS_FAULT if late else 0
    if s.has_fleets:
        cost += swap_cost(s, i, p.aircraft, p.departure)
        faults += MAINTENANCE_FAULT * misses_maintenance(s, p.aircraft, p.departure)
    charge(s, i, cost, faults, crews)


@compiled
def _best_hold(s: State, i: int, cost: int, crews: int) -> tuple[int, int, int]:
    """The off-block, cost and crews lost of the best wait. Unless `s.may_push`, it delays nobody else."""
    t, p = turnaround(s, i), plan(s, i)
    base = site(s, t.site)
    standby = max(0, base.standby_crews - base.crews_used + p.crews_lost)
    limit = min(
        plan(s, p.stand_after).in_block - s.stand_buffer, plan(s, p.unit_after).in_block - s.unit_buffer
    )
    if t.next < s.size:
        limit = min(limit, plan(s, t.next).in_block - turnaround(s, t.next).away)
    off_block = p.unheld
    for k in range(t.first_inbound, t.end_inbound):
        until = inbound(s, k).need
        if until <= p.unheld or until > p.deadline:
            continue
        held_cost, held_crews = delay_cost(s, departure_of(s, i), until), 0
        if held_cost > cost and crews <= standby:
            continue
        for other in range(t.first_inbound, t.end_inbound):
            c = inbound(s, other)
            held_cost += c.cost * (c.need > until)
            held_crews += c.crew * (c.need > until)
        spared = max(crews, standby) - max(held_crews, standby)
        is_cheaper = held_cost < cost or (held_cost == cost and until < off_block)
        if spared > 0 or (spared == 0 and is_cheaper):
            if until <= limit or s.may_push:
                off_block, cost, crews = until, held_cost, held_crews
            else:
                s.has_blocked_hold = 1
    return off_block, cost, crews
