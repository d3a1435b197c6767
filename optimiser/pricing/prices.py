"""What a slot is worth to its airline: the least selling price and the greatest buying price."""

from collections.abc import Sequence
from dataclasses import dataclass

from pydantic import TypeAdapter, ValidationError

from ...models import InfeasibleError, InputError, Plan, RecoveryProblem
from ...models.base import DIRECTIONS, Direction, Frozen, Minute, ProgressCallback, SwapMode, cents, clock
from ...models.errors import unknown_name
from ..errors import NoPlanFoundError
from ..solve import Tiers
from .problems import borrows_capacity, holders, pools_in_use, with_slot, without_slot


class SlotPrice(Frozen):
    """What a slot is worth to its airline, and the two plans that this rests on.

    Attributes:
        direction: "arrival" or "departure".
        slot: The slot's time, in minutes after midnight.
        price: In euros, never negative. In a table of prices, None for a slot that cannot be given up.
        proven: Whether both plans are proven optimal.
        plan_before: The best plan with the slots that the airline holds.
        plan_after: The best plan after the trade, or None if there is none.
        note: Why there is no price, or what the price assumes.
    """

    direction: Direction
    slot: int
    price: float | None
    proven: bool
    plan_before: Plan
    plan_after: Plan | None
    note: str | None = None


def selling_price(
    problem: RecoveryProblem,
    slot: int | str,
    *,
    direction: Direction = "departure",
    pool: str | None = None,
    swap: SwapMode = "both",
    recovery: bool = True,
    prove: bool = False,
    seed: int = 0,
    progress: ProgressCallback | None = None,
) -> SlotPrice:
    """The cost of the best plan without the slot at this time, less that of the best plan with it.

    Args:
        problem: The airline's turnarounds, slots, stands and costs.
        slot: The slot's time, as "HH:MM" or minutes after midnight.
        direction: "arrival" or "departure".
        pool: The slot's pool. Of several slots that fit, the cheapest to give up counts.
        swap: Which of its slots its flights may swap: "none", "arrivals" or "both".
        recovery: If false, keep the planned stands and aircraft, and use no quick turnaround.
        prove: Add an exact search for each plan.
        seed: One seed gives one result.
        progress: Is called with a description of each step.

    Returns:
        The least selling price, with both plans.

    Raises:
        InputError: The airline holds no such slot, a fixed flight holds it, or an option is unknown.
        InfeasibleError: No plan was found, with the slot or without it.
    """
    tiers, time = Tiers(swap, recovery, prove, seed, progress=progress), _minute(slot)
    _require_known(problem, direction, pool)
    _require_for_sale(problem, direction, time, pool)
    pricer = _Pricer(problem, tiers)
    price = pricer.price_of(pricer.sell(direction, time, pool))
    if price.price is None:
        raise InfeasibleError(f"without the {direction} slot at {clock(time)}: {price.note}")
    return price


def selling_prices(
    problem: RecoveryProblem,
    *,
    directions: Sequence[Direction] = DIRECTIONS,
    pool: str | None = None,
    swap: SwapMode = "both",
    recovery: bool = True,
    prove: bool = False,
    seed: int = 0,
    progress: ProgressCallback | None = None,
) -> list[SlotPrice]:
    """The selling price at each of the airline's slot times. Each is for selling that slot alone.

    Args:
        problem: The airline's turnarounds, slots, stands and costs.
        directions: The directions whose slots are priced.
        pool: Price only the slots of this pool.
        swap: Which of its slots its flights may swap: "none", "arrivals" or "both".
        recovery: If false, keep the planned stands and aircraft, and use no quick turnaround.
        prove: Add an exact search for each plan.
        seed: One seed gives one result.
        progress: Is called with a description of each step.

    Returns:
        One price for each direction and slot time, all measured from the same plan. They do not add up.

    Raises:
        InputError: A direction, the pool or the swap mode is unknown.
        InfeasibleError: No plan was found for the slots that the airline holds.
    """
    for direction in directions:
        _require_known(problem, direction, pool)
    slots = [(direction, time) for direction in directions for time in _held(problem, direction, pool)]
    pricer, sales = _Pricer(problem, Tiers(swap, recovery, prove, seed)), []
    for number, (direction, time) in enumerate(slots, 1):
        if progress:
            progress(f"Pricing slot {number} of {len(slots)}: {direction} at {clock(time)}")
        sales.append(pricer.sell(direction, time, pool))
    # Any sale may have led to a better current plan, and all prices must be measured from the same one.
    return [pricer.price_of(sale) for sale in sales]


def buying_price(
    problem: RecoveryProblem,
    slot: int | str,
    *,
    direction: Direction = "departure",
    pool: str | None = None,
    swap: SwapMode = "both",
    recovery: bool = True,
    prove: bool = False,
    seed: int = 0,
    progress: ProgressCallback | None = None,
) -> SlotPrice:
    """The cost of the best plan now, less that of the best plan with one more slot at this time.

    Args:
        problem: The airline's turnarounds, slots, stands and costs.
        slot: The slot's time, as "HH:MM" or minutes after midnight.
        direction: "arrival" or "departure".
        pool: The pool that the slot joins. Needed only if the airline's slots lie in several.
        swap: Which of its slots its flights may swap: "none", "arrivals" or "both".
        recovery: If false, keep the planned stands and aircraft, and use no quick turnaround.
        prove: Add an exact search for each plan.
        seed: One seed gives one result.
        progress: Is called with a description of each step.

    Returns:
        The greatest buying price, with both plans.

    Raises:
        InputError: The time cannot be read, the pool is needed, or an option is unknown.
        InfeasibleError: No plan was found for the slots that the airline holds.
    """
    tiers, time = Tiers(swap, recovery, prove, seed, progress=progress), _minute(slot)
    _require_known(problem, direction, pool)
    pools = pools_in_use(problem, direction) if pool is None else [pool]
    if len(pools) > 1:
        raise InputError(f"the {direction} slots lie in several pools; name one of {pools}")
    return _Pricer(problem, tiers).buy(direction, time, pools[0] if pools else "")


