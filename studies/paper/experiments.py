"""Each of the paper's experiments as JSON data, with the published values beside ours."""

import math
from collections.abc import Mapping, Sequence

from ...exchange import ahp_ranking
from ...models import InputError
from ...models.base import DIRECTIONS, Direction, ProgressCallback, SwapMode
from ...optimiser import SlotPrice
from ...version import __version__
from . import published
from .case import Case, aircraft
from .claims import Data, judge
from .reconstructions import summarise
from .sequencing import Queue

Orders = Mapping[Direction, Sequence[int]]

_INSTANCES: dict[str, tuple[SwapMode, Sequence[Direction]]] = {
    "A": ("arrivals", ("arrival",)),
    "A+D": ("both", DIRECTIONS),
}
# Table III's times may be local, like the paper's others, or in UTC, two hours behind.
_CLOCKS = {"trades": 0, "trades_if_utc": 2}
_OPTIONS = ("quick_turnarounds", "stand_changes", "missed_connections", "passenger_delay_change")


def reproduce_paper(
    *,
    prove: bool = False,
    seed: int = 0,
    reconstructions: int = 1,
    progress: ProgressCallback | None = None,
) -> Data:
    """Rerun the experiments, and judge the paper's claims.

    Args:
        prove: Add an exact search to every solve of the first reconstruction. It is slow.
        seed: Draws what the paper does not publish, for the reconstruction that is reported in full.
        reconstructions: On how many to judge the claims. The others have the seeds that follow.
        progress: Called with a few words before each step.

    Returns:
        JSON data: each experiment with the published values beside ours, a verdict on each claim, and under
        `reconstructions` how often each claim holds.

    Raises:
        InputError: The seed is not a whole number from 0, or there is not at least one reconstruction.
    """
    if isinstance(reconstructions, bool) or not isinstance(reconstructions, int) or reconstructions < 1:
        raise InputError(f"reconstructions must be a whole number from 1, not {reconstructions!r}")
    report = progress or (lambda step: None)
    cases, prices = [], {}
    for name in published.COSTS:
        report(f"Planning and pricing in {name}")
        cases.append(case := Case(name, prove, seed))
        for kind, (swap, _) in _INSTANCES.items():
            prices[f"{name}-{kind}"] = (
                case,
                swap,
                {key: case.prices(swap, later) for key, later in _CLOCKS.items()},
            )
    report("Trying margins, scores and each sequence in each scenario")
    results = {seed: _experiments(cases)}
    for name, (case, swap, by_clock) in prices.items():
        for key, own in by_clock.items():
            results[seed]["instances"][name][key] = _trades(own, case.plans[swap].cost, name)
    for count in range(1, reconstructions):
        report(f"Reconstruction {count + 1} of {reconstructions}")
        others = [Case(name, False, seed + count, thorough=False) for name in published.COSTS]
        results[seed + count] = _experiments(others)
    return {
        "format": 1,
        "version": __version__,
        "seed": seed,
        "prove": prove,
        **results[seed],
        "worked_example": _worked_example(),
        "notes": [note.model_dump() for note in cases[0].scenario.notes if note.kind == "reconstructed"],
        "claims": judge(results[seed]),
        "reconstructions": summarise(results),
    }


def _experiments(cases: Sequence[Case]) -> Data:
    """All that the claims are judged on."""
    return {
        "scenarios": {case.name: _scenario(case) for case in cases},
        "instances": {f"{case.name}-{kind}": _instance(case, kind) for case in cases for kind in _INSTANCES},
        "sequences": _sequences(cases),
    }


def _scenario(case: Case) -> Data:
    """Table I, and Figs. 6 and 8."""
    printed = published.COSTS[case.name]
    return {
        "plans": {name: case.outcome(plan) for name, plan in case.plans.items()},
        "published": {name: {"cost": cost, "gap": gap} for name, (cost, gap) in printed.items()},
        "first_spare_slot": min(case.problem.spare_departure_slots),
        "published_departure_moves": published.DEPARTURE_MOVES[case.name],
        "aircraft": [_aircraft(case, place) for place in range(len(case.problem.turnarounds))],
    }


def _aircraft(case: Case, place: int) -> Data:
    turnaround = case.problem.turnarounds[place]
    number = aircraft(turnaround.id)
    slot, planned = published.ARRIVAL_SLOTS[case.name][number - 1], published.PLANNED_LANDINGS[number - 1]
    off_blocks = {
        name: next(turn.off_block for turn in plan.turnarounds if turn.id == turnaround.id)
        for name, plan in case.plans.items()
    }
    return {
        "number": number,
        "fixed": number in case.queues["arrival"].fixed,
        **{
            way: {"planned": queue.planned[number], "slot": queue.slots[number]}
            for way, queue in case.queues.items()
        },
        "published_arrival": {"planned": planned, "slot": slot},
        "off_block_delay": {
            name: time - case.problem.off_block_floor(turnaround) for name, time in off_blocks.items()
        },
        "departure_delay_cost": [level.model_dump() for level in turnaround.departure_delay_cost],
    }


