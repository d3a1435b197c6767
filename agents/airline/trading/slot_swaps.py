"""Choosing the swaps that an airline asks for among its own flights."""

from collections.abc import Container, Iterator, Mapping

import numpy as np

from ....exchange.arrays import Ints
from ....exchange.protocol import Moves, SwapRequest
from ....exchange.slots import Movement
from ..position import INFEASIBLE, Position
from .board import Board
from .options import turnaround_rows
from .selection import best_columns

_PARTNERS = 16


def best_swaps(
    board: Board,
    position: Position,
    request: SwapRequest,
    latest: Mapping[Movement, int],
    least: int,
    tried: Container[object],
) -> list[Moves]:
    """Untried swaps that each gain more than `least`, with no flight in two, the best first.

    Flights are paired by a matching of the greatest gain, among each one's best few partners. Where two
    aircraft gain more by swapping both their slots, that replaces their flights' swaps.
    """
    brings = {position.row_of[held]: board.slots[slot] for held, slot in request.flights}
    involved = {position.row_of[slot] for slot in request.involving}

    def swaps_among(rows: Ints) -> Iterator[tuple[int, int, int, Moves]]:
        """`rows` has a column for each slot that a flight, or an aircraft, swaps."""
        slots = np.array([[brings[row] for row in own] for own in rows.tolist()])
        gains = _swap_gains(position, rows, slots, latest)
        counts = np.array([not involved.isdisjoint(own) for own in rows.tolist()])
        gains[~(counts[:, None] | counts[None, :])] = INFEASIBLE
        pairs = np.sort(np.column_stack(best_columns(gains, _PARTNERS, least)), axis=1)
        for one, other in np.unique(pairs, axis=0).tolist():
            moves = tuple(
                (position.slots[row].id, brings[partner].id)
                for mine, theirs in ((one, other), (other, one))
                for row, partner in zip(rows[mine].tolist(), rows[theirs].tolist(), strict=True)
            )
            if moves not in tried:
                yield int(gains[one, other]), one, other, moves

    def matched(rows: Ints) -> list[tuple[int, Moves]]:
        import networkx as nx

        graph = nx.Graph()
        for gain, one, other, moves in swaps_among(rows) if len(rows) > 1 else ():
            graph.add_edge(one, other, weight=gain, moves=moves)
        edges = (graph.edges[pair] for pair in nx.max_weight_matching(graph))
        return sorted(((edge["weight"], edge["moves"]) for edge in edges), reverse=True)

    chosen = {
        moves: gain
        for view in board.views.values()
        for gain, moves in matched(np.array([[row] for row in view.rows.tolist() if row in brings]))
    }
    for rows in turnaround_rows(position, board.views).values():
        for gain, moves in matched(np.array([own for own in rows.tolist() if set(own) <= brings.keys()])):
            rivals = [other for other in chosen if dict(other).keys() & dict(moves).keys()]
            if gain > sum(chosen[other] for other in rivals) + least:
                chosen = {other: own for other, own in chosen.items() if other not in rivals} | {moves: gain}
    return sorted(chosen, key=lambda moves: -chosen[moves])


def _swap_gains(position: Position, rows: Ints, slots: Ints, latest: Mapping[Movement, int]) -> Ints:
    """An estimate for each two flights, or each two aircraft."""
    flights = [[position.flights[row] for row in own] for own in rows.tolist()]
    planned = np.array([[flight.planned for flight in own] for own in flights])
    last = np.array([[latest.get(flight, np.inf) for flight in own] for own in flights])
    times = slots[None, :, :, 0]
    fits = ((times >= planned[:, None]) & (times <= last[:, None])).all(axis=2)
    mine, theirs = np.nonzero(fits & fits.T & ~np.eye(len(rows), dtype=bool))
    gains = np.full(fits.shape, INFEASIBLE)
    if rows.shape[1] == 1:
        gains[mine, theirs] = position.gains(rows[mine, 0], slots[theirs, 0])
    else:
        gains[mine, theirs] = position.pair_gains(rows[mine], slots[theirs, 0], slots[theirs, 1])
    return gains + gains.T
