"""Draws the hub carrier's morning bank at Frankfurt, and the demand around it.

Evler, Schultz and Fricke (2021) state many facts about their case but do not publish it. Each unknown is
drawn from a range, again and again until the stated facts hold. No cost plays a part.
"""

from bisect import bisect_right
from collections.abc import Sequence
from functools import cache, lru_cache
from itertools import pairwise, permutations
from typing import NamedTuple

from ...models import GroundRules
from ...models.base import parse_minute
from ..aircraft import typical_seats
from ..airports import crosses_border, kilometres_between
from ..building.processes import stretched_processes
from ..building.stands import transfer_minutes
from ..keyed_random import KeyedRandom
from ..schedule import StandRules
from .demand import Shape

FRANKFURT = "EDDF"
HUB_CARRIER = "DLH"
TAXI_IN, TAXI_OUT = 5, 10

# For aircraft 1 to 15: origin, type, destination, landing, least ground time, and off-block or buffer.
# A pair is a range to draw from. Aircraft 1 alone lands early enough to hold the departure slot at 09:00.
_AIRCRAFT = (
    ("EWR", "B748", "ORD", ("07:15", "07:15"), (55, 55), (0, 0)),
    ("KRK", "A320", "IST", ("07:50", "07:50"), (45, 60), (10, 60)),
    ("VCE", "A320", "LYS", ("08:00", "08:00"), (45, 60), (10, 60)),
    ("BEG", "A320", "LHR", ("08:05", "08:05"), (45, 60), (10, 60)),
    ("CAI", "A320", "TLV", ("08:15", "08:20"), (45, 60), (10, 60)),
    ("ARN", "A320", "LED", ("08:30", "08:30"), (45, 60), (10, 60)),
    ("SEA", "B744", "SEA", ("08:35", "08:35"), (120, 135), (0, 0)),
    ("PMI", "A320", "ZRH", ("08:40", "08:40"), (45, 60), (10, 60)),
    ("MAD", "A321", "BCN", ("08:40", "08:40"), (50, 65), (0, 60)),
    ("FCO", "A321", "DUB", ("09:00", "09:00"), (50, 65), (0, 60)),
    ("CDG", "A320", "HAM", ("09:00", "09:00"), (45, 45), (75, 75)),
    ("NAP", "A320", "RIX", ("09:15", "09:15"), (45, 45), (0, 5)),
    ("HAM", "A320", "ARN", ("09:30", "09:30"), (45, 45), (0, 5)),
    ("TXL", "A320", "SCQ", ("09:55", "09:55"), (45, 45), (0, 0)),
    ("MUC", "A320", "TXL", ("10:00", "10:00"), (45, 45), (0, 5)),
)
FIXED_STANDS = {1: "A3", 5: "C1", 7: "A6"}
_SCHENGEN_STANDS = ("A1", "A2", "A4", "A5")
_WIDE_BODY_STANDS = ("A3", "A6")
STANDS = tuple(
    StandRules(
        name, HUB_CARRIER, FRANKFURT, name[0] == "R", name in _WIDE_BODY_STANDS, name not in _SCHENGEN_STANDS
    )
    for name in ("A1", "A2", "A3", "A4", "A5", "A6", "B1", "C1", "R1", "R2")
)

# The least and most movements planned since the drop began. Up to 10:00 they follow from the carrier's
# arrival slots, then from its departures' delays, and from noon from the ends of the recovery periods.
_DEMAND = (
    *(("05:00", -90, -90), ("06:00", -60, -60), ("07:00", 0, 0), ("07:15", 22, 26), ("07:50", 63, 67)),
    *(("08:00", 83, 87), ("08:05", 93, 96), ("08:15", 110, 112), ("08:25", 120, 120), ("08:30", 124, 127)),
    *(("08:35", 134, 138), ("08:40", 143, 146), ("09:00", 169, 171), ("09:15", 188, 192)),
    *(("09:30", 218, 222), ("09:55", 257, 262), ("10:00", 265, 270), ("10:15", 282, 292)),
    *(("10:30", 297, 308), ("10:55", 333, 342), ("11:00", 346, 352), ("11:30", 400, 411)),
    *(("12:00", 465, 472), ("12:30", 526, 531), ("13:00", 585, 585), ("13:30", 626, 626)),
    *(("14:00", 659, 659), ("15:00", 737, 737), ("16:00", 848, 848), ("17:00", 956, 956)),
    *(("17:30", 989, 989), ("18:00", 1024, 1024), ("18:45", 1076, 1076), ("19:30", 1130, 1130)),
    *(("20:30", 1215, 1215), ("22:00", 1335, 1335), ("23:00", 1370, 1370)),
)
_DROP_STARTS, _DROP_HOURS, _RATE, _NOMINAL_RATE = 7 * 60, (2, 3, 4), 60, 108

