"""Means with Student t intervals, gathered one replicate at a time."""

from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

COLUMNS = {
    **dict.fromkeys(("mean", "low", "high", "standard_error"), float),
    **dict.fromkeys(("n", "negative", "positive", "used", "failed", "undefined"), int),
}
_DIGITS = 6


def half_width(standard_error: Any, n: Any, confidence: float) -> Any:
    """Of the interval around a mean of `n` values, for numbers or arrays. NaN for fewer than two."""
    return stdtrit(np.where(n > 1, n - 1, np.nan), (1 + confidence) / 2) * standard_error


class Sample(NamedTuple):
    """Many quantities of one run or pair of runs. A value is NaN where it failed or is undefined."""

    values: np.ndarray
    failed: np.ndarray

    def minus(self, other: "Sample") -> "Sample":
        return Sample(self.values - other.values, self.failed | other.failed)

    def rows(self, indices: list[int]) -> "Sample":
        return Sample(self.values[indices], self.failed[indices])


class RunningMeans:
    """Welford's running mean and variance, for each quantity over the replicates in which it is defined."""

    def __init__(self, shape: tuple[int, ...]) -> None:
        self._mean, self._squares = np.zeros(shape), np.zeros(shape)
        self._counts = {name: np.zeros(shape, int) for name, kind in COLUMNS.items() if kind is int}

    def add(self, replicate: Iterable[Sample]) -> None:
        """The samples of one replicate are not independent, so their mean counts once."""
        counts = self._counts
        total, used = np.zeros_like(self._mean), np.zeros_like(counts["n"])
        for values, failed in replicate:
            defined = ~np.isnan(values)
            total += np.where(defined, values, 0)
            used += defined
            counts["failed"] += failed
            counts["undefined"] += ~defined & ~failed
        value = total / np.maximum(used, 1)
        counts["used"] += used
        counts["n"] += used > 0
        counts["negative"] += value.round(_DIGITS) < 0
        counts["positive"] += value.round(_DIGITS) > 0
        step = np.where(used > 0, value - self._mean, 0)
        self._mean += step / np.maximum(counts["n"], 1)
        self._squares += step * (value - self._mean)

    def summary(self, confidence: float) -> dict[str, np.ndarray]:
        """A mean needs one replicate, and an interval two."""
        n = self._counts["n"]
        degrees_of_freedom = np.where(n > 1, n - 1, np.nan)
        mean = np.where(n > 0, self._mean, np.nan)
        error = np.sqrt(np.maximum(self._squares, 0) / degrees_of_freedom / np.maximum(n, 1))
        error_bar = half_width(error, n, confidence)
        figures = {"mean": mean, "low": mean - error_bar, "high": mean + error_bar, "standard_error": error}
        return {name: values.round(_DIGITS) + 0.0 for name, values in figures.items()} | self._counts
