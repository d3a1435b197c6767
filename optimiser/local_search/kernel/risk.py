"""What a turnaround's thin buffers are expected to cost. `models/risk_check.py` states the same rules.

The term is never negative, so a lower bound that ignores it stays true.
"""

from typing import NamedTuple

from ...compiling import compiled
from .legs import arrival_leg, departure_leg
from .rows import rows_of
from .rules import delay_cost, ground_time, transfer_time
from .tables import (
    NEVER,
    NO_SLOT,
    NONE,
    State,
    Value,
    flags,
    inbound,
    leg,
    level,
    outbound,
    plan,
    saved,
    turnaround,
)
from .undo_log import make_stale

CERTAIN = 10_000  # as in models/risk.py, which would otherwise count among the compiled sources
EMPTY = 0


class RiskRow(NamedTuple):
    """A leg's risk. A *list* is the place in `chances` that holds its length, with its entries after it."""

    tolerance: int = 0
    closes: int = NEVER
    hold: int = 0
    # Lists.
    waits: int = EMPTY
    taxi: int = EMPTY
    inbound: int = EMPTY
    knock_on: int = EMPTY
    ready: int = EMPTY


risk = rows_of("risks", RiskRow)
listed = rows_of("chances", Value)


@compiled
def expected_loss(s: State, i: int, departure: int) -> int:
    """For the plan row `i`, whose aircraft flies the departure of the turnaround `departure`.

    Its times must be final, and the `need` of each connection into it set.
    """
    t, p = turnaround(s, i), plan(s, i)
    ground, back = ground_time(s, t, p.stand, p.unit), plan(s, t.previous).off_block + t.away
    leaving = departure_leg(departure)
    loss = _late_return(s, i, leaving, ground, back)
    if risk(s, leaving).waits != EMPTY:
        loss += _late_departure(s, i, leaving, ground, back)
    return loss


@compiled
def mark_exposed(s: State, i: int) -> None:
    """Have those priced again whose buffers depend on the touched row `i`.

    One that is touched already may have been priced on times that `i` has since taken back.
    """
    if i >= s.size:
        return
    t, p, old = turnaround(s, i), plan(s, i), saved(s, i)
    longest_taxi = _length(s, risk(s, arrival_leg(i)).taxi)
    for k in range(t.first_outbound, t.end_outbound):
        c = outbound(s, k)
        target = plan(s, c.target)
        latest_in = target.off_block - transfer_time(s, p.stand, target.stand) - c.extra
        # A connection that is lost at both times, or out of a slow taxi's reach at both, counts the same.
        is_at_stake = latest_in - longest_taxi < max(p.in_block, old.in_block) and (
            min(p.in_block, old.in_block) <= latest_in
        )
        if flags(s, c.target).touched or p.stand != old.stand or (p.in_block != old.in_block and is_at_stake):
            make_stale(s, c.target)
    if t.next < s.size and (p.off_block != old.off_block or flags(s, t.next).touched):
        make_stale(s, t.next)


