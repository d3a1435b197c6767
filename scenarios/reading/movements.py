"""Finds the rows that are one runway movement: codeshares, a flight's several stops, and repeats."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from ...models.base import Direction
from ..airlines import airline_key, flight_key, split_flight_number
from ..airports import airport_key
from .rows import ListedFlight

# How far an estimate of the other end's time can be from the time that another list gives.
_ESTIMATE_ERROR = 3 * 60

_Key = tuple[object, ...]


@dataclass
class Movements:
    """The flights that are flown, and the rows that only repeat one of them.

    `guessed` are repeats of which the list does not say who operates them. `suspects` are kept, though
    they share a minute and a route with another airline's flight.
    """

    flown: list[ListedFlight] = field(default_factory=list)
    codeshares: list[ListedFlight] = field(default_factory=list)
    guessed: list[ListedFlight] = field(default_factory=list)
    repeats: list[ListedFlight] = field(default_factory=list)
    suspects: list[ListedFlight] = field(default_factory=list)


def find_movements(flights: Sequence[ListedFlight], codeshares: str | None) -> Movements:
    """`codeshares` is the setting: "merge" needs less evidence, and "keep" joins only a flight's own rows."""
    movements = Movements()
    flown_by_key: dict[_Key, ListedFlight] = {}
    for flight in sorted(flights, key=_likeliest_operator_first):
        leg, minute = flight.leg, _minute_at_the_airport(flight)
        route = (*minute, _other_airport(flight))
        keys = [(*minute, *evidence) for evidence in _evidence(flight, codeshares)]
        joins_route = flight.is_codeshare or (codeshares == "merge" and route[-1] and not leg.registration)
        sought = [*keys, route] if joins_route and codeshares != "keep" else keys
        twin = next((flown_by_key[key] for key in sought if key in flown_by_key), None)
        for key in (*keys, route):
            flown_by_key.setdefault(key, twin or flight)
        if twin is None:
            movements.flown.append(flight if codeshares == "keep" else _as_operated(flight))
        elif flight_key(twin.leg.callsign) == flight_key(leg.callsign):
            movements.repeats.append(flight)
        else:
            is_certain = flight.is_codeshare or flight.operator
            (movements.codeshares if is_certain else movements.guessed).append(flight)
    movements.suspects = _suspects(movements.flown)
    movements.flown = _joined_ends(movements)
    return movements


def _suspects(flown: Sequence[ListedFlight]) -> list[ListedFlight]:
    """`flown` has the likeliest operators first. A flight with an aircraft of its own is no suspect."""
    first_airline: dict[_Key, str] = {}
    suspects = []
    for flight in flown:
        leg, other = flight.leg, _other_airport(flight)
        first = first_airline.setdefault((*_minute_at_the_airport(flight), other), leg.airline)
        is_cleared = leg.registration or flight.says_who_operates or flight.cancelled
        if first != leg.airline and other and leg.simulated and not is_cleared:
            suspects.append(flight)
    return suspects


def _end(flight: ListedFlight) -> Direction:
    return "departure" if "departure" in flight.timed_here else "arrival"


def _minute_at_the_airport(flight: ListedFlight) -> _Key:
    leg, end = flight.leg, _end(flight)
    return end, airport_key(leg.airport(end)), leg.off_block if end == "departure" else leg.in_block


def _other_airport(flight: ListedFlight) -> str:
    return airport_key(flight.leg.origin if _end(flight) == "arrival" else flight.leg.destination)


def _evidence(flight: ListedFlight, codeshares: str | None) -> Iterator[_Key]:
    """Two rows of one minute that share any of these are one movement."""
    leg, other = flight.leg, _other_airport(flight)
    if flight.is_named:
        yield "number", flight_key((codeshares != "keep" and flight.operating_flight) or leg.callsign)
    if codeshares == "keep":
        return
    if leg.registration:
        yield "aircraft", leg.registration, other
    elif other:
        for kind, value in (("gate", flight.gate), ("operator", flight.operator)):
            if value:
                yield kind, value, other


def _likeliest_operator_first(flight: ListedFlight) -> tuple[object, ...]:
    """Codeshares get high numbers. Of a flight's several stops, the nearest is its next."""
    leg = flight.leg
    code, number = split_flight_number(leg.callsign) or ("", "")
    sold_by_another = bool(flight.operator) and airline_key(code) != airline_key(flight.operator)
    size = int(re.sub(r"\D", "", number)[:9] or 0)
    return (
        flight.cancelled,
        flight.is_codeshare,
        sold_by_another,
        not leg.registration,
        size,
        leg.kilometres,
        leg.callsign,
        flight.place,
    )


def _as_operated(flight: ListedFlight) -> ListedFlight:
    """A codeshare whose operating flight is not listed stands for that flight."""
    if flight.is_codeshare and (parts := split_flight_number(flight.operating_flight)):
        return flight._replace(leg=flight.leg._replace(callsign=flight.operating_flight, airline=parts[0]))
    return flight


def _joined_ends(movements: Movements) -> list[ListedFlight]:
    """Two airports' lists each give one end of the flights between them."""
    departures = defaultdict(list)

    def route(flight: ListedFlight) -> _Key:
        return (
            flight_key(flight.leg.callsign),
            airport_key(flight.leg.origin),
            airport_key(flight.leg.destination),
        )

    flown = dict(enumerate(movements.flown))
    for index, flight in flown.items():
        if flight.is_named and flight.timed_here == ("departure",) and not flight.leg.both_times_listed:
            departures[route(flight)].append(index)
    for index, arrival in list(flown.items()):
        is_half = arrival.timed_here == ("arrival",) and not arrival.leg.both_times_listed
        for partner in departures.get(route(arrival), ()) if is_half else ():
            leg, lands = flown[partner].leg, arrival.leg.landing
            fits = leg.take_off <= lands and abs(leg.landing - lands) <= _ESTIMATE_ERROR
            if fits and not leg.both_times_listed:
                whole = leg._replace(landing=lands, taxi_in=arrival.leg.taxi_in, both_times_listed=True)
                flown[partner] = flown[partner]._replace(
                    leg=whole._replace(simulated=leg.simulated or arrival.leg.simulated),
                    lacks=(flown[partner].lacks | arrival.lacks) - {"far time"},
                )
                movements.repeats.append(flown.pop(index))
                break
    return sorted(flown.values(), key=lambda flight: flight.place)
