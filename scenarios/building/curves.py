"""Adds up the parts of a flight's delay cost, and condenses them into a short list of levels."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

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

# The bands of delay that calibration scales. They start where the table bends or compensation falls due.
BANDS = (0, 5, 15, 30, 60, 90, 119, 179, TABULATED_DELAYS[-1])
_MOST_BANDED_STEPS = 3
# A step under this share of the table's cost, at the end of its band, is not worth a level.
_NOTICEABLE_SHARE = 0.05


def band_of(after: int) -> int:
    return bisect_right(BANDS, after) - 1


class BandedCurve(NamedTuple):
    """A curve to be scaled: how far it `rises` in each band of delay, apart from its `steps`."""

    rises: Sequence[float]
    steps: Mapping[int, float]

    def levels(self, scales: Sequence[float]) -> tuple[DelayLevel, ...]:
        """With a scale for each band. A step has a price of its own, so it is never scaled up."""
        levels = []
        for after in sorted({*BANDS[:-1], *self.steps}):
            band = band_of(after)
            slope = scales[band] * self.rises[band] / (BANDS[band + 1] - BANDS[band])
            levels.append(
                _level(after, round(slope, 1), round(min(scales[band], 1) * self.steps.get(after, 0)))
            )
        return tuple(levels)


class Curve:
    """The sum of a flight's parts."""

    def __init__(self) -> None:
        self._legs: list[tuple[int, float, float]] = []
        self._steps: defaultdict[int, float] = defaultdict(float)
        self._curfew: int | None = None

    def add_leg(self, slack: int, per_minute: float, passengers: int, factor: float) -> None:
        """The crew, maintenance and dissatisfied passengers of a leg that is late by all over `slack`."""
        self._legs.append((slack, per_minute * factor, passengers * factor))

    def add_compensation(self, slack: int, passengers: int, haul: Haul, factor: float) -> None:
        """The care and compensation of passengers whose journey ends with such a leg."""
        for after, euros in _HARD_STEPS[haul]:
            self.add_step(slack + after, euros * passengers * factor)

    def add_curfew(self, after: int, euros: float) -> None:
        self._curfew = after
        self.add_step(after, euros)

    def add_step(self, after: int, euros: float) -> None:
        if after <= _LAST_AFTER:
            self._steps[after] += euros

    def levels(self) -> tuple[DelayLevel, ...]:
        """They give the exact sum at each level's start, and run straight in between."""
        # Large, early steps stay steps. The others are spread over the level that they fall in.
        steps = self._steps
        extra = sorted(
            steps.keys() - _USUAL_AFTERS, key=lambda after: (-steps[after] / (after + 15) ** 3, after)
        )
        afters = sorted([*_USUAL_AFTERS, *extra[:MOST_EXTRA_STEPS]])
        spread = sorted(extra[MOST_EXTRA_STEPS:], reverse=True)
        levels, reached, slope_before = [], 0.0, 0.0
        for after, end in pairwise([*afters, _LAST_AFTER + 1]):
            smooth = self._smooth(end)
            rise, reached = smooth - reached, smooth
            while spread and spread[-1] < end:
                rise += steps[spread.pop()]
            slope, step = round(rise / (end - after), 1), round(steps.get(after, 0))
            if step or slope != slope_before:
                levels.append(_level(after, slope, step))
            slope_before = slope
        return tuple(levels)

    def banded(self, table: Sequence[float]) -> BandedCurve:
        """The curfew and the steps that are large beside the `table` stay steps. The others are spread."""
        rises = [high - low for low, high in pairwise(map(self._smooth, BANDS))]
        steps = {after: euros for after, euros in self._steps.items() if after < BANDS[-1]}
        # The last band lies past nearly every delay, so its steps are not worth a level.
        shares = {after: steps[after] / table[band_of(after) + 1] for after in steps if after < BANDS[-2]}
        largest = sorted(shares, key=shares.__getitem__, reverse=True)[:_MOST_BANDED_STEPS]
        kept = {
            self._curfew,
            *BANDS[-3:],
            *(after for after in largest if shares[after] >= _NOTICEABLE_SHARE),
        }
        for after in sorted(steps.keys() - kept):
            rises[band_of(after)] += steps.pop(after)
        return BandedCurve(rises, steps)

    def _smooth(self, delay: int) -> float:
        """The cost of a delay without its steps."""
        total = 0.0
        for slack, per_minute, passengers in self._legs:
            if delay > slack:
                total += per_minute * (delay - slack) + passengers * _SOFT_COSTS[delay - slack]
        return total


@lru_cache(maxsize=256)
def levels_through(costs: tuple[float, ...], factor: float = 1) -> tuple[DelayLevel, ...]:
    """Straight lines between a cost at each of the tabulated delays."""
    return tuple(
        _level(start, round((high - low) * factor / (end - start), 2), 0)
        for (start, low), (end, high) in pairwise(zip(TABULATED_DELAYS, costs, strict=True))
    )


@lru_cache(maxsize=30_000)
def _level(after: int, per_minute: float, step: int) -> DelayLevel:
    # A day has thousands, each rounded already.
    return DelayLevel.model_construct(_LEVEL_FIELDS, after=after, per_minute=per_minute, step=float(step))
