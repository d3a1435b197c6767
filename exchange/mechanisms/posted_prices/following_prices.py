"""What a following slot costs at posted prices. The exchange and the airlines work it out alike."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from ...arrays import Ints
from ...protocol import FollowingPrices
from ...slots import FOLLOWING_TOLERANCE

NO_SLOT = 2**48
"""The price where a window holds no slot."""


class WindowPrices:
    """Each pool's least price in each window of up to five minutes. `numbers` are the pools' positions."""

    def __init__(self, posted: Sequence[FollowingPrices]) -> None:
        self.numbers = {own.pool: number for number, own in enumerate(posted)}
        times = [time for own in posted for time in (*own.times[:1], *own.times[-1:])] or [0]
        self._origin = min(times) - 1
        self._minutes = max(times) - self._origin + FOLLOWING_TOLERANCE + 2
        least = np.full((len(posted), self._minutes, FOLLOWING_TOLERANCE + 1), NO_SLOT)
        for table, own in zip(least, posted, strict=True):
            np.minimum.at(table[:, 0], np.array(own.times, int) - self._origin, np.array(own.prices, int))
        for width in range(1, FOLLOWING_TOLERANCE + 1):
            least[:, 1:, width] = np.minimum(least[:, 1:, 0], least[:, :-1, width - 1])
        self._least = least

    def at_delays(self, pools: Ints, planned: Ints, delays: Ints) -> Ints:
        index = np.minimum(np.maximum(delays + (planned - self._origin), 0), self._minutes - 1)
        index += pools * self._minutes
        index *= FOLLOWING_TOLERANCE + 1
        index += np.minimum(np.maximum(delays, 0), FOLLOWING_TOLERANCE)
        return self._least.take(index)


@lru_cache(maxsize=2)
def window_prices(posted: tuple[FollowingPrices, ...]) -> WindowPrices:
    """All get the same prices, so the table is made once."""
    return WindowPrices(posted)
