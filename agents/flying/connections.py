"""Passengers and crews changing aircraft, and how long a departure waits for them."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping

from ..airline.schedule import AirlineSchedule, Timetable
from .progress import Stage, StayProgress

# Minutes past its planned off-block that a departure waits for a connection which the plan keeps.
PASSENGER_HOLD = 10
# With no standby crew left it waits longer, until a crew can be called in from home.
CREW_HOLD = 180


class ConnectionTracker:
    def __init__(self, progress: Mapping[str, StayProgress]) -> None:
        self._progress = progress
        self.missed: set[int] = set()
        self._given_up: set[int] = set()

    def follow(self, schedule: AirlineSchedule, timetable: Timetable) -> None:
        self._schedule, self._timetable = schedule, timetable
        self._given_up = schedule.missed(timetable)
        self._into: defaultdict[str, list[int]] = defaultdict(list)
        self._out_of: defaultdict[str, list[int]] = defaultdict(list)
        for key, link in schedule.links.items():
            self._into[link.target].append(key)
            self._out_of[link.source].append(key)
        self._crew_links = [key for key, link in schedule.links.items() if link.transfer.kind == "crew"]

    def targets(self, stay: str) -> list[str]:
        return [self._schedule.links[key].target for key in self._out_of[stay]]

    def under_way(self, stay: str) -> Iterator[tuple[int, int]]:
        """The transfers that can start now that this aircraft is on its stand, and when each is done."""
        for key in dict.fromkeys(self._into[stay] + self._out_of[stay]):
            link = self._schedule.links[key]
            if self._progress[link.target].stage == Stage.ON_STAND and self._has_arrived(link.source):
                yield key, self._done_at(key, 0)

    def all_aboard(self, stay: str, now: int) -> int | None:
        """When the connections that the plan keeps are done. None while one of their aircraft is not in."""
        kept = [key for key in self._into[stay] if key not in self._given_up]
        if not all(self._has_arrived(self._schedule.links[key].source) for key in kept):
            return None
        return max([now, *(self._done_at(key, now) for key in kept)])

    def hold_until(self, stay: str, now: int, slot_closes: int | None) -> int:
        """When to look again whether the departure may go: now, if it waits for nobody."""
        planned = self._timetable[stay].off_block
        limit = planned + PASSENGER_HOLD
        if slot_closes is not None:
            limit = min(limit, slot_closes)
        until = now
        for key in self._into[stay]:
            if key in self._given_up:
                continue
            done, link = self._done_at(key, now), self._schedule.links[key]
            patience = limit
            if link.transfer.kind == "crew" and done > limit and not self._has_standby(stay):
                patience = planned + CREW_HOLD
            if done <= patience:
                until = max(until, done if self._has_arrived(link.source) else now + 1 + patience - done)
        return until

    def close(self, stay: str, now: int) -> list[int]:
        """The doors close. Return the connections that are missed."""
        missed = [
            key
            for key in self._into[stay]
            if not self._has_arrived(self._schedule.links[key].source) or self._done_at(key, now) > now
        ]
        self.missed.update(missed)
        return missed

    def _has_arrived(self, stay: str) -> bool:
        return self._progress[stay].stage >= Stage.ON_STAND

    def _done_at(self, key: int, now: int) -> int:
        """When the transfer ends; the soonest that it could, if its aircraft is not yet in."""
        link = self._schedule.links[key]
        source, target = self._progress[link.source], self._progress[link.target]
        if self._has_arrived(link.source):
            return source.in_block + self._schedule.transfer_minutes(link, source.stand, target.stand)
        turn = self._timetable[link.source]
        return max(now, turn.in_block) + self._schedule.transfer_minutes(link, turn.stand, target.stand)

    def _has_standby(self, stay: str) -> bool:
        """Whether a standby crew is left that the plan does not count on."""
        used = Counter(
            self._schedule.station(self._schedule.links[key].target).airport
            for key in self._crew_links
            if key in self.missed or key in self._given_up
        )
        station = self._schedule.station(stay)
        return used[station.airport] < station.standby_crews
