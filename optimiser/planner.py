"""One airline's optimiser: solves its problem, and solves it again quickly as its slots are traded."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice, product
from typing import Any, NamedTuple

import numpy as np

from ..models.base import DIRECTIONS, Direction, SwapMode, clock, stable_seed
from ..models.errors import InputError
from ..models.plan import Plan, PlannedTurnaround
from ..models.plan_check import plan_faults
from ..models.problem import LatestSlots, RecoveryProblem
from . import infeasibility
from .checking import checked, traded_faults
from .local_search.budgets import SearchDriver
from .local_search.decoding import read_plan, write_choices, write_hints
from .local_search.draft import Draft
from .local_search.encoding import Encoding
from .local_search.kernel.legs import leg_of
from .local_search.kernel.tables import IMPOSSIBLE, NO_SLOT
from .local_search.search import Search, Stop

__all__ = ["IMPOSSIBLE", "NO_SLOT", "Draft", "Planner", "SlotChange"]

_MOST_HOLDER_CHOICES = 8


class SlotChange(NamedTuple):
    """The airline hands over a slot that it uses at time `give`, and gets one at time `get`.

    Several slots may share a time. Unless `turnaround` says whose it is, each holder is tried.

    Attributes:
        direction: "arrival" or "departure".
        pool: The pool of both slots.
        give: The time of the slot handed over.
        get: The time of the slot received.
        turnaround: The position of the turnaround whose flight holds the slot.
    """

    direction: Direction
    pool: str
    give: int
    get: int
    turnaround: int | None = None


class Planner:
    """Keeps one problem in the kernel's form. Costs are in cents, and turnarounds are positions in its list.

    Every result depends only on the seed and the call's arguments. A planner serves one thread at a time.

    Args:
        problem: The airline's turnarounds, slots, stands and costs.
        swap: Which of its slots its flights may swap: "none", "arrivals" or "both".
        recovery: If false, keep the planned stands and aircraft, and use no quick turnaround.
        seed: One seed gives one result.
        effort: Scales the number of moves in every search.
        latest_slots: The latest slot time that a flight may take, by turnaround id and direction.
    """

    def __init__(
        self,
        problem: RecoveryProblem,
        *,
        swap: SwapMode = "both",
        recovery: bool = True,
        seed: int = 0,
        effort: float = 1.0,
        latest_slots: LatestSlots | None = None,
    ) -> None:
        self.problem, self.swap, self.recovery, self.seed, self.effort = problem, swap, recovery, seed, effort
        self.latest_slots = latest_slots or {}
        self._seed = stable_seed(seed)[0]
        self._encoding = Encoding([problem], swap, recovery, latest_slots=latest_slots)
        self._search = Search(self._encoding)
        self._driver = SearchDriver(self._search, effort)

    def __getstate__(self) -> dict[str, Any]:
        # The search holds addresses, which mean nothing in a copy.
        return {name: value for name, value in vars(self).items() if not name.startswith("_")}

    def __setstate__(self, arguments: dict[str, Any]) -> None:
        Planner.__init__(self, **arguments)

    def solve(self, start: Plan | None = None, *, stop: Stop | None = None) -> Draft:
        """Search over the problem's slots and spares, until done or until `stop()` is true.

        `start` may be partial or invalid; if it is valid, the result is no worse.
        """
        infeasibility.require_quick_units(self.problem)
        search = self._search
        search.offer_all_slots()
        search.reset(self._seed)
        choices = {choice.id: choice for choice in start.turnarounds} if start else {}
        is_valid = start is not None and not self._faults(start, traded=False)
        has_swaps = any(choice.flies for choice in choices.values())
        drafts = []
        if self._encoding.fleets.groups and not (is_valid and has_swaps):
            # The very search that a problem with no fleets gets, so that swaps never make a plan dearer.
            self._start_from(choices, is_valid, with_swaps=False)
            search.allow_aircraft_swaps(False)
            try:
                self._driver.solve(stop)
                drafts += [search.finish(traded=False)] if search.has_plan else []
            finally:
                search.allow_aircraft_swaps(True)
            if has_swaps:
                self._start_from(choices, is_valid)
            self._driver.solve_again(stop)
        else:
            self._start_from(choices, is_valid)
            self._driver.solve(stop)
        if not search.has_plan:
            raise infeasibility.explain(search)
        drafts.append(search.finish(traded=False))
        return replace(min(drafts, key=lambda each: each.cost), bound=search.bound)

    def _start_from(
        self, choices: dict[str, PlannedTurnaround], is_valid: bool, with_swaps: bool = True
    ) -> None:
        if is_valid:
            write_choices(self._search, choices)
        else:
            write_hints(self._search, choices, with_swaps)
        self._search.build(keeps_times=is_valid)

    def load(self, plan: Plan) -> Draft:
        """A valid plan as a draft, less any needless wait or quick turnaround. It may hold traded slots."""
        traded = bool(self._faults(plan, traded=False))
        if traded and (faults := self._faults(plan, traded=True)):
            raise InputError(f"the plan is not valid for this problem: {faults[0]}")
        search = self._search
        search.reset(self._seed)
        write_choices(search, {choice.id: choice for choice in plan.turnarounds})
        search.offer_slots_in_use()
        search.build(keeps_times=True)
        return search.finish(traded=traded, goes_home=False)

    def replan(self, draft: Draft, changes: Sequence[SlotChange], *, thorough: bool = False) -> Draft | None:
        """Solve again near `draft`, with just the slots that it uses, less each `give`, plus each `get`.

        None if no plan is found. `thorough` searches the whole plan, at a tenth of the cost of `solve`.
        """
        search, drafts, near = self._search, [], None if thorough else draft
        for new_times in self._new_times(draft, changes):
            search.reset(self._seed)
            search.resume(draft)
            if search.change_slots(new_times):
                self._driver.replan(thorough)
                if search.has_plan:
                    drafts.append(search.finish(traded=draft.traded or bool(changes), near=near))
        if len(drafts) < 2:
            return drafts[0] if drafts else None
        return replace(min(drafts, key=lambda each: each.cost), bound=min(each.bound for each in drafts))

    def polish(self, draft: Draft) -> Draft:
        """A broader search over the slots that `draft` uses. Never worse."""
        if draft.proven:
            return draft
        search = self._search
        search.reset(self._seed + draft.cost)
        search.resume(draft)
        search.change_slots(())
        self._driver.polish()
        return search.finish(traded=draft.traded)

    def estimate(
        self, draft: Draft, turnarounds: np.ndarray, arrival_slots: np.ndarray, departure_slots: np.ndarray
    ) -> np.ndarray:
        """The change of cost if each turnaround alone held these slot times, or IMPOSSIBLE.

        Each figure is the cost of a valid plan, found with the obvious repairs and no search.
        """
        given: Sequence[Any] = turnarounds, arrival_slots, departure_slots
        if len({np.shape(each) for each in given}) > 1:
            given = np.broadcast_arrays(*given)
        numbers, arrivals, departures = (np.array(each, np.int64).ravel() for each in given)
        if np.count_nonzero(numbers.view(np.uint64) >= draft.size):
            raise IndexError(f"turnarounds must be between 0 and {draft.size - 1}")
        self._search.look_at(draft)
        return self._search.estimate(numbers, arrivals, departures).reshape(np.shape(given[0]))

    def plan(self, draft: Draft) -> Plan:
        """The draft as a plan, checked against every rule."""
        plan = read_plan(self._encoding, draft)
        checked(plan, self._faults(plan, traded=draft.traded))
        status = "optimal" if draft.proven else "feasible"
        return plan.model_copy(
            update={"status": status, "bound": draft.bound / 100 if draft.bound or draft.proven else None}
        )

    def _faults(self, plan: Plan, *, traded: bool) -> list[str]:
        if traded:
            return traded_faults(self.problem, plan, self.recovery)
        return plan_faults(self.problem, plan, self.swap, self.recovery)

    def _new_times(self, draft: Draft, changes: Sequence[SlotChange]) -> Iterator[list[int]]:
        """Each way to pick the flights that give up the slots, as pairs of leg and time."""
        holders = [self._holders(draft, change) for change in changes]
        ways = (legs for legs in product(*holders) if len(set(legs)) == len(legs))
        for legs in islice(ways, _MOST_HOLDER_CHOICES):
            yield [value for leg, change in zip(legs, changes, strict=True) for value in (leg, change.get)]

    def _holders(self, draft: Draft, change: SlotChange) -> list[int]:
        """The legs that could give up the slot: several if slots share a time, none if a fixed one has it."""
        side = DIRECTIONS.index(change.direction)
        times = draft.departure_slots if side else draft.arrival_slots
        turnarounds = self.problem.turnarounds
        holders = [
            i
            for i in (times == change.give).nonzero()[0].tolist()
            if turnarounds[i].pool(change.direction) == change.pool and change.turnaround in (None, i)
        ]
        if not holders:
            raise ValueError(f"the draft uses no {change.direction} slot at {clock(change.give)}")
        return [leg_of(i, side) for i in holders if turnarounds[i].may_change_slot(change.direction)]
