"""The reference problems in ../shared/recovery, their known costs and their checker."""

import json

import pytest

from support import SHARED, needs_shared
from support.recovery import reference_check
from udpp.optimiser import buying_price, optimise, selling_price
from udpp.scenarios import load_problem

pytestmark = needs_shared
FOLDER = SHARED / "recovery"
KNOWN = json.loads((FOLDER / "expected.json").read_text()) if FOLDER.is_dir() else []


@pytest.mark.parametrize("case", KNOWN, ids=lambda case: f"{case['problem']}-{case['swap']}")
def test_plans_pass_the_checker_and_proofs_give_the_known_costs(case):
    problem, mode = load_problem(FOLDER / case["problem"]), {key: case[key] for key in ("swap", "recovery")}
    is_small = len(problem.turnarounds) <= 15
    plan = optimise(problem, prove=is_small, **mode)
    assert reference_check(problem, plan, **mode) == (plan.cost, [])
    assert (plan.bound or 0) <= case["cost"]
    if is_small:
        assert (plan.status, plan.cost) == ("optimal", case["cost"])


def test_the_known_prices():
    problem = load_problem(FOLDER / "bank-15-medium.json")
    sale, purchase = selling_price(problem, "09:50", prove=True), buying_price(problem, "09:37", prove=True)
    assert (sale.price, sale.proven) == (12284, True)
    assert (purchase.price, purchase.proven) == (6106, True)
