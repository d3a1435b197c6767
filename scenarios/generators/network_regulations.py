"""A generated day's regulations: lengths and rates like real ones, at places whose traffic they bind."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from ...models import Regulation
from ...models.airspace import Volume
from ...models.base import MINUTES_PER_DAY
from ..airports import find_airport
from ..keyed_random import KeyedRandom
from ..schedule import Leg

# Fitted to 1,702 European airport regulations of July 2019: the logarithm of their length in minutes, and the
# rate an hour at some shares of their distribution. Closures and the far tails are left out.
_LOG_LENGTH = NormalDist(5.06, 0.93)
_SHORTEST, _LONGEST = 40, 720
_SHARES, _RATES = (0, 0.25, 0.5, 0.75, 0.9, 1), (3, 6, 18, 28, 43, 60)

# Our own choices. That list has no airspace, where rates are higher: those are drawn from its upper half.
_LEAST_AIRSPACE_SHARE = 0.5
_EARLIEST_START, _LATEST_END = 6 * 60, 22 * 60
_LAST_FLIGHTS_WAIT = (10, 40)
_HEADROOM = 1.25
_BIN = 10
_BINS = MINUTES_PER_DAY // _BIN
_SAMPLES_A_ROUTE = 200
_LONGITUDES, _LATITUDES = (-10, 34), (34, 64)


class _Demand:
    """Some places, and how many flights have used each by every tenth minute of the day."""

    def __init__(self, times: dict[str, list[int]]) -> None:
        self.places = sorted(times)
        edges = np.arange(_BINS + 1) * _BIN
        self._so_far = np.array([np.searchsorted(np.sort(times[place]), edges) for place in self.places])
        self._is_free = np.ones(len(self.places), dtype=bool)

    def regulate(self, start: int, end: int, rate: float, wait: int) -> tuple[str, int, int] | None:
        """The free place whose last flight would `wait` at about this rate; its rate and nominal rate."""
        flights = (
            self._so_far[:, end // _BIN] - self._so_far[:, start // _BIN] if self.places else np.zeros(0)
        )
        rates = flights * 60 / (end - start + wait)
        if not (usable := np.flatnonzero(self._is_free & (rates >= 1))).size:
            return None
        place = usable[np.argmin(abs(rates[usable] - rate))]
        self._is_free[place] = False
        so_far, hour = self._so_far[place], 60 // _BIN
        peak = (so_far[hour:] - so_far[:-hour]).max()
        return self.places[place], round(rates[place]), math.ceil(round(_HEADROOM * peak, 6))


def draw_regulations(
    legs: Sequence[Leg], degrees: int, wanted: int, seed: int
) -> tuple[tuple[Regulation, ...], tuple[Volume, ...]]:
    """Up to `wanted` regulations, on arrivals and on airspace by turns, and all the volumes with traffic.

    A volume is a cell of a grid of so many `degrees`. No place is regulated twice.
    """
    landings = defaultdict(list)
    for leg in legs:
        landings[leg.destination].append(leg.landing)
    entries, volumes = _entries(legs, degrees)
    airports = _Demand({code: times for code, times in landings.items() if _is_in_area(*_position(code))})
    airspace, regulations = _Demand(entries), []
    for number in range(wanted):
        rng = KeyedRandom(seed, "regulation", str(number))
        length = math.exp(_LOG_LENGTH.inv_cdf(rng.uniform(0.001, 0.999)))
        length = _BIN * round(min(max(length, _SHORTEST), _LONGEST) / _BIN)
        start = _BIN * rng.randint(_EARLIEST_START // _BIN, (_LATEST_END - length) // _BIN)
        for demand in (airspace, airports) if number % 2 else (airports, airspace):
            share = rng.uniform(_LEAST_AIRSPACE_SHARE if demand is airspace else 0, 1)
            rate, wait = float(np.interp(share, _SHARES, _RATES)), rng.randint(*_LAST_FLIGHTS_WAIT)
            if found := demand.regulate(start, start + length, rate, wait):
                place = (
                    {"volume": found[0]}
                    if demand is airspace
                    else {"airport": found[0], "applies_to": "arrivals"}
                )
                hours = {"start": start, "end": start + length, "rate": found[1], "nominal_rate": found[2]}
                regulations.append(Regulation.model_validate(place | hours))
                break
    return tuple(regulations), volumes


def _entries(legs: Sequence[Leg], degrees: int) -> tuple[dict[str, list[int]], tuple[Volume, ...]]:
    """About when flights enter each cell. It only guides the choice of cells; the scenario's are exact."""
    routes = defaultdict(list)
    for leg in legs:
        routes[leg.origin, leg.destination].append((leg.take_off, leg.landing))
    by_cell: defaultdict[tuple[int, int], list[int]] = defaultdict(list)
    for route, flights in routes.items():
        for cell, share in _cells_along(*route, degrees):
            by_cell[cell] += [int(take_off + share * (landing - take_off)) for take_off, landing in flights]
    volumes = {cell: _volume(*cell, degrees) for cell in sorted(by_cell)}
    return {volume.name: by_cell[cell] for cell, volume in volumes.items()}, tuple(volumes.values())


def _cells_along(origin: str, destination: str, degrees: int) -> Iterator[tuple[tuple[int, int], float]]:
    """The south-west corner of each cell on the great circle, with about how far along it is entered."""
    shares = np.linspace(0, 1, _SAMPLES_A_ROUTE)[:, None]
    x, y, z = ((1 - shares) * _from_the_centre(origin) + shares * _from_the_centre(destination)).T
    points = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    west, south = (points // degrees * degrees).astype(int)
    for index in (0, *np.flatnonzero((np.diff(west) != 0) | (np.diff(south) != 0)) + 1):
        if _is_in_area(*(cell := (int(west[index]), int(south[index])))):
            yield cell, index / (_SAMPLES_A_ROUTE - 1)


def _position(code: str) -> tuple[float, float]:
    airport = find_airport(code)
    assert airport is not None
    return airport.longitude, airport.latitude


def _from_the_centre(code: str) -> NDArray[np.float64]:
    east, north = map(math.radians, _position(code))
    return np.array([math.cos(north) * math.cos(east), math.cos(north) * math.sin(east), math.sin(north)])


def _is_in_area(longitude: float, latitude: float) -> bool:
    return _LONGITUDES[0] <= longitude < _LONGITUDES[1] and _LATITUDES[0] <= latitude < _LATITUDES[1]


def _volume(west: int, south: int, degrees: int) -> Volume:
    east, north = west + degrees, south + degrees
    ring = ((west, south), (east, south), (east, north), (west, north), (west, south))
    return Volume(name=f"N{south}{'W' if west < 0 else 'E'}{abs(west):03d}", outline=(ring,))
