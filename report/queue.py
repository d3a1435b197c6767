"""A regulation before any run: the whole day's demand against its rate, and the queue that forms."""

from collections import Counter
from itertools import accumulate

from ..exchange.rationing.ledger import Ledger
from ..models import Scenario
from ..models.base import clock
from ..models.flight_plan import filed_traffic
from ..models.words import counted
from .figures import BLUE, INK, ORANGE, PALE, Spec, axis, bars, clock_axis, figure, line
from .run.demand import capacity_steps, hourly
from .run.view import traffic_of

_BIN = 30
_MARGIN = 60


def queue_chart(scenario: Scenario, regulation: int = 0) -> Spec:
    """Planned demand and capacity through the day, and below them the flights that wait for their slots.

    It shows the first rationing, with all of the scenario's regulations in force and before any revision.

    Args:
        scenario: What `load_scenario` returned.
        regulation: The regulation's position in the scenario, from 0.

    Returns:
        A plotly figure as a dict, which is quick to make again and again. Its one shape marks the stress
        period, at the height of its lowest rate.
    """
    own, traffic = scenario.regulations[regulation], filed_traffic(scenario)
    held = Ledger(scenario.regulations, traffic).held
    waits = [
        (movement.planned, slot.time) for movement, slot in held.items() if movement.regulation == regulation
    ]
    planned = [
        plan.planned
        for plan in traffic.plans
        if plan.airport == own.place
        and own.covers(plan.direction)
        and own.selects(plan.origin, plan.destination)
    ]
    times = [*planned, *(slot for _, slot in waits), own.start - _MARGIN, own.end + _MARGIN]
    edges = range(min(times) // _BIN * _BIN, max(times) + _BIN + 1, _BIN)
    demand = hourly(planned, edges)
    periods = [period.model_dump() for period in own.periods()]
    capacity = capacity_steps(periods, own, edges)
    minutes, waiting = _queue(waits, edges)
    hover = [
        f"{clock(start)} to {clock(start + _BIN)}: {n} an hour"
        for start, n in zip(edges, demand, strict=False)
    ]
    traces = [
        bars(
            "demand",
            [start + _BIN / 2 for start in edges[:-1]],
            demand,
            PALE,
            hovertext=hover,
            width=0.9 * _BIN,
        ),
        line("capacity", *capacity, INK, width=2, shape="hv", hoverinfo="skip"),
        line(
            "queue",
            minutes,
            waiting,
            BLUE,
            width=1,
            shape="hv",
            fill="tozeroy",
            yaxis="y2",
            hoverinfo="text",
            showlegend=False,
        )
        | {
            "text": [
                f"{clock(time)}: {counted(n, 'flight')} waiting"
                for time, n in zip(minutes, waiting, strict=True)
            ]
        },
    ]
    rate = min(period["rate"] for period in periods)
    top = 1.1 * max(*demand, *capacity[1], 1)
    return figure(
        traces,
        "",
        margin={"t": 10, "l": 50, "r": 20, "b": 30},
        legend={"y": 1, "yanchor": "bottom", "yref": "paper"},
        xaxis=clock_axis(edges[0], edges[-1], 12) | {"anchor": "y2"},
        yaxis=axis(f"{traffic_of(own.model_dump())} an hour", range=[-0.03 * top, top], domain=[0.33, 1]),
        yaxis2=axis("flights waiting", range=[0, 1.1 * max(*waiting, 4)], domain=[0, 0.27], nticks=4),
        shapes=[
            {"type": "line", "x0": own.start, "x1": own.end, "y0": rate, "y1": rate}
            | {"line": {"color": ORANGE, "width": 7}}
        ],
    )


def _queue(waits: list[tuple[int, int]], edges: range) -> tuple[list[int], list[int]]:
    """Each time at which it changes, and how many flights are then between planned time and slot."""
    changes = Counter(planned for planned, slot in waits if slot > planned)
    changes.subtract(slot for planned, slot in waits if slot > planned)
    times = sorted({edges[0], *changes, edges[-1]})
    return times, list(accumulate(changes[time] for time in times))
