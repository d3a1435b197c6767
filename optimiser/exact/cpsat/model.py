"""Turnaround recovery as a CP-SAT model. Equation numbers are those of Evler, Schultz and Fricke (2021)."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import Any

from ortools.sat.python.cp_model import CpModel, CpSolver, IntervalVar, IntVar, LinearExpr

from ....models import Plan
from ....models.base import DIRECTIONS, Direction, cents
from ..choices import NO_LIMIT, Choices, Decision, NumberedConnection, Supply
from .swaps import SwapModel

Literal = Any  # a Boolean variable or its negation

# The limits that can be relaxed to find what stands in the way of a plan.
STANDS, QUICK_UNITS, STANDBY_CREWS = "stands", "quick-turnaround units", "standby crews"
LIMITS = (STANDS, STANDBY_CREWS, QUICK_UNITS, "arrival slots", "departure slots")

_SLOTS_WITH_CUTS = 8


class BlockTime:
    """An in-block or off-block time, with a literal for each threshold that a rule or a cost asks about."""

    def __init__(self, model: CpModel, times: range) -> None:
        self._model, self.times = model, times
        self.value = model.new_int_var(times[0], times[-1], "")
        self.thresholds: dict[int, IntVar] = {}

    def reaches(self, time: int) -> Literal:
        if time <= self.times[0] or time > self.times[-1]:
            return self._model.new_constant(int(time <= self.times[0]))
        if time not in self.thresholds:
            reached = self.thresholds[time] = self._model.new_bool_var("")
            self._model.add(self.value >= time).only_enforce_if(reached)
            self._model.add(self.value < time).only_enforce_if(~reached)
        return self.thresholds[time]

    def cost(self, cost_at: Callable[[int], int], level_starts: list[int]) -> LinearExpr:
        """The cost as pieces between thresholds that fill in order, so that a step is never spread thin."""
        for time in level_starts:
            self.reaches(time)
        first = self.times[0]
        minutes, costs = [], []
        for start, end in pairwise([first, *sorted(self.thresholds), self.times.stop]):
            length = end - 1 - start
            filled = self._model.new_int_var(0, length, "")
            self._model.add(filled <= length * self.reaches(start))
            self._model.add(filled >= length * self.reaches(end))
            self._model.add_implication(self.reaches(end), self.reaches(start))
            minutes += [filled, self.reaches(end)]
            costs += [cost_at(start + 1) - cost_at(start), cost_at(end) - cost_at(end - 1)]
        self._model.add(self.value == first + LinearExpr.sum(minutes))
        return cost_at(first) + LinearExpr.weighted_sum(minutes, costs)


class RecoveryModel:
    """`build` adds the rules. `relaxed` names one of LIMITS to leave out."""

    def __init__(self, choices: Choices, relaxed: str | None = None) -> None:
        self.model = model = CpModel()
        self._choices, self._problem, self._options = choices, choices.problem, choices.aircraft
        self._relaxed = relaxed
        self._in_block = [BlockTime(model, aircraft.in_block) for aircraft in self._options]
        self._off_block = [BlockTime(model, aircraft.off_block) for aircraft in self._options]
        self._quick = [model.new_int_var(min(a.quick), max(a.quick), "") for a in self._options]
        self._stand: list[dict[int, IntVar]] = []
        self._slot: dict[Direction, list[dict[Supply, IntVar]]] = {"arrival": [], "departure": []}
        self._at_stand: dict[tuple[int, int], IntVar] = {}
        self._cancelled: list[tuple[NumberedConnection, IntVar]] = []
        self._swaps = SwapModel(model, choices)
        self._leaves = [self._off_block_of_aircraft(a) for a in range(len(self._options))]
        self._boarding: dict[int, dict[int, IntVar]] = {}

    def build(self) -> Iterator[None]:
        """Add every rule, pausing often so that the caller can give up on a large model."""
        for a in range(len(self._options)):
            self._select_one_slot(a, "arrival")
            self._select_one_slot(a, "departure")
            self._select_one_stand(a)
            self._allow_ground_time(a)
            self._suit_departure(a)
            self._follow_rotation(a)
            yield
        for link in self._choices.links:
            self._keep_or_cancel(link)
            yield
        for direction in DIRECTIONS:
            self._limit_slots(direction)
        self._limit_stands()
        self._limit_quick_units()
        self._limit_standby_crews()

    def minimise_cost(self, cutoff: int | None = None) -> None:
        """Delay + quick turnarounds + cancelled connections (1, 7, 9, 10), in cents and below `cutoff`."""
        terms: list[LinearExpr | int] = [link.cost * cancelled for link, cancelled in self._cancelled]
        terms += [cents(self._problem.quick_turnaround.cost) * quick for quick in self._quick]
        terms += [self._delay_cost(a, way) for a in range(len(self._options)) for way in DIRECTIONS]
        total = LinearExpr.sum(terms + self._swaps.costs)
        if cutoff is not None:
            self.model.add(total < cutoff)
        self.model.minimize(total)

    def plan(self, solver: CpSolver) -> Plan:
        def chosen(options: dict[Any, IntVar]) -> Any:
            return next(option for option, literal in options.items() if solver.value(literal))

        flies = [
            next(d for d in options.stays if solver.value(self._swaps.flies(a, d)))
            for a, options in enumerate(self._options)
        ]
        decisions = [
            Decision(
                arrival_slot=chosen(self._slot["arrival"][a]).slot,
                departure_slot=chosen(self._slot["departure"][departure]).slot,
                stand=chosen(self._stand[a]),
                in_block=solver.value(self._in_block[a].value),
                off_block=solver.value(self._off_block[departure].value),
                quick=bool(solver.value(self._quick[a])),
                flies=departure,
            )
            for a, departure in enumerate(flies)
        ]
        return self._choices.plan(decisions)

    def _block_time(self, a: int, direction: Direction) -> BlockTime:
        return (self._in_block if direction == "arrival" else self._off_block)[a]

    def _off_block_of_aircraft(self, a: int) -> IntVar:
        """An aircraft leaves its stand with whichever departure it flies."""
        times = {departure: self._off_block[departure] for departure in self._options[a].stays}
        if len(times) == 1:
            return next(iter(times.values())).value
        first, last = min(t.times[0] for t in times.values()), max(t.times[-1] for t in times.values())
        leaves = self.model.new_int_var(first, last, "")
        for departure, time in times.items():
            self.model.add(leaves == time.value).only_enforce_if(self._swaps.given(a, departure))
        return leaves

    def _delay_cost(self, a: int, direction: Direction) -> LinearExpr | int:
        aircraft, given = self._options[a], self._options[a].given
        scheduled, levels = given.scheduled(direction), given.delay_cost(direction)
        if scheduled is None or not levels:
            return 0
        starts = [scheduled + level.after + 1 for level in levels]
        return self._block_time(a, direction).cost(lambda time: aircraft.cost(direction, time), starts)

    def _select_one_slot(self, a: int, direction: Direction) -> None:
        """A flight takes one slot, and its block time fits that slot's window (2-5, 8, 11-13)."""
        time, options = self._block_time(a, direction), self._options[a].slots[direction]
        this_or_later = [self.model.new_bool_var("") for _ in options] + [self.model.new_constant(0)]
        self.model.add(this_or_later[0] == 1)
        taken = {option.supply: self.model.new_bool_var("") for option in options}
        for option, (from_here, after_here) in zip(options, pairwise(this_or_later), strict=True):
            self.model.add(from_here == taken[option.supply] + after_here)
            self.model.add_implication(from_here, time.reaches(option.first))
            self.model.add_implication(time.reaches(option.last + 1), after_here)
        self._slot[direction].append(taken)

    def _limit_slots(self, direction: Direction) -> None:
        """A slot serves one flight at most (6, 14)."""
        if self._relaxed == f"{direction} slots":
            return
        takers = defaultdict(list)
        for taken in self._slot[direction]:
            for supply, literal in taken.items():
                takers[supply].append(literal)
        for supply, literals in takers.items():
            self.model.add(LinearExpr.sum(literals) <= self._choices.supply[supply])

    def _select_one_stand(self, a: int) -> None:
        """An aircraft uses one of its allowed stands (18)."""
        self._stand.append({stand: self.model.new_bool_var("") for stand in self._options[a].stands})
        self.model.add_exactly_one(self._stand[a].values())

    def _allow_ground_time(self, a: int) -> None:
        """The stay covers the critical path, shorter on a remote stand or if quick (15, 16, 22)."""
        is_remote = self.model.new_bool_var("")
        remote_stands = [on for stand, on in self._stand[a].items() if self._choices.remote[stand]]
        self.model.add(is_remote == LinearExpr.sum(remote_stands))
        length = self._leaves[a] - self._in_block[a].value
        self.model.add(length >= self._options[a].least_ground)
        for departure, stay in self._options[a].stays.items():
            for (remote, quick), minutes in stay.ground.items():
                unaided = [~is_remote] * (not remote) + [~self._quick[a]] * (not quick)
                self.model.add(length >= minutes).only_enforce_if(unaided + self._swaps.given(a, departure))

    def _suit_departure(self, a: int) -> None:
        """An aircraft is on a stand that suits the departure which it flies, and is towed on for that one."""
        in_block = self._in_block[a]
        for departure, stay in self._options[a].stays.items():
            for flies in self._swaps.given(a, departure):
                self.model.add_bool_or([self._stand[a][stand] for stand in stay.stands]).only_enforce_if(
                    flies
                )
                self.model.add_implication(flies, in_block.reaches(stay.pairing.in_floor))
                # This follows from the ground time, but tightens the linear relaxation.
                ready = in_block.times[0] + stay.least_ground
                self.model.add_implication(flies, self._off_block[departure].reaches(ready))

    def _boarding_stand(self, departure: int) -> dict[int, IntVar]:
        """A departure leaves from the stand of whichever aircraft flies it."""
        options = self._options[departure]
        if len(options.flown_by) == 1:
            stands = self._stand[next(iter(options.flown_by))]
            return {stand: stands[stand] for stand in options.boarding_stands}
        if departure not in self._boarding:
            stands = self._boarding[departure] = {
                s: self.model.new_bool_var("") for s in options.boarding_stands
            }
            self.model.add_exactly_one(stands.values())
            for a, stay in options.flown_by.items():
                for stand in stay.stands:
                    is_there = [self._stand[a][stand], *self._swaps.given(a, departure)]
                    self.model.add(stands[stand] == 1).only_enforce_if(is_there)
        return self._boarding[departure]

    def _follow_rotation(self, a: int) -> None:
        """An aircraft comes back only after its time away, and moves up to no slot that it would miss."""
        aircraft = self._options[a]
        if aircraft.previous is None:
            return
        left = self._off_block[aircraft.previous].value
        self.model.add(self._in_block[a].value >= left + aircraft.given.away_minutes)
        for option in aircraft.slots["arrival"]:
            if option.previous_by != NO_LIMIT:
                taken = self._slot["arrival"][a][option.supply]
                self.model.add(left <= option.previous_by).only_enforce_if(taken)

    def _keep_or_cancel(self, link: NumberedConnection) -> None:
        """A connection has time for the transfer between its two stands, or is cancelled (17)."""
        needed = self._choices.needed_minutes(link)
        in_block, off_block = self._in_block[link.source], self._off_block[link.target]
        if off_block.times[0] - in_block.times[-1] >= needed.max():
            return
        excuses: list[Literal] = []
        if link.stays_aboard and link.target in self._options[link.source].stays:
            excuses = self._swaps.given(link.source, link.target)
            if not excuses:
                return
        cancelled, least = self.model.new_bool_var(""), int(needed.min())
        self._cancelled.append((link, cancelled))
        transfers = [~each for each in (cancelled, *excuses)]
        self.model.add(off_block.value >= in_block.value + least).only_enforce_if(transfers)
        for stand, is_on in self._boarding_stand(link.target).items() if needed.max() > least else ():
            ready = self._reaches_stand(link.source, stand) + link.extra_minutes
            self.model.add(off_block.value >= ready).only_enforce_if([*transfers, is_on])
        # The same rule for the first arrival slots, in a form that tightens the linear relaxation.
        for option in self._options[link.source].slots["arrival"][:_SLOTS_WITH_CUTS]:
            late, waits = in_block.reaches(option.first), off_block.reaches(option.first + least)
            self.model.add_bool_or([cancelled, *excuses, ~late, waits])

    def _reaches_stand(self, a: int, stand: int) -> IntVar:
        """When those who came on aircraft `a` can be at `stand`."""
        if (a, stand) not in self._at_stand:
            in_block = self._in_block[a]
            walks = self._choices.transfers[list(self._stand[a]), stand].tolist()
            time = self.model.new_int_var(in_block.times[0] + min(walks), in_block.times[-1] + max(walks), "")
            walk = LinearExpr.weighted_sum(list(self._stand[a].values()), walks)
            self.model.add(time == in_block.value + walk)
            self._at_stand[a, stand] = time
        return self._at_stand[a, stand]

    def _limit_standby_crews(self) -> None:
        """Each cancelled crew connection uses one of its site's standby crews."""
        for site in ("", *self._problem.sites) if self._relaxed != STANDBY_CREWS else ():
            used = [cancelled for link, cancelled in self._cancelled if link.site == site]
            self.model.add(LinearExpr.sum(used) <= self._problem.reserves(site).standby_crews)

    def _stay(self, a: int, buffer: int, is_present: Literal) -> IntervalVar:
        aircraft, start, end = self._options[a], self._in_block[a].value, self._leaves[a] + buffer
        longest = max(self._options[d].off_block[-1] for d in aircraft.stays) - aircraft.in_block[0]
        length = self.model.new_int_var(aircraft.least_ground + buffer, longest + buffer, "")
        return self.model.new_optional_interval_var(start, length, end, is_present, "")

    def _limit_stands(self) -> None:
        """A stand holds one aircraft at a time (19-21)."""
        buffer = self._problem.stand_buffer
        for stand in range(self._choices.no_stand) if self._relaxed != STANDS else ():
            users = [(a, on[stand]) for a, on in enumerate(self._stand) if stand in on]
            self.model.add_no_overlap([self._stay(a, buffer, is_on) for a, is_on in users])

    def _limit_quick_units(self) -> None:
        """No more quick turnarounds run at once than a site has units (23-26)."""
        buffer = self._problem.quick_turnaround.buffer
        for site in ("", *self._problem.sites) if self._relaxed != QUICK_UNITS else ():
            users = [a for a, aircraft in enumerate(self._options) if aircraft.given.site == site]
            stays = [self._stay(a, buffer, self._quick[a]) for a in users]
            self.model.add_cumulative(stays, [1] * len(stays), self._problem.reserves(site).quick_units)