@dataclass(frozen=True)
class _Sale:
    direction: Direction
    slot: int
    plan: Plan | None
    proven: bool
    note: str | None


class _Pricer:
    """Holds the current plan, and adopts any better one that pricing comes across."""

    def __init__(self, problem: RecoveryProblem, tiers: Tiers) -> None:
        self._problem, self._tiers = problem, tiers
        self._current = tiers.solve(problem)

    def buy(self, direction: Direction, slot: int, pool: str) -> SlotPrice:
        richer = with_slot(self._problem, direction, pool, slot)
        plan = self._tiers.solve(richer, self._current)
        while plan.cost < self._current.cost and self._learn_from(plan):
            plan = self._tiers.solve(richer, min(plan, self._current, key=lambda each: each.cost))
        return SlotPrice(
            direction=direction,
            slot=slot,
            price=_excess(self._current, plan),
            proven=plan.status == self._current.status == "optimal",
            plan_before=self._current,
            plan_after=plan,
        )

    def sell(self, direction: Direction, slot: int, pool: str | None) -> _Sale:
        sellers = holders(self._problem, direction, slot, pool)
        if not sellers:
            return _Sale(direction, slot, None, True, "it is held by a fixed flight")
        plans, failures = [], []
        for poorer in without_slot(self._problem, direction, sellers, self._tiers.swap):
            try:
                plans.append(self._tiers.solve(poorer, self._current))
            except InfeasibleError as error:
                failures.append(error)
        undecided = [error for error in failures if isinstance(error, NoPlanFoundError)]
        if not plans:
            cause = [*undecided, *failures, "there is no spare slot to fall back on"][0]
            return _Sale(direction, slot, None, not undecided, str(cause))
        best = min(plans, key=lambda plan: plan.cost)
        proven = not undecided and all(plan.bound is not None and plan.bound >= best.cost for plan in plans)
        self._learn_from(best)
        borrows = borrows_capacity(self._problem, direction, sellers)
        return _Sale(direction, slot, best, proven, _BORROWED if borrows else None)

    def price_of(self, sale: _Sale) -> SlotPrice:
        return SlotPrice(
            direction=sale.direction,
            slot=sale.slot,
            price=None if sale.plan is None else _excess(sale.plan, self._current),
            proven=sale.proven and (sale.plan is None or self._current.status == "optimal"),
            plan_before=self._current,
            plan_after=sale.plan,
            note=sale.note,
        )

    def _learn_from(self, plan: Plan) -> bool:
        """Search the airline's own slots from `plan`. What that saves is no gain from trade."""
        if self._current.status == "optimal":
            return False
        rival = self._tiers.solve(self._problem, plan)
        is_better = rival.cost < self._current.cost
        self._current = rival if is_better else self._current
        return is_better


_BORROWED = "with no spare arrival slots given, a spare departure slot's time serves the arrival instead"


def _excess(dearer: Plan, cheaper: Plan) -> float:
    return max(0, cents(dearer.cost) - cents(cheaper.cost)) / 100


def _minute(slot: int | str) -> int:
    try:
        return TypeAdapter(Minute).validate_python(int(slot) if str(slot).isdecimal() else slot)
    except ValidationError as error:
        raise InputError(f"'{slot}' is not a time; write HH:MM, or minutes after midnight") from error


def _held(problem: RecoveryProblem, direction: Direction, pool: str | None) -> list[int]:
    slots = {t.slot(direction) for t in problem.turnarounds if pool in (None, t.pool(direction))}
    return sorted(slot for slot in slots if slot is not None)


def _require_known(problem: RecoveryProblem, direction: Direction, pool: str | None) -> None:
    if direction not in DIRECTIONS:
        raise InputError(unknown_name("direction", str(direction), DIRECTIONS))
    pools = sorted({name for way in DIRECTIONS for name in pools_in_use(problem, way)})
    if pool is not None and pool not in pools:
        raise InputError(unknown_name("pool", pool, [name or "''" for name in pools]))


def _require_for_sale(problem: RecoveryProblem, direction: Direction, slot: int, pool: str | None) -> None:
    held = _held(problem, direction, pool)
    if slot not in held:
        times = ", ".join(map(clock, held)) or "none"
        raise InputError(f"the airline holds no {direction} slot at {clock(slot)}. It holds: {times}")
    if not holders(problem, direction, slot, pool):
        fixed = next(t.id for t in problem.turnarounds if t.arrival_fixed and t.arrival_slot == slot)
        raise InputError(f"the arrival slot at {clock(slot)} cannot be sold: {fixed} is fixed in it")
