"""A large move: gives out all of a pool's slots afresh, at their estimated costs.

Annealing is poor at long chains of small gains, and an assignment finds them all at once.
"""

from .assignment import assign
from .compiling import compiled, entry
from .focus import clear_focus, focus_on
from .slots import earliest_time, find_slots, first_from, held, is_open_to
from .tables import IMPOSSIBLE, Row, State, cell, line, member, place, pool, slot, span
from .trials import estimate_one, take_choices

_HOPELESS = 20  # times the cost scale: later slots are not even estimated
_FREE_SLOTS_TRIED = 12


@entry
def reassign(states: State) -> None:
    """Estimates do not add up exactly, so the plan may get worse, or even invalid."""
    s = states[0]
    for number in range(s.pool_count):
        if s.faults == 0:
            _reassign_pool(s, pool(s, number))


@compiled
def _reassign_pool(s: State, group: Row) -> None:
    rows, columns = group.end_member - group.first_member, group.end_slot - group.first_slot
    clear_focus(s)
    for row in range(rows):
        _estimate_row(s, group, row)
    assign(s, rows, columns)
    for row in range(rows):
        number = member(s, group.first_member + row).value
        time = slot(s, group.first_slot + line(s, row).row_match).time
        if time != held(s, number).time:
            span(s, number).choice = time
            span(s, number ^ 1).choice = held(s, number ^ 1).time
            focus_on(s, number >> 1)
    if take_choices(s):
        find_slots(s)


@compiled
def _estimate_row(s: State, group: Row, row: int) -> None:
    """A change costs one cent more than it is estimated to, so that ties stay as they are."""
    number, columns = member(s, group.first_member + row).value, group.end_slot - group.first_slot
    p, own = place(s, number >> 1), held(s, number)
    first, free_slots, is_hopeless = first_from(s, group, earliest_time(s, number)), 0, False
    for index in range(group.first_slot, group.end_slot):
        time, change = slot(s, index).time, IMPOSSIBLE
        if time == own.time and is_open_to(s, number, index):
            change = 0
        elif index >= first and not is_hopeless and is_open_to(s, number, index):
            arrival, departure = (p.arrival_time, time) if number & 1 else (time, p.departure_time)
            change = min(estimate_one(s, number >> 1, arrival, departure) + 1, IMPOSSIBLE)
            if index > own.slot:
                free_slots += slot(s, index).holder < 0
                is_hopeless = change > _HOPELESS * s.scale or free_slots > _FREE_SLOTS_TRIED
        cell(s, row * columns + index - group.first_slot).value = change
