"""An airline that also flies: it puts published slots and accepted stand plans in force for its fleet."""

from collections.abc import Sequence
from typing import NamedTuple

from ...exchange.protocol import AssignmentRequest, Message, Request, Settled
from ...exchange.slots import Movement, Slot
from ...models import InputError, Policy
from ...models.user_code import is_built_in
from .. import messages
from ..flying.fleet import Fleet
from ..flying.operations import Conditions
from ..world import NETWORK_MANAGER, World, airport_address
from .agent import Airline
from .assigned_strategies import AssignedStrategy
from .planning.turnaround_costs import TurnaroundCosts
from .planning.turnaround_position import TurnaroundPosition
from .schedule import AirlineSchedule, Timetable

# With fewer stays, an answer is nearly all Python, and threads would only take turns.
STAYS_WORTH_A_THREAD = 100
_ANSWERED_ALONE = Request, messages.EarliestTimesWanted, messages.SparesPreviewed, messages.SparesOffered


class OwnMoves(NamedTuple):
    """An airline's slots, flight by flight, around a settlement. No message says how it reorders them."""

    flights: Sequence[Movement]
    before: Sequence[Slot]
    after: Sequence[Slot]


class OperatingAirline(Airline):
    costs: TurnaroundCosts

    def __init__(
        self,
        world: World,
        costs: TurnaroundCosts,
        strategy: AssignedStrategy,
        policy: Policy,
        delay: int,
        conditions: Conditions | None,
        no_shows: frozenset[str] = frozenset(),
    ) -> None:
        """With no `conditions`, it plans but does not fly. It trades for `no_shows`, but never flies them."""
        super().__init__(world, costs, strategy, policy, delay)
        self.no_shows = no_shows
        # For each trade that paid it, whether that was for delaying a no-show.
        self.paid_for_no_show: list[bool] = []
        self.is_trading = False
        self.settlements: list[OwnMoves] = []
        self.fleet = None if conditions is None else Fleet(self, self.plan_in_force()[0], conditions)
        self.agreed: list[TurnaroundPosition] = []
        self._airports_with_stands: list[str] = []
        if cancelled := tuple(sorted(costs.schedule.cancelled)):
            world.at(world.now, self.send, NETWORK_MANAGER, messages.FlightsCancelled(cancelled))

    @property
    def plan_held(self) -> TurnaroundPosition:
        assert isinstance(self.position, TurnaroundPosition)
        return self.position

    @property
    def planned_cost(self) -> float:
        """The true cost of the plan in force, in euros."""
        schedule, timetable = self.plan_in_force()
        return schedule.planned_cents(timetable) / 100

    @property
    def answers_slowly(self) -> bool:
        return len(self.costs.schedule.stays) >= STAYS_WORTH_A_THREAD

    def answers_alone(self, message: Message) -> bool:
        """A user's strategy may share state between airlines, so it is only ever called in turn."""
        return isinstance(message, _ANSWERED_ALONE) and is_built_in(type(self.strategy.strategy))

    def plan_in_force(self) -> tuple[AirlineSchedule, Timetable]:
        """The flights that it will operate, and their times."""
        schedule = self.costs.schedule.without(self.no_shows)
        return schedule, {name: turn for name, turn in self.costs.timetable.items() if name in schedule.stays}

    def on_assignment_request(self, sender: str, message: AssignmentRequest) -> None:
        """Every session opens with this."""
        self.is_trading = True
        super().on_assignment_request(sender, message)

    def on_settled(self, sender: str, message: Settled) -> None:
        before = self.position.slots
        self.trader.on_settled(message)
        moves = OwnMoves(self.position.flights, before, self.position.slots)
        self.settlements.append(moves)
        if self.no_shows and message.payment < 0:
            rows = zip(*moves, strict=True)
            added = sum(new.time - old.time for m, old, new in rows if m.flight in self.no_shows)
            self.paid_for_no_show.append(added > 0)

    def on_stand_pool_granted(self, sender: str, message: messages.StandPoolGranted) -> None:
        self._airports_with_stands.append(sender)

    def on_slots_rationed(self, sender: str, message: messages.SlotsRationed) -> None:
        if self.fleet:
            self.fleet.take_fixed_slots(message)
        super().on_slots_rationed(sender, message)

    def on_restrictions_declared(self, sender: str, message: messages.RestrictionsDeclared) -> None:
        if self.fleet:
            self.fleet.clearance.declare(message)

    def on_slots_published(self, sender: str, message: messages.SlotsPublished) -> None:
        position, self.is_trading = self.plan_held, False
        assert position.assignment == dict(message.assignment)
        self.costs.adopt(position)
        self.agreed.append(position)
        schedule, timetable = self.plan_in_force()
        for airport in self._airports_with_stands:
            bookings = tuple(
                messages.StandBooking(name, turn.stand, turn.in_block, turn.off_block)
                for name, turn in timetable.items()
                if turn.stand and airport_address(schedule.stays[name].visit.airport) == airport
            )
            self.send(airport, messages.StandPlanSubmitted(bookings))
        if self.fleet:
            self.fleet.clearance.hold((*message.assignment, *message.following))
            self.fleet.follow(schedule, timetable)

    def on_stand_plan_checked(self, sender: str, message: messages.StandPlanChecked) -> None:
        if message.faults:
            raise InputError(
                f"{sender} refuses the stand plan of {self.name}: {'; '.join(message.faults[:5])}"
            )

    def on_new_slot_granted(self, sender: str, message: messages.NewSlotGranted) -> None:
        assert self.fleet is not None
        if message.flight not in self.no_shows:
            self.fleet.take_new_slot(message)

    def on_stand_assigned(self, sender: str, message: messages.StandAssigned) -> None:
        assert self.fleet is not None
        self.fleet.take_common_stand(message.visit, message.stand)
