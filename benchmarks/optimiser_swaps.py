"""The part of benchmarks/optimiser.py that measures the search with aircraft swaps against proofs."""

from itertools import product
from statistics import median
from typing import NamedTuple

from measuring import print_table, say, timed

from udpp.models import RecoveryProblem
from udpp.optimiser.exact.branch_and_bound.tree import Tree
from udpp.optimiser.exact.choices import Choices
from udpp.optimiser.planner import Planner
from udpp.scenarios.generators.random_fleets import with_fleets
from udpp.scenarios.random_problems import random_problem

SETTINGS = list(product((6, 9, 12, 15), (0.25, 0.5, 0.9), (0.3, 0.8), (0.4, 0.9)))
NODES_A_SECOND = 100_000  # roughly; a limit in nodes gives the same table on every machine
LATE_MINUTES = 75


class Outcome(NamedTuple):
    """Costs are in cents, and times in seconds of processor time."""

    without: int
    found: int
    best: int
    proven: bool
    seconds_without: float
    seconds: float


def mixed_fleet(seed: int, *settings: float) -> tuple[RecoveryProblem, RecoveryProblem]:
    """Three fleets, with arrivals and departures regulated. The slots leave a swap little to gain."""
    return random_problem(seed, *settings), random_problem(seed, *settings, aircraft_swaps=True)


def one_fleet(seed: int, *settings: float) -> tuple[RecoveryProblem, RecoveryProblem]:
    """One fleet, with only arrivals regulated, and every fourth of them fixed and much later."""
    problem = random_problem(seed, *settings)
    turnarounds = [t.replace(departure_slot=None) for t in problem.turnarounds]
    turnarounds[1::4] = [
        t.replace(arrival_slot=t.arrival_slot + LATE_MINUTES, arrival_fixed=True) for t in turnarounds[1::4]
    ]
    problem = problem.replace(turnarounds=turnarounds, standby_crews=len(turnarounds))
    return problem, with_fleets(problem, ["narrow-body"] * len(turnarounds), seed, extensions=False)


def search(problem: RecoveryProblem, swap: str) -> tuple[int, float]:
    return timed(lambda: Planner(problem, swap=swap).solve().cost)


def measure(without: RecoveryProblem, problem: RecoveryProblem, swap: str, nodes: float) -> Outcome:
    (cost_without, seconds_without), (cost, seconds) = search(without, swap), search(problem, swap)
    tree = Tree(Choices(problem, swap, recovery=True), cutoff=cost)
    while not tree.is_done and tree.nodes < nodes:
        tree.advance()
    best = tree.cutoff
    if not tree.is_done:
        best = min(best, Planner(problem, swap=swap, seed=1, effort=3).solve().cost)
    return Outcome(cost_without, cost, best, tree.is_done, seconds_without, seconds)


def describe(outcomes: list[Outcome]) -> list[str]:
    def hits(proven: bool) -> str:
        chosen = [each for each in outcomes if each.proven == proven]
        return f"{sum(each.found == each.best for each in chosen)} of {len(chosen)}"

    ratios = [each.seconds / each.seconds_without for each in outcomes]
    overall = sum(each.seconds for each in outcomes) / sum(each.seconds_without for each in outcomes)
    return [
        hits(proven=True),
        hits(proven=False),
        f"{max((each.found - each.best) / max(each.best, 1) for each in outcomes):.2%}",
        f"{sum(e.found < e.without for e in outcomes)}, {sum(e.found > e.without for e in outcomes)}",
        f"{overall:.1f} in all, median {median(ratios):.1f}, at most {max(ratios):.1f}",
    ]


def print_swap_table(step: int, proof_seconds: float) -> None:
    """Where the branch and bound does not end, the best known is its own plan or a longer search's."""
    rows = []
    for name, make in (("Three fleets, all regulated", mixed_fleet), ("One fleet, late arrivals", one_fleet)):
        say(f"Searching and proving with aircraft swaps: {name}")
        outcomes = [
            measure(
                *make(2000 + k, *settings),
                ("none", "both")[k.bit_count() % 2],
                proof_seconds * NODES_A_SECOND,
            )
            for k, settings in list(enumerate(SETTINGS))[::step]
        ]
        rows.append([name, *describe(outcomes)])
    header = [
        "6 to 15 aircraft, with swaps",
        "Proven optimum found",
        "Else best known found",
        "At worst above",
    ]
    print_table([*header, "Cheaper, dearer than without", "Time over that without"], rows)
