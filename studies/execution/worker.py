"""What happens on a worker: one run, with each failure traced to the mechanism that caused it."""

import gc
import pickle
import threading
import time
from typing import Any

from distributed import WorkerPlugin, get_worker

from ...agents.airline.strategies import LEARNING
from ...models import Scenario
from ...models.garbage import collecting_seldom
from ..carry_over import closing_balances, learn, opened
from ..records import Balances, Experiences, Record, Task, failure, failure_from, new_record
from ..study import Study
from .digests import simulator_digest, versions

CarryOver = tuple[Balances, Experiences]

# Mechanisms are registered for the whole process, and a second thread would gain nothing.
_ONE_AT_A_TIME = threading.Lock()

_WARM_UP = {"traffic.movements": 120, "traffic.airlines": 6, "assumptions.base_turnarounds": 5, "rate": 6}


class UnfitWorkerError(RuntimeError):
    """This worker cannot run the study at all."""


class Delivery(WorkerPlugin):
    """Brings the study to every worker once, including one that joins or restarts later."""

    def __init__(self, packed_study: bytes, simulator: str | None) -> None:
        """`simulator` is the digest that the worker's source must have; None if it is our own."""
        self._packed, self._simulator = packed_study, simulator
        self._study: Study | None = None

    def setup(self, worker: Any) -> None:
        """Take the digest now, so that it is of the source as the worker found it."""
        simulator_digest()

    def study(self) -> Study:
        if self._simulator not in (None, simulator_digest()):
            raise UnfitWorkerError("it has another version of udpp-exchange; install the same one everywhere")
        if self._study is None:
            try:
                self._study = pickle.loads(self._packed)
            except Exception as error:
                raise UnfitWorkerError(f"it cannot load the study's code: {error!r}") from error
        return self._study


def warm_up() -> None:
    """A small market reaches nearly all of the kernel, so that other workers find it compiled."""
    from ...runs import run

    run("small-hub", ["trading"], settings=_WARM_UP, reference=False, threads=1)


def work(delivery: str, task: Task) -> Record:
    plugin: Any = get_worker().plugins[delivery]
    with _ONE_AT_A_TIME:
        return perform(plugin.study(), task)


def perform(study: Study, task: Task) -> Record:
    started = time.process_time()
    record = new_record(task)
    for name, carried in (*task.opening.items(), *task.experience.items()):
        if carried is None:
            record["failures"][name] = failure("EarlierDayFailed", "what it should carry over is unknown")
    with study.code.registered(), collecting_seldom():
        try:
            scenario = study.scenario(task.run)
            for state, group in _by_state(study, task, scenario, list(record["failures"])):
                day = opened(scenario, *state)
                _simulate_what_works(day, group, record)
                for name in (name for name in group if name in record["mechanisms"]):
                    _close(study, task, scenario, day, name, record)
        except (Exception, SystemExit) as error:
            failures = dict.fromkeys(study.file.all_mechanisms, failure_from(error))
            record = new_record(task) | {"failures": failures}
        gc.collect(1)  # frees the run's agents while they are young, with no look at older objects
    return record | {"versions": versions(), "cpu_seconds": round(time.process_time() - started, 3)}


def _by_state(
    study: Study, task: Task, scenario: Scenario, lost: list[str]
) -> list[tuple[CarryOver, list[str]]]:
    """A simulation has one opening state. Mechanisms that carry nothing over join the first."""
    names = [name for name in study.file.all_mechanisms if name not in lost]
    states = {
        name: (task.opening.get(name, scenario.policy.credits) or {}, task.experience.get(name) or {})
        for name in names
        if study.code.may_use_credits(name) or name in study.learning_mechanisms
    }
    first = next(iter(states.values()), (scenario.policy.credits, {}))
    groups: list[tuple[CarryOver, list[str]]] = []
    for name in names:
        state = states.get(name, first)
        group = next((group for own, group in groups if own == state), None)
        if group is None:
            groups.append((state, group := []))
        group.append(name)
    return groups


def _simulate_what_works(scenario: Scenario, names: list[str], record: Record) -> None:
    from ...runs.scenario_run import summary_of

    try:
        summary = summary_of(scenario, names)
    except (Exception, SystemExit):
        summary_of(scenario, [])
        for name in names:
            try:
                summary_of(scenario, [name])
            except (Exception, SystemExit) as error:
                record["failures"][name] = failure_from(error)
        names = [name for name in names if name not in record["failures"]]
        summary = summary_of(scenario, names)
    record["regulations"] = summary["regulations"]
    record["mechanisms"] |= {name: summary["mechanisms"][name] for name in names}


def _close(study: Study, task: Task, scenario: Scenario, day: Scenario, name: str, record: Record) -> None:
    """`day` is the scenario with what was carried into it."""
    airlines = record["mechanisms"][name]["airlines"]
    if name in study.learning_mechanisms:
        learned = learn(day, airlines) if LEARNING in day.strategies else task.experience.get(name, {})
        record["learned"][name] = learned
    if study.code.may_use_credits(name):
        record["closing"][name] = closing_balances(day, airlines)
    else:  # it may have shared a simulation with one that keeps balances
        for code, own in airlines.items():
            own["credits"] = scenario.policy.credits.get(code, 0)
