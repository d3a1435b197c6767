"""Which movement holds which slot, and which movements need one."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from ...models import Regulation
from ...models.base import DIRECTIONS
from ...models.flight_plan import FiledTraffic, FlightPlan
from ..slots import EN_ROUTE, FOLLOWING_TOLERANCE, Assignment, Movement, Slot, slot_delay
from .capacity import Capacity

Needs = dict[Movement, int]
"""Movements of one flight, each with the delay from which it needs a slot."""


class SlotBook:
    """Slots change hands only through `take` and `release`, which keep it in step with the capacities.

    Attributes:
        queues: Each regulation's movements in FPFS order, whenever they are planned.
        spans: Each regulation's restricted times, inclusive. They run to the end of a recovery period.
        plan_of: One of each flight's plans, for what they all share.
        held: The slot of every regulated movement.
        exempt_flights: The flights that no regulation delays. They hold no slot.
        used_up: The slots that those flights' movements keep from the others.
        cancelled: The flights that will not operate.
        changed: The flights whose slots have changed since this was last cleared.
    """

    def __init__(self, regulations: Sequence[Regulation], traffic: FiledTraffic) -> None:
        self.regulations = regulations
        self.capacities = [Capacity(index, regulation) for index, regulation in enumerate(regulations)]
        self.queues: list[list[Movement]] = []
        self.spans: list[list[tuple[int, int]]] = [[] for _ in regulations]
        self.held: Assignment = {}
        self.exempt_flights: set[str] = set()
        self.used_up: Assignment = {}
        self.cancelled: set[str] = set()
        self.changed: set[str] = set()
        self.traffic, self.ground = traffic, traffic.ground
        self.plan_of = {plan.flight: plan for plan in traffic.plans}
        self._holders: dict[int, Movement] = {}
        self._movements: dict[str, list[Movement]] = {}
        by_place: defaultdict[str, list[FlightPlan]] = defaultdict(list)
        for plan in traffic.plans:
            by_place[plan.airport].append(plan)
        for index, regulation in enumerate(regulations):
            self.queues.append(list(_movements_under(regulation, index, by_place[regulation.place])))
            for movement in self.queues[index]:
                self._movements.setdefault(movement.flight, []).append(movement)

    def movements(self, flight: str) -> list[Movement]:
        """A flight's movements under every regulation, whether or not they are caught."""
        return self._movements.get(flight, [])

    def slots_of(self, flight: str) -> Assignment:
        return {movement: self.held[movement] for movement in self.movements(flight) if movement in self.held}

    def holder(self, slot: Slot) -> Movement | None:
        return self._holders.get(slot.id)

    def delay(self, flight: str) -> int:
        """A flight's one delay, which its most penalising regulation sets."""
        return max((slot_delay(*item) for item in self.slots_of(flight).items()), default=0)

    def is_linked(self, flight: str) -> bool:
        return len(self.slots_of(flight)) > 1

    def needs(self, flight: str) -> Needs:
        """A movement planned before a recovery period ends needs a slot once it is delayed past the start."""
        needs = {}
        for movement in () if flight in self.exempt_flights else self.movements(flight):
            starts = [start for start, end in self.spans[movement.regulation] if movement.planned <= end]
            if starts:
                needs[movement] = self.ground.earliest_slot(min(starts)) - movement.planned
            elif movement in self.held:
                needs[movement] = 0
        return needs

    def is_aligned(self, flight: str) -> bool:
        """Whether a flight holds every slot that it needs, all at its one delay."""
        delay = self.delay(flight)
        return all(
            delay - slot_delay(movement, self.held[movement]) <= FOLLOWING_TOLERANCE
            if movement in self.held
            else delay < from_delay
            for movement, from_delay in self.needs(flight).items()
        )

    def is_restricted(self, movement: Movement, time: int) -> bool:
        return any(start <= time <= end for start, end in self.spans[movement.regulation])

    def has_left_by_cut_off(self, movements: Iterable[Movement]) -> bool:
        """Whether a flight is due off its stand by the cut-off of each of these movements' regulations."""
        return all(
            self.plan_of[movement.flight].off_block <= self.regulations[movement.regulation].cut_off_time
            for movement in movements
        )

    def least_delay(self, flight: str, deadline: int) -> int:
        """The least delay that lets a flight leave its stand after a session's deadline."""
        return max(self.ground.latest_slot(deadline + 1) - self.plan_of[flight].off_block, 0)

    def use_up(self, movement: Movement, time: int) -> Slot:
        """Take the first free slot from `time` on, for a movement that will not wait for it."""
        capacity = self.capacities[movement.regulation]
        return capacity.take(capacity.free_from(time))

    def take(self, assignment: Assignment) -> None:
        for movement, slot in assignment.items():
            self.record(movement, self.capacities[slot.regulation].take_retimed(slot))

    def record(self, movement: Movement, slot: Slot) -> None:
        """Note a slot that is already taken from its capacity."""
        self.held[movement], self._holders[slot.id] = slot, movement
        self.changed.add(movement.flight)

    def release(self, movements: Iterable[Movement]) -> list[Slot]:
        """Take these movements' slots from them. Return those that are now free."""
        freed = []
        for movement in movements:
            if (slot := self.held.pop(movement, None)) is not None:
                del self._holders[slot.id]
                self.changed.add(movement.flight)
                freed.append(self.capacities[slot.regulation].release(slot))
        return [slot for slot in freed if slot is not None]


def _movements_under(regulation: Regulation, index: int, plans: Iterable[FlightPlan]) -> Iterable[Movement]:
    directions = set(filter(regulation.covers, (*DIRECTIONS, EN_ROUTE)))
    selects_all = not (regulation.origins or regulation.destinations)
    for plan in plans:
        if plan.direction in directions and (
            selects_all or regulation.selects(plan.origin, plan.destination)
        ):
            yield Movement(plan.flight, plan.airline, plan.direction, plan.planned, index)
