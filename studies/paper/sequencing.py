"""One direction's aircraft and slots, assigned by margins, by scores or in a given order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from ...exchange import Movement, Slot, by_priority, least_margin, priority_scores
from ...exchange.slots import Assignment

# A time for each aircraft's number.
Times = dict[int, int]


@dataclass(frozen=True)
class Queue:
    """The hub carrier's arrivals, or its departures.

    `slots` are those of FPFS, in its order. `planned` need not hold the `fixed` aircraft.
    """

    planned: Times
    slots: Times
    fixed: frozenset[int]

    def order(self, times: Times) -> list[int]:
        """Aircraft in the same minute stand in FPFS order."""
        return sorted(self.slots, key=times.__getitem__)

    def scores(self, best: Times) -> dict[int, int]:
        delays = {flight: best[int(flight.flight)] - flight.planned for flight in self._flights()}
        return {int(flight.flight): score for flight, score in priority_scores(delays).items()}

    def by_margins(self, margins: Mapping[int, int], held: Times) -> Times:
        """Each rule assigns the aircraft to the slots that they have `held` among them."""
        return self._times(least_margin(self._flights(), self._open(held), self._keyed(margins)))

    def by_scores(self, scores: Mapping[int, int], held: Times) -> Times:
        return self._times(by_priority(self._flights(), self._open(held), self._keyed(scores)))

    def in_order(self, order: Sequence[int], held: Times) -> Times:
        """Each slot goes to the first aircraft in the order that is planned by then."""
        return self.by_margins({number: rank for rank, number in enumerate(order)}, held)

    def _flights(self) -> list[Movement]:
        movable = (number for number in self.slots if number not in self.fixed)
        return [Movement(str(number), "", "arrival", self.planned[number]) for number in movable]

    def _open(self, held: Times) -> Iterable[Slot]:
        return [Slot(time, number) for number, time in held.items() if number not in self.fixed]

    def _keyed(self, values: Mapping[int, int]) -> dict[Movement, int]:
        return {flight: values[int(flight.flight)] for flight in self._flights()}

    def _times(self, assignment: Assignment) -> Times:
        return self.slots | {int(flight.flight): slot.time for flight, slot in assignment.items()}
