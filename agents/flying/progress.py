"""How far each stay has got, and the log of what happened."""

from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from ...models.base import Direction
from .lateness import Lateness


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


@dataclass(slots=True)
class StayProgress:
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
    held_for_connection: bool = False
    wake_at: int | None = None
    inbound: Lateness = field(default_factory=Lateness)
    outbound: Lateness = field(default_factory=Lateness)

    def lateness(self, direction: Direction) -> Lateness:
        return self.inbound if direction == "arrival" else self.outbound
