"""The few minutes at which a cost curve must bend. A hedging airline needs them for every flight."""

import numpy as np

from ....optimiser.compiling import cached

# An expected curve is bent at every minute. Its levels follow it to within so many cents, plus this share.
_TOLERANCE_CENTS, _TOLERANCE_SHARE = 50, 0.003


@cached
def knots_of(costs: np.ndarray) -> np.ndarray:
    """Douglas-Peucker: split each segment where it strays the most, until all are within the tolerance."""
    is_knot, errors = np.zeros(len(costs), np.bool_), np.zeros(len(costs))
    # The last minute is a segment of its own, so that the curve runs on at its true slope.
    is_knot[0] = is_knot[-2] = is_knot[-1] = True
    start = 0
    while start < len(costs) - 1:
        end = start + 1
        while not is_knot[end]:
            end += 1
        slope, worst = (costs[end] - costs[start]) / (end - start), 0.0
        for minute in range(start + 1, end):
            strays = abs(slope * (minute - start) + costs[start] - costs[minute])
            errors[minute] = strays / (_TOLERANCE_CENTS + _TOLERANCE_SHARE * costs[minute])
            worst = max(worst, errors[minute])
        if worst <= 1:
            start = end
            continue
        for minute in range(start + 1, end):
            is_knot[minute] = errors[minute] == worst
    return np.flatnonzero(is_knot)
