"""The recovery problems of an airline that has bought or sold one slot."""

from collections.abc import Iterator, Sequence

from ...models import RecoveryProblem, Turnaround
from ...models.base import Direction, SwapMode, may_swap
from ...models.problem import SpareSlots
from ..exact.choices import Choices


def pools_in_use(problem: RecoveryProblem, direction: Direction) -> list[str]:
    return sorted({t.pool(direction) for t in problem.turnarounds if t.slot(direction) is not None})


def holders(problem: RecoveryProblem, direction: Direction, slot: int, pool: str | None) -> list[Turnaround]:
    """The flights that hold a slot at this time and are free to leave it."""
    return [t for t in _movable(problem, direction, pool) if t.slot(direction) == slot]


def borrows_capacity(problem: RecoveryProblem, direction: Direction, sellers: Sequence[Turnaround]) -> bool:
    """Whether an arrival must fall back on runway capacity that is listed for departures."""
    return direction == "arrival" and any(not problem.spare_slots(direction, t.arrival_pool) for t in sellers)


def with_slot(problem: RecoveryProblem, direction: Direction, pool: str, slot: int) -> RecoveryProblem:
    """Any flight that is not fixed may take a spare, in every swap mode, and so it is with a bought slot."""
    return _with_spares(problem, direction, pool, [*problem.spare_slots(direction, pool), slot])


def without_slot(
    problem: RecoveryProblem, direction: Direction, sellers: Sequence[Turnaround], swap: SwapMode
) -> Iterator[RecoveryProblem]:
    """Problems whose plans, taken together, are all those in which one of the sellers' slots is gone."""
    swaps = may_swap(swap, direction)
    if swaps:  # the slots of one pool and time are then all alike
        sellers = list({seller.pool(direction): seller for seller in sellers}.values())
    for seller in sellers:
        for fallback in _with_fallbacks(problem, direction, seller):
            poorer = (
                _reallocate(fallback, direction, seller) if swaps else _evict(fallback, direction, seller)
            )
            if poorer is not None:
                yield poorer


def _with_fallbacks(
    problem: RecoveryProblem, direction: Direction, seller: Turnaround
) -> Iterator[RecoveryProblem]:
    """The problem itself, or one for each spare departure time that could serve an arrival instead."""
    if not borrows_capacity(problem, direction, [seller]):
        yield problem
        return
    pool = seller.arrival_pool
    for time in sorted(set(problem.spare_slots("departure", pool))):
        others = list(problem.spare_slots("departure", pool))
        others.remove(time)
        yield with_slot(_with_spares(problem, "departure", pool, others), "arrival", pool, time)


def _reallocate(problem: RecoveryProblem, direction: Direction, seller: Turnaround) -> RecoveryProblem | None:
    """Where slots may be swapped it does not matter who holds which, so the flights get the latest ones."""
    pool = seller.pool(direction)
    flights = sorted(
        _movable(problem, direction, pool), key=lambda t: problem.planned_time(t, direction) or 0
    )
    kept = [t.slot(direction) or 0 for t in flights if t is not seller]
    slots = sorted([*kept, *problem.spare_slots(direction, pool)])
    unused = len(slots) - len(flights)
    pairs = list(zip(flights, slots[max(unused, 0) :], strict=False))
    if unused < 0 or any(slot < (problem.planned_time(t, direction) or 0) for t, slot in pairs):
        return None
    moved = [t.with_slot(direction, slot) for t, slot in pairs]
    return _with_spares(_with_turnarounds(problem, moved), direction, pool, slots[:unused])


def _evict(problem: RecoveryProblem, direction: Direction, seller: Turnaround) -> RecoveryProblem | None:
    """Every regulated flight holds a slot, so the seller gets one that it is barred from waiting for."""
    spares = problem.spare_slots(direction, seller.pool(direction))
    if not spares or max(spares) < (problem.planned_time(seller, direction) or 0):
        return None
    taxi = problem.taxi(seller, direction)
    if direction == "departure":
        field, latest = "latest_off_block", problem.window_closes(max(spares)) - taxi
    else:
        field, latest = "latest_in_block", Choices(problem, "none", recovery=False).horizon
    out_of_reach = problem.latest_slot(latest + taxi) + 1
    if (given := getattr(seller, field)) is not None:
        latest = min(latest, given)
    evicted = seller.with_slot(direction, out_of_reach).model_copy(update={field: latest})
    return _with_turnarounds(problem, [evicted])


def _movable(problem: RecoveryProblem, direction: Direction, pool: str | None) -> list[Turnaround]:
    return [
        t for t in problem.turnarounds if t.may_change_slot(direction) and pool in (None, t.pool(direction))
    ]


def _with_turnarounds(problem: RecoveryProblem, changed: Sequence[Turnaround]) -> RecoveryProblem:
    by_id = {turnaround.id: turnaround for turnaround in changed}
    return problem.model_copy(update={"turnarounds": tuple(by_id.get(t.id, t) for t in problem.turnarounds)})


def _with_spares(
    problem: RecoveryProblem, direction: Direction, pool: str, slots: Sequence[int]
) -> RecoveryProblem:
    times = tuple(sorted(slots))
    if not pool:
        return problem.model_copy(update={f"spare_{direction}_slots": times})
    spares = problem.pools.get(pool, SpareSlots()).model_copy(update={direction: times})
    return problem.model_copy(update={"pools": {**problem.pools, pool: spares}})
