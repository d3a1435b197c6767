"""The warm-started assignment against scipy's, over a run of exchanged slots."""

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from udpp.agents.airline.planning.reassignment import dual_values, reassign


def cheapest(costs, columns):
    try:
        return [columns[position] for position in linear_sum_assignment(costs[:, columns])[1]]
    except ValueError:
        return None


@pytest.mark.parametrize("seed", range(20))
def test_each_exchange_leaves_the_cheapest_assignment(seed):
    rng = np.random.default_rng(seed)
    size = int(rng.integers(1, 12))
    costs = rng.integers(0, rng.choice([4, 1000]), (size, 30)).astype(float)
    costs[:, size:][rng.random((size, 30 - size)) < 0.7] = np.inf
    rows, held = np.arange(size), cheapest(costs, list(range(size)))
    duals = dual_values(costs, held)
    for _ in range(30):
        after, unused = list(held), rng.permutation(sorted(set(range(30)) - set(held))).tolist()
        for row in rng.permutation(size)[: rng.integers(1, 4)]:
            after[row] = unused.pop()
        truth, found = cheapest(costs, after), reassign(costs, held, after, duals)
        assert (truth is None) == (found is None)
        if found:
            held, duals = [after[position] for position in found[0]], found[1]
            assert sorted(held) == sorted(after)
            assert costs[rows, held].sum() == costs[rows, truth].sum()
            assert held == after or costs[rows, held].sum() < costs[rows, after].sum()
