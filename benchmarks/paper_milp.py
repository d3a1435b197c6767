"""The MILP of Evler, Schultz and Fricke (2021), equations 1 to 26, as a baseline.

Corrected: the big-M terms of (3) and (11) are subtracted, and standby crews are limited. Each big-M is as
small as the times allow, and the product in (17) is linearised with one row per source stand. It covers
the paper's problem only: both legs regulated, stands for all, and none of the extensions.
"""

from itertools import pairwise, permutations
from typing import Any

from ortools.math_opt.python import mathopt

from udpp.models import Plan, RecoveryProblem
from udpp.models.base import SwapMode
from udpp.models.ground import REMOTE_PROCESSES
from udpp.optimiser.exact.choices import Choices, Decision

SOLVERS = {"scip": mathopt.SolverType.GSCIP, "highs": mathopt.SolverType.HIGHS}
DEPOT = -1  # the paper's dummy aircraft A0, which starts and ends each sequence
total = mathopt.fast_sum


class PaperMilp:
    def __init__(self, problem: RecoveryProblem, swap: SwapMode = "both", recovery: bool = True) -> None:
        self.model = mathopt.Model()
        self._problem, self._choices = problem, Choices(problem, swap, recovery)
        self._options = self._choices.aircraft
        self._numbers = range(len(self._options))
        self._costs: list[Any] = []
        self._in_block = [self._time(aircraft.in_block) for aircraft in self._options]
        self._off_block = [self._time(aircraft.off_block) for aircraft in self._options]
        self._quick = [self.model.add_integer_variable(lb=0, ub=max(a.quick)) for a in self._options]
        self._stand = [self._one_of(aircraft.stands) for aircraft in self._options]  # (18)
        self._arrival, self._departure = self._assign_slots("arrival"), self._assign_slots("departure")
        for a in self._numbers:
            self._land_in_slot(a)
            self._take_off_in_slot(a)
            self._cost_delay(a)
            self._schedule_processes(a)
        self._keep_or_cancel_connections()
        self._sequence_stands()
        self._sequence_quick_units()
        self.model.minimize(total(self._costs) + problem.quick_turnaround.cost * total(self._quick))  # (1)

    def plan(self, result: mathopt.SolveResult) -> Plan:
        def value(variable: Any) -> int:
            return round(result.variable_values(variable))

        def chosen(options: dict[Any, Any]) -> Any:
            return next(option for option, variable in options.items() if value(variable))

        decisions = [
            Decision(
                chosen(self._arrival[a]).slot,
                chosen(self._departure[a]).slot,
                chosen(self._stand[a]),
                value(self._in_block[a]),
                value(self._off_block[a]),
                bool(value(self._quick[a])),
                flies=a,
            )
            for a in self._numbers
        ]
        return self._choices.plan(decisions)

    def _require(self, constraint: Any) -> None:
        self.model.add_linear_constraint(constraint)

    def _time(self, times: range) -> Any:
        return self.model.add_integer_variable(lb=times[0], ub=times[-1])

    def _one_of(self, options: list[Any]) -> dict[Any, Any]:
        variables = {option: self.model.add_binary_variable() for option in options}
        self._require(total(variables.values()) == 1)
        return variables

    def _assign_slots(self, direction: Any) -> list[dict[Any, Any]]:
        """Each flight takes one slot, and each slot serves one flight at most (5, 6, 13, 14)."""
        taken = [self._one_of([o.supply for o in aircraft.slots[direction]]) for aircraft in self._options]
        for supply in dict.fromkeys(supply for options in taken for supply in options):
            takers = [options[supply] for options in taken if supply in options]
            self._require(total(takers) <= self._choices.supply[supply])
        return taken

    def _within(self, time: Any, first: int, last: int, is_taken: Any) -> None:
        self._require(time >= first - max(0, first - time.lower_bound) * (1 - is_taken))
        self._require(time <= last + max(0, time.upper_bound - last) * (1 - is_taken))

    def _land_in_slot(self, a: int) -> None:
        """Landing lies in the slot's window (3, 4), and in-block follows the taxi (2)."""
        early, late = self._problem.slot_early, self._problem.slot_late
        slots = [supply.slot for supply in self._arrival[a]]
        landing = self.model.add_variable(lb=min(slots) - early, ub=max(slots) + late)
        self._require(self._in_block[a] >= landing + self._problem.taxi_in)
        for supply, is_taken in self._arrival[a].items():
            self._within(landing, supply.slot - early, supply.slot + late, is_taken)

    def _take_off_in_slot(self, a: int) -> None:
        """Take-off, which is off-block plus the taxi (8), lies in the slot's window (11, 12)."""
        for supply, is_taken in self._departure[a].items():
            on_time = supply.slot - self._problem.taxi_out
            first, last = on_time - self._problem.slot_early, on_time + self._problem.slot_late
            self._within(self._off_block[a], first, last, is_taken)

    def _cost_delay(self, a: int) -> None:
        """Delay fills the levels in order (7, 9, 10)."""
        given = self._options[a].given
        levels, sobt = given.departure_delay_cost, given.sobt or 0
        longest = self._options[a].off_block[-1] - sobt
        edges = [0, *(min(level.after, longest) for level in levels), longest]
        minutes = [self.model.add_variable(lb=0, ub=end - start) for start, end in pairwise(edges)]
        reached = [self.model.add_binary_variable() for _ in levels]
        self._require(self._off_block[a] == sobt + total(minutes))
        for level, is_reached, (below, within) in zip(levels, reached, pairwise(minutes), strict=True):
            self._require(below >= below.upper_bound * is_reached)
            self._require(within <= within.upper_bound * is_reached)
            self._costs.append(level.per_minute * within + level.step * is_reached)
        for lower, higher in pairwise(reached):
            self._require(higher <= lower)

    def _schedule_processes(self, a: int) -> None:
        """Each process starts after those before it (15), shortened if remote (16) or quick (22)."""
        processes = self._options[a].given.processes
        shortened = self._problem.durations(processes, remote=True, quick=True)
        is_remote = total(on for stand, on in self._stand[a].items() if self._choices.remote[stand])
        start = {name: self.model.add_variable() for name in processes}
        end = {}
        for name, minutes in processes.items():
            is_shortened = is_remote if name in REMOTE_PROCESSES else self._quick[a]
            end[name] = start[name] + minutes - (minutes - shortened[name]) * is_shortened
            self._require(start[name] >= self._in_block[a])
            self._require(self._off_block[a] >= end[name])
        for before, after in self._problem.precedence:
            self._require(start[after] >= end[before])

    def _keep_or_cancel_connections(self) -> None:
        """A connection has time for its transfer, or is cancelled (17). Standby crews are limited."""
        standby = []
        for link in self._choices.links:
            cancelled = self.model.add_binary_variable()
            self._costs.append(link.cost / 100 * cancelled)
            standby += [cancelled] * (link.site is not None)
            in_block, off_block = self._in_block[link.source], self._off_block[link.target]
            for start, is_on in self._stand[link.source].items():
                walks = self._choices.transfers[start].tolist()
                longest = max(walks[end] for end in self._stand[link.target])
                walk = total(walks[end] * on for end, on in self._stand[link.target].items())
                big = max(0, in_block.upper_bound + longest + link.extra_minutes - off_block.lower_bound)
                needed = walk - longest * (1 - is_on) + link.extra_minutes
                self._require(off_block >= in_block + needed - big * cancelled)
        self._require(total(standby) <= self._problem.standby_crews)

    def _sequence(self, users: dict[int, Any], buffer: int, units: int) -> None:
        """Each user has one predecessor and one successor, and comes after its predecessor has left."""
        follows = {pair: self.model.add_binary_variable() for pair in permutations([DEPOT, *users], 2)}
        self._require(total(follows[DEPOT, b] for b in users) <= units)
        for a, is_user in users.items():
            others = [b for b in (DEPOT, *users) if b != a]
            self._require(total(follows[b, a] for b in others) == is_user)
            self._require(total(follows[a, b] for b in others) == is_user)
        for a, b in permutations(users, 2):
            big = max(0, self._off_block[a].upper_bound + buffer - self._in_block[b].lower_bound)
            self._require(self._in_block[b] >= self._off_block[a] + buffer - big * (1 - follows[a, b]))

    def _sequence_stands(self) -> None:
        """Aircraft on one stand take turns (19-21)."""
        for stand in range(self._choices.no_stand):
            users = {a: self._stand[a][stand] for a in self._numbers if stand in self._stand[a]}
            self._sequence(users, self._problem.stand_buffer, 1)

    def _sequence_quick_units(self) -> None:
        """Quick turnarounds take turns on the units (23-26)."""
        quick = self._problem.quick_turnaround
        self._sequence(dict(enumerate(self._quick)), quick.buffer, quick.units)
