"""Adjusting one pool's posted prices to the demand for its slots."""

from collections.abc import Sequence

import numpy as np

from ...arrays import Ints
from ...slots import Slot

_OPENING_RATE = 3000  # cents a minute
_GROWTH, _SHRINKAGE = 1.3, 0.6
# Limits on a step, as shares of the price differences around it. Prices that never come quite to rest
# keep some flights willing to move, and a cycle needs those.
_LEAST_STEP, _FIRST_STEP, _GREATEST_STEP = 0.1, 0.3, 0.5
_NEIGHBOURHOOD = 15
# Demand this many times the supply, or the reverse, means that the whole level of prices is wrong.
_LOPSIDED = 4


class Tatonnement:
    """What moves is the difference in price between each slot time and the next.

    It rises if the slots up to there are wanted more than offered, and falls if less. Each has its own step,
    which grows while the direction holds and shrinks when it turns. Unused capacity costs nothing, so the
    prices of each busy period count back from the first unused slot after it.
    """

    def __init__(self, slots: Sequence[Slot]) -> None:
        times, self._rank = np.unique([slot.time for slot in slots], return_inverse=True)
        self._minutes = np.diff(times, append=times[-1] + 1)
        self._differences = _OPENING_RATE * self._minutes.astype(float)
        self._steps = _FIRST_STEP * self._differences
        self._directions = np.zeros(len(times))
        self._level_direction: int | None = None
        self._is_end = np.zeros(len(times), dtype=bool)

    def prices(self, unused: Sequence[int]) -> Ints:
        """Each column's price in cents, given the columns of the unused capacity."""
        self._is_end[:] = False
        self._is_end[self._rank[list(unused)]] = self._is_end[-1] = True
        prices = _sums_within(self._differences[::-1], self._is_end[::-1])[::-1]
        prices = np.maximum(prices, 0) if len(unused) else prices - prices.min()
        # Prices must not jump when an unused slot is taken, and its two busy periods join.
        self._differences[:-1] = prices[:-1] - prices[1:]
        return np.round(prices).astype(np.int64)[self._rank]

    def slope(self) -> tuple[float, float]:
        """How far prices fall within the busy periods, and over how many minutes."""
        falls = ~self._is_end & (self._differences > 0)
        return self._differences[falls].sum(), self._minutes[falls].sum()

    def adjust(
        self, held: Ints, wanted: Ints, rounds_waited: Ints, unsold: Sequence[int], least_rate: float
    ) -> None:
        """The flight in each column of `held` would rather be in that of `wanted`. `unsold` ones are empty.

        A column of -1 is no slot, for a flight that enters the regulation or leaves it.
        A wish weighs more the longer it has waited. Otherwise two that can never meet would cancel for good.
        An empty slot may be of no use to anybody, so it only tips the balance.
        Steps are sized as if a minute cost `least_rate` or more.
        """
        size, ranks = len(self._minutes), np.append(self._rank, self._rank[-1])
        old, new = ranks[held], ranks[wanted]
        demand = np.bincount(new, rounds_waited, size) - np.bincount(old, rounds_waited, size)
        demand = demand - np.bincount(self._rank[list(unsold)], minlength=size) / 1024
        to_end = _sums_within(np.ones(size), self._is_end[::-1])[::-1]
        ahead = rounds_waited * (to_end[new] - to_end[old])
        if self._rescale(ahead[ahead > 0].sum(), len(unsold) / 1024 - ahead[ahead < 0].sum()):
            return
        directions = np.sign(_sums_within(demand, self._is_end))
        turn = directions * self._directions
        self._steps *= np.where(turn > 0, _GROWTH, np.where(turn < 0, _SHRINKAGE, 1))
        rates = _sums_around(np.maximum(self._differences, 0)) / _sums_around(
            self._minutes * ~self._is_end + 1e-9
        )
        usual = np.maximum(rates, least_rate) * self._minutes * ~self._is_end
        self._steps = np.clip(self._steps, _LEAST_STEP * usual, _GREATEST_STEP * usual) + 1
        self._differences += directions * self._steps
        self._directions = np.where(directions != 0, directions, self._directions)

    def _rescale(self, forwards: float, back: float) -> bool:
        """Double or halve all prices until demand stops being lopsided, which finds any scale of costs."""
        if not (forwards or back):
            return True
        direction = int(forwards > _LOPSIDED * back) - int(back > _LOPSIDED * forwards)
        if self._level_direction not in (None, direction):
            direction = 0
        self._level_direction = direction
        self._differences *= 2.0**direction
        self._steps *= 2.0**direction
        return direction != 0


def _sums_within(values: np.ndarray, restarts: np.ndarray) -> np.ndarray:
    """Running sums that are zero at each restart, and begin again after it."""
    sums = np.cumsum(values)
    last = np.maximum.accumulate(np.where(restarts, np.arange(1, len(values) + 1), 0))
    return sums - np.concatenate([[0], sums])[last]


def _sums_around(values: np.ndarray) -> np.ndarray:
    reach = _NEIGHBOURHOOD // 2
    return np.convolve(values, np.ones(_NEIGHBOURHOOD))[reach : reach + len(values)]
