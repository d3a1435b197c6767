"""Measures the optimiser against the paper's MILP and CP-SAT alone, and prints Markdown tables.

python benchmarks/optimiser.py [--full] [--reference FOLDER] [--only swaps]
"""

import argparse
import json
import subprocess
import sys
import time
from collections.abc import Iterator, Sequence
from itertools import product
from pathlib import Path
from statistics import median
from typing import NamedTuple

from measuring import hardware, print_table, say
from optimiser_methods import Run, measure, ours, warm_up
from optimiser_swaps import print_swap_table

from udpp.models import RecoveryProblem
from udpp.optimiser.planner import Planner, SlotChange
from udpp.scenarios import load_problem
from udpp.scenarios.random_problems import random_problem

Row = Sequence[str]
NEAR = 1.01
SOLVER_PACKAGES = ("numba", "ortools", "scipy", "mesa", "pandas")


class Size(NamedTuple):
    """How much to measure. Limits are in seconds."""

    compared: int
    milp_limit: float
    cp_sat_limit: float
    proof_limit: float
    sample_step: int
    fleets: tuple[int, ...]


QUICK = Size(compared=1, milp_limit=10, cp_sat_limit=10, proof_limit=3, sample_step=5, fleets=(40,))
FULL = Size(compared=3, milp_limit=120, cp_sat_limit=20, proof_limit=10, sample_step=1, fleets=(40, 100, 400))


def generated(seed: int, aircraft: int, *settings: float) -> tuple[str, RecoveryProblem]:
    """A problem, named for its severity, stand scarcity and connection density."""
    return f"{aircraft} aircraft, {' / '.join(map(str, settings))}", random_problem(seed, aircraft, *settings)


def sample(size: Size) -> list[RecoveryProblem]:
    grid = product((9, 12, 15), (0.25, 0.5, 0.9), (0.3, 0.8), (0.4, 0.9))
    return [random_problem(1000 + seed, *point) for seed, point in enumerate(grid)][:: size.sample_step]


def faster_milp_solver() -> tuple[str, Row]:
    problems = [random_problem(seed, 6) for seed in range(2)]
    times = {name: sum(measure(name, each, 6).seconds for each in problems) for name in ("highs", "scip")}
    figures = ", ".join(f"{name} {seconds:.1f} s" for name, seconds in times.items())
    return min(times, key=times.__getitem__), ["MILP solvers, two problems of 6 aircraft", figures]


def compare(size: Size, solver: str) -> tuple[list[Row], list[Row]]:
    """All four methods on the same problems: the rows of their table, and the ratios."""
    methods = {
        f"Paper's MILP ({solver})": (solver, size.milp_limit),
        "CP-SAT alone": ("cp-sat", size.cp_sat_limit),
        "Default search": ("search", 0.0),
        "`--prove`": ("prove", 30.0),
    }
    settings = [(0.5, 0.5, 0.7), (0.25, 0.8, 0.9), (0.9, 0.5, 0.7)][: size.compared]
    rows: list[Row] = []
    ratios: dict[str, list[str]] = {label: [] for label in list(methods)[:2]}
    for name, problem in (generated(seed, 15, *each) for seed, each in enumerate(settings, 1)):
        say(f"Comparing methods on {name}")
        runs = {label: measure(method, problem, limit) for label, (method, limit) in methods.items()}
        near = NEAR * min(run.plan.cost for run in runs.values() if run.plan)
        rows += [[name, label, *describe(run, near)] for label, run in runs.items()]
        for label, figures in ratios.items():
            figures.append(ratio(runs[label], runs["Default search"], near))
    return rows, [
        [f"Time to within 1%: {label} over default search", ", ".join(r)] for label, r in ratios.items()
    ]


def describe(run: Run, near: float) -> Row:
    def timed(seconds: float | None) -> str:
        return f"not in {run.seconds:.3g} s" if seconds is None else f"{seconds:.3g} s"

    return [
        f"{run.plan.cost:,.0f}" if run.plan else "no plan",
        f"{run.bound:,.0f}" if run.bound else "none",
        timed(run.seconds_to(near)),
        timed(run.seconds if run.proven else None),
        f"{run.megabytes:.0f} MB",
    ]


def ratio(slow: Run, fast: Run, near: float) -> str:
    slow_seconds, fast_seconds = slow.seconds_to(near), fast.seconds_to(near)
    if fast_seconds is None:
        return "search not within 1%"
    return f"{'over ' * (slow_seconds is None)}{(slow_seconds or slow.seconds) / fast_seconds:,.0f} times"


def quality(title: str, searches: list[Run], proofs: list[Run]) -> Iterator[Row]:
    def times(runs: list[Run]) -> str:
        seconds = [run.seconds for run in runs]
        return f"median {median(seconds):.2f} s, at most {max(seconds):.2f} s"

    pairs = [(search.plan, proof.plan) for search, proof in zip(searches, proofs, strict=True)]
    excess = [(found.cost - best.cost) / max(best.cost, 1) for found, best in pairs if found and best]
    hits = f"best known cost on {excess.count(0)} of {len(excess)}, at worst {max(excess):.2%} above"
    yield [f"Default search, {title}", f"{hits}; {times(searches)}"]
    proven = sum(run.proven for run in proofs)
    yield [f"`--prove`, {title}", f"{proven} of {len(proofs)} proven; {times(proofs)}"]


