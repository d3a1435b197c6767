"""Delay-cost curves as arrays of cents by minute of delay, on which expectations are easy to take."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ....models import DelayLevel
from ....models.base import LONGEST_SPAN, cents
from ....models.delay_cost import DelayCost
from .forecast import Floats, Overrun
from .knots import knots_of


class ExpectedCurve(NamedTuple):
    """What a flight is expected to cost by its *planned* delay: `on_time` cents, and `levels` on top."""

    on_time: int
    levels: DelayCost


def by_minute(levels: DelayCost, beyond: int) -> Floats:
    """The cost of each delay from 0 to `beyond` minutes past the last level. From there on it is straight."""
    rises = np.zeros(levels[-1].after + beyond + 2)
    for level in levels:
        rises[level.after + 1 :] = cents(level.per_minute)
    for level in levels:
        rises[level.after + 1] += cents(level.step)
    return np.cumsum(rises)


def after_overrun(costs: Floats, overrun: Overrun) -> Floats:
    """The mean cost when an overrun is added to each delay. Being early costs as much as being on time."""
    return np.correlate(
        _at(costs, np.arange(overrun.least, len(costs) + overrun.minutes[-1])), overrun.weights
    )


def after_lateness(costs: Floats, lateness: Overrun, window: int, waits: Sequence[int]) -> Floats:
    """The mean cost when a flight goes at its planned delay or at its own `lateness`, whichever is later.

    If it is more than `window` minutes behind its plan, it also has one of the `waits` for a new slot.
    """
    minutes, weights = lateness.minutes, lateness.weights
    late = weights * _at(costs, minutes)
    reslotted = weights * np.mean([_at(costs, minutes + wait) for wait in waits], axis=0)

    def beyond(values: Floats, delays: np.ndarray) -> Floats:
        return np.interp(delays, minutes, values.sum() - np.cumsum(values), left=values.sum())

    delays = np.arange(len(costs))
    absorbed = (1 - beyond(weights, delays)) * costs
    return absorbed + beyond(late, delays) + beyond(reslotted - late, delays + window)


def as_curve(costs: Floats) -> ExpectedCurve:
    """Few levels that follow the costs closely. A curve cannot fall, so a dip is levelled off."""
    whole = np.rint(np.maximum.accumulate(costs[: LONGEST_SPAN + 1])).astype(np.int64)
    knots = knots_of(whole)
    slopes, steps = np.divmod(np.diff(whole[knots]), np.diff(knots))
    levels = tuple(
        DelayLevel(after=after, per_minute=slope / 100, step=step / 100)
        for after, slope, step in zip(knots.tolist(), slopes.tolist(), steps.tolist(), strict=False)
    )
    return ExpectedCurve(int(whole[0]), levels)


def _at(costs: Floats, delays: np.ndarray) -> Floats:
    last = len(costs) - 1
    return costs[np.clip(delays, 0, last)] + np.maximum(delays - last, 0) * (costs[-1] - costs[-2])
