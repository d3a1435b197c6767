"""Turns one row of a flight list into a leg on the scenario's clock."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import tzinfo
from zoneinfo import ZoneInfo

from ...models.base import DIRECTIONS, MINUTES_PER_DAY, Direction
from ..aircraft import typical_seats
from ..airports import (
    airport_key,
    crosses_border,
    estimate_block_minutes,
    estimate_kilometres,
    find_airport,
    kilometres_between,
)
from ..clock import Clock, utc_offset
from ..schedule import Leg
from .cells import Cells
from .layouts import DIRECTION_WORDS, ENDS
from .times import Stamp, TimeColumn

LONGEST_FLIGHT = 20 * 60
LONGEST_TAXI = 3 * 60
UNKNOWN_OPERATOR = "ZZZ"

_AIRPORT_FIELDS: dict[Direction, str] = {"departure": "origin", "arrival": "destination"}
_OTHER: dict[Direction, Direction] = {"departure": "arrival", "arrival": "departure"}
_NO_REGISTRATION = ("UNKNOWN", "UNKNOW", "TBA", "TBD", "TBN", "ZZZZZ", "0")
_AIRLINE_PREFIX = re.compile(r"([A-Z]{3})-?\d\w*|([A-Z]{2}|[A-Z]\d|\d[A-Z])-?\d{1,4}[A-Z]?")


def registration_of(cell: str) -> str:
    text = re.sub(r"[\s-]", "", cell).upper()
    return "" if text in _NO_REGISTRATION else text


def airline_code(cell: str) -> str:
    """Codes are upper case. A longer name stays as it is written."""
    return cell.upper() if len(cell) <= 3 else " ".join(cell.split())


@dataclass
class RowReader:
    """`airports` maps each modelled airport's key to its spelling. `assumed` counts what rows lacked."""

    cells: Cells
    times: Mapping[str, TimeColumn]
    airports: Mapping[str, str]
    clock: Clock
    zone: tzinfo | None
    local_times: bool
    dated_by_departure: bool
    taxi: Mapping[Direction, int]
    assumed: Counter[str] = field(default_factory=Counter)
    _lacks: set[str] = field(default_factory=set)

    def leg(self, row: int, day: int) -> Leg | None:
        """The row's flight, given the day that its date column shows, if any. None if it has faults."""
        faults, self._lacks = len(self.cells.faults), set()
        stamps = {name: stamp for name in self.times if name != "date" and (stamp := self._stamp(row, name))}
        taxi = {
            end: self.cells.minutes(row, name, LONGEST_TAXI)
            for end, name in (("departure", "taxi_out"), ("arrival", "taxi_in"))
        }
        seats, passengers = self.cells.whole(row, "seats", 1000), self.cells.whole(row, "passengers", 1000)
        direction = self.cells.choice(row, "direction", DIRECTION_WORDS, "arrival or departure")
        if direction and "time" in stamps:
            stamps.setdefault(ENDS[direction][0], stamps["time"])
        stamps.pop("time", None)
        if len(self.cells.faults) > faults:
            return None
        ends = self._ends(row, stamps, direction)
        callsign, airline, registration = self._names(row, ends)
        if len(self.cells.faults) > faults:
            return None
        times = self._block_times(row, self._minutes(stamps, ends, day), ends, taxi)
        if times is None:
            return None
        origin, destination = ends["departure"], ends["arrival"]
        aircraft_type = self.cells.text(row, "aircraft_type").upper()
        return Leg(
            *(callsign, airline, origin, destination, *times, registration, aircraft_type),
            seats=max(typical_seats(aircraft_type), passengers or 0) if seats is None else seats,
            kilometres=kilometres_between(origin, destination) or estimate_kilometres(times[2] - times[0]),
            crosses_border=crosses_border(origin, destination),
            passengers=passengers,
            seats_listed=seats is not None,
            both_times_listed="far time" not in self._lacks,
            stand=self.cells.text(row, "stand").upper(),
        )

    def count_assumptions(self) -> None:
        """Count what the last row lacked. Rows of other days are read too, but not counted."""
        self.assumed.update(self._lacks)

    def _stamp(self, row: int, name: str) -> Stamp | None:
        stamp = self.cells.parsed(row, name, self.times[name].stamp)
        if stamp and stamp.minute is None:
            # A workbook shows midnight as a bare date.
            if self.cells.table.description.startswith("workbook"):
                return stamp._replace(minute=0)
            self.cells.fault(row, name, f"'{self.cells.text(row, name)}' has no time of day")
        return stamp

    def _ends(
        self, row: int, stamps: Mapping[str, Stamp], direction: Direction | None
    ) -> dict[Direction, str]:
        """Origin and destination. A list of one airport's movements may leave that airport out."""
        written = {end: self.cells.text(row, name).upper() for end, name in _AIRPORT_FIELDS.items()}
        ends = {end: self.airports.get(airport_key(code), code) for end, code in written.items()}
        timed = [end for end in DIRECTIONS if stamps.keys() & ENDS[end]]
        modelled = list(self.airports.values())
        if not all(ends.values()) and not set(ends.values()) & set(modelled):
            absent = [end for end in DIRECTIONS if _AIRPORT_FIELDS[end] not in self.cells.fields]
            here = direction or (timed[0] if len(timed) == 1 else absent[0] if len(absent) == 1 else None)
            if here is None or ends[here] or len(modelled) > 1:
                blank = next(name for end, name in _AIRPORT_FIELDS.items() if not ends[end])
                self.cells.fault(row, blank, f"no {blank}, so it is not clear where the flight operates")
                return ends
            ends[here] = modelled[0]
            ends[_OTHER[here]] = ends[_OTHER[here]] or self.cells.text(row, "other_airport").upper()
            self._lacks.add("airport")
        needed = [end for end in DIRECTIONS if ends[end] in modelled] or list(DIRECTIONS)
        if not set(needed) & set(timed):
            name = next((name for name in (*ENDS[needed[0]], "time") if name in self.cells.fields), None)
            self.cells.fault(row, name, f"no time for the {needed[0]} at {ends[needed[0]]}")
        return ends

    def _names(self, row: int, ends: Mapping[Direction, str]) -> tuple[str, str, str]:
        callsign = re.sub(r"^(\d+)\.0$", r"\1", self.cells.text(row, "flight").upper().replace(" ", ""))
        airline = airline_code(self.cells.text(row, "airline"))
        registration = registration_of(self.cells.text(row, "registration"))
        if not airline and callsign != registration and (prefix := _AIRLINE_PREFIX.fullmatch(callsign)):
            airline = prefix[1] or prefix[2]
            self._lacks.add("airline")
        if airline in ("", UNKNOWN_OPERATOR):
            if not (registration or callsign):
                self.cells.fault(row, "flight", "no flight, airline or registration")
            airline = f"{UNKNOWN_OPERATOR}-{registration or callsign}"
            self._lacks.add("operator")
        elif callsign.isdecimal() and len(callsign) <= 4:
            callsign = f"{airline.upper()}{int(callsign)}"
        return callsign or f"{airline}-{ends['departure']}-{ends['arrival']}", airline, registration

    def _minutes(
        self, stamps: Mapping[str, Stamp], ends: Mapping[Direction, str], day: int
    ) -> dict[str, int]:
        """One time fixes the day. The others, if they show none, lie within a day of it in their order."""
        order = [name for name in ("off_block", "take_off", "landing", "in_block") if name in stamps]
        end_of: dict[str, Direction] = {name: end for end in DIRECTIONS for name in ENDS[end]}
        modelled = self.airports.values()
        by_arrival = ends["arrival"] in modelled and ends["departure"] not in modelled
        preferred = "arrival" if by_arrival and not self.dated_by_departure else "departure"
        anchor = min(order, key=lambda name: (stamps[name].day is None, end_of[name] != preferred))
        minutes = {}
        for name in sorted(order, key=lambda name: name != anchor):
            stamp = stamps[name]
            zone = self._zone_at(ends[end_of[name]], ends[_OTHER[end_of[name]]])
            first_day = stamp.day or stamps[anchor].day or day or self.clock.day.toordinal()
            minutes[name] = self._place(stamp, first_day, zone)
            if name != anchor and not stamp.day:
                sign = 1 if order.index(name) > order.index(anchor) else -1
                days_off = sign * (sign * (minutes[name] - minutes[anchor]) // MINUTES_PER_DAY)
                minutes[name] = self._place(stamp, first_day - days_off, zone)
        return minutes

    def _place(self, stamp: Stamp, day: int, zone: tzinfo | None) -> int:
        assert stamp.minute is not None
        offset = utc_offset(zone, day, stamp.minute) if stamp.offset is None else stamp.offset
        return self.clock.since_midnight(day, stamp.minute, offset)

    def _zone_at(self, code: str, other_end: str) -> tzinfo | None:
        if not self.local_times:
            return self.zone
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
            self._lacks.add("far time")
            airborne = max(
                15, estimate_block_minutes(ends["departure"], ends["arrival"]) - taxi_out - taxi_in
            )
            take_off = (landing or 0) - airborne if take_off is None else take_off
            landing = take_off + airborne if landing is None else landing
        modelled = [ends[end] in self.airports.values() for end in ENDS]
        if not 0 < span <= LONGEST_FLIGHT or (landing < take_off and all(modelled)):
            hint = (
                "" if self.local_times else '; for times local to each airport, set read.time_zone = "local"'
            )
            cause = f"the flight arrives before it leaves, or over 20 hours after{hint}"
            self.cells.fault(row, "landing" if "landing" in at else "in_block", cause)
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
