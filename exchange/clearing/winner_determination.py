"""Choosing moves in all regulations at once: the winner determination of a combinatorial exchange.

An integer program picks the moves of greatest total gain such that every flight has its slots, and no slot
serves twice. Following slots need no whole-number choice, as matching them to windows is a flow problem.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping, Sequence
from itertools import chain, combinations
from typing import NamedTuple

from scipy.cluster.hierarchy import DisjointSet

from ..following import Followers, Rotations, following_window
from ..protocol import Moves
from ..slots import Assignment
from .packing import Packing


class _WindowSlots(tuple[int, ...]):
    """The ids of the slots that would do for a follower."""


class Limit(NamedTuple):
    """The weights of the chosen bids may sum to `most`."""

    weights: Mapping[Moves, float]
    most: float


class Clearing:
    """The slots as they stand, with the leading ones in `held`. A bid is the moves of one aircraft.

    `rotations` has each aircraft's movements in the order flown.
    """

    def __init__(self, followers: Followers, held: Assignment, rotations: Rotations) -> None:
        self._followers, self._held = followers, {slot.id for slot in held.values()}
        self._rotations = [[held[flight].id for flight in own if flight in held] for own in rotations]
        self._windows: dict[tuple[int, int, int], _WindowSlots] = {}

    def choose(
        self, gains: Mapping[Moves, int], limits: Iterable[Limit] = (), effort: float = 1
    ) -> list[Moves]:
        """The bids found to gain most together. Gains are in cents."""
        needs = {bid: self._new_windows(bid) for bid in gains if not _is_redundant(bid, gains)}
        bids = [bid for bid, windows in needs.items() if all(windows)]
        if not any(gains[bid] > 0 for bid in bids):
            return []
        program, slots = Packing(), self._followers.slots
        old = {give: self._new_windows(((give, give),)) for give in {g for bid in bids for g, _ in bid}}
        conflicts = self._conflicts()
        for bid in bids:
            entries: list[tuple[Hashable, float]] = [(window, 1) for window in needs[bid]]
            shifts: dict[Hashable, int] = {}
            for give, get in bid:
                entries += [(give, -1), (get, 1), *((w, -1) for w in old[give])]
                shift = shifts[give] = slots[get].time - slots[give].time
                entries += [(row, 1) for row in conflicts.get((give, shift > 0), ()) if shift]
            # A hundredth of a cent for each move keeps flights still that would gain nothing.
            program.add_choice((gains[bid] - len(bid) / 100) / 100, entries, shifts)
        self._add_followers(program)
        column = {bid: number for number, bid in enumerate(bids)}
        for weights, most in limits:
            program.add_limit({column[bid]: w for bid, w in weights.items() if bid in column}, most)
        return [bids[number] for number in program.solve(effort)]

    def trades(self, bids: Sequence[Moves], gains: Mapping[Moves, int]) -> list[list[Moves]]:
        """The bids in groups that pass no slot to each other, and so can be made alone. The best is first."""
        followers = self._followers
        idle = followers.slots.keys() - self._held
        completion = followers.complete((move for bid in bids for move in bid), idle)
        if completion is None:
            return []
        lead_of = {lead.flight: slot.id for lead, slot in completion.leads.items()}
        links = [[slot for move in bid for slot in move] for bid in bids]
        for movement, new in completion.following.items():
            slots = [slot.id for slot in (followers.assignment.get(movement), new) if slot]
            links.append([*slots, lead_of.get(movement.flight, slots[0])])
        sets = DisjointSet(slot for link in links for slot in link)
        for first, *others in links:
            for other in others:
                sets.merge(first, other)
        groups = defaultdict(list)
        for bid in bids:
            groups[sets[bid[0][0]]].append(bid)
        return sorted(groups.values(), key=lambda group: -sum(gains[bid] for bid in group))

    def _conflicts(self) -> dict[tuple[int, bool], list[Hashable]]:
        """A flight must not go later while a later one of its aircraft goes earlier: each move was valued
        with the other flight where it is, so both would use up the same slack. Rows are by a flight's slot,
        and whether it goes later.
        """
        rows: defaultdict[tuple[int, bool], list[Hashable]] = defaultdict(list)
        for slots in self._rotations:
            for first, second in combinations(slots, 2):
                rows[first, True].append(("slack", first, second))
                rows[second, False].append(("slack", first, second))
        return rows

    def _add_followers(self, program: Packing) -> None:
        """Let each window draw on its slots. A follower in one of those may shift, which opens its own."""
        followers = self._followers
        windows = [row for row in program.rows if isinstance(row, _WindowSlots)]
        slots = list(
            dict.fromkeys([*(row for row in program.rows if isinstance(row, int)), *chain(*windows)])
        )
        seen, demand = set(slots), dict.fromkeys(windows, 0)
        for slot in slots:
            if movement := followers.follower_in(slot):
                span = following_window(movement, followers.delay(movement.flight))
                window = self._window(movement.regulation, *span)
                demand[window] = demand.get(window, 0) + 1
                slots += [other for other in window if other not in seen]
                seen.update(window)
        for window, count in demand.items():
            program.set_bound(window, -count)
            for slot in window:
                program.add_flow([(window, -1), (slot, 1)])
        for slot in slots:
            program.set_bound(slot, slot not in self._held)

    def _new_windows(self, bid: Moves) -> list[_WindowSlots]:
        followers = self._followers
        return [
            self._window(*n[:3]) for give, get in bid for n in followers.needs(give, followers.slots[get])
        ]

    def _window(self, regulation: int, first: int, last: int) -> _WindowSlots:
        if (key := (regulation, first, last)) not in self._windows:
            self._windows[key] = _WindowSlots(slot.id for slot in self._followers.between(*key))
        return self._windows[key]


def _is_redundant(bid: Moves, gains: Mapping[Moves, int]) -> bool:
    """Whether the bid's moves are on offer one by one, for as much."""
    apart = [gains.get((move,)) for move in bid]
    return len(bid) > 1 and None not in apart and gains[bid] == sum(filter(None, apart))
