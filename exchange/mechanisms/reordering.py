"""The steps that reorder each airline's flights within its own slots, from what it submitted."""

from collections import defaultdict
from collections.abc import Iterator

from ..session import Session
from ..slots import Assignment, Movement, Pool, Slot
from ..steps import Steps
from .allocation import by_priority, least_margin, missed_margins
from .slot_swaps import swap_linked_flights


def assign_by_priorities(session: Session) -> Steps[None]:
    assignment: Assignment = {}
    for flights, slots, margins, scores in _own_pools(session):
        assignment |= by_priority(flights, slots, scores, margins)
    yield from _allocate(session, assignment)


def assign_by_margins(session: Session) -> Steps[None]:
    assignment: Assignment = {}
    for flights, slots, margins, _ in _own_pools(session):
        assignment |= least_margin(flights, slots, margins)
    yield from _allocate(session, assignment)
    yield from swap_linked_flights(session)


def _allocate(session: Session, assignment: Assignment) -> Steps[None]:
    margins = {flight: time for entry in session.submissions.values() for flight, time in entry.margins}
    session.record.margins |= margins
    session.record.missed_margins |= dict.fromkeys(margins, 0) | missed_margins(assignment, margins)
    yield from session.assign(assignment)


def _own_pools(
    session: Session,
) -> Iterator[tuple[list[Movement], list[Slot], dict[Movement, int], dict[Movement, int]]]:
    """For each airline and pool: its flights in FPFS order, its slots, and what it submitted."""
    for entry in session.submissions.values():
        flights: dict[Pool, list[Movement]] = defaultdict(list)
        for flight in sorted(entry.flights, key=session.rationed.__getitem__):
            flights[flight.pool].append(flight)
        for pool, own in flights.items():
            slots = [slot for slot_pool, slot in entry.slots if slot_pool == pool]
            yield own, slots, dict(entry.margins), dict(entry.scores)
