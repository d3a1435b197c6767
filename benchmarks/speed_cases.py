"""The measurements of speed.py. Each runs in a process of its own, and prints its figures as JSON.

The release runs this file too, so it uses only what the release has.
"""

import json
import os
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import mean, median
from typing import Any

from measuring import peak_megabytes

Figures = dict[str, Any]
_TINY = {"traffic.movements": 60, "rate": 2, "nominal_rate": 8}


def _timed(work: Callable[[], Figures]) -> Figures:
    wall, processor = time.perf_counter(), time.process_time()
    figures = work()
    seconds = {"seconds": time.perf_counter() - wall, "cpu": time.process_time() - processor}
    return figures | seconds | {"megabytes": peak_megabytes()}


def warm_up(settings: dict[str, Any] | None = None) -> Figures:
    """Compile the optimiser, or load it, so that no measurement includes that."""
    from udpp.agents import run

    run("small-hub", ["trading"], settings=_TINY | (settings or {}))
    return {}


def save_day(scenario: str, path: str) -> Figures:
    from udpp.scenarios import load_scenario

    Path(path).write_text(load_scenario(scenario).model_dump_json(), encoding="utf-8")
    return {}


def day(scenario: str, mechanisms: list[str], settings: dict[str, Any]) -> Figures:
    """A run under `fpfs` and the mechanisms, flown. It includes building the day, unless that was saved."""
    from udpp.agents import run
    from udpp.models import Scenario

    warm_up()
    saved = Scenario.model_validate_json(Path(scenario).read_bytes()) if scenario.endswith(".json") else None

    def work() -> Figures:
        results = run(saved or scenario, mechanisms, settings=settings, reference=False).summary["mechanisms"]
        return {"cost": results[mechanisms[-1]]["cost"], "slots": results["fpfs"]["flights"]}

    return _timed(work)


def hotspot(flights: int) -> Figures:
    from udpp import allocate
    from udpp.scenarios.generators.random_hotspots import random_hotspot

    warm_up()
    made = random_hotspot(0, flights, max(2, flights // 25))
    figures = _timed(lambda: {"cost": allocate(made, "trading").cost})
    margins, optimum = (allocate(made, name).cost for name in ("margins", "optimum"))
    return figures | {"captured": (margins - figures["cost"]) / (margins - optimum)}


def replay(scenario: str, regulations: str, settings: dict[str, Any]) -> Figures:
    """Each run's processor time, as a study's worker records it."""
    from udpp.studies import run_study
    from udpp.studies.store import Store

    study = {"scenario": scenario, "replay": regulations, "mechanisms": ["margins", "trading"], "seeds": 1}
    with tempfile.TemporaryDirectory() as folder:
        failed = run_study(study | {"settings": settings}, folder, workers=1).manifest["failed_runs"]
        store = Store(Path(folder))
        seconds = [store.read(run)["cpu_seconds"] for run in store.runs()]
    return {"median": median(seconds), "mean": mean(seconds), "runs": len(seconds), "failed": failed}


def optimiser(fleets: list[int]) -> Figures:
    """The default search on a generated problem of each size."""
    from udpp.optimiser import optimise
    from udpp.scenarios.random_problems import random_problem

    optimise(random_problem(0, 12))
    problems = [random_problem(seed, aircraft, 0.5, 0.5, 0.7) for seed, aircraft in enumerate(fleets)]
    return _timed(lambda: {"costs": [optimise(problem).cost for problem in problems]})


CASES: dict[str, Callable[..., Figures]] = {
    case.__name__: case for case in (warm_up, save_day, day, hotspot, replay, optimiser)
}

if __name__ == "__main__":
    name, cores, arguments = sys.argv[1], int(sys.argv[2]), json.loads(sys.argv[3])
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[-cores:])
    print(json.dumps(CASES[name](*arguments)))
