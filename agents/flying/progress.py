"""How far each stay has got, why it is late, and the log of what happened."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple


class Event(NamedTuple):
    time: int
    event: str
    airline: str
    airport: str
    visit: str
    flight: str
    detail: str


class Stage(IntEnum):
    AWAY = 0
    INBOUND = 1
    TAXIING_IN = 2
    AWAITING_STAND = 3
    ON_STAND = 4
    TAXIING_OUT = 5
    AT_RUNWAY = 6
    GONE = 7


class Lateness:
    """Follows how late a flight is against its plan, and which cause has added the most."""

    def __init__(self) -> None:
        self.cause = ""
        self._late = 0
        self._added: dict[str, int] = {}

    def note(self, cause: str, minutes_late: int) -> None:
        if minutes_late > self._late:
            self._added[cause] = self._added.get(cause, 0) + minutes_late - self._late
            self.cause = max(self._added, key=self._added.__getitem__)
        self._late = max(minutes_late, 0)


@dataclass
class Progress:
    """The times of one stay, filled in as they become known."""

    stage: Stage = Stage.AWAY
    back: int | None = None
    can_land: int = 0
    landing: int | None = None
    at_stand: int = 0
    stand: str = ""
    quick: bool = False
    in_block: int = 0
    ready: int = 0
    off_block: int = 0
    at_runway: int = 0
    take_off: int | None = None
    wake_at: int | None = None
    inbound: Lateness = field(default_factory=Lateness)
    outbound: Lateness = field(default_factory=Lateness)

    @property
    def charged_off_block(self) -> int:
        """Waiting at the runway for a slot costs as much as waiting on the stand."""
        return self.off_block + (0 if self.take_off is None else self.take_off - self.at_runway)
