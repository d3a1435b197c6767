"""Who gains, and how evenly."""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any

from ...models.equity import SIZE_CLASSES
from ...models.words import counted, listed
from ..figures import (
    INK,
    PALE,
    RED,
    SKY,
    Panels,
    Spec,
    axis,
    bars,
    inert,
    line,
    mechanism_style,
    named_axis,
    nothing,
    points,
)
from ..words import euros, size_group
from .view import RunView

_AIRLINES_A_ROW, _LEAST_A_ROW = 55, 10
_LORENZ = {
    "delay": ("delay_per_flight", "Delay per flight"),
    "saving": ("net_saving_per_flight", "Net saving per flight"),
}


def gains(view: RunView, mechanism: str, as_flown: bool) -> Spec:
    title, prefix = f"Gain of each airline under {mechanism}", "realised_" if as_flown else ""
    figures = {
        name: own
        | {
            "saving": -view.gain(mechanism, f"{prefix}cost", name),
            "net_saving": view.gain(mechanism, f"{prefix}net_saving", name),
        }
        for name, own in view.mechanisms[mechanism]["airlines"].items()
    }
    if not figures:
        return nothing(title, "No airline is regulated.")
    if mechanism == view.baseline:
        return nothing(title, f"Gains are measured against {view.baseline}.")
    rows = list(_rows_by_size(view, figures))
    panels = Panels(len(rows), gaps=(0, 0.36))
    for heading, names in rows:
        x = named_axis(names, tickfont={"size": 11}, range=[-0.6, max(len(names), _LEAST_A_ROW) - 0.4])
        panels.add(heading, _gain_traces(names, figures), x, axis(f"saving on {view.baseline}, EUR"))
    gaining = sum(own["net_saving"] > 0 for own in figures.values())
    losing = sum(own["net_saving"] < 0 for own in figures.values())
    subtitle = f"Of {counted(len(figures), 'airline')}, {gaining} better off and {losing} worse off"
    subtitle += " as flown" if as_flown else " as planned"
    return panels.figure(title, subtitle, 250, barmode="overlay", showlegend=True)


def _rows_by_size(view: RunView, figures: dict[str, Any]) -> Iterator[tuple[str, list[str]]]:
    """Each panel's heading and airlines. A size class takes several panels if one cannot hold it."""
    regulated = [name for name in view.airlines if figures[name]["flights"]]
    groups = {
        size_group(size): [name for name in regulated if figures[name]["size"] == size]
        for size in reversed(SIZE_CLASSES)
    }
    groups["Not regulated"] = [
        name for name in view.airlines if name not in regulated and figures[name]["net_saving"]
    ]
    for group, names in groups.items():
        parts = -(-len(names) // _AIRLINES_A_ROW)
        for part in range(parts):
            heading = f"{group}, continued" if part else f"{group}: {counted(len(names), 'airline')}"
            yield heading, names[len(names) * part // parts : len(names) * (part + 1) // parts]


def _gain_traces(names: list[str], figures: dict[str, Any]) -> list[Spec]:
    traces = []
    for label, colour, loses in (("gain after payments", SKY, False), ("loss after payments", RED, True)):
        own = {x: name for x, name in enumerate(names) if (figures[name]["net_saving"] < 0) == loses}
        hover = [_gain_hover(name, figures[name]) for name in own.values()]
        amounts = [figures[name]["net_saving"] for name in own.values()]
        traces.append(bars(label, list(own), amounts, colour, hovertext=hover, width=0.75))
    paying = {
        x: figures[name] for x, name in enumerate(names) if figures[name]["payment"] or figures[name]["fees"]
    }
    before = [own["saving"] for own in paying.values()]
    return [*traces, points("before payments", list(paying), before, "circle-open", INK, size=7)]


def _gain_hover(name: str, own: dict[str, Any]) -> str:
    each = f", {euros(own['net_saving'] / own['flights'])} a flight" if own["flights"] else ""
    return (
        f"{inert(name)}, {counted(own['flights'], 'flight')}: {euros(own['net_saving'])}{each}"
        f"<br>saved {euros(own['saving'])}, paid {euros(own['payment'] + own['fees'])}"
    )


def lorenz(view: RunView) -> Spec:
    title = "How evenly airlines share delay and saving (Lorenz curves)"
    curves = {subject: _lorenz_curves(view, subject) for subject in _LORENZ}
    if not (drawn := [subject for subject in curves if curves[subject]]):
        return nothing(title, _undefined(view))
    panels = Panels(len(drawn), columns=2)
    percent = {"tickformat": ".0%", "range": [0, 1.005]}
    for subject in drawn:
        even = line("equal shares", [0, 1], [0, 1], PALE, width=1, hoverinfo="skip")
        x = axis(f"share of airlines, least {subject} first", **percent)
        panels.add(_LORENZ[subject][1], [even, *curves[subject]], x, axis("share of the sum", **percent))
    subtitle = "The further below the diagonal, the less even"
    if without := [name for name, own in view.mechanisms.items() if own["equity"]["gini_saving"] is None]:
        subtitle += f". No saving curve for {listed(without)}, where none gains or some lose"
    return panels.figure(title, subtitle, 350)


def _lorenz_curves(view: RunView, subject: str) -> list[Spec]:
    """Of the same values as the Gini indices: each regulated airline counts once."""
    curves = []
    for position, (name, own) in enumerate(view.mechanisms.items()):
        if (gini := own["equity"][f"gini_{subject}"]) is not None:
            airlines = [figures for figures in own["airlines"].values() if figures["flights"]]
            sums = [0, *accumulate(sorted(a[_LORENZ[subject][0]] for a in airlines))]
            x = [round(count / len(airlines), 4) for count in range(len(sums))]
            y = [round(part / sums[-1], 4) for part in sums]
            colour, _, dash = mechanism_style(name, position)
            hover = f"{inert(name)}, Gini {gini:.2f}: %{{x:.0%}} have %{{y:.0%}}<extra></extra>"
            curves.append(line(inert(name), x, y, colour, dash=dash, width=2, hovertemplate=hover))
    return curves


def _undefined(view: RunView) -> str:
    return f"Undefined here: {view.fpfs['equity']['undefined'].get('gini_delay', 'nothing is at stake')}."


def saving_against_equity(view: RunView) -> Spec:
    title = "Saving against equity"
    defined = {name: own for name, own in view.mechanisms.items() if own["equity"]["gini_delay"] is not None}
    if not defined or not view.fpfs["cost"]:
        return nothing(title, _undefined(view))
    panels = Panels(2, columns=2)
    for heading, key, label in (
        ("Evenness of delay", "gini_delay", "Gini index of delay per flight (0 is even)"),
        ("Losers", "airlines_losing", "airlines worse off than under fpfs, after payments"),
    ):
        traces = []
        for position, (name, own) in enumerate(defined.items()):
            colour, symbol, _ = mechanism_style(name, position)
            saving, value = own["saving"] / view.fpfs["cost"], own["equity"][key]
            text = [f"{inert(name)}: saves {saving:.1%}, at {value}"]
            traces.append(
                points(inert(name), [value], [saving], symbol, colour, size=13, text=text, opacity=0.85)
            )
        most = max(trace["x"][0] for trace in traces) or 1
        whole_numbers = {"dtick": -(-most // 8)} if key == "airlines_losing" else {}
        x = axis(label, range=[-0.06 * most, 1.15 * most], **whole_numbers)
        panels.add(heading, traces, x, axis("saving on fpfs", tickformat=".0%"))
    return panels.figure(title, "As planned. Up and to the left is better", 280, showlegend=True)
