"""The linear program over the timings and the cuts found so far. Its duals are the next prices to try."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import OptimizeResult, OptimizeWarning, linprog

from .cuts import Cuts
from .relaxation import NO_SLOT, Relaxation
from .timings import Prices, timing_type

_NEGLIGIBLE_SHARE = 1e-4
_NEGLIGIBLE_SLACK = 0.01
_TIMINGS_PER_STAY = 45


class PriceLimits(NamedTuple):
    """In cents: the most that any price may be, and that a slot's may fall or rise from minute to minute."""

    most: float
    fall: float
    rise: float


class Solution(NamedTuple):
    """`binding` says of each of the price limits whether it held a price back."""

    cost: float
    prices: Prices
    new_cuts: int
    binding: tuple[bool, ...]


class Master:
    """Its variables are each timing's share, each connection's cancelled share, and the price limits."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        self._timings = np.empty(0, dtype=timing_type(relaxation))
        self._cuts = Cuts(relaxation)

    def add(self, timings: np.ndarray) -> None:
        self._timings = np.unique(np.concatenate([self._timings, timings]))

    def solve(self, limits: PriceLimits) -> Solution | None:
        """Solve, add the cuts that the solution violates, and drop the timings furthest from being used."""
        timings, cancel_costs = self._timings, self._relaxation.cancel_costs
        count, chosen = len(timings), len(timings) + len(cancel_costs)
        rows, capacities = self._rows(chosen)
        slack, slack_costs = self._slack_columns(len(capacities), limits)
        costs = np.concatenate([timings["cost"], cancel_costs, slack_costs]) / 100
        whole = sparse.csr_array(
            (np.ones(count), (timings["stay"], np.arange(count))), (len(self._relaxation.stays), len(costs))
        )
        matrix = sparse.hstack([rows, slack], format="csr")
        result = _solve(costs, matrix, capacities, whole)
        if result.x is None:
            return None
        prices = self._prices(np.maximum(-100 * result.ineqlin.marginals, 0))
        used = result.x[:count] > _NEGLIGIBLE_SHARE
        self._cuts.look_at(timings[used])
        new_cuts = self._cuts.add_violated(result.x[:count][used], result.x[count:chosen])
        reduced_costs = (costs - result.ineqlin.marginals @ matrix - result.eqlin.marginals @ whole)[:count]
        used[np.argsort(reduced_costs, kind="stable")[: _TIMINGS_PER_STAY * whole.shape[0]]] = True
        self._timings = timings[used]
        violated, shifted = np.split(result.x[chosen:], [len(capacities)])
        binding = tuple(bool(part.sum() > _NEGLIGIBLE_SLACK) for part in (violated, *np.split(shifted, 2)))
        return Solution(100 * result.fun, prices, new_cuts, binding)

    def _rows(self, width: int) -> tuple[sparse.coo_array, np.ndarray]:
        """One for each slot time, then for each site's standby crews, then for each cut."""
        slots = self._timings["slots"]
        timing, leg = np.nonzero(slots != NO_SLOT)
        entries = [(np.ones(len(timing)), slots[timing, leg], timing)]
        capacities = list(self._relaxation.slot_counts)
        for columns, weights, capacity in self._blocks():
            row, column = np.nonzero(weights)
            entries.append((weights[row, column], len(capacities) + row, columns[column]))
            capacities += [capacity] * len(weights)
        values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
        return sparse.coo_array((values, (rows, columns)), (len(capacities), width)), np.array(capacities)

    def _blocks(self) -> Iterator[tuple[np.ndarray, np.ndarray, int]]:
        relaxation, cuts, first_connection = self._relaxation, self._cuts, len(self._timings)
        for crews, standby in relaxation.standby:
            yield first_connection + np.array(crews), np.ones((1, len(crews))), standby
        cuts.look_at(self._timings)
        for arc, minutes in cuts.arcs.items():
            columns, weights = cuts.arc_rows(arc, np.array(minutes))
            if (connection := relaxation.arcs[arc].connection) is not None:
                columns = np.append(columns, first_connection + connection)
                weights = np.column_stack([weights, np.full(len(minutes), -1)])
            yield columns, weights, 0
        for resource, minutes in cuts.resources.items():
            yield *cuts.resource_rows(resource, np.array(minutes)), relaxation.capacities[resource]

    def _slack_columns(self, rows: int, limits: PriceLimits) -> tuple[sparse.coo_array, np.ndarray]:
        """A limit on the duals is a slack variable in the primal: it violates a row, or shifts a slot."""
        earlier = np.flatnonzero(np.diff(self._relaxation.slot_supplies) == 0)
        minutes = np.diff(self._relaxation.slot_times)[earlier]
        each_row = sparse.eye_array(rows, format="csc")
        shifts = each_row[:, earlier] - each_row[:, earlier + 1]
        costs = np.concatenate([np.full(rows, limits.most), limits.fall * minutes, limits.rise * minutes])
        return sparse.hstack([-each_row, -shifts, shifts]), costs

    def _prices(self, duals: np.ndarray) -> Prices:
        prices = Prices.zero(self._relaxation)
        start = len(prices.slots) + len(prices.standby)
        prices.slots[:], prices.standby[:] = np.split(duals[:start], [len(prices.slots)])
        for cuts, table in ((self._cuts.arcs, prices.arcs), (self._cuts.resources, prices.resources)):
            for number, minutes in cuts.items():
                table[number, minutes] = duals[start : start + len(minutes)]
                start += len(minutes)
        return prices


def _solve(
    costs: np.ndarray, rows: sparse.csr_array, capacities: np.ndarray, whole: sparse.csr_array
) -> OptimizeResult:
    """Prices from the middle of the optimal face need far fewer rounds than those from one of its corners."""
    program = (costs, rows, capacities, whole, np.ones(whole.shape[0]))
    interior = {"run_crossover": "off", "presolve": False, "ipm_optimality_tolerance": 1e-6}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", OptimizeWarning)  # SciPy passes `run_crossover` on, and says so
        result = linprog(*program, method="highs-ipm", options=interior)
    return linprog(*program, method="highs-ds") if result.x is None else result
