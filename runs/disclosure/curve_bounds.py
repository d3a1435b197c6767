"""The tightest bounds on one flight's cost curve that follow from a set of facts about it."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np


class Fact(NamedTuple):
    """The flight's cost at slot time `time` is at most its cost at each of `others`, plus `limits` cents."""

    time: int
    others: Sequence[int] | np.ndarray
    limits: Sequence[int] | np.ndarray


def greatest_rises(times: np.ndarray, facts: Iterable[Fact]) -> np.ndarray:
    """Entry [i, j] is the most by which the cost at `times[j]` can exceed that at `times[i]`.

    Facts are difference constraints, so these are shortest paths. A later slot is taken never to cost less.
    A fact that contradicts those before it is passed over, as a flight's costs shift with its airline's plan.
    """
    rises = np.where(times[None, :] <= times[:, None], 0.0, np.inf)
    place = np.full(times[-1] - times[0] + 3, -1)
    place[times - times[0] + 1] = np.arange(len(times))
    for time, others, limits in facts:
        end = place[time - times[0] + 1]
        starts = place.take(np.subtract(others, times[0] - 1), mode="clip")
        tightens = (starts >= 0) & (limits < rises[starts, end]) & (limits + rises[end, starts] >= 0)
        if tightens.any():
            to_end = (rises[:, starts[tightens]] + np.asarray(limits)[tightens]).min(axis=1)
            np.minimum(rises, to_end[:, None] + rises[end], out=rises)
    return rises
