"""The paper's Figs. 6 to 10, and Table I's split, drawn from our results."""

from ...models.base import clock
from ..curves import corners
from ..figures import (
    BLUE,
    GREEN,
    GREY,
    INK,
    ORANGE,
    PALE,
    RED,
    SKY,
    Panels,
    Spec,
    axis,
    bars,
    clock_axis,
    figure,
    line,
    named_axis,
    points,
    segments,
)
from ..words import euros
from .document import Data, plan_costs

_STEPS = (
    ("left with A+D", "both", None, PALE, ""),
    ("saved by departure swaps", "arrivals", "both", BLUE, ""),
    ("saved by arrival swaps", "recovery", "arrivals", ORANGE, "/"),
    ("saved by recovery", "reference", "recovery", GREEN, "x"),
    ("saved by recovery and arrival swaps together", "reference", "arrivals", SKY, "."),
)


def savings(document: Data) -> Spec:
    rows = {
        f"{name}, {who}": plan_costs(own[key])
        for name, own in document["scenarios"].items()
        for who, key in (("here", "plans"), ("paper", "published"))
    }
    traces = []
    for name, before, after, colour, pattern in _STEPS:
        is_joint = (before, after) == ("reference", "arrivals")
        own = {
            place: (cost[before] - (cost[after] if after else 0), cost["reference"])
            for place, cost in enumerate(rows.values())
            if ("recovery" not in cost if is_joint else {before, after or before} <= cost.keys())
        }
        shares = [round(part / whole, 4) for part, whole in own.values()]
        hover = [f"{name}: {euros(part)}" for part, _ in own.values()]
        traces.append(
            bars(name, shares, list(own), colour, pattern=pattern, orientation="h", hovertext=hover)
        )
    x, y = axis("share of the reference cost", tickformat=".0%"), named_axis(rows, downward=True)
    layout = {"barmode": "stack", "legend": {"traceorder": "normal"}}
    return figure(
        traces,
        "Where Table I's saving comes from",
        "The paper does not split recovery from arrival swaps",
        380,
        xaxis=x,
        yaxis=y,
        **layout,
    )


def saving_ranges(document: Data) -> Spec:
    steps = (("recovery and A", "reference", "arrivals"), ("departure swaps", "arrivals", "both"))
    rows: list[str] = []
    ours, theirs = [], []
    for label, before, after in steps:
        for name, own in document["scenarios"].items():
            printed = plan_costs(own["published"])
            drawn = [draw["costs"][name] for draw in document["reconstructions"]["draws"]]
            shares = [
                round((cost[before] - cost[after]) / cost["reference"], 4) for cost in (printed, *drawn)
            ]
            theirs.append((shares[0], len(rows)))
            ours += [(share, len(rows)) for share in shares[1:]]
            rows.append(f"{name}, {label}")
    traces = [
        points(name, [x for x, _ in own], [y for _, y in own], symbol, colour, size=size)
        for name, own, symbol, colour, size in (
            ("a reconstruction", ours, "circle-open", BLUE, 9),
            ("the paper", theirs, "diamond", RED, 12),
        )
    ]
    return figure(
        traces,
        "Table I's savings in each reconstruction",
        "Departure swaps come on top of recovery and arrival swaps (A)",
        340,
        xaxis=axis("share of the reference cost", tickformat=".0%"),
        yaxis=named_axis(rows, downward=True),
    )


def slot_delays(document: Data) -> Spec:
    kinds = (
        ("arrival", "arrival", "circle", BLUE),
        ("departure", "departure", "triangle-up", RED),
        ("arrival, paper", "published_arrival", "circle-open", INK),
    )
    panels = Panels(len(document["scenarios"]), columns=3)
    longest = max(
        a[key]["slot"] - a[key]["planned"]
        for own in document["scenarios"].values()
        for a in own["aircraft"]
        for key in ("arrival", "departure")
    )
    for name, own in document["scenarios"].items():
        traces = []
        for label, key, symbol, colour in kinds:
            known = [aircraft for aircraft in own["aircraft"] if aircraft[key]["planned"] is not None]
            delays = [aircraft[key]["slot"] - aircraft[key]["planned"] for aircraft in known]
            text = [f"{label}: slot {clock(aircraft[key]['slot'])}" for aircraft in known]
            traces.append(
                points(label, [aircraft["number"] for aircraft in known], delays, symbol, colour, text=text)
            )
        panels.add(name, traces, axis("aircraft", tick0=1, dtick=2), axis("minutes", range=[0, longest + 20]))
    return panels.figure("Fig. 6: slot deviation from schedule", "Under first planned, first served", 280)


