"""Between a `Plan` and the kernel's columns."""

from collections import Counter
from collections.abc import Mapping

from ...models.base import DIRECTIONS
from ...models.plan import Plan, PlannedTurnaround, flight_slots
from .draft import Draft
from .encoding import Encoding
from .kernel.legs import leg_of, turnaround_of
from .kernel.tables import ARRIVAL, DEPARTURE, EITHER, NO_SLOT, NONE, QUICK, LegRow
from .search import Search


def write_choices(search: Search, choices: Mapping[str, PlannedTurnaround]) -> None:
    """Write a valid plan's decisions and times into the search."""
    chosen = [choices[t.id] for t in search.encoding.turnarounds]
    write_hints(search, choices)
    for direction in DIRECTIONS:
        slots = (choice.slot(direction) for choice in chosen)
        search.column(f"{direction}_time")[:] = [NO_SLOT if slot is None else slot for slot in slots]
    search.column("in_block")[:] = [choice.in_block for choice in chosen]
    search.column("off_block")[:] = [choice.off_block for choice in chosen]


def write_hints(search: Search, choices: Mapping[str, PlannedTurnaround], with_swaps: bool = True) -> None:
    """Write as much of a partial or outdated plan as is allowed. The rest is as the problem has it."""
    encoding = search.encoding
    pairing = encoding.fleets.pairing(choices if with_swaps else {})
    stands, units = [], []
    for t, row, departure in zip(encoding.turnarounds, encoding.rows["turnarounds"], pairing, strict=True):
        choice = choices.get(t.id)
        keeps_stand = choice is not None and encoding.recovery and choice.stand in t.allowed_stands
        stands.append(
            encoding.stand_numbers[row.account][choice.stand if choice and keeps_stand else t.planned_stand]
        )
        # After a swap, the kernel decides whether a quick turnaround is on offer.
        is_offered = row.pace == EITHER or departure != row.departure
        is_quick = row.pace == QUICK or (is_offered and choice is not None and choice.quick)
        units.append(encoding.rows["sites"][row.site].first_unit if is_quick else 0)
    times = _hinted_times(encoding, choices)
    search.column("stand")[:], search.column("unit")[:] = stands, units
    search.column("departure")[:] = pairing
    search.column("arrival_time")[:] = [times[leg_of(i, ARRIVAL)] for i in range(encoding.size)]
    search.column("departure_time")[:] = [times[leg_of(departure, DEPARTURE)] for departure in pairing]


def is_on_offer(encoding: Encoding, choices: Mapping[str, PlannedTurnaround]) -> bool:
    """Whether the pools have all the slots that a whole plan uses."""
    used = flight_slots(choices.values())
    slots = (used[t.id, direction] for t in encoding.turnarounds for direction in DIRECTIONS)
    return _hinted_times(encoding, choices) == [NO_SLOT if slot is None else slot for slot in slots]


def _hinted_times(encoding: Encoding, choices: Mapping[str, PlannedTurnaround]) -> list[int]:
    """Grant each hint for which a slot is left once everybody else has one that is not too early."""
    legs = encoding.rows["legs"]
    times, hints = [leg.home for leg in legs], flight_slots(choices.values())
    for (direction, _), members in encoding.pool_members.items() if choices else ():
        pool = encoding.rows["pools"][legs[members[0]].pool]
        slots = encoding.rows["slots"][pool.first_slot : pool.end_slot]
        free = Counter(slot.time for slot in slots if slot.owner == NONE)
        granted, waiting = {}, []
        for number in members:
            hint = hints.get((encoding.turnarounds[turnaround_of(number)].id, direction))
            hint = legs[number].home if hint is None or not _allows(legs[number], hint) else hint
            if free[hint] and (pool.swappable or hint != legs[number].home):
                free[hint] -= 1
                granted[number] = hint
            elif pool.swappable:
                waiting.append(number)
        for number in waiting:
            time = min((t for t, count in free.items() if count and _allows(legs[number], t)), default=None)
            if time is None:
                granted.clear()
                break
            free[time] -= 1
            granted[number] = time
        for number, time in granted.items():
            times[number] = time
    return times


def _allows(leg: LegRow, time: int) -> bool:
    return leg.planned <= time <= leg.latest


def read_plan(encoding: Encoding, draft: Draft, account: int = 0) -> Plan:
    """One airline's part of a draft, with no claim that it is optimal."""
    problem = encoding.problems[account]
    part = slice(encoding.offsets[account], encoding.offsets[account + 1])
    fields = ("arrival_time", "departure_time", "stand", "in_block", "off_block", "unit", "departure")
    rows = zip(problem.turnarounds, *(draft.column(field)[part].tolist() for field in fields), strict=True)
    chosen = {
        t.id: PlannedTurnaround(
            id=t.id,
            arrival_slot=None if arrival == NO_SLOT else arrival,
            departure_slot=None if departure == NO_SLOT else departure,
            stand=encoding.stand_names[stand],
            in_block=in_block,
            off_block=off_block,
            quick=unit != 0,
            flies=None if encoding.turnarounds[flies] is t else encoding.turnarounds[flies].id,
        )
        for t, arrival, departure, stand, in_block, off_block, unit, flies in rows
    }
    cancelled, flown_by = [], {choice.departure: choice for choice in chosen.values()}
    for index, connection in enumerate(problem.connections):
        source, target = chosen[connection.source], flown_by[connection.target]
        needed = problem.transfer_time(source.stand, target.stand) + connection.extra_minutes
        if target.off_block - source.in_block < needed and not (connection.stays_aboard and source is target):
            cancelled.append(index)
    return Plan(
        status="feasible",
        cost=int(draft.column("cost")[part].sum()) / 100,
        turnarounds=tuple(chosen.values()),
        cancelled_connections=tuple(cancelled),
    )
