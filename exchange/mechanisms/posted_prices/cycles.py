"""Closing wishes into trades: cycles of slots, in which every flight makes a move that it wished for.

A set of one pool's slots is held as the bits of an integer, one for each column of the board.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple

from ...protocol import Moves
from ...slots import Pool, Slot
from .reachability import Reachability, shortest_path

# A wish that concerns several slots opens a cycle for each. This many such wishes may meet in one trade.
_MOST_BUNDLES = 6
# The search would try the same few again and again, so one that spoils this many trades sits out the round.
_MOST_FAILURES = 2
# Pruning wishes cuts others off. Another pass is made while the last left less than this share.
_WORTH_ANOTHER_PASS = 0.75


class WishLeg(NamedTuple):
    """The flight in a pool's column `start` must take one of the columns in `ends`."""

    pool: Pool
    start: int
    ends: int


class Closing(NamedTuple):
    """`wishes` make one trade. Each idle slot that they take is a key of `left`, with the slot left empty."""

    wishes: list[Moves]
    left: dict[int, int]

    @property
    def moves(self) -> Moves:
        return tuple(move for wish in self.wishes for move in wish)


class _Graph:
    """One pool's wishes, as the columns to which the flight in each column would go."""

    def __init__(self, slots: Sequence[Slot]) -> None:
        self.ids = [slot.id for slot in slots]
        self.alone = [0] * len(slots)
        self.in_any_wish = [0] * len(slots)
        self.reach_alone, self.reach = Reachability(self.alone), Reachability(self.in_any_wish)
        self.bundles: defaultdict[int, list[tuple[int, Moves]]] = defaultdict(list)
        self.idle = self.unasked = 0
        self.unspent = (1 << len(slots)) - 1


class CycleFinder:
    """The wishes of one round, each with its legs."""

    def __init__(
        self,
        boards: Mapping[Pool, Sequence[Slot]],
        wishes: Mapping[Moves, list[WishLeg]],
        unasked: Iterable[tuple[WishLeg, bool]],
        longest: int,
        drops_failures: bool = False,
    ) -> None:
        """`unasked` are the steps that need nobody's wish, and whether each starts from an idle slot.

        A search that `drops_failures` gives up on wishes that keep failing. It is faster, but finds less.
        """
        self._drops_failures = drops_failures
        self.graphs = {pool: _Graph(slots) for pool, slots in boards.items()}
        self.wishes, self.longest = dict(wishes), longest
        self._failures: Counter[Moves] = Counter()
        self._places = defaultdict(list)
        for graph in self.graphs.values():
            for column, slot in enumerate(graph.ids):
                self._places[slot].append((graph, column))
        for wish, legs in wishes.items():
            for pool, start, ends in legs:
                graph = self.graphs[pool]
                graph.in_any_wish[start] |= ends
                if len(legs) == 1:
                    graph.alone[start] |= ends
                else:
                    graph.bundles[start].append((ends, wish))
        for (pool, start, ends), is_idle in unasked:
            graph = self.graphs[pool]
            graph.alone[start] |= ends
            graph.in_any_wish[start] |= ends
            graph.unasked |= 1 << start
            graph.idle |= is_idle << start
        self._prune()

    def spend(self, slots: Iterable[int]) -> None:
        """These slots have changed flights, and take no further part."""
        for slot in slots:
            for graph, column in self._places.get(slot, ()):
                graph.unspent &= ~(1 << column)
                for _, wish in list(graph.bundles.get(column, ())):
                    self.drop(wish)

    def drop(self, wish: Moves) -> None:
        legs = self.wishes.pop(wish, ())
        for pool, start, ends in legs:
            graph = self.graphs[pool]
            if len(legs) == 1:
                graph.alone[start] &= ~ends
            else:
                graph.bundles[start].remove((ends, wish))
            graph.in_any_wish[start] = graph.alone[start]
            for other_ends, _ in graph.bundles.get(start, ()):
                graph.in_any_wish[start] |= other_ends

    def close(self, wish: Moves) -> Closing | None:
        """A trade that grants this wish, by the shortest ways back to the slots that it gives up."""
        for pool, start, ends in self.wishes.get(wish, ()):
            unspent = self.graphs[pool].unspent
            if not (unspent >> start & 1 and unspent & ends):
                return None
        if wish not in self.wishes:
            return None
        attempt = _PartialTrade(self)
        if (closing := attempt.close(wish)) or not self._drops_failures:
            return closing
        if (culprit := attempt.culprit) and len(self.wishes.get(culprit, ())) > 1:
            self._failures[culprit] += 1
            if self._failures[culprit] >= _MOST_FAILURES:
                self.drop(culprit)
        if len(self.wishes.get(wish, ())) > 1:
            self.drop(wish)
        return None

    def _prune(self) -> None:
        """Drop each wish with a leg that lies on no cycle."""
        while before := len(self.wishes):
            for wish, legs in list(self.wishes.items()):
                for pool, start, ends in legs:
                    if not self.graphs[pool].reach.leads(ends, 1 << start):
                        self.drop(wish)
                        break
            if len(self.wishes) >= _WORTH_ANOTHER_PASS * before:
                return
            for graph in self.graphs.values():
                graph.reach.forget()


