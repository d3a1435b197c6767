"""The final accounts of one simulated day, drawn up outside the agents and always on true costs."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from ..agents.airline.schedule import AirlineSchedule, Charge, Timetable
from ..agents.flying.progress import StayProgress
from ..exchange.refunds import refunds
from ..exchange.slots import Assignment, Movement, Pool, Slot, leading
from ..models.base import MovementDirection
from ..models.equity import AirlineOutcome

if TYPE_CHECKING:  # reading saved results must not load the solvers
    from ..agents.flying.fleet import Fleet
    from ..agents.simulation import DayModel

_Key = TypeVar("_Key")


class Passage(NamedTuple):
    """A flight's landing at, take-off from or entry into one place, however many regulations it has."""

    flight: str
    direction: MovementDirection
    place: str


@dataclass(frozen=True)
class AirlineAccounts:
    """One airline's day, as planned or as flown."""

    schedule: AirlineSchedule
    timetable: Timetable
    missed: set[int]
    charges: list[Charge]

    @classmethod
    def of(cls, schedule: AirlineSchedule, timetable: Timetable, missed: set[int]) -> "AirlineAccounts":
        return cls(schedule, timetable, missed, list(schedule.charges(timetable, missed)))

    @cached_property
    def cents(self) -> int:
        return sum(charge.cents for charge in self.charges)

    @cached_property
    def passenger_delays(self) -> Mapping[int, int]:
        """How many passengers are late by each number of minutes.

        One who misses a connection is delayed until the next flight.
        """
        changing: defaultdict[str, int] = defaultdict(int)
        left_behind: defaultdict[str, int] = defaultdict(int)
        late: defaultdict[int, int] = defaultdict(int)
        for key, link in self.schedule.links.items():
            changing[link.source] += link.transfer.passengers
            if key in self.missed:
                left_behind[link.target] += link.transfer.passengers
                late[link.transfer.rebooking_minutes] += link.transfer.passengers
        for name, stay in self.schedule.stays.items():
            turn = self.timetable[name]
            if flight := stay.arrival:
                late[max(turn.in_block - flight.in_block, 0)] += max(flight.passengers - changing[name], 0)
            if (flight := stay.departure) and (flight.id, "arrival") not in self.schedule.stay_of:
                late[turn.off_block - flight.off_block] += max(flight.passengers - left_behind[name], 0)
        return late

    @cached_property
    def passenger_delay(self) -> int:
        """Minutes summed over passengers."""
        return sum(minutes * passengers for minutes, passengers in self.passenger_delays.items())


