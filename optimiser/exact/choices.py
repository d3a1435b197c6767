"""A recovery problem restated as the choices that both exact solvers make, with costs in cents."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...models import Plan, PlannedTurnaround, RecoveryProblem, Turnaround
from ...models.aircraft_swaps import swapped_processes
from ...models.base import DIRECTIONS, Direction, SwapMode, cents, may_swap
from ...models.delay_cost import delay_cents
from ...models.plan_check import plan_cents
from .pairings import Pairing, aircraft_costs, pairings_of

NO_LIMIT = 10**8


class Supply(NamedTuple):
    """Slots that are all alike. `owner` names the only turnaround that may use them, if there is one."""

    direction: Direction
    pool: str
    slot: int | None
    owner: str | None = None


class SlotOption(NamedTuple):
    """A slot that a flight may take, and the block times that go with it.

    `previous_by` is the latest off-block of the aircraft's previous turnaround that still makes the slot.
    """

    supply: Supply
    first: int
    last: int
    previous_by: int = NO_LIMIT


class StayOption(NamedTuple):
    """An aircraft's stay, if it flies a given departure."""

    stands: list[int]
    ground: dict[tuple[bool, bool], int]  # by remote and quick, for the cases on offer
    pairing: Pairing

    @property
    def least_ground(self) -> int:
        return min(self.ground.values())


@dataclass
class TurnaroundChoices:
    """One turnaround's options. A leg with no slot has one option, with no slot and no limits.

    The stand, the pace and the in-block belong to its aircraft, and the off-block to its departure.
    """

    given: Turnaround
    previous: int | None
    slots: dict[Direction, list[SlotOption]]
    quick: list[bool]
    stays: dict[int, StayOption]  # by the departure that its aircraft flies
    flown_by: dict[int, StayOption] = field(default_factory=dict)  # by the aircraft that flies its departure
    in_block: range = range(0)
    off_block: range = range(0)

    @cached_property
    def stands(self) -> list[int]:
        return sorted({stand for stay in self.stays.values() for stand in stay.stands})

    @cached_property
    def boarding_stands(self) -> list[int]:
        return sorted({stand for stay in self.flown_by.values() for stand in stay.stands})

    @cached_property
    def least_ground(self) -> int:
        return min(stay.least_ground for stay in self.stays.values())

    def block_times(self, direction: Direction) -> range:
        return self.in_block if direction == "arrival" else self.off_block

    def cost(self, direction: Direction, block_time: int) -> int:
        delay = block_time - (self.given.scheduled(direction) or 0)
        return delay_cents(self.given.delay_cost(direction), delay)


class NumberedConnection(NamedTuple):
    """A connection. `site` is where its standby crew would come from; passengers have none."""

    source: int
    target: int
    extra_minutes: int
    cost: int
    site: str | None
    stays_aboard: bool


class Decision(NamedTuple):
    """For the aircraft of one turnaround. The departure slot and off-block are those of what it `flies`."""

    arrival_slot: int | None
    departure_slot: int | None
    stand: int
    in_block: int
    off_block: int
    quick: bool
    flies: int