@compiled
def _late_return(s: State, i: int, leaving: int, ground: int, back: int) -> int:
    p, arriving = plan(s, i), arrival_leg(i)
    r = risk(s, arriving)
    closes = (
        r.closes if p.arrival_time == NO_SLOT else p.arrival_time + turnaround(s, i).in_late + r.tolerance
    )
    loss, end = 0, min(closes, back + _length(s, r.knock_on))
    if p.in_block < end:
        index, cost = _cost_from(s, arriving, leg(s, arriving).first_level, p.in_block)
        for time in range(p.in_block, end):
            index, later = _cost_from(s, arriving, index, time + 1)
            loss += _chance(s, r.knock_on, time - back) * (later - cost)
            cost = later
    missed = _chance(s, r.knock_on, closes - back)
    if missed:
        lost = 0
        for k in range(_length(s, r.waits)):
            time = max(p.in_block, closes + _entry(s, r.waits, k))
            lost += delay_cost(s, arriving, time) + delay_cost(s, leaving, max(p.off_block, time + ground))
        kept = delay_cost(s, arriving, max(p.in_block, closes)) + delay_cost(s, leaving, p.off_block)
        loss += missed * (lost // _length(s, r.waits) - kept)
    return loss // CERTAIN


@compiled
def _late_departure(s: State, i: int, leaving: int, ground: int, back: int) -> int:
    t, p, r = turnaround(s, i), plan(s, i), risk(s, leaving)
    closes = r.closes if p.departure_time == NO_SLOT else p.departure_time + t.off_late + r.tolerance
    gives_up = max(p.off_block, min(p.off_block + r.hold, closes))
    loss, late_inbound, taxiing_until = _expose_connections(s, i, gives_up)
    knock_on = risk(s, arrival_leg(i)).knock_on
    time, index, reached, before, new_slot = p.off_block, leg(s, leaving).first_level, CERTAIN, 0, NONE
    while reached:
        index, cost = _cost_from(s, leaving, index, time)
        if time == p.off_block:
            before = cost
        missed = CERTAIN if time > closes else _chance(s, r.taxi, closes - time)
        if missed:
            if new_slot == NONE:
                new_slot = _cost_of_new_slot(s, leaving, closes)
            cost += missed * max(new_slot - cost, 0) // CERTAIN
        loss += reached * (cost - before)
        unready = max(
            _chance(s, r.ready, time - p.in_block - ground), _chance(s, knock_on, time - ground - back)
        )
        waiting = late_inbound * (gives_up - time) if time < gives_up else 0
        if time < min(gives_up, taxiing_until):
            waiting += _waits_for_a_taxi(s, i, time, gives_up)
        time, reached, before = time + 1, _either(unready, min(waiting, CERTAIN)), cost
    return loss // CERTAIN


@compiled
def _expose_connections(s: State, i: int, gives_up: int) -> tuple[int, int, int]:
    """What the connections into `i` that the plan keeps put at risk.

    Gives their expected loss, the chance that a late inbound flight ends the hold in any one minute, and
    until when a slow taxi can hold the departure.
    """
    t, off_block = turnaround(s, i), plan(s, i).off_block
    loss, late_inbound, taxiing_until = 0, 0, off_block
    for k in range(t.first_inbound, t.end_inbound):
        c = inbound(s, k)
        if c.need > off_block or c.source == i:
            continue
        r = risk(s, arrival_leg(c.source))
        scheduled = c.need - plan(s, c.source).in_block + leg(s, arrival_leg(c.source)).scheduled
        too_late = _chance(s, r.inbound, gives_up - scheduled)
        loss += c.cost * _either(_chance(s, r.taxi, gives_up - c.need), too_late)
        late_inbound += _chance(s, r.inbound, off_block - scheduled) - too_late
        taxiing_until = max(taxiing_until, c.need + _length(s, r.taxi))
    return loss, late_inbound // max(gives_up - off_block, 1), taxiing_until


@compiled
def _waits_for_a_taxi(s: State, i: int, time: int, gives_up: int) -> int:
    t, waiting = turnaround(s, i), 0
    for k in range(t.first_inbound, t.end_inbound):
        c = inbound(s, k)
        if c.need <= plan(s, i).off_block and c.source != i:
            taxi = risk(s, arrival_leg(c.source)).taxi
            waiting += _chance(s, taxi, time - c.need) - _chance(s, taxi, gives_up - c.need)
    return waiting


@compiled
def _cost_of_new_slot(s: State, leaving: int, closes: int) -> int:
    waits, total = risk(s, leaving).waits, 0
    for k in range(_length(s, waits)):
        total += delay_cost(s, leaving, closes + _entry(s, waits, k))
    return total // _length(s, waits)


@compiled
def _cost_from(s: State, number: int, index: int, block_time: int) -> tuple[int, int]:
    """`delay_cost` for times that rise. `index` is the first level not yet reached, and is passed on."""
    given = leg(s, number)
    delay = block_time - given.scheduled
    while index < given.end_level and delay > level(s, index).after:
        index += 1
    if index == given.first_level:
        return index, 0
    step = level(s, index - 1)
    return index, step.base + step.per_minute * (delay - step.after)


@compiled
def _length(s: State, numbers: int) -> int:
    return listed(s, numbers).value


@compiled
def _entry(s: State, numbers: int, k: int) -> int:
    return listed(s, numbers + 1 + k).value


@compiled
def _chance(s: State, chances: int, minutes: int) -> int:
    minutes = max(minutes, 0)
    return _entry(s, chances, minutes) if minutes < _length(s, chances) else 0


@compiled
def _either(first: int, second: int) -> int:
    return first + second - first * second // CERTAIN
