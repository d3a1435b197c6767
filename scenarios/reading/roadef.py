"""Reads an instance of the ROADEF 2009 challenge: one airline's rotations, itineraries and capacity drops."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, datetime
from functools import lru_cache
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

from ...models import InputError, Note
from ...models.base import MINUTES_PER_DAY
from ...models.errors import unknown_name
from ...models.words import counted, some
from ..airports import airport_key, crosses_border, estimate_kilometres, kilometres_between
from ..config.validation import faults_error
from ..schedule import Leg, ListedConnection, Schedule, name_legs
from .inputs import Input
from .list_reader import DayRequest
from .text import to_utf8

AIRLINE = "ROADEF"
SHUTTLE = "TranspCom"
CONNECTING_MINUTES = 30

# Maintenance that starts this long after the simulated hours is still that night's.
_NIGHT_MINUTES = 6 * 60
_REQUIRED = ("flights", "rotations", "aircraft", "airports", "config")
_OPTIONAL = ("itineraries", "alt_airports", "alt_flights", "alt_aircraft")

_Parsed = TypeVar("_Parsed")
_Dated = tuple[str, date]


class _AircraftRecord(NamedTuple):
    model: str
    family: str
    seats: int
    turn_minutes: int
    maintenance: tuple[str, date, int] | None


class _CapacityPeriod(NamedTuple):
    """Movements an hour in one period: on a `day`, or on every day where that is `date.min`."""

    airport: str
    day: date
    start: int
    end: int
    departures: int
    arrivals: int


def read_folder(folder: Path) -> dict[str, Input]:
    if lacking := [f"{name}.csv" for name in _REQUIRED if not (folder / f"{name}.csv").is_file()]:
        raise InputError(f"{folder}: not a ROADEF 2009 instance: the folder lacks {some(lacking)}")
    paths = {name: folder / f"{name}.csv" for name in (*_REQUIRED, *_OPTIONAL)}
    return {
        name: Input.read(path)
        for name, path in paths.items()
        if name in _REQUIRED or (path.is_file() and path.stat().st_size)
    }


@lru_cache(maxsize=4)
def open_instance(files: tuple[tuple[str, Input], ...]) -> "Instance":
    return Instance(dict(files))


class Instance:
    """An instance's files, parsed and checked against each other."""

    def __init__(self, files: Mapping[str, Input]) -> None:
        self._files = files
        self._folder = Path(files["flights"].name).parent
        self._flights = dict(
            self._lines("flights", lambda f: (f[0], (f[1], f[2], _minute(f[3]), _minute(f[4]))))
        )
        self._aircraft = dict(self._lines("aircraft", _aircraft))
        self._capacities = dict(self._lines("airports", _capacities))
        self._rotations = dict(self._lines("rotations", self._rotation))
        self._itineraries = self._lines("itineraries", self._itinerary)
        self._drops = sorted(set(self._lines("alt_airports", self._drop)))
        starts = self._lines("config", lambda fields: _date(fields[0]), most=1)
        if not starts:
            raise InputError(f"{files['config'].name}: the first line must give the recovery period")
        self.first_day = starts[0]

    def regulations(self, airports: Sequence[str] | None, day: date | None) -> list[dict[str, Any]]:
        """Each airport's changes from the day on, for departures and arrivals, over its usual capacities."""
        day = day or self.first_day
        drops = defaultdict(list)
        for drop in self._drops:
            midnight = (drop.day - day).days * MINUTES_PER_DAY
            if midnight + drop.end > 0:
                moved = drop._replace(start=max(0, midnight + drop.start), end=midnight + drop.end)
                drops[airport_key(drop.airport)].append(moved)
        wanted = drops if airports is None else dict.fromkeys(map(airport_key, airports))
        return [
            self._regulation(drops[key], applies_to)
            for key in wanted
            for applies_to in ("departures", "arrivals")
            if key in drops
            and drops[key][0].start < MINUTES_PER_DAY
            and self._is_open(drops[key][0], applies_to)
        ]

    def _is_open(self, drop: _CapacityPeriod, applies_to: str) -> bool:
        """An airport with no capacity at any hour has no such flights to regulate."""
        return any(getattr(period, applies_to) for period in self._capacities[drop.airport])

    def _regulation(self, drops: list[_CapacityPeriod], applies_to: str) -> dict[str, Any]:
        def rates(periods: list[_CapacityPeriod]) -> list[dict[str, int]]:
            return [{"start": own.start, "end": own.end, "rate": getattr(own, applies_to)} for own in periods]

        usual = rates(self._capacities[drops[0].airport])
        return {
            "airport": drops[0].airport,
            "applies_to": applies_to,
            "profile": rates(drops),
            "nominal_profile": usual,
        }

    @lru_cache(maxsize=8)  # noqa: B019 (instances are cached too)
    def schedule(self, request: DayRequest) -> Schedule:
        known = {airport_key(code) for code in self._capacities}
        for code in request.airports:
            if airport_key(code) not in known:
                raise InputError(f"{self._folder}: {unknown_name('airport', code, self._capacities)}")
        day = request.day or self.first_day
        passengers: Counter[_Dated] = Counter()
        for count, flights in self._itineraries:
            passengers.update(dict.fromkeys(flights, count))
        flown = [
            flight
            for flight, aircraft in self._rotations.items()
            if self._aircraft[aircraft].model != SHUTTLE
        ]
        last = max(1, (request.span[1] - 1) // MINUTES_PER_DAY)
        flown = [flight for flight in flown if -1 <= (flight[1] - day).days <= last]
        legs = dict(
            zip(
                flown,
                name_legs([self._leg(flight, day, passengers[flight], request) for flight in flown]),
                strict=True,
            )
        )
        if not any(leg.simulated for leg in legs.values()):
            raise InputError(f"{self._folder}: no flight at {some(request.airports)} on {day}")
        links = tuple(self._connections(legs))
        assumptions = {"minimum_connecting_time": CONNECTING_MINUTES, "onward_legs": 0}
        if self._itineraries:
            assumptions |= {"onward_share": 0, "connecting_share": 0}
        notes = tuple(self._notes(list(legs.values()), links, day))
        return Schedule(tuple(legs.values()), notes, links=links, assumptions={AIRLINE: assumptions})

    def _leg(self, flight: _Dated, day: date, passengers: int, request: DayRequest) -> Leg:
        *ends, leaves, lands = self._flights[flight[0]]
        spelling = request.by_key
        origin, destination = (spelling.get(airport_key(code), code) for code in ends)
        midnight = (flight[1] - day).days * MINUTES_PER_DAY
        aircraft = self._aircraft[self._rotations[flight]]
        # The instance counts capacity at these very times, so they serve as gate and runway times alike.
        leg = Leg(
            *(flight[0], AIRLINE, origin, destination, midnight + leaves, 0, midnight + lands, 0),
            *(self._rotations[flight], aircraft.model, aircraft.seats),
            kilometres=kilometres_between(origin, destination) or estimate_kilometres(lands - leaves),
            crosses_border=crosses_border(origin, destination),
            passengers=passengers if self._itineraries else None,
            ground_minutes=aircraft.turn_minutes,
            fleet=aircraft.family,
        )
        if aircraft.maintenance:
            airport, due, minute = aircraft.maintenance
            if 0 <= (due - day).days * MINUTES_PER_DAY + minute < request.span[1] + _NIGHT_MINUTES:
                leg = leg._replace(
                    maintenance=True, maintenance_airport=spelling.get(airport_key(airport), airport)
                )
        return leg._replace(simulated=request.simulates(leg))

    def _connections(self, legs: Mapping[_Dated, Leg]) -> Iterator[ListedConnection]:
        """Across a shuttle ride, the two flights connect with the ride and a second change as extra time."""
        counts: Counter[tuple[_Dated, _Dated]] = Counter()
        for count, flights in self._itineraries:
            counts.update(dict.fromkeys(pairwise(flight for flight in flights if flight in legs), count))
        for (first, second), count in sorted(counts.items()):
            arrival, departure = legs[first], legs[second]
            spare = max(0, departure.off_block - arrival.in_block - CONNECTING_MINUTES)
            extra = 0 if arrival.destination == departure.origin else min(spare, 2 * CONNECTING_MINUTES)
            yield ListedConnection(
                arrival.id, departure.id, "passengers", self._files["itineraries"].name, count, extra
            )

    def _notes(self, legs: list[Leg], links: Sequence[ListedConnection], day: date) -> Iterator[Note]:
        simulated = sum(leg.simulated for leg in legs)
        yield Note(
            kind="real",
            text=f"From the ROADEF 2009 instance, on {day}: {counted(simulated, 'flight')} at the modelled "
            f"airports and {len(legs) - simulated:,} elsewhere, with their rotations, turn times, passengers "
            f"and {counted(len(links), 'connection')}.",
        )
        yield Note(
            kind="assumed", text="The instance has no taxi times: its times are gate and runway times alike."
        )
        if rides := sum(self._aircraft[name].model == SHUTTLE for name in self._rotations.values()):
            yield Note(kind="skipped", text=f"{counted(rides, 'ride')} of the ground shuttle {SHUTTLE}.")
        if changes := sum(len(self._lines(name, tuple)) for name in ("alt_flights", "alt_aircraft")):
            yield Note(
                kind="skipped", text=f"{counted(changes, 'disruption')} of single flights or aircraft."
            )

    def _lines(
        self, name: str, parse: Callable[[list[str]], _Parsed], most: int | None = None
    ) -> list[_Parsed]:
        """A file's records. `%` starts a comment, and `#` ends the file."""
        if name not in self._files:
            return []
        source = self._files[name]
        items: list[_Parsed] = []
        faults = []
        for number, line in enumerate(to_utf8(source.content, source.name)[0].decode().splitlines(), start=1):
            if line.lstrip().startswith("#") or len(items) == most:
                break
            if (fields := line.split()) and not fields[0].startswith("%"):
                try:
                    items.append(parse(fields))
                except (ValueError, IndexError) as error:
                    faults.append(
                        f"line {number}: {'too few fields' if isinstance(error, IndexError) else error}"
                    )
        if faults:
            raise faults_error(source.name, faults)
        return items

    def _rotation(self, fields: list[str]) -> tuple[_Dated, str]:
        _require(fields[0], self._flights, "flights.csv")
        _require(fields[2], self._aircraft, "aircraft.csv")
        return (fields[0], _date(fields[1])), fields[2]

    def _itinerary(self, fields: list[str]) -> tuple[int, list[_Dated]]:
        flights = [(fields[start], _date(fields[start + 1])) for start in range(4, len(fields), 3)]
        for flight in flights:
            if flight not in self._rotations:
                raise ValueError(f"flight {flight[0]} of {flight[1]} is not in rotations.csv")
        return _count(fields[3]), flights

    def _drop(self, fields: list[str]) -> _CapacityPeriod:
        _require(fields[0], self._capacities, "airports.csv")
        day = _date(fields[1])
        end = (_date(fields[3]) - day).days * MINUTES_PER_DAY + _minute(fields[4])
        if end == 0:  # midnight, written with the date of the day that it ends
            end = MINUTES_PER_DAY
        return _CapacityPeriod(fields[0], day, _minute(fields[2]), end, _count(fields[5]), _count(fields[6]))


def _aircraft(fields: list[str]) -> tuple[str, _AircraftRecord]:
    seats = 0 if fields[1] == SHUTTLE else sum(map(_count, fields[3].split("/")))
    return fields[0], _AircraftRecord(
        fields[1], fields[2], seats, _count(fields[6]), _maintenance(fields[9:])
    )


def _maintenance(fields: list[str]) -> tuple[str, date, int] | None:
    """Where and when it starts, from a field like CDG-07/01/06-10:00-07/01/06-15:00-120."""
    if not fields or fields[0] == "NULL":
        return None
    airport, day, time, *_ = (*fields[0].split("-"), "", "")
    return airport, _date(day), _minute(time)


def _capacities(fields: list[str]) -> tuple[str, list[_CapacityPeriod]]:
    periods = [
        _CapacityPeriod(
            *(fields[0], date.min, _minute(fields[at + 2]), _minute(fields[at + 3]) or MINUTES_PER_DAY),
            *(_count(fields[at]), _count(fields[at + 1])),
        )
        for at in range(1, len(fields), 4)
    ]
    if [0, *(period.end for period in periods)] != [*(period.start for period in periods), MINUTES_PER_DAY]:
        raise ValueError("its periods must follow each other from 00:00 to midnight")
    return fields[0], periods


def _require(name: str, known: Mapping[str, object], file_name: str) -> None:
    if name not in known:
        raise ValueError(f"'{name}' is not in {file_name}")


def _minute(text: str) -> int:
    if not (match := re.fullmatch(r"([01]?\d|2[0-4]):([0-5]\d)(?:\+(\d))?", text)):
        raise ValueError(f"'{text}' is not a time")
    return 60 * int(match[1]) + int(match[2]) + MINUTES_PER_DAY * int(match[3] or 0)


def _date(text: str) -> date:
    try:
        return datetime.strptime(text, "%d/%m/%y").date()
    except ValueError:
        raise ValueError(f"'{text}' is not a date (DD/MM/YY)") from None


def _count(text: str) -> int:
    if not re.fullmatch(r"\d{1,4}", text):
        raise ValueError(f"'{text}' is not a whole number below 10,000")
    return int(text)