class Choices:
    """Aircraft and stands are numbered. The stand after the last, `no_stand`, holds any number."""

    def __init__(self, problem: RecoveryProblem, swap: SwapMode, recovery: bool) -> None:
        self.problem = problem
        self.swap = swap
        self.recovery = recovery
        self.stand_names: list[str | None] = [*(stand.id for stand in problem.stands), None]
        self.remote = [*(stand.remote for stand in problem.stands), False]
        self.no_stand = len(problem.stands)
        self.transfers = self._transfer_table()
        self.number = {given.id: number for number, given in enumerate(problem.turnarounds)}
        self.links = self._links()
        self.supply = self._count_slots()
        self.horizon = self._horizon()
        pairings = pairings_of(problem, recovery)
        self.aircraft = [self._options(*each) for each in zip(problem.turnarounds, pairings, strict=True)]
        self.has_swaps = any(options.stays.keys() != {a} for a, options in enumerate(self.aircraft))
        self.aircraft_costs = aircraft_costs(problem) if self.has_swaps else {}
        for a, options in enumerate(self.aircraft):
            for departure, stay in options.stays.items():
                self.aircraft[departure].flown_by[a] = stay
        if all(options.stays and options.flown_by for options in self.aircraft):
            self._bound_block_times()

    @property
    def has_empty_domain(self) -> bool:
        """Whether some aircraft has no in-block or off-block even with the airport to itself."""
        return not all(aircraft.in_block and aircraft.off_block for aircraft in self.aircraft)

    def needed_minutes(self, link: NumberedConnection) -> NDArray[np.int64]:
        """The time that a connection needs, by the source's stand (rows) and the target's (columns)."""
        source, target = self.aircraft[link.source], self.aircraft[link.target]
        needed = self.transfers[np.ix_(source.stands, target.boarding_stands)] + link.extra_minutes
        same = np.equal.outer(source.stands, target.boarding_stands)
        never_swaps = target.flown_by.keys() == target.stays.keys() == {link.target}
        if link.source != link.target and never_swaps and source.stands != [self.no_stand]:
            # On one stand, a connection that needs any time is kept only if its source is there first.
            in_turn = source.least_ground + self.problem.stand_buffer + target.least_ground
            needed[same & (needed > 0) & (needed < in_turn)] = min(in_turn, needed.max())
        return needed

    def plan(self, decisions: Sequence[Decision]) -> Plan:
        """The plan in which no aircraft waits for nothing, and every connection with time enough is kept."""
        leaving = {decision.flies: decision for decision in decisions}
        in_blocks = [self._earliest_in_block(number, decisions, leaving) for number in range(len(decisions))]
        names = [options.given.id for options in self.aircraft]
        turnarounds = tuple(
            PlannedTurnaround(
                id=names[a],
                **decision._asdict()
                | {"stand": self.stand_names[decision.stand], "in_block": in_blocks[a]}
                | {"flies": None if decision.flies == a else names[decision.flies]},
            )
            for a, decision in enumerate(decisions)
        )
        cancelled = tuple(
            index
            for index, link in enumerate(self.links)
            if not self._is_kept(link, decisions[link.source], in_blocks[link.source], leaving[link.target])
        )
        plan = Plan(status="feasible", cost=0, turnarounds=turnarounds, cancelled_connections=cancelled)
        return plan.replace(cost=plan_cents(self.problem, plan) / 100)

    def _is_kept(self, link: NumberedConnection, source: Decision, in_block: int, target: Decision) -> bool:
        needed = self.transfers[source.stand, target.stand] + link.extra_minutes
        return target.off_block - in_block >= needed or (link.stays_aboard and source is target)

    def _earliest_in_block(
        self, number: int, decisions: Sequence[Decision], leaving: dict[int, Decision]
    ) -> int:
        aircraft, own = self.aircraft[number], decisions[number]
        times = [next(o.first for o in aircraft.slots["arrival"] if o.supply.slot == own.arrival_slot)]
        times.append(aircraft.stays[own.flies].pairing.in_floor)
        if aircraft.previous is not None:
            times.append(leaving[aircraft.previous].off_block + aircraft.given.away_minutes)
        for neighbour, other in zip(self.aircraft, decisions, strict=True):
            if neighbour is not aircraft and other.stand == own.stand != self.no_stand:
                times.append(other.off_block + self.problem.stand_buffer)
            if own.quick and other.quick and neighbour.given.site == aircraft.given.site:
                times.append(other.off_block + self.problem.quick_turnaround.buffer)
        return max(time for time in times if time <= own.in_block)

    def _transfer_table(self) -> NDArray[np.int64]:
        size = len(self.stand_names)
        table = np.full((size, size), self.problem.minimum_connecting_time, dtype=np.int64)
        for row, start in enumerate(self.problem.stands):
            known = self.problem.transfer_minutes.get(start.id, {})
            table[row, :-1] = [known.get(end.id, 0) for end in self.problem.stands]
        return table

    def _links(self) -> list[NumberedConnection]:
        links = []
        for link in self.problem.connections:
            source, target = self.number[link.source], self.number[link.target]
            site = self.problem.turnarounds[target].site if link.kind == "crew" else None
            links.append(
                NumberedConnection(
                    source, target, link.extra_minutes, cents(link.cancel_cost), site, link.stays_aboard
                )
            )
        return links

    def _own_supply(self, given: Turnaround, direction: Direction) -> Supply:
        shared = may_swap(self.swap, direction) and given.may_change_slot(direction)
        return Supply(direction, given.pool(direction), given.slot(direction), None if shared else given.id)

    def _count_slots(self) -> Counter[Supply]:
        supply: Counter[Supply] = Counter()
        for direction in DIRECTIONS:
            supply.update(self._own_supply(given, direction) for given in self.problem.turnarounds)
            for pool in ("", *self.problem.pools):
                supply.update(Supply(direction, pool, s) for s in self.problem.spare_slots(direction, pool))
        return supply

    def _horizon(self) -> int:
        """No time in a plan need pass the last given time plus one of each wait that can follow it."""
        problem = self.problem
        times = [supply.slot for supply in self.supply if supply.slot is not None]
        transfer = int(self.transfers.max()) + max((link.extra_minutes for link in self.links), default=0)
        buffer = max(problem.stand_buffer, problem.quick_turnaround.buffer)
        waits = 0
        longest: defaultdict[tuple[str, str], dict[str, int]] = defaultdict(dict)
        for given in problem.turnarounds:
            key = given.site, given.fleet
            longest[key] = swapped_processes(longest[key], given.processes)
        for given in problem.turnarounds:
            times += [problem.in_block_floor(given), problem.off_block_floor(given)]
            waits += problem.taxi(given, "arrival") + given.away_minutes + buffer
            processes = longest[given.site, given.fleet] if given.fleet else given.processes
            waits += max(problem.ground_time(processes), transfer)
        return max(times, default=0) + waits

    def _slot_options(self, given: Turnaround, direction: Direction, floor: int) -> list[SlotOption]:
        own = self._own_supply(given, direction)
        supplies = [own]
        if given.may_change_slot(direction):
            planned = self.problem.planned_time(given, direction) or 0
            supplies += [
                other
                for other in self.supply
                if (other.direction, other.pool, other.owner) == (direction, own.pool, None)
                and other.slot is not None
                and planned <= other.slot != own.slot
            ]
        option = self._arrival_option if direction == "arrival" else self._departure_option
        return [
            option(given, supply, floor) for supply in sorted(supplies, key=lambda supply: supply.slot or 0)
        ]

    def _arrival_option(self, given: Turnaround, supply: Supply, floor: int) -> SlotOption:
        if supply.slot is None or (rationed := given.rationed_slot) is None:
            return SlotOption(supply, floor, NO_LIMIT)
        on_time = supply.slot + self.problem.taxi(given, "arrival")
        option = SlotOption(supply, max(floor, self.problem.window_opens(on_time)), NO_LIMIT)
        if given.follows is None or supply.slot >= rationed:
            return option
        return option._replace(previous_by=self.problem.window_closes(on_time) - given.away_minutes)

    def _departure_option(self, given: Turnaround, supply: Supply, floor: int) -> SlotOption:
        if supply.slot is None:
            return SlotOption(supply, floor, NO_LIMIT)
        on_time = supply.slot - self.problem.taxi(given, "departure")
        first, last = self.problem.window_opens(on_time), self.problem.window_closes(on_time)
        return SlotOption(supply, max(floor, first), last)

    def _options(self, given: Turnaround, pairings: dict[int, Pairing]) -> TurnaroundChoices:
        quick = self.problem.quick_options(given, self.recovery)
        in_floor = min((pairing.in_floor for pairing in pairings.values()), default=0)
        off_floor = self.problem.off_block_floor(given)
        if given.fleet and given.sobt is None:
            # Another aircraft may stay behind in its place, and be done sooner.
            off_floor = -NO_LIMIT if given.earliest_off_block is None else given.earliest_off_block
        slots = {
            direction: self._slot_options(given, direction, floor)
            for direction, floor in zip(DIRECTIONS, (in_floor, off_floor), strict=True)
        }
        previous = None if given.follows is None else self.number[given.follows]
        stays = {departure: self._stay(pairing, quick) for departure, pairing in pairings.items()}
        return TurnaroundChoices(given, previous, slots, quick, stays)

    def _stay(self, pairing: Pairing, quick: list[bool]) -> StayOption:
        stands = sorted({self.stand_names.index(name) for name in pairing.stands})
        ground = {
            (remote, is_quick): self.problem.ground_time(pairing.processes, remote, is_quick)
            for remote in sorted({self.remote[stand] for stand in stands})
            for is_quick in quick
        }
        return StayOption(stands, ground, pairing)

    def _bound_block_times(self) -> None:
        first_in = [options.slots["arrival"][0].first for options in self.aircraft]
        for options in self.aircraft:
            ready = min(first_in[a] + stay.least_ground for a, stay in options.flown_by.items())
            slots = options.slots["departure"]
            last_off = _at_most(min(slots[-1].last, self.horizon), options.given.latest_off_block)
            options.off_block = range(max(slots[0].first, ready), last_off + 1)
        for first, options in zip(first_in, self.aircraft, strict=True):
            last = max(self.aircraft[d].off_block.stop - 1 - s.least_ground for d, s in options.stays.items())
            options.in_block = range(first, _at_most(last, options.given.latest_in_block) + 1)


def _at_most(time: int, limit: int | None) -> int:
    return time if limit is None else min(time, limit)
