"""One pool's order book: the indications received so far, and the price guide drawn from them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import networkx as nx
import numpy as np
from numpy.typing import NDArray

from .protocol import GUIDE_BAND, Move
from .slots import Slot

_UNKNOWN = -(2**55)
_FIRST_RATE = 3000
_GUIDE_STEPS = 6
_BRANCHES = 3


def guide_prices(times: NDArray[np.int64], rates: Sequence[int] | NDArray[np.int64]) -> NDArray[np.int64]:
    """Each slot's price relative to the first, given the price of a minute in each band."""
    lost = np.concatenate([[0], np.cumsum(np.repeat(rates, GUIDE_BAND))])
    return -lost[times - times[0]]


class Book:
    """Around any cycle of slots the guide's prices cancel. So every cycle with a gain holds a move that
    gains at those prices, and airlines need show only such moves. The better the guide, the fewer they are.
    """

    def __init__(self, slots: Sequence[Slot]) -> None:
        self._ids = [slot.id for slot in slots]
        self._column = {slot.id: column for column, slot in enumerate(slots)}
        self._times = np.array([slot.time for slot in slots])
        self._band = (self._times - self._times[0]) // GUIDE_BAND
        self._gains = np.full((len(slots), len(slots)), _UNKNOWN)
        np.fill_diagonal(self._gains, 0)
        self.rates = np.full(self._band[-1] + 1, _FIRST_RATE)

    def enter(self, move: Move, cents: int) -> None:
        self._gains[self._column[move[0]], self._column[move[1]]] = cents

    def forget(self, slot: int) -> None:
        """The slot has a new flight, so what its holder said of it no longer holds."""
        if (column := self._column.get(slot)) is not None:
            self._gains[column] = _UNKNOWN
            self._gains[column, column] = 0

    def adjust_guide(self) -> None:
        """Raise the price of a minute where more flights would move up than back, and lower it elsewhere."""
        for _ in range(_GUIDE_STEPS):
            wanted = self._band[self._surplus().argmax(axis=1)]
            up = self._crossings(wanted[wanted < self._band], self._band[wanted < self._band])
            back = self._crossings(self._band[wanted > self._band], wanted[wanted > self._band])
            self.rates = np.maximum(self.rates + self.rates * (up - back) // (6 * (up + back) + 12), 50)

    def chains(self, starts: Sequence[Move], longest: int) -> Iterator[tuple[int, list[int]]]:
        """Chains of 3 to `longest` slots in which each flight wants the next slot, with their surplus.

        Each begins with one of `starts`. Moving its last flight to its first slot makes it a cycle.
        """
        surplus = self._surplus()
        wishes = nx.DiGraph()
        wishes.add_nodes_from(range(len(surplus)))
        left = surplus.copy()
        for _ in range(_BRANCHES):
            rows = np.nonzero(left.max(axis=1) > 0)[0]
            columns = left[rows].argmax(axis=1)
            wishes.add_weighted_edges_from(
                zip(rows.tolist(), columns.tolist(), left[rows, columns].tolist(), strict=True)
            )
            left[rows, columns] = 0
        onward: dict[int, list[tuple[int, list[int]]]] = {}
        for give, get in starts:
            first, second = self._column[give], self._column[get]
            if second not in onward:
                paths = nx.single_source_shortest_path(wishes, second, cutoff=longest - 2).values()
                onward[second] = [
                    (sum(wishes.adj[a][b]["weight"] for a, b in pairwise(path)), path) for path in paths
                ][1:]
            for gain, path in onward[second]:
                if first not in path:
                    yield int(surplus[first, second]) + gain, [self._ids[column] for column in (first, *path)]

    def _surplus(self) -> NDArray[np.int64]:
        prices = guide_prices(self._times, self.rates)
        return self._gains - prices[None, :] + prices[:, None]

    def _crossings(self, first: NDArray[np.int64], last: NDArray[np.int64]) -> NDArray[np.int64]:
        """How many of the spans from band `first` to band `last` touch each band."""
        size = len(self.rates) + 1
        return np.cumsum(np.bincount(first, minlength=size) - np.bincount(last + 1, minlength=size))[:-1]