def sample_quality(size: Size) -> Iterator[Row]:
    say("Solving and proving generated problems")
    problems = sample(size)
    searches = [ours(False, problem, None) for problem in problems]
    proofs = [ours(True, problem, size.proof_limit) for problem in problems]
    yield from quality(f"generated, 9 to 15 aircraft, {size.proof_limit:.0f} s limit", searches, proofs)


def reference_quality(folder: Path) -> Iterator[Row]:
    """The problems that the folder's expected.json lists: small ones in every mode, large ones searched."""
    say(f"Solving and proving the problems in {folder}")
    known = {e["problem"]: e["cost"] for e in json.loads((folder / "expected.json").read_text())}
    problems = {name: load_problem(folder / name) for name in known}
    small = [problem for problem in problems.values() if len(problem.turnarounds) <= 15]
    cases = list(product(small, ("none", "arrivals", "both"), (False, True)))
    searches, proofs = (
        [ours(prove, problem, 60, swap=swap, recovery=recovery) for problem, swap, recovery in cases]
        for prove in (False, True)
    )
    yield from quality("reference problems up to 15 aircraft, every mode", searches, proofs)
    for name, problem in problems.items():
        if problem not in small:
            figures = summary(measure("search", problem))
            yield [f"Default search, {name} (best known before: {known[name]:,})", figures]


def summary(run: Run) -> str:
    assert run.plan
    return (
        f"cost {run.plan.cost:,.0f}, bound {run.bound or 0:,.0f}; {run.seconds:.2f} s; {run.megabytes:.0f} MB"
    )


def warm_resolves(size: Size) -> Row:
    """Move one departure slot by ten minutes, then solve from the old plan and from nothing."""
    say("Solving again after one slot changes")
    speedups, excess = [], []
    for problem in (each for each in sample(size) if len(each.turnarounds) == 15):
        planner = Planner(problem)
        draft = planner.solve()
        for slot, shift in zip(sorted(draft.departure_slots.tolist())[2::5], (10, -10, 10), strict=True):
            start = time.perf_counter()
            warm = planner.replan(draft, [SlotChange("departure", "", slot, slot + shift)])
            seconds = time.perf_counter() - start
            if warm is not None:
                held = zip(problem.turnarounds, warm.departure_slots.tolist(), strict=True)
                flights = [given.replace(departure_slot=new) for given, new in held]
                traded = problem.replace(turnarounds=flights, spare_departure_slots=())
                cold = ours(False, traded, None)
                assert cold.plan
                speedups.append(cold.seconds / seconds)
                excess.append(warm.cost / 100 / cold.plan.cost - 1)
    return [
        "Warm re-solve after one slot changes, 15 aircraft",
        f"median {median(speedups):.0f} times faster than cold; within 1% of it on "
        f"{sum(e <= NEAR - 1 for e in excess)} of {len(excess)}, at worst {max(excess):.1%} above",
    ]


def scaling(size: Size) -> Iterator[Row]:
    say("Solving large problems")
    runs = {aircraft: measure("search", random_problem(1, aircraft)) for aircraft in size.fleets}
    for aircraft, run in runs.items():
        growth = f" ({run.seconds / runs[40].seconds:.1f} and {run.megabytes / runs[40].megabytes:.1f} times"
        growth = f"{growth} those of 40)" if aircraft > 40 else ""
        yield [f"Default search, generated, {aircraft} aircraft", summary(run) + growth]


def help_time() -> Row:
    def ask(*options: str) -> tuple[float, str]:
        start = time.perf_counter()
        command = [sys.executable, *options, "-m", "udpp.cli", "--help"]
        log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
        return time.perf_counter() - start, log

    imported = {line.split("|")[-1].strip() for line in ask("-X", "importtime")[1].splitlines()}
    solvers = ", ".join(name for name in SOLVER_PACKAGES if name in imported) or "no solver"
    return ["`udpp --help`", f"{median(ask()[0] for _ in range(5)):.2f} s; imports {solvers}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="a quarter of an hour instead of a minute")
    parser.add_argument("--reference", type=Path, help="a folder of problems, listed in its expected.json")
    parser.add_argument("--only", choices=["swaps"], help="just the table on aircraft swaps")
    options = parser.parse_args()
    size = FULL if options.full else QUICK
    warm_up(prove=True)
    if options.only:
        print_swap_table(size.sample_step, size.proof_limit)
        return
    solver, solver_row = faster_milp_solver()
    comparison, ratios = compare(size, solver)
    figures = [solver_row, *ratios, *sample_quality(size)]
    figures += reference_quality(options.reference) if options.reference else ()
    figures += [warm_resolves(size), *scaling(size), help_time()]
    command = "python benchmarks/optimiser.py" + " --full" * options.full
    print(f"Measured with `{command}{' --reference FOLDER' * bool(options.reference)}` on {hardware()}.\n")
    print_table(["Problem", "Method", "Cost", "Bound", "Within 1%", "Proof", "Peak memory"], comparison)
    print_table(["Measure", "Result"], figures)
    print_swap_table(size.sample_step, size.proof_limit)


if __name__ == "__main__":
    main()
