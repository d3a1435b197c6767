"""Which aircraft flies which departure: keeps the tables in step with the plan, and prices the swaps."""

from ...compiling import compiled
from .legs import departure_leg
from .rows import copy_rows
from .tables import (
    EITHER,
    NONE,
    NORMAL,
    QUICK,
    STAYS_ABOARD,
    Row,
    State,
    boarding_permit,
    flags,
    fleet,
    ground_of,
    in_order,
    in_time_order,
    inbound,
    leg,
    load,
    option,
    outbound,
    permit,
    plan,
    remote,
    rewrite,
    scheduled,
    turnaround,
)


@compiled
def is_swappable(s: State, i: int) -> bool:
    """Whether the search may give the stay another departure."""
    if not s.may_swap_aircraft:
        return False
    line = fleet(s, turnaround(s, i).departure)
    return line.first_peer < line.end_peer


@compiled
def has_legs_for(s: State, i: int, departure: int) -> bool:
    """Only an aircraft with both legs may stay behind in place of another."""
    own = fleet(s, i)
    return i == departure or fleet(s, departure).has_departure + own.has_arrival * own.has_departure > 0


@compiled
def may_fly(s: State, i: int, departure: int) -> bool:
    """For a departure of the aircraft's own fleet and site."""
    if i == departure or not has_legs_for(s, i, departure):
        return i == departure
    given = scheduled(s, i)
    for index in range(given.first_option, given.end_option):
        if _may_board(s, departure, option(s, index).value):
            return True
    return given.first_option == given.end_option and _may_board(s, departure, 0)


@compiled
def _may_board(s: State, departure: int, stand: int) -> bool:
    return boarding_permit(s, departure * s.stand_count + stand).value != 0


@compiled
def ground_between(s: State, i: int, departure: int) -> Row:
    return ground_of(s, fleet(s, i).first_ground + fleet(s, departure).processes)


@compiled
def in_floor_for(s: State, i: int, departure: int) -> int:
    """An aircraft with no arrival is towed on just in time for whichever departure it flies."""
    if i == departure or fleet(s, i).has_arrival:
        return scheduled(s, i).in_floor
    just_in_time = leg(s, departure_leg(departure)).scheduled - ground_between(s, i, departure).ground
    return max(fleet(s, i).tow_floor, just_in_time)


@compiled
def pair(s: State, i: int) -> None:
    """Make the tables describe the stay with the departure that the plan gives it."""
    t, departure = turnaround(s, i), plan(s, i).departure
    previous = t.previous
    copy_rows(t, scheduled(s, i), 1)
    t.previous = previous
    for index in range(t.first_option, t.end_option):
        stand = option(s, index).value
        permit(s, i * s.stand_count + stand).value = departure == i or _may_board(s, departure, stand)
    if departure != i:
        _take_departure(s, i, departure)
        _narrow_stands(s, i)
    leg(s, departure_leg(departure)).stay = i
    if t.next < s.size:
        turnaround(s, t.next).previous = i
    for k in range(t.first_inbound, t.end_inbound):
        c, note = inbound(s, k), rewrite(s, k)
        twin = outbound(s, note.twin)
        c.target = twin.target = i
        c.extra = twin.extra = note.extra + (STAYS_ABOARD if note.stays_aboard and c.source == i else 0)
    s.is_order_stale = 1


@compiled
def _take_departure(s: State, i: int, departure: int) -> None:
    t, line, times = turnaround(s, i), scheduled(s, departure), ground_between(s, i, departure)
    t.departure = departure
    t.in_floor = in_floor_for(s, i, departure)
    t.off_floor = fleet(s, departure).off_floor
    t.latest_off, t.off_early, t.off_late = line.latest_off, line.off_early, line.off_late
    t.next, t.first_inbound, t.end_inbound = line.next, line.first_inbound, line.end_inbound
    t.ground, t.ground_remote = times.ground, times.ground_remote
    may_be_quick = fleet(s, i).may_be_quick
    t.ground_quick = times.ground_quick if may_be_quick else t.ground
    t.ground_remote_quick = times.ground_remote_quick if may_be_quick else t.ground_remote


@compiled
def _narrow_stands(s: State, i: int) -> None:
    """List the stands that suit both flights, and say what ground times these allow."""
    t, given = turnaround(s, i), scheduled(s, i)
    t.first_option = t.end_option = fleet(s, i).first_spare_option
    has_remote, has_contact = False, given.first_option == given.end_option
    for index in range(given.first_option, given.end_option):
        stand = option(s, index).value
        if permit(s, i * s.stand_count + stand).value:
            option(s, t.end_option).value = stand
            t.end_option += 1
            has_remote |= remote(s, stand).value != 0
            has_contact |= remote(s, stand).value == 0
    t.least_normal_ground = t.ground_remote if has_remote else t.ground
    t.least_quick_ground = t.ground_remote_quick if has_remote else t.ground_quick
    if t.pace != QUICK:
        saves_time = has_contact and t.ground_quick < t.ground
        t.pace = EITHER if saves_time or t.least_quick_ground < t.least_normal_ground else NORMAL


@compiled
def suitable_stand(s: State, i: int) -> int:
    """Its present stand, if that suits its departure."""
    t, stand = turnaround(s, i), plan(s, i).stand
    if permit(s, i * s.stand_count + stand).value:
        return stand
    return option(s, t.first_option + s.stand_offset % (t.end_option - t.first_option)).value


@compiled
def pair_all(s: State) -> None:
    """After a whole plan has been copied in, and before any leg is looked up."""
    for i in range(s.size if s.has_fleets else 0):
        if plan(s, i).departure != turnaround(s, i).departure:
            pair(s, i)


@compiled
def update_order(s: State) -> None:
    """Put each stay after the one that it now follows, and otherwise keep to the order of time.

    Between moves the flags `queued` (listed) and `stale` (waiting) are free.
    """
    if not s.is_order_stale:
        return
    count = 0
    for k in range(s.size):
        i = in_time_order(s, k).value
        flags(s, i).stale = 1
        previous = turnaround(s, i).previous
        while (previous == s.size or flags(s, previous).queued) and i < s.size and flags(s, i).stale:
            in_order(s, count).value = i
            flags(s, i).queued = 1
            count, previous, i = count + 1, i, turnaround(s, i).next
    for i in range(s.size):
        flags(s, i).queued = flags(s, i).stale = 0
    s.is_order_stale = 0


@compiled
def swap_cost(s: State, i: int, aircraft: int, departure: int) -> int:
    """If the aircraft of the stay `i` flies that departure: the swap, and the passengers left behind."""
    line = fleet(s, departure)
    cost, seats = line.swap_cost if departure != i else 0, fleet(s, aircraft).seats
    for k in range(line.first_load, line.end_load if seats < line.seats else 0):
        cost += line.passenger_cost * max(0, load(s, k).value - seats)
    return cost


@compiled
def misses_maintenance(s: State, aircraft: int, departure: int) -> bool:
    """Whether that departure ends the aircraft's day away from where it is due."""
    due_at, line = fleet(s, aircraft).due_at, fleet(s, departure)
    is_last = scheduled(s, departure).next == s.size
    return due_at != NONE and is_last and line.aircraft != aircraft and line.ends_at != due_at
