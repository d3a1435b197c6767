"""Random changes to stands, quick turnarounds and holds. Each returns False if it has nothing to try."""

from ...compiling import compiled
from .parameters import (
    EARLIER_QUEUES_SHARE,
    LATER_QUEUES_SHARE,
    LONE_STAND_SHARE,
    LOOSE_WINDOW_CHANCE,
    LOOSE_WINDOW_MINUTES,
    OTHER_HOLD_CHANCE,
    STAND_EXCHANGE_SHARE,
    TAKE_UNIT_CHANCE,
)
from .queues import drop_unit, first_in, freest_unit, join_after, leave_queue, remove
from .rng import bernoulli, random_below
from .rules import ground_time, leaving_time, ready_time, transfer_time
from .tables import (
    EITHER,
    LONG_AGO,
    NEVER,
    STAND,
    UNIT,
    State,
    booking,
    flags,
    inbound,
    option,
    permit,
    plan,
    site,
    turnaround,
)
from .undo_log import enqueue, touch


@compiled
def move_stand(s: State, i: int) -> bool:
    t, own = turnaround(s, i), plan(s, i).stand
    if t.end_option - t.first_option < 2:
        return False
    stand = option(s, t.first_option + random_below(s, t.end_option - t.first_option - 1)).value
    if stand == own:
        stand = option(s, t.end_option - 1).value
    start, end = ready_time(s, i), plan(s, i).off_block
    kind = random_below(s, 100)
    if kind < LONE_STAND_SHARE:
        remove(s, i, stand)
    elif kind < STAND_EXCHANGE_SHARE:
        rival = _longest_overlap(s, STAND, stand, start, end)
        if rival < s.size:
            if not permit(s, rival * s.stand_count + own).value:
                s.is_repairing = 1
            else:
                remove(s, rival, own)
        remove(s, i, stand)
    else:
        start, end = _closed_window(s, own, stand, plan(s, i).in_block, end)
        if kind < LATER_QUEUES_SHARE:
            end = NEVER
        elif kind < EARLIER_QUEUES_SHARE:
            start = LONG_AGO
        if not (_hand_over(s, own, stand, start, end) and _hand_over(s, stand, own, start, end)):
            return False
    touch(s, i)
    flags(s, i).repaired = 1
    return True


@compiled
def _longest_overlap(s: State, kind: int, resource: int, start: int, end: int) -> int:
    rival, longest, j = s.size, -s.stand_buffer, first_in(s, kind, resource)
    while j < s.size:
        other = plan(s, j)
        overlap = min(end, other.off_block) - max(start, other.in_block)
        if overlap > longest:
            rival, longest = j, overlap
        j = booking(other, kind).after
    return rival


@compiled
def _closed_window(s: State, first: int, second: int, start: int, end: int) -> tuple[int, int]:
    """Widen the window until no stay on either stand crosses its ends, or overlaps it only a little."""
    ignored = -s.stand_buffer
    if bernoulli(s, LOOSE_WINDOW_CHANCE):
        ignored += random_below(s, LOOSE_WINDOW_MINUTES)
    length = -1
    while end - start > length:
        length = end - start
        for side in range(2):
            j = first_in(s, STAND, second if side else first)
            while j < s.size:
                other = plan(s, j)
                if min(end - other.in_block, other.off_block - start) > ignored:
                    start, end = min(start, other.in_block), max(end, other.off_block)
                j = other.stand_after
    return start, end


@compiled
def _hand_over(s: State, source: int, target: int, start: int, end: int) -> bool:
    j = first_in(s, STAND, source)
    while j < s.size:
        other = plan(s, j)
        following = other.stand_after
        if other.in_block >= start and other.off_block <= end:
            if not permit(s, j * s.stand_count + target).value:
                return False
            remove(s, j, target)
        j = following
    return True


@compiled
def move_pace(s: State, i: int) -> bool:
    """Start or stop a quick turnaround, perhaps taking the unit from another aircraft."""
    t, p = turnaround(s, i), plan(s, i)
    if t.pace != EITHER:
        if p.unit:
            remove(s, i, p.stand)
        return p.unit != 0
    if p.unit:
        drop_unit(s, i)
    else:
        if p.in_block + ground_time(s, t, p.stand, 0) <= leaving_time(s, i):
            return False
        end = max(leaving_time(s, i), p.in_block + ground_time(s, t, p.stand, 1))
        unit, minutes = freest_unit(s, i, p.in_block, end)
        if minutes and bernoulli(s, TAKE_UNIT_CHANCE):
            base = site(s, t.site)
            unit = base.first_unit + random_below(s, base.end_unit - base.first_unit)
            rival = _longest_overlap(s, UNIT, unit, p.in_block, end)
            if rival < s.size and turnaround(s, rival).pace == EITHER:
                drop_unit(s, rival)
                flags(s, rival).repaired = 1
        remove(s, i, p.stand)
        p.unit = unit
    flags(s, i).repaired = 1
    return True


@compiled
def move_hold(s: State, i: int) -> bool:
    """Wait for one connection, whoever that delays, or stop waiting."""
    t, p = turnaround(s, i), plan(s, i)
    count = t.end_inbound - t.first_inbound
    until, index = LONG_AGO, random_below(s, count)
    for _ in range(count if p.off_block == p.unheld or bernoulli(s, OTHER_HOLD_CHANCE) else 0):
        c = inbound(s, t.first_inbound + index)
        index = index + 1 if index + 1 < count else 0
        source = plan(s, c.source)
        need = source.in_block + transfer_time(s, source.stand, p.stand) + c.extra
        if p.unheld < need <= p.deadline and need != p.off_block:
            until = need
            break
    if max(until, p.unheld) == p.off_block:
        return False
    touch(s, i).hold = until
    enqueue(s, i)
    s.pinned_hold = i
    return True


@compiled
def move_ahead(s: State, i: int) -> bool:
    """Go before the aircraft that this one waits for."""
    p = plan(s, i)
    kind = UNIT if p.unit and plan(s, p.unit_before).off_block + s.unit_buffer == p.in_block else STAND
    ahead = booking(p, kind).before
    if not p.wait or ahead >= s.size:
        return False
    for each in range(2):
        own = booking(p, each)
        if own.before == ahead:
            leave_queue(s, i, each)
            join_after(s, i, each, own.resource, booking(plan(s, ahead), each).before)
    p.in_block = min(ready_time(s, i), plan(s, ahead).in_block - 1)
    return True
