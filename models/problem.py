"""One airline's turnaround recovery problem."""

from collections.abc import Mapping
from typing import Literal, Self

from pydantic import Field, model_validator

from .aircraft_swaps import AircraftSwaps
from .base import DIRECTIONS, Count, Direction, Duration, Euros, Frozen, Minute, Name, clock, require_unique
from .delay_cost import DelayCost
from .ground import GroundRules, Stand
from .risk import ArrivalRisk, DepartureRisk

PoolKey = tuple[Direction, str]
"""A pool of slots: its direction and its name."""
LegKey = tuple[str, Direction]
"""A turnaround's id, and which of its two legs."""
LatestSlots = Mapping[LegKey, int]
"""The latest slot time that a leg may take. Its own slot and any starting plan must obey."""


class Turnaround(Frozen):
    """An aircraft's stay at an airport. Times are minutes after midnight.

    Attributes:
        id: Unique in the problem.
        sibt: The scheduled in-block, or None if there is no arrival.
        sobt: The scheduled off-block, or None if there is no departure.
        arrival_slot: The slot that the arrival holds, or None if it is not regulated.
        departure_slot: The same for the departure.
        arrival_fixed: Whether the arrival must keep its slot.
        planned_stand: One of `allowed_stands`.
        allowed_stands: With none, the aircraft needs none of the airline's stands.
        processes: The minutes that each ground process takes.
        departure_delay_cost: Charged on off-block delay.
        arrival_delay_cost: Charged on in-block delay.
        taxi_in: In place of the problem's.
        taxi_out: In place of the problem's.
        follows: The turnaround whose departure brings the aircraft back here.
        away_minutes: The least time from that off-block to this in-block.
        rationed_arrival_slot: An aircraft that comes back late may be late for this slot or a later one. It
            takes an earlier slot only if it can land within its window. By default `arrival_slot`.
        arrival_pool: Slots move only within a pool, such as one regulation.
        departure_pool: The same for the departure.
        site: Whose quick-turnaround units and standby crews it uses.
        earliest_in_block: A limit from what is already decided or past, as are the next three.
        latest_in_block: See `earliest_in_block`.
        earliest_off_block: See `earliest_in_block`.
        latest_off_block: See `earliest_in_block`.
        quick: Pins the quick turnaround on or off.
        fleet: Aircraft of one fleet at one site may exchange departures. With none, it never does.
        seats: The scheduled aircraft's seats.
        due_at: Where that aircraft must end the day, for maintenance.
        passengers: On each flight from this departure up to the line's next turnaround, or the day's end.
        line_ends_at: Where the departure's line ends the day, if no turnaround follows it.
        departure_stands: Where another aircraft may board the departure. By default `allowed_stands`.
        flies: Pins the turnaround whose departure this aircraft flies, which may be its own.
        arrival_risk: How the arrival may stray from its plan. The plan's cost then includes what that is
            expected to cost.
        departure_risk: The same for the departure.
    """

    id: Name
    sibt: Minute | None = None
    sobt: Minute | None = None
    arrival_slot: Minute | None = None
    departure_slot: Minute | None = None
    arrival_fixed: bool = False
    planned_stand: Name | None = None
    allowed_stands: tuple[Name, ...] = ()
    processes: dict[Name, Duration]
    departure_delay_cost: DelayCost = ()
    arrival_delay_cost: DelayCost = ()
    taxi_in: Duration | None = None
    taxi_out: Duration | None = None

    follows: Name | None = None
    away_minutes: Duration = 0
    rationed_arrival_slot: Minute | None = None

    arrival_pool: str = ""
    departure_pool: str = ""
    site: str = ""

    earliest_in_block: Minute | None = None
    latest_in_block: Minute | None = None
    earliest_off_block: Minute | None = None
    latest_off_block: Minute | None = None
    quick: bool | None = None

    fleet: str = ""
    seats: Count | None = None
    due_at: Name | None = None
    passengers: tuple[Count, ...] = ()
    line_ends_at: Name | None = None
    departure_stands: tuple[Name, ...] = ()
    flies: Name | None = None

    arrival_risk: ArrivalRisk | None = None
    departure_risk: DepartureRisk | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if self.sibt is None and self.sobt is None:
            raise ValueError(f"{self.id} has neither sibt nor sobt")
        if self.sibt is not None and self.sobt is not None and self.sobt < self.sibt:
            raise ValueError(f"{self.id}: sobt {clock(self.sobt)} is before sibt {clock(self.sibt)}")
        if self.sibt is None and (self.arrival_slot is not None or self.arrival_delay_cost):
            raise ValueError(f"{self.id} has an arrival slot or cost but no sibt")
        if self.sobt is None and (self.departure_slot is not None or self.departure_delay_cost):
            raise ValueError(f"{self.id} has a departure slot or cost but no sobt")
        if self.planned_stand is not None and self.planned_stand not in self.allowed_stands:
            raise ValueError(f"{self.id}: planned_stand '{self.planned_stand}' is not in its allowed_stands")
        if self.allowed_stands and self.planned_stand is None:
            raise ValueError(f"{self.id} has allowed_stands but no planned_stand")
        if self.departure_stands and not self.allowed_stands:
            raise ValueError(f"{self.id} has departure_stands but no allowed_stands")
        return self

    @property
    def boarding_stands(self) -> tuple[str, ...]:
        """Where another aircraft may board its departure."""
        return self.departure_stands or self.allowed_stands

    def stand_options(self, recovery: bool) -> tuple[str | None, ...]:
        """Where its aircraft may park. None stands for no stand of the airline's."""
        return self.allowed_stands if recovery and self.allowed_stands else (self.planned_stand,)

    def obstacle_to_flying(self, other: "Turnaround", recovery: bool = True) -> str | None:
        """Why this aircraft can never fly the departure of another turnaround, or None if it may."""
        if not self.fleet or (self.fleet, self.site) != (other.fleet, other.site):
            return "they are not of one fleet at one site"
        if other.sobt is None and None in (self.sibt, self.sobt):
            return "only an aircraft with both legs may stay behind in place of another"
        if not recovery and self.flies != other.id:
            return "with no recovery, only pinned swaps are made"
        if set(self.stand_options(recovery)).isdisjoint(other.boarding_stands or [None]):
            return "no stand is allowed for both"
        return None

    def slot(self, direction: Direction) -> int | None:
        return self.arrival_slot if direction == "arrival" else self.departure_slot

    def pool(self, direction: Direction) -> str:
        return self.arrival_pool if direction == "arrival" else self.departure_pool

    def scheduled(self, direction: Direction) -> int | None:
        """The scheduled in-block or off-block."""
        return self.sibt if direction == "arrival" else self.sobt

    def delay_cost(self, direction: Direction) -> DelayCost:
        return self.arrival_delay_cost if direction == "arrival" else self.departure_delay_cost

    def may_change_slot(self, direction: Direction) -> bool:
        """Whether the leg is regulated, and not fixed."""
        return self.slot(direction) is not None and not (direction == "arrival" and self.arrival_fixed)

    @property
    def rationed_slot(self) -> int | None:
        """`rationed_arrival_slot`, or its default."""
        return self.arrival_slot if self.rationed_arrival_slot is None else self.rationed_arrival_slot

    def with_slot(self, direction: Direction, slot: int) -> Self:
        """A copy that holds another slot, and remembers the one that it was rationed. It is not validated."""
        rationed = {"rationed_arrival_slot": self.rationed_slot} if direction == "arrival" else {}
        return self.model_copy(update={f"{direction}_slot": slot, **rationed})


