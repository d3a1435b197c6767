"""Exchanges the departures of two aircraft, and finds the exchange that looks best."""

from ...compiling import compiled
from .legs import departure_leg, departure_of, stay_of
from .pairing import (
    ground_between,
    in_floor_for,
    may_fly,
    misses_maintenance,
    pair,
    suitable_stand,
    swap_cost,
)
from .parameters import KNOCK_ON_STAYS, PARTNERS_COMPARED, PROHIBITIVE
from .queues import remove
from .rules import deadline, delay_cost, ground_time, leaving_time
from .tables import NONE, NORMAL, State, fleet, peer, plan, remote, turnaround
from .undo_log import enqueue, touch


@compiled
def may_exchange(s: State, i: int, j: int) -> bool:
    """For two swappable stays of one fleet and site. Two stays of one aircraft would make a circle."""
    one, two = plan(s, i), plan(s, j)
    return one.aircraft != two.aircraft and may_fly(s, i, two.departure) and may_fly(s, j, one.departure)


@compiled
def exchange_departures(s: State, i: int, j: int) -> None:
    """Both stays are left out of their queues, for `reinsert`."""
    exchange_lines(s, i, j)
    remove_for_departure(s, i)
    remove_for_departure(s, j)


@compiled
def exchange_lines(s: State, i: int, j: int) -> None:
    """Each departure keeps its slot, and takes the rest of its line with it. Stands may no longer suit."""
    one, two = touch(s, i), touch(s, j)
    one.departure, two.departure = two.departure, one.departure
    one.departure_time, two.departure_time = two.departure_time, one.departure_time
    one.departure_slot, two.departure_slot = two.departure_slot, one.departure_slot
    s.has_swapped = 1
    pair(s, i)
    pair(s, j)
    for stay in (i, j):
        later = turnaround(s, stay).next
        while later < s.size:
            touch(s, later).aircraft = plan(s, stay).aircraft
            enqueue(s, later)
            later = turnaround(s, later).next


@compiled
def remove_for_departure(s: State, i: int) -> None:
    remove(s, i, suitable_stand(s, i))
    if turnaround(s, i).pace == NORMAL:
        plan(s, i).unit = 0


@compiled
def stay_of_peer(s: State, rank: int) -> int:
    return stay_of(s, departure_leg(peer(s, rank).value))


@compiled
def best_partner(s: State, i: int) -> int:
    """The stay with which an exchange seems to save most, stands and connections aside; or NONE."""
    line = fleet(s, plan(s, i).departure)
    own = _cost_of_flying(s, i, i)
    chosen, most = NONE, 0
    first = max(line.first_peer, line.rank - PARTNERS_COMPARED)
    for rank in range(first, min(line.end_peer, line.rank + PARTNERS_COMPARED + 1)):
        j = stay_of_peer(s, rank)
        if j == i or not (own or plan(s, j).cost or plan(s, j).faults):
            continue
        saving = own + _cost_of_flying(s, j, j)
        if saving > most:
            saving -= _cost_of_flying(s, i, j)
        if saving > most:
            saving -= _cost_of_flying(s, j, i)
        if saving > most and may_exchange(s, i, j):
            chosen, most = j, saving
    return chosen


@compiled
def _cost_of_flying(s: State, i: int, j: int) -> int:
    """What the aircraft of `i` would add to the delay that its slots cause the line of `j`."""
    t, p, departure = turnaround(s, i), plan(s, i), plan(s, j).departure
    back = plan(s, t.previous).off_block + t.away
    in_block = max(in_floor_for(s, i, departure), p.arrival_time + t.in_early, back)
    times, is_remote = ground_between(s, i, departure), remote(s, p.stand).value
    cost = swap_cost(s, i, p.aircraft, departure)
    if misses_maintenance(s, p.aircraft, departure):
        cost += _price_of_lateness(s, 1)
    ready = in_block + (times.ground_remote if is_remote else times.ground)
    if ready <= leaving_time(s, j):
        return cost
    waiting = _cost_of_waiting(s, j, ready)
    if fleet(s, i).may_be_quick:
        ready = in_block + (times.ground_remote_quick if is_remote else times.ground_quick)
        waiting = min(waiting, s.quick_cost + _cost_of_waiting(s, j, ready))
    return cost + waiting


@compiled
def _cost_of_waiting(s: State, j: int, ready: int) -> int:
    """What it adds to a departure, and to the next ones of its line, that its aircraft is ready only then."""
    cost = 0
    for _ in range(KNOCK_ON_STAYS):
        leaving = leaving_time(s, j)
        if ready <= leaving:
            break
        number = departure_of(s, j)
        cost += delay_cost(s, number, ready) - delay_cost(s, number, leaving)
        cost += _price_of_lateness(s, ready - deadline(s, j))
        j = turnaround(s, j).next
        if j == s.size:
            break
        ready += turnaround(s, j).away + ground_time(s, turnaround(s, j), plan(s, j).stand, plan(s, j).unit)
    return cost


@compiled
def _price_of_lateness(s: State, minutes: int) -> int:
    return int(s.scale) * (PROHIBITIVE + minutes) if minutes > 0 else 0
