"""Gives out the slots of all regulations at once, so that flights caught by several can move.

The exchange's clearing chooses on each flight's estimated costs, which are exact where flights are
independent. The airlines then plan for the moves, and only those that really save are kept.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import islice

from ...agents.airline.planning.turnaround_position import TurnaroundPosition
from ...agents.airline.position import is_feasible
from ...agents.airline.trading.board import Board
from ...exchange.clearing.candidate_bids import candidate_bids
from ...exchange.clearing.neighbourhoods import neighbourhoods, part_of
from ...exchange.clearing.winner_determination import Clearing, Limit
from ...exchange.protocol import Moves
from ...exchange.slots import Movement, Slot
from ...models.base import SwapMode, may_swap
from .joint_slots import JointSlots, Positions, assignment_of

_EFFORT = _BREADTH = 2
_MOST_STALLED_SWEEPS = 4
_MOST_CLEARINGS = 20
_LEAST_PROGRESS = 0.005


def reassign(
    positions: Positions,
    slots: JointSlots,
    swap: SwapMode,
    caps: Mapping[str, int] | None,
    turns: Iterator[int],
) -> Positions:
    """Positions that cost less in all, with no airline above its cap; or else the same positions.

    `turns` numbers the clearings, so that each weighs another sample of the far moves.
    """
    start, clearings, stalls = total_cost(positions), 0, 0
    while clearings < _MOST_CLEARINGS and stalls < _MOST_STALLED_SWEEPS:
        before, held = total_cost(positions), assignment_of(positions)
        movable = {flight: slot for flight, slot in held.items() if may_swap(swap, flight.direction)}
        for flights in islice(neighbourhoods(slots.followers(held), movable), _MOST_CLEARINGS - clearings):
            turn, clearings = next(turns), clearings + 1
            part = part_of(flights, turn) if stalls else flights
            positions = _cleared(positions, part, slots, caps, turn)
        stalls += before - total_cost(positions) <= _LEAST_PROGRESS * (start - total_cost(positions))
    return positions


def total_cost(positions: Positions) -> int:
    return sum(own.cost for own in positions.values())


def _cleared(
    positions: Positions,
    flights: Collection[Movement],
    slots: JointSlots,
    caps: Mapping[str, int] | None,
    turn: int,
) -> Positions:
    held = assignment_of(positions)
    followers, flight_in = slots.followers(held), {slot.id: flight for flight, slot in held.items()}
    regulations = slots.in_regulation
    bids = defaultdict(list)
    for bid in candidate_bids(flights, held, slots.rotations, slots.open_to, turn, _BREADTH):
        bids[flight_in[bid[0][0]].airline].append(bid)
    gains: dict[Moves, int] = {}
    limits = []
    for name, own in bids.items():
        pools = [
            (pool, regulations[pool.regulation])
            for pool in {flight.pool for flight in positions[name].flights}
        ]
        board = Board(pools, positions[name])
        values = zip(own, board.replanned_values(positions[name], own), strict=True)
        gains |= (feasible := {bid: gain for bid, gain in values if is_feasible(gain)})
        if caps is not None:
            losses = {bid: -gain / 100 for bid, gain in feasible.items()}
            limits.append(Limit(losses, (caps[name] - positions[name].cost) / 100))

    def tried(start: Positions, trade: Iterable[Moves]) -> Positions:
        moves = {flight_in[give]: followers.slots[get] for bid in trade for give, get in bid}
        return _tried(start, moves, slots, caps)

    clearing = Clearing(followers, held, slots.rotations)
    chosen = clearing.choose(gains, limits, _EFFORT)
    together = tried(positions, chosen)
    if total_cost(positions) - total_cost(together) >= sum(gains[bid] for bid in chosen):
        return together
    for trade in clearing.trades(chosen, gains):
        positions = tried(positions, trade)
    return min(positions, together, key=total_cost)


def _tried(
    positions: Positions, moves: Mapping[Movement, Slot], slots: JointSlots, caps: Mapping[str, int] | None
) -> Positions:
    """The positions after these flights have taken these slots, if that is allowed and saves."""
    changed: dict[str, TurnaroundPosition] = {}
    for name in sorted({flight.airline for flight in moves}):
        own = positions[name].assignment
        after = positions[name].after(
            [(own[flight], slot) for flight, slot in moves.items() if flight in own]
        )
        if not isinstance(after, TurnaroundPosition) or (caps is not None and after.cost > caps[name]):
            return positions
        changed[name] = after
    result = {**positions, **changed}
    assignment = assignment_of(result)
    fits = len(set(assignment.values())) == len(assignment) and slots.completion(assignment) is not None
    return result if fits and total_cost(result) < total_cost(positions) else positions
