"""Keeping an assignment of flights to slots the cheapest while a few of the slots are exchanged.

This is the Hungarian method with a warm start: one shortest augmenting path for each new slot.
"""

from collections.abc import Sequence

import numpy as np


def dual_values(costs: np.ndarray, held: Sequence[int]) -> np.ndarray:
    """A value for each flight that proves the assignment optimal, by Bellman-Ford.

    `costs` has a row for each flight, and `held` gives the column that each has.
    """
    own = costs[:, held]
    changes = own - own.diagonal()[:, None]
    slot_values, active = np.zeros(len(held)), np.arange(len(held))
    while len(active):
        reached = (slot_values[active, None] + changes[active]).min(axis=0)
        active = np.nonzero(reached < slot_values)[0]
        slot_values[active] = reached[active]
    return own.diagonal() - slot_values


def reassign(
    costs: np.ndarray, before: Sequence[int], after: Sequence[int], duals: np.ndarray
) -> tuple[list[int], np.ndarray] | None:
    """The cheapest assignment to the columns `after`, from the cheapest to those `before` and its duals.

    Return, for each flight, a position in `after`, and the new duals. None if a flight finds no slot.
    Flights stay as in `after` unless another assignment is cheaper.
    """
    columns, rows = np.array(after), np.arange(len(after))
    changed = np.nonzero(columns != np.array(before))[0]
    flight_values, direct = duals.copy(), costs[rows, columns]
    slot_values = direct - flight_values
    slot_values[changed] = (costs[:, columns[changed]] - flight_values[:, None]).min(axis=0)
    if np.isinf(slot_values).any():
        return None
    flight_in, position_of = rows.copy(), rows.copy()
    flight_in[changed] = -1
    for flight in changed.tolist():
        if not _augment(costs, columns, flight, flight_in, position_of, flight_values, slot_values):
            return None
    is_cheaper = costs[rows, columns[position_of]].sum() < direct.sum()
    return (position_of if is_cheaper else rows).tolist(), flight_values


def _augment(
    costs: np.ndarray,
    columns: np.ndarray,
    start: int,
    flight_in: np.ndarray,
    position_of: np.ndarray,
    flight_values: np.ndarray,
    slot_values: np.ndarray,
) -> bool:
    """Give a flight a slot by Dijkstra's shortest path to an empty one, and bring the duals up to date."""
    size = len(columns)
    distances, came_from = np.full(size, np.inf), np.zeros(size, dtype=np.int64)
    unsettled_values, empty = slot_values.copy(), np.nonzero(flight_in < 0)[0].tolist()
    settled: dict[int, float] = {}
    flight, distance = start, 0.0
    while flight >= 0:
        through = costs[flight].take(columns)
        through -= unsettled_values
        through += distance - flight_values[flight]
        came_from[through < distances] = flight
        np.minimum(distances, through, out=distances)
        position = min([*empty, int(distances.argmin())], key=distances.item)
        distance = settled[position] = distances.item(position)
        if distance == np.inf:
            return False
        distances[position], unsettled_values[position] = np.inf, -np.inf
        flight = flight_in.item(position)

    positions = np.array(list(settled))
    shortfalls = distance - np.array(list(settled.values()))
    slot_values[positions] -= shortfalls
    flight_values[flight_in[positions[:-1]]] += shortfalls[:-1]
    flight_values[start] += distance
    while flight != start:
        flight = flight_in[position] = came_from.item(position)
        position, position_of[flight] = position_of.item(flight), position
    return True
