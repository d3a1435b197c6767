"""The network manager: it rations slots, issues spare ones, and checks and publishes every allocation."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import Literal, NamedTuple

from ..exchange.following import FollowingSlots
from ..exchange.rationing import offers
from ..exchange.rationing.checking import allocation_faults
from ..exchange.rationing.ledger import Ledger
from ..exchange.rationing.standby import ReadyTime, Standby
from ..exchange.slots import EN_ROUTE, Assignment, Movement, Slot, group_by_airline, leading
from ..models import InputError, Regulation, Revision
from ..models.base import DIRECTIONS, Direction
from ..models.flight_plan import FiledTraffic
from . import messages
from .slot_office import SlotOffice
from .world import World, airline_address

# Each round finds a slot for one more leg of every rotation, so a day needs about ten.
_MOST_ROUNDS = 40

Milestone = Literal["rationed", "declared", "published"]


class Snapshot(NamedTuple):
    """The ledger at a milestone of a session, when the world had posted so many `letters`."""

    milestone: Milestone
    minute: int
    letters: int
    agreed: Assignment
    exempt: Assignment
    slots: list[tuple[Slot, ...]]


class NetworkManager(SlotOffice):
    """From flight plans alone, it rations, takes up revisions, and finds slots for late flights."""

    def __init__(self, world: World, traffic: FiledTraffic) -> None:
        super().__init__(world)
        self._traffic = traffic
        self._ground = traffic.ground
        self._airlines = [airline_address(name) for name in traffic.airlines]
        self._announced: dict[int, Regulation] = {}
        self._revisions: list[tuple[int, Revision]] = []
        self._cancelled: set[str] = set()
        self._rounds = 0
        self._earliest_times: dict[str, messages.EarliestTimes | None] = {}
        self.ledger = Ledger((), traffic._replace(plans=()))
        self.snapshots: list[Snapshot] = []
        self._standby: Standby

    def spare_slots(self, regulation: int, flights: int) -> list[Slot]:
        return offers.spare_slots(
            self.ledger, regulation, 2 * flights, self._ground.latest_slot(self.deadline + 1)
        )

    def reserve(self, slot: Slot) -> None:
        self.ledger.capacities[slot.regulation].take(slot)

    def spares_are_contested(self) -> bool:
        """Under operational rules, or among linked flights, late ones have fallen back by now."""
        has_links = len({movement.flight for movement in self.ledger.held}) < len(self.ledger.held)
        return self._traffic.rules == "paper" and not has_links

    def following_slots(self) -> FollowingSlots:
        return offers.following_slots(self.ledger, self._open, self.deadline + 1)

    def delay_limits(self, airlines: Collection[str]) -> dict[str, tuple[tuple[str, int], ...]]:
        limits = defaultdict(list)
        flights = (name for name, plan in self.ledger.plan_of.items() if plan.airline in airlines)
        for flight, minutes in offers.delay_limits(self.ledger, flights).items():
            limits[self.ledger.plan_of[flight].airline].append((flight, minutes))
        return {name: tuple(own) for name, own in limits.items()}

    def on_flights_cancelled(self, sender: str, message: messages.FlightsCancelled) -> None:
        self._cancelled.update(message.flights)

    def on_capacity_announced(self, sender: str, message: messages.CapacityAnnounced) -> None:
        self._announced |= dict(message.regulations)
        if len(self._announced) < self._traffic.regulation_count:
            return
        regulations = [self._announced[index] for index in range(self._traffic.regulation_count)]
        self.ledger = Ledger(regulations, self._traffic)
        self.ledger.cancelled = self._cancelled
        self.ledger.fix_at_cut_off()
        self._standby = Standby(self.ledger)
        self._prepare_session(min(item.cut_off_time for item in regulations))

    def on_capacity_revised(self, sender: str, message: messages.CapacityRevised) -> None:
        self._revisions.append((message.regulation, message.revision))
        self.world.at(self.world.now, self._revise)

    def on_earliest_times(self, sender: str, message: messages.EarliestTimes) -> None:
        """Once all have answered, let the late flights fall back. That may make others late, so ask again."""
        self._earliest_times[sender] = message
        answers = [answer for answer in self._earliest_times.values() if answer is not None]
        if len(answers) < len(self._earliest_times):
            return
        missed = self._least_delays(time for answer in answers for time in answer.missed)
        earliest = self._least_delays(time for answer in answers for time in answer.earliest)
        self._rounds += 1
        if self.ledger.give_way(missed, earliest, self.deadline) and self._rounds < _MOST_ROUNDS:
            self._ask_for_earliest_times({self.ledger.plan_of[name].airline for name in self.ledger.changed})
        else:
            self._declare()

    def on_allocation_proposed(self, sender: str, message: messages.AllocationProposed) -> None:
        ledger, assignment = self.ledger, dict(message.assignment)
        self._cancelled.update(message.cancelled)
        flights = [movement.flight for movement in self._open]
        claimed = [slot for _, slot in self._claimed]
        allowed = {slot for flight in flights for slot in ledger.slots_of(flight).values()}
        allowed.update(
            claimed, (s for s in assignment.values() if ledger.capacities[s.regulation].is_free(s))
        )
        if faults := list(allocation_faults(ledger, assignment, self._open, allowed)):
            raise InputError(
                f"the network manager refuses the mechanism's allocation: {'; '.join(faults[:5])}"
            )
        ledger.publish(assignment, flights, claimed)
        self._take_snapshot("published")
        self._standby.forget_the_ready()
        leads = group_by_airline(item for item in assignment.items() if item[0] in self._open)
        following = group_by_airline(item for item in assignment.items() if item[0] not in self._open)
        for address, name in self._names.items():
            self.send(address, messages.SlotsPublished(tuple(leads[name]), tuple(following[name])))
        self.in_session = False
        self.world.at(self.world.now, self._revise)

    def on_new_slot_wanted(self, sender: str, message: messages.NewSlotWanted) -> None:
        """Give the first free slots, and put a flight with only one on standby for a better one."""
        flight, now, frozen = message.flight, self.world.now, self._frozen()
        for movement in self.ledger.movements(flight):
            self._standby.forget(movement)
        freed = self.ledger.find_new_slots(
            flight,
            message.direction,
            message.earliest,
            lambda name: self._standby.least_delay(name, now, frozen),
        )
        self._grant(flight, message.direction)
        for other in sorted(self.ledger.changed - {flight}):
            self._grant(other, self._leg(other))
        if not self.ledger.is_linked(flight) and (report := self._readiness(message)):
            self._standby.add_late(*report)
        self._announce_moves(self._standby.fill(freed, now, frozen))

    def on_flight_ready(self, sender: str, message: messages.FlightReady) -> None:
        if (report := self._readiness(message)) is None:
            return
        if self.ledger.is_linked(message.flight):
            self._standby.add_ready_linked(*report)
        else:
            self._announce_moves(self._standby.add_ready(*report, self.world.now, self._frozen()))

    def _readiness(
        self, message: messages.NewSlotWanted | messages.FlightReady
    ) -> tuple[Movement, ReadyTime] | None:
        """What a leg's report means for the flight's leading slot, if this leg carries it."""
        flight, slots = message.flight, self.ledger.slots_of(message.flight)
        if not slots or self._leg(flight) != message.direction:
            return None
        lead, _ = leading(slots.items())[flight]
        earliest = lead.planned + self.ledger.leg_delay(flight, message.direction, message.earliest)
        return lead, ReadyTime(earliest, max(message.notice + earliest - message.earliest, 0))

    def _leg(self, flight: str) -> Direction:
        """The leg that carries a flight's slots."""
        first, *others = self.ledger.slots_of(flight)
        return self.ledger.carrying_leg(flight) if others or first.direction == EN_ROUTE else first.direction

    def _frozen(self) -> Assignment:
        """The flights whose slots the exchange is deciding on."""
        return self._open if self.in_session else {}

    def _announce_moves(self, moves: Iterable[tuple[Movement, Slot]]) -> None:
        for movement, _ in moves:
            self._grant(movement.flight, self._leg(movement.flight))

    def _grant(self, flight: str, leg: Direction) -> None:
        granted = messages.NewSlotGranted(flight, leg, tuple(self.ledger.slots_of(flight).items()))
        self.send(airline_address(self.ledger.plan_of[flight].airline), granted)

    def _revise(self) -> None:
        """Take up the revisions received, once the exchange has closed."""
        if self.in_session or not self._revisions or not self.ledger.regulations:
            return
        notice = self._traffic.revision_notice
        deadline = self.world.now + notice // 2
        soonest = self._ground.latest_slot(deadline + 1)
        revisions = [(index, change, max(change.at + notice, soonest)) for index, change in self._revisions]
        self._revisions = []
        self.ledger.revise(revisions, deadline)
        self._prepare_session(deadline)

    def _prepare_session(self, deadline: int) -> None:
        self.deadline, self.in_session, self._open = max(deadline, self.world.now), True, {}
        self._rounds, self._earliest_times = 0, {}
        self._take_snapshot("rationed")
        self._ask_for_earliest_times({movement.airline for movement in self.ledger.held})

    def _ask_for_earliest_times(self, airlines: set[str]) -> None:
        """The other airlines' last answers still hold."""
        held = (item for item in self.ledger.held.items() if item[0].airline in airlines)
        by_airline = group_by_airline(sorted(held, key=lambda item: item[1]))
        self._earliest_times |= {airline_address(name): None for name in by_airline}
        limits = self.delay_limits(airlines)
        for name, own in by_airline.items():
            fixed = tuple(sorted(filter(self.ledger.stays_out, {movement.flight for movement, _ in own})))
            wanted = messages.EarliestTimesWanted(tuple(own), self.deadline, fixed, limits.get(name, ()))
            self.send(airline_address(name), wanted)
        if not by_airline:
            self._declare()

    def _least_delays(self, times: Iterable[tuple[str, Direction, int]]) -> dict[str, int]:
        delays: dict[str, int] = {}
        for flight, leg, time in times:
            delays[flight] = max(delays.get(flight, 0), self.ledger.leg_delay(flight, leg, time))
        return delays

    def _take_snapshot(self, milestone: Milestone) -> None:
        ledger, world = self.ledger, self.world
        slots = [capacity.laid_out for capacity in ledger.capacities]
        self.snapshots.append(
            Snapshot(milestone, world.now, len(world.letters), dict(ledger.agreed), ledger.exempt, slots)
        )

    def _declare(self) -> None:
        self._take_snapshot("declared")
        self.begin_session(self.ledger.held, self.ledger.close_rationing(), self.deadline)
        exempt = tuple(sorted(self.ledger.exempt_flights))
        declared = messages.RestrictionsDeclared(tuple(self._restrictions()), exempt)
        self.world.post(self.address, self._airlines, declared)

    def _restrictions(self) -> Iterator[messages.Restriction]:
        ledger = self.ledger
        for index, regulation in enumerate(ledger.regulations):
            binds_all = regulation.airport and not (regulation.origins or regulation.destinations)
            for direction in filter(regulation.covers, (*DIRECTIONS, EN_ROUTE)):
                for start, end in ledger.spans[index]:
                    bound = (m for m in ledger.queues[index] if m.direction == direction and m.planned <= end)
                    flights = None if binds_all else tuple((m.flight, m.planned) for m in bound)
                    yield messages.Restriction(index, regulation.place, direction, start, end, flights)
