"""What each of an airline's flights would gain in each slot, kept from one plan to the next."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....exchange.arrays import Ints
from ..position import INFEASIBLE

Estimate = Callable[[Ints, Ints], Ints]
"""The gain of each row in its column. For exact gains, the two broadcast."""
Value = Callable[[Ints], Ints]
"""What gains count for. It must not fall as a gain rises."""

_BLOCK = 16
UNAFFORDABLE = 2**48
"""The price of a slot that cannot be had."""


class GainCells(NamedTuple):
    """Entries of a table, in order of row and then of column."""

    rows: Ints
    columns: Ints
    gains: Ints


class GainTable(ABC):
    @abstractmethod
    def update(self, held: Ints, estimate: Estimate, stale: np.ndarray) -> np.ndarray:
        """Follow a new plan, in which each row holds the column in `held`. Return which rows have changed.

        `stale` marks those known to have, and must include each that has moved.
        """

    @abstractmethod
    def above(self, prices: Ints, floors: Ints, value: Value | None = None) -> GainCells:
        """The cells whose `value` of the gain, less the column's price, is at least the row's floor.

        `prices` has one row, or one for each of the table's.
        """


class ExactGains(GainTable):
    """For gains that are free to ask for. No row can take a column before its `first`.

    The greatest gain in each block of columns spares `above` a look at most of them.
    """

    def __init__(self, first: Ints, columns: int) -> None:
        self._first, self._columns = first, columns
        self._starts = np.arange(0, columns, _BLOCK)
        self._gains = np.full((len(first), len(self._starts) * _BLOCK), INFEASIBLE)
        self._most = np.full((len(first), len(self._starts)), INFEASIBLE)

    def update(self, held: Ints, estimate: Estimate, stale: np.ndarray) -> np.ndarray:
        if len(rows := np.flatnonzero(stale)):
            columns = np.arange(self._columns)
            gains = np.where(columns >= self._first[rows, None], estimate(rows[:, None], columns), INFEASIBLE)
            self._gains[rows, : self._columns] = gains
            self._most[rows] = np.maximum.reduceat(gains, self._starts, axis=1)
        return stale

    def above(self, prices: Ints, floors: Ints, value: Value | None = None) -> GainCells:
        value, count = value or np.asarray, len(self._starts)
        padded = np.full((*prices.shape[:-1], count * _BLOCK), UNAFFORDABLE)
        padded[..., : self._columns] = prices
        lowest = np.minimum.reduceat(prices, self._starts, axis=-1)
        promising = np.flatnonzero(value(self._most) - lowest >= floors[:, None])
        rows, blocks = np.divmod(promising, count)
        gains = self._gains.reshape(-1, _BLOCK).take(promising, axis=0)
        paid = padded.reshape(-1, _BLOCK).take(blocks if prices.ndim == 1 else promising, axis=0)
        found = np.flatnonzero(value(gains) - paid >= floors[rows, None])
        entry, offset = np.divmod(found, _BLOCK)
        return GainCells(rows[entry], blocks[entry] * _BLOCK + offset, gains.take(found))
