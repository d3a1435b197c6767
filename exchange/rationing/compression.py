"""Passing freed slots down the queue. No flight gets a later slot by it."""

from bisect import bisect_left
from collections.abc import Callable, Collection

from ...models import InfeasibleError
from ..following import following_window
from ..slots import Movement, Slot, leading, slot_delay
from .book import Needs, SlotBook
from .room import first_room

LeastDelay = Callable[[str], int | None]
"""The least delay that a flight can make, and loses nothing by. None if it may not move."""


def fall_back(book: SlotBook, flight: str, needs: Needs, delay: int, least_delay: LeastDelay) -> None:
    """Give a flight that has released its slots the first ones from `delay` on that can be made free.

    A slot is made free by moving its holder up into a gap, perhaps at the end of a chain of such moves.
    """
    vacancies = {
        movement.regulation: _Vacancies(book, movement, following_window(movement, delay)[0], least_delay)
        for movement in needs
    }
    slots = first_room(book.capacities, needs, delay, sources=vacancies)
    if slots is None:
        places = " and ".join(book.regulations[movement.regulation].place for movement in needs)
        raise InfeasibleError(
            f"flight {flight} finds no delay at which {places} are open; check the closures"
        )
    for slot in slots.values():
        vacancies[slot.regulation].vacate(slot)
    book.take(slots)


def move_up(book: SlotBook, least_delay: LeastDelay, regulations: Collection[int]) -> bool:
    """Give each flight of these regulations, in turn, the first slots with less delay. Say if any moved."""
    leads, moves = leading(book.held.items()), 0
    # Only a freed slot can help a flight that has been tried. These count the moves made until then.
    tried_at: dict[str, int] = {}
    freed_at = [0] * len(book.regulations)
    while True:
        queue = sorted((slot, lead) for lead, slot in leads.values() if slot.regulation in regulations)
        before = moves
        for _, lead in queue:
            flight = lead.flight
            last = tried_at.get(flight, -1)
            if all(freed_at[movement.regulation] <= last for movement in book.movements(flight)):
                continue
            tried_at[flight] = moves
            if _move_up(book, lead, least_delay(flight)):
                moves += 1
                leads |= leading(book.slots_of(flight).items())
                for movement in book.movements(flight):
                    freed_at[movement.regulation] = moves
        if moves == before:
            return moves > 0


def _move_up(book: SlotBook, lead: Movement, least: int | None) -> bool:
    if least is None or least >= (delay := slot_delay(lead, book.held[lead])):
        return False
    capacity = book.capacities[lead.regulation]
    # It needs an earlier slot in its leading regulation, unless it can get ahead of that one's start.
    ready = lead.planned + least
    if ready >= capacity.start and capacity.free_from(ready).time >= lead.planned + delay:
        return False
    needs = book.needs(lead.flight)
    was_changed, old = lead.flight in book.changed, book.slots_of(lead.flight)
    book.release(old)
    new = first_room(book.capacities, needs, least, before=delay)
    book.take(new or old)
    if not (new or was_changed):
        book.changed.remove(lead.flight)
    return bool(new)


class _Vacancies:
    """One regulation's slots that are free or can be made so, found as far as they are asked for."""

    def __init__(self, book: SlotBook, movement: Movement, start: int, least_delay: LeastDelay) -> None:
        self._book, self._least_delay = book, least_delay
        self._capacity = book.capacities[movement.regulation]
        gap = self._capacity.free_before(start)
        self._to_come = self._capacity.slots_from(start if gap is None else gap.time)
        self._slots: list[Slot] = []
        self._moves_to: dict[int, Slot] = {}

    def free_from(self, time: int) -> Slot:
        while not self._slots or self._slots[-1].time < time:
            self._consider(next(self._to_come))
        return self._slots[bisect_left(self._slots, (time,))]

    def free_before(self, time: int) -> Slot | None:
        self.free_from(time)
        index = bisect_left(self._slots, (time,))
        return self._slots[index - 1] if index else None

    def vacate(self, slot: Slot) -> None:
        moves = {}
        while (earlier := self._moves_to.get(slot.id)) is not None:
            holder = self._book.holder(slot)
            assert holder is not None
            moves[holder], slot = earlier, earlier
        self._book.release(moves)
        self._book.take(moves)

    def _consider(self, slot: Slot) -> None:
        if self._capacity.is_free(slot):
            self._slots.append(slot)
        elif self._slots and (holder := self._book.holder(slot)) and self._can_take(holder, self._slots[-1]):
            self._moves_to[slot.id] = self._slots[-1]
            self._slots.append(slot)

    def _can_take(self, movement: Movement, gap: Slot) -> bool:
        """Whether a movement can move up into a gap while its flight's other slots stay."""
        if not movement.planned <= gap.time < self._book.held[movement].time:
            return False
        if (least := self._least_delay(movement.flight)) is None:
            return False
        own = self._book.slots_of(movement.flight)
        others = max((slot_delay(*item) for item in own.items() if item[0] != movement), default=0)
        follows = others > slot_delay(movement, own[movement])
        floor = following_window(movement, others)[0]
        return gap.time >= (floor if follows else max(floor, movement.planned + least))