class Connection(Frozen):
    """Passengers or a crew changing from one turnaround's arrival to another's departure.

    Attributes:
        source: The turnaround of the arrival; `from` in a file.
        target: The turnaround of the departure; `to` in a file.
        kind: "passengers", or "crew", whose cancellation uses a standby crew.
        extra_minutes: Needed on top of the transfer time between the two stands.
        cancel_cost: Due, in euros, if the time does not suffice.
        stays_aboard: If true, it needs no time when one aircraft flies both flights.
    """

    source: Name = Field(alias="from")
    target: Name = Field(alias="to")
    kind: Literal["passengers", "crew"] = "passengers"
    extra_minutes: Duration = 0
    cancel_cost: Euros
    stays_aboard: bool = False


class SpareSlots(Frozen):
    arrival: tuple[Minute, ...] = ()
    departure: tuple[Minute, ...] = ()


class Reserves(Frozen):
    quick_units: Count = 0
    standby_crews: Count = 0


class RecoveryProblem(GroundRules):
    """The slots, stands, reserves and costs that one airline plans with, beside the `GroundRules`.

    Attributes:
        format: The version of this layout.
        taxi_in: The minutes from landing to in-block.
        taxi_out: The minutes from off-block to take-off.
        standby_crews: How many crew connections may be cancelled.
        stands: The airline's stands.
        transfer_minutes: From each stand to each other that a connection could use.
        minimum_connecting_time: The transfer time if either aircraft has no stand.
        spare_departure_slots: Times that a departure may take in place of a held slot, one flight each.
        spare_arrival_slots: The same for arrivals.
        pools: The spare slots of each named pool.
        sites: The quick-turnaround units and standby crews of each named site.
        turnarounds: The aircraft's stays.
        connections: The passengers and crews that change flights.
        aircraft_swaps: What swaps cost, where turnarounds name their fleets.
    """

    format: Literal[1] = 1
    taxi_in: Duration = 5
    taxi_out: Duration = 10
    standby_crews: Count = 0
    stands: tuple[Stand, ...] = ()
    transfer_minutes: dict[Name, dict[Name, Duration]] = Field(default_factory=dict)
    minimum_connecting_time: Duration = 45
    spare_departure_slots: tuple[Minute, ...] = ()
    spare_arrival_slots: tuple[Minute, ...] = ()
    pools: dict[Name, SpareSlots] = Field(default_factory=dict)
    sites: dict[Name, Reserves] = Field(default_factory=dict)
    turnarounds: tuple[Turnaround, ...]
    connections: tuple[Connection, ...] = ()
    aircraft_swaps: AircraftSwaps = AircraftSwaps()

    @property
    def has_risks(self) -> bool:
        return any(t.arrival_risk or t.departure_risk for t in self.turnarounds)

    def spare_slots(self, direction: Direction, pool: str = "") -> tuple[int, ...]:
        if pool:
            return getattr(self.pools[pool], direction) if pool in self.pools else ()
        return self.spare_arrival_slots if direction == "arrival" else self.spare_departure_slots

    def reserves(self, site: str = "") -> Reserves:
        if site:
            return self.sites[site]
        return Reserves(quick_units=self.quick_turnaround.units, standby_crews=self.standby_crews)

    def may_be_quick(self, turnaround: Turnaround, recovery: bool) -> bool:
        """Whether a quick turnaround is pinned on, or on offer."""
        if turnaround.quick is not None:
            return turnaround.quick
        return recovery and self.reserves(turnaround.site).quick_units > 0

    def quick_options(self, turnaround: Turnaround, recovery: bool) -> list[bool]:
        """The values that a plan may give to `quick`."""
        if turnaround.quick is not None:
            return [turnaround.quick]
        return [False, True] if self.may_be_quick(turnaround, recovery) else [False]

    def taxi(self, turnaround: Turnaround, direction: Direction) -> int:
        if direction == "arrival":
            return self.taxi_in if turnaround.taxi_in is None else turnaround.taxi_in
        return self.taxi_out if turnaround.taxi_out is None else turnaround.taxi_out

    def planned_time(self, turnaround: Turnaround, direction: Direction) -> int | None:
        """The scheduled landing or take-off, before which the flight takes no slot."""
        if direction == "arrival":
            return None if turnaround.sibt is None else turnaround.sibt - self.taxi(turnaround, direction)
        return None if turnaround.sobt is None else turnaround.sobt + self.taxi(turnaround, direction)

    def in_block_floor(self, turnaround: Turnaround) -> int:
        """The earliest in-block, whatever the slot. An aircraft with no arrival is towed on just in time."""
        floor = self._scheduled_start(turnaround)
        return floor if turnaround.earliest_in_block is None else max(floor, turnaround.earliest_in_block)

    def _scheduled_start(self, turnaround: Turnaround) -> int:
        if turnaround.sibt is not None:
            return turnaround.sibt
        assert turnaround.sobt is not None
        return turnaround.sobt - self.ground_time(turnaround.processes)

    def off_block_floor(self, turnaround: Turnaround) -> int:
        """The earliest off-block, whatever the slot. An aircraft with no departure is towed off when done."""
        floor = self.in_block_floor(turnaround) if turnaround.sobt is None else turnaround.sobt
        return floor if turnaround.earliest_off_block is None else max(floor, turnaround.earliest_off_block)

    def transfer_time(self, source_stand: str | None, target_stand: str | None) -> int:
        if source_stand is None or target_stand is None:
            return self.minimum_connecting_time
        return self.transfer_minutes[source_stand][target_stand]

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        require_unique("stands", (stand.id for stand in self.stands))
        require_unique("turnarounds", (turnaround.id for turnaround in self.turnarounds))
        by_id = {turnaround.id: turnaround for turnaround in self.turnarounds}
        self._check_turnarounds()
        self._check_rotations(by_id)
        self._check_connections(by_id)
        self._check_fleets(by_id)
        return self

    def _check_turnarounds(self) -> None:
        stands = {stand.id for stand in self.stands}
        for index, turnaround in enumerate(self.turnarounds):
            place = f"turnarounds[{index}] ({turnaround.id})"
            if not stands.issuperset(named := turnaround.allowed_stands + turnaround.departure_stands):
                stranger = next(stand for stand in named if stand not in stands)
                raise ValueError(f"{place}: stand '{stranger}' is not in stands")
            if turnaround.site and turnaround.site not in self.sites:
                raise ValueError(f"{place}: site '{turnaround.site}' is not in sites")
            for direction in DIRECTIONS:
                slot, planned = turnaround.slot(direction), self.planned_time(turnaround, direction)
                if slot is not None and planned is not None and slot < planned:
                    raise ValueError(
                        f"{place}: {direction}_slot {clock(slot)} is before its planned {clock(planned)}"
                    )

    def _check_rotations(self, by_id: dict[str, Turnaround]) -> None:
        require_unique("follows", (t.follows for t in self.turnarounds if t.follows is not None))
        for index, turnaround in enumerate(self.turnarounds):
            if turnaround.follows is None:
                continue
            place = f"turnarounds[{index}] ({turnaround.id})"
            previous = by_id.get(turnaround.follows)
            if previous is None:
                raise ValueError(f"{place}: follows '{turnaround.follows}', which is not a turnaround")
            is_before = self._scheduled_start(previous) < self._scheduled_start(turnaround)
            if not is_before and self.in_block_floor(previous) >= self.in_block_floor(turnaround):
                raise ValueError(f"{place}: follows '{previous.id}', which is not scheduled before it")
            for key in ("fleet", "seats", "due_at"):
                if getattr(previous, key) != getattr(turnaround, key):
                    raise ValueError(f"{place}: follows '{previous.id}', so it must have the same {key}")
        following = {t.follows: t.id for t in self.turnarounds}
        reached = [t.id for t in self.turnarounds if t.follows is None]
        for name in reached:
            reached += [following[name]] if name in following else []
        if circle := sorted(by_id.keys() - reached):
            raise ValueError(f"turnarounds {', '.join(circle)} follow each other in a circle")

    def _check_fleets(self, by_id: dict[str, Turnaround]) -> None:
        require_unique("flies", (t.flies for t in self.turnarounds if t.flies is not None))
        with_seats = {t.fleet for t in self.turnarounds if t.fleet and t.seats is not None}
        for index, t in enumerate(self.turnarounds):
            place = f"turnarounds[{index}] ({t.id})"
            if t.seats is None and t.fleet in with_seats:
                raise ValueError(f"{place}: needs seats, as other aircraft of fleet '{t.fleet}' have them")
            if t.flies is None or t.flies == t.id:
                continue
            if t.flies not in by_id:
                raise ValueError(f"{place}: flies '{t.flies}', which is not a turnaround")
            if obstacle := t.obstacle_to_flying(by_id[t.flies]):
                raise ValueError(f"{place}: cannot fly the departure of '{t.flies}': {obstacle}")

    def _check_connections(self, by_id: dict[str, Turnaround]) -> None:
        checked = set()
        for index, link in enumerate(self.connections):
            place = f"connections[{index}]"
            for name in (link.source, link.target):
                if name not in by_id:
                    raise ValueError(f"{place}: '{name}' is not a turnaround")
            source, target = by_id[link.source], by_id[link.target]
            if source.sibt is None or target.sobt is None:
                raise ValueError(
                    f"{place}: needs an arrival at '{source.id}' and a departure at '{target.id}'"
                )
            ends = target.allowed_stands + target.departure_stands
            if (source.allowed_stands, ends) in checked:
                continue
            checked.add((source.allowed_stands, ends))
            for start in source.allowed_stands:
                for end in ends:
                    if end not in self.transfer_minutes.get(start, ()):
                        raise ValueError(f"transfer_minutes: no time from '{start}' to '{end}' ({place})")
