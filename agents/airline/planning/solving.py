"""One search for an airline's best plan: writing the problem, solving it, and reading off the slots."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ....exchange.slots import Slot
from ....models import InfeasibleError, Plan, PlannedTurnaround, RecoveryProblem
from ....models.pairing import as_paired
from ....models.plan_check import plan_cents
from ....models.problem import PoolKey
from ....optimiser.planner import Planner
from ..position import PlanningRequest
from ..schedule import AirlineSchedule, Timetable
from .beliefs import Beliefs
from .problems import ProblemWriter
from .turnaround_position import PlanningContext, TurnaroundPosition, assign_slots

Spares = Mapping[PoolKey, Sequence[Slot]]


class PlanningTask(NamedTuple):
    """What `ProblemWriter` is given, and how to search."""

    schedule: AirlineSchedule
    request: PlanningRequest
    beliefs: Beliefs
    current: Timetable
    feasible: Timetable | None
    recovery: bool
    seed: int
    effort: float = 1


def solve(task: PlanningTask, start: Plan | Timetable | None) -> TurnaroundPosition:
    """The best plan found. Raises `InfeasibleError`, with the airline's name."""
    writer = ProblemWriter(task.schedule, task.request, task.beliefs, task.current, task.feasible)

    def with_spares(spares: Spares) -> TurnaroundPosition:
        context = _context(task, writer, spares)
        hint = as_plan(context.problem, start) if isinstance(start, dict) else start
        try:
            draft = context.planner.solve(hint)
        except InfeasibleError as error:
            raise InfeasibleError(f"airline {task.schedule.airline}: {error}") from error
        own = [task.request.assignment[flight] for flight in context.flights]
        return assign_slots(context, draft, own, spares)

    position = with_spares(writer.spares())
    if len(set(position.slots)) < len(position.slots):
        position = with_spares(_shared_out(writer.spares(), position))
    return position


def as_plan(problem: RecoveryProblem, timetable: Timetable) -> Plan:
    """The timetable, with each flight in the slot that the problem gives it. It need not be valid."""
    given = {turnaround.id: turnaround for turnaround in problem.turnarounds}
    chosen = {
        name: PlannedTurnaround(
            id=name,
            arrival_slot=turnaround.arrival_slot,
            departure_slot=given[timetable[name].flies or name].departure_slot,
            **timetable[name]._asdict(),
        )
        for name, turnaround in given.items()
    }
    plan = Plan(status="feasible", cost=0, turnarounds=tuple(chosen.values()))
    missed = []
    for index, link in enumerate(as_paired(problem, plan).connections):
        source, target = chosen[link.source], chosen[link.target]
        minutes = problem.transfer_time(source.stand, target.stand) + link.extra_minutes
        if source.in_block + minutes > target.off_block:
            missed.append(index)
    plan = plan.model_copy(update={"cancelled_connections": tuple(missed)})
    return plan.model_copy(update={"cost": plan_cents(problem, plan) / 100})


def _shared_out(spares: Spares, position: TurnaroundPosition) -> Spares:
    """Each spare slot in one pool only: one that has used it, or else each pool in turn."""
    users: dict[Slot, PoolKey] = {}
    for slot, pool in zip(position.slots, position.context.pools, strict=True):
        users.setdefault(slot, pool)
    pools = defaultdict(list)
    for pool, slots in spares.items():
        for slot in slots:
            pools[slot].append(pool)
    shared = defaultdict(list)
    for turn, (slot, own) in enumerate(sorted(pools.items())):
        shared[users.get(slot, own[turn % len(own)])].append(slot)
    return shared


def _context(task: PlanningTask, writer: ProblemWriter, spares: Spares) -> PlanningContext:
    schedule, request, problem = task.schedule, task.request, writer.problem(spares)
    flights, turnarounds, pools, latest = [], [], [], {}
    for index, turnaround in enumerate(problem.turnarounds):
        for direction, flight in schedule.stays[turnaround.id].legs():
            if (held := writer.held.get((flight.id, direction))) and held.pool is not None:
                flights.append(held.movement)
                turnarounds.append(index)
                pools.append((direction, held.pool))
                if held.movement in request.latest:
                    latest[turnaround.id, direction] = request.latest[held.movement]
    return PlanningContext(
        schedule=schedule,
        problem=problem,
        planner=Planner(
            problem,
            swap=request.swap,
            recovery=task.recovery,
            seed=task.seed,
            effort=task.effort,
            latest_slots=latest,
        ),
        before={name: task.current[name] for name in schedule.stays},
        flights=flights,
        turnarounds=np.array(turnarounds, dtype=np.int64),
        pools=pools,
        fixed_cents=writer.fixed_cents(),
        keeps_every_slot=task.feasible is not None,
    )
