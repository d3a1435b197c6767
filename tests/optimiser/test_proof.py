"""Each exact solver by itself, with no help from the search, against brute force and the other solvers."""

import pytest

from support import ROOT, module_at
from support.brute_force import brute_force
from support.recovery import MODES, on_stands, problem_of, strained_problem, turnaround
from support.solvers import NO_CUTOFF, by_cp_sat, by_tree, exact_cost, never
from udpp.models import plan_faults
from udpp.models.base import cents
from udpp.optimiser import optimise
from udpp.optimiser.exact import proof
from udpp.optimiser.exact.branch_and_bound.tree import Tree, fits_tree
from udpp.optimiser.exact.choices import Choices
from udpp.optimiser.exact.cpsat.solver import Solver
from udpp.scenarios.random_problems import random_problem


def mode_for(seed):
    return [*MODES, *[("both", True)] * 4][seed % 10]


@pytest.mark.parametrize("seed", range(60))
def test_both_solvers_match_brute_force(seed):
    problem, mode = strained_problem(seed, 1 + min(seed % 7, 2)), mode_for(seed)
    best = brute_force(problem, *mode)
    assert exact_cost(by_tree, problem, *mode) == (best and best.cost)
    assert exact_cost(by_cp_sat, problem, *mode) == (best and best.cost)


@pytest.mark.parametrize("seed", range(30))
def test_the_solvers_agree_beyond_the_reach_of_brute_force(seed):
    problem, mode = strained_problem(seed, 6), mode_for(seed)
    assert exact_cost(by_tree, problem, *mode) == exact_cost(by_cp_sat, problem, *mode)


@pytest.mark.parametrize("seed", range(6))
def test_the_papers_milp_agrees(seed):
    from ortools.math_opt.python import mathopt

    paper = module_at(ROOT / "benchmarks" / "paper_milp.py")
    problem, mode = random_problem(seed, 4, 0.7, 0.9, 1), MODES[seed]
    milp, exact = paper.PaperMilp(problem, *mode), mathopt.SolveParameters(relative_gap_tolerance=0)
    result = mathopt.solve(milp.model, paper.SOLVERS["scip" if seed % 2 else "highs"], params=exact)
    cost = optimise(problem, swap=mode[0], recovery=mode[1], prove=True).cost
    assert result.objective_value() == pytest.approx(cost, abs=0.005)
    assert plan_faults(problem, milp.plan(result), *mode) == []


def test_a_paused_tree_gives_true_bounds():
    problem = random_problem(3, 8, 0.9, 1, 1)
    tree, bounds = Tree(Choices(problem, "both", True), NO_CUTOFF), []
    while not tree.is_done:
        tree.advance()
        bounds.append(tree.bound)
    assert len(bounds) > 1
    assert bounds == sorted(bounds)
    assert bounds[-1] == cents(tree.plan().cost)


def poor_start(problem):
    """A valid plan for every mode, far from the best."""
    return optimise(problem, swap="none", recovery=False).replace(status="feasible", bound=None)


def improved(problem):
    return proof.prove_or_improve(
        Choices(problem, "both", True), poor_start(problem), never, seed=0, budgeted=True
    )


def test_the_plan_does_not_depend_on_which_solver_ends_first(monkeypatch):
    problem = random_problem(2, 6, 0.9, 0.8, 1)
    tree_alone = improved(problem)
    assert tree_alone.status == "optimal"
    assert tree_alone.cost < poor_start(problem).cost

    def enter_and_finish(solver, enter=Solver.__enter__):
        enter(solver).wait()
        return solver

    monkeypatch.setattr(proof, "_HEAD_START_NODES", 0)
    assert improved(problem) == tree_alone
    monkeypatch.setattr(Solver, "__enter__", enter_and_finish)
    assert improved(problem) == tree_alone


def test_cp_sat_proves_a_problem_with_too_many_slots_for_the_tree():
    problem = random_problem(2, 5, 0.9, 0.8, 1)
    wide = problem.replace(spare_departure_slots=(*problem.spare_departure_slots, *range(1200, 1270)))
    assert not fits_tree(Choices(wide, "both", True))
    plan = improved(wide)
    assert (plan.status, plan.cost) == ("optimal", improved(problem).cost)


def test_a_spent_budget_is_not_a_proof(monkeypatch):
    problem = random_problem(2, 8, 0.9, 0.8, 1)
    best = improved(problem).cost
    for budget in ("_HEAD_START_NODES", "_SMALL_FLEET_NODES", "SOLVER_WORK"):
        monkeypatch.setattr(proof, budget, 0)
    plan = improved(problem)
    assert plan.status == "feasible"
    assert plan.bound <= best < plan.cost


def test_stays_that_take_no_time_may_share_a_stand():
    on_gate = {"processes": {}, **on_stands("G")}
    flights = [turnaround(name, 100, 100, 100, 100, **on_gate) for name in "AB"]
    problem = problem_of(*flights, stands=[{"id": "G"}], stand_buffer=0)
    assert not fits_tree(Choices(problem, "both", True))
    assert exact_cost(by_cp_sat, problem) == 0
