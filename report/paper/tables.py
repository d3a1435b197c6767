"""The paper's tables, with our values beside the published ones."""

from collections.abc import Iterable
from statistics import median

from ...models.base import clock
from ...models.words import counted
from ...studies.paper.claims import excess
from ..page import Table
from ..words import UNDEFINED, number, share
from .document import Data, plan_costs

_UNPROVEN = "* Best found, not proven optimal."


def _cost(outcome: Data) -> str:
    if outcome["cost"] is None:
        return outcome["status"]
    return number(outcome["cost"]) + _star(outcome["status"] == "optimal")


def _star(proven: bool) -> str:
    return "" if proven else "*"


def _order(numbers: Iterable[int]) -> str:
    return " ".join(map(str, numbers))


def claims(document: Data) -> Table:
    rows = [[claim[key] for key in ("claim", "verdict", "evidence", "rule")] for claim in document["claims"]]
    return Table(
        f"The paper's claims, on the reconstruction of seed {document['seed']}",
        ["Claim", "Here it", "Evidence", "Rule"],
        rows,
        text_columns=4,
    )


def claim_counts(document: Data) -> Table:
    found, verdicts = document["reconstructions"], ("holds", "holds in part", "does not hold")
    rows = [
        [claim["claim"], *(number(claim["verdicts"].get(verdict, 0)) for verdict in verdicts)]
        for claim in found["claims"]
    ]
    title = f"How often each claim holds, in {_reconstructions(document)}"
    return Table(title, ["Claim", "Holds", "In part", "Does not"], rows)


def outcome_counts(document: Data) -> Table:
    rows = [[own["outcome"], number(own["holds"])] for own in document["reconstructions"]["outcomes"]]
    title = f"How often our plans do what the paper's do, in {_reconstructions(document)}"
    return Table(title, ["In the paper", "Here too"], rows)


def cost_ranges(document: Data) -> Table:
    rows = []
    for name, own in document["scenarios"].items():
        for plan, label in (("reference", "Reference"), ("arrivals", "A"), ("both", "A+D")):
            found = [draw["costs"][name][plan] for draw in document["reconstructions"]["draws"]]
            values = (min(found), median(found), max(found), own["published"][plan]["cost"])
            rows.append([name if plan == "reference" else "", label, *map(number, values)])
    header = ["Scenario", "", "Least", "Median", "Greatest", "Paper"]
    return Table(f"Table I in {_reconstructions(document)}, EUR", header, rows, text_columns=2)


def _reconstructions(document: Data) -> str:
    return counted(len(document["reconstructions"]["draws"]), "reconstruction")


def costs(document: Data) -> Table:
    rows = []
    for name, own in document["scenarios"].items():
        plans = [own["plans"][plan] for plan in ("reference", "recovery", "arrivals", "both")]
        printed = [own["published"].get(plan) for plan in ("reference", "recovery", "arrivals", "both")]
        rows += [
            [name, "here", *map(_cost, plans)],
            ["", "lower bound", *(number(plan["bound"]) for plan in plans)],
            [
                "",
                "paper",
                *(number(p["cost"]) + _star(p["gap"] is None) if p else UNDEFINED for p in printed),
            ],
        ]
    header = ["Scenario", "", "Reference", "Recovery only", "Arrivals (A)", "Both (A+D)"]
    note = f"The reference case has neither recovery nor swapping; A and A+D include recovery. {_UNPROVEN}"
    return Table("Table I: the hub carrier's cost, EUR", header, rows, note, text_columns=2)


def savings(document: Data) -> Table:
    rows = []
    for name, own in document["scenarios"].items():
        ours, theirs = plan_costs(own["plans"]), plan_costs(own["published"])
        steps = (
            ("reference", "recovery"),
            ("recovery", "arrivals"),
            ("reference", "arrivals"),
            ("arrivals", "both"),
        )
        for who, cost, source in (("here", ours, name), ("paper", theirs, "")):
            parts = [
                share(cost[before] - cost[after], cost["reference"])
                if {before, after} <= cost.keys()
                else UNDEFINED
                for before, after in (*steps, ("reference", "swapping_alone"))
            ]
            rows.append([source, who, *parts])
    header = ["Scenario", "", "Recovery", "Arrival swaps", "These two", "Departure swaps", "Swaps alone"]
    note = (
        "Each step adds to those on its left. The split depends on that order, so the last column gives "
        "both kinds of swap with no recovery."
    )
    return Table(
        "Table I's saving, split, as shares of the reference cost", header, rows, note, text_columns=2
    )


def options(document: Data) -> Table:
    rows = [
        [
            name if who == "here" else "",
            who,
            _order(own[key]["quick_turnarounds"]) or "none",
            number(own[key]["stand_changes"]),
            number(own[key]["missed_connections"]),
            number(own[key]["passenger_delay_change"], "+.1%"),
        ]
        for name, own in document["instances"].items()
        for who, key in (("here", "options"), ("paper", "published_options"))
    ]
    header = ["Instance", "", "Quick aircraft", "Stand changes", "Missed connections", "Passenger delay"]
    note = (
        "Our passenger delay is against the reference case; the paper does not say what its own is against. "
        "Stand changes are free, so equally good plans differ in them."
    )
    return Table("Table II: recovery options used", header, rows, note, text_columns=2)


def trades(document: Data) -> Table:
    note = (
        "We sell the departure slot nearest the paper's, and buy one as far before it as the paper does, "
        "but not before the first planned take-off. A seller falls back on a spare slot, from "
        f"{clock(document['scenarios']['S1']['first_spare_slot'])}. {_UNPROVEN}"
    )
    return _trades(document, "trades", "Table III: change in cost from a trade, EUR", note)


