"""A seeded day of fictional airlines between real airports: hubs, spokes and each aircraft's rotation."""

import math
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate, count, islice

from ..aircraft import typical_seats
from ..airports import crosses_border, estimate_block_minutes, kilometres_between
from ..building.processes import standard_turn
from ..config.scenario_file import Traffic
from ..keyed_random import KeyedRandom
from ..schedule import Leg
from .demand import BANK_MINUTES
from .fictional_airlines import NARROW_BODIES, WIDE_BODIES, airline_names, apportion, market_shares
from .network_airports import EUROPE, OVERSEAS

_FLIGHTS_AN_AIRPORT, _FEWEST_AIRPORTS = 190, 12
# An airport's size falls off with its rank, as if this many larger ones came before the first.
_RANK_OFFSET = 15
_FLIGHTS_A_HUB, _FLIGHTS_A_BASE = 900, 150
_SHORTEST_ROUTE, _USUAL_ROUTE = 200, 1200
_FIRST_DEPARTURES, _LAST_ARRIVAL = (5 * 60 + 45, 8 * 60), 23 * 60 + 15
_FIRST_BANK, _BANK_WIDTH, _LONGEST_WAIT_FOR_A_BANK = 8 * 60 + 15, 45, 60
_TURN_SLACK = (5, 35)
_NIGHT_AWAY_SHARE = 0.4
_OVERSEAS_ARRIVALS, _WIDE_BODY_SLACK = (5 * 60 + 30, 13 * 60), (30, 150)


def generate_legs(traffic: Traffic, airlines: int, taxi_in: int, taxi_out: int, seed: int) -> tuple[Leg, ...]:
    """`traffic.movements` flights. Airlines take turns, by size, at being hub and point-to-point carriers."""
    network = _Network(traffic.movements)
    singles = traffic.one_flight_airlines
    sizes = [
        *apportion(market_shares(traffic.shares, airlines - singles), traffic.movements - singles),
        *[1] * singles,
    ]
    legs: list[Leg] = []
    for rank, (name, flights) in enumerate(zip(airline_names(airlines), sizes, strict=True)):
        rng = KeyedRandom(seed, "network airline", name)
        airline = _NetworkAirline(name, rank % 2 == 0, network, (taxi_in, taxi_out), rng)
        legs += islice(airline.legs(flights, traffic.wide_body_share), flights)
    return tuple(legs)


class _Network:
    def __init__(self, flights: int) -> None:
        airports = EUROPE[: max(_FEWEST_AIRPORTS, round(flights / _FLIGHTS_AN_AIRPORT))]
        self._sizes = {airport: 1 / (rank + _RANK_OFFSET) for rank, airport in enumerate(airports)}
        whole = sum(self._sizes.values())
        self._unserved = {airport: flights * size / whole for airport, size in self._sizes.items()}
        self._cumulative_weights: dict[str, list[float]] = {}

    def new_base(self, flights: float, taken: Sequence[str]) -> str:
        """The airport with the most traffic that no airline is based there for."""
        airport = max(self._unserved, key=lambda airport: (airport not in taken, self._unserved[airport]))
        self._unserved[airport] -= flights
        return airport

    def spoke(self, base: str, rng: KeyedRandom) -> str:
        """Large and near airports are the likeliest, unless a train would do."""
        if base not in self._cumulative_weights:
            distances = ((kilometres_between(base, other) or 0, size) for other, size in self._sizes.items())
            weights = (
                size / (1 + (distance / _USUAL_ROUTE) ** 3) * (distance >= _SHORTEST_ROUTE)
                for distance, size in distances
            )
            self._cumulative_weights[base] = list(accumulate(weights))
        return EUROPE[
            bisect_right(self._cumulative_weights[base], rng.uniform(0, self._cumulative_weights[base][-1]))
        ]


class _NetworkAirline:
    def __init__(
        self, name: str, has_hubs: bool, network: _Network, taxi: tuple[int, int], rng: KeyedRandom
    ) -> None:
        self._name, self._has_hubs, self._network, self._rng = name, has_hubs, network, rng
        self._taxi_in, self._taxi_out = taxi
        self._types = [rng.choice(NARROW_BODIES) for _ in range(3 if has_hubs else 1)]
        self._numbers = count(1)

    def legs(self, flights: int, wide_body_share: float) -> Iterator[Leg]:
        """One aircraft's day after another, without end."""
        bases: list[str] = []
        wanted = math.ceil(flights / (_FLIGHTS_A_HUB if self._has_hubs else _FLIGHTS_A_BASE))
        for _ in range(wanted):
            bases.append(self._network.new_base(flights / wanted, bases))
        for number in count(1):
            registration, base = f"{self._name}-A{number}", bases[number % len(bases)]
            # Only hub carriers fly wide-bodies, and those fly fewer legs a day.
            if self._has_hubs and self._rng.bernoulli(3 * wide_body_share):
                yield from self._long_haul(registration, base)
            else:
                yield from self._short_haul(registration, base)

    def _long_haul(self, registration: str, hub: str) -> Iterator[Leg]:
        rng = self._rng
        aircraft_type, origin = rng.choice(WIDE_BODIES), rng.choice(OVERSEAS)
        in_block = rng.randint(*_OVERSEAS_ARRIVALS)
        yield self._leg(registration, aircraft_type, origin, hub, in_block - self._block_minutes(origin, hub))
        off_block = in_block + standard_turn(typical_seats(aircraft_type)) + rng.randint(*_WIDE_BODY_SLACK)
        yield self._leg(registration, aircraft_type, hub, rng.choice(OVERSEAS), off_block)

    def _short_haul(self, registration: str, base: str) -> Iterator[Leg]:
        """Out to a spoke and back, until the evening."""
        rng = self._rng
        aircraft_type, off_block = rng.choice(self._types), rng.randint(*_FIRST_DEPARTURES)
        starts_away = self._has_hubs and rng.bernoulli(_NIGHT_AWAY_SHARE)
        origin = self._network.spoke(base, rng) if starts_away else base
        while True:
            destination = self._network.spoke(base, rng) if origin == base else base
            if off_block + self._block_minutes(origin, destination) > _LAST_ARRIVAL:
                return
            yield (leg := self._leg(registration, aircraft_type, origin, destination, off_block))
            origin, off_block = (
                destination,
                leg.in_block + standard_turn(leg.size) + rng.randint(*_TURN_SLACK),
            )
            to_next_bank = (_FIRST_BANK - off_block) % BANK_MINUTES
            if self._has_hubs and origin == base and to_next_bank <= _LONGEST_WAIT_FOR_A_BANK:
                off_block += to_next_bank + rng.randint(0, _BANK_WIDTH)

    def _block_minutes(self, origin: str, destination: str) -> int:
        return max(estimate_block_minutes(origin, destination), self._taxi_in + self._taxi_out + 20)

    def _leg(
        self, registration: str, aircraft_type: str, origin: str, destination: str, off_block: int
    ) -> Leg:
        callsign = f"{self._name}-{next(self._numbers):03d}"
        landing = off_block + self._block_minutes(origin, destination) - self._taxi_in
        return Leg(
            *(callsign, self._name, origin, destination, off_block, self._taxi_out, landing, self._taxi_in),
            *(registration, aircraft_type, typical_seats(aircraft_type)),
            kilometres=kilometres_between(origin, destination) or 0,
            crosses_border=crosses_border(origin, destination),
            id=callsign,
        )
