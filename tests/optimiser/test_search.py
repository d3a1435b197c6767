from collections import Counter

import pytest

from support.recovery import SWAP_MODES, varied_problem
from udpp.models import plan_faults
from udpp.optimiser.local_search.decoding import read_plan, write_hints
from udpp.optimiser.local_search.encoding import Encoding
from udpp.optimiser.local_search.reassigning import Reassigner
from udpp.optimiser.local_search.search import Search
from udpp.optimiser.planner import IMPOSSIBLE, Planner


@pytest.mark.parametrize("seed", range(24))
def test_incremental_costing_never_drifts(seed):
    """However hot the search, each plan that it takes for valid passes the check, at the stated cost."""
    problem, swap = varied_problem(seed, (5, 10, 24)[seed // 3 % 3]), SWAP_MODES[seed % 3]
    search = Search(Encoding([problem], swap, recovery=True))
    checked = Counter()
    write_hints(search, {})
    search.reset(seed)
    search.build()
    for step in range(40):
        search.reset(seed + step)
        search.anneal(1000, (3, 0.3)[step % 2], 2)
        Reassigner(search).reassign()
        if search.has_plan:
            best = search.best_cost
            plan = read_plan(search.encoding, search.finish(traded=False, goes_home=False))
            assert plan_faults(problem, plan, swap) == []
            assert round(plan.cost * 100) == search.cost <= best
        checked[search.has_plan] += 1
    assert checked[True] > checked[False]


def test_the_rounds_for_a_huge_problem_come_close_to_the_usual_ones(monkeypatch):
    problem = varied_problem(5, 60)
    usual = Planner(problem, effort=0.3).solve()
    monkeypatch.setattr("udpp.optimiser.local_search.budgets._HUGE", 50)
    planner = Planner(problem, effort=0.3)
    assert planner.plan(planner.solve()).cost <= 1.03 * usual.cost / 100


def test_a_large_problem_is_annealed_from_a_valid_plan_and_not_from_the_relaxations(monkeypatch):
    rounds = []

    def recording(search, *arguments, anneal=Search.anneal, **options):
        starts_valid = search.cost < IMPOSSIBLE
        temperature = anneal(search, *arguments, **options)
        rounds.append((starts_valid, search.cost < IMPOSSIBLE))
        return temperature

    monkeypatch.setattr(Search, "anneal", recording)
    Planner(varied_problem(4, 60), effort=0.02).solve()
    first_look, (trial_starts_valid, _) = rounds[:2]
    assert first_look == (False, False), "the test needs a problem whose relaxed plan is hard to repair"
    assert trial_starts_valid
