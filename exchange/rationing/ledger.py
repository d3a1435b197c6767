"""The network manager's record of which flight holds which slot, from rationing to the runway."""

from collections.abc import Iterable, Mapping, Sequence

from ...models import InfeasibleError, Regulation, Revision
from ...models.base import LONGEST_SPAN, Direction, clock
from ...models.flight_plan import FiledTraffic
from ..slots import Assignment, Movement, Slot, slot_delay
from .aligning import align
from .announcing import ration_day
from .book import SlotBook
from .compression import LeastDelay, fall_back, move_up
from .revising import Reviser


class Ledger(SlotBook):
    """`held` is the truth of the moment.

    Attributes:
        rationed: The slots as rationed, before any flight fell back or any mechanism ran.
        rationed_slots: Every slot that was ever given out but as a spare one.
        agreed: The slots held, leaving out those handed out on the day.
        fixed: The movements that were never open to a mechanism.
        reslotted: The movements that got another slot on the day.
        missed: Those of them that asked for one.
        kept_time: Movements that had left when a revision came. Each holds a later slot at its own time.
    """

    def __init__(self, regulations: Sequence[Regulation], traffic: FiledTraffic) -> None:
        super().__init__(regulations, traffic)
        self._runway_times = {(plan.flight, plan.direction): plan.planned for plan in traffic.plans}
        ration_day(self)
        self._require_within_horizon()
        self.rationed = dict(self.held)
        self.rationed_slots = set(self.held.values())
        self.agreed = dict(self.held)
        self.reslotted: set[Movement] = set()
        self.missed: set[Movement] = set()
        self.kept_time: set[Movement] = set()
        self.fixed: set[Movement] = set()
        self._fixed: set[str] = set()
        self._gone: set[str] = set()
        self._under_way: set[str] = set()
        self._with_gaps: set[int] = set()
        self._earliest: Mapping[str, int] = {}
        self.changed.clear()

    @property
    def exempt(self) -> Assignment:
        """The slots that exempt flights use up, to the end of each recovery period."""
        return {m: slot for m, slot in self.used_up.items() if m.planned <= self.spans[m.regulation][-1][1]}

    def fix_at_cut_off(self) -> None:
        """Fix the flights that have left by the cut-off of each regulation that catches them."""
        flying = {movement.flight for movement in self.held} - self.cancelled
        self._fixed |= {flight for flight in flying if self.has_left_by_cut_off(self.slots_of(flight))}

    def stays_out(self, flight: str) -> bool:
        """Whether a flight's slots stay out of the coming session."""
        return flight in self._under_way or flight in self._fixed or self._is_frozen(flight)

    def close_rationing(self) -> set[Movement]:
        """Return the movements whose slots stay out of the coming session."""
        self._fixed |= {movement.flight for movement in self.held if self._is_frozen(movement.flight)}
        self.fixed |= {movement for movement in self.held if movement.flight in self._fixed}
        self._with_gaps.clear()
        return {movement for movement in self.held if self.stays_out(movement.flight)}

    def revise(self, revisions: Iterable[tuple[int, Revision, int]], deadline: int) -> None:
        """Ration anew from each revision's effective time."""
        flights = sorted({m.flight for queue in self.queues for m in queue} - self.cancelled)
        # A flight that has left stays so, however much later a revision makes its slot.
        gone = self._gone = self._gone | {name for name in flights if self._first_move(name) <= deadline}
        self._under_way = gone | {movement.flight for movement in self.reslotted}
        before = {movement.flight for movement in self.held}
        self.changed.clear()
        reviser = Reviser(self, gone, self._under_way, deadline)
        for index, revision, effective in revisions:
            reviser.ration_from(index, revision, effective)
        self.kept_time |= reviser.kept_time
        holding = sorted({movement.flight for movement in self.held})
        if any(len(self.movements(flight)) > 1 for flight in holding):
            # Which flights can move up is known only once the airlines have said how early they can go.
            align(self, holding, lambda flight: None, gone)
            self._with_gaps.update(range(len(self.regulations)))
        self._require_within_horizon()
        self._fixed |= (self.changed - before) & gone
        self._agree(as_rationed=True)

    def give_way(self, missed: Mapping[str, int], earliest: Mapping[str, int], deadline: int) -> bool:
        """Let the flights that cannot make their slots fall back, and pass those down the queue.

        Both mappings give flights' least delays. Return whether any flight fell back. `changed` names
        all that moved.
        """
        self.changed.clear()
        self._earliest = {**earliest, **missed}

        def least_delay(flight: str) -> int | None:
            if flight in self._under_way or flight in self.cancelled or self._has_left(flight):
                return None
            return max(self.least_delay(flight, deadline), earliest.get(flight, 0), missed.get(flight, 0))

        late = {flight: delay for flight, delay in missed.items() if self._must_fall_back(flight, delay)}
        needs = {flight: self.needs(flight) for flight in late}
        for flight in late:
            self._with_gaps.update(slot.regulation for slot in self.release(needs[flight]))
        for flight in sorted(late, key=lambda name: (self.plan_of[name].off_block + late[name], name)):
            fall_back(self, flight, needs[flight], late[flight], least_delay)
            if self._first_move(flight) > deadline and flight not in self._under_way:
                self._unfix(flight)
        move_up(self, least_delay, self._with_gaps)
        self._require_within_horizon()
        self._agree(as_rationed=False)
        return bool(late)

    def publish(self, assignment: Assignment, flights: Iterable[str], claimed: Iterable[Slot]) -> None:
        """Record an allocation of these open flights, and free the spare slots that were `claimed` for it."""
        self.changed.clear()
        for flight in flights:
            self.release(self.movements(flight))
        for slot in claimed:
            self.capacities[slot.regulation].release(slot)
        self.take(assignment)
        for flight in self.changed:
            for movement in self.movements(flight):
                self.agreed.pop(movement, None)
        self.agreed |= assignment
        for movement, slot in assignment.items():
            self.rationed.setdefault(movement, slot)

    def carrying_leg(self, flight: str) -> Direction:
        """The leg that takes a flight's delay, unless its one slot is an airport's."""
        return "departure" if (flight, "departure") in self._runway_times else "arrival"

    def leg_delay(self, flight: str, leg: Direction, runway_time: int) -> int:
        return runway_time - self._runway_times[flight, leg]

    def slots_ahead(self, flight: str, leg: Direction) -> list[Movement]:
        """The movements that are still to come when a leg is about to use the runway."""
        whole_flight = leg == self.carrying_leg(flight)
        return [movement for movement in self.movements(flight) if whole_flight or movement.direction == leg]

    def find_new_slots(
        self, flight: str, leg: Direction, earliest: int, least_delay: LeastDelay
    ) -> list[Slot]:
        """On the day, give a late flight the first slots that it can make. Return those that it leaves free.

        It needs one in each regulation that still restricts traffic by then. To bring several together,
        other flights may move up. `changed` names them.
        """
        movements, delay = self.slots_ahead(flight, leg), self.leg_delay(flight, leg, earliest)
        self.changed.clear()
        freed = self.release(movements)
        least = max(self.ground.earliest_slot(delay), self.delay(flight))
        needs = {}
        for movement in movements:
            starts = [
                start for start, end in self.spans[movement.regulation] if movement.planned + delay <= end
            ]
            if starts:
                from_delay = min(starts) - movement.planned
                needs[movement] = 0 if from_delay <= delay else from_delay
        fall_back(self, flight, needs, least, least_delay if len(needs) > 1 else lambda name: None)
        asked = [m for m in movements if m in self.held or m in self.agreed or m.direction == leg]
        self.missed.update(asked)
        self.reslotted.update(asked, *(self.slots_of(other) for other in self.changed - {flight}))
        return freed

    def least_delay_as_planned(self, flight: str, now: int) -> int | None:
        """For a flight that has not reported on the day: what its airline said before it planned.

        Trades may have changed that since, so the window must still hold the time of its agreed slot.
        """
        movements = self.slots_of(flight).keys()
        if self._first_move(flight) <= now or movements & self.missed or not movements <= self.agreed.keys():
            return None
        agreed = max(slot_delay(movement, self.agreed[movement]) for movement in movements)
        said = self._earliest.get(flight, 0)
        return max(self.ground.earliest_slot(agreed), min(said, agreed), self.least_delay(flight, now))

    def move_to(self, movement: Movement, gap: Slot) -> list[Slot]:
        """On the day, move a flight up into a free slot. Return the one that it leaves free."""
        freed = self.release([movement])
        self.take({movement: gap})
        self.reslotted.add(movement)
        return freed

    def _must_fall_back(self, flight: str, delay: int) -> bool:
        if flight in self.cancelled or flight in self.exempt_flights:
            return False
        if not (slots := self.slots_of(flight)):
            return any(self.is_restricted(m, m.planned + delay) for m in self.movements(flight))
        in_the_air = flight in self._under_way and (len(slots) > 1 or not self.kept_time.isdisjoint(slots))
        return delay > self.delay(flight) and not in_the_air

    def _is_frozen(self, flight: str) -> bool:
        may_move = self.traffic.trade_across_regulations or flight in self.cancelled
        return not may_move and self.is_linked(flight)

    def _has_left(self, flight: str) -> bool:
        return flight in self._fixed and self.has_left_by_cut_off(self.slots_of(flight))

    def _unfix(self, flight: str) -> None:
        self._fixed.discard(flight)
        self.fixed.difference_update(self.movements(flight))

    def _agree(self, as_rationed: bool) -> None:
        """Copy the changes to `agreed`. A movement with no rationed slot yet takes this one as such."""
        for flight in sorted(self.changed):
            for movement in self.movements(flight):
                if movement in self.reslotted:
                    continue
                if (slot := self.held.get(movement)) is None:
                    self.agreed.pop(movement, None)
                elif slot != self.agreed.get(movement):
                    self.agreed[movement] = slot
                    self.rationed_slots.add(slot)
                    if as_rationed or movement not in self.rationed:
                        self.rationed[movement] = slot

    def _require_within_horizon(self) -> None:
        last = max(self.held.values(), default=None)
        if last and last.time > LONGEST_SPAN:
            raise InfeasibleError(
                f"regulations[{last.regulation}] ({self.regulations[last.regulation].describe()}): the queue "
                f"lasts until {clock(last.time)}, past the limit of 7 days ({clock(LONGEST_SPAN)}); "
                "raise its rate or nominal_rate, or end it sooner"
            )

    def _first_move(self, flight: str) -> int:
        """The earliest time at which the flight may leave its stand, at its origin."""
        off_block = self.plan_of[flight].off_block
        return (
            self.ground.window_opens(off_block + self.delay(flight)) if self.slots_of(flight) else off_block
        )
