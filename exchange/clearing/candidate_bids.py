"""Which moves one clearing weighs. Their number must not grow with the network."""

from bisect import bisect_left
from collections.abc import Callable, Collection, Mapping, Sequence
from itertools import product

from ..following import Rotations
from ..protocol import Moves
from ..slots import Assignment, Movement, Pool, Slot

_MOST_MOVES = 6000
_MOST_MOVES_A_FLIGHT = 60
# For each run of so many flights of one aircraft, the number of ways in which they may move together.
_MOVES_TOGETHER = {2: 12, 3: 6, 4: 4}
# Flights that move together may close up by fewer than this many slots.
_SLACKS = 3


def candidate_bids(
    flights: Collection[Movement],
    held: Assignment,
    rotations: Rotations,
    open_to: Callable[[Pool], Sequence[Slot]],
    turn: int,
    breadth: int = 1,
) -> list[Moves]:
    """Moves of these flights, alone and by aircraft, to open slots in which no other flight leads.

    Of the slots far from a flight's own, each `turn` takes another sample. `breadth` multiplies the number
    of moves that an aircraft's flights make together.
    """
    held_by_others = set(held.values()).difference(held[flight] for flight in flights)
    pools = {flight.pool for flight in flights}
    slots = {pool: [slot for slot in open_to(pool) if slot not in held_by_others] for pool in pools}
    count = min(_MOST_MOVES_A_FLIGHT, _MOST_MOVES // max(len(flights), 1))
    targets = {f: [s for s in slots[f.pool] if s.time >= f.planned and s != held[f]] for f in flights}
    bids: list[Moves] = [
        ((held[flight].id, slot.id),)
        for flight, own in targets.items()
        for slot in _sample(own, held[flight], count, turn)
    ]
    for length, count in _MOVES_TOGETHER.items():
        for run in (own[k : k + length] for own in rotations for k in range(len(own) - length + 1)):
            if all(flight in targets for flight in run):
                lasts = _sample(targets[run[-1]], held[run[-1]], breadth * count, turn)
                slacks = range(_SLACKS) if length == 2 else [turn % _SLACKS]
                bids += filter(None, (_together(run, *way, held, targets) for way in product(lasts, slacks)))
    return list(dict.fromkeys(bids))


def _together(
    run: Sequence[Movement], last: Slot, slack: int, held: Assignment, targets: Mapping[Movement, list[Slot]]
) -> Moves | None:
    """An aircraft's flights all move one way, the last to `last`. They stay as far apart as they are, less
    `slack` slots: the exchange does not know how close they can be.
    """
    moves, shift = [(held[run[-1]].id, last.id)], last.time - held[run[-1]].time
    for flight in reversed(run[:-1]):
        own = held[flight]
        index = max(bisect_left(targets[flight], (own.time + shift + 1,)) - 1 + slack, 0)
        if index >= len(targets[flight]) or (targets[flight][index].time - own.time) * shift <= 0:
            return None
        moves.insert(0, (own.id, targets[flight][index].id))
        shift = targets[flight][index].time - own.time
    return tuple(moves)


def _sample(slots: list[Slot], own: Slot, count: int, turn: int) -> list[Slot]:
    """The nearest slots, and others spread evenly over the rest."""
    nearest, half = sorted(slots, key=lambda slot: abs(slot.time - own.time)), count // 2
    stride = max(-(-(len(slots) - half) // half), 1)
    return nearest[:half] + nearest[half + turn % stride :: stride]
