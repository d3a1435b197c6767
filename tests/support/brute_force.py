"""An exhaustive solver for problems of three or four aircraft. It shares no logic with the optimiser.

For each way to give the departures to the aircraft, it tries every slot, stand and quick turnaround for one
aircraft after another. Times start as early as the choices allow. Wherever two aircraft clash or a connection
is too short, it tries every way out. No cost falls with time, so a branch is dropped only once it must cost
as much as the best plan.
"""

from itertools import permutations, product
from typing import NamedTuple

from support.pairings import pairings
from udpp.models import Plan, PlannedTurnaround, plan_faults
from udpp.models.base import cents
from udpp.models.delay_cost import delay_cents

NEVER = 10**9


class Option(NamedTuple):
    arrival_slot: int | None
    departure_slot: int | None
    stand: str | None
    quick: bool


def brute_force(problem, swap="both", recovery=True):
    """The cheapest plan, or None if there is no plan."""
    best = None
    for paired, flies, swap_cents in pairings(problem, recovery):
        search = _Search(paired, swap, recovery)
        search.best_cents = cents(best.cost) - swap_cents if best else float("inf")
        search.visit([], [], frozenset())
        if search.best is not None:
            cost = (search.best_cents + swap_cents) / 100
            rows = [row.replace(flies=flies[row.id]) for row in search.best.turnarounds]
            best = search.best.replace(cost=cost, bound=cost, turnarounds=rows)
    if best is not None:
        assert plan_faults(problem, best, swap, recovery) == []
    return best