class _PoolPaths:
    """One pool's part in a trade. Flights leave the columns in `left`, and take those in `taken`."""

    def __init__(self) -> None:
        self.left = self.taken = 0
        self.source_of: dict[int, int] = {}

    def length_to(self, column: int) -> int:
        """The number of moves in the chain that ends at a column."""
        length = 0
        while column in self.source_of:
            column, length = self.source_of[column], length + 1
        return length

    def cycle_lengths(self) -> Iterator[int]:
        unseen = dict(self.source_of)
        while unseen:
            column, length = next(iter(unseen)), 0
            while column in unseen:
                column, length = unseen.pop(column), length + 1
            yield length


class _PartialTrade:
    """A trade in the making. Each leg in turn is led, through other flights' wishes, to a slot left empty.

    If that fails, `culprit` is the wish whose leg it failed on.
    """

    def __init__(self, finder: CycleFinder) -> None:
        self._finder = finder
        self._paths: defaultdict[Pool, _PoolPaths] = defaultdict(_PoolPaths)
        self._open: list[tuple[Moves, WishLeg]] = []
        self.culprit: Moves | None = None
        self._bundles = 0
        self._closing = Closing([], {})

    def close(self, wish: Moves) -> Closing | None:
        self._grant(wish)
        while self._open:
            self.culprit, leg = self._open.pop(0)
            if not self._close_leg(leg):
                return None
        self.culprit = None
        lengths = (length for paths in self._paths.values() for length in paths.cycle_lengths())
        # A free slot lies on the boards of both directions.
        gets = [get for _, get in self._closing.moves]
        left = {idle: slot for idle, slot in self._closing.left.items() if idle in gets}
        return (
            self._closing._replace(left=left)
            if max(lengths) <= self._finder.longest and len(set(gets)) == len(gets)
            else None
        )

    def _grant(self, wish: Moves, met: tuple[Pool, int] | None = None) -> bool:
        """Add a wish, and open its legs, but for the one by which it was `met`."""
        legs = self._finder.wishes[wish]
        self._bundles += len(legs) > 1
        self._closing.wishes.append(wish)
        for leg in legs:
            if leg[:2] != met:
                paths = self._paths[leg.pool]
                if paths.left >> leg.start & 1 or not self._finder.graphs[leg.pool].unspent >> leg.start & 1:
                    self.culprit = wish
                    return False
                paths.left |= 1 << leg.start
                self._open.append((wish, leg))
        return True

    def _close_leg(self, leg: WishLeg) -> bool:
        graph, paths = self._finder.graphs[leg.pool], self._paths[leg.pool]
        most = self._finder.longest - paths.length_to(leg.start)
        targets, allowed = paths.left & ~paths.taken, graph.unspent & ~(paths.left | paths.taken)
        search = leg.start, leg.ends, targets, allowed, most
        path = shortest_path(graph.reach_alone, *search)
        if path is None and graph.bundles and self._bundles < _MOST_BUNDLES:
            path = shortest_path(graph.reach, *search)
        if path is None:
            return False
        for here, there in pairwise(path):
            paths.left |= 1 << here
            paths.taken |= 1 << there
            paths.source_of[there] = here
        return all(self._take_step(leg.pool, here, there) for here, there in pairwise(path[1:]))

    def _take_step(self, pool: Pool, here: int, there: int) -> bool:
        graph = self._finder.graphs[pool]
        if not graph.alone[here] >> there & 1:
            wish = next(wish for ends, wish in graph.bundles[here] if ends >> there & 1)
            return wish not in self._closing.wishes and self._grant(wish, met=(pool, here))
        if graph.idle >> here & 1:
            self._closing.left[graph.ids[here]] = graph.ids[there]
        elif not graph.unasked >> here & 1:
            self._closing.wishes.append(((graph.ids[here], graph.ids[there]),))
        return True
