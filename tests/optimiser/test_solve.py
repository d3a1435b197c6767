import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.brute_force import brute_force
from support.recovery import MODES, on_stands, problem_of, strained_problem, turnaround
from udpp.models import InfeasibleError, InputError, plan_faults
from udpp.optimiser import optimise
from udpp.optimiser.errors import NoPlanFoundError
from udpp.optimiser.planner import Planner
from udpp.scenarios.random_problems import random_problem

HARD = random_problem(7, 15, 0.9, 1, 1)
SHARE = st.floats(0, 1)


@given(st.integers(0, 10**6), st.sampled_from(MODES))
def test_no_claim_contradicts_brute_force(seed, mode):
    problem, options = strained_problem(seed, 3), {"swap": mode[0], "recovery": mode[1]}
    best = brute_force(problem, *mode)
    if best is None:
        with pytest.raises(InfeasibleError, match=r"^proven infeasible: \w"):
            optimise(problem, **options)
        return
    found, proven = optimise(problem, **options), optimise(problem, prove=True, **options)
    assert (found.bound or 0) <= best.cost <= found.cost
    assert found.status == "feasible" or found.cost == best.cost
    assert (proven.status, proven.cost, proven.bound) == ("optimal", best.cost, best.cost)


@given(st.integers(0, 10**6), st.integers(1, 12), SHARE, SHARE, SHARE, st.booleans())
def test_generated_problems_have_a_plan_in_the_strictest_mode(
    seed, aircraft, severity, scarcity, density, extended
):
    problem = random_problem(seed, aircraft, severity, scarcity, density, extended)
    assert problem == random_problem(seed, aircraft, severity, scarcity, density, extended)
    assert plan_faults(problem, optimise(problem, swap="none", recovery=False), "none", False) == []


def test_one_seed_gives_one_plan_in_any_thread():
    problem = random_problem(5, 9, 0.9, 0.9, 1)
    with ThreadPoolExecutor(1) as thread:
        elsewhere = thread.submit(optimise, problem, prove=True, seed=4).result()
    assert elsewhere == optimise(problem, prove=True, seed=4)


def test_an_airline_with_no_flights_has_an_empty_plan():
    plan = optimise(problem_of(), prove=True)
    assert (plan.status, plan.cost, plan.turnarounds) == ("optimal", 0, ())


def test_a_time_limit_returns_a_valid_plan_and_claims_no_proof():
    plan = optimise(HARD, prove=True, time_limit=1e-6)
    assert plan_faults(HARD, plan) == []
    assert plan.status == "feasible"
    assert (plan.bound or 0) < plan.cost


def test_a_very_large_proof_waits_for_a_time_limit(monkeypatch):
    monkeypatch.setattr("udpp.optimiser.solve._LARGEST_UNLIMITED_PROOF", 14)
    steps = []
    assert optimise(HARD, prove=True, progress=steps.append).status == "feasible"
    assert "needs a time limit" in steps[-1]


def test_ctrl_c_returns_the_best_plan_so_far():
    def press_ctrl_c(step):
        if step.startswith("Proving"):
            signal.raise_signal(signal.SIGINT)

    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        plan = optimise(HARD, prove=True, progress=press_ctrl_c)
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, usual)
    assert (plan.status, plan.cost) == ("feasible", optimise(HARD).cost)


def test_cp_sat_finds_the_plan_that_the_search_misses(monkeypatch):
    def fail_from_nothing(planner, start=None, *, stop=None, solve=Planner.solve):
        if start is None:
            raise NoPlanFoundError("T1 misses its slot")
        return solve(planner, start, stop=stop)

    problem = random_problem(1, 6, extensions=True)
    best = optimise(problem, prove=True).cost
    monkeypatch.setattr(Planner, "solve", fail_from_nothing)
    assert optimise(problem, prove=True).cost == best
    with pytest.raises(InfeasibleError, match="not proven infeasible"):
        optimise(problem, time_limit=1e-9)


CREW = {"from": "B", "to": "A", "kind": "crew", "cancel_cost": 1}


@pytest.mark.parametrize(
    ("own", "shared", "cause"),
    [
        (on_stands("G"), {"stands": [{"id": "G"}]}, "too few stands"),
        ({}, {"connections": [CREW]}, "standby crews"),
        ({"quick": True}, {"quick_turnaround": {"units": 1, "buffer": 60}}, "too few quick-turnaround units"),
        ({"processes": {"cleaning": 31}}, {}, "departure slot"),
    ],
)
def test_an_infeasible_problem_names_its_cause(own, shared, cause):
    problem = problem_of(*(turnaround(name, 100, 130, 100, 130, **own) for name in "AB"), **shared)
    with pytest.raises(InfeasibleError, match=f"^proven infeasible: .*{cause}"):
        optimise(problem)


@pytest.mark.parametrize("options", [{"swap": "all"}, {"time_limit": 0}, {"time_limit": float("nan")}])
def test_bad_options_are_refused(options):
    with pytest.raises(InputError):
        optimise(HARD, **options)


def test_importing_the_package_loads_no_solver():
    code = "import sys, udpp.optimiser; print([m for m in ('numba', 'ortools', 'scipy') if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
