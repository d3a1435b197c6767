"""Writes one airline's problem, or several that share their slots, as the kernel's tables."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import accumulate, chain
from operator import attrgetter
from typing import Any

import numpy as np

from ...models.base import DIRECTIONS, Direction, SwapMode, cents, may_swap
from ...models.delay_cost import DelayLevel
from ...models.problem import LatestSlots, PoolKey, RecoveryProblem, Turnaround
from .fleet_encoding import fleet_tables
from .fleets import Fleets
from .kernel import tables
from .kernel.tables import EITHER, IMPOSSIBLE, LONG_AGO, NEVER, NO_SLOT, NONE, NORMAL, QUICK, STAYS_ABOARD
from .risk_encoding import risk_tables

_BRANCHES_PER_TURNAROUND = 16


class Encoding:
    """The tables, and the names behind their numbers. Turnarounds are numbered through all the problems."""

    def __init__(
        self,
        problems: Sequence[RecoveryProblem],
        swap: SwapMode,
        recovery: bool,
        spares: Mapping[PoolKey, Sequence[int]] | None = None,
        latest_slots: LatestSlots | None = None,
    ) -> None:
        """`spares` replaces the first problem's spare slots."""
        self.problems, self.swap, self.recovery = problems, swap, recovery
        self._latest_slots = latest_slots or {}
        self.turnarounds = [t for problem in problems for t in problem.turnarounds]
        self.fleets = Fleets(problems, recovery)
        self.size = len(self.turnarounds)
        self.offsets = [0, *accumulate(len(problem.turnarounds) for problem in problems)]
        self.stand_names: list[str | None] = [None]
        self.stand_numbers: list[dict[str | None, int]] = []
        self.pool_numbers: dict[PoolKey, int] = {}
        self.pool_members: defaultdict[PoolKey, list[int]] = defaultdict(list)
        self.rows: defaultdict[str, list[Any]] = defaultdict(list, remotes=[0])
        self.stand_count = self.resource_count = 1 + sum(len(problem.stands) for problem in problems)
        self._transfers = np.zeros((self.stand_count, self.stand_count), np.int64)
        self._permits = np.zeros((self.size, self.stand_count), np.int64)
        for account, problem in enumerate(problems):
            self._add_stands(problem)
            self._add_airline(account, problem)
        for key, members in self.pool_members.items():
            self._add_pool(key, members, problems[0].spare_slots(*key) if spares is None else spares[key])

    def arrays(self) -> dict[str, np.ndarray]:
        """A fresh copy of every table, working space included."""
        rows, plan_rows = self.rows, self.size + self.resource_count
        shapes = [(p.end_member - p.first_member, p.end_slot - p.first_slot) for p in rows["pools"]]
        arrays = {name: np.array(rows[name], np.int64) for name in _LISTS}
        arrays |= {name: _table(rows[name]) for name in _TABLES}
        arrays["levels"] = _level_table(rows["levels"], rows["legs"])
        arrays["order"] = np.argsort([t.in_floor for t in rows["turnarounds"]], kind="stable").astype(
            np.int64
        )
        arrays["time_order"] = arrays["order"].copy()
        arrays["transfers"], arrays["permits"] = self._transfers, self._permits
        for name, row, count in (
            ("plan", tables.PlanRow, plan_rows),
            ("saved", tables.PlanRow, plan_rows),
            ("best", tables.PlanRow, plan_rows),
            ("flags", tables.Flags, plan_rows),
            ("worklists", tables.Worklists, plan_rows + len(rows["inbound"])),
            ("domains", tables.Domain, 2 * self.size),
            ("branches", tables.Branch, _BRANCHES_PER_TURNAROUND * self.size),
            ("matchings", tables.Matching, max((slots for _, slots in shapes), default=0)),
            ("cells", tables.Value, max((legs * slots for legs, slots in shapes), default=0)),
        ):
            arrays[name] = np.zeros((count, len(row._fields)), np.int64)
        arrays["plan"][:] = tables.PlanRow()
        return arrays | risk_tables(self.problems) | fleet_tables(self.fleets, self.stand_numbers, arrays)

    def _add_stands(self, problem: RecoveryProblem) -> None:
        first, names = len(self.stand_names), [stand.id for stand in problem.stands]
        self.stand_numbers.append({None: 0} | {name: first + k for k, name in enumerate(names)})
        self.stand_names += names
        self.rows["remotes"] += [stand.remote for stand in problem.stands]
        for k, name in enumerate(names if problem.connections else ()):
            minutes = problem.transfer_minutes.get(name, {})
            self._transfers[first + k, first : first + len(names)] = [minutes.get(end, 0) for end in names]

    def _add_airline(self, account: int, problem: RecoveryProblem) -> None:
        numbers = {t.id: self.offsets[account] + k for k, t in enumerate(problem.turnarounds)}
        following = {t.follows: numbers[t.id] for t in problem.turnarounds}
        inbound, outbound = self._group_connections(problem, numbers)
        sites = {
            name: self._add_site(problem, name) for name in dict.fromkeys(t.site for t in problem.turnarounds)
        }
        self.rows["accounts"].append(tables.AccountRow(cap=IMPOSSIBLE))
        for t in problem.turnarounds:
            i = numbers[t.id]
            names = dict.fromkeys(t.stand_options(self.recovery))
            stands = [self.stand_numbers[account][name] for name in names if name is not None]
            self._permits[i, stands or 0] = 1
            row = tables.TurnaroundRow(
                **_time_limits(problem, t),
                **self._ground_times(problem, t, stands),
                previous=self.size if t.follows is None else numbers[t.follows],
                next=following.get(t.id, self.size),
                planned_stand=self.stand_numbers[account][t.planned_stand],
                **self._extend("options", "option", stands),
                **self._extend("inbound", "inbound", inbound[i]),
                **self._extend("outbound", "outbound", outbound[i]),
                site=sites[t.site],
                account=account,
                departure=i,
            )
            self.rows["turnarounds"].append(row)
            for direction in DIRECTIONS:
                self._add_leg(problem, t, direction)

    def _extend(self, table: str, field: str, rows: Sequence[Any]) -> dict[str, int]:
        """Add rows to a table, and give the pair of fields that finds them."""
        first = len(self.rows[table])
        self.rows[table] += rows
        return {f"first_{field}": first, f"end_{field}": first + len(rows)}

    def _group_connections(self, problem: RecoveryProblem, numbers: dict[str, int]) -> tuple[Any, Any]:
        inbound, outbound = defaultdict(list), defaultdict(list)
        for c in problem.connections:
            source, target = numbers[c.source], numbers[c.target]
            has_stands = self.turnarounds[source].allowed_stands and self.turnarounds[target].allowed_stands
            extra = c.extra_minutes + (0 if has_stands else problem.minimum_connecting_time)
            extra += STAYS_ABOARD if c.stays_aboard and source == target else 0
            connection = tables.ConnectionRow(source, target, extra, cents(c.cancel_cost), c.kind == "crew")
            inbound[target].append(connection)
            outbound[source].append(connection)
        return inbound, outbound

    def _add_site(self, problem: RecoveryProblem, name: str) -> int:
        reserves, first = problem.reserves(name), self.resource_count
        self.resource_count += min(reserves.quick_units, sum(t.site == name for t in problem.turnarounds))
        self.rows["sites"].append(tables.SiteRow(first, self.resource_count, reserves.standby_crews))
        return len(self.rows["sites"]) - 1

    def _ground_times(self, problem: RecoveryProblem, t: Turnaround, stands: list[int]) -> dict[str, int]:
        kinds = {bool(self.rows["remotes"][stand]) for stand in stands or [0]}
        normal = {remote: problem.ground_time(t.processes, remote) for remote in kinds}
        quick = normal
        if problem.may_be_quick(t, self.recovery):
            quick = {remote: problem.ground_time(t.processes, remote, True) for remote in kinds}
        return {
            "ground": normal.get(False, 0),
            "ground_quick": quick.get(False, 0),
            "ground_remote": normal.get(True, 0),
            "ground_remote_quick": quick.get(True, 0),
            "least_normal_ground": min(normal.values()),
            "least_quick_ground": min(quick.values()),
            "pace": QUICK if t.quick else NORMAL if quick == normal else EITHER,
        }

    def _add_leg(self, problem: RecoveryProblem, t: Turnaround, direction: Direction) -> None:
        own, pool = t.slot(direction), NONE
        if t.may_change_slot(direction):
            key = (direction, t.pool(direction))
            pool = self.pool_numbers.setdefault(key, len(self.pool_numbers))
            self.pool_members[key].append(len(self.rows["legs"]))
        leg = tables.LegRow(
            scheduled=t.scheduled(direction) or 0,
            **self._extend("levels", "level", t.delay_cost(direction)),
            planned=problem.planned_time(t, direction) or 0,
            latest=self._latest_slots.get((t.id, direction), NEVER),
            pool=pool,
            home=NO_SLOT if own is None else own,
            stay=len(self.rows["turnarounds"]) - 1,
        )
        self.rows["legs"].append(leg)

    def _add_pool(self, key: PoolKey, members: list[int], spares: Sequence[int]) -> None:
        swappable = may_swap(self.swap, key[0])
        legs = self.rows["legs"]
        members.sort(key=lambda number: legs[number].home)
        slots = [tables.SlotRow(legs[number].home, NONE if swappable else number) for number in members]
        slots += [tables.SlotRow(time, NONE) for time in spares]
        pool = tables.PoolRow(
            **self._extend("slots", "slot", sorted(slots)),
            **self._extend("members", "member", members),
            swappable=swappable,
        )
        self.rows["pools"].append(pool)


