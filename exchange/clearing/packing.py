"""An integer program that choosing nothing always satisfies, solved by branch and bound within a budget.

The relaxation is tight and quick to solve again, so a dive finds as good an answer as a general solver does,
in a fraction of the time that the latter spends on cuts. It branches on special ordered sets, such as
a flight's slots by time: ruling out one slot would only send the flight to the next.
"""

import heapq
from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

Entries = Iterable[tuple[Hashable, float]]

# Linear programs solved, times their columns. A budget of work, unlike one of seconds, gives one result.
_WORK = 200_000
# Until it has an incumbent, the search may go on for this many times its budget.
_BUDGET_EXTENSION = 3
_INTEGRALITY_TOLERANCE = 1e-5
_ABSOLUTE_GAP = 0.004
_NONE_OF_THEM = -1


class _Range(NamedTuple):
    """Of an ordered set, only the members from `first` to before `end` may be taken."""

    set: int
    first: int
    end: int


class _Node(NamedTuple):
    """A relaxation within some ranges. `branches` split it further, unless its choices are integral."""

    objective: float
    ranges: tuple[_Range, ...]
    branches: tuple[_Range, ...]
    taken: list[int]


class Packing:
    """Choices are binary variables, and flows continuous. Each row's sum is at most 1, or its own bound."""

    def __init__(self) -> None:
        self.rows: dict[Hashable, dict[int, float]] = {}
        self._bounds: dict[Hashable, float] = {}
        self._sets: dict[Hashable, list[tuple[int, int]]] = {}
        self._gains: list[float] = []
        self._columns = 0

    def add_choice(self, gain: float, entries: Entries, places: Mapping[Hashable, int]) -> None:
        """Choices are numbered from 0, and come before all flows. The gain is in euros.

        `places` has its place in one or more ordered sets. One member of a set at most is taken, and taking
        none has the place 0.
        """
        for name, place in places.items():
            self._sets.setdefault(name, [(0, _NONE_OF_THEM)]).append((place, self._columns))
        self._gains.append(gain)
        self.add_flow(entries)

    def add_flow(self, entries: Entries) -> None:
        for row, weight in entries:
            weights = self.rows.setdefault(row, {})
            weights[self._columns] = weights.get(self._columns, 0) + weight
        self._columns += 1

    def add_limit(self, weights: Mapping[int, float], most: float) -> None:
        row = object()
        self.rows[row], self._bounds[row] = dict(weights), most

    def set_bound(self, row: Hashable, most: float) -> None:
        self._bounds[row] = most

    def solve(self, effort: float = 1) -> list[int]:
        """The best choices found. It dives through each node's better child, then from the best open node."""
        sets = [[choice for _, choice in sorted(members)] for members in self._sets.values()]
        relaxation = _LinearProgram(self._model(sets), self._gains, sets)
        budget = effort * _WORK / self._columns
        incumbent = _Node(0, (), (), [])
        nodes, open_nodes = [relaxation.solve(())], list[_Node]()
        while True:
            for node in nodes:
                if not node.branches and node.objective < incumbent.objective - _ABSOLUTE_GAP:
                    incumbent = node
            nodes = sorted(node for node in nodes if node.objective < incumbent.objective - _ABSOLUTE_GAP)
            for node in nodes[1:]:
                heapq.heappush(open_nodes, node)
            has_more = nodes or (open_nodes and open_nodes[0].objective < incumbent.objective - _ABSOLUTE_GAP)
            if not has_more or relaxation.solves > budget * (1 if incumbent.taken else _BUDGET_EXTENSION):
                return incumbent.taken
            parent = nodes[0] if nodes else heapq.heappop(open_nodes)
            nodes = [relaxation.solve((*parent.ranges, branch)) for branch in parent.branches]

    def _model(self, sets: list[list[int]]) -> linear_solver_pb2.MPModelProto:
        """The sets' rows come first."""
        model = linear_solver_pb2.MPModelProto()
        for gain in self._gains + [0] * (self._columns - len(self._gains)):
            model.variable.add(lower_bound=0, upper_bound=1, objective_coefficient=-gain)
        for members in sets:
            choices = [choice for choice in members if choice != _NONE_OF_THEM]
            model.constraint.add(upper_bound=1, var_index=choices, coefficient=[1] * len(choices))
        for row, weights in self.rows.items():
            model.constraint.add(
                upper_bound=self._bounds.get(row, 1), var_index=weights, coefficient=weights.values()
            )
        return model


class _LinearProgram:
    """The LP relaxation. Each solve starts from the basis of the last."""

    def __init__(
        self, model: linear_solver_pb2.MPModelProto, gains: list[float], sets: list[list[int]]
    ) -> None:
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(model)
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing:false use_dual_simplex:true")
        self._sets, self._choices = sets, len(gains)
        self._members = np.concatenate(sets)
        self._starts = np.cumsum([0, *map(len, sets[:-1])])
        self._set_of = np.repeat(np.arange(len(sets)), list(map(len, sets)))
        self._gains = np.append(gains, 0)[self._members]
        self._fixed_at_zero: set[int] = set()
        self._required: set[int] = set()
        self.solves = 0

    def solve(self, ranges: tuple[_Range, ...]) -> _Node:
        self._restrict(ranges)
        self.solves += 1
        if self._solver.Solve() != pywraplp.Solver.OPTIMAL:
            return _Node(np.inf, ranges, (), [])
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        shares = np.array(response.variable_value)[: self._choices]
        return _Node(
            response.objective_value, ranges, self._branches(shares), np.flatnonzero(shares > 0.5).tolist()
        )

    def _restrict(self, ranges: tuple[_Range, ...]) -> None:
        at_zero, required = set(), set()
        for number, first, end in ranges:
            outside = self._sets[number][:first] + self._sets[number][end:]
            at_zero.update(outside)
            if _NONE_OF_THEM in outside:
                required.add(number)
        at_zero.discard(_NONE_OF_THEM)
        for choice in at_zero ^ self._fixed_at_zero:
            self._solver.variable(choice).SetUb(float(choice not in at_zero))
        for number in required ^ self._required:
            self._solver.constraint(number).SetLb(1 if number in required else -np.inf)
        self._fixed_at_zero, self._required = at_zero, required

    def _branches(self, choices: np.ndarray) -> tuple[_Range, ...]:
        """Split the set whose fractional members differ most in gain, at their mean place."""
        shares = np.append(choices, 0)[self._members]
        shares[self._members == _NONE_OF_THEM] = 1 - np.add.reduceat(shares, self._starts)
        shares[shares < _INTEGRALITY_TOLERANCE] = 0
        is_fractional = np.add.reduceat(shares > 0, self._starts, dtype=int) > 1
        if not is_fractional.any():
            return ()
        mean_gains = np.add.reduceat(shares * self._gains, self._starts)
        spreads = np.add.reduceat(shares * (np.abs(self._gains - mean_gains[self._set_of]) + 1), self._starts)
        number = int(np.where(is_fractional, spreads, 0).argmax())
        own = shares[self._set_of == number]
        used = np.flatnonzero(own)
        middle = int(np.clip(np.average(used, weights=own[used]) + 1, used[0] + 1, used[-1]))
        return _Range(number, 0, middle), _Range(number, middle, len(own))
