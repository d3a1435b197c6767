"""The `optimum` and `no-loss` benchmarks for flights with independent costs.

`costs[flight, slot]` is in whole cents, and infinite where the flight cannot take the slot.
"""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linear_sum_assignment, milp
from scipy.sparse import coo_array

# A budget of branch-and-bound nodes, unlike one of seconds, gives one result on every machine.
_NODE_LIMIT = 20_000


def least_cost(costs: np.ndarray) -> list[int]:
    """Each flight's slot in the cheapest assignment."""
    return linear_sum_assignment(costs)[1].tolist()


def least_cost_without_loss(
    costs: np.ndarray, owners: Sequence[str], fpfs: Sequence[int]
) -> tuple[list[int], bool]:
    """The cheapest assignment in which no airline pays more than in `fpfs`, and whether that is proven."""
    flights = np.arange(len(owners))
    airline = np.unique(owners, return_inverse=True)[1].astype(np.int64)

    def airline_costs(slots: Sequence[int]) -> np.ndarray:
        return np.bincount(airline, costs[flights, np.array(slots, dtype=np.int64)])

    caps, best = airline_costs(fpfs), least_cost(costs)
    if (airline_costs(best) <= caps).all():
        return best, True

    rows, columns = np.nonzero(costs <= caps[airline, None])
    prices, choices = costs[rows, columns], np.arange(len(rows))

    def sums(groups: np.ndarray, weights: np.ndarray) -> coo_array:
        return coo_array((weights, (groups, choices)))

    solution = milp(
        prices,
        integrality=np.ones_like(prices),
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(sums(rows, np.ones_like(prices)), 1, 1),
            LinearConstraint(sums(columns, np.ones_like(prices)), 0, 1),
            LinearConstraint(sums(airline[rows], prices), -np.inf, caps),
        ],
        options={"mip_rel_gap": 0, "node_limit": _NODE_LIMIT},
    )
    if solution.x is not None:
        found = columns[solution.x > 0.5].tolist()
        if (airline_costs(found) <= caps).all():
            return found, solution.status == 0
    return _best_within_own_slots(costs, airline, np.array(fpfs)), False


def _best_within_own_slots(costs: np.ndarray, airline: np.ndarray, fpfs: np.ndarray) -> list[int]:
    own = np.where(airline[:, None] == airline[None, :], costs[:, fpfs], np.inf)
    return fpfs[least_cost(own)].tolist()
