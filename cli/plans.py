"""An airline's recovery plan and its slot prices, as text and as JSON."""

from typing import TYPE_CHECKING, Any

from ..models import Plan, RecoveryProblem
from ..models.base import clock
from ..models.plan_check import swap_cents
from .terminal import print_table, printable

if TYPE_CHECKING:
    from ..optimiser import SlotPrice


def _swaps(problem: RecoveryProblem, plan: Plan) -> list[dict[str, str]]:
    """Each departure that another aircraft flies, with the turnaround on which that aircraft arrives."""
    departures = {t.id for t in problem.turnarounds if t.sobt is not None}
    return [{"arrival": t.id, "departure": t.departure} for t in plan.turnarounds if t.flies in departures]


def plan_document(problem: RecoveryProblem, plan: Plan) -> dict[str, Any]:
    document = plan.model_dump() | {"aircraft_swaps": _swaps(problem, plan)}
    for row in document["turnarounds"]:
        row.update(arrival_margin=row["arrival_slot"], departure_margin=row["departure_slot"])
    return document


def price_document(problem: RecoveryProblem, price: "SlotPrice") -> dict[str, Any]:
    return {
        **price.model_dump(exclude={"plan_before", "plan_after"}),
        "cost_before": price.plan_before.cost,
        "cost_after": price.plan_after.cost if price.plan_after else None,
        "aircraft_swaps_before": _swaps(problem, price.plan_before),
        "aircraft_swaps_after": _swaps(problem, price.plan_after) if price.plan_after else None,
    }


def _clock(minute: int | None) -> str:
    return "-" if minute is None else clock(minute)


def print_plan(problem: RecoveryProblem, plan: Plan) -> None:
    _print_turnarounds(problem, plan)
    _print_swaps(problem, plan)
    _print_cancellations(problem, plan)
    print(f"\nCost: EUR {plan.cost:,.2f}, {_standing(plan)}.")


def _print_turnarounds(problem: RecoveryProblem, plan: Plan) -> None:
    def slot(own: int | None, chosen: int | None) -> str:
        return _clock(chosen) if own == chosen else f"{_clock(own)} > {_clock(chosen)}"

    chosen = {choice.id: choice for choice in plan.turnarounds}
    lines = {given.id: given for given in problem.turnarounds}
    rows = [
        [
            printable(f"{given.id} > {choice.flies}" if choice.flies else given.id),
            printable(choice.stand or "-"),
            "yes" if choice.quick else "",
            slot(given.arrival_slot, choice.arrival_slot),
            _clock(choice.in_block),
            _clock(choice.off_block),
            slot(line.departure_slot, choice.departure_slot),
            "-" if line.sobt is None else str(choice.off_block - line.sobt),
        ]
        for given in problem.turnarounds
        for choice in [chosen[given.id]]
        for line in [lines[choice.departure]]
    ]
    header = [
        "Turnaround",
        "Stand",
        "Quick",
        "Arrival slot",
        "In-block",
        "Off-block",
        "Departure slot",
        "Delay",
    ]
    print_table(header, rows, text_columns=3)
    print("\nEach flight's margin is its slot in this plan; a > b marks a change of slot.")


def _print_swaps(problem: RecoveryProblem, plan: Plan) -> None:
    if not any(t.fleet for t in problem.turnarounds):
        return
    swaps, euros = _swaps(problem, plan), swap_cents(problem, plan) / 100
    print(f"Aircraft swaps: {len(swaps)}" + (f", costing EUR {euros:,.2f}" if euros else ""))
    for swap in swaps:
        print(printable(f"  The aircraft of {swap['arrival']} flies the departure of {swap['departure']}"))


def _print_cancellations(problem: RecoveryProblem, plan: Plan) -> None:
    links = [problem.connections[index] for index in plan.cancelled_connections]
    print(f"Cancelled connections: {len(links)} of {len(problem.connections)}")
    for link in links:
        print(printable(f"  {link.source} to {link.target}, {link.kind}: EUR {link.cancel_cost:,.2f}"))


def _standing(plan: Plan) -> str:
    if plan.status == "optimal":
        return "proven optimal"
    return "not proven optimal" + (f"; no plan costs less than EUR {plan.bound:,.2f}" if plan.bound else "")


def print_price(problem: RecoveryProblem, price: "SlotPrice", kind: str) -> None:
    standing = "proven" if price.proven else "not proven"
    print(
        f"{kind} price of a {_clock(price.slot)} {price.direction} slot: EUR {price.price:,.2f} ({standing})"
    )
    for name, plan in (("before", price.plan_before), ("after", price.plan_after)):
        if plan:
            print(f"Cost {name} the trade: EUR {plan.cost:,.2f}, {_standing(plan)}")
            _print_swaps(problem, plan)
    if price.note:
        print(f"Note: {price.note}")


def print_prices(problem: RecoveryProblem, prices: list["SlotPrice"]) -> None:
    has_fleets = any(t.fleet for t in problem.turnarounds)
    notes = list(dict.fromkeys(price.note for price in prices if price.note))
    rows = [
        [
            price.direction,
            _clock(price.slot),
            "infeasible" if price.price is None else f"{price.price:,.2f}",
            "yes" if price.proven else "no",
            *([str(len(_swaps(problem, price.plan_after))) if price.plan_after else "-"] * has_fleets),
            f"[{notes.index(price.note) + 1}]" if price.note else "",
        ]
        for price in prices
    ]
    print_table(
        [
            "Direction",
            "Slot",
            "Least selling price (EUR)",
            "Proven",
            *["Aircraft swaps"] * has_fleets,
            "Note",
        ],
        rows,
        text_columns=2,
    )
    if prices:
        current = prices[0].plan_before
        print(f"\nCurrent plan: EUR {current.cost:,.2f}, {_standing(current)}. Prices do not add up.")
    for number, note in enumerate(notes, 1):
        print(f"[{number}] {printable(note)}")
