"""Runs each of the optimiser's solvers by itself."""

import math

from udpp.models import plan_faults
from udpp.models.base import cents
from udpp.optimiser.exact.branch_and_bound.tree import Tree
from udpp.optimiser.exact.choices import Choices
from udpp.optimiser.exact.cpsat.solver import Solver
from udpp.optimiser.planner import Planner

NO_CUTOFF = 10**12


def solved(problem, **options):
    """The plan of the search."""
    planner = Planner(problem, **options)
    return planner.plan(planner.solve())


def never():
    return False


def by_tree(choices):
    tree = Tree(choices, NO_CUTOFF)
    while not tree.is_done:
        tree.advance()
    return tree.plan(), tree.bound


def by_cp_sat(choices):
    with Solver(choices, never, seed=0, work=math.inf, cutoff=NO_CUTOFF) as solver:
        solver.wait()
    assert solver.is_exhausted
    return solver.plan(), solver.bound()


def exact_cost(solve, problem, swap="both", recovery=True):
    """The cost that `by_tree` or `by_cp_sat` proves, or None if there is no plan."""
    choices = Choices(problem, swap, recovery)
    plan, bound = (None, NO_CUTOFF) if choices.has_empty_domain else solve(choices)
    if plan is None:
        assert bound == NO_CUTOFF
        return None
    assert plan_faults(problem, plan, swap, recovery) == []
    assert bound == cents(plan.cost)
    return plan.cost
