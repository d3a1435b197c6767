"""Slots, and the movements that hold them."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from ..models.base import Direction, MovementDirection
from ..models.regulation import EN_ROUTE as EN_ROUTE

FOLLOWING_TOLERANCE = 5
"""A flight's slots in its other regulations lie up to this many minutes before its one delay."""


class Slot(NamedTuple):
    """A time at which one flight may use a regulated runway, or enter a regulated volume.

    Attributes:
        time: Minutes after the scenario's midnight.
        id: Unique over all regulations, as several slots may share a minute.
        regulation: The regulation's position in the scenario's list, from 0.
    """

    time: int
    id: int
    regulation: int = 0


class Pool(NamedTuple):
    """Slots change hands only within one regulation and one direction."""

    regulation: int
    direction: MovementDirection


class Movement(NamedTuple):
    """A landing, take-off or entry into a volume, as one regulation sees it.

    Attributes:
        flight: The flight's id.
        airline: The airline that operates it.
        direction: `"arrival"`, `"departure"` or `"en-route"`.
        planned: The scheduled runway or entry time, before which it takes no slot.
        regulation: The regulation's position in the scenario's list, from 0.
    """

    flight: str
    airline: str
    direction: MovementDirection
    planned: int
    regulation: int = 0

    @property
    def pool(self) -> Pool:
        return Pool(self.regulation, self.direction)


Assignment = dict[Movement, Slot]
MovementKey = tuple[str, Direction]
"""A flight's landing or take-off, whatever regulates it."""


def group_by_airline(
    assignment: Iterable[tuple[Movement, Slot]],
) -> defaultdict[str, list[tuple[Movement, Slot]]]:
    grouped = defaultdict(list)
    for movement, slot in assignment:
        grouped[movement.airline].append((movement, slot))
    return grouped


def slot_delay(movement: Movement, slot: Slot) -> int:
    return slot.time - movement.planned


def leading(assignment: Iterable[tuple[Movement, Slot]]) -> dict[str, tuple[Movement, Slot]]:
    """Each flight's slot in its most penalising regulation. Of equals, the first listed regulation counts."""
    in_order = sorted(assignment, key=lambda item: (slot_delay(*item), -item[0].regulation))
    return {movement.flight: (movement, slot) for movement, slot in in_order}
