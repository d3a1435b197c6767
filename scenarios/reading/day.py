"""Makes one day's schedule at the modelled airports from one or more flight lists."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import date, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

from ...models import InputError
from ...models.words import some
from ..airlines import airline_key, split_flight_number
from ..airports import airport_key, by_airport_key
from ..clock import Clock
from ..config.scenario_file import Reading
from ..schedule import MOST_FLIGHTS, Leg, Schedule, name_legs
from .day_choice import choose_day
from .day_notes import day_notes
from .day_warnings import day_warnings
from .flight_list import FlightList, names_of, open_flight_lists
from .inputs import Input
from .list_reader import DayRequest, ListReader
from .movements import find_movements
from .onward_flights import link_onward_flights
from .rows import ListedFlight
from .zones import airport_zone

_UNDATED = date(2001, 1, 1)
_KNOCK_ON_MINUTES = 12 * 60


@lru_cache(maxsize=16)
def read_day(sources: tuple[Input, ...], reading: Reading, request: DayRequest) -> Schedule:
    """Raises SeveralDaysError if the lists hold several days and the request names none."""
    name = names_of(sources)
    lists = open_flight_lists(sources, reading, request.airports, request.day)
    day = _the_day(name, lists, request)
    readers = [ListReader(position, flights, request, day) for position, flights in enumerate(lists)]
    clock = Clock(day or _UNDATED, _common_zone(name, readers, request))
    listed = [flight for reader in readers for flight in reader.at_the_airports(clock)]
    if sum(flight.leg.simulated for flight in listed) > MOST_FLIGHTS:
        raise InputError(f"{name}: the day has more flights than the limit of {MOST_FLIGHTS:,}")
    aircraft = {flight.leg.registration for flight in listed if flight.leg.simulated} - {""}
    listed += [flight for reader in readers for flight in reader.elsewhere(aircraft)]
    movements = find_movements(_with_airline_names(listed), reading.codeshares)
    flights = _wanted(movements.flown, reading, request)
    if not any(flight.leg.simulated for flight in flights):
        raise InputError(
            f"{name}: no flight at {some(request.airports)} on the day{_why_none(readers, listed)}"
        )
    legs = name_legs(_one_spelling([flight.leg for flight in flights]))
    movements.flown = [flight._replace(leg=leg) for flight, leg in zip(flights, legs, strict=True)]
    cancelled = [flight for flight in listed if flight.cancelled and flight.leg.simulated]
    notes = (*day_warnings(readers, movements, clock), *day_notes(readers, movements, cancelled, clock))
    return Schedule(tuple(legs), notes, clock if day else None)


def _the_day(name: str, lists: Sequence[FlightList], request: DayRequest) -> date | None:
    """A timetable has already been cut to its day."""
    if chosen := next((flights.listing.day for flights in lists if flights.listing.day), None):
        return chosen
    days = sum((flights.movements_by_day(request.by_key) for flights in lists), Counter[date]())
    return choose_day(days, request.day, f"{name}: at {some(request.airports)}")


def _common_zone(name: str, readers: Sequence[ListReader], request: DayRequest) -> tzinfo | None:
    """The scenario's own, or that of the lists if they agree, or else the first airport's."""
    if request.time_zone:
        return ZoneInfo(request.time_zone)
    zones = {str(zone): zone for reader in readers if (zone := reader.list_clock.zone)}
    return (
        airport_zone(name, request.airports[0], None) if len(zones) > 1 else next(iter(zones.values()), None)
    )


def _with_airline_names(flights: list[ListedFlight]) -> list[ListedFlight]:
    """Where other rows give the name of a flight number's airline, a row with none is that airline's too."""
    names = defaultdict(set)
    for flight in flights:
        if not flight.lacks & {"airline", "operator"} and (parts := split_flight_number(flight.leg.callsign)):
            names[parts[0]].add(flight.leg.airline)
    known = {code: min(own) for code, own in names.items() if len(own) == 1 and len(min(own)) > 3}
    return [
        flight._replace(leg=flight.leg._replace(airline=known[flight.leg.airline]))
        if "airline" in flight.lacks and flight.leg.airline in known
        else flight
        for flight in flights
    ]


def _wanted(flights: list[ListedFlight], reading: Reading, request: DayRequest) -> list[ListedFlight]:
    """The flights that are simulated, then those that their delay reaches or that cross the airspace."""
    flights = [
        flight
        for flight in flights
        if not flight.cancelled or (flight.leg.simulated and reading.cancelled != "drop")
    ]
    if any(flight.onward_flight for flight in flights):
        flights = link_onward_flights(flights)
    simulated = [flight for flight in flights if flight.leg.simulated]
    aircraft = {flight.leg.registration for flight in simulated} - {""}
    start, end = request.span

    def matters(leg: Leg) -> bool:
        flies_on = leg.registration in aircraft and start <= leg.off_block < end + _KNOCK_ON_MINUTES
        return flies_on or (request.whole_network and leg.landing >= start and leg.off_block < end)

    return [*simulated, *(flight for flight in flights if not flight.leg.simulated and matters(flight.leg))]


def _why_none(readers: Sequence[ListReader], listed: Sequence[ListedFlight]) -> str:
    if any(flight.leg.simulated for flight in listed):
        return ": all were cancelled"
    return ": its rows are trains or buses" if any(reader.left_out.surface for reader in readers) else ""


def _one_spelling(legs: list[Leg]) -> list[Leg]:
    """An airline's or an airport's two codes become one, as do names that differ only in case."""
    airlines = {
        airline_key(name): name
        for name in sorted({leg.airline for leg in legs}, key=lambda name: (len(name), name))
    }
    airports = by_airport_key(sorted({code for leg in legs for code in (leg.origin, leg.destination)}))
    return [
        leg._replace(
            airline=airlines[airline_key(leg.airline)],
            origin=airports[airport_key(leg.origin)],
            destination=airports[airport_key(leg.destination)],
        )
        for leg in legs
    ]
