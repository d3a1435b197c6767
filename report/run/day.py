"""The day as flown, against the plan."""

from ..figures import BLUE, LABELLED_BARS, ORANGE, SKY, Spec, axis, bars, figure, named_axis, nothing
from ..words import euros
from .view import RunView


def realised_costs(view: RunView) -> Spec:
    places = list(range(len(view.mechanisms)))
    traces: list[Spec] = []
    for label, key, colour, pattern in (
        ("planned", "cost", BLUE, ""),
        ("expected", "expected_cost", SKY, "."),
        ("as flown", "realised_cost", ORANGE, "/"),
    ):
        costs = [own.get(key, own["cost"]) for own in view.mechanisms.values()]
        if key == "expected_cost" and costs == traces[0]["x"]:
            continue
        text = list(map(euros, costs))
        traces.append(
            bars(label, costs, places, colour, pattern=pattern, text=text, orientation="h", **LABELLED_BARS)
        )
    return figure(
        traces,
        "Cost as planned and as flown",
        f"The day is flown {'with' if view.is_uncertain else 'without'} random disturbances",
        170 + 22 * len(traces) * len(places),
        xaxis=axis("cost before payments, EUR", range=[0, 1.12 * max(max(t["x"]) for t in traces) or 1]),
        yaxis=named_axis(view.mechanisms, downward=True),
    )


def causes(view: RunView, mechanism: str) -> Spec:
    title = f"Why the day cost more or less than planned, under {mechanism}"
    own = view.mechanisms[mechanism]
    amounts = dict(sorted(own["realised_minus_planned"].items(), key=lambda cause: -cause[1]))
    if not any(amounts.values()):
        return nothing(title, "The day cost what was planned.")
    values = list(amounts.values())
    colours = [ORANGE if amount > 0 else BLUE for amount in values]
    text = list(map(euros, values))
    room = 0.12 * (max(*values, 0) - min(*values, 0))
    ends = [min(values) - room if min(values) < 0 else 0, max(*values, 0) + room]
    return figure(
        [bars("", values, list(range(len(values))), colours, text=text, orientation="h", **LABELLED_BARS)],
        title,
        f"As flown minus as planned: {euros(own['realised_cost'] - own['cost'])}",
        150 + 28 * len(values),
        xaxis=axis("EUR", range=ends),
        yaxis=named_axis(amounts, downward=True),
    )
