"""What airlines file with the network manager: times and places, and never a cost or a connection."""

from typing import NamedTuple

from .base import MovementDirection
from .ground import GroundRules
from .regulation import Rules


class FlightPlan(NamedTuple):
    """What the network manager knows of a landing, a take-off or an entry into a volume.

    For an entry, `airport` is the volume. `off_block` is the flight's scheduled off-block at its origin. The
    legs of one rotation share `aircraft`.
    """

    flight: str
    airline: str
    direction: MovementDirection
    airport: str
    planned: int
    off_block: int
    aircraft: str
    origin: str
    destination: str


class FiledTraffic(NamedTuple):
    """The day's flight plans in FPFS order, and the rules by which the network manager handles them.

    It learns of the regulations by message, and rations once it has heard of `regulation_count`.
    """

    plans: tuple[FlightPlan, ...]
    airlines: tuple[str, ...]
    ground: GroundRules
    planning_ground: GroundRules
    rules: Rules
    exempt: frozenset[str]
    trade_across_regulations: bool
    regulation_count: int
    revision_notice: int
