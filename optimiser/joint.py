"""The `optimum` and `no-loss` benchmarks on turnaround costs: one search over all airlines' flights."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ..models.base import DIRECTIONS, SwapMode, cents, stable_seed
from ..models.plan import Plan
from ..models.problem import LatestSlots, PoolKey, RecoveryProblem
from . import infeasibility
from .checking import checked, traded_faults
from .local_search.budgets import SearchDriver
from .local_search.decoding import is_on_offer, read_plan, write_choices, write_hints
from .local_search.encoding import Encoding
from .local_search.kernel.tables import IMPOSSIBLE
from .local_search.search import Search

JointPlan = Mapping[str, Plan]
"""Each airline's plan."""


@dataclass(frozen=True)
class JointResult:
    """`bound` is a true lower bound on the total cost, in cents."""

    plans: dict[str, Plan]
    proven: bool
    bound: int | None


def joint_optimum(
    problems: Mapping[str, RecoveryProblem],
    slots: Mapping[PoolKey, Sequence[int]],
    starts: Sequence[JointPlan],
    *,
    swap: SwapMode,
    caps: Mapping[str, int] | None = None,
    seed: int = 0,
    effort: float = 1.0,
    latest_slots: LatestSlots | None = None,
) -> JointResult:
    """The least total cost found with no airline above its cap, and never above a start that obeys the caps.

    `slots` has every time on offer in each pool; the problems' own slots are among them, and their spare
    lists are ignored. Where `swap` forbids a swap, a flight keeps its slot or takes one that is nobody's.
    """
    if not problems:
        return JointResult({}, proven=True, bound=0)
    limits = {name: (caps or {}).get(name, IMPOSSIBLE) for name in problems}
    encoding = Encoding(list(problems.values()), swap, True, _spares(problems, slots), latest_slots)
    search = Search(encoding)
    search.set_caps(list(limits.values()))
    search.reset(stable_seed(seed)[0])
    outsiders = [start for start in starts or [{}] if not _try_start(search, problems, start)]
    SearchDriver(search, effort).join()
    rivals = [dict(start) for start in outsiders if _obeys(problems, start, limits)]
    bound = search.bound
    if search.has_plan:
        draft = search.finish(traded=True)
        plans = {name: read_plan(encoding, draft, account) for account, name in enumerate(problems)}
        rivals.insert(
            0, {name: checked(plan, traded_faults(problems[name], plan)) for name, plan in plans.items()}
        )
    if not rivals:
        raise infeasibility.explain(search)
    best = min(rivals, key=_total)
    return JointResult(best, proven=_total(best) == bound, bound=bound if bound <= _total(best) else None)


def _spares(
    problems: Mapping[str, RecoveryProblem], slots: Mapping[PoolKey, Sequence[int]]
) -> dict[PoolKey, list[int]]:
    """The slots that are nobody's."""
    free = {key: Counter(times) for key, times in slots.items()}
    for problem in problems.values():
        infeasibility.require_quick_units(problem)
        for t in problem.turnarounds:
            for direction in DIRECTIONS:
                if (own := t.slot(direction)) is not None:
                    free.setdefault((direction, t.pool(direction)), Counter())[own] -= 1
    return {key: list(times.elements()) for key, times in free.items()}


def _try_start(search: Search, problems: Mapping[str, RecoveryProblem], start: JointPlan) -> bool:
    """Let the search meet a start. False if it could serve only as a hint."""
    choices = {choice.id: choice for name in problems if name in start for choice in start[name].turnarounds}
    fits = _is_valid(problems, start) and is_on_offer(search.encoding, choices)
    (write_choices if fits else write_hints)(search, choices)
    search.build(keeps_times=fits)
    return fits


def _is_valid(problems: Mapping[str, RecoveryProblem], start: JointPlan) -> bool:
    return all(name in start and not traded_faults(problems[name], start[name]) for name in problems)


def _obeys(problems: Mapping[str, RecoveryProblem], start: JointPlan, caps: Mapping[str, int]) -> bool:
    return _is_valid(problems, start) and all(cents(start[name].cost) <= cap for name, cap in caps.items())


def _total(plans: JointPlan) -> int:
    return sum(cents(plan.cost) for plan in plans.values())
