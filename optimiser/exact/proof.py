"""Tier 3: proves a plan optimal, improves it or bounds it, and settles whether a problem has any plan.

Two exact solvers share the work. Our own tree is at its best on up to about 20 aircraft, above all when
stands are scarce. CP-SAT, with its linear relaxation, is at its best on larger problems.
"""

import math

from ...models import Plan
from ...models.base import cents
from ..errors import NoPlanFoundError, ProvenInfeasibleError
from ..local_search.search import Stop
from .branch_and_bound.tree import Tree, fits_tree
from .choices import Choices

# Budgets count work, not seconds, so that a seed gives one result on every machine.
SOLVER_WORK = 40.0
_DIAGNOSIS_WORK = 5.0
_HEAD_START_NODES = 30_000
_SMALL_FLEET, _SMALL_FLEET_NODES, _LARGE_FLEET_NODES = 20, 5_000_000, 200_000


def prove_or_improve(choices: Choices, plan: Plan, stop: Stop, *, seed: int, budgeted: bool) -> Plan:
    """`plan`, or a cheaper one, with the best bound known. If not `budgeted`, only `stop` cuts this short."""
    cutoff = cents(plan.cost)
    tree = Tree(choices, cutoff) if fits_tree(choices) else None
    bounds, plans = [cents(plan.bound or 0)], [plan]
    while tree and not tree.is_done and tree.nodes < _HEAD_START_NODES and not stop():
        tree.advance()
    solver_plan = None
    if not (tree and tree.is_done) and not stop():
        solver_plan, bound = _race(choices, tree, tree.cutoff if tree else cutoff, stop, seed, budgeted)
        bounds.append(bound)
    if tree:
        bounds.append(tree.bound)
        plans.append(tree.plan() or plan)
    best = min([*plans, solver_plan or plan], key=lambda each: each.cost)
    if max(bounds) > cents(best.cost):
        raise RuntimeError(f"the optimiser's bound {max(bounds) / 100} exceeds a plan's cost {best.cost}")
    return best.replace(
        status="optimal" if max(bounds) == cents(best.cost) else "feasible", bound=max(bounds) / 100
    )


def _race(
    choices: Choices, tree: Tree | None, cutoff: int, stop: Stop, seed: int, budgeted: bool
) -> tuple[Plan | None, int]:
    """Run CP-SAT beside the tree, and return CP-SAT's plan and bound.

    Which of them ends first must not matter. So the tree's plan wins a tie, and after CP-SAT has proven a
    cost the tree still has its whole budget to reach it.
    """
    from .cpsat.solver import Solver

    nodes = _SMALL_FLEET_NODES if len(choices.aircraft) <= _SMALL_FLEET else _LARGE_FLEET_NODES
    work = SOLVER_WORK if budgeted else math.inf
    with Solver(choices, stop, seed=seed, work=work, cutoff=cutoff) as solver:
        while tree and not tree.is_done and not stop():
            if solver.is_exhausted and tree.cutoff <= solver.bound():
                break
            if tree.nodes >= nodes and (budgeted or not solver.is_running):
                break
            tree.advance()
        if not (tree and tree.is_done):
            solver.wait()
    return solver.plan(), solver.bound()


def any_plan(choices: Choices, nearest_miss: str, stop: Stop, *, seed: int, budgeted: bool) -> Plan:
    """A plan for a problem that defeated the search, or an InfeasibleError that says what is known."""
    from .cpsat.model import LIMITS
    from .cpsat.solver import Solver

    def attempt(work: float, relaxed: str | None = None) -> Solver:
        with Solver(choices, stop, seed=seed, work=work, minimise=False, relaxed=relaxed) as solver:
            solver.wait()
        return solver

    if choices.has_empty_domain:
        raise ProvenInfeasibleError(nearest_miss)
    whole = attempt(SOLVER_WORK if budgeted else math.inf)
    if plan := whole.plan():
        return plan
    if not whole.is_exhausted:
        raise NoPlanFoundError(nearest_miss)
    scarce = [limit for limit in LIMITS if attempt(_DIAGNOSIS_WORK, limit).plan()]
    cause = f"too few {' or '.join(scarce)}" if scarce else "several rules clash"
    raise ProvenInfeasibleError(f"{cause}; in the nearest miss, {nearest_miss}")