# What the paper states.
_MEAN_BUFFER = 25
_CONNECTIONS = 151
_CONNECTING_TIME = 45
_SMALL_SLACK, _MOST_WITH_SMALL_SLACK = 30, 0.3
# A few pairs of flights get no passenger, and so are no connection.
_PAIRS = range(_CONNECTIONS, _CONNECTIONS + 3)
_GREATEST_DETOUR = 4

_STEP = 5
_TAKES_THE_REST = 9  # the position of an aircraft whose buffer is not stated
_TRIES = 100
_RULES = GroundRules()


class Aircraft(NamedTuple):
    number: int
    origin: str
    aircraft_type: str
    destination: str
    landing: int
    ground_minutes: int
    off_block: int
    stand: str = ""

    @property
    def in_block(self) -> int:
        return self.landing + TAXI_IN

    @property
    def take_off(self) -> int:
        return self.off_block + TAXI_OUT


class Bank(NamedTuple):
    """`demand` counts the whole airport's movements, the bank's among them."""

    aircraft: tuple[Aircraft, ...]
    demand: Shape


# For each scenario, each aircraft's arrival and departure slot.
_Slots = list[list[tuple[int, int]]]


@lru_cache(maxsize=64)
def draw_bank(seed: int) -> Bank:
    """One of the many banks that meet what the paper states."""
    rng = KeyedRandom(seed, "Frankfurt's bank")
    while True:
        bank = _draw_timetable(rng)
        if any(later.off_block < bank[1].off_block for later in bank[2:]):
            continue  # aircraft 2 is the second to leave
        if len(pairs := _connecting_pairs(bank)) not in _PAIRS or not _draw_stands(bank, rng):
            continue
        demand, slots = _draw_demand(bank, rng)
        for _ in range(_TRIES if demand else 0):
            parked = _draw_stands(bank, rng)
            if parked and _misses_stated_slots(parked, slots) and _has_stated_slack(parked, pairs):
                return Bank(tuple(parked), demand)


