"""Closed walks of high surplus in the graph whose nodes are a pool's columns, and whose arcs are moves."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...arrays import Ints

_Surpluses = NDArray[np.float32]

# A walk leaves each slot by one of its best this many moves.
_BRANCHES = 10


def best_moves(gives: Ints, gets: Ints, surpluses: Ints, size: int) -> tuple[Ints, _Surpluses]:
    """Each slot's few best known moves: where they lead, and their surplus."""
    # One sort of numbers that hold all three is several times quicker than a sort by three keys.
    bits = size.bit_length()
    half = 1 << (61 - 2 * bits)
    losses = half - surpluses.clip(1 - half, half - 1)
    ranked = np.sort((gives << (62 - bits) | losses << bits | gets)[gives != gets])
    firsts = ranked.searchsorted(np.arange(size + 1) << (62 - bits))
    rows, rank = np.nonzero(np.arange(_BRANCHES) < np.diff(firsts)[:, None])
    chosen = ranked[firsts[rows] + rank]
    targets = np.zeros((size, _BRANCHES), dtype=np.int64)
    best = np.full((size, _BRANCHES), -np.inf, dtype=np.float32)
    targets[rows, rank], best[rows, rank] = chosen % (1 << bits), half - (chosen >> bits) % (2 * half)
    return targets, best


def best_walks(
    first: Ints,
    second: Ints,
    opening: np.ndarray,
    back: _Surpluses,
    targets: Ints,
    best: _Surpluses,
    longest: int,
) -> Iterator[Ints]:
    """For each opening move, from `first` to `second`, and each length: the best closed walk with a surplus.

    `back` has the surplus of the move from each slot to each first slot. `targets` and `best` are as from
    `best_moves`. By dynamic programming, each table gives the most surplus with which a slot leads back
    in so many moves.
    """
    origins, origin = np.unique(first, return_inverse=True)
    tables: list[_Surpluses] = []
    for _ in range(longest - 2):
        back[origins, np.arange(len(origins))] = -np.inf
        tables.append(back)
        back = np.full_like(back, -np.inf)
        for branch in range(_BRANCHES):
            onward = tables[-1].take(targets[:, branch], axis=0)
            onward += best[:, branch, None]
            np.maximum(back, onward, out=back)
        promising = opening + back[second, origin] > 0
        if not promising.any():
            continue
        walks, own_origin = [first[promising], second[promising]], origin[promising, None]
        for table in reversed(tables):
            options = targets[walks[-1]]
            choice = (table[options, own_origin] + best[walks[-1]]).argmax(axis=1)
            walks.append(options[np.arange(len(options)), choice])
        yield np.array(walks).T


@cache
def spans(stops: int) -> tuple[Ints, ...]:
    """The first and last stop of each part of a walk that has two moves or more."""
    return np.triu_indices(stops, 2)


def simple_cycles(walk: list[int]) -> list[list[int]]:
    """A closed walk that passes a slot twice is several trades."""
    if len(set(walk)) == len(walk):
        return [walk]
    cycles: list[list[int]] = []
    path: list[int] = []
    for column in walk:
        if column in path:
            start = path.index(column)
            cycles.append(path[start:])
            del path[start:]
        path.append(column)
    return [cycle for cycle in (*cycles, path) if len(cycle) > 1]


def from_least(cycle: list[int]) -> list[int]:
    """The same cycle, begun at its least column, so that equal cycles compare equal."""
    start = cycle.index(min(cycle))
    return cycle[start:] + cycle[:start]
