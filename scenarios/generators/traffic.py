"""A seeded day of traffic with fictional airlines, for studies without data."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ...models import Note
from ...models.words import counted
from ..aircraft import typical_seats
from ..airports import estimate_kilometres
from ..config.scenario_file import Assumptions, Traffic
from ..keyed_random import KeyedRandom
from ..schedule import Leg, Schedule, some
from .demand import SHAPES, AircraftStop, pair_movements, runway_times
from .fictional_airlines import NARROW_BODIES, WIDE_BODIES, airline_names, apportion, market_shares

_OUTSTATION_TURN = (45, 75)
# From take-off to the next landing at a modelled airport: there and back, or directly to another one.
_ROUND_TRIP, _DIRECT_FLIGHT = (170, 400), (45, 70)
_DIRECT_SHARE = 0.15
_BORDER_SHARE = 0.25


def generate_day(traffic: Traffic, airports: Sequence[str], assumed: Assumptions, seed: int) -> Schedule:
    times = {
        airport: runway_times(
            SHAPES[traffic.kind], traffic.movements, KeyedRandom(seed, "demand", str(position))
        )
        for position, airport in enumerate(airports)
    }
    return generate_flights(traffic, times, assumed, seed)


def generate_flights(
    traffic: Traffic, times: Mapping[str, list[int]], assumed: Assumptions, seed: int
) -> Schedule:
    """Flights that use the runways at exactly these times."""
    banked = traffic.kind != "point-to-point"
    stops = [
        stop
        for position, (airport, own) in enumerate(times.items())
        for stop in pair_movements(
            airport, own, banked, traffic.wide_body_share, KeyedRandom(seed, "stops", str(position))
        )
    ]
    stops = _assign_airlines(stops, traffic, KeyedRandom(seed, "airlines"))
    _link_stops(stops, traffic.returning_share, len(times) > 1, KeyedRandom(seed, "returns"))
    legs = tuple(_LegMaker(assumed, seed).legs(stops))
    airlines = counted(len({leg.airline for leg in legs}), "fictional airline")
    text = f"Schedule: {counted(len(legs), 'flight')} of {airlines} at {some(times)}."
    return Schedule(legs, (Note(kind="generated", text=text),))


def _assign_airlines(stops: list[AircraftStop], traffic: Traffic, rng: KeyedRandom) -> list[AircraftStop]:
    """The stops in time order. A one-flight airline takes one leg of a stop; the rest go by market share."""
    names = airline_names(traffic.airlines)
    regular = traffic.airlines - traffic.one_flight_airlines
    stops = rng.shuffled(stops)
    singles = []
    for name in names[regular:]:
        stop = stops.pop()
        if stop.landing is not None and stop.take_off is not None:
            stops.insert(0, AircraftStop(stop.airport, None, stop.take_off, stop.wide_body))
            stop.take_off = None
        stop.airline = name
        singles.append(stop)
    counts = apportion(market_shares(traffic.shares, regular), len(stops))
    owners = [name for name, count in zip(names, counts, strict=False) for _ in range(count)]
    for stop, name in zip(rng.shuffled(stops), owners, strict=False):
        stop.airline = name
    return sorted([*stops, *singles], key=lambda stop: stop.landing or 0)


def _link_stops(
    stops: list[AircraftStop], returning_share: float, several_airports: bool, rng: KeyedRandom
) -> None:
    """Let narrow-bodies come back as a later arrival of their airline, or fly to another modelled airport."""
    unclaimed = defaultdict(list)
    for stop in stops:
        if stop.landing is not None and not stop.wide_body:
            unclaimed[stop.airline].append(stop)
    for stop in stops:
        if stop.take_off is None or stop.wide_body:
            continue
        direct = several_airports and rng.bernoulli(_DIRECT_SHARE)
        if not direct and not rng.bernoulli(returning_share):
            continue
        arrivals = unclaimed[stop.airline]
        first, last = (
            bisect_left(arrivals, stop.take_off + minutes, key=lambda other: other.landing or 0)
            for minutes in (_DIRECT_FLIGHT if direct else _ROUND_TRIP)
        )
        if options := [
            index for index in range(first, last) if (arrivals[index].airport != stop.airport) == direct
        ]:
            stop.following = arrivals.pop(rng.choice(options))


class _LegMaker:
    def __init__(self, assumed: Assumptions, seed: int) -> None:
        self._taxi_out, self._taxi_in = assumed.taxi_out, assumed.taxi_in
        self._seed = seed
        self._rng = KeyedRandom(seed, "legs")
        self._flights: Counter[str] = Counter()
        self._fleets: Counter[str] = Counter()

    def legs(self, stops: list[AircraftStop]) -> Iterator[Leg]:
        reached = {stop.following for stop in stops}
        for stop in stops:
            if stop not in reached:
                yield from self._rotation(stop)

    def _rotation(self, first: AircraftStop) -> Iterator[Leg]:
        self._fleets[first.airline] += 1
        registration = f"{first.airline}-A{self._fleets[first.airline]}"
        aircraft_type = self._rng.choice(WIDE_BODIES if first.wide_body else NARROW_BODIES)
        for origin, destination, take_off, landing, border in self._route(first):
            self._flights[first.airline] += 1
            callsign = f"{first.airline}-{self._flights[first.airline]:03d}"
            yield Leg(
                *(callsign, first.airline, origin, destination),
                *(take_off - self._taxi_out, self._taxi_out, landing, self._taxi_in),
                *(registration, aircraft_type, typical_seats(aircraft_type)),
                kilometres=estimate_kilometres(landing - take_off + self._taxi_out + self._taxi_in),
                crosses_border=border,
                id=callsign,
            )

    def _route(self, stop: AircraftStop) -> Iterator[tuple[str, str, int, int, bool]]:
        """Origin, destination, take-off, landing and border control, for each leg of one aircraft."""
        if stop.landing is not None:
            minutes = self._flying_minutes(stop.wide_body)
            name, border = self._outstation(minutes)
            yield name, stop.airport, stop.landing - minutes, stop.landing, border
        while stop.take_off is not None:
            following = stop.following
            back = None if following is None else following.landing
            if following and back is not None and following.airport != stop.airport:
                yield stop.airport, following.airport, stop.take_off, back, False
            else:
                turn = self._rng.randint(*_OUTSTATION_TURN) + self._taxi_in + self._taxi_out
                minutes = (
                    self._flying_minutes(stop.wide_body)
                    if back is None
                    else max(20, (back - stop.take_off - turn) // 2)
                )
                name, border = self._outstation(minutes)
                yield stop.airport, name, stop.take_off, stop.take_off + minutes, border
                if back is not None:
                    yield name, stop.airport, back - minutes, back, border
            if following is None:
                return
            stop = following

    def _flying_minutes(self, wide_body: bool) -> int:
        if wide_body:
            return self._rng.randint(380, 660)
        return min(self._rng.randint(40, 210), self._rng.randint(40, 210))

    def _outstation(self, flying_minutes: int) -> tuple[str, bool]:
        """A fictional airport at that distance, and whether a border lies on the way."""
        name = f"OUT{flying_minutes // 10:02d}{self._rng.choice('ABCD')}"
        return name, flying_minutes > 240 or KeyedRandom(self._seed, "border", name).bernoulli(_BORDER_SHARE)