def sequences(document: Data) -> Spec:
    orders = {name: own["seating"]["arrival"]["order"] for name, own in document["instances"].items()}
    orders["S1-A, paper"] = document["worked_example"]["published_order_by_margins"]
    cells = [
        (place, row, number)
        for row, order in enumerate(orders.values())
        for place, number in enumerate(order, 1)
    ]
    traces = []
    for name, sign, symbol, colour in (
        ("earlier", -1, "square", SKY),
        ("in place", 0, "square", "#E8E8E8"),
        ("later", 1, "circle", ORANGE),
    ):
        own = [cell for cell in cells if (cell[0] > cell[2]) - (cell[0] < cell[2]) == sign]
        x, y, numbers = ([cell[part] for cell in own] for part in range(3))
        labelled = {"mode": "markers+text", "text": list(map(str, numbers)), "hoverinfo": "skip"}
        traces.append(points(name, x, y, symbol, colour, size=27, **labelled))
    x_axis = axis(
        "position in the arrival sequence",
        dtick=1,
        range=[0.4, max(x for x, _, _ in cells) + 0.6],
        showgrid=False,
        zeroline=False,
    )
    subtitle = "Aircraft are numbered in FPFS order"
    return figure(
        traces,
        "Fig. 7: best arrival sequences",
        subtitle,
        440,
        xaxis=x_axis,
        yaxis=named_axis(orders, downward=True),
    )


def cost_curves(document: Data, scenario: str) -> Spec:
    fleet = document["scenarios"][scenario]["aircraft"]
    until = 30 * (
        max(own["off_block_delay"][plan] for own in fleet for plan in ("recovery", "both")) // 30 + 1
    )
    panels = Panels(len(fleet), columns=5, gaps=(0.3, 0.36))
    for own in fleet:
        levels = tuple(
            (level["after"], level["per_minute"], level["step"]) for level in own["departure_delay_cost"]
        )
        traces = [line("cost", *corners(levels, until), GREY, width=1.5, showlegend=False, hoverinfo="skip")]
        for name, plan, symbol, colour, size in (
            ("FPFS", "recovery", "circle-open", INK, 11),
            ("A+D", "both", "diamond", BLUE, 9),
        ):
            delay = own["off_block_delay"][plan]
            cost = corners(levels, delay)[1][-1]
            traces.append(
                points(
                    name,
                    [delay],
                    [cost],
                    symbol,
                    colour,
                    size=size,
                    text=[f"{name}: {delay} min, {euros(cost)}"],
                )
            )
        panels.add(
            f"Aircraft {own['number']}", traces, axis("", dtick=30), axis("", nticks=4, rangemode="tozero")
        )
    return panels.figure(
        f"Fig. 8: departure delay costs in {scenario}",
        "Euros against minutes of off-block delay, with recovery",
        170,
    )


def priorities(document: Data, scenario: str) -> Spec:
    fleet = document["scenarios"][scenario]["aircraft"]
    assigned = document["instances"][f"{scenario}-A"]["seating"]["arrival"]
    planned, rows = [own["arrival"]["planned"] for own in fleet], list(range(len(fleet)))
    start, end = min(planned) - 10, max(assigned["slots"]) + 10
    windows = segments(
        "planned time to margin", zip(planned, rows, assigned["slots"], rows, strict=True), PALE, width=6
    )
    names = [
        f"{own['number']} ({'fixed' if own['fixed'] else f'score {score}'})"
        for own, score in zip(fleet, assigned["scores"], strict=True)
    ]
    panels = Panels(2, columns=2, gaps=(0.2, 0))
    for heading, key in (
        ("Fig. 9: by scores", "slots_by_scores"),
        ("Fig. 10: by margins", "slots_by_margins"),
    ):
        traces = [
            windows,
            points("best slot", assigned["slots"], rows, "circle-open", INK, size=13),
            points("slot given", assigned[key], rows, "diamond", BLUE, text=list(map(clock, assigned[key]))),
        ]
        panels.add(heading, traces, clock_axis(start, end, most_ticks=8), named_axis(names, downward=True))
    return panels.figure(f"Arrival slots in {scenario}-A", "Score 1 is the highest priority", 350)
