"""Why a day as flown did not cost what was planned, item by item."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ..agents.flying.lateness import Cause
from ..models.base import Direction
from .accounts import Accounts


class Difference(NamedTuple):
    """One item whose cost as flown is not the planned one.

    `subject` is the flight, the connection or the stay. `cents` is realised minus planned cost.
    """

    airline: str
    kind: str
    subject: str
    cause: str
    cents: int


def cost_differences(accounts: Accounts) -> Iterator[Difference]:
    for airline, flown in accounts.flown.items():
        change: Counter[tuple[str, str]] = Counter()
        for sign, books in ((1, flown), (-1, accounts.planned[airline])):
            for charge in books.charges:
                change[charge.kind, charge.item] += sign * charge.cents
        for (kind, item), amount in change.items():
            if not amount:
                continue
            if kind == "quick turnaround":
                subject, cause = item, "no quick-turnaround unit"
            elif kind == "missed connection":
                subject, cause = _explain_connection(accounts, airline, int(item), amount)
            else:
                subject, cause = _explain_delay(accounts, airline, kind, item, amount)
            yield Difference(airline, kind, subject, cause, amount)


def _explain_delay(accounts: Accounts, airline: str, kind: str, stay: str, amount: int) -> tuple[str, str]:
    direction: Direction = "arrival" if kind == "arrival delay" else "departure"
    flight = accounts.flown[airline].schedule.stays[stay].flight(direction)
    assert flight is not None
    cause = accounts.progress(airline, stay).lateness(direction).cause or Cause.REVISED_PLAN
    return flight.id, cause.value if amount > 0 else "ahead of plan"


def _explain_connection(accounts: Accounts, airline: str, key: int, amount: int) -> tuple[str, str]:
    planned, flown = accounts.planned[airline], accounts.flown[airline]
    transfer, source, target = flown.schedule.links[key]
    subject = f"{transfer.arrival} to {transfer.departure}"
    if amount < 0:
        return subject, "connection made after all"
    if cause := accounts.progress(airline, source).inbound.cause:
        return subject, cause.value
    ends = [(planned.timetable[stay].stand, flown.timetable[stay].stand) for stay in (source, target)]
    return subject, "stand change" if any(meant and meant != used for meant, used in ends) else "earlier slot"
