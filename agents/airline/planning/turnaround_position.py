"""A plan from the turnaround optimiser, with the slots that its flights hold."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ....exchange.arrays import Ints
from ....exchange.slots import Movement, Slot
from ....models import Plan, RecoveryProblem
from ....models.problem import PoolKey
from ....optimiser.planner import IMPOSSIBLE, Draft, Planner, SlotChange
from ..position import INFEASIBLE, Position
from ..schedule import AirlineSchedule, Timetable, TurnaroundTimes
from .aircraft_swaps import with_swaps


@dataclass(frozen=True, eq=False)
class PlanningContext:
    """The problem that a solve was given, shared by all the positions that stem from it.

    Row by row, `flights` are the movements whose slots may move, `turnarounds` their places in the problem's
    list, and `pools` the optimiser's pools that they are in. `before` holds the times of the stays outside
    the problem. `fixed_cents` is what no plan can change, such as the cancellations. Unless
    `keeps_every_slot`, a plan may hold slots that will be missed on the day.
    """

    schedule: AirlineSchedule
    problem: RecoveryProblem
    planner: Planner
    before: Timetable
    flights: list[Movement]
    turnarounds: Ints
    pools: list[PoolKey]
    fixed_cents: int
    keeps_every_slot: bool

    @cached_property
    def arrives(self) -> np.ndarray:
        """Whether an arrival carries each row's slot."""
        return np.array([direction == "arrival" for direction, _ in self.pools], dtype=bool)

    @cached_property
    def turnaround_rows(self) -> list[tuple[int, int]]:
        return [(row, row + 1) for row in np.flatnonzero(np.diff(self.turnarounds) == 0).tolist()]

    def slot_times(self, draft: Draft) -> Ints:
        """Each flight's slot time in a draft."""
        arrivals, departures = draft.arrival_slots[self.turnarounds], draft.departure_slots[self.turnarounds]
        return np.where(self.arrives, arrivals, departures)


class TurnaroundPosition(Position):
    def __init__(self, context: PlanningContext, draft: Draft, slots: Sequence[Slot]) -> None:
        self.context, self.draft, self.slots = context, draft, slots
        self.flights, self.turnaround_rows = context.flights, context.turnaround_rows
        self.cost = draft.cost + context.fixed_cents
        self.proven = draft.proven
        self.cancelled = frozenset(context.schedule.cancelled)

    @cached_property
    def times(self) -> Ints:
        return self.context.slot_times(self.draft)

    @cached_property
    def plan(self) -> Plan:
        return self.context.planner.plan(self.draft)

    @cached_property
    def timetable(self) -> Timetable:
        turns = {
            t.id: TurnaroundTimes(t.stand, t.in_block, t.off_block, t.quick, t.flies)
            for t in self.plan.turnarounds
        }
        return self.context.before | turns

    @cached_property
    def schedule(self) -> AirlineSchedule:
        """The airline's day with this plan's cancellations and aircraft swaps made."""
        return with_swaps(self.context.schedule, self.timetable)

    @property
    def plans_slowly(self) -> bool:
        turnarounds = self.context.problem.turnarounds
        hedges = any(t.arrival_risk or t.departure_risk for t in turnarounds)
        return hedges or bool(self.context.schedule.aircraft_swaps)

    def gains(self, rows: Ints, slots: Ints) -> Ints:
        turnarounds, arrives, times = self.context.turnarounds[rows], self.context.arrives[rows], slots[:, 0]
        arrivals = np.where(arrives, times, self.draft.arrival_slots[turnarounds])
        departures = np.where(arrives, self.draft.departure_slots[turnarounds], times)
        return self._estimate(turnarounds, arrivals, departures)

    def pair_gains(self, rows: Ints, arrivals: Ints, departures: Ints) -> Ints:
        return self._estimate(self.context.turnarounds[rows[:, 0]], arrivals[:, 0], departures[:, 0])

    def after(self, moves: Sequence[tuple[Slot, Slot]]) -> Position | None:
        slots, times, changes = list(self.slots), self.times.copy(), []
        rows = [self.row_of[give.id] for give, _ in moves]
        for row, (give, get) in zip(rows, moves, strict=True):
            slots[row], times[row] = get, get.time
            if give.time != get.time:
                holder = int(self.context.turnarounds[row])
                changes.append(SlotChange(*self.context.pools[row], give.time, get.time, holder))
        draft = self.context.planner.replan(self.draft, changes) if changes else self.draft
        if draft is None:
            return None
        position = assign_slots(self.context, draft, slots, times=times)
        # A large airline is asked for very many plans, and each moves only a few of its flights.
        rows += np.flatnonzero(position.times != times).tolist()
        position.row_of = row_of = self.row_of.copy()
        for row in rows:
            row_of.pop(self.slots[row].id, None)
        row_of.update((position.slots[row].id, row) for row in rows)
        return position

    def polished(self) -> Position:
        if self.proven:
            return self
        return assign_slots(self.context, self.context.planner.polish(self.draft), self.slots)

    def _estimate(self, turnarounds: Ints, arrivals: Ints, departures: Ints) -> Ints:
        changes = self.context.planner.estimate(self.draft, turnarounds, arrivals, departures)
        return np.where(changes < IMPOSSIBLE, -changes, INFEASIBLE)


def assign_slots(
    context: PlanningContext,
    draft: Draft,
    slots: Sequence[Slot],
    spares: Mapping[PoolKey, Sequence[Slot]] | None = None,
    times: Ints | None = None,
) -> TurnaroundPosition:
    """The optimiser deals in times. Give each flight a slot at its time, its own if that still fits.

    Two flights get the same slot only if it is a spare in both their pools, and no other has its time.
    `times` are those of `slots`, if they are at hand.
    """
    wanted = context.slot_times(draft)
    moved = np.flatnonzero(wanted != ([slot.time for slot in slots] if times is None else times)).tolist()
    unassigned = defaultdict(list)
    for row in moved:
        unassigned[context.pools[row], slots[row].time].append(slots[row])
    for pool, own in (spares or {}).items():
        for slot in own:
            unassigned[pool, slot.time].append(slot)
    final, taken = list(slots), set()
    for row in moved:
        choices = unassigned[context.pools[row], int(wanted[row])]
        final[row] = next((slot for slot in choices if slot not in taken), choices[0])
        choices.remove(final[row])
        taken.add(final[row])
    position = TurnaroundPosition(context, draft, final)
    position.times = wanted
    return position
