"""Compares what the exchange can prove of each flight's cost curve with the truth."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ...agents.airline.position import Position, is_feasible
from ...agents.simulation import DayModel
from ...exchange.slots import Slot
from .curve_bounds import greatest_rises
from .observer import Evidence, Observer

# A curve is compared over its first hour, and to half an hour past the flight's rationed slot.
_FIRST_MINUTES, _PAST_RATIONED = 60, 30
_EURO = 100
_LARGE_STEP = 1000 * _EURO
_STEP_WINDOW = 10  # minutes within which a step must be placed
_PINNED_POINTS = 5
# A curve is enclosed if at this share of its points the bounds are no wider than this share of its rise.
_ENCLOSED_POINTS, _ENCLOSED_WIDTH = 0.8, 0.1
_MOST_FLIGHTS = 500


class Disclosure(NamedTuple):
    """One mechanism's row of the `disclosure` table.

    The last five are shares, or None where there is nothing to take a share of.
    """

    amounts: int
    comparisons: int
    curves: int
    large_steps: int
    curves_pinned: float | None
    curves_enclosed: float | None
    rise_proven: float | None
    steps_located: float | None
    steps_pinned: float | None


class _CurveResult(NamedTuple):
    is_pinned: bool
    is_enclosed: bool
    rise_proven: float
    steps_located: list[bool]
    steps_pinned: list[bool]


def measure_disclosure(day: DayModel) -> Disclosure:
    """Of the first session. On a large day it examines an even sample of the flights."""
    observer = Observer(day.setup.scenario.policy, day.letters)
    evidence = observer.by_flight()
    slots: defaultdict[int, dict[int, Slot]] = defaultdict(dict)
    for slot in observer.slots.values():
        slots[slot.regulation][slot.time] = slot
    positions = [airline.agreed[0] for airline in day.airlines.values() if airline.agreed]
    rows = [(position, row) for position in positions for row in range(len(position.flights))]
    results = []
    for position, row in rows[:: len(rows) // _MOST_FLIGHTS + 1]:
        flight = position.flights[row]
        last = max(flight.planned + _FIRST_MINUTES, observer.rationed[flight].time + _PAST_RATIONED)
        own = slots[flight.regulation]
        times, costs = _true_curve(
            position, row, [own[t] for t in range(flight.planned, last + 1) if t in own]
        )
        if len(times) > 2 and costs[-1] - costs[0] > _EURO:
            results.append(_compare(times, costs, evidence[flight]))
    located = [found for result in results for found in result.steps_located]
    return Disclosure(
        observer.amounts,
        observer.comparisons,
        len(results),
        len(located),
        _mean([result.is_pinned for result in results]),
        _mean([result.is_enclosed for result in results]),
        _mean([result.rise_proven for result in results]),
        _mean(located),
        _mean([found for result in results for found in result.steps_pinned]),
    )


def _true_curve(position: Position, row: int, slots: list[Slot]) -> tuple[np.ndarray, np.ndarray]:
    """What each slot time would cost the airline, knock-on and connections included, in its agreed plan."""
    table = np.array(slots, dtype=np.int64).reshape(-1, len(Slot._fields))
    gains = position.gains(np.full(len(table), row), table)
    feasible = np.array([is_feasible(gain) for gain in gains.tolist()], dtype=bool)
    return table[feasible, 0], -gains[feasible]


def _compare(times: np.ndarray, costs: np.ndarray, evidence: list[Evidence]) -> _CurveResult:
    """A bound counts only if it is true: a flight may be mistaken for another, and an airline may lie."""
    # The latest facts come first, as they are nearest to the agreed plan.
    facts = [fact for own in reversed(evidence) for _, fact in reversed(own.facts)]
    known = np.union1d(times, [fact.time for fact in facts]).astype(np.int64)
    points = np.searchsorted(known, times)
    most = greatest_rises(known, facts)[np.ix_(points, points)]
    least, truth, rise = -most.T, costs[None, :] - costs[:, None], costs[-1] - costs[0]
    holds = (least <= truth + _EURO) & (truth <= most + _EURO)
    widths = np.where(holds, most - least, np.inf)
    exact = widths <= _EURO
    proven = np.where(least <= truth + _EURO, least, 0)
    said = np.array([time for own in evidence for time in own.steps_after])
    located, pinned = [], []
    for step in np.flatnonzero(
        (np.diff(costs) >= _LARGE_STEP + _smooth(times, costs)) & (np.diff(times) <= _STEP_WINDOW)
    ):
        before, after = times[: step + 1, None], times[None, step + 1 :]
        jump = proven[: step + 1, step + 1 :][after - before <= _STEP_WINDOW].max()
        was_said = ((said <= times[step]) & (times[step + 1] - said <= _STEP_WINDOW)).any()
        located.append(bool(jump >= _LARGE_STEP / 2 or was_said))
        pinned.append(bool(jump >= truth[step, step + 1] / 2))
    return _CurveResult(
        len(np.unique(costs[exact[exact.sum(axis=1).argmax()]])) >= _PINNED_POINTS,
        bool((widths <= _ENCLOSED_WIDTH * rise).mean(axis=1).max() >= _ENCLOSED_POINTS),
        min(np.triu(proven).max() / rise, 1),
        located,
        pinned,
    )


def _smooth(times: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """What each gap between two slots would add at the curve's median rate, and so is no step."""
    gaps = np.diff(times)
    return gaps * np.median(np.diff(costs) / gaps)


def _mean(values: list[float] | list[bool]) -> float | None:
    return round(float(np.mean(values)), 4) if values else None
