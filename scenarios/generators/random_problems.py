"""Seeded recovery problems for tests and benchmarks: a hub carrier's banks under a capacity drop.

All figures are generated. Each problem is built around one plan that needs neither swapping nor
recovery, so it is feasible in every mode.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...models import Connection, GroundRules, InputError, QuickTurnaround, RecoveryProblem, Stand
from ...models.base import DIRECTIONS, stable_seed
from ..building.processes import PROCESSES
from .random_fleets import with_fleets

_RULES = GroundRules()
_TAXI_IN, _TAXI_OUT, _CONNECTING_TIME, _CREW_EXTRA = 5, 10, 45, 15
_FIRST_ARRIVAL = 6 * 60
_SECOND = "second"  # the name of the extra pool and of the extra site
_FLEET_NAMES = ("regional", "narrow-body", "wide-body")
# Share of the fleet, process minutes, and euros for the first minute of delay.
_FLEET = (
    (0.30, (7, 11, 9, 10, 9, 13, 15, 3), 9),
    (0.55, (9, 16, 13, 14, 15, 19, 21, 4), 16),
    (0.15, (15, 38, 32, 40, 30, 42, 32, 5), 30),
)


@dataclass
class _GeneratedTurnaround:
    """A turnaround's fields so far, and its place in the plan that shows the problem to be feasible."""

    fields: dict[str, Any]
    start: int
    size: int
    in_block: int = 0
    off_block: int = 0
    stand: str | None = None


def random_problem(
    seed: int,
    aircraft: int,
    severity: float = 0.5,
    stand_scarcity: float = 0.5,
    connection_density: float = 0.5,
    extensions: bool = False,
    aircraft_swaps: bool = False,
) -> RecoveryProblem:
    """Generate a hub carrier's recovery problem.

    Args:
        seed: One seed gives one problem.
        aircraft: The number of turnarounds.
        severity: From 0 to 1, at which flights are delayed by up to two hours.
        stand_scarcity: From 0 to 1. At 0.5 there are about as many stands as the schedule's peak needs.
        connection_density: The share of nearby flight pairs with connecting passengers.
        extensions: Add what real schedules need: single legs, rotations, pools, sites and pinned decisions.
        aircraft_swaps: Give the same problem fleets, seats, passengers and maintenance, so that its
            aircraft may swap.

    Returns:
        A problem that has a plan in every swap mode, even with no recovery.

    Raises:
        InputError: There is no aircraft, or a setting lies outside 0 to 1.
    """
    if aircraft < 1 or not all(0 <= share <= 1 for share in (severity, stand_scarcity, connection_density)):
        raise InputError("a random problem needs at least one aircraft, and settings from 0 to 1")
    hub = _Hub(np.random.default_rng(stable_seed("problem", seed, aircraft)), aircraft, extensions)
    hub.ration(severity)
    hub.build_stands(stand_scarcity)
    if extensions:
        hub.extend()
    hub.fly_first_come_first_served()
    problem = hub.problem(connection_density)
    if not aircraft_swaps:
        return problem
    return with_fleets(problem, [_FLEET_NAMES[each.size] for each in hub.fleet], seed, extensions)


