"""The case of Evler, Schultz and Fricke (2021), reconstructed from what the paper states.

Its data is unpublished. docs/assumptions.md says which of these values are the paper's and which are ours.
"""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import replace

from ...models import Note
from ..aircraft import typical_seats
from ..airports import crosses_border, estimate_block_minutes, kilometres_between
from ..config.scenario_file import Assumptions, Traffic
from ..keyed_random import KeyedRandom
from ..schedule import Leg, Schedule
from .demand import runway_times
from .frankfurt_bank import FIXED_STANDS, HUB_CARRIER, STANDS, TAXI_IN, Aircraft, draw_bank
from .traffic import generate_flights

_NOTES = (
    "This is a reconstruction of the case in Evler, Schultz and Fricke (2021), whose data is unpublished.",
    f"From the paper: {HUB_CARRIER}'s 15 turnarounds with their routes, types and 12 landing times, its 10 "
    "stands, its reserves, the load factor, the share of transfer passengers and the capacity drop.",
    f"Drawn from the seed, to fit what the paper states: {HUB_CARRIER}'s other times and its stand plan, and "
    "the demand over the day. Nothing is fitted to the paper's costs.",
)


def reconstruct_day(traffic: Traffic, airport: str, assumed: Assumptions, seed: int) -> Schedule:
    """The hub carrier's bank within a generated day. `airport` is the scenario's spelling of Frankfurt."""
    drawn = draw_bank(seed)
    bank = [leg for aircraft in drawn.aircraft for leg in _legs(aircraft, airport, assumed)]
    times = runway_times(drawn.demand, traffic.movements + len(bank), KeyedRandom(seed, "demand"))
    for leg in bank:
        runway_time = leg.landing if leg.destination == airport else leg.take_off
        del times[min(bisect_left(times, runway_time), len(times) - 1)]
    others = generate_flights(traffic, {airport: times}, assumed, seed)
    stands = tuple(stand._replace(airport=airport) for stand in STANDS)
    notes = (*(Note(kind="reconstructed", text=text) for text in _NOTES), *others.notes)
    return replace(others, legs=(*bank, *others.legs), stands=stands, notes=notes)


def _legs(aircraft: Aircraft, airport: str, assumed: Assumptions) -> Iterator[Leg]:
    """A longer taxi-in moves the whole visit, so that its stand and its connections still fit."""
    lands, leaves = aircraft.landing, aircraft.off_block + assumed.taxi_in - TAXI_IN
    origin, destination = aircraft.origin, aircraft.destination
    inbound = (origin, airport, lands + assumed.taxi_in - estimate_block_minutes(origin, airport), lands)
    outbound = (
        airport,
        destination,
        leaves,
        leaves + estimate_block_minutes(airport, destination) - assumed.taxi_in,
    )
    for suffix, (start, end, off_block, landing) in (("A", inbound), ("D", outbound)):
        callsign, registration = f"{HUB_CARRIER}{aircraft.number:02d}{suffix}", f"AC{aircraft.number}"
        yield Leg(
            *(callsign, HUB_CARRIER, start, end, off_block, assumed.taxi_out, landing, assumed.taxi_in),
            *(registration, aircraft.aircraft_type, typical_seats(aircraft.aircraft_type)),
            kilometres=kilometres_between(start, end) or 0,
            crosses_border=crosses_border(start, end),
            id=callsign,
            visit=registration,
            stand=aircraft.stand,
            stand_fixed=aircraft.number in FIXED_STANDS,
            ground_minutes=aircraft.ground_minutes,
        )
