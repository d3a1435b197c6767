"""The tables of a run's report."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

from ...models.base import clock
from ...models.equity import SIZE_CLASSES
from ...models.words import listed, some
from ..page import Table
from ..words import GINI, SIZES, UNDEFINED, euros, number, share
from .view import RunView, place_of, traffic_of

_KINDS = {None: "", True: " (benchmark)", False: " (benchmark, best found)"}


def mechanisms(view: RunView) -> Table:
    baseline = view.mechanisms[view.baseline]
    columns: dict[str, Callable[[str, Mapping[str, Any]], str]] = {
        "Mechanism": lambda name, own: name + _KINDS[own.get("proven")],
        "Planned cost, EUR": _figure("cost"),
        "Saving, EUR": lambda name, _: number(view.gain(name, "saving")),
        "Saving": lambda name, _: share(view.gain(name, "saving"), baseline["cost"]),
        "Expected cost, EUR": _figure("expected_cost"),
        "Expected saving": lambda name, _: share(
            view.gain(name, "expected_saving"), baseline["expected_cost"]
        ),
        "Cost as flown, EUR": _figure("realised_cost"),
        "Saving as flown": lambda name, _: share(
            view.gain(name, "realised_saving"), baseline["realised_cost"]
        ),
        "Slot delay, minutes": _figure("delay_minutes"),
        "Most minutes added to a flight": lambda _, own: number(
            own.get("against_baseline", {}).get("max_added_delay_minutes")
        ),
        "Missed connections": _figure("missed_connections"),
        "Quick turnarounds": _figure("quick_turnarounds"),
        "Aircraft swaps": _figure("aircraft_swaps"),
        "Trades": _figure("trades"),
        "Airlines worse off": lambda name, _: number(view.losers(name, view.plan_prefix)),
        "Airlines worse off as flown": lambda name, _: number(view.losers(name, "realised_")),
    }
    figures = view.mechanisms.values()
    if all(own.get("expected_cost", own["cost"]) == own["cost"] for own in figures):
        del columns["Expected cost, EUR"]
    del columns["Saving" if view.plan_prefix else "Expected saving"]
    if view.plan_prefix:
        del columns["Saving, EUR"]
    if not any(own.get("aircraft_swaps") for own in figures):
        del columns["Aircraft swaps"]
    if view.is_uncertain:  # as in the finding, the day as flown leads
        leading = "Mechanism", "Cost as flown, EUR", "Saving as flown", "Airlines worse off as flown"
        columns = {title: columns[title] for title in leading} | columns
        how = "expected" if view.plan_prefix else "planned"
        columns[f"Airlines worse off as {how}"] = columns.pop("Airlines worse off")
    else:
        del columns["Airlines worse off as flown"]
    rows = [[cell(name, own) for cell in columns.values()] for name, own in view.mechanisms.items()]
    note = "The planned cost is that of the airlines' plans, and the cost as flown that of the simulated day."
    note += f" Both are before payments. Savings, added minutes and losers are against {view.baseline}."
    note += " Even under fpfs, airlines limit the harm with quick turnarounds and changes of stand."
    if view.summary["reference"]:
        note += f" Without those, fpfs would cost {euros(view.summary['reference']['cost'])} as planned."
    if "Expected cost, EUR" in columns:
        note += " The expected cost weighs each step, connection and slot by the chance of missing it."
    if any("proven" in own for own in figures):
        note += " A benchmark sees every airline's costs, so no real exchange could run it."
    return Table("Costs and savings", list(columns), rows, note)


def _figure(key: str) -> Callable[[str, Mapping[str, Any]], str]:
    return lambda _, own: number(own.get(key))


def flight_equity(view: RunView) -> Table:
    columns = {
        "gini_flight_delay": "Gini of delay",
        "p95_added_delay_minutes": "Added delay, 95th percentile",
        "max_added_delay_minutes": "Added delay, greatest",
        "flights_over_60_minutes": "Flights over 1 hour late",
        "flights_over_180_minutes": "Flights over 3 hours late",
        "passengers_over_60_minutes": "Passengers over 1 hour late",
        "passengers_over_180_minutes": "Passengers over 3 hours late",
    }
    rows = [
        [name, how, *(number(own[kind].get(key), ".3f" if "gini" in key else ",.0f") for key in columns)]
        for name, own in view.mechanisms.items()
        for how, kind in (("planned", "equity"), ("flown", "realised_equity"))
    ]
    note = "Added delay is in minutes, against fpfs. An airline is paid for delay; its passengers are not."
    return Table("Equity between flights", ["Mechanism", "As", *columns.values()], rows, note, text_columns=2)


def equity(view: RunView) -> Table:
    indices = ("gini_delay", "jain_delay", "gini_saving", "jain_saving")
    rows, reasons = [], set()
    for name, own in view.mechanisms.items():
        measures, worst = own["equity"], own["equity"]["worst_off"]
        reasons |= {measures["undefined"][key] for key in indices if key in measures["undefined"]}
        outside = measures["non_participants"]
        reasons |= set() if outside["airlines"] else {"all airlines take part"}
        rows.append(
            [
                name,
                *(number(measures[key], ".3f") for key in indices),
                number(measures["flights_losing"]),
                f"{worst['airline']}: {euros(worst['net_saving_per_flight'])}" if worst else UNDEFINED,
                number(outside["net_saving"] if outside["airlines"] else None),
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
        "Worst-off airline, and its saving a flight",
        "Saving of non-participants, EUR",
    ]
    note = f"The indices compare airlines' means per flight. {GINI} Jain's index is 1 if all have the same."
    if reasons:
        note += f" A dash is undefined: {'; '.join(sorted(reasons))}."
    return Table("Equity between airlines", header, rows, note)


def captured(view: RunView) -> Table:
    def part(value: float | None) -> str:
        return "none" if value is not None and value < 0 else number(value, ".1%")

    rows = [
        [
            name,
            part(own["equity"]["captured_share"]),
            *(part(own.get(f"{kind}_beyond_margins")) for kind in ("captured", "certified")),
        ]
        for name, own in view.mechanisms.items()
    ]
    header = [
        "Mechanism",
        "Of what optimum saves on fpfs",
        "Of what optimum saves beyond margins",
        "Of what any plan could save beyond margins, at least",
    ]
    note = (
        "A mechanism has none if it costs more than fpfs, or than margins. Optimum is only the best plan "
        "found, so the first two shares may overstate. The last is proven. The last two need margins in the "
        "run."
    )
    return Table("Share of the possible saving", header, rows, note)


def disclosure(view: RunView) -> Table:
    counts = {"amounts": "Amounts stated", "comparisons": "Comparisons revealed"}
    shares = {
        "curves_pinned": "Curves pinned down",
        "curves_enclosed": "Curves enclosed",
        "rise_proven": "Share of a curve's rise proven",
        "steps_located": "Large steps located",
        "steps_pinned": "Large steps pinned down",
    }
    rows = [
        [
            row.mechanism,
            *(number(getattr(row, key)) for key in counts),
            *(number(getattr(row, key), ".0%") for key in shares),
        ]
        for row in view.rows("disclosure")
    ]
    note = (
        "Airlines keep their delay costs private, but each amount that they state, and each yes or no, gives "
        "some away. The shares are what the exchange can prove from its messages alone. A flight's cost "
        "curve is pinned down "
        "if five of its points are known to the euro, and enclosed if most are known within a tenth of its "
        "rise. A step of €1,000 or more is located if it is placed within ten minutes, and pinned down if "
        "half its size is proven too. An exchange that guesses, or watches for many days, learns more."
    )
    return Table("Disclosure", ["Mechanism", *counts.values(), *shares.values()], rows, note)


def by_size(view: RunView) -> Table:
    counts = {size: own["airlines"] for size, own in view.fpfs["equity"]["by_size"].items()}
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
        rows.append(
            [
                name,
                " ".join(_remarks(own)),
                some(unproven),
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
    title = "Which airlines' plans are proven optimal"
    if not any(row[1] for row in rows):
        header, *rows = ([row[0], *row[2:]] for row in (header, *rows))
    return Table(title, header, rows, note, text_columns=len(header) - 2)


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
            place_of(own),
            traffic_of(own),
            "; ".join(
                f"{p['rate']} from {clock(p['start'])} to {clock(p['end'])}" for p in own["final_periods"]
            ),
            ", ".join(clock(revision["at"]) for revision in own["revisions"]) or "never",
            number(own["nominal_rate"]),
            clock(own["start"] - own["cut_off"]),
            *(number(own.get(key, 0)) for key in ("flights", "exempt", "airlines", "delay_minutes")),
        ]
        for own in view.summary["regulations"]
    ]
    header = [
        "Place",
        "Limits",
        "Rate an hour",
        "Revised at",
        "Nominal rate",
        "Cut-off",
        "Flights",
        "Of them exempt",
        "Airlines",
        "Delay, minutes",
    ]
    note = (
        "The nominal rate holds outside the drop. Airlines must answer by the earliest cut-off. Rates are "
        "those after all revisions. Flights and delay are those of the first rationing."
    )
    if view.summary.get("rules") == "operational":
        note += " The rules are operational: an exempt flight keeps its planned time, and uses up a slot."
    return Table("Regulations", header, rows, note, text_columns=4)
