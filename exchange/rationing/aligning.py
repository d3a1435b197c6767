"""Bringing each flight's slots to one delay, where rationing each regulation has left them apart."""

import heapq
from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator

from ..slots import Movement, Slot
from .book import SlotBook
from .compression import LeastDelay, fall_back


def align(book: SlotBook, flights: Iterable[str], least_delay: LeastDelay, gone: Collection[str]) -> None:
    """Give each of these flights whose slots disagree the first ones that agree, from its greatest delay on.

    A later slot may lengthen a recovery period, and so catch more flights. They are aligned in their turn,
    each once for every regulation at most, so this ends. The flights that are `gone` keep their times.
    """
    waiting: list[tuple[int, str, int]] = []

    def enqueue(flight: str) -> None:
        if flight in book.cancelled and not book.slots_of(flight):
            return
        if flight not in gone and not book.is_aligned(flight):
            delay, caught = book.delay(flight), book.needs(flight)
            due = max(m.planned + delay for m, from_delay in caught.items() if delay >= from_delay)
            heapq.heappush(waiting, (due, flight, delay))
            queued.add(flight)
            book.release(caught)

    queued: set[str] = set()
    for flight in flights:
        enqueue(flight)
    while waiting:
        _, flight, delay = heapq.heappop(waiting)
        queued.remove(flight)
        fall_back(book, flight, book.needs(flight), delay, least_delay)
        for slot in book.slots_of(flight).values():
            for movement in _lengthen_recovery(book, slot):
                if movement.flight not in queued:
                    enqueue(movement.flight)


def _lengthen_recovery(book: SlotBook, slot: Slot) -> Iterator[Movement]:
    """Let the recovery period run until this slot. Yield the movements that it catches by that."""
    queue, spans = book.queues[slot.regulation], book.spans[slot.regulation]
    start, end = spans[-1]
    index = bisect_right(queue, end, key=lambda movement: movement.planned)
    end = max(end, slot.time)
    caught = []
    while index < len(queue) and queue[index].planned <= end:
        caught.append(queue[index])
        end = max(end, book.used_up.get(queue[index], slot).time)
        index += 1
    spans[-1] = start, end
    yield from caught
