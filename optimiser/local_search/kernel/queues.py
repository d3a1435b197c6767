"""The order in which turnarounds use each stand and each quick-turnaround unit."""

from ...compiling import compiled
from .rules import ground_time, leaving_time, ready_time
from .tables import LONG_AGO, NEVER, STAND, UNIT, State, booking, flags, plan, site, turnaround, worklist
from .undo_log import enqueue, touch


@compiled
def first_in(s: State, kind: int, resource: int) -> int:
    return booking(plan(s, s.size + resource), kind).after


@compiled
def leave_queue(s: State, i: int, kind: int) -> None:
    own = booking(touch(s, i), kind)
    if own.before != s.size:
        booking(touch(s, own.before), kind).after = own.after
        booking(touch(s, own.after), kind).before = own.before
        enqueue(s, own.after)
        own.before = own.after = s.size
    enqueue(s, i)


@compiled
def join_after(s: State, i: int, kind: int, resource: int, before: int) -> None:
    own, ahead = booking(touch(s, i), kind), booking(touch(s, before), kind)
    own.resource = resource
    own.before = before
    own.after = ahead.after
    booking(touch(s, ahead.after), kind).before = i
    ahead.after = i
    enqueue(s, i)
    enqueue(s, own.after)


@compiled
def join_queue(s: State, i: int, kind: int, resource: int) -> None:
    """Of two stays that overlap, the one with the earlier middle goes first: the wait is then shorter."""
    middle = plan(s, i).in_block + plan(s, i).off_block + s.queue_shift
    before, j = s.size + resource, first_in(s, kind, resource)
    while j < s.size and plan(s, j).in_block + plan(s, j).off_block <= middle:
        before, j = j, booking(plan(s, j), kind).after
    join_after(s, i, kind, resource, before)


@compiled
def clash(s: State, i: int, kind: int, resource: int, start: int, end: int, enough: int) -> int:
    """The minutes of waiting that `i` would cause or suffer by using the resource from `start` to `end`.

    The count stops once it reaches `enough`.
    """
    buffer = s.stand_buffer if kind == STAND else s.unit_buffer
    minutes, j = 0, first_in(s, kind, resource)
    while j < s.size and minutes < enough:
        other = plan(s, j)
        if j != i:
            if other.in_block >= end + buffer:
                break
            minutes += max(0, min(other.off_block - start, end - other.in_block) + buffer)
        j = booking(other, kind).after
    return minutes


@compiled
def freest_unit(s: State, i: int, start: int, end: int) -> tuple[int, int]:
    """The unit that clashes least, and by how much."""
    base = site(s, turnaround(s, i).site)
    chosen, least = 0, NEVER
    for unit in range(base.first_unit, base.end_unit):
        minutes = clash(s, i, UNIT, unit, start, end, least)
        if minutes < least:
            chosen, least = unit, minutes
            if minutes == 0:
                break
    return chosen, least


@compiled
def drop_unit(s: State, i: int) -> None:
    leave_queue(s, i, UNIT)
    plan(s, i).unit = 0


@compiled
def set_unhindered_times(s: State, i: int) -> None:
    p, t = touch(s, i), turnaround(s, i)
    p.in_block = ready_time(s, i)
    p.off_block = max(leaving_time(s, i), p.in_block + ground_time(s, t, p.stand, p.unit))
    enqueue(s, t.next)
    enqueue(s, p.stand_after)
    enqueue(s, p.unit_after)


@compiled
def remove(s: State, i: int, stand: int) -> None:
    """Take a turnaround out of its queues, bound for `stand`. `reinsert` puts it back."""
    leave_queue(s, i, STAND)
    leave_queue(s, i, UNIT)
    plan(s, i).stand = stand
    plan(s, i).hold = LONG_AGO
    if not flags(s, i).removed:
        flags(s, i).removed = 1
        worklist(s, s.removed).removed = i
        s.removed += 1


@compiled
def reinsert(s: State) -> None:
    for k in range(s.removed):
        i = worklist(s, k).removed
        p = plan(s, i)
        flags(s, i).removed = 0
        set_unhindered_times(s, i)
        if p.stand:
            join_queue(s, i, STAND, p.stand)
        if p.unit:
            join_queue(s, i, UNIT, freest_unit(s, i, p.in_block, p.off_block)[0])
    s.removed = 0