_TABLES = ("turnarounds", "legs", "inbound", "outbound", "slots", "pools", "sites", "accounts")
_LISTS = ("members", "options", "remotes")


def _table(rows: Sequence[tuple[int, ...]]) -> np.ndarray:
    """Several times quicker than `np.array`."""
    return np.fromiter(chain.from_iterable(rows), np.int64).reshape(len(rows), len(rows[0]) if rows else 0)


def _time_limits(problem: RecoveryProblem, t: Turnaround) -> dict[str, int]:
    taxi_in, taxi_out = problem.taxi(t, "arrival"), problem.taxi(t, "departure")
    return {
        "in_floor": problem.in_block_floor(t),
        "off_floor": problem.off_block_floor(t),
        "latest_in": NEVER if t.latest_in_block is None else t.latest_in_block,
        "latest_off": NEVER if t.latest_off_block is None else t.latest_off_block,
        "in_early": problem.window_opens(taxi_in),
        "in_late": problem.window_closes(taxi_in),
        "off_early": problem.window_opens(-taxi_out),
        "off_late": problem.window_closes(-taxi_out),
        "away": t.away_minutes,
        "rationed": LONG_AGO if t.follows is None or t.rationed_slot is None else t.rationed_slot,
    }


def _level_table(levels: Sequence[DelayLevel], legs: Sequence[tables.LegRow]) -> np.ndarray:
    """Each level with the whole cost at its start. `levels` are the legs' curves, end to end."""
    given = chain.from_iterable(map(attrgetter("after", "step", "per_minute"), levels))
    after, step, per_minute = (
        np.rint(np.fromiter(given, float).reshape(-1, 3) * (1, 100, 100)).astype(np.int64).T
    )
    firsts = np.array([leg.first_level for leg in legs], np.int64)
    first = np.repeat(firsts, np.diff(firsts, append=len(levels)))
    run_up = np.zeros_like(step)
    run_up[1:] = per_minute[:-1] * np.diff(after)
    total = np.cumsum(step + run_up)
    return np.stack([after, total - total[first] + step[first], per_minute], axis=1)
