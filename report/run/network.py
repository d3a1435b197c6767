"""A day of several regulations: which of them gives the delay, and what trading across them adds."""

from ...models.base import clock
from ...models.words import counted
from ..figures import (
    BLUE,
    LABELLED_BARS,
    ORANGE,
    Spec,
    axis,
    bars,
    figure,
    inert,
    mechanism_style,
    named_axis,
    nothing,
)
from ..words import euros, share
from .view import FPFS, RunView, place_of

_MOST_REGULATIONS = 20


def delay_by_regulation(view: RunView, mechanism: str) -> Spec:
    title = "Delay by regulation"
    if "by_regulation" not in view.fpfs or not view.fpfs["flights"]:
        return nothing(
            title, "No flight is regulated." if "by_regulation" in view.fpfs else "It was not saved."
        )
    regulations = view.summary["regulations"]
    order = sorted(range(len(regulations)), key=lambda n: -view.fpfs["by_regulation"][n]["delay_minutes"])
    names = [f"{place_of(regulations[n])}, from {clock(regulations[n]['start'])}" for n in order]
    members = [[n] for n in order]
    if rest := order[_MOST_REGULATIONS:]:
        names[_MOST_REGULATIONS:], members[_MOST_REGULATIONS:] = [counted(len(rest), "other")], [rest]
    traces: list[Spec] = []
    for name in dict.fromkeys((FPFS, mechanism)):
        colour = mechanism_style(name, list(view.mechanisms).index(name))[0]
        own = view.mechanisms[name]["by_regulation"]
        minutes, flights = (
            [sum(own[n][key] for n in row) for row in members] for key in ("delay_minutes", "flights")
        )
        hover = [
            f"{delay:,} minutes on {counted(count, 'flight')}"
            for delay, count in zip(minutes, flights, strict=True)
        ]
        traces.append(
            bars(inert(name), minutes, list(range(len(names))), colour, hovertext=hover, orientation="h")
        )
    return figure(
        traces,
        title,
        "A flight that several regulations catch counts once, at the one that delays it most",
        190 + 30 * len(names),
        xaxis=axis("slot delay, minutes"),
        yaxis=named_axis(names, downward=True),
        showlegend=True,
    )


def saving_across_regulations(view: RunView) -> Spec:
    title = "The saving that needed trades across regulations"
    rows = view.rows("across_regulations")
    if not rows:
        return nothing(title, "No mechanism could move a flight that several regulations catch.")
    places = list(range(len(rows)))
    frozen, added = (
        [row.saving_when_frozen for row in rows],
        [row.saving - row.saving_when_frozen for row in rows],
    )
    text = [
        f"{euros(more)} added" + (f" ({share(more, row.saving)})" if more > 0 else "")
        for more, row in zip(added, rows, strict=True)
    ]
    traces = [
        bars(
            "with those flights fixed",
            frozen,
            places,
            BLUE,
            orientation="h",
            hovertext=list(map(euros, frozen)),
        ),
        bars(
            "added by moving them",
            added,
            places,
            ORANGE,
            pattern="/",
            orientation="h",
            text=text,
            **LABELLED_BARS,
        ),
    ]
    ends = [0, *frozen, *added, *(row.saving for row in rows)]
    room = 0.3 * (max(ends) - min(ends)) or 1
    return figure(
        traces,
        title,
        f"Several regulations catch {counted(rows[0].flights_caught_twice, 'flight')}. "
        "Each mechanism was run again with their slots fixed",
        190 + 36 * len(rows),
        xaxis=axis(
            "planned saving on fpfs, EUR", range=[min(ends) and min(ends) - room / 3, max(ends) + room]
        ),
        yaxis=named_axis((row.mechanism for row in rows), downward=True),
        barmode="relative",
    )
