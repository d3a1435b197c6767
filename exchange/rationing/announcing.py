"""Rationing the regulations as they are first announced."""

from collections import defaultdict
from functools import lru_cache
from typing import NamedTuple

from ...models import Regulation
from ...models.flight_plan import FiledTraffic
from ..slots import Assignment, Movement
from .aligning import align
from .book import SlotBook
from .compression import move_up
from .fpfs import ration, ration_together


class _Rationed(NamedTuple):
    held: Assignment
    used_up: Assignment
    exempt_flights: set[str]
    spans: list[list[tuple[int, int]]]


def ration_day(book: SlotBook) -> None:
    """Fill an empty book: exempt flights first, then all others, each with one delay."""
    if not book.regulations:
        return
    announced = tuple(regulation.model_copy(update={"revisions": ()}) for regulation in book.regulations)
    rationed = _rationed(announced, book.traffic)
    book.spans = [list(spans) for spans in rationed.spans]
    book.exempt_flights, book.used_up = set(rationed.exempt_flights), dict(rationed.used_up)
    for slot in (*rationed.used_up.values(), *rationed.held.values()):
        book.capacities[slot.regulation].lay_out(slot.time)
    for slot in rationed.used_up.values():
        book.capacities[slot.regulation].take(slot)
    book.take(rationed.held)


@lru_cache(maxsize=2)
def _rationed(regulations: tuple[Regulation, ...], traffic: FiledTraffic) -> _Rationed:
    """Every mechanism of a run starts from the same slots, so they are worked out once."""
    book = SlotBook(regulations, traffic)
    _ration(book)
    return _Rationed(book.held, book.used_up, book.exempt_flights, book.spans)


def _ration(book: SlotBook) -> None:
    if book.traffic.rules == "operational":
        _exempt(book)
    for capacity, (slots, end) in zip(
        book.capacities, ration_together(book.capacities, book.queues, book.used_up), strict=True
    ):
        book.spans[capacity.regulation] = [(book.ground.window_closes(capacity.start), end)]
        for movement, slot in slots.items():
            book.record(movement, slot)
    flights = dict.fromkeys(movement.flight for movement in book.held)
    if all(len(book.movements(flight)) == 1 for flight in flights):
        return
    align(book, flights, lambda flight: 0, ())
    # Flights that moved to match their other slots have left gaps, and queues longer than they need be.
    _shorten_recoveries(book)
    while move_up(book, lambda flight: 0, range(len(book.regulations))) and _shorten_recoveries(book):
        pass
    # A following slot may move later within its five minutes, and so catch one more flight.
    align(book, book.plan_of, lambda flight: 0, ())


def _exempt(book: SlotBook) -> None:
    book.exempt_flights = {*book.traffic.exempt, *_left_by_cut_off(book)}
    for capacity, queue in zip(book.capacities, book.queues, strict=True):
        for movement in queue:
            if movement.flight in book.exempt_flights and movement.planned >= capacity.start:
                book.used_up[movement] = book.use_up(movement, movement.planned)


def _left_by_cut_off(book: SlotBook) -> list[str]:
    """A flight that is still on the ground at the cut-off of one regulation that catches it is not exempt."""
    caught: defaultdict[str, list[Movement]] = defaultdict(list)
    near: defaultdict[str, list[Movement]] = defaultdict(list)
    for capacity, queue, regulation in zip(book.capacities, book.queues, book.regulations, strict=True):
        for movement, slot in ration(capacity, queue, {}, {}).slots.items():
            caught[movement.flight].append(movement)
            capacity.release(slot)
        for movement in queue:
            # One that is in the air at the cut-off stays exempt if it drifts into the regulation.
            airborne = movement.planned > regulation.cut_off_time and movement.direction != "departure"
            if airborne or movement.planned >= regulation.start:
                near[movement.flight].append(movement)
    return [flight for flight, movements in (near | caught).items() if book.has_left_by_cut_off(movements)]


def _shorten_recoveries(book: SlotBook) -> bool:
    """End each recovery period at the first flight that finds the queue gone. Say if that frees any slot."""
    freed = False
    for capacity, queue, spans in zip(book.capacities, book.queues, book.spans, strict=True):
        last = capacity.end - 1
        for movement in queue:
            if last < movement.planned:
                freed |= bool(book.release([movement]))
            elif slot := book.held.get(movement) or book.used_up.get(movement):
                last = max(last, slot.time)
        spans[0] = spans[0][0], last
    return freed
