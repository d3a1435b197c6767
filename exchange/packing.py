"""An integer program that choosing nothing always satisfies, solved by branch and bound within a budget.

The relaxation is tight and quick to solve again, so a dive finds as good an answer as a general solver does,
in a fraction of the time that the latter spends on cuts.
"""

import heapq
from collections.abc import Hashable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
from ortools.linear_solver import linear_solver_pb2, pywraplp

Entries = Iterable[tuple[Hashable, float]]
_Fixed = tuple[tuple[int, int], ...]

# Linear programs solved, times their columns. A budget of work, unlike one of seconds, gives one result.
_WORK = 200_000
# Until it has some answer, the search may go on for this many times its budget.
_PATIENCE = 5
_WHOLE = 1e-5
_LEAST_IMPROVEMENT = 0.004


class _Node(NamedTuple):
    """A relaxation with some choices fixed. `branch` is the choice to fix next, or None if all are whole."""

    loss: float
    fixed: _Fixed
    branch: int | None
    taken: list[int]


class Packing:
    """Choices are taken or left, and flows take any share. Each row's sum is at most 1, or its set bound."""

    def __init__(self) -> None:
        self.rows: dict[Hashable, dict[int, float]] = {}
        self._bounds: dict[Hashable, float] = {}
        self._gains: list[float] = []
        self._columns = 0

    def add_choice(self, gain: float, entries: Entries) -> None:
        """Choices are numbered from 0, and come before all flows. The gain is in euros."""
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
        """The best choices found. It dives through each node's better child, then from the best one left."""
        relaxation = _Relaxation(self._model(), self._gains)
        budget = effort * _WORK / self._columns
        best = _Node(0, (), None, [])
        nodes, waiting = [relaxation.solve(())], list[_Node]()
        while True:
            for node in nodes:
                if node.branch is None and node.loss < best.loss - _LEAST_IMPROVEMENT:
                    best = node
            nodes = sorted(n for n in nodes if n.loss < best.loss - _LEAST_IMPROVEMENT)
            for node in nodes[1:]:
                heapq.heappush(waiting, node)
            has_more = nodes or (waiting and waiting[0].loss < best.loss - _LEAST_IMPROVEMENT)
            if not has_more or relaxation.solves > budget * (1 if best.taken else _PATIENCE):
                return best.taken
            _, fixed, branch, _ = nodes[0] if nodes else heapq.heappop(waiting)
            assert branch is not None
            nodes = [relaxation.solve((*fixed, (branch, value))) for value in (0, 1)]

    def _model(self) -> linear_solver_pb2.MPModelProto:
        model = linear_solver_pb2.MPModelProto()
        for gain in self._gains + [0] * (self._columns - len(self._gains)):
            model.variable.add(lower_bound=0, upper_bound=1, objective_coefficient=-gain)
        for row, weights in self.rows.items():
            model.constraint.add(
                upper_bound=self._bounds.get(row, 1), var_index=weights, coefficient=weights.values()
            )
        return model


class _Relaxation:
    """The linear program. Each solve starts from the basis of the last."""

    def __init__(self, model: linear_solver_pb2.MPModelProto, gains: list[float]) -> None:
        self._solver = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(model)
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing:false use_dual_simplex:true")
        self._stakes = np.abs(gains) + 1
        self._fixed: _Fixed = ()
        self.solves = 0

    def solve(self, fixed: _Fixed) -> _Node:
        for choice, _ in self._fixed:
            self._solver.variable(choice).SetBounds(0, 1)
        for choice, value in fixed:
            self._solver.variable(choice).SetBounds(value, value)
        self._fixed, self.solves = fixed, self.solves + 1
        if self._solver.Solve() != pywraplp.Solver.OPTIMAL:
            return _Node(np.inf, fixed, None, [])
        response = linear_solver_pb2.MPSolutionResponse()
        self._solver.FillSolutionResponseProto(response)
        shares = np.array(response.variable_value)[: len(self._stakes)]
        doubts = np.where(np.abs(shares - 0.5) < 0.5 - _WHOLE, shares * (1 - shares) * self._stakes, 0)
        branch = int(doubts.argmax()) if doubts.any() else None
        return _Node(response.objective_value, fixed, branch, np.flatnonzero(shares > 0.5).tolist())
