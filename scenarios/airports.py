"""Airports by IATA or ICAO code: place, time zone and Schengen status."""

import math
import re
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any, NamedTuple

# The members in 2025.
_SCHENGEN = "AT BE BG CH CZ DE DK EE ES FI FR GR HR HU IS IT LI LT LU LV MT NL NO PL PT RO SE SI SK"
_EARTH_DIAMETER = 12_742
_KILOMETRES_PER_MINUTE = 13
_TAXI_AND_CLIMB_MINUTES = 40
UNKNOWN_BLOCK_MINUTES = 100
# IATA codes of the railway stations that airlines sell under flight numbers.
_RAILWAY_STATIONS = """
    QKL QDU QPP ZWS ZMB ZAQ ZMU ZVR XIU KJR XHJ QFB ZBA DTZ ESZ GEZ ZEU KWQ QWU MHJ ZPY XIT ZYR ZWE ZYA QRH
    XDB XER XWG XYD QXG QJZ XSH XOP ZFJ ZLN XIZ QXB XRF ZFQ QQS ZDH ZDJ ZDI QDL ZHT ZSB LZS GGZ XWC XOC
"""
_CODE_IN_NAME = (
    r"[(\[]\s*([A-Za-z]{3,4})\s*[)\]/,]",
    r"^([A-Z]{3,4})\s*(?:[/:(]|\s-\s)|(?:/|\s-)\s*([A-Z]{3,4})$",
    r"^([A-Z]{3,4}) | ([A-Z]{3,4})$",
)


class AirportRecord(NamedTuple):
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
def _rows_by_code() -> dict[str, Any]:
    import airportsdata

    rows = airportsdata.load()
    return rows | {row["iata"]: row for row in rows.values() if row["iata"]}


@lru_cache(maxsize=65_536)
def find_airport(code: str) -> AirportRecord | None:
    if (row := _rows_by_code().get(code)) is None:
        return None
    return AirportRecord(row["icao"], row["name"], row["country"], row["tz"], row["lat"], row["lon"])


@lru_cache(maxsize=16_384)
def airport_code(cell: str) -> str:
    """The code in a cell such as "Honolulu (HNL)" or "FRA - Frankfurt". Any other cell, in capitals."""
    # In a cell that is all capitals, a bare word such as the SAN of SAN JUAN is not told from a code.
    patterns = _CODE_IN_NAME[: -1 if cell.isupper() else None] if len(cell) > 4 else ()
    for pattern in patterns:
        for found in re.finditer(pattern, cell[:200]):
            code = next(filter(None, found.groups())).upper()
            if find_airport(code) or is_railway_station(code):
                return code
    return cell.upper()


def is_railway_station(code: str) -> bool:
    return len(code) == 3 and code in _RAILWAY_STATIONS.split() and find_airport(code) is None


def airport_key(code: str) -> str:
    """One spelling for each airport: its ICAO code, where it is known."""
    code = code.strip().upper()
    airport = find_airport(code)
    return airport.icao if airport else code


def by_airport_key(codes: Iterable[str]) -> dict[str, str]:
    """How each of these airports is spelt, by its key."""
    return {airport_key(code): code for code in codes}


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
        return UNKNOWN_BLOCK_MINUTES
    return _TAXI_AND_CLIMB_MINUTES + kilometres // _KILOMETRES_PER_MINUTE


def estimate_kilometres(block_minutes: int) -> int:
    return max(100, (block_minutes - _TAXI_AND_CLIMB_MINUTES) * _KILOMETRES_PER_MINUTE)
