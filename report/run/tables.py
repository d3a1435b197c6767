"""The tables of a run's report."""

from collections.abc import Iterator, Mapping
from typing import Any

from ...models.base import clock
from ...models.equity import SIZE_CLASSES
from ..page import Table
from ..words import SIZES, UNDEFINED, euros, listed, number, share
from .view import RunView


def mechanisms(view: RunView) -> Table:
    baseline = view.baseline
    rows = [
        [
            name + {None: "", True: " (benchmark)", False: " (benchmark, best found)"}[own.get("proven")],
            number(own["cost"]),
            number(own["saving"]),
            share(own["saving"], baseline["cost"]),
            number(own["realised_cost"]),
            share(own["realised_saving"], baseline["realised_cost"]),
            *(
                number(own[key])
                for key in ("delay_minutes", "missed_connections", "quick_turnarounds", "trades")
            ),
            number(own["equity"]["airlines_losing"]),
        ]
        for name, own in view.mechanisms.items()
    ]
    header = [
        "Mechanism",
        "Planned cost, EUR",
        "Saving, EUR",
        "Saving",
        "Cost as flown, EUR",
        "Saving as flown",
    ]
    header += [
        "Slot delay, minutes",
        "Missed connections",
        "Quick turnarounds",
        "Trades",
        "Regulated airlines worse off",
    ]
    note = "Costs are before payments. Savings are against fpfs, where slots stay but airlines still recover."
    if view.summary["reference"]:
        note += f" With no turnaround recovery, fpfs would cost {euros(view.summary['reference']['cost'])}."
    if any("proven" in own for own in view.mechanisms.values()):
        note += " A benchmark sees every airline's costs, so no real exchange could run it."
    return Table("Mechanisms", header, rows, note)


def equity(view: RunView) -> Table:
    indices = ("gini_delay", "jain_delay", "gini_saving", "jain_saving")
    rows, reasons = [], set()
    for name, own in view.mechanisms.items():
        measures, worst = own["equity"], own["equity"]["worst_off"]
        reasons |= set(measures["undefined"].values())
        outside = measures["non_participants"]
        reasons |= set() if outside["airlines"] else {"all airlines take part"}
        rows.append(
            [
                name,
                *(number(measures[key], ".3f") for key in indices),
                number(measures["flights_losing"]),
                f"{euros(worst['net_saving_per_flight'])}, {worst['airline']}" if worst else UNDEFINED,
                number(outside["net_saving"] if outside["airlines"] else None),
                number(measures["captured_share"], ".1%"),
            ]
        )
    header = [
        "Mechanism",
        "Gini of delay",
        "Jain of delay",
        "Gini of saving",
        "Jain of saving",
        "Flights later than under fpfs",
    ]
    header += [
        "Least gain a flight, and whose",
        "Saving of non-participants, EUR",
        "Share of the possible saving",
    ]
    note = "Indices compare airlines' means per flight. Even is 0 for Gini and 1 for Jain."
    if reasons:
        note += f" A dash is undefined: {'; '.join(sorted(reasons))}."
    return Table("Equity", header, rows, note)


def by_size(view: RunView) -> Table:
    counts = {size: own["airlines"] for size, own in view.baseline["equity"]["by_size"].items()}
    sizes = [size for size in SIZE_CLASSES if counts[size]]
    columns = [(key, size) for key in ("delay_per_flight", "net_saving_per_flight") for size in sizes]
    labels = {
        "delay_per_flight": "Delay a flight, minutes",
        "net_saving_per_flight": "Net saving a flight, EUR",
    }
    rows = [
        [name, *(number(own["equity"]["by_size"][size][key], ",.1f") for key, size in columns)]
        for name, own in view.mechanisms.items()
    ]
    note = f"{SIZES} Airlines: {listed(f'{count} {size}' for size, count in counts.items())}."
    header = ["Mechanism", *(f"{labels[key]}: {size} volume" for key, size in columns)]
    return Table("By size of airline", header, rows, note)


def certainty(view: RunView) -> Table:
    rows = []
    for name, own in view.mechanisms.items():
        unproven = [airline for airline in view.airlines if own["airlines"][airline]["plan"] != "optimal"]
        cost = sum(own["airlines"][airline]["cost"] for airline in unproven)
        more = f" and {len(unproven) - 5} more" if len(unproven) > 5 else ""
        rows.append(
            [
                name,
                " ".join(_remarks(own)),
                ", ".join(unproven[:5]) + more,
                f"{len(view.airlines) - len(unproven)} of {len(view.airlines)}",
                share(cost, own["cost"]),
            ]
        )
    header = [
        "Mechanism",
        "Remarks",
        "Best found, not proven",
        "Plans proven optimal",
        "Share of cost not proven",
    ]
    note = (
        "A proof holds for the slots that an airline ends with and the costs that it believes. It does not "
        "say that the allocation among airlines is the best."
    )
    return Table("How sure each solve is", header, rows, note, text_columns=3)


def _remarks(own: Mapping[str, Any]) -> Iterator[str]:
    if "proven" in own:
        yield "Proven optimal." if own["proven"] else "The best found, not proven optimal."
        if not own["proven"] and own.get("bound") is not None:
            yield f"None can cost less than {euros(own['bound'])}."
    if own["stopped_by_round_limit"]:
        yield "Stopped by the limit on rounds."
    if own["margins_missed"]:
        yield f"Margins missed: {own['margins_missed']}."
    if refused := [name for name, airline in own["airlines"].items() if airline["margins_refused"]]:
        yield f"Margins refused for {listed(refused)}."


def regulations(view: RunView) -> Table:
    rows = [
        [
            own["airport"],
            "all movements" if own["applies_to"] == "all" else own["applies_to"],
            "; ".join(
                f"{p['rate']} from {clock(p['start'])} to {clock(p['end'])}" for p in own["final_periods"]
            ),
            ", ".join(clock(revision["at"]) for revision in own["revisions"]) or "never",
            number(own["nominal_rate"]),
            clock(own["start"] - own["cut_off"]),
            *(number(own[key]) for key in ("flights", "airlines", "delay_minutes")),
        ]
        for own in view.summary["regulations"]
    ]
    header = [
        "Airport",
        "Limits",
        "Rate an hour",
        "Revised at",
        "Nominal rate",
        "Cut-off",
        "Flights",
        "Airlines",
        "Delay, minutes",
    ]
    note = "Rates are those after all revisions. Flights and delay are those of the first rationing."
    return Table("Regulations", header, rows, note, text_columns=4)
