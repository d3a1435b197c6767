"""The gain tables against a look at every cell."""

import numpy as np
import pytest

from udpp.agents.airline.position import INFEASIBLE
from udpp.agents.airline.trading.estimated_gains import EstimatedGains
from udpp.agents.airline.trading.gain_table import UNAFFORDABLE, ExactGains
from udpp.agents.airline.trading.selection import best_of_each_row


def shaded(gains):
    return np.where(gains > 0, gains // 2, gains)


@pytest.mark.parametrize("value", [None, shaded])
@pytest.mark.parametrize("kind", [ExactGains, EstimatedGains])
@pytest.mark.parametrize("seed", range(12))
def test_no_move_is_missed_while_a_later_slot_never_costs_less(seed, kind, value):
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, 9), rng.integers(1, 150)
    first = rng.integers(0, columns, rows)
    costs = rng.integers(0, 100, (rows, columns)).cumsum(axis=1)
    table, held = kind(first, columns), np.full(rows, -1)
    for turn in range(6):
        before, held = (
            held,
            np.where((held < 0) | (rng.random(rows) < 0.4), rng.integers(first, columns), held),
        )
        gains = costs[np.arange(rows), held, None] - costs
        gains[np.arange(columns) < first[:, None]] = INFEASIBLE
        changed = table.update(held, lambda row, column, gains=gains: gains[row, column], held != before)
        assert (changed == (held != before)).all()

        shape = (rows, columns) if turn % 2 else (columns,)
        prices = -rng.integers(0, 100, shape).cumsum(axis=-1)
        floors = 1 - np.broadcast_to(prices, gains.shape)[np.arange(rows), held]
        prices += UNAFFORDABLE * (rng.random(shape) < 0.2)
        expected = np.nonzero((value(gains) if value else gains) - prices >= floors[:, None])
        found = table.above(prices, floors, value)
        assert [part.tolist() for part in found] == [part.tolist() for part in (*expected, gains[expected])]


def test_a_row_is_estimated_again_once_a_probe_differs():
    gains = np.tile(-10 * np.arange(-40, 40), (2, 1))
    table, held = EstimatedGains(np.zeros(2, np.int64), 80), np.array([40, 40])
    prices, floors = np.zeros(80, np.int64), np.array([395, 395])
    table.update(held, lambda row, column: gains[row, column], np.ones(2, bool))
    assert table.above(prices, floors).gains.tolist() == [400, 400]
    gains[1, :20] += 5
    changed = table.update(held, lambda row, column: gains[row, column], np.zeros(2, bool))
    assert changed.tolist() == [False, True]
    assert table.above(prices, floors).gains.tolist() == [400, 405, 395]


@pytest.mark.parametrize("count", [1, 3])
@pytest.mark.parametrize("size", [0, 2, 400])
def test_each_rows_best_scores_come_in_order_and_ties_go_to_the_first(size, count):
    rng = np.random.default_rng(size)
    rows, scores = np.sort(rng.integers(0, 30, size)), rng.integers(-5, 5, size)
    ranked = [sorted(np.flatnonzero(rows == row), key=lambda k: -scores[k])[:count] for row in range(30)]
    assert best_of_each_row(rows, scores, count).tolist() == [k for own in ranked for k in own]
