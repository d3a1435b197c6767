"""A delay-cost curve as a line, with its steps upright."""

from functools import lru_cache

from ..models import DelayLevel
from ..models.base import cents
from ..models.delay_cost import delay_cents


@lru_cache(maxsize=4096)
def corners(levels: tuple[tuple[int, float, float], ...], until: int) -> tuple[list[int], list[int]]:
    """The minutes and whole euros of each corner. A level is `after`, `per_minute` and `step`."""
    curve = tuple(DelayLevel(after=after, per_minute=rate, step=step) for after, rate, step in levels)
    points = [(0, 0)]
    for delay in sorted({level.after for level in curve if level.after < until}):
        cost = delay_cents(curve, delay)
        points += [(delay, cost), (delay, cost + sum(cents(own.step) for own in curve if own.after == delay))]
    points = list(dict.fromkeys([*points, (until, delay_cents(curve, until))]))
    return [delay for delay, _ in points], [round(cost / 100) for _, cost in points]