def _draw_timetable(rng: KeyedRandom) -> list[Aircraft]:
    """Times with the stated mean buffer."""

    def draw(low: int, high: int) -> int:
        return low if low == high else _STEP * rng.randint(low // _STEP, high // _STEP)

    least, most = _AIRCRAFT[_TAKES_THE_REST][-1]
    while True:
        buffers = [draw(*row[-1]) for row in _AIRCRAFT]
        buffers[_TAKES_THE_REST] += _MEAN_BUFFER * len(buffers) - sum(buffers)
        if least <= buffers[_TAKES_THE_REST] <= most:
            break
    bank = []
    for number, (origin, kind, destination, landings, grounds, _) in enumerate(_AIRCRAFT, 1):
        landing, ground = draw(*map(parse_minute, landings)), draw(*grounds)
        off_block = landing + TAXI_IN + ground + buffers[number - 1]
        bank.append(Aircraft(number, origin, kind, destination, landing, ground, off_block))
    return bank


def _connecting_pairs(bank: Sequence[Aircraft]) -> list[tuple[int, int]]:
    return [(i, j) for i, j in _sensible_pairs() if bank[j].off_block - bank[i].in_block >= _CONNECTING_TIME]


@cache
def _sensible_pairs() -> list[tuple[int, int]]:
    """The arrivals and departures between which a passenger would make no extreme detour."""

    def distance(*airports: str) -> int:
        return sum(kilometres_between(*leg) or 0 for leg in pairwise(airports))

    return [
        (i, j)
        for (i, (origin, *_)), (j, (_, _, destination, *_)) in permutations(enumerate(_AIRCRAFT), 2)
        if distance(origin, FRANKFURT, destination) <= _GREATEST_DETOUR * distance(origin, destination)
    ]


def _draw_demand(bank: Sequence[Aircraft], rng: KeyedRandom) -> tuple[Shape, _Slots]:
    """A demand under which the stated departures miss their slots, and the slots. Empty if none is found."""
    for _ in range(3 * _TRIES):
        drawn = [(_minute(time), rng.randint(low, high)) for time, low, high in _DEMAND]
        totals = {time: _total_before(time, drawn) for a in bank for time in (a.landing, a.take_off)}
        slots = _rationed(bank, totals)
        if _misses_stated_slots(bank, slots):
            first = drawn[0][1]
            return tuple(
                (time, total - first) for time, total in sorted((dict(drawn) | totals).items())
            ), slots
    return (), []


_minute = cache(parse_minute)


def _total_before(time: int, demand: Sequence[tuple[int, int]]) -> int:
    (start, low), (end, high) = demand[bisect_right(demand, (time + 1,)) - 1 :][:2]
    return low + (high - low) * (time - start) // (end - start)


def _rationed(bank: Sequence[Aircraft], totals: dict[int, int]) -> _Slots:
    """The queue never empties during the bank, so a flight's place in it gives its slot."""
    taken, places = dict(totals), []
    for time in (time for aircraft in bank for time in (aircraft.landing, aircraft.take_off)):
        places.append(taken[time])
        taken[time] += 1

    def slot(place: int, hours: int) -> int:
        in_drop = min(place, _RATE * hours)
        return _DROP_STARTS + 60 * in_drop // _RATE + 60 * (place - in_drop) // _NOMINAL_RATE

    pairs = list(zip(places[::2], places[1::2], strict=True))
    return [[(slot(lands, hours), slot(leaves, hours)) for lands, leaves in pairs] for hours in _DROP_HOURS]


def _misses_stated_slots(bank: Sequence[Aircraft], slots: _Slots) -> bool:
    """Three departures miss their slots in S1, aircraft 7 among them, and aircraft 14 alone in S2 and S3."""
    s1, s2, s3 = slots
    return (
        _missing_slots(bank, s2) == {14}
        and len(in_s1 := _missing_slots(bank, s1)) == 3
        and 7 in in_s1
        and _missing_slots(bank, s3) == {14}
        and not any(_missing_slots(bank, own, quick=14) for own in (s2, s3))
        and 7 not in _missing_slots(bank, s1, quick=7)
    )


def _missing_slots(bank: Sequence[Aircraft], slots: Sequence[tuple[int, int]], quick: int = 0) -> set[int]:
    """The departures that cannot make their slots from the planned stands."""
    missing, free_from = set(), dict[str, int]()
    for aircraft, (arrival, departure) in zip(bank, slots, strict=True):
        in_block = max(_RULES.window_opens(arrival) + TAXI_IN, free_from.get(aircraft.stand, 0))
        ready = in_block + _ground_time(
            aircraft.aircraft_type,
            aircraft.ground_minutes,
            aircraft.stand[:1] == "R",
            aircraft.number == quick,
        )
        off_block = max(ready, _RULES.window_opens(departure) - TAXI_OUT)
        if ready + TAXI_OUT > _RULES.window_closes(departure):
            missing.add(aircraft.number)
            off_block = _minute("12:00")
        if aircraft.stand:
            free_from[aircraft.stand] = off_block + _RULES.stand_buffer
    return missing


@cache
def _ground_time(aircraft_type: str, minutes: int, remote: bool, quick: bool) -> int:
    return _RULES.ground_time(stretched_processes(typical_seats(aircraft_type), minutes), remote, quick)


def _draw_stands(bank: Sequence[Aircraft], rng: KeyedRandom) -> list[Aircraft] | None:
    """Each aircraft takes one of the plainest stands that suit it and are free. None if there is none."""
    free_from, parked = dict.fromkeys((stand.id for stand in STANDS), 0), []
    for aircraft in bank:
        border = crosses_border(aircraft.origin, FRANKFURT) or crosses_border(FRANKFURT, aircraft.destination)
        kept = {name for number, name in FIXED_STANDS.items() if number > aircraft.number}
        free = [s for s in STANDS if free_from[s.id] <= aircraft.in_block and s.id not in kept]
        plain = [] if border else [stand.id for stand in free if not stand.border_control]
        if aircraft.number in FIXED_STANDS:
            plain = [FIXED_STANDS[aircraft.number]]
        if not (options := plain or [stand.id for stand in free if stand.border_control]):
            return None
        parked.append(aircraft._replace(stand=rng.choice(options)))
        free_from[parked[-1].stand] = aircraft.off_block + _RULES.stand_buffer
    return parked


def _has_stated_slack(bank: Sequence[Aircraft], pairs: Sequence[tuple[int, int]]) -> bool:
    walk = _walking_minutes()
    slacks = [bank[j].off_block - bank[i].in_block - walk[bank[i].stand][bank[j].stand] for i, j in pairs]
    return sum(slack <= _SMALL_SLACK for slack in slacks) < _MOST_WITH_SMALL_SLACK * (_CONNECTIONS - 2)


@cache
def _walking_minutes() -> dict[str, dict[str, int]]:
    return transfer_minutes(STANDS, _CONNECTING_TIME, {})
