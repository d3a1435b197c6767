"""Simulated annealing. A broken rule has a price, which rises for as long as the plan stays invalid."""

from .chance import below, chance, exponential
from .compiling import compiled, entry
from .ground_moves import move_ahead, move_hold, move_pace, move_stand
from .journal import commit, keep_if_best, undo
from .queues import set_down
from .rules import transfer_time
from .settling import settle
from .slot_moves import move_slot
from .tables import NEVER, NONE, State, feed, leg, link, mark, place, saved, site, turn, work

_REVIEW_EVERY = 64


@entry
def anneal(states: State, moves: int, cooling: float, is_local: bool) -> None:
    """Try `moves` moves, cooling by a factor at each. A local search spreads out from its first focus."""
    s = states[0]
    for step in range(moves):
        if s.best_faults == 0 and s.best_cost <= s.bound:
            return
        if step % _REVIEW_EVERY == 0:
            _review_prices(s)
            if not is_local and step % (16 * _REVIEW_EVERY) == 0:
                _focus_on_costs(s)
        s.temperature *= cooling
        if s.focused and _propose(s, _pick_turnaround(s)):
            _judge(s, is_local)
        else:
            undo(s)


@compiled
def _judge(s: State, is_local: bool) -> None:
    cost, faults, overspend = s.cost, s.faults, s.overspend
    allowance = s.temperature * exponential(s)
    s.tolerance = faults + int(min((allowance + s.scale) / s.fault_price, NEVER))
    set_down(s)
    if settle(s):
        rise = s.cost - cost + s.fault_price * (s.faults - faults) + s.cap_price * (s.overspend - overspend)
        if rise <= allowance:
            if is_local and rise != 0:
                focus_on_changes(s)
            commit(s)
            keep_if_best(s)
            return
    undo(s)


@compiled
def _propose(s: State, i: int) -> bool:
    s.mending = chance(s, 50)
    s.pushing = chance(s, 30)
    s.spin = below(s, 1024)
    s.skew = below(s, 121) - 60 if chance(s, 20) else 0
    kind = below(s, 100)
    if kind < 45:
        return move_slot(s, i)
    if kind < 82:
        return move_stand(s, i)
    if kind < 90:
        return move_pace(s, i)
    if kind < 96:
        return move_hold(s, i)
    return move_ahead(s, i)


@compiled
def _review_prices(s: State) -> None:
    if s.faults:
        s.fault_price = min(s.fault_price * 1.15, s.scale * 1e6)
    else:
        s.fault_price = max(s.fault_price * 0.97, s.scale * 0.05)
    s.cap_price = min(s.cap_price * 1.01, 1e3) if s.overspend else max(s.cap_price * 0.99, 0.5)


@compiled
def _pick_turnaround(s: State) -> int:
    """One in focus, or a neighbour that may be in its way. One that breaks a rule is picked more often."""
    i = work(s, below(s, s.focused)).focused
    is_repair = s.faults != 0 and chance(s, 30)
    if is_repair:
        i = _next_at_fault(s, i)
    while chance(s, 50 if is_repair else 20):
        j = _neighbour(s, i)
        i = j if j < s.size else i
    return i


@compiled
def _next_at_fault(s: State, i: int) -> int:
    for _ in range(s.size):
        p = place(s, i)
        if p.faults:
            break
        if p.crews_lost:
            base = site(s, turn(s, i).site)
            if base.crews_used > base.standby_crews:
                break
        i = i + 1 if i + 1 < s.size else 0
    return i


@compiled
def _neighbour(s: State, i: int) -> int:
    t, p = turn(s, i), place(s, i)
    kind = below(s, 8)
    if kind < 2:
        return p.unit_before if p.unit and kind else p.stand_before
    if kind == 2:
        return p.stand_after
    if kind < 5:
        return t.previous if kind == 3 else t.next
    if kind < 7:
        count = t.end_inbound - t.first_inbound
        return link(s, t.first_inbound + below(s, count)).source if count else i
    count = t.end_outbound - t.first_outbound
    return feed(s, t.first_outbound + below(s, count)).target if count else i


@compiled
def focus_on(s: State, i: int) -> None:
    if i < s.size and not mark(s, i).focused:
        mark(s, i).focused = 1
        work(s, s.focused).focused = i
        s.focused += 1


@compiled
def clear_focus(s: State) -> None:
    for k in range(s.focused):
        mark(s, work(s, k).focused).focused = 0
    s.focused = 0


@compiled
def focus_on_changes(s: State) -> None:
    """Add those that the current move has changed."""
    for k in range(s.touched):
        i = work(s, k).touched
        p, old = place(s, i), saved(s, i)
        has_new_slot = p.arrival_time != old.arrival_time or p.departure_time != old.departure_time
        if has_new_slot or p.cost != old.cost or p.faults != old.faults or p.stand != old.stand:
            focus_on(s, i)


@compiled
def _focus_on_costs(s: State) -> None:
    """Those that have a slot to choose, cost something, break a rule, or cause another's cost."""
    clear_focus(s)
    for i in range(s.size):
        t, p = turn(s, i), place(s, i)
        if p.cost or p.faults or p.crews_lost or leg(s, 2 * i).pool != NONE or leg(s, 2 * i + 1).pool != NONE:
            focus_on(s, i)
        if p.wait:
            focus_on(s, i)
            focus_on(s, p.stand_before)
        for k in range(t.first_inbound, t.end_inbound):
            c = link(s, k)
            source = place(s, c.source)
            if source.in_block + transfer_time(s, source.stand, p.stand) + c.extra > p.unheld:
                focus_on(s, c.source)
