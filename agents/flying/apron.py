"""An airline's own stands and quick-turnaround units, as they are really occupied."""

import math

from ..airline.schedule import AirlineSchedule, Timetable


class Apron:
    def __init__(self, schedule: AirlineSchedule) -> None:
        self._ground = schedule.ground
        stations = schedule.stations.values()
        self._stand_free: dict[str, float] = {s.id: -math.inf for station in stations for s in station.stands}
        self._unit_free: dict[str, list[float]] = {s.airport: [-math.inf] * s.quick_units for s in stations}

    def is_free(self, stand: str, now: int) -> bool:
        return self._stand_free[stand] <= now

    def other_stand(self, allowed: tuple[str, ...], now: int, until: int, expected: Timetable) -> str | None:
        """A free stand that no `expected` aircraft is planned to need before `until`."""
        needed = {
            turn.stand for turn in expected.values() if turn.in_block < until + self._ground.stand_buffer
        }
        return next((stand for stand in allowed if self.is_free(stand, now) and stand not in needed), None)

    def has_unit(self, airport: str, now: int) -> bool:
        return min(self._unit_free[airport], default=math.inf) <= now

    def occupy(self, stand: str) -> None:
        self._stand_free[stand] = math.inf

    def vacate(self, stand: str, now: int) -> int:
        """Return the time from which the stand is free."""
        self._stand_free[stand] = free = now + self._ground.stand_buffer
        return free

    def take_unit(self, airport: str) -> None:
        units = self._unit_free[airport]
        units[units.index(min(units))] = math.inf

    def release_unit(self, airport: str, now: int) -> int:
        units = self._unit_free[airport]
        units[units.index(math.inf)] = free = now + self._ground.quick_turnaround.buffer
        return free
