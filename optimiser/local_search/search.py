"""Owns the kernel's memory for one problem, and drives its steps."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ...models.base import cents
from ..bounds import branching
from .draft import COLUMN, Draft
from .encoding import Encoding
from .kernel import annealing, building, entries, tidying, trials
from .kernel.tables import (
    IMPOSSIBLE,
    LONG_AGO,
    NEVER,
    NONE,
    STATE,
    AccountRow,
    ConnectionRow,
    LegRow,
    LevelRow,
)

Stop = Callable[[], bool]
"""Polled during a search, which ends once it is true."""

_MOVES_BETWEEN_POLLS = 4096
_MOVES_BETWEEN_SIGNALS = 32 * _MOVES_BETWEEN_POLLS  # Ctrl-C waits for the kernel
_LEAST_SCALE = 100.0  # cents
_TIDIED_WHOLE = 40  # turnarounds
_TIDIED = ("arrival_time", "departure_time", "stand", "unit", "in_block", "off_block", "departure")


class Search:
    """The current plan, and the best one met since `reset`."""

    def __init__(self, encoding: Encoding) -> None:
        entries.prepare()
        self.encoding = encoding
        self._tables = encoding.arrays()
        self._given = {name: self._tables[name].copy() for name in ("slots", "pools")}
        self._homes = self.table("legs", LegRow).home.copy()
        self._plan = self._tables["plan"]
        self._bytes = self._plan.reshape(-1).view(np.uint8).data
        self._looked_at: Draft | None = None
        self._states = np.zeros(1, STATE)
        self.state = self._states[0]
        rules = encoding.problems[0]
        for name, table in self._tables.items():
            self.state[name] = table.ctypes.data
        for name, value in {
            "size": encoding.size,
            "row_count": len(self._plan),
            "stand_count": encoding.stand_count,
            "pool_count": len(self._tables["pools"]),
            "site_count": len(self._tables["sites"]),
            "account_count": len(self._tables["accounts"]),
            "branch_count": len(self._tables["branches"]),
            "stand_buffer": rules.stand_buffer,
            "unit_buffer": rules.quick_turnaround.buffer,
            "quick_cost": cents(rules.quick_turnaround.cost),
            "has_risks": len(self._tables["risks"]) > 0,
            "has_fleets": encoding.fleets.can_swap,
            "is_order_stale": True,
            "scale": _cost_scale(
                self.table("legs", LegRow),
                self.table("levels", LevelRow),
                self.table("inbound", ConnectionRow).cost,
            ),
        }.items():
            self.state[name] = value
        self.scale = float(self.state["scale"])
        self.allow_aircraft_swaps(True)

    @property
    def has_plan(self) -> bool:
        return self.state["best_faults"] == 0

    @property
    def best_cost(self) -> int:
        return int(self.state["best_cost"]) if self.has_plan else IMPOSSIBLE

    @property
    def cost(self) -> int:
        """Of the current plan."""
        return IMPOSSIBLE if self.state["faults"] or self.state["overspend"] else int(self.state["cost"])

    @property
    def is_proven(self) -> bool:
        return self.best_cost <= self.state["bound"]

    @property
    def bound(self) -> int:
        return int(self.state["bound"])

    @property
    def focus(self) -> int:
        """How much the last annealing had to decide: turnarounds, and connections at stake."""
        return int(self.state["focused"])

    @property
    def may_swap_aircraft(self) -> bool:
        return bool(self.state["may_swap_aircraft"])

    def column(self, field: str) -> np.ndarray:
        """One field of the current plan, to read or to write."""
        return self._plan[: self.encoding.size, COLUMN[field]]

    def table(self, name: str, row: Any) -> Any:
        """A table as its named tuple, with a whole column in each field."""
        return row(*self._tables[name].reshape(-1, len(row._fields)).T)

    def reset(self, seed: int) -> None:
        """Begin a search that depends on nothing before it."""
        state, self._looked_at = self.state, None
        state["best_faults"] = state["best_cost"] = IMPOSSIBLE
        state["bound"] = 0
        self.set_window()
        state["rng"] = seed
        state["penalty"] = self.scale

    def set_window(self, start: int = LONG_AGO, end: int = NEVER) -> None:
        """Spend the moves on the aircraft that are on the ground, or due to be, between these times."""
        self.state["window_start"], self.state["window_end"] = start, end

    def offer_all_slots(self) -> None:
        """The problem's own slots and its spares, after a search over other holdings."""
        for name, table in self._given.items():
            self._tables[name][:] = table
        self.table("legs", LegRow).home[:] = self._homes

    def allow_aircraft_swaps(self, allowed: bool) -> None:
        """While they are not, the search and its bound keep to the current plan's pairing."""
        self.state["may_swap_aircraft"] = allowed and bool(self.encoding.fleets.groups)

    def offer_slots_in_use(self) -> None:
        building.shrink_pools(self._states)

    def set_caps(self, caps: Sequence[int]) -> None:
        self.table("accounts", AccountRow).cap[:] = caps

    def build(self, *, keeps_times: bool = False) -> None:
        """Complete the decisions that have been written into the columns."""
        building.resume(self._states, True)
        building.build(self._states, keeps_times)

    def resume(self, draft: Draft) -> None:
        """Make the draft current. Its slots need not be on offer, so no search may follow directly."""
        self._bytes[:] = draft.plan_rows
        building.resume(self._states, False)

    def look_at(self, draft: Draft) -> None:
        """As `resume`, for estimates. They leave the draft current, until a search begins with `reset`."""
        if draft is not self._looked_at:
            self.resume(draft)
            self._looked_at = draft

    def return_to_best(self) -> None:
        self._plan[:] = self._tables["best"]
        building.resume(self._states, True)

    def change_slots(self, changes: Sequence[int], *, is_trade: bool = True) -> bool:
        """Give legs new times, as pairs. After a trade only these are on offer. False if they cannot do."""
        outcome = trials.change_slots(self._states, np.array(changes, np.int64), is_trade)
        if outcome == 0:
            self.build()
        return outcome != NONE

    def estimate(self, turnarounds: np.ndarray, arrivals: np.ndarray, departures: np.ndarray) -> np.ndarray:
        changes = np.empty(len(turnarounds), np.int64)
        trials.estimate(self._states, turnarounds, arrivals, departures, changes)
        return changes

    def relax(self, nodes: int) -> bool:
        """Find a lower bound. True if the relaxation's slots were worth a try, and are now current."""
        is_promising = branching.branch_and_bound(self._states, nodes)
        if is_promising:
            self.build()
        return is_promising

    def should_stop(self, stop: Stop | None) -> bool:
        """`stop` is heeded only once there is a plan to return."""
        return self.is_proven or (stop is not None and self.has_plan and stop())

    def anneal(
        self, moves: int, temperature: float, decay: float, *, local: bool = False, stop: Stop | None = None
    ) -> float:
        """Cool by a factor of e to the `decay`, and give the last temperature. Its unit is `scale`."""
        self.state["temperature"] = temperature * self.scale
        most = _MOVES_BETWEEN_POLLS if stop else _MOVES_BETWEEN_SIGNALS
        for done in range(0, moves, most):
            if self.should_stop(stop):
                break
            chunk = min(most, moves - done)
            annealing.anneal(self._states, chunk, moves / (moves + decay), local)
        return float(self.state["temperature"]) / self.scale

    def finish(self, *, traded: bool, goes_home: bool = True, near: Draft | None = None) -> Draft:
        """The best plan, tidied. If it is `near` a tidy draft, then only where the two differ."""
        self.return_to_best()
        untidy = np.arange(self.encoding.size)
        if near is not None and len(untidy) > _TIDIED_WHOLE:
            untidy = np.flatnonzero(sum(self.column(field) != near.column(field) for field in _TIDIED))
        tidying.tidy(self._states, untidy, goes_home)
        state = self.state
        return Draft(int(state["cost"]), int(state["bound"]), traded, self.encoding.size, bytes(self._bytes))


def _cost_scale(legs: Any, levels: Any, connection_costs: np.ndarray) -> float:
    """The size of a typical decision: a quarter of an hour's delay to a late flight, or a connection."""
    has_curve = legs.first_level < legs.end_level
    first, end = legs.first_level[has_curve], legs.end_level[has_curve]
    reached_so_far = np.concatenate([[0], np.cumsum(levels.after < 60)])
    last = first + np.maximum(reached_so_far[end] - reached_so_far[first] - 1, 0)
    first_hour = levels.base[last] + levels.per_minute[last] * np.maximum(0, 60 - levels.after[last])
    means = [sum(costs.tolist()) / len(costs) for costs in (first_hour // 4, connection_costs) if len(costs)]
    return max([_LEAST_SCALE, *means])
