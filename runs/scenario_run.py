"""Running a scenario under several mechanisms, and comparing them."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..agents.simulation import DayModel, SharedSetup, simulate
from ..agents.threads import usable_cores
from ..exchange.mechanisms.names import BENCHMARKS, DEFAULT_MECHANISMS, check_mechanisms
from ..exchange.mechanisms.registry import MECHANISMS
from ..exchange.rationing.ledger import Ledger
from ..models import InfeasibleError, InputError, RecoveryProblem, Scenario
from ..models.base import ProgressCallback
from ..models.errors import unknown_name
from ..models.garbage import collecting_seldom
from ..scenarios.loading import as_scenario
from .accounts import Accounts
from .limits import require_manageable
from .progress import ProgressReporter
from .result import RunResult, fresh_result
from .summary import summarise

if TYPE_CHECKING:
    from pandas import DataFrame


def run(
    scenario: str | Path | Mapping[str, Any] | Scenario,
    mechanisms: Iterable[str] = DEFAULT_MECHANISMS,
    *,
    seed: int | None = None,
    settings: Mapping[str, Any] | None = None,
    flights: "DataFrame | None" = None,
    baseline: str = "fpfs",
    reference: bool = True,
    progress: ProgressCallback | None = None,
    on_loaded: Callable[[Scenario], None] | None = None,
    threads: int | None = None,
) -> RunResult:
    """Simulate one day under several mechanisms, and compare each with `fpfs`.

    Args:
        scenario: A built-in name, a scenario file, a dict with the keys of such a file, or a `Scenario`.
        mechanisms: The mechanisms' names. `fpfs` always runs, as savings are measured against it.
        seed: Decides whatever is generated or drawn. The default is the scenario's own.
        settings: Changes to the scenario by dotted key, as in `{"rate": 50, "policy.fee": 100}`.
        flights: A flight list to take the place of the scenario's.
        baseline: The mechanism that each `against_baseline` is measured from, such as `slot-swaps`. It
            always runs. Every other saving stays measured against `fpfs`.
        reference: Whether to add the paper's reference case: `fpfs` with no turnaround recovery.
        progress: Called with a short description as each step begins, and every few seconds while it lasts.
        on_loaded: Called with the scenario before the first step, say to show its warnings.
        threads: How many large airlines may think at once; by default, one for each core. The result is
            the same for any number.

    Returns:
        The summary, and the tables as pandas frames.

    Raises:
        InputError: If the scenario, a setting or a mechanism's name is not valid, or the run is too large.
        InfeasibleError: If an airline has no plan that keeps every rule.
    """
    names = ["fpfs", baseline, *([mechanisms] if isinstance(mechanisms, str) else mechanisms)]
    check_mechanisms(names)
    if threads is not None and threads < 1:
        raise InputError(f"threads must be 1 or more, not {threads}")
    loaded = as_scenario(scenario, seed, settings or {}, flights)
    try:
        setup = SharedSetup(loaded, threads or usable_cores())
    except InputError as error:
        raise InputError(
            f"{scenario if isinstance(scenario, str | Path) else loaded.name}: {error}"
        ) from error
    if on_loaded:
        on_loaded(loaded)
    return compare_days(setup, names, {}, baseline, reference, progress)


def summary_of(scenario: Scenario, mechanisms: Iterable[str]) -> dict[str, Any]:
    """The summary that `run` gives with no reference case, on one core, for a caller that needs no tables."""
    setup = SharedSetup(scenario, logs_events=False)
    return compare_days(setup, ["fpfs", *mechanisms], {}, reference=False).summary


def compare_days(
    setup: SharedSetup,
    names: Iterable[str],
    finished: Mapping[str, DayModel],
    baseline: str = "fpfs",
    reference: bool = True,
    progress: ProgressCallback | None = None,
) -> RunResult:
    """Simulate the named mechanisms that are not `finished` yet, and draw up the result of them all."""
    names, days = list(dict.fromkeys(names)), dict(finished)
    scenario = setup.scenario
    rationing = Ledger(scenario.regulations, setup.traffic)
    require_manageable(scenario, rationing, names)
    reporter = ProgressReporter(progress or (lambda step: None), len(set(names) - days.keys()))
    setup.watcher = reporter.watch if progress else None
    gaps = {}
    with collecting_seldom():
        for name in names:
            if name not in BENCHMARKS and name not in days:
                reporter.begin(f"Running {name}")
                days[name] = simulate(setup, MECHANISMS[name])
        for name in BENCHMARKS:
            if name in names:
                from .benchmarks import run_benchmark  # it loads the solvers

                reporter.begin(f"Searching for {name}")
                days[name], gaps[name] = run_benchmark(name, setup, days)
        setup.watcher = None
        accounts = {name: Accounts(days[name]) for name in names}
        reference_cents = _reference_cost(setup) if reference else None
        summary = summarise(scenario, rationing, accounts, reference_cents, gaps, baseline)
    return fresh_result(summary, accounts)


def airline_problem(
    scenario: str | Path | Scenario, airline: str, *, seed: int | None = None
) -> RecoveryProblem:
    """The problem that one airline faces after rationing, with the spare slots offered to it.

    A fixed flight appears in it as unregulated, with its slot as an earliest block time.

    Args:
        scenario: A built-in name, a scenario file or a `Scenario`.
        airline: The airline's code.
        seed: Decides whatever is generated. The default is the scenario's own.

    Returns:
        The problem, ready for `optimise`.

    Raises:
        InputError: If the scenario is not valid, or the airline has no regulated flight.
        InfeasibleError: If an airline has no plan that keeps every rule.
    """
    day = simulate(SharedSetup(as_scenario(scenario, seed, {})), MECHANISMS["fpfs"], fly=False)
    regulated = [name for name, operator in day.airlines.items() if operator.agreed]
    if airline not in regulated:
        raise InputError(unknown_name("regulated airline", airline, regulated))
    return day.airlines[airline].agreed[0].context.problem


def _reference_cost(setup: SharedSetup) -> int | None:
    """The paper's reference case: FPFS slots, planned stands and no quick turnaround. None if infeasible."""
    try:
        return Accounts(simulate(setup, MECHANISMS["fpfs"], fly=False, recovery=False)).cents
    except InfeasibleError:
        return None
