"""Writes what aircraft swaps need as the kernel's tables."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ...models.base import cents
from ...models.ground import GroundRules, process_order
from .fleets import Fleets
from .kernel.tables import LONG_AGO, NONE, STAYS_ABOARD, ConnectionRow, FleetRow, TurnaroundRow

_TABLES = ("schedule", "fleets", "grounds", "rewrites", "peers", "loads", "boarding_permits")
_NOTHING = np.zeros(0, np.int64)


def fleet_tables(
    fleets: Fleets, stand_numbers: Sequence[Mapping[str | None, int]], arrays: Mapping[str, np.ndarray]
) -> dict[str, np.ndarray]:
    """`arrays` are the other tables. Their `options` are doubled, to make room for narrower lists."""
    if not fleets.can_swap:
        return dict.fromkeys(_TABLES, _NOTHING)
    schedule: Any = TurnaroundRow(*arrays["turnarounds"].T)
    table = np.zeros((len(fleets.turnarounds), len(FleetRow._fields)), np.int64)
    columns: Any = FleetRow(*table.T)
    columns.first_spare_option[:] = schedule.first_option + len(arrays["options"])
    _describe_aircraft(fleets, columns)
    return {
        "schedule": arrays["turnarounds"].copy(),
        "options": np.tile(arrays["options"], 2),
        "fleets": table,
        "grounds": _grounds(fleets, columns),
        "loads": _loads(fleets, columns),
        "peers": _peers(fleets, columns, schedule.off_floor),
        "rewrites": _rewrites(fleets, arrays["inbound"]),
        "boarding_permits": _boarding_permits(fleets, stand_numbers, arrays["permits"].shape),
    }


def _describe_aircraft(fleets: Fleets, columns: Any) -> None:
    aircraft = fleets.aircraft(range(len(fleets.turnarounds)))
    airports: dict[str | None, int] = {None: NONE}
    columns.due_at[:] = NONE
    for i, first in aircraft.items():
        t, problem = fleets.turnarounds[i], fleets.problems[fleets.accounts[i]]
        columns.has_arrival[i], columns.has_departure[i] = t.sibt is not None, t.sobt is not None
        columns.aircraft[i], columns.seats[i] = first, t.seats or 0
        columns.due_at[i] = airports.setdefault(t.due_at, len(airports))
        columns.ends_at[i] = airports.setdefault(t.line_ends_at, len(airports))
        columns.tow_floor[i] = _latest(t.earliest_in_block)
        columns.off_floor[i] = _latest(t.sobt, t.earliest_off_block)
        columns.may_be_quick[i] = problem.may_be_quick(t, fleets.recovery)
        columns.swap_cost[i] = 0 if t.sobt is None else cents(problem.aircraft_swaps.cost)
        columns.passenger_cost[i] = cents(problem.aircraft_swaps.passenger_cost)


def _latest(*times: int | None) -> int:
    return max((time for time in times if time is not None), default=LONG_AGO)


def _grounds(fleets: Fleets, columns: Any) -> np.ndarray:
    """For each airline, a square block over the different sets of processes that its fleets have."""
    sets: list[dict[tuple[tuple[str, int], ...], int]] = [{} for _ in fleets.problems]
    for i, (t, account) in enumerate(zip(fleets.turnarounds, fleets.accounts, strict=True)):
        if t.fleet:
            columns.processes[i] = sets[account].setdefault(tuple(t.processes.items()), len(sets[account]))
    counts = np.array([len(each) for each in sets])
    starts = np.cumsum(counts**2) - counts**2
    columns.first_ground[:] = starts[fleets.accounts] + columns.processes * counts[fleets.accounts]
    blocks = (
        _ground_block(p, [*map(dict, each)]) for p, each in zip(fleets.problems, sets, strict=True) if each
    )
    return np.concatenate(list(blocks))


def _ground_block(rules: GroundRules, sets: list[dict[str, int]]) -> np.ndarray:
    """`GroundRules.ground_time` of `swapped_processes`, for all pairs at once, as rows of `GroundRow`."""
    cases = [
        [rules.durations(each, remote, quick) for remote in (False, True) for quick in (False, True)]
        for each in sets
    ]
    finish = {}
    for name in {name for each in sets for name in each}:
        minutes = np.array([[case.get(name, 0) for case in row] for row in cases], np.int64)
        finish[name] = np.maximum(minutes[:, None], minutes).reshape(-1, 4)
    at_once = np.zeros((len(sets) ** 2, 4), np.int64)
    for name, before in process_order(rules.precedence):
        finish[name] = finish.get(name, 0) + np.max([at_once, *(finish[other] for other in before)], axis=0)
    return np.max([at_once, *finish.values()], axis=0)


def _loads(fleets: Fleets, columns: Any) -> np.ndarray:
    """Only those who had a seat on the scheduled aircraft can be left behind."""
    loads: list[int] = []
    for i, t in enumerate(fleets.turnarounds):
        columns.first_load[i] = len(loads)
        loads += [min(booked, t.seats or 0) for booked in t.passengers]
        columns.end_load[i] = len(loads)
    return np.array(loads, np.int64)


def _peers(fleets: Fleets, columns: Any, off_floors: np.ndarray) -> np.ndarray:
    peers: list[int] = []
    for group in fleets.groups:
        first, in_order = len(peers), sorted(group, key=off_floors.__getitem__)
        peers += in_order
        columns.first_peer[in_order], columns.end_peer[in_order] = first, len(peers)
        columns.rank[in_order] = range(first, len(peers))
    return np.array(peers, np.int64)


def _rewrites(fleets: Fleets, inbound: np.ndarray) -> np.ndarray:
    if not len(inbound):
        return _NOTHING
    numbers = {
        (account, t.id): i
        for i, (account, t) in enumerate(zip(fleets.accounts, fleets.turnarounds, strict=True))
    }
    listed = [
        (numbers[account, c.source], numbers[account, c.target], c.stays_aboard)
        for account, problem in enumerate(fleets.problems)
        for c in problem.connections
    ]
    sources, targets, stays_aboard = np.array(listed, np.int64).T
    by_target, outbound_rows = (
        np.argsort(targets, kind="stable"),
        np.argsort(np.argsort(sources, kind="stable")),
    )
    is_aboard = (stays_aboard * (sources == targets))[by_target]
    extras = ConnectionRow(*inbound.T).extra - STAYS_ABOARD * is_aboard
    return np.ascontiguousarray(np.c_[outbound_rows[by_target], extras, stays_aboard[by_target]], np.int64)


def _boarding_permits(
    fleets: Fleets, stand_numbers: Sequence[Mapping[str | None, int]], shape: tuple[int, ...]
) -> np.ndarray:
    permits = np.zeros(shape, np.int64)
    for i, (t, account) in enumerate(zip(fleets.turnarounds, fleets.accounts, strict=True)):
        if t.fleet:
            permits[i, [stand_numbers[account][name] for name in t.boarding_stands] or 0] = 1
    return permits
