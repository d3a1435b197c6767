"""What an airline knows of the day ahead: the distributions that its disturbances are drawn from.

Nothing here takes a seed, so nothing here can know the draws.
"""

from collections.abc import Mapping
from functools import cache
from statistics import NormalDist
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ....exchange.arrays import Ints
from ....models import GroundRules, Uncertainty
from ....models.ground import process_order
from ....models.risk import CERTAIN, Chances
from ...flying.disturbances import PLANNING_QUANTILE

Floats = NDArray[np.float64]

_POINTS = 4096
_QUANTILES = (np.arange(_POINTS) + 0.5) / _POINTS
_LONGEST_OVERRUN = 720
_LEAST_CHANCE = CERTAIN // 1000


class Overrun(NamedTuple):
    """By how many minutes something runs late: `least + k` with the probability `weights[k]`."""

    least: int
    weights: Floats

    @classmethod
    def of(cls, minutes: NDArray[np.number], weights: Floats | None = None) -> "Overrun":
        """From outcomes, equally likely unless `weights` says otherwise."""
        whole = np.minimum(minutes, _LONGEST_OVERRUN).astype(np.int64)
        least = int(whole.min())
        counts = np.bincount(whole - least, weights)
        return cls(least, counts / counts.sum())

    @property
    def minutes(self) -> Ints:
        return self.least + np.arange(len(self.weights))

    def then(self, other: "Overrun") -> "Overrun":
        """The sum with an independent overrun."""
        return Overrun(self.least + other.least, np.convolve(self.weights, other.weights))

    def less(self, slack: int) -> "Overrun":
        """What is left once a buffer has absorbed what it can."""
        return Overrun.of(np.maximum(self.minutes - slack, 0), self.weights)

    def clipped(self, least: int | None = None, most: int | None = None) -> "Overrun":
        return Overrun.of(np.clip(self.minutes, least, most), self.weights)

    def or_else(self, other: "Overrun") -> "Overrun":
        """The greater of this and an independent overrun. Neither may be negative."""
        minutes = np.arange(max(self.minutes[-1], other.minutes[-1]) + 1)
        return Overrun(0, np.diff(self._within(minutes) * other._within(minutes), prepend=0))

    def with_chance(self, chance: float) -> "Overrun":
        """This overrun with that probability, and otherwise none."""
        return Overrun.of(np.append(self.minutes, 0), np.append(chance * self.weights, max(1 - chance, 0)))

    def chances(self) -> Chances:
        """The chance of more than 0, 1, 2... minutes, for as long as it is one in a thousand."""
        beyond = np.rint(CERTAIN * (1 - self._within(np.arange(self.minutes[-1])))).astype(np.int64)
        return tuple(beyond[beyond >= _LEAST_CHANCE].tolist())

    def _within(self, minutes: Ints) -> Floats:
        return np.interp(minutes, self.minutes, np.cumsum(self.weights), left=0)


ON_TIME = Overrun(0, np.ones(1))


class Forecast:
    """The overruns that `Disturbances` draws, as distributions."""

    def __init__(self, uncertainty: Uncertainty, ground: GroundRules) -> None:
        self._uncertainty, self._ground = uncertainty, ground
        self._taxis: dict[int, Overrun] = {}
        self._turnarounds: dict[tuple[tuple[str, int], ...], Overrun] = {}
        share, mean = uncertainty.inbound_late_share, uncertainty.scale * uncertainty.inbound_mean_delay
        self.inbound = Overrun.of(
            np.append(np.rint(-mean * np.log(_QUANTILES)), 0),
            np.append(np.full(_POINTS, share / _POINTS), 1 - share),
        )

    def taxi(self, planned: int) -> Overrun:
        if planned not in self._taxis:
            spread = self._uncertainty.scale * self._uncertainty.taxi_spread
            taken = np.rint(planned * np.exp(spread * _normal_scores(0) - spread**2 / 2))
            self._taxis[planned] = Overrun.of(taken - planned)
        return self._taxis[planned]

    def turnaround(self, processes: Mapping[str, int]) -> Overrun:
        """The critical path through the processes, against its planned length."""
        key = tuple(sorted(processes.items()))
        if key not in self._turnarounds:
            spread = self._uncertainty.scale * self._uncertainty.process_spread
            nothing = np.zeros(_POINTS)
            finish = {
                name: np.ceil(minutes * np.exp(spread * (_normal_scores(number) - PLANNING_QUANTILE)))
                for number, (name, minutes) in enumerate(key)
            }
            for name, before in process_order(self._ground.precedence):
                start = np.max([nothing, *(finish[other] for other in before)], axis=0)
                finish[name] = start + finish.get(name, nothing)
            taken = np.max([nothing, *finish.values()], axis=0)
            self._turnarounds[key] = Overrun.of(taken - self._ground.ground_time(processes))
        return self._turnarounds[key]


@cache
def _normal_scores(variable: int) -> Floats:
    """Evenly spaced quantiles of the normal distribution, in each variable's own order: a Latin hypercube."""
    if variable:
        return np.random.default_rng(variable).permutation(_normal_scores(0))
    return np.array([NormalDist().inv_cdf(quantile) for quantile in _QUANTILES])