def trades_if_utc(document: Data) -> Table:
    note = (
        "Only aircraft 1 can leave by 09:00 local time, and none by 08:10. So the paper's Table III may "
        f"be in UTC, and these slots lie two hours later. {_UNPROVEN}"
    )
    return _trades(document, "trades_if_utc", "Table III, if its times are in UTC", note)


def _trades(document: Data, key: str, title: str, note: str) -> Table:
    rows = []
    for name, own in document["instances"].items():
        row = [name]
        for side in own[key].values():
            change = number(side["cost_change"], "+,.0f") + _star(side["proven"])
            row += [clock(side["slot"]), change, number(side["published"]["cost_change"], "+,.0f")]
        rows.append(row)
    sold, bought = (clock(side["published"]["slot"]) for side in own[key].values())
    header = ["Instance", "Sold", "Change", f"Paper, {sold}", "Bought", "Change", f"Paper, {bought}"]
    return Table(title, header, rows, note)


def slot_delays(document: Data) -> Table:
    rows = []
    for name, own in document["scenarios"].items():
        for label, key in (
            ("in, here", "arrival"),
            ("in, paper", "published_arrival"),
            ("out, here", "departure"),
        ):
            legs = [aircraft[key] for aircraft in own["aircraft"]]
            delays = [None if leg["planned"] is None else leg["slot"] - leg["planned"] for leg in legs]
            rows.append([name if key == "arrival" else "", label, *map(number, delays)])
    header = ["Scenario", "Aircraft", *(str(aircraft["number"]) for aircraft in own["aircraft"])]
    note = (
        "The paper's are its slots in Fig. 7 less its planned times in Fig. 9, both to five minutes. Our "
        "demand was shaped to those slots, so their agreement is no test."
    )
    return Table("Fig. 6: FPFS slot minus planned time, minutes", header, rows, note, text_columns=2)


def sequences(document: Data) -> Table:
    rows = [
        [
            name,
            *(
                _order(own["seating"][way]["order"]) if way in own["seating"] else "as FPFS"
                for way in ("arrival", "departure")
            ),
        ]
        for name, own in document["instances"].items()
    ]
    rows.append(["S1-A, paper", _order(document["worked_example"]["published_order_by_margins"]), "as FPFS"])
    return Table("Fig. 7: best sequences", ["Instance", "Arrivals", "Departures"], rows, text_columns=3)


def departure_moves(document: Data) -> Table:
    rows = []
    for name, own in document["scenarios"].items():
        slots = document["instances"][f"{name}-A+D"]["seating"]["departure"]["slots"]
        shifts = [
            slots[aircraft["number"] - 1] - aircraft["departure"]["slot"] for aircraft in own["aircraft"]
        ]
        moves = f"{sum(shift < 0 for shift in shifts)} earlier, {sum(shift > 0 for shift in shifts)} later"
        rows.append([f"{name}-A+D", moves, own["published_departure_moves"]])
    return Table("Fig. 8: departures that change slot", ["Instance", "Here", "Paper"], rows, text_columns=3)


def priorities(document: Data) -> Table:
    rows = []
    for name, own in document["instances"].items():
        misplaced = [
            sum(
                best != got
                for way in own["seating"].values()
                for best, got in zip(way["slots"], way[key], strict=True)
            )
            for key in ("slots_by_margins", "slots_by_scores")
        ]
        scored = own["with_scores"]
        rows.append([name, *map(number, misplaced), _cost(own), _cost(scored), number(scored["spare_slots"])])
    header = ["Instance", "Misplaced by margins", "By scores", "Best cost", "Cost by scores", "Spares used"]
    note = f"A departure that cannot make its slot takes a spare one, hours later. {_UNPROVEN}"
    return Table("Figs. 9 and 10: slots assigned by margins and by scores", header, rows, note)


def worked_example(document: Data) -> Table:
    example = document["worked_example"]
    rows = [
        [rule, _order(example[f"order_by_{rule}"]), _order(example[f"published_order_by_{rule}"])]
        for rule in ("scores", "margins")
    ]
    return Table(
        "Figs. 9 and 10: our rules on the paper's own inputs", ["By", "Here", "Paper"], rows, text_columns=3
    )


def ahp(document: Data) -> Table:
    found, names = document["sequences"], list(document["scenarios"])
    rows = []
    for name, tried in found["A+D"].items():
        cells = []
        for scenario, outcome in tried["outcomes"].items():
            over = excess(outcome, document["instances"][f"{scenario}-A+D"]["cost"])
            cells.append(outcome["status"] if over is None else number(over, "+,.1%"))
        rows.append([name if name == "AHP" else f"best of {name}", *cells])
    printed = found["published_ahp_excess"]
    rows.append(
        ["AHP, paper", *("infeasible" if printed[s] is None else number(printed[s], "+.0%") for s in names)]
    )
    orders = found["A+D"]["AHP"]["orders"]
    note = (
        f"The AHP's arrivals are {_order(orders['arrival'])}, "
        f"and its departures {_order(orders['departure'])}. "
        f"Its inconsistency is {found['ahp_inconsistency']:.1%} "
        f"(paper: under {found['published_ahp_inconsistency_below']:.0%})."
    )
    return Table(
        "One sequence in every scenario: cost over the best A+D plan", ["Sequence", *names], rows, note
    )


TABLES = (
    costs,
    savings,
    options,
    trades,
    trades_if_utc,
    slot_delays,
    sequences,
    departure_moves,
    priorities,
    worked_example,
    ahp,
    cost_ranges,
    outcome_counts,
    claim_counts,
)
