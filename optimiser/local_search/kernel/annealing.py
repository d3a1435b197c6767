"""Simulated annealing. A broken rule has a penalty, which rises for as long as the plan stays invalid."""

from ...compiling import compiled
from .aircraft_moves import move_aircraft, swap_if_it_pays
from .entries import entry
from .focus import focus_on_changes, focus_on_costs, pick_turnaround
from .ground_moves import move_ahead, move_hold, move_pace, move_stand
from .pairing import is_swappable
from .parameters import (
    AIRCRAFT_MOVE_CHANCE,
    GREATEST_OVERSPEND_PENALTY,
    GREATEST_PENALTY,
    HOLD_MOVES,
    LEAST_PENALTY,
    LONGEST_QUEUE_SHIFT,
    MOVES_BETWEEN_FOCUSINGS,
    MOVES_BETWEEN_REVIEWS,
    OVERSPEND_FALL_PARTS,
    OVERSPEND_RISE_PARTS,
    PACE_MOVES,
    PENALTY_FALL,
    PENALTY_RISE,
    PUSH_CHANCE,
    QUEUE_SHIFT_CHANCE,
    REPAIR_CHANCE,
    SLOT_MOVES,
    STAND_MOVES,
    STAND_OFFSET_BITS,
    SWAP_AFTER_SLOT_CHANCE,
)
from .propagation import add_risks, propagate_without_risks
from .queues import reinsert
from .rng import bernoulli, exponential, random_below
from .slot_moves import move_slot
from .tables import NEVER, PAR, State, account
from .undo_log import commit, keep_if_best, undo


@entry
def anneal(states: State, moves: int, cooling: float, is_local: bool) -> None:
    """Try `moves` moves, cooling by a factor at each.

    A local search spreads out from the focus that it is given, if any.
    """
    s = states[0]
    for step in range(moves):
        if s.best_faults == 0 and s.best_cost <= s.bound:
            return
        if step % MOVES_BETWEEN_REVIEWS == 0:
            _adapt_penalties(s)
            if step % MOVES_BETWEEN_FOCUSINGS == 0 and not (is_local and s.focused):
                focus_on_costs(s)
        s.temperature *= cooling
        if s.focused and _propose(s, pick_turnaround(s)):
            _accept_or_undo(s, is_local)
        else:
            undo(s)


@compiled
def _accept_or_undo(s: State, is_local: bool) -> None:
    cost, faults = s.cost, s.faults
    allowance = s.temperature * exponential(s)
    s.lateness_limit = faults + int(min((allowance + s.scale) / s.penalty, NEVER))
    reinsert(s)
    if propagate_without_risks(s) and add_risks(
        s, cost + allowance - s.penalty * (s.faults - faults) - s.surcharge
    ):
        rise = s.cost - cost + s.penalty * (s.faults - faults) + s.surcharge
        if rise <= allowance:
            if is_local and rise != 0:
                focus_on_changes(s)
            commit(s)
            keep_if_best(s)
            return
    undo(s)


@compiled
def _propose(s: State, i: int) -> bool:
    s.is_repairing = bernoulli(s, REPAIR_CHANCE)
    s.may_push = bernoulli(s, PUSH_CHANCE)
    s.stand_offset = random_below(s, 1 << STAND_OFFSET_BITS)
    if bernoulli(s, QUEUE_SHIFT_CHANCE):
        s.queue_shift = random_below(s, 2 * LONGEST_QUEUE_SHIFT + 1) - LONGEST_QUEUE_SHIFT
    may_swap = is_swappable(s, i)
    if may_swap and bernoulli(s, AIRCRAFT_MOVE_CHANCE):
        return move_aircraft(s, i)
    kind = random_below(s, 100)
    if kind < SLOT_MOVES:
        has_moved = move_slot(s, i)
        if has_moved and may_swap and bernoulli(s, SWAP_AFTER_SLOT_CHANCE):
            swap_if_it_pays(s, i)
        return has_moved
    if kind < STAND_MOVES:
        return move_stand(s, i)
    if kind < PACE_MOVES:
        return move_pace(s, i)
    if kind < HOLD_MOVES:
        return move_hold(s, i)
    return move_ahead(s, i)


@compiled
def _adapt_penalties(s: State) -> None:
    if s.faults:
        s.penalty = min(s.penalty * PENALTY_RISE, s.scale * GREATEST_PENALTY)
    else:
        s.penalty = max(s.penalty * PENALTY_FALL, s.scale * LEAST_PENALTY)
    for number in range(s.account_count):
        airline = account(s, number)
        if airline.cost > airline.cap:
            airline.penalty = min(
                airline.penalty + airline.penalty // OVERSPEND_RISE_PARTS, GREATEST_OVERSPEND_PENALTY * PAR
            )
        else:
            airline.penalty = max(airline.penalty - airline.penalty // OVERSPEND_FALL_PARTS - 1, PAR // 2)
