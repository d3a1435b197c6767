"""Turns one row of a flight list into a leg on the scenario's clock."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ...models.base import DIRECTIONS, MINUTES_PER_DAY, Direction
from ..aircraft import (
    BUSINESS_JET_SEATS,
    SEATS,
    identify_type,
    is_surface_vehicle,
    registration_of,
    typical_seats,
)
from ..airlines import airline_code, flies_cargo_only, flight_key, split_flight_number
from ..airports import (
    airport_key,
    crosses_border,
    estimate_block_minutes,
    estimate_kilometres,
    find_airport,
    is_railway_station,
    kilometres_between,
)
from ..clock import Clock, utc_offset
from ..schedule import Leg
from .cells import CellReader
from .layouts import ENDS, TIME_FIELDS
from .reshaping import PLACE_FIELDS
from .times import NO_TIME, Stamp, TimeColumn
from .words import DIRECTION_WORDS, says_cancelled, says_train, says_yes, service_of
from .zones import ListClock

LONGEST_FLIGHT = 20 * 60
LONGEST_TAXI = 3 * 60
UNKNOWN_OPERATOR = "ZZZ"

_OTHER: dict[Direction, Direction] = {"departure": "arrival", "arrival": "departure"}
_END_OF: dict[str, Direction] = {name: end for end in DIRECTIONS for name in ENDS[end]}
# A board may list a flight's codeshares after it.
_FIRST_FLIGHT = re.compile(r"(\w{2,3} ?\d{1,4}[A-Z]?)[ ,;/|(*]")


def is_surface_row(cells: CellReader, row: int) -> bool:
    """Whether a train, a bus or a lorry runs under this flight number."""
    written_type = cells.text(row, "aircraft_type")
    if is_surface_vehicle(written_type) or service_of(cells.text(row, "service")) == "surface":
        return True
    places = (cells.text(row, name) for name in ("origin", "destination", "other_airport"))
    by_other_signs = says_train(cells.text(row, "status")) or any(map(is_railway_station, places))
    return by_other_signs and identify_type(written_type).code not in SEATS


class ListedFlight(NamedTuple):
    """A leg, with the rest of what its row says. `lacks` names what had to be assumed."""

    leg: Leg
    source: int
    row: int
    lacks: frozenset[str]
    # The ends whose times the row gives: those at modelled airports, if there are any.
    timed_here: tuple[Direction, ...]
    is_named: bool
    cancelled: bool
    is_codeshare: bool
    says_who_operates: bool
    operating_flight: str
    operator: str
    gate: str
    onward_flight: str
    written_type: str

    @property
    def place(self) -> tuple[int, int, int]:
        return self.source, self.row, self.leg.off_block


@dataclass
class RowReader:
    """Parses rows into flights.

    `source` is the list's position. `airports` maps each modelled airport's key to its spelling.
    """

    source: int
    cells: CellReader
    times: Mapping[str, TimeColumn]
    airports: Mapping[str, str]
    clock: Clock
    list_clock: ListClock
    dated_by_departure: bool
    leaves_own_airport_out: bool
    taxi: Mapping[Direction, int]
    _lacks: set[str] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._timed = [name for name in TIME_FIELDS if name in self.times]
        self._in_utc = {name for name in self._timed if self.times[name].column.marked_zone == "UTC"}

    def flight(self, row: int, days: Mapping[str, int]) -> ListedFlight | None:
        """The row's flight, given the days that its date columns show. None if it has faults."""
        cells, faults, self._lacks = self.cells, len(self.cells.faults), set()
        stamps = {name: stamp for name in self._timed if (stamp := self._stamp(row, name))}
        taxi = {
            end: cells.minutes(row, name, LONGEST_TAXI)
            for end, name in (("departure", "taxi_out"), ("arrival", "taxi_in"))
        }
        seats, passengers = cells.whole(row, "seats", 1000), cells.whole(row, "passengers", 1000)
        direction = cells.choice(row, "direction", DIRECTION_WORDS, "arrival or departure")
        if direction and "time" in stamps:
            stamps.setdefault(ENDS[direction][0], stamps["time"])
        stamps.pop("time", None)
        if len(cells.faults) > faults:
            return None
        ends = self._ends(row, stamps, direction)
        callsign, airline, registration = self._names(row, ends)
        if len(cells.faults) > faults:
            return None
        times = self._block_times(row, self._minutes(row, stamps, ends, days), ends, taxi)
        if times is None:
            return None
        origin, destination = ends["departure"], ends["arrival"]
        leg = Leg(
            *(callsign, airline, origin, destination, *times, registration),
            aircraft_type="",
            seats=0,
            kilometres=kilometres_between(origin, destination) or estimate_kilometres(times[2] - times[0]),
            crosses_border=crosses_border(origin, destination),
            both_times_listed=not self._lacks & {"far time", "distance"},
            stand=cells.text(row, "stand").upper(),
        )
        timed = [end for end in ENDS if stamps.keys() & ENDS[end]]
        here = [end for end in timed if ends[end] in self.airports.values()]
        return self._listed(row, self._with_aircraft(row, leg, seats, passengers), tuple(here or timed))

    def _with_aircraft(self, row: int, leg: Leg, seats: int | None, passengers: int | None) -> Leg:
        """Listed passengers outrank every sign of a freighter, and listed seats the weaker ones."""
        aircraft = identify_type(self.cells.text(row, "aircraft_type"))
        service = service_of(self.cells.text(row, "service"))
        says_cargo = service == "cargo" or says_yes(self.cells.text(row, "cargo"))
        if not passengers and (
            says_cargo or (not seats and (aircraft.freighter or flies_cargo_only(leg.airline)))
        ):
            size = seats or typical_seats(aircraft.code)
            leg = leg._replace(freighter=True, seats=size, seats_listed=bool(seats), passengers=0)
        elif seats is None and service == "business" and aircraft.code not in SEATS:
            self._lacks.add("business")
            leg = leg._replace(seats=max(BUSINESS_JET_SEATS, passengers or 0), passengers=passengers)
        else:
            size = max(typical_seats(aircraft.code), passengers or 0) if seats is None else seats
            leg = leg._replace(seats=size, seats_listed=seats is not None, passengers=passengers)
        if service == "empty" and leg.passengers is None:
            self._lacks.add("empty")
            leg = leg._replace(passengers=0)
        if aircraft.by_family:
            self._lacks.add("type")
        return leg._replace(aircraft_type=aircraft.code)

    def _listed(self, row: int, leg: Leg, timed_here: tuple[Direction, ...]) -> ListedFlight:
        def text(name: str) -> str:
            return self.cells.text(row, name)

        cancelled = says_cancelled(text("cancelled"), text("status"))
        operating = text("operating_flight").upper().replace(" ", "")
        names_another = bool(operating) and flight_key(operating) != flight_key(leg.callsign)
        return ListedFlight(
            # A cancelled flight keeps the tail that was once planned for it, while that aircraft flew others.
            leg._replace(registration="") if cancelled else leg,
            self.source,
            self.cells.table.row_numbers[row],
            frozenset(self._lacks),
            timed_here,
            is_named=bool(text("flight")),
            cancelled=cancelled,
            is_codeshare=names_another or says_yes(text("codeshare")),
            says_who_operates=bool(self.cells.fields.keys() & {"operating_flight", "operator"})
            or text("codeshare").lower() in ("isoperator", "false", "no", "n", "0"),
            operating_flight=operating,
            operator=airline_code(text("operator")),
            gate=text("gate").upper(),
            onward_flight=text("onward_flight"),
            written_type=text("aircraft_type").upper(),
        )

    def _stamp(self, row: int, name: str) -> Stamp | None:
        stamp = self.cells.parsed(row, name, self.times[name].stamp)
        if stamp == NO_TIME:
            return None
        if stamp and stamp.minute is None:
            # A workbook shows midnight as a bare date.
            if self.cells.table.sheet:
                return stamp._replace(minute=0)
            self.cells.reject(row, name, f"'{self.cells.text(row, name)}' has no time of day")
        if stamp and stamp.offset is None and self.list_clock.is_local and name in self._in_utc:
            return stamp._replace(offset=0)
        return stamp

    def _ends(
        self, row: int, stamps: Mapping[str, Stamp], direction: Direction | None
    ) -> dict[Direction, str]:
        """Origin and destination. A list of one airport's movements may leave that airport out."""
        written = {end: self.cells.text(row, name).upper() for end, name in PLACE_FIELDS.items()}
        ends = {end: self.airports.get(airport_key(code), code) for end, code in written.items()}
        timed = [end for end in DIRECTIONS if stamps.keys() & ENDS[end]]
        modelled = list(self.airports.values())
        if not all(ends.values()) and not set(ends.values()) & set(modelled):
            absent = [end for end in DIRECTIONS if PLACE_FIELDS[end] not in self.cells.fields]
            blanks = [end for end in DIRECTIONS if not ends[end] and self.leaves_own_airport_out]
            here = direction or next((signs[0] for signs in (timed, absent, blanks) if len(signs) == 1), None)
            if here is None or ends[here] or len(modelled) > 1:
                blank = next(name for end, name in PLACE_FIELDS.items() if not ends[end])
                self.cells.fault(row, blank, f"no {blank}, so it is not clear where the flight operates")
                return ends
            ends[here] = modelled[0]
            self._lacks.add("airport")
        for end in DIRECTIONS:
            ends[end] = ends[end] or self.cells.text(row, "other_airport")
        needed = [end for end in DIRECTIONS if ends[end] in modelled] or list(DIRECTIONS)
        if not set(needed) & set(timed):
            name = next((name for name in (*ENDS[needed[0]], "time") if name in self.cells.fields), None)
            self.cells.fault(row, name, f"no time for the {needed[0]} at {ends[needed[0]]}")
        return ends

    def _names(self, row: int, ends: Mapping[Direction, str]) -> tuple[str, str, str]:
        callsign = re.sub(r"^(\d+)\.0$", r"\1", self.cells.text(row, "flight").upper().replace(" ", ""))
        airline = airline_code(self.cells.text(row, "airline"))
        registration = registration_of(self.cells.text(row, "registration"))
        first = _FIRST_FLIGHT.match(self.cells.text(row, "flight").upper())
        parts = split_flight_number(callsign) or (first and split_flight_number(first[1].replace(" ", "")))
        if not airline and callsign != registration and parts:
            airline = parts[0]
            self._lacks.add("airline")
        if not airline:
            self._lacks.add("no airline")
        if airline in ("", UNKNOWN_OPERATOR):
            if not (registration or callsign):
                self.cells.fault(row, "flight", "no flight, airline or registration")
            airline = f"{UNKNOWN_OPERATOR}-{registration or callsign}"
            self._lacks.add("operator")
        elif callsign.isdecimal() and len(callsign) <= 4:
            callsign = f"{airline} {int(callsign)}" if " " in airline else f"{airline.upper()}{int(callsign)}"
        return callsign or f"{airline}-{ends['departure']}-{ends['arrival']}", airline, registration

    def _minutes(
        self, row: int, listed: Mapping[str, Stamp], ends: Mapping[Direction, str], days: Mapping[str, int]
    ) -> dict[str, int]:
        """One time fixes the day. The others, if they show none, lie within a day of it in their order."""
        stamps = {
            name: stamp._replace(day=stamp.day or days.get(f"{_END_OF[name]}_date"))
            for name, stamp in listed.items()
        }
        day = next(iter(days.values()), self.clock.day.toordinal()) + bool(self.cells.text(row, "days_later"))
        order = [name for name in ("off_block", "take_off", "landing", "in_block") if name in stamps]
        modelled = self.airports.values()
        by_arrival = ends["arrival"] in modelled and ends["departure"] not in modelled
        preferred = "arrival" if by_arrival and not self.dated_by_departure else "departure"
        anchor = min(order, key=lambda name: (stamps[name].day is None, _END_OF[name] != preferred))
        minutes: dict[str, int] = {}
        for name in sorted(order, key=lambda name: name != anchor):
            stamp = stamps[name]
            zone = self._zone_at(ends[_END_OF[name]], ends[_OTHER[_END_OF[name]]])
            first_day = stamp.day or stamps[anchor].day or day
            minutes[name] = self._place(stamp, first_day, zone)
            if name != anchor and not stamp.day:
                sign = 1 if order.index(name) > order.index(anchor) else -1
                days_off = sign * (sign * (minutes[name] - minutes[anchor]) // MINUTES_PER_DAY)
                minutes[name] = self._place(stamp, first_day - days_off, zone)
        return minutes

    def _place(self, stamp: Stamp, day: int, zone: tzinfo | None) -> int:
        assert stamp.minute is not None
        offset = utc_offset(zone, day, stamp.minute)
        if stamp.offset not in (None, offset):
            self._lacks.add("offset")
        if stamp.offset is not None and not self.list_clock.ignores_offsets:
            offset = stamp.offset
        return self.clock.since_midnight(day, stamp.minute, offset)

    def _zone_at(self, code: str, other_end: str) -> tzinfo | None:
        if not self.list_clock.is_local:
            return self.list_clock.zone
        if find_airport(code) is None:
            self._lacks.add("zone")
        airport = find_airport(code) or find_airport(other_end)
        return ZoneInfo(airport.time_zone) if airport else self.clock.zone

    def _block_times(
        self, row: int, at: Mapping[str, int], ends: Mapping[Direction, str], given: Mapping[str, int | None]
    ) -> tuple[int, int, int, int] | None:
        """Off-block, taxi-out, landing and taxi-in."""
        leaves, arrives = at.get("off_block", at.get("take_off")), at.get("in_block", at.get("landing"))
        span = LONGEST_FLIGHT if leaves is None or arrives is None else arrives - leaves
        taxi_out, taxi_in = (self._taxi(end, at, ends, given[end], span) for end in ENDS)
        if not (0 <= taxi_out <= LONGEST_TAXI and 0 <= taxi_in <= LONGEST_TAXI):
            self.cells.fault(row, None, "its gate and runway times are out of order, or over 3 hours apart")
            return None
        take_off = None if leaves is None else at.get("take_off", leaves + taxi_out)
        landing = None if arrives is None else at.get("landing", arrives - taxi_in)
        if take_off is None or landing is None:
            is_known = kilometres_between(ends["departure"], ends["arrival"]) is not None
            self._lacks.add("far time" if is_known else "distance")
            airborne = max(
                15, estimate_block_minutes(ends["departure"], ends["arrival"]) - taxi_out - taxi_in
            )
            take_off = (landing or 0) - airborne if take_off is None else take_off
            landing = take_off + airborne if landing is None else landing
        modelled = [ends[end] in self.airports.values() for end in ENDS]
        if not 0 < span <= LONGEST_FLIGHT or (landing < take_off and all(modelled)):
            hint = (
                ""
                if self.list_clock.is_local
                else '; for times local to each airport, set read.time_zone = "local"'
            )
            cause = f"the flight arrives before it leaves, or over 20 hours after{hint}"
            self.cells.reject(row, "landing" if "landing" in at else "in_block", cause)
            return None
        if landing < take_off:
            self._lacks.add("time to fly")
            take_off = landing = take_off if modelled[0] else landing
        return take_off - taxi_out, taxi_out, landing, taxi_in

    def _taxi(
        self,
        end: Direction,
        at: Mapping[str, int],
        ends: Mapping[Direction, str],
        given: int | None,
        span: int,
    ) -> int:
        gate, runway = ENDS[end]
        if gate in at and runway in at:
            return at[runway] - at[gate] if end == "departure" else at[gate] - at[runway]
        if given is None and ends[end] in self.airports.values():
            self._lacks.add(f"{end} taxi")
        return min(self.taxi[end], max(0, span) // 3) if given is None else given
