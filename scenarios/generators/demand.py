"""Runway demand over a day, and the aircraft stays that make it up."""

import heapq
import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import accumulate

from ..keyed_random import KeyedRandom

# A shape is a list of (minute, movements so far), in any unit.
Shape = tuple[tuple[int, float], ...]

BANK_MINUTES = 210
_FIRST_ARRIVAL_PEAK = 7 * 60 + 30
_NIGHT_STOP_SHARE = 0.06
_OVERDUE_MINUTES = 25
# From landing to the earliest take-off, taxiing included.
_RUNWAY_TO_RUNWAY = {False: (57, 90), True: (115, 180)}


def _half_hourly(*weights: int) -> Shape:
    return tuple(zip(range(5 * 60, 24 * 60, 30), accumulate(weights, initial=0), strict=False))


# From 05:00 to 23:00.
SHAPES = {
    "hub": _half_hourly(
        *(2, 4, 6, 8, 11, 13, 13, 12, 9, 7, 8, 11, 13, 13, 11, 8, 6, 7),
        *(10, 12, 12, 10, 8, 7, 8, 11, 13, 12, 10, 8, 7, 8, 9, 8, 5, 3),
    ),
    "point-to-point": _half_hourly(
        *(1, 3, 8, 11, 12, 11, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 10, 9),
        *(9, 9, 9, 9, 10, 10, 11, 11, 11, 11, 10, 10, 9, 9, 8, 7, 6, 5),
    ),
}


@dataclass(eq=False)
class AircraftStop:
    """One aircraft at one airport, by its runway times. `following` is its next stop, if it has one."""

    airport: str
    landing: int | None
    take_off: int | None = None
    wide_body: bool = False
    airline: str = ""
    following: "AircraftStop | None" = None


def runway_times(shape: Shape, movements: int, rng: KeyedRandom) -> list[int]:
    """One movement in each equal share of the demand, so that every seed keeps the day's shape."""
    totals = [total for _, total in shape]
    times = []
    for count in range(movements):
        share = (count + rng.uniform()) / movements * totals[-1]
        (start, low), (end, high) = shape[bisect_right(totals, share) - 1 :][:2]
        times.append(int(start + (end - start) * (share - low) / (high - low)))
    return times


def pair_movements(
    airport: str, times: list[int], banked: bool, wide_body_share: float, rng: KeyedRandom
) -> list[AircraftStop]:
    """Make each runway time an arrival, or the departure of the aircraft that has been ready longest."""
    stops = [AircraftStop(airport, None) for _ in range(round(_NIGHT_STOP_SHARE * len(times)))]
    waiting = sorted((rng.choice(times[: 3 * len(stops)]), index) for index in range(len(stops)))
    for time in times:
        wave = math.cos(2 * math.pi * (time - _FIRST_ARRIVAL_PEAK) / BANK_MINUTES) if banked else 0
        ready_for = time - waiting[0][0] if waiting else -1
        if ready_for >= _OVERDUE_MINUTES or (
            ready_for >= 0 and not rng.bernoulli(round(0.45 + 0.4 * wave, 6))
        ):
            stops[heapq.heappop(waiting)[1]].take_off = time
            continue
        stops.append(AircraftStop(airport, time, wide_body=rng.bernoulli(wide_body_share)))
        ready = time + rng.randint(*_RUNWAY_TO_RUNWAY[stops[-1].wide_body])
        if ready < times[-1] - _OVERDUE_MINUTES:
            heapq.heappush(waiting, (ready, len(stops) - 1))
    return [stop for stop in stops if stop.landing is not None or stop.take_off is not None]
