"""The synthetic problems in `problems/`, with their proven optima or best known costs."""

import json
from pathlib import Path

import pytest

from support import SHARED
from support.plan_audit import reference_check
from udpp.models import plan_faults
from udpp.optimiser import buying_price, optimise, selling_price
from udpp.scenarios import load_problem

FOLDER = Path(__file__).with_name("problems")
KNOWN = json.loads((FOLDER / "expected.json").read_text())


@pytest.mark.parametrize("case", KNOWN, ids=lambda case: f"{case['problem']}-{case['swap']}")
def test_plans_keep_the_rules_and_reach_the_known_costs(case):
    problem, mode = load_problem(FOLDER / case["problem"]), {key: case[key] for key in ("swap", "recovery")}
    plans = [optimise(problem, **mode)]
    assert plans[0].cost <= 1.01 * case["cost"]
    if len(problem.turnarounds) <= 15:
        plans.append(optimise(problem, prove=True, **mode))
        assert (plans[1].status, plans[1].cost) == ("optimal", case["cost"])
    for plan in plans:
        assert (plan.bound or 0) <= case["cost"]
        assert not plan_faults(problem, plan, **mode)
        if SHARED.is_dir():
            assert reference_check(problem, plan, **mode) == (plan.cost, [])


def test_the_known_prices():
    problem = load_problem(FOLDER / "bank-15-medium.json")
    sale, purchase = selling_price(problem, "09:50", prove=True), buying_price(problem, "09:37", prove=True)
    assert (sale.price, sale.proven) == (12284, True)
    assert (purchase.price, purchase.proven) == (6106, True)
