"""Picking the few best moves of each flight."""

import numpy as np

from ....exchange.arrays import Ints


def best_of_each_row(rows: Ints, scores: np.ndarray, count: int) -> Ints:
    """The indices of each row's `count` greatest scores, best first. `rows` must be in order."""
    if count == 1 and len(rows) > 100:
        starts = np.flatnonzero(np.diff(rows, prepend=-1))
        greatest = np.repeat(np.maximum.reduceat(scores, starts), np.diff(starts, append=len(rows)))
        best = np.flatnonzero(scores == greatest)
        return best[best.searchsorted(starts)]
    order = np.lexsort((-scores, rows))
    return order if len(rows) <= count else order[np.arange(len(rows)) - rows.searchsorted(rows) < count]


def best_columns(scores: Ints, count: int, least: int = 0) -> tuple[Ints, Ints]:
    """The rows and columns of each row's `count` greatest scores, of those above `least`."""
    if count < scores.shape[1]:
        threshold = np.partition(scores, -count, axis=1)[:, -count, None]
        scores = np.where(scores >= threshold, scores, least)
    rows, columns = np.nonzero(scores > least)
    best = best_of_each_row(rows, scores[rows, columns], count)
    return rows[best], columns[best]