class _Search:
    """A time is a position in a list: 2a for aircraft a's in-block, 2a + 1 for its off-block.

    A wait (x, y, minutes) says that time y is at least `minutes` after time x.
    """

    def __init__(self, problem, swap, recovery):
        self.problem = problem
        self.given = problem.turnarounds
        self.number = {turnaround.id: number for number, turnaround in enumerate(self.given)}
        self.may_swap = {"arrival": swap != "none", "departure": swap == "both"}
        self.options = [self.options_of(turnaround, recovery) for turnaround in self.given]
        self.least = [
            min((self.cost_alone(t, option, limits) for option, limits in options.items()), default=0)
            for t, options in zip(self.given, self.options, strict=True)
        ]
        self.best, self.best_cents = None, float("inf")

    def held(self, direction, pool):
        slots = [t.slot(direction) for t in self.given if t.pool(direction) == pool]
        return [slot for slot in slots if slot is not None]

    def slots_of(self, turnaround, direction):
        own, pool = turnaround.slot(direction), turnaround.pool(direction)
        if own is None or (direction == "arrival" and turnaround.arrival_fixed):
            return [own]
        slots = {own, *self.problem.spare_slots(direction, pool)}
        if self.may_swap[direction]:
            slots.update(self.held(direction, pool))
        return sorted(slot for slot in slots if slot >= self.problem.planned_time(turnaround, direction))

    def options_of(self, turnaround, recovery):
        """Each option with the earliest and latest in-block and off-block, and its ground time."""
        stands = (recovery and turnaround.allowed_stands) or [turnaround.planned_stand]
        quick = [turnaround.quick] if turnaround.quick is not None else [False, True][: 1 + recovery]
        slots = [self.slots_of(turnaround, direction) for direction in ("arrival", "departure")]
        options = [Option(*choice) for choice in product(*slots, stands, quick)]
        limits = {option: self.limits(turnaround, option) for option in options}
        return dict(sorted(limits.items(), key=lambda item: self.cost_alone(turnaround, *item)))

    def limits(self, turnaround, option):
        problem = self.problem
        earliest = [problem.in_block_floor(turnaround), problem.off_block_floor(turnaround)]
        latest = [
            NEVER if t is None else t for t in (turnaround.latest_in_block, turnaround.latest_off_block)
        ]
        if option.arrival_slot is not None:
            landed = option.arrival_slot - problem.slot_early + problem.taxi(turnaround, "arrival")
            earliest[0] = max(earliest[0], landed)
        if option.departure_slot is not None:
            on_time = option.departure_slot - problem.taxi(turnaround, "departure")
            earliest[1] = max(earliest[1], on_time - problem.slot_early)
            latest[1] = min(latest[1], on_time + problem.slot_late)
        remote = any(stand.remote and stand.id == option.stand for stand in problem.stands)
        return earliest, latest, problem.ground_time(turnaround.processes, remote, option.quick)

    def slots_suffice(self, chosen):
        for side, direction in enumerate(("arrival", "departure")):
            slot, pool = chosen[-1][side], self.given[len(chosen) - 1].pool(direction)
            users = [t for t, o in zip(self.given, chosen, strict=False) if o[side] == slot]
            users = [t for t in users if t.pool(direction) == pool]
            supply = self.problem.spare_slots(direction, pool).count(slot)
            if self.may_swap[direction]:
                supply += self.held(direction, pool).count(slot)
            else:
                users = [t for t in users if t.slot(direction) != slot]
            if slot is not None and len(users) > supply:
                return False
        return True

    def earliest_times(self, chosen, waits):
        times, latest, waits = [], [], list(waits)
        for a, option in enumerate(chosen):
            first, last, ground = self.options[a][option]
            times += first
            latest += last
            waits.append((2 * a, 2 * a + 1, ground))
        for a, (turnaround, option) in enumerate(zip(self.given, chosen, strict=False)):
            if (before := self.number.get(turnaround.follows, NEVER)) >= len(chosen):
                continue
            waits.append((2 * before + 1, 2 * a, turnaround.away_minutes))
            rationed = turnaround.rationed_arrival_slot
            rationed = turnaround.arrival_slot if rationed is None else rationed
            if option.arrival_slot is not None and option.arrival_slot < rationed:
                back = option.arrival_slot + self.problem.slot_late + self.problem.taxi(turnaround, "arrival")
                latest[2 * before + 1] = min(latest[2 * before + 1], back - turnaround.away_minutes)
        for _ in range(len(times) + 1):
            late = [(y, times[x] + minutes) for x, y, minutes in waits if times[y] < times[x] + minutes]
            if not late:
                return times if all(t <= last for t, last in zip(times, latest, strict=True)) else None
            for y, time in late:
                times[y] = max(times[y], time)
        return None  # the waits form a cycle

    def own_cost(self, turnaround, option, in_block, off_block):
        total = option.quick * cents(self.problem.quick_turnaround.cost)
        if turnaround.sibt is not None:
            total += delay_cents(turnaround.arrival_delay_cost, in_block - turnaround.sibt)
        if turnaround.sobt is not None:
            total += delay_cents(turnaround.departure_delay_cost, off_block - turnaround.sobt)
        return total

    def cost_alone(self, turnaround, option, limits):
        (in_block, off_block), _, ground = limits
        return self.own_cost(turnaround, option, in_block, max(off_block, in_block + ground))

    def cost(self, chosen, times, cancelled):
        """The cost so far, with each aircraft that is still to come at its cheapest."""
        total = sum(cents(self.problem.connections[index].cancel_cost) for index in cancelled)
        total += sum(map(self.own_cost, self.given, chosen, times[::2], times[1::2]))
        return total + sum(self.least[len(chosen) :])

    def ways_out_of_a_clash(self, chosen, times):
        """The waits of which one must hold, if some stand or quick-turnaround unit is overbooked."""
        aircraft = range(len(chosen))
        for a in aircraft:
            site, stand = self.given[a].site, chosen[a].stand
            on_stand = [b for b in aircraft if stand is not None and chosen[b].stand == stand]
            quick = [b for b in aircraft if chosen[b].quick and self.given[b].site == site]
            for users, buffer, capacity in (
                (on_stand, self.problem.stand_buffer, 1),
                (quick, self.problem.quick_turnaround.buffer, self.problem.reserves(site).quick_units),
            ):
                busy = [b for b in users if times[2 * b] <= times[2 * a] < times[2 * b + 1] + buffer]
                if len(busy) > capacity:
                    return [(2 * first + 1, 2 * second, buffer) for first, second in permutations(busy, 2)]
        return None

    def short_connection(self, chosen, times, cancelled):
        for index, link in enumerate(self.problem.connections):
            a, b = self.number[link.source], self.number[link.target]
            if link.stays_aboard and a == b:
                continue
            if index not in cancelled and max(a, b) < len(chosen):
                needed = self.problem.transfer_time(chosen[a].stand, chosen[b].stand) + link.extra_minutes
                if times[2 * b + 1] - times[2 * a] < needed:
                    return index, (2 * a, 2 * b + 1, needed)
        return None

    def crews_suffice(self, cancelled):
        links = [self.problem.connections[index] for index in cancelled]
        sites = [self.given[self.number[link.target]].site for link in links if link.kind == "crew"]
        return all(sites.count(site) <= self.problem.reserves(site).standby_crews for site in sites)

    def visit(self, chosen, waits, cancelled):
        times = self.earliest_times(chosen, waits)
        if times is None or (cost := self.cost(chosen, times, cancelled)) >= self.best_cents:
            return
        if (ways_out := self.ways_out_of_a_clash(chosen, times)) is not None:
            for wait in ways_out:
                self.visit(chosen, [*waits, wait], cancelled)
        elif short := self.short_connection(chosen, times, cancelled):
            index, wait = short
            self.visit(chosen, [*waits, wait], cancelled)
            if self.crews_suffice(cancelled | {index}):
                self.visit(chosen, waits, cancelled | {index})
        elif len(chosen) < len(self.given):
            for option in self.options[len(chosen)]:
                if self.slots_suffice([*chosen, option]):
                    self.visit([*chosen, option], waits, cancelled)
        else:
            self.keep(chosen, times, cancelled, cost)

    def keep(self, chosen, times, cancelled, cost):
        turnarounds = [
            PlannedTurnaround(id=t.id, in_block=times[2 * a], off_block=times[2 * a + 1], **option._asdict())
            for a, (t, option) in enumerate(zip(self.given, chosen, strict=True))
        ]
        self.best_cents = cost
        self.best = Plan(
            status="optimal",
            cost=cost / 100,
            bound=cost / 100,
            turnarounds=turnarounds,
            cancelled_connections=sorted(cancelled),
        )
