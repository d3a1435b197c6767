"""Builds the `Relaxation` of several airlines' recovery problems."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import product

import numpy as np

from ....models.base import DIRECTIONS, Direction, SwapMode, cents, may_swap
from ....models.delay_cost import cost_by_delay
from ....models.problem import Connection, LatestSlots, RecoveryProblem, Turnaround
from .relaxation import (
    IN,
    NO_SLOT,
    OFF,
    Arc,
    Following,
    FollowingWindow,
    Mode,
    Relaxation,
    RelaxedLeg,
    RelaxedTurnaround,
    SlotSupply,
    Use,
)


def relax(
    problems: Sequence[RecoveryProblem],
    supplies: Sequence[SlotSupply],
    swap: SwapMode,
    latest_slots: LatestSlots,
    following: Following,
) -> Relaxation:
    builder = _Builder(problems, supplies, swap, latest_slots, following)
    for problem in problems:
        builder.add(problem)
    return builder.relaxation


class _Builder:
    def __init__(
        self,
        problems: Sequence[RecoveryProblem],
        supplies: Sequence[SlotSupply],
        swap: SwapMode,
        latest_slots: LatestSlots,
        following: Following,
    ) -> None:
        self._following = following
        self._supplies, self._swap, self._latest_slots = supplies, swap, latest_slots
        self._resources: dict[Hashable, int] = {}
        slots = Counter(
            (index, time) for index, supply in enumerate(supplies) for time in sorted(supply.times)
        )
        origin, end = _span(problems, [time for _, time in slots])
        self._times = np.arange(origin, end + 1)
        numbers, times = np.array(list(slots), dtype=np.int64).reshape(-1, 2).T
        counts = np.array(list(slots.values()), dtype=float)
        self.relaxation = Relaxation(origin, len(self._times), times, counts, numbers, [], [], [], [], [])

    def add(self, problem: RecoveryProblem) -> None:
        stays, arcs = self.relaxation.stays, self.relaxation.arcs
        number = {given.id: index for index, given in enumerate(problem.turnarounds, len(stays))}
        for given in problem.turnarounds:
            arrival, departure = (self._leg(problem, given, direction) for direction in DIRECTIONS)
            stays.append(RelaxedTurnaround((arrival, departure), tuple(self._modes(problem, given))))
        for given in problem.turnarounds:
            if given.follows is not None:
                source, target = number[given.follows], number[given.id]
                away = (given.away_minutes,) * len(stays[source].modes)
                arcs.append(Arc(source, OFF, away, target, (0,) * len(stays[target].modes), None))
        crews: dict[str, list[int]] = {}
        for connection in problem.connections:
            if not connection.stays_aboard:
                source, target = number[connection.source], number[connection.target]
                if connection.kind == "crew":
                    site = problem.turnarounds[target - len(stays)].site
                    crews.setdefault(site, []).append(len(self.relaxation.cancel_costs))
                self._add_connection(problem, connection, source, target)
        self.relaxation.standby += [
            (own, problem.reserves(site).standby_crews) for site, own in crews.items()
        ]

    def _add_connection(
        self, problem: RecoveryProblem, connection: Connection, source: int, target: int
    ) -> None:
        """The transfer takes at least the least time that either aircraft's kind of stand allows."""
        relaxation, number = self.relaxation, len(self.relaxation.cancel_costs)
        relaxation.cancel_costs.append(cents(connection.cancel_cost))
        starts, ends = ([mode.stands for mode in relaxation.stays[stay].modes] for stay in (source, target))
        least = {
            (start, end): min(problem.transfer_time(*pair) for pair in product(start, end))
            for start, end in product(set(starts), set(ends))
        }
        lags = np.array([[least[start, end] for end in ends] for start in starts]) + connection.extra_minutes
        by_source, by_target = tuple(lags.min(axis=1).tolist()), tuple(lags.min(axis=0).tolist())
        relaxation.arcs.append(Arc(source, IN, by_source, target, (0,) * len(ends), number))
        if len(set(by_target)) > 1:
            relaxation.arcs.append(Arc(source, IN, (0,) * len(starts), target, by_target, number))

    def _leg(self, problem: RecoveryProblem, given: Turnaround, direction: Direction) -> RelaxedLeg:
        costs, taxi = self._delay_costs(problem, given, direction), problem.taxi(given, direction)
        if direction == "arrival":
            width = len(self._times)
        else:
            taxi, width = -taxi, problem.slot_early + problem.slot_late + 1
        own = given.slot(direction)
        if own is None:
            return RelaxedLeg(
                costs, None, np.empty(0, dtype=np.int64), width, np.empty((0, 0, 1), dtype=np.int64)
            )
        slots = self._slots_open_to(problem, given, direction, own)
        times = np.where(slots == NO_SLOT, own, np.append(self.relaxation.slot_times, 0)[slots])
        following, fits = self._following_slots(self._following.get((given.id, direction)), times)
        opens = times - problem.slot_early + taxi - self.relaxation.origin
        return RelaxedLeg(costs, slots[fits], opens[fits], width, following[fits])

    def _delay_costs(self, problem: RecoveryProblem, given: Turnaround, direction: Direction) -> np.ndarray:
        """For each block time. It is infinite outside the leg's limits."""
        scheduled, costs = given.scheduled(direction), np.zeros(len(self._times))
        if scheduled is not None and (levels := given.delay_cost(direction)):
            is_late = self._times > scheduled
            costs[is_late] = list(map(cost_by_delay(levels), (self._times[is_late] - scheduled).tolist()))
        if direction == "arrival":
            floor, latest = problem.in_block_floor(given), given.latest_in_block
        else:
            floor, latest = problem.off_block_floor(given), given.latest_off_block
        # After a swap, the times of a leg that is no flight follow from the other aircraft's.
        if scheduled is not None or not given.fleet:
            costs[(self._times < floor) | (self._times > (np.inf if latest is None else latest))] = np.inf
        return costs

    def _following_slots(
        self, windows_at: Callable[[int], Sequence[FollowingWindow]] | None, times: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """For each of a leg's slot times, the slots in each window, and whether no window is empty."""
        relaxation = self.relaxation
        found = [
            [
                np.flatnonzero(
                    (relaxation.slot_supplies == supply)
                    & (relaxation.slot_times >= first)
                    & (relaxation.slot_times <= last)
                )
                for supply, first, last in windows_at(time)
            ]
            for time in (times.tolist() if windows_at else ())
            if windows_at
        ]
        widest = max((len(slots) for windows in found for slots in windows), default=1)
        following = np.full((len(times), max(map(len, found), default=0), max(widest, 1)), NO_SLOT)
        fits = np.ones(len(times), dtype=bool)
        for option, windows in enumerate(found):
            for number, slots in enumerate(windows):
                fits[option] &= len(slots) > 0
                following[option, number] = np.resize(slots, following.shape[2])
        return following, fits

    def _slots_open_to(
        self, problem: RecoveryProblem, given: Turnaround, direction: Direction, own: int
    ) -> np.ndarray:
        """A flight that may not swap keeps its slot, which is then on offer to no one, or takes a spare."""
        times, pool = self.relaxation.slot_times, (direction, given.pool(direction))
        swaps, fixed = may_swap(self._swap, direction), not given.may_change_slot(direction)
        serving = [k for k, supply in enumerate(self._supplies) if pool in supply.pools]
        usable = [k for k in serving if swaps or self._supplies[k].spare]
        is_open = np.isin(self.relaxation.slot_supplies, usable)
        is_open &= times == own if fixed else times >= (problem.planned_time(given, direction) or 0)
        is_open &= times <= max(own, self._latest_slots.get((given.id, direction), np.inf))
        return np.flatnonzero(is_open) if swaps else np.append(np.flatnonzero(is_open), NO_SLOT)

    def _modes(self, problem: RecoveryProblem, given: Turnaround) -> Iterator[Mode]:
        remote_stands = {stand.id for stand in problem.stands if stand.remote}
        units, quick_turnaround = problem.reserves(given.site).quick_units, problem.quick_turnaround
        paces = problem.quick_options(given, recovery=True)
        for quick, remote in product(paces, (False, True)):
            stands = tuple(s for s in given.stand_options(recovery=True) if (s in remote_stands) == remote)
            if not stands or given.flies not in (None, given.id):
                continue
            uses = []
            if remote:
                resource = self._resource((id(problem), "stands", frozenset(stands)), len(stands))
                uses.append(Use(resource, 1, 0, problem.stand_buffer))
            if quick:
                resource = self._resource((id(problem), "quick", given.site), units)
                uses.append(Use(resource, 1, 0, quick_turnaround.buffer))
            ground = problem.ground_time(given.processes, remote, quick)
            yield Mode(quick * cents(quick_turnaround.cost), ground, stands, tuple(uses))
        if given.fleet and given.flies != given.id:
            yield from self._swapped_modes(problem, given, paces, remote_stands)

    def _swapped_modes(
        self, problem: RecoveryProblem, given: Turnaround, paces: Iterable[bool], remote_stands: set[str]
    ) -> Iterator[Mode]:
        """At no time have more swapped departures left than their fleet's swapped aircraft are ready."""
        fleet = self._resource((id(problem), "fleet", given.site, given.fleet), 0)
        stands = (*given.allowed_stands, *given.departure_stands) or (None,)
        cost = 0 if given.sobt is None else cents(problem.aircraft_swaps.cost)
        for quick in paces:
            ground = problem.ground_time(given.processes, not remote_stands.isdisjoint(stands), quick)
            quick_cost = quick * cents(problem.quick_turnaround.cost)
            yield Mode(cost + quick_cost, None, stands, (Use(fleet, -1, ground, 0),))

    def _resource(self, key: tuple[Hashable, ...], capacity: int) -> int:
        if key not in self._resources:
            self._resources[key] = len(self._resources)
            self.relaxation.capacities.append(capacity)
        return self._resources[key]


def _span(problems: Sequence[RecoveryProblem], slot_times: Sequence[int]) -> tuple[int, int]:
    """From before any aircraft can be in, to after the last slot's window and the last scheduled time."""
    stays = [(problem, given) for problem in problems for given in problem.turnarounds]
    ground = max(problem.ground_time(given.processes) for problem, given in stays)
    reach = max(
        problem.slot_early + problem.slot_late + problem.taxi(given, direction)
        for problem, given in stays
        for direction in DIRECTIONS
    )
    times = [
        *slot_times,
        *(t for _, given in stays for way in DIRECTIONS if (t := given.slot(way)) is not None),
    ]
    times += [t for p, given in stays for t in (p.in_block_floor(given), p.off_block_floor(given))]
    return min(times) - reach - ground, max(times) + reach + 3 * ground + 1
