"""Airports by IATA or ICAO code: place, time zone and Schengen status."""

import math
from functools import cache, lru_cache
from typing import NamedTuple

# The members in 2025.
_SCHENGEN = "AT BE BG CH CZ DE DK EE ES FI FR GR HR HU IS IT LI LT LU LV MT NL NO PL PT RO SE SI SK"
_EARTH_DIAMETER = 12_742
_KILOMETRES_PER_MINUTE = 13
_TAXI_AND_CLIMB_MINUTES = 40
_UNKNOWN_BLOCK_MINUTES = 100


class Airport(NamedTuple):
    icao: str
    name: str
    country: str
    time_zone: str
    latitude: float
    longitude: float

    @property
    def schengen(self) -> bool:
        return self.country in _SCHENGEN.split()


@cache
def _by_code() -> dict[str, Airport]:
    import airportsdata

    airports = {}
    for icao, row in airportsdata.load().items():
        airports[icao] = Airport(icao, row["name"], row["country"], row["tz"], row["lat"], row["lon"])
        if row["iata"]:
            airports[row["iata"]] = airports[icao]
    return airports


def find_airport(code: str) -> Airport | None:
    return _by_code().get(code)


def airport_key(code: str) -> str:
    """One spelling for each airport: its ICAO code, where it is known."""
    code = code.strip().upper()
    airport = find_airport(code)
    return airport.icao if airport else code


@lru_cache(maxsize=65_536)
def kilometres_between(origin: str, destination: str) -> int | None:
    """The great-circle distance, if both airports are known."""
    start, end = find_airport(origin), find_airport(destination)
    if start is None or end is None:
        return None
    north, south = math.radians(start.latitude), math.radians(end.latitude)
    east = math.radians(end.longitude - start.longitude)
    chord = math.sin((south - north) / 2) ** 2 + math.cos(north) * math.cos(south) * math.sin(east / 2) ** 2
    return round(_EARTH_DIAMETER * math.asin(min(1, math.sqrt(chord))))


@lru_cache(maxsize=65_536)
def crosses_border(origin: str, destination: str) -> bool:
    """Whether passengers pass border control: neither a domestic flight, nor one within Schengen."""
    start, end = find_airport(origin), find_airport(destination)
    if start is None or end is None:
        return False
    return start.country != end.country and not (start.schengen and end.schengen)


def estimate_block_minutes(origin: str, destination: str) -> int:
    kilometres = kilometres_between(origin, destination)
    if kilometres is None:
        return _UNKNOWN_BLOCK_MINUTES
    return _TAXI_AND_CLIMB_MINUTES + kilometres // _KILOMETRES_PER_MINUTE


def estimate_kilometres(block_minutes: int) -> int:
    return max(100, (block_minutes - _TAXI_AND_CLIMB_MINUTES) * _KILOMETRES_PER_MINUTE)
