"""Puts the solvers' plans through the validator."""

from ..models.base import DIRECTIONS
from ..models.plan import Plan, flight_slots
from ..models.plan_check import plan_faults
from ..models.problem import RecoveryProblem


def checked(plan: Plan, faults: list[str]) -> Plan:
    """The plan, if it has no faults. One that has is a bug of ours, not bad input."""
    if faults:
        raise RuntimeError(f"the optimiser made an invalid plan: {'; '.join(faults)}")
    return plan


def traded_faults(problem: RecoveryProblem, plan: Plan, recovery: bool = True) -> list[str]:
    """The rules that a plan breaks, given that the airline holds the slots in it."""
    return plan_faults(_with_slots_of(problem, plan), plan, "none", recovery)


def _with_slots_of(problem: RecoveryProblem, plan: Plan) -> RecoveryProblem:
    """The problem of an airline that has traded for the slots in `plan`. Fixed arrivals stay as they were."""
    slots = flight_slots(plan.turnarounds)
    turnarounds = []
    for t in problem.turnarounds:
        for direction in DIRECTIONS:
            slot = slots.get((t.id, direction))
            if slot is not None and slot != t.slot(direction) and t.may_change_slot(direction):
                t = t.with_slot(direction, slot)
        turnarounds.append(t)
    return problem.model_copy(update={"turnarounds": tuple(turnarounds)})
