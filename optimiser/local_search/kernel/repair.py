"""The obvious answers to a move's side effects: a free stand for a new wait, a free unit to save time."""

from ...compiling import compiled
from .legs import departure_of
from .parameters import FREE_STANDS_COMPARED, STAND_OFFSET_BITS
from .queues import clash, drop_unit, freest_unit, join_queue, leave_queue, set_unhindered_times
from .rules import deadline, delay_cost, ground_time, leaving_time, ready_time, transfer_time
from .tables import EITHER, IMPOSSIBLE, STAND, UNIT, State, flags, inbound, option, outbound, plan, turnaround
from .undo_log import touch


@compiled
def repair(s: State, i: int) -> None:
    p = plan(s, i)
    ready = ready_time(s, i)
    ahead = p.stand_before
    if plan(s, ahead).off_block + s.stand_buffer - ready > p.wait and not _move_to_free_stand(s, i):
        _move_to_free_stand(s, ahead)
    if turnaround(s, i).pace == EITHER and not flags(s, i).repaired:
        _choose_pace(s, i, max(ready, plan(s, p.stand_before).off_block + s.stand_buffer))


@compiled
def _move_to_free_stand(s: State, i: int) -> bool:
    if flags(s, i).repaired:
        return False
    stand = _free_stand(s, i)
    if stand:
        leave_queue(s, i, STAND)
        flags(s, i).repaired = 1
        plan(s, i).stand = stand
        set_unhindered_times(s, i)
        join_queue(s, i, STAND, stand)
    return stand != 0


@compiled
def _free_stand(s: State, i: int) -> int:
    """An allowed stand where nobody would wait and few connections would be lost, or 0."""
    t, p = turnaround(s, i), plan(s, i)
    start, leaving = ready_time(s, i), max(leaving_time(s, i), min(p.hold, deadline(s, i)))
    count = t.end_option - t.first_option
    chosen, least, compared, at_present = 0, IMPOSSIBLE, 0, 0
    index = t.first_option + ((s.stand_offset * count) >> STAND_OFFSET_BITS)
    for _ in range(count):
        stand = option(s, index).value
        index = index + 1 if index + 1 < t.end_option else t.first_option
        end = max(leaving, start + ground_time(s, t, stand, p.unit))
        if clash(s, i, STAND, stand, start, end, 1):
            continue
        if not compared:
            at_present = _connection_loss(s, i, p.stand, start, end)
        loss = _connection_loss(s, i, stand, start, end)
        if loss < least:
            chosen, least = stand, loss
        compared += 1
        if loss <= at_present or compared == FREE_STANDS_COMPARED:
            break
    return chosen


@compiled
def _connection_loss(s: State, i: int, stand: int, in_block: int, off_block: int) -> int:
    t, loss = turnaround(s, i), 0
    for k in range(t.first_inbound, t.end_inbound):
        c = inbound(s, k)
        source = plan(s, c.source)
        loss += c.cost * (source.in_block + transfer_time(s, source.stand, stand) + c.extra > off_block)
    for k in range(t.first_outbound, t.end_outbound):
        c = outbound(s, k)
        target = plan(s, c.target)
        loss += c.cost * (in_block + transfer_time(s, stand, target.stand) + c.extra > target.off_block)
    return loss


@compiled
def _choose_pace(s: State, i: int, in_block: int) -> None:
    t, p = turnaround(s, i), plan(s, i)
    leaving, normal = leaving_time(s, i), in_block + ground_time(s, t, p.stand, 0)
    if normal <= leaving:
        if p.unit:
            drop_unit(s, i)
        return
    quick = max(leaving, in_block + ground_time(s, t, p.stand, 1))
    if p.unit or quick == normal:
        return
    if (
        normal > deadline(s, i)
        or delay_cost(s, departure_of(s, i), normal) - delay_cost(s, departure_of(s, i), quick) > s.quick_cost
    ):
        unit, minutes = freest_unit(s, i, in_block, quick)
        if minutes == 0:
            touch(s, i).unit = unit
            flags(s, i).repaired = 1
            set_unhindered_times(s, i)
            join_queue(s, i, UNIT, unit)