class Accounts:
    """Every airline's costs, payments and delays under one mechanism.

    `assignment` has the slots agreed, and `rationed` the first ones. Exempt flights keep their times.
    """

    def __init__(self, day: "DayModel") -> None:
        self.day = day
        self.record, self.ledger = day.exchange.record, day.network_manager.ledger
        self.planned: dict[str, AirlineAccounts] = {}
        self.flown: dict[str, AirlineAccounts] = {}
        self.cancelled: set[str] = set()
        for name, airline in day.airlines.items():
            schedule, timetable = airline.plan_in_force()
            self.cancelled.update(schedule.cancelled)
            self.planned[name] = AirlineAccounts.of(schedule, timetable, schedule.missed(timetable))
            if airline.fleet:
                self.flown[name] = AirlineAccounts.of(
                    schedule, airline.fleet.flown(), airline.fleet.connections.missed
                )
        on_time = {m: slot._replace(time=m.planned) for m, slot in self.ledger.exempt.items()}
        agreed = on_time | self.ledger.agreed
        self.assignment = self._by_passage(
            {m: s for m, s in agreed.items() if m.flight not in self.cancelled}
        )
        self.rationed = self._by_passage(on_time | self.ledger.rationed)

    @property
    def cents(self) -> int:
        return sum(books.cents for books in self.planned.values())

    @property
    def unflyable(self) -> list[str]:
        """The airlines that, in some session, found no plan which makes all their slots."""
        airlines = self.day.airlines.items()
        return [name for name, own in airlines if not all(p.context.keeps_every_slot for p in own.agreed)]

    @cached_property
    def expected(self) -> dict[str, int]:
        """The cents that each airline's plan is forecast to cost, on average, under the uncertainty."""
        return {name: airline.costs.expected_cents() for name, airline in self.day.airlines.items()}

    @property
    def expected_cents(self) -> int:
        return sum(self.expected.values())

    @property
    def minimised_cents(self) -> int:
        """The cost that the airlines plan on: the expected one if they hedge."""
        uncertainty = self.day.setup.scenario.uncertainty
        return self.expected_cents if uncertainty.enabled and uncertainty.hedge else self.cents

    @cached_property
    def leading(self) -> dict[str, tuple[Movement, Slot]]:
        """Each regulated flight's slot in its most penalising regulation."""
        return leading(self.assignment.values())

    def is_spare(self, movement: Movement, slot: Slot) -> bool:
        """Whether a flight has a slot that rationing did not give out."""
        return slot not in self.ledger.rationed_slots and movement not in self.ledger.exempt

    @cached_property
    def refunds(self) -> dict[tuple[int, str], int]:
        """The cents that each party of a trade pays back, by the trade's position and the airline."""
        if not self.day.setup.scenario.policy.refund_if_not_operated:
            return {}
        airlines = self.day.airlines
        cancelled: dict[str, Counter[Pool]] = {}
        for movement in self.ledger.rationed:
            if (
                movement.flight in self.cancelled
                and movement.flight not in airlines[movement.airline].no_shows
            ):
                cancelled.setdefault(movement.airline, Counter())[movement.pool] += 1
        for_no_shows = {name: own.paid_for_no_show for name, own in airlines.items() if own.no_shows}
        return refunds(self.record.trades, cancelled, for_no_shows)

    def payment(self, airline: str) -> int:
        """The cents that an airline has paid to others, less those that it has received, after refunds."""
        return self._payments[airline]

    def fees(self, airline: str) -> int:
        return self._fees[airline]

    def paid(self, airline: str) -> int:
        return self._payments[airline] + self._fees[airline]

    def progress(self, airline: str, stay: str) -> StayProgress:
        """What happened to a stay on the day."""
        return self._fleet(airline).progress[stay]

    def flown_time(self, movement: Movement) -> int:
        return self._fleet(movement.airline).flown_time(movement)

    def delays(self, flown: bool = False) -> dict[str, dict[str, int]]:
        """For each airline, each regulated flight's one delay: by its slots, or as it was flown."""
        return self._flown_delays if flown else self._slot_delays

    def flight_delays(self, flown: bool = False) -> dict[str, int]:
        return {flight: delay for own in self.delays(flown).values() for flight, delay in own.items()}

    def passenger_delays(self, flown: bool = False) -> Counter[int]:
        return _summed(books.passenger_delays for books in (self.flown if flown else self.planned).values())

    def outcomes(
        self, baseline: "Accounts", airlines: list[str], flown: bool = False
    ) -> list[AirlineOutcome]:
        books, old_books = (self.flown, baseline.flown) if flown else (self.planned, baseline.planned)
        delays, before = self.delays(flown), baseline.delays(flown)
        outcomes = []
        for name in airlines:
            own, old = delays.get(name, {}), before.get(name, {})
            outcomes.append(
                AirlineOutcome(
                    airline=name,
                    participant=self._takes_part(name),
                    flights=len(own),
                    delay_minutes=sum(own.values()),
                    passenger_delay_minutes=books[name].passenger_delay,
                    cost=books[name].cents,
                    paid=self.paid(name),
                    saving=old_books[name].cents - books[name].cents,
                    added_delay_minutes=sum(own.values()) - sum(old.values()),
                    flights_losing=sum(delay > old.get(flight, 0) for flight, delay in own.items()),
                )
            )
        return outcomes

    @cached_property
    def _payments(self) -> Counter[str]:
        payments = _summed(trade.terms.payments for trade in self.record.trades if trade.terms)
        for (_, airline), amount in self.refunds.items():
            payments[airline] += amount
        return payments

    @cached_property
    def _fees(self) -> Counter[str]:
        return _summed(trade.terms.fees for trade in self.record.trades if trade.terms)

    @cached_property
    def _slot_delays(self) -> dict[str, dict[str, int]]:
        return _greatest_delays((movement, slot.time) for movement, slot in self.assignment.values())

    @cached_property
    def _flown_delays(self) -> dict[str, dict[str, int]]:
        return _greatest_delays((m, self.flown_time(m)) for m, _ in self.assignment.values())

    def _fleet(self, airline: str) -> "Fleet":
        fleet = self.day.airlines[airline].fleet
        assert fleet is not None
        return fleet

    def _takes_part(self, airline: str) -> bool:
        """Allowed and willing, with no submission refused, whether or not the mechanism asks for one."""
        allowed = airline in self.day.setup.members and airline not in self.record.refused
        return allowed and self.day.airlines[airline].strategy.takes_part()

    def _by_passage(self, assignment: Assignment) -> dict[Passage, tuple[Movement, Slot]]:
        """A movement under two regulations at one place counts once, with the later slot."""
        places = [regulation.place for regulation in self.day.setup.scenario.regulations]
        in_order = sorted(assignment.items(), key=lambda item: (item[1].time, -item[0].regulation))
        return {Passage(m.flight, m.direction, places[m.regulation]): (m, slot) for m, slot in in_order}


def _summed(amounts: Iterable[Mapping[_Key, int]]) -> Counter[_Key]:
    """Adding counters with `+` would drop the negative sums."""
    total: Counter[_Key] = Counter()
    for own in amounts:
        total.update(own)
    return total


def _greatest_delays(times: Iterable[tuple[Movement, int]]) -> dict[str, dict[str, int]]:
    """A take-off ahead of schedule, after a quick taxi, counts as no delay."""
    delays: dict[str, dict[str, int]] = {}
    for movement, time in times:
        own = delays.setdefault(movement.airline, {})
        own[movement.flight] = max(own.get(movement.flight, 0), time - movement.planned)
    return delays
