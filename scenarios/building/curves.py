"""Adds up the parts of a flight's delay cost, and condenses them into a short list of levels."""

from collections import defaultdict
from functools import lru_cache
from itertools import pairwise

from ...models import DelayLevel
from ...models.reference_costs import HARD_COSTS, HARD_THRESHOLDS, TABULATED_DELAYS, Haul, soft_cost

MOST_EXTRA_STEPS = 6

# A threshold is charged once it is reached, a level's step once its `after` is passed.
_HARD_AFTERS = tuple(threshold - 1 for threshold in HARD_THRESHOLDS)
_USUAL_AFTERS = (0, 15, 30, 60, 90, *_HARD_AFTERS)
_LEVEL_FIELDS = set(DelayLevel.model_fields)
_LAST_AFTER = _USUAL_AFTERS[-1]
_SOFT_COSTS = [soft_cost(delay) for delay in range(_LAST_AFTER + 2)]
_HARD_STEPS = {
    haul: [
        (after, high - low)
        for after, (low, high) in zip(_HARD_AFTERS, pairwise((0, *costs)), strict=True)
        if high > low
    ]
    for haul, costs in HARD_COSTS.items()
}


class Curve:
    """Its levels give the exact sum at each level's start, and run straight in between."""

    def __init__(self) -> None:
        self._legs: list[tuple[int, float, float]] = []
        self._steps: defaultdict[int, float] = defaultdict(float)

    def add_leg(self, slack: int, per_minute: float, passengers: int, haul: Haul, factor: float) -> None:
        """The crew, maintenance and passengers of a leg that is late by whatever exceeds `slack`."""
        self._legs.append((slack, per_minute * factor, passengers * factor))
        for after, euros in _HARD_STEPS[haul]:
            self.add_step(slack + after, euros * passengers * factor)

    def add_step(self, after: int, euros: float) -> None:
        if after <= _LAST_AFTER:
            self._steps[after] += euros

    def levels(self) -> tuple[DelayLevel, ...]:
        # Large, early steps stay steps. The others are spread over the level that they fall in.
        steps = self._steps
        extra = sorted(
            steps.keys() - _USUAL_AFTERS, key=lambda after: (-steps[after] / (after + 15) ** 3, after)
        )
        afters = sorted([*_USUAL_AFTERS, *extra[:MOST_EXTRA_STEPS]])
        spread = sorted(extra[MOST_EXTRA_STEPS:], reverse=True)
        levels, reached, slope_before = [], 0.0, 0.0
        for after, end in pairwise([*afters, _LAST_AFTER + 1]):
            smooth = 0.0
            for slack, per_minute, passengers in self._legs:
                if end > slack:
                    smooth += per_minute * (end - slack) + passengers * _SOFT_COSTS[end - slack]
            rise, reached = smooth - reached, smooth
            while spread and spread[-1] < end:
                rise += steps[spread.pop()]
            slope, step = round(rise / (end - after), 1), round(steps.get(after, 0))
            if step or slope != slope_before:
                levels.append(_level(after, slope, step))
            slope_before = slope
        return tuple(levels)


@lru_cache(maxsize=256)
def levels_through(costs: tuple[int, ...], factor: float) -> tuple[DelayLevel, ...]:
    """Straight lines between a cost at each of the tabulated delays."""
    return tuple(
        _level(start, round((high - low) * factor / (end - start), 2), 0)
        for (start, low), (end, high) in pairwise(zip(TABULATED_DELAYS, costs, strict=True))
    )


@lru_cache(maxsize=30_000)
def _level(after: int, per_minute: float, step: int) -> DelayLevel:
    # A day has thousands, each rounded already.
    return DelayLevel.model_construct(_LEVEL_FIELDS, after=after, per_minute=per_minute, step=float(step))
