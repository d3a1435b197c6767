"""Runs CP-SAT in the background, on one worker, so that its course depends on the seed alone."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Self

from ortools.sat.python import cp_model

from ....models import Plan
from ..choices import Choices
from .model import RecoveryModel

_POLL_SECONDS = 0.01


class Solver:
    """Looks for the cheapest plan below `cutoff` cents, or for any plan if not `minimise`.

    `work` is in CP-SAT's deterministic seconds. Use it in a `with` block, which ends the search on leaving.
    """

    def __init__(
        self,
        choices: Choices,
        stop: Callable[[], bool],
        *,
        seed: int,
        work: float,
        cutoff: int | None = None,
        minimise: bool = True,
        relaxed: str | None = None,
    ) -> None:
        self._model, self._stop, self._cutoff = RecoveryModel(choices, relaxed), stop, cutoff
        self._is_built = not any(stop() for _ in self._model.build())
        if self._is_built and minimise:
            self._model.minimise_cost(cutoff)
        self._solver = configured_solver(seed, work, minimise)
        self._thread = ThreadPoolExecutor(1)

    def __enter__(self) -> Self:
        self._run = self._thread.submit(self._solve)
        return self

    def __exit__(self, *_: object) -> None:
        # A request to stop is lost if it comes before the search has started.
        while not self._run.done():
            self._solver.stop_search()
            wait([self._run], _POLL_SECONDS)
        self._thread.shutdown()

    def _solve(self) -> object:
        status = self._solver.solve(self._model.model) if self._is_built else cp_model.UNKNOWN
        if status == cp_model.MODEL_INVALID:
            raise RuntimeError(f"CP-SAT refused the model: {self._model.model.validate()}")
        return status

    @property
    def is_running(self) -> bool:
        return not self._run.done()

    def wait(self) -> None:
        """Return when the search ends, or it is time to stop."""
        while self.is_running and not self._stop():
            wait([self._run], _POLL_SECONDS)

    @property
    def is_exhausted(self) -> bool:
        """Whether the search has ended, and left nothing untried."""
        return not self.is_running and self._run.result() in (cp_model.OPTIMAL, cp_model.INFEASIBLE)

    def plan(self) -> Plan | None:
        found = self._run.result() in (cp_model.OPTIMAL, cp_model.FEASIBLE)
        return self._model.plan(self._solver) if found else None

    def bound(self) -> int:
        """No plan costs fewer cents than this."""
        if self._run.result() == cp_model.INFEASIBLE:
            return self._cutoff or 0
        bound = max(0, round(self._solver.best_objective_bound)) if self._is_built else 0
        return bound if self._cutoff is None else min(bound, self._cutoff)


def configured_solver(seed: int, work: float, minimise: bool = True) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers = 1
    settings.random_seed = seed % 2**31
    settings.max_deterministic_time = work
    settings.catch_sigint_signal = False
    settings.absolute_gap_limit = 0
    # The linear relaxation gives most of the bound; a deeper presolve costs more than it saves.
    settings.linearization_level = 2 if minimise else 0
    settings.add_lp_constraints_lazily = False
    settings.cp_model_probing_level = 0
    settings.max_presolve_iterations = 1
    settings.symmetry_level = 0
    return solver
