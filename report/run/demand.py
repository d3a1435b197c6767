"""Demand against capacity, for each regulation (the paper's Fig. 5)."""

from collections import Counter
from collections.abc import Iterable, Iterator

from ...models import Regulation
from ...models.base import clock
from ...models.words import counted
from ..figures import INK, PALE, RED, SKY, Panels, Spec, axis, bars, clock_axis, line, nothing
from .view import FPFS, RunView, place_of, traffic_of

_TITLE = "Demand against capacity"
_BUSY_AIRPORT = 80
_MOST_PANELS = 6


def demand(view: RunView) -> Spec:
    regulations = view.summary["regulations"]
    if not regulations:
        return nothing(_TITLE, "The scenario has no regulation.")
    by_delay = sorted(range(len(regulations)), key=lambda index: -regulations[index]["delay_minutes"])
    panels = Panels(len(by_delay[:_MOST_PANELS]))
    for index in sorted(by_delay[:_MOST_PANELS]):
        _add_regulation(panels, view, index)
    subtitle = "What does not fit in the stress period queues into the recovery period"
    if by_delay[_MOST_PANELS:]:
        subtitle += f". These {_MOST_PANELS} of the {len(regulations)} regulations give most delay"
    return panels.figure(_TITLE, subtitle, 270)


def _add_regulation(panels: Panels, view: RunView, index: int) -> None:
    described = view.summary["regulations"][index]
    regulation = Regulation(**{key: described[key] for key in Regulation.model_fields if key in described})
    periods, nominal = described["final_periods"], regulation.nominal_rate
    stress_end = periods[-1]["end"] if periods else regulation.start
    recovery_end = max(described["recovery_end"], stress_end)
    # Shorter bins would show only noise at a small airport.
    step = 15 if nominal >= _BUSY_AIRPORT else 30
    edges = range(regulation.start - 90, max(recovery_end, regulation.end) + 90 + step, step)
    planned, served = (hourly(times, edges) for times in _times(view, regulation, index))
    hover = [
        f"{clock(start)} to {clock(start + step)}, an hour: {wanted} planned, {given} after rationing"
        for start, wanted, given in zip(edges, planned, served, strict=False)
    ]
    middles = [start + step / 2 for start in edges[:-1]]
    steps = {"shape": "hv", "hoverinfo": "skip"}
    traces = [
        bars("planned demand", middles, planned, PALE, hovertext=hover, width=0.9 * step),
        line("after rationing", list(edges), served + served[-1:], SKY, width=6, **steps),
        line("capacity", *capacity_steps(periods, regulation, edges), INK, width=2, **steps),
    ]
    if regulation.revisions:
        first = capacity_steps([period.model_dump() for period in regulation.periods()], regulation, edges)
        traces.append(line("capacity as first announced", *first, RED, dash="dot", width=2, **steps))
    shapes = [*_period("stress", regulation.start, stress_end, "rgba(230,159,0,0.16)")]
    shapes += _period("recovery", stress_end, recovery_end, "rgba(86,180,233,0.14)")
    heading = (
        f"{place_of(described)}: {counted(described['flights'], 'flight')} regulated, with up to "
        f"{described['max_delay_minutes']} minutes of delay{' at first' if regulation.revisions else ''}"
    )
    if exempt := described.get("exempt"):
        heading += f"; {exempt:,} are exempt"
    top = 1.15 * max(*planned, *served, nominal, *(period["rate"] for period in periods))
    panels.add(
        heading,
        traces,
        clock_axis(edges[0], edges[-1]),
        axis(f"{traffic_of(described)} an hour", range=[0, top], showgrid=False),
        shapes,
    )


def _times(view: RunView, regulation: Regulation, index: int) -> tuple[list[int], list[int]]:
    """The movements' planned times, and their times under FPFS, where cancelled ones have none.

    Of a flow, only the flights that its regulation catches are known.
    """
    caught = view.rows("flights", mechanism=FPFS, regulation=index)
    slots = {(row.flight, row.direction): row.slot for row in caught}
    cancelled = {row.flight for row in view.rows("cancellations", mechanism=FPFS)}
    rows = [row for row in view.rows("demand", airport=regulation.place) if regulation.covers(row.direction)]
    if regulation.origins or regulation.destinations:
        rows = caught
    served = [
        slots.get((row.flight, row.direction), row.planned) for row in rows if row.flight not in cancelled
    ]
    return [row.planned for row in rows], served


def hourly(times: Iterable[int], edges: range) -> list[int]:
    counts = Counter((time - edges.start) // edges.step for time in times)
    return [counts[position] * 60 // edges.step for position in range(len(edges) - 1)]


def capacity_steps(
    periods: list[dict[str, int]], regulation: Regulation, edges: range
) -> tuple[list[int], list[int]]:
    start, end = (periods[0]["start"], periods[-1]["end"]) if periods else (edges[0], edges[0])
    stress = [(period["start"], period["end"], period["rate"]) for period in periods]
    spans = [*regulation.nominal_rates(edges[0], start), *stress, *regulation.nominal_rates(end, edges[-1])]
    return [*(span[0] for span in spans), edges[-1]], [*(span[2] for span in spans), spans[-1][2]]


def _period(name: str, start: int, end: int, colour: str) -> Iterator[Spec]:
    if start < end:
        label = {"text": f"{name} to {clock(end)}", "textposition": "top center", "font": {"size": 12}}
        box = {
            "type": "rect",
            "x0": start,
            "x1": end,
            "y0": 0,
            "y1": 1,
            "layer": "below",
            "line": {"width": 0},
        }
        yield box | {"fillcolor": colour, "label": label}
