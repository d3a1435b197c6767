"""The scenario's clock: minutes that have passed since its midnight, even across a clock change."""

from datetime import date, datetime, timedelta, tzinfo
from functools import lru_cache
from typing import NamedTuple

from ..models import Regulation
from ..models.base import MINUTES_PER_DAY, clock


def wall_time(day: int, minute: int) -> datetime:
    return datetime.fromordinal(day) + timedelta(minutes=minute)


@lru_cache(maxsize=65_536)
def utc_offset(zone: tzinfo | None, day: int, minute: int, fold: int = 0) -> int:
    """Minutes ahead of UTC at a wall-clock time. Of a time that comes twice, the first counts."""
    offset = zone.utcoffset(wall_time(day, minute).replace(fold=fold)) if zone else None
    return int(offset.total_seconds()) // 60 if offset else 0


class Clock(NamedTuple):
    """The scenario's day and time zone.

    With no `zone`, all times are on one unnamed clock that never changes.
    """

    day: date
    zone: tzinfo | None

    def since_midnight(self, day: int, minute: int, offset: int) -> int:
        """The scenario's time for a wall-clock time that is `offset` minutes ahead of UTC."""
        first = self.day.toordinal()
        return (day - first) * MINUTES_PER_DAY + minute - offset + utc_offset(self.zone, first, 0)

    def elapsed(self, minute: int) -> int:
        """The scenario's time when its own wall clock shows `minute`."""
        day = self.day.toordinal()
        return self.since_midnight(day, minute, utc_offset(self.zone, day, minute))

    def place(self, regulation: Regulation) -> Regulation:
        """A regulation that was written in wall-clock times, in the scenario's times."""
        return regulation.replace(
            **self._times(regulation, "start", "end"),
            profile=[period.replace(**self._times(period, "start", "end")) for period in regulation.profile],
            revisions=[change.replace(**self._times(change, "at", "end")) for change in regulation.revisions],
        )

    def _times(self, model: object, *names: str) -> dict[str, int]:
        day = self.day.toordinal()
        times = {name: getattr(model, name) for name in names if getattr(model, name) is not None}
        for name, minute in times.items():
            if utc_offset(self.zone, day, minute) < utc_offset(self.zone, day, minute, fold=1):
                raise ValueError(f"{name}: the clocks skip {clock(minute)} on {self.day} in {self.zone}")
        return {name: self.elapsed(minute) for name, minute in times.items()}
