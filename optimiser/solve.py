"""`optimise`: one call that takes a recovery problem through the optimiser's tiers."""

import math
import signal
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import get_args

from ..models import InputError, Plan, RecoveryProblem, plan_faults
from ..models.base import ProgressCallback, SwapMode
from ..models.errors import unknown_name
from .checking import checked
from .errors import NoPlanFoundError
from .exact.choices import Choices
from .exact.proof import any_plan, prove_or_improve
from .local_search.search import Stop
from .planner import Planner

# Beyond this, CP-SAT takes gigabytes and minutes before it does anything of use.
_LARGEST_UNLIMITED_PROOF = 150


def optimise(
    problem: RecoveryProblem,
    *,
    swap: SwapMode = "both",
    recovery: bool = True,
    prove: bool = False,
    time_limit: float | None = None,
    seed: int = 0,
    progress: ProgressCallback | None = None,
) -> Plan:
    """Find one airline's cheapest recovery plan.

    Args:
        problem: The airline's turnarounds, slots, stands and costs.
        swap: Which of its slots its flights may swap: "none", "arrivals" or "both".
        recovery: If false, keep the planned stands and aircraft, and use no quick turnaround.
        prove: Add an exact search, which proves the plan, improves it or raises its bound.
        time_limit: Return the best plan so far after this many seconds, as Ctrl-C does. With no limit, an
            exact search ends after a fixed amount of work.
        seed: One seed gives one plan, unless there is a time limit.
        progress: Is called with a description of each step.

    Returns:
        The cheapest plan found, checked against every rule. Its `status` is "optimal" only if that is proven.

    Raises:
        InputError: The swap mode is unknown, the time limit is not positive, or a problem with risks is to
            be proven.
        InfeasibleError: No plan was found. The message names the cause, and says whether it is proven.
    """
    if time_limit is not None and not time_limit > 0:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit}")
    with _deadline(math.inf if time_limit is None else time_limit) as stop:
        return Tiers(swap, recovery, prove, seed, stop, time_limit is None, progress).solve(problem)


@dataclass(frozen=True)
class Tiers:
    """How to solve. If `budgeted`, an exact search ends after a fixed amount of work."""

    swap: SwapMode
    recovery: bool
    prove: bool
    seed: int
    stop: Stop = lambda: False
    budgeted: bool = True
    progress: ProgressCallback | None = None

    def __post_init__(self) -> None:
        if self.swap not in get_args(SwapMode):
            raise InputError(unknown_name("swap mode", str(self.swap), get_args(SwapMode)))

    def solve(self, problem: RecoveryProblem, start: Plan | None = None) -> Plan:
        """A checked plan, no worse than `start` if that is valid."""
        if not problem.turnarounds:
            return Plan(status="optimal", cost=0, bound=0, turnarounds=())
        if self.prove and problem.has_risks:
            raise InputError("the exact search cannot prove a problem with risks; leave out `prove`")
        plan = self._search(problem, start)
        if self.prove and plan.status != "optimal" and not self.stop():
            plan = self._prove(problem, plan)
        return checked(plan, plan_faults(problem, plan, self.swap, self.recovery))

    def _search(self, problem: RecoveryProblem, start: Plan | None) -> Plan:
        self._report(f"Searching for a plan for {len(problem.turnarounds)} turnarounds")
        planner = Planner(problem, swap=self.swap, recovery=self.recovery, seed=self.seed)
        try:
            return planner.plan(planner.solve(start, stop=self.stop))
        except NoPlanFoundError as error:
            nearest_miss = error.nearest_miss
        self._report("The search found no plan; deciding whether one exists")
        choices = Choices(problem, self.swap, self.recovery)
        # Risks add cost and forbid nothing, so this plan is valid with them too.
        first = any_plan(choices, nearest_miss, self.stop, seed=self.seed, budgeted=self.budgeted)
        return planner.plan(planner.solve(first, stop=self.stop))

    def _prove(self, problem: RecoveryProblem, plan: Plan) -> Plan:
        if self.budgeted and len(problem.turnarounds) > _LARGEST_UNLIMITED_PROOF:
            self._report(f"Over {_LARGEST_UNLIMITED_PROOF} turnarounds, an exact search needs a time limit")
            return plan
        self._report(f"Proving or improving a plan that costs {plan.cost:,.2f}")
        choices = Choices(problem, self.swap, self.recovery)
        return prove_or_improve(choices, plan, self.stop, seed=self.seed, budgeted=self.budgeted)

    def _report(self, step: str) -> None:
        if self.progress:
            self.progress(step)


@contextmanager
def _deadline(seconds: float) -> Iterator[Stop]:
    """Yield a test that turns true after `seconds`, or at the first Ctrl-C. A second Ctrl-C aborts."""
    end = time.monotonic() + seconds

    def interrupt(*_: object) -> None:
        nonlocal end
        end = -math.inf
        signal.signal(signal.SIGINT, signal.default_int_handler)

    # A program that handles Ctrl-C in its own way keeps doing so.
    is_ours = threading.current_thread() is threading.main_thread()
    is_ours = is_ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler
    if is_ours:
        signal.signal(signal.SIGINT, interrupt)
    try:
        yield lambda: time.monotonic() >= end
    finally:
        if is_ours:
            signal.signal(signal.SIGINT, signal.default_int_handler)
