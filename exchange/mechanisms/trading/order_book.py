"""One pool's order book: the indications received so far, and the price guide drawn from them."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...arrays import Ints
from ...protocol import GUIDE_BAND, Move
from ...slots import Slot
from .walks import best_moves, best_walks, from_least, simple_cycles, spans

NO_ANSWER = -(2**44)
"""The gain of a move that has no price."""

_OPENING_RATE, _LEAST_RATE = 3000, 50  # cents a minute
_GUIDE_STEPS = 20
# A move not yet priced is guessed to lose its price at the guide, divided by this.
_UNPRICED_DIVISOR = 8
# Cycles are sought for this many first slots at a time, so that their tables fit in the processor's cache.
_BATCH = 64


def guide_prices(times: Ints, rates: Sequence[int] | Ints) -> Ints:
    """Each slot's price relative to the first, given the price of a minute in each band."""
    lost = np.concatenate([[0], np.cumsum(np.repeat(rates, GUIDE_BAND))])
    return -lost[times - times[0]]


class OrderBook:
    """Around any cycle of slots the guide's prices cancel. So every cycle with a gain holds a move that
    gains at those prices, and airlines need show only such moves. The better the guide, the fewer they are.
    """

    def __init__(self, slots: Sequence[Slot]) -> None:
        self._ids = np.array([slot.id for slot in slots])
        self._column = {slot.id: column for column, slot in enumerate(slots)}
        self._times = np.array([slot.time for slot in slots])
        self._size, self._damping = len(slots), 4
        # A move's key is its first column times the size, plus its second. Staying put is a known move.
        self._keys = np.arange(self._size) * (self._size + 1)
        self._gains = np.zeros(self._size, dtype=np.int64)
        self._unsorted: dict[int, int] = {}
        self.rates = np.full((slots[-1].time - slots[0].time) // GUIDE_BAND + 1, _OPENING_RATE)

    def enter(self, move: Move, cents: int) -> None:
        self._unsorted[self._column[move[0]] * self._size + self._column[move[1]]] = cents

    def forget(self, slots: Iterable[int]) -> None:
        """These slots have new flights, so what their holders said of them no longer holds."""
        if columns := [self._column[slot] for slot in slots if slot in self._column]:
            gives, gets, gains = self._known()
            is_kept = np.ones(self._size, dtype=bool)
            is_kept[columns] = False
            kept = is_kept[gives] | (gives == gets)
            self._keys, self._gains = self._keys[kept], gains[kept]

    def adjust_guide(self) -> None:
        """Raise the price of a minute where more flights would move up than back, and lower it elsewhere.

        The steps shrink, so that the guide settles.
        """
        self._damping += 1
        gives, gets, gains = self._known()
        size = self._size
        firsts = np.searchsorted(gives, np.arange(size))
        # Each move's rank holds its column too, so that the greatest names the slot wanted.
        unpaid = gains * size - gets
        for _ in range(_GUIDE_STEPS):
            ranks = unpaid - (guide_prices(self._times, self.rates) * size).take(gets)
            wanted = self._times[-np.maximum.reduceat(ranks, firsts) % size]
            up = self._minutes_by_band(np.minimum(wanted, self._times), self._times)
            back = self._minutes_by_band(self._times, np.maximum(wanted, self._times))
            change = self.rates * (up - back) // (self._damping * (up + back + 2 * GUIDE_BAND))
            self.rates = np.maximum(self.rates + change, _LEAST_RATE)

    def walks(self, starts: Sequence[Move], longest: int) -> list[Ints]:
        """The most promising closed walks of 3 to `longest` slots that begin with one of `starts`.

        They follow each slot's best known moves. The last move, back to the first slot, is often not yet
        priced; the shorter it is, the less it is likely to lose at the guide's prices. Each array has a
        row of columns for each walk of one length.
        """
        prices = guide_prices(self._times, self.rates)
        gives, gets, gains = self._known()
        surpluses = gains - prices[gets] + prices[gives]
        targets, best = best_moves(gives, gets, surpluses, self._size)
        first, second = np.array(sorted((self._column[give], self._column[get]) for give, get in starts)).T
        opening = self._gains_of(first, second) - prices[second] + prices[first]
        all_origins = np.unique(first)
        number = np.full(self._size, -1)
        number[all_origins] = np.arange(len(all_origins))
        batches, places = np.divmod(number, _BATCH)
        batch_of_move, rough_prices = (
            batches.astype(np.int16)[gets],
            (prices / -_UNPRICED_DIVISOR).astype(np.float32),
        )
        found: list[Ints] = []
        for batch, origins in enumerate(np.split(all_origins, range(_BATCH, len(all_origins), _BATCH))):
            # For each slot and each first slot, the surplus of the move from the one back to the other.
            back = -np.abs(rough_prices[:, None] - rough_prices[origins])
            known = np.flatnonzero(batch_of_move == batch)
            back[gives[known], places[gets[known]]] = surpluses[known]
            own = slice(*np.searchsorted(first, [origins[0], origins[-1] + 1]))
            found += best_walks(first[own], second[own], opening[own], back, targets, best, longest)
        return found

    def last_moves(self, walks: Sequence[Ints]) -> list[Move]:
        """The moves that close these walks."""
        if not walks:
            return []
        keys = np.unique(np.concatenate([walk[:, -1] * self._size + walk[:, 0] for walk in walks]))
        gives, gets = (self._ids[columns].tolist() for columns in np.divmod(keys, self._size))
        return list(zip(gives, gets, strict=True))

    def cycles(self, walks: Sequence[Ints], least: int) -> Iterator[list[int]]:
        """The cycles of slots in those walks of which a closed part is known to gain more than `least`."""
        self._merge_new_entries()
        for own in walks:
            stops = np.concatenate([own, own[:, :1]], axis=1)
            gained = np.zeros_like(stops)
            np.cumsum(self._gains_of(own, stops[:, 1:]), axis=1, out=gained[:, 1:])
            starts, ends = spans(stops.shape[1])
            gains = (stops[:, starts] == stops[:, ends]) & (gained[:, ends] - gained[:, starts] > least)
            for walk in own[gains.any(axis=1)].tolist():
                for cycle in simple_cycles(walk):
                    yield self._ids[from_least(cycle)].tolist()

    def _gains_of(self, gives: Ints, gets: Ints) -> Ints:
        keys = gives * self._size + gets
        places = self._keys.searchsorted(keys)
        return np.where(self._keys[places] == keys, self._gains[places], NO_ANSWER)

    def _known(self) -> tuple[Ints, Ints, Ints]:
        """Each known move's two columns and its gain, in order of the columns."""
        self._merge_new_entries()
        gives = self._keys // self._size
        return gives, self._keys - gives * self._size, self._gains

    def _merge_new_entries(self) -> None:
        if not self._unsorted:
            return
        keys, gains = (np.fromiter(part, np.int64) for part in (self._unsorted, self._unsorted.values()))
        order, self._unsorted = keys.argsort(), {}
        keys, gains = keys[order], gains[order]
        places = self._keys.searchsorted(keys)
        is_new = self._keys[places] != keys
        self._gains[places[~is_new]] = gains[~is_new]
        self._keys = np.insert(self._keys, places[is_new], keys[is_new])
        self._gains = np.insert(self._gains, places[is_new], gains[is_new])

    def _minutes_by_band(self, starts: Ints, ends: Ints) -> Ints:
        """How many minutes of these spans lie in each band."""
        size, origin = len(self.rates) * GUIDE_BAND, self._times[0]
        spans = np.cumsum(
            np.bincount(starts - origin, minlength=size) - np.bincount(ends - origin, minlength=size)
        )
        return spans.reshape(-1, GUIDE_BAND).sum(axis=1)