class _Hub:
    def __init__(self, rng: np.random.Generator, aircraft: int, extensions: bool) -> None:
        self.rng = rng
        self.extensions = extensions
        self.span = min(5 * round(8.5 * math.sqrt(aircraft)), 900)
        starts = sorted(_FIRST_ARRIVAL + self._minutes(0, self.span) for _ in range(aircraft))
        self.fleet = [self._schedule(f"T{number}", start) for number, start in enumerate(starts, 1)]
        self.stands: list[Stand] = []
        self.transfers: dict[str, dict[str, int]] = {}
        self.reserves = 1 + aircraft // 25

    def _bernoulli(self, probability: float) -> bool:
        return bool(self.rng.random() < probability)

    def _randint(self, least: int, most: int) -> int:
        return int(self.rng.integers(least, most + 1))

    def _minutes(self, least: int, most: int) -> int:
        return 5 * self._randint(least // 5, most // 5)

    def _schedule(self, name: str, sibt: int) -> _GeneratedTurnaround:
        size = int(self.rng.choice(len(_FLEET), p=[share for share, _, _ in _FLEET]))
        _, minutes, rate = _FLEET[size]
        processes = dict(zip(PROCESSES, minutes, strict=True))
        sobt = sibt + 5 * math.ceil(_RULES.ground_time(processes) / 5) + self._minutes(0, 55)
        fields = {"id": name, "sibt": sibt, "sobt": sobt, "processes": processes}
        return _GeneratedTurnaround({**fields, "departure_delay_cost": self._delay_cost(rate)}, sibt, size)

    def _delay_cost(self, rate: int) -> list[dict[str, float]]:
        """Rates that rise with delay, and steps where connections downstream break."""
        first_break = self._minutes(35, 95)
        breaks = (first_break, first_break + self._minutes(10, 60), 180)
        cent = self._randint(0, 99) / 100 if self.extensions else 0
        smooth = [{"after": 15 * level, "per_minute": rate * 2**level + cent} for level in range(3)]
        return smooth + [
            {"after": after, "per_minute": rate * (6 + 2 * level), "step": rate * self._randint(60, 550)}
            for level, after in enumerate(breaks)
        ]

    def ration(self, severity: float) -> None:
        """Delay builds up through the stress period and drains in the recovery period."""
        times = [_FIRST_ARRIVAL - 20, _FIRST_ARRIVAL + self.span, _FIRST_ARRIVAL + 2 * self.span + 200]

        def slot(planned: int) -> int:
            queue = float(np.interp(planned, times, [0, 120 * severity, 0]))
            return planned + round(queue * self.rng.uniform(0.85, 1.0))

        for aircraft in self.fleet:
            fields = aircraft.fields
            fields["arrival_slot"] = slot(fields["sibt"] - _TAXI_IN)
            fields["departure_slot"] = slot(fields["sobt"] + _TAXI_OUT)
            fields["arrival_fixed"] = self._bernoulli(0.8 if aircraft.size == 2 else 0.08)

    def build_stands(self, scarcity: float) -> None:
        """Gates on both sides of one pier, and remote stands that are a bus ride from everything."""
        stays = [(a.fields["sibt"], a.fields["sobt"] + _RULES.stand_buffer) for a in self.fleet]
        peak = max(sum(start <= moment < end for start, end in stays) for moment, _ in stays)
        count = max(1, round(peak * (1.4 - 0.7 * scarcity)))
        gates = count - (count + 2) // 5
        self.stands = [Stand(id=f"G{number + 1}") for number in range(gates)]
        self.stands += [Stand(id=f"R{number + 1}", remote=True) for number in range(count - gates)]

        def transfer(start: int, end: int) -> int:
            if max(start, end) >= gates:
                return 44 + 6 * (min(start, end) >= gates)
            return 28 + min(3 * abs(start // 2 - end // 2), 15) + (start + end) % 2

        self.transfers = {
            start.id: {end.id: transfer(row, column) for column, end in enumerate(self.stands)}
            for row, start in enumerate(self.stands)
        }
        for aircraft in self.fleet:
            stride = 3 if aircraft.size == 2 else 2 if self._bernoulli(0.3) else 1
            aircraft.fields["allowed_stands"] = [
                stand.id for number, stand in enumerate(self.stands) if stand.remote or number % stride == 0
            ]

    def extend(self) -> None:
        followed: set[str] = set()
        for number, aircraft in enumerate(self.fleet):
            self._vary_legs(aircraft.fields)
            if self._bernoulli(0.15):
                aircraft.fields["allowed_stands"] = []
            if self._bernoulli(0.2):
                aircraft.fields["site"] = _SECOND
            earlier = [a for a in self.fleet[:number] if a.fields["id"] not in followed]
            if aircraft.fields["sibt"] is not None and self._bernoulli(0.35):
                followed.update(self._follow(aircraft, earlier))
        for aircraft in self.fleet:
            if self._bernoulli(0.1):
                aircraft.fields["quick"] = False
        if self._bernoulli(0.25):
            self.fleet[self._randint(0, len(self.fleet) - 1)].fields["quick"] = True

    def _vary_legs(self, fields: dict[str, Any]) -> None:
        if self._bernoulli(0.4):
            fields["arrival_delay_cost"] = self._delay_cost(self._randint(3, 12))
        for direction, taxi, change in (("arrival", "taxi_in", 4), ("departure", "taxi_out", -4)):
            if self._bernoulli(0.3):
                fields[taxi] = (_TAXI_IN if direction == "arrival" else _TAXI_OUT) + change
            if self._bernoulli(0.2):
                fields[f"{direction}_pool"] = _SECOND
            if self._bernoulli(0.15):
                fields[f"{direction}_slot"] = None
        if self._bernoulli(0.1):
            fields.update(sibt=None, arrival_slot=None, arrival_delay_cost=[])
        elif self._bernoulli(0.1):
            fields.update(sobt=None, departure_slot=None, departure_delay_cost=[])

    def _follow(self, aircraft: _GeneratedTurnaround, earlier: list[_GeneratedTurnaround]) -> list[str]:
        """Make this the return of an earlier aircraft, if one can be it, and name that one."""
        fields = aircraft.fields
        ready = [a for a in earlier if None not in (a.fields["sibt"], a.fields["sobt"])]
        ready = [a for a in ready if a.start + 20 < aircraft.start]
        if not ready:
            return []
        previous = ready[self._randint(0, len(ready) - 1)].fields
        fields["follows"] = previous["id"]
        fields["away_minutes"] = max(0, fields["sibt"] - previous["sobt"] - self._randint(0, 20))
        if fields["arrival_slot"] is not None and self._bernoulli(0.4):
            fields["rationed_arrival_slot"] = fields["arrival_slot"] - self._randint(0, 20)
        return [previous["id"]]

    def fly_first_come_first_served(self) -> None:
        """Choose the planned stands, and move each departure slot to a time that can be met."""
        free = dict.fromkeys((stand.id for stand in self.stands), 0)
        off_blocks: dict[str, int] = {}
        for aircraft in self.fleet:
            fields = aircraft.fields
            ground = _RULES.ground_time(fields["processes"])
            start = fields["sobt"] - ground if fields["sibt"] is None else fields["sibt"]
            if fields["arrival_slot"] is not None:
                landing = _RULES.window_opens(fields["arrival_slot"])
                start = max(start, landing + fields.get("taxi_in", _TAXI_IN))
            if "follows" in fields:
                start = max(start, off_blocks[fields["follows"]] + fields["away_minutes"])
            if fields["allowed_stands"]:
                stands = [str(stand) for stand in self.rng.permutation(fields["allowed_stands"])]
                fields["planned_stand"] = aircraft.stand = min(stands, key=lambda s: max(free[s], start))
                start = max(start, free[aircraft.stand])
            aircraft.in_block = start
            off_blocks[fields["id"]] = aircraft.off_block = self._depart(fields, start + ground)
            if aircraft.stand is not None:
                free[aircraft.stand] = aircraft.off_block + _RULES.stand_buffer
            if self.extensions:
                self._pin_times(aircraft)

    def _depart(self, fields: dict[str, Any], ready: int) -> int:
        off_block = max(ready, fields["sobt"] or ready)
        if fields["departure_slot"] is None:
            return off_block
        taxi = fields.get("taxi_out", _TAXI_OUT)
        fields["departure_slot"] = max(fields["departure_slot"], _RULES.earliest_slot(off_block + taxi))
        return max(off_block, _RULES.window_opens(fields["departure_slot"]) - taxi)

    def _pin_times(self, aircraft: _GeneratedTurnaround) -> None:
        for name, time in (("in_block", aircraft.in_block), ("off_block", aircraft.off_block)):
            # A later floor could put an aircraft after the one that follows it.
            if self._bernoulli(0.12) and (name == "off_block" or not self._is_followed(aircraft)):
                aircraft.fields[f"earliest_{name}"] = time - self._randint(0, 15)
            if self._bernoulli(0.12):
                aircraft.fields[f"latest_{name}"] = time + self._randint(0, 15)

    def _is_followed(self, aircraft: _GeneratedTurnaround) -> bool:
        return any(other.fields.get("follows") == aircraft.fields["id"] for other in self.fleet)

    def _connections(self, density: float) -> list[Connection]:
        """Passengers between flights that the schedule connects, and some crews that can be kept."""
        links = []
        for source in self.fleet:
            onward = [target for target in self.fleet if self._connects(source, target)]
            for target in onward:
                if self._bernoulli(density * min(1, 20 / len(onward))):
                    cost = self._randint(2, 28) * self._randint(18, 32) * 10
                    links.append(self._link(source, target, cancel_cost=cost))
            crewed = [target for target in onward if self._slack(source, target) >= _CREW_EXTRA]
            if crewed and self._bernoulli(0.3):
                target = min(crewed, key=lambda target: self._slack(source, target))
                links.append(
                    self._link(source, target, kind="crew", extra_minutes=_CREW_EXTRA, cancel_cost=1000)
                )
        return links

    @staticmethod
    def _connects(source: _GeneratedTurnaround, target: _GeneratedTurnaround) -> bool:
        sibt, sobt = source.fields["sibt"], target.fields["sobt"]
        return source is not target and None not in (sibt, sobt) and _CONNECTING_TIME <= sobt - sibt <= 200

    def _slack(self, source: _GeneratedTurnaround, target: _GeneratedTurnaround) -> int:
        needed = _CONNECTING_TIME
        if source.stand is not None and target.stand is not None:
            needed = self.transfers[source.stand][target.stand]
        return target.off_block - source.in_block - needed

    @staticmethod
    def _link(source: _GeneratedTurnaround, target: _GeneratedTurnaround, **fields: Any) -> Connection:
        return Connection.model_validate({"from": source.fields["id"], "to": target.fields["id"], **fields})

    def _spare_slots(self, direction: str, count: int) -> list[int]:
        last = max(a.fields[f"{direction}_slot"] or a.start for a in self.fleet)
        return [last + 12 * (number + 1) for number in range(count)]

    def problem(self, density: float) -> RecoveryProblem:
        fields: dict[str, Any] = {
            "quick_turnaround": QuickTurnaround(units=self.reserves),
            "standby_crews": self.reserves,
            "stands": self.stands,
            "transfer_minutes": self.transfers,
            "spare_departure_slots": self._spare_slots("departure", 1 + len(self.fleet) // 4),
            "turnarounds": [aircraft.fields for aircraft in self.fleet],
            "connections": self._connections(density),
        }
        if self.extensions:
            # One spare lies among the flights, as unused capacity does.
            early = self.fleet[len(self.fleet) // 2].start + self._randint(0, 40)
            fields["spare_arrival_slots"] = [early, *self._spare_slots("arrival", 1)]
            fields["pools"] = {_SECOND: {way: self._spare_slots(way, 1) for way in DIRECTIONS}}
            fields["sites"] = {_SECOND: {"quick_units": 1, "standby_crews": self._randint(0, 1)}}
        return RecoveryProblem.model_validate(fields)
