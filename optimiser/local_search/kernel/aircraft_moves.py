"""Random aircraft swaps. Each move returns False if it finds nothing sensible to try."""

from ...compiling import compiled
from .legs import arrival_leg, departure_leg, departure_of, stay_of
from .pairing import is_swappable, may_fly
from .parameters import (
    ARRIVAL_SLOTS_WITH_SWAP_CHANCE,
    BEST_PARTNER_SHARE,
    DEPARTURE_SLOTS_WITH_SWAP_CHANCE,
    FIRST_SLOTS_WITH_SWAP_CHANCE,
    OWN_DEPARTURE_SHARE,
    PARTNER_WIDTH,
    STANDS_WITH_SWAP_CHANCE,
    THIRD_AIRCRAFT_CHANCE,
    WIDENING_CHANCE,
)
from .partners import (
    best_partner,
    exchange_departures,
    exchange_lines,
    may_exchange,
    remove_for_departure,
    stay_of_peer,
)
from .rng import bernoulli, random_below
from .slot_moves import catch_up, move_up, swap_stands
from .slots import exchange, held, is_open_to
from .tables import NONE, State, fleet, leg, plan


@compiled
def move_aircraft(s: State, i: int) -> bool:
    """Two aircraft exchange their departures, or three pass them round; slots and stands may follow."""
    j = third = _pick_partner(s, i)
    if j == NONE or plan(s, i).aircraft == plan(s, j).aircraft:
        return False
    is_cycle = bernoulli(s, THIRD_AIRCRAFT_CHANCE)
    if not (may_fly(s, i, plan(s, j).departure) and (is_cycle or may_fly(s, j, plan(s, i).departure))):
        return False
    exchange_lines(s, i, j)
    if is_cycle:
        third = _pick_partner(s, j)
        if third in (NONE, i) or not may_exchange(s, j, third):
            return False
        exchange_lines(s, j, third)
    for stay in (i, j, third):
        remove_for_departure(s, stay)
    if bernoulli(s, ARRIVAL_SLOTS_WITH_SWAP_CHANCE):
        _exchange_slots(s, arrival_leg(i), arrival_leg(j))
    if bernoulli(s, DEPARTURE_SLOTS_WITH_SWAP_CHANCE):
        _exchange_slots(s, departure_of(s, i), departure_of(s, j))
    if bernoulli(s, STANDS_WITH_SWAP_CHANCE):
        swap_stands(s, i, j)
    takes_first_slots = bernoulli(s, FIRST_SLOTS_WITH_SWAP_CHANCE)
    for stay in (j, third, i):
        number = departure_of(s, stay)
        if leg(s, number).pool != NONE:
            catch_up(s, number)
            if takes_first_slots:
                move_up(s, number)
    return True


@compiled
def swap_if_it_pays(s: State, i: int) -> None:
    j = best_partner(s, i)
    if j != NONE:
        exchange_departures(s, i, j)


@compiled
def _pick_partner(s: State, i: int) -> int:
    """The one that looks best, or the one with its own departure, or one that leaves at a like time."""
    kind, departure = random_below(s, 100), plan(s, i).departure
    if kind < BEST_PARTNER_SHARE:
        j = best_partner(s, i)
        if j != NONE:
            return j
    elif kind < OWN_DEPARTURE_SHARE and departure != i:
        j = stay_of(s, departure_leg(i))
        return j if is_swappable(s, j) else NONE
    line, width = fleet(s, departure), PARTNER_WIDTH
    while width < line.end_peer - line.first_peer and bernoulli(s, WIDENING_CHANCE):
        width *= 2
    low, high = max(line.first_peer, line.rank - width), min(line.end_peer - 1, line.rank + width)
    rank = low + random_below(s, high - low)
    return stay_of_peer(s, rank + (rank >= line.rank))


@compiled
def _exchange_slots(s: State, one: int, two: int) -> None:
    if leg(s, one).pool != NONE and leg(s, one).pool == leg(s, two).pool:
        first, second = held(s, one).slot, held(s, two).slot
        if is_open_to(s, one, second) and is_open_to(s, two, first):
            exchange(s, one, second)