def _instance(case: Case, kind: str) -> Data:
    """Table II, and Figs. 7, 9 and 10."""
    swap, directions = _INSTANCES[kind]
    name, plan = f"{case.name}-{kind}", case.plans[swap]
    best = {way: case.slots(plan, way) for way in directions}
    scores = {way: case.queues[way].scores(best[way]) for way in directions}
    by_scores = {way: case.queues[way].by_scores(scores[way], best[way]) for way in directions}
    assignments = {}
    for way in directions:
        queue = case.queues[way]
        by_margins = queue.by_margins(best[way], best[way])
        assignments[way] = {
            "order": queue.order(best[way]),
            "order_by_scores": queue.order(by_scores[way]),
            "order_by_margins": queue.order(by_margins),
            "slots": _by_number(best[way]),
            "scores": _by_number(scores[way]),
            "slots_by_scores": _by_number(by_scores[way]),
            "slots_by_margins": _by_number(by_margins),
        }
    return {
        "scenario": case.name,
        **case.outcome(plan),
        "options": _options(case, swap),
        "published_options": dict(zip(_OPTIONS, published.OPTIONS[name], strict=True)),
        "seating": assignments,
        "with_scores": case.held_to(by_scores),
    }


def _by_number(values: Mapping[int, int]) -> list[int | None]:
    return [values.get(number) for number in range(1, len(published.SCORES) + 1)]


def _options(case: Case, swap: SwapMode) -> Data:
    """Passenger delay is against the reference case."""
    plan, problem = case.plans[swap], case.problem
    planned = {turnaround.id: turnaround.planned_stand for turnaround in problem.turnarounds}
    values = (
        [aircraft(turn.id) for turn in plan.turnarounds if turn.quick],
        sum(turn.stand != planned[turn.id] for turn in plan.turnarounds),
        sum(problem.connections[index].kind == "passengers" for index in plan.cancelled_connections),
        round(case.passenger_delay(plan) / case.passenger_delay(case.plans["reference"]) - 1, 4),
    )
    return dict(zip(_OPTIONS, values, strict=True))


def _trades(prices: Sequence[SlotPrice], cost: float, name: str) -> Data:
    """Table III. Changes are from Table I's `cost`. A sale cannot lower its cost, nor a purchase raise it."""
    sides = (("sell", max, published.SOLD_SLOT), ("buy", min, published.BOUGHT_SLOT))
    trades = {}
    for (side, limit, slot), price, change in zip(sides, prices, published.TRADES[name], strict=True):
        assert price.plan_after is not None
        trades[side] = {
            "slot": price.slot,
            "cost_change": limit(0.0, round(price.plan_after.cost - cost, 2)),
            "proven": price.proven,
            "published": {"slot": slot, "cost_change": change},
        }
    return trades


def _worked_example() -> Data:
    """Our slot assignment rules on the paper's own slots, scores and margins."""

    def numbered(values: Sequence[int | None]) -> dict[int, int]:
        return {number: value for number, value in enumerate(values, 1) if value is not None}

    planned, slots = numbered(published.PLANNED_LANDINGS), numbered(published.ARRIVAL_SLOTS["S1"])
    queue = Queue(planned, slots, frozenset(slots.keys() - planned.keys()))
    return {
        "scores": published.SCORES,
        "margins": published.MARGINS,
        "order_by_scores": queue.order(queue.by_scores(numbered(published.SCORES), slots)),
        "order_by_margins": queue.order(queue.by_margins(numbered(published.MARGINS), slots)),
        "published_order_by_scores": published.ORDER_BY_SCORES,
        "published_order_by_margins": published.ORDER_BY_MARGINS,
    }


def _sequences(cases: Sequence[Case]) -> Data:
    """Each scenario's best sequence, and the AHP's merger of them, tried in every scenario."""
    orders = {
        kind: {case.name: {way: case.order(swap, way) for way in directions} for case in cases}
        for kind, (swap, directions) in _INSTANCES.items()
    }
    merged = {
        way: ahp_ranking([list(map(str, own[way])) for own in orders["A+D"].values()]) for way in DIRECTIONS
    }
    orders["A+D"]["AHP"] = {way: list(map(int, merged[way].sequence)) for way in DIRECTIONS}
    return {
        **{kind: {name: _tried(cases, own) for name, own in orders[kind].items()} for kind in orders},
        "ahp_inconsistency": max(ranking.inconsistency for ranking in merged.values()),
        "published_ahp_inconsistency_below": published.AHP_INCONSISTENCY_BELOW,
        "published_ahp_excess": published.AHP_EXCESS,
    }


def _tried(cases: Sequence[Case], orders: Orders) -> Data:
    return {"orders": orders, "outcomes": {case.name: _in_order(case, orders) for case in cases}}


def _in_order(case: Case, orders: Orders) -> Data:
    """The better outcome of two: in the FPFS slots, and in those of the best plan, which may hold spares."""
    outcomes, tried = [], []
    for held in (
        {way: case.queues[way].slots for way in orders},
        {way: case.slots(case.plans["both"], way) for way in orders},
    ):
        slots = {way: case.queues[way].in_order(order, held[way]) for way, order in orders.items()}
        if slots not in tried:
            tried.append(slots)
            outcomes.append(case.held_to(slots))
    return min(outcomes, key=lambda outcome: math.inf if outcome["cost"] is None else outcome["cost"])
