"""A schedule: what a reader or generator knows of a day, before the rest is generated."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from ..models import DelayLevel, Note
from ..models.airspace import Crossing, Volume
from ..models.base import MINUTES_PER_DAY, Direction, clock
from ..models.errors import unknown_name
from ..models.words import some
from .aircraft import SEATS, WIDE_BODY_SEATS
from .airlines import flight_key
from .clock import Clock

MOST_FLIGHTS = 50_000


class Leg(NamedTuple):
    """A flight as listed. One that is not `simulated` only carries delay on, away from the modelled day."""

    callsign: str
    airline: str
    origin: str
    destination: str
    off_block: int
    taxi_out: int
    landing: int
    taxi_in: int
    registration: str
    aircraft_type: str
    seats: int
    kilometres: int
    crosses_border: bool
    passengers: int | None = None
    seats_listed: bool = True
    both_times_listed: bool = True
    simulated: bool = True
    id: str = ""
    # What is known of the aircraft's stay at the modelled airport.
    visit: str = ""
    stand: str = ""
    stand_fixed: bool = False
    ground_minutes: int | None = None
    # A freighter has the seats and size of its passenger version, and no passengers.
    freighter: bool = False
    # With no `fleet`, the aircraft's type is its fleet. One due for `maintenance` is tied to its line.
    fleet: str = ""
    maintenance: bool = False
    maintenance_airport: str = ""
    # It leaves an airport that is not modelled, and crosses regulated airspace.
    modelled_at_origin: bool = False

    @property
    def take_off(self) -> int:
        return self.off_block + self.taxi_out

    @property
    def in_block(self) -> int:
        return self.landing + self.taxi_in

    @property
    def size(self) -> int:
        """The seats that are typical of its type: a dense cabin does not make a larger aircraft."""
        return SEATS.get(self.aircraft_type, self.seats)

    @property
    def wide_body(self) -> bool:
        return self.size >= WIDE_BODY_SEATS

    def airport(self, direction: Direction) -> str:
        return self.destination if direction == "arrival" else self.origin


class ListedConnection(NamedTuple):
    """A known connection. `place` says where it was read, for messages."""

    arrival: str
    departure: str
    kind: Literal["passengers", "crew"]
    place: str
    passengers: int = 0
    extra_minutes: int = 0
    cost: float | None = None
    rebooking_minutes: int | None = None


class StandRules(NamedTuple):
    id: str
    airline: str
    airport: str
    remote: bool = False
    wide_body: bool = True
    border_control: bool = True


@dataclass(frozen=True, eq=False)
class Schedule:
    """A day's legs, with whatever else is known of them.

    Readers cache these, so nothing in one is ever changed.
    """

    legs: tuple[Leg, ...]
    notes: tuple[Note, ...] = ()
    clock: Clock | None = None
    links: tuple[ListedConnection, ...] = ()
    stands: tuple[StandRules, ...] = ()
    transfer_minutes: Mapping[tuple[str, str], int] = field(default_factory=dict)
    # Process durations by flight id, and by aircraft type ("" stands for every type).
    flight_processes: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    type_processes: Mapping[str, Mapping[str, int]] = field(default_factory=dict)
    costs: Mapping[str, Mapping[Direction, tuple[DelayLevel, ...]]] = field(default_factory=dict)
    # What the data itself says about an airline's assumptions. The scenario file can still override it.
    assumptions: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)
    crossings: tuple[Crossing, ...] = ()
    volumes: tuple[Volume, ...] = ()

    def with_airlines(self, names: Mapping[str, str]) -> "Schedule":
        """A copy in which some airlines have other names. Two that get one name become one."""
        return replace(
            self,
            legs=tuple(leg._replace(airline=names.get(leg.airline, leg.airline)) for leg in self.legs),
            stands=tuple(own._replace(airline=names.get(own.airline, own.airline)) for own in self.stands),
            assumptions={names.get(name, name): known for name, known in self.assumptions.items()},
        )


def name_legs(legs: Sequence[Leg]) -> list[Leg]:
    """Give each leg an id: its callsign, with its off-block time and a count as far as they are needed."""
    callsigns = Counter(leg.callsign for leg in legs if leg.simulated)
    names = [
        leg.callsign if leg.simulated and callsigns[leg.callsign] == 1 else with_time(leg) for leg in legs
    ]
    sharing = defaultdict(list)
    for index, name in enumerate(names):
        sharing[name].append(index)
    for name, indices in sharing.items():
        if len(indices) > 1:
            for count, index in enumerate(sorted(indices, key=lambda index: repr(legs[index])), start=1):
                names[index] = f"{name}#{count}"
    return [leg._replace(id=name) for leg, name in zip(legs, names, strict=True)]


def with_time(leg: Leg) -> str:
    days, minute = divmod(leg.off_block, MINUTES_PER_DAY)
    return f"{leg.callsign}@{clock(minute).replace(':', '')}{f'{days:+d}' if days else ''}"


class FlightFinder:
    """Finds a leg by its id, or by a callsign that is not ambiguous, with either code of its airline."""

    def __init__(self, legs: Iterable[Leg], airports: Sequence[str]) -> None:
        self._airports = airports
        self._named: defaultdict[str, list[Leg]] = defaultdict(list)
        self._by_number: defaultdict[str, list[Leg]] = defaultdict(list)
        for leg in legs:
            for name in {leg.id, leg.callsign}:
                self._named[name.upper().replace(" ", "")].append(leg)
            self._by_number[flight_key(leg.callsign)].append(leg)

    def find(self, name: str, direction: Direction | None = None) -> Leg:
        legs = self._named.get(name.upper().replace(" ", "")) or self._by_number.get(flight_key(name))
        if not legs:
            raise ValueError(unknown_name("flight", name, sorted(self._named), list_valid=False))
        legs = [leg for leg in legs if leg.simulated] or legs
        if direction:
            legs = [leg for leg in legs if leg.airport(direction) in self._airports] or legs
        if len(legs) > 1:
            ids = some(leg.id for leg in legs)
            raise ValueError(f"{len(legs)} flights have the callsign '{name}'; name one of {ids}")
        return legs[0]
