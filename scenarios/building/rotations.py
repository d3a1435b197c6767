"""Links legs into each aircraft's rotation: its visits to the modelled airports, and what it flies after."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from ...models.base import MINUTES_PER_DAY
from ...models.reference_costs import MEDIUM_HAUL
from ...models.words import counted, some
from ..airports import estimate_block_minutes
from ..schedule import Leg
from .compensation import within_eu
from .context import Context, VisitBuilder
from .processes import add_processes, least_turn

SHORTEST_STAY = 10
_LAST_DEPARTURE = 22 * 60
_GENERATED_SLACK = (5, 45)


class Onward(NamedTuple):
    """A later leg that is not simulated. It inherits a departure's delay, less `slack`."""

    leg: Leg
    slack: int


class Rotations(NamedTuple):
    visits: list[VisitBuilder]
    onward: dict[str, list[Onward]]


def link_rotations(context: Context) -> Rotations:
    chains = _chains(context)
    visits_of = [_visits(context, chain) for chain in chains]
    visits = [visit for own in visits_of for visit in own]
    add_processes(context, visits)
    onward = {}
    open_ended = []
    for chain, own in zip(chains, visits_of, strict=True):
        for visit, following in zip(own, [*own[1:], None], strict=False):
            if visit.departure is None:
                continue
            legs, slack = _fly_on(context, chain[chain.index(visit.departure) :])
            onward[visit.departure.id] = legs
            if following and following.start > visit.end:
                following.follows = visit.id
                following.away_minutes = max(0, following.start - visit.end - slack)
            elif following is None and visit.departure.registration:
                open_ended.append([Onward(visit.departure, 0), *legs])
    if not _lists_whole_rotations(context, chains):
        _generate_onward_legs(context, open_ended, onward)
    _note_links(context, visits)
    return Rotations(sorted(visits, key=lambda visit: (visit.start, visit.id)), onward)


def _chains(context: Context) -> list[list[Leg]]:
    """Each aircraft's legs in order, cut wherever one cannot follow the other."""

    def order(leg: Leg) -> tuple[int, str]:
        # A time at a modelled airport is more trustworthy than the one at the far end.
        return leg.landing if context.simulates(leg, "arrival") else leg.off_block, leg.id

    by_aircraft = defaultdict(list)
    for leg in sorted(context.schedule.legs, key=order):
        by_aircraft[leg.airline, leg.registration, "" if leg.registration else leg.id].append(leg)
    chains, clashes = [], []
    for legs in by_aircraft.values():
        chains.append([legs[0]])
        for before, leg in pairwise(legs):
            lands = context.simulates(before, "arrival")
            turns = lands and context.simulates(leg, "departure") and before.destination == leg.origin
            overlaps = before.both_times_listed and leg.both_times_listed and leg.off_block < before.landing
            if leg.off_block < before.in_block + SHORTEST_STAY if turns else overlaps:
                chains.append([])
                clashes += [f"{before.id} and {leg.id}"] * (before.simulated or leg.simulated)
            elif lands and not turns:
                chains.append([])
            chains[-1].append(leg)
    if clashes:
        text = f"{counted(len(clashes), 'pair')} of flights with one registration and no time between them"
        context.note("skipped", f"Not linked: {text} ({some(clashes, 3)}).")
    return chains


def _visits(context: Context, chain: list[Leg]) -> list[VisitBuilder]:
    visits: list[VisitBuilder] = []
    for leg in chain:
        if context.simulates(leg, "departure"):
            if visits and visits[-1].departure is None:
                visits[-1].departure = leg
            else:
                visits.append(VisitBuilder(leg.origin, leg.airline, None, leg))
        if context.simulates(leg, "arrival"):
            visits.append(VisitBuilder(leg.destination, leg.airline, leg, None))
    return visits


def _fly_on(context: Context, legs: list[Leg]) -> tuple[list[Onward], int]:
    """The legs after the first that are not simulated, and all the slack up to the aircraft's next visit."""
    onward, slack = [], 0
    for before, leg in pairwise(legs):
        if context.simulates(before, "arrival"):
            break
        spare = leg.off_block - before.in_block - least_turn(leg)
        if before.destination != leg.origin:
            block = estimate_block_minutes(before.destination, leg.origin)
            spare -= least_turn(before) + block
            waits = max(0, spare) // 2
            onward.append(Onward(_unlisted_leg(before, least_turn(before) + waits, block), slack + waits))
        slack += max(0, spare)
        if leg.simulated:
            break
        onward.append(Onward(leg, slack))
    return onward, slack


def _unlisted_leg(before: Leg, ground_minutes: int, block_minutes: int) -> Leg:
    off_block = before.in_block + ground_minutes
    name = f"{before.id}+"
    landing = off_block + block_minutes - before.taxi_in
    # It has no airport to show that it stays within the EU, and so in the same band of compensation.
    longest = MEDIUM_HAUL if within_eu(before.origin, before.destination) else before.kilometres
    return before._replace(
        id=name,
        destination=name,
        off_block=off_block,
        landing=landing,
        kilometres=min(before.kilometres, longest),
        simulated=False,
    )


def _lists_whole_rotations(context: Context, chains: list[list[Leg]]) -> bool:
    """A list that follows aircraft between other airports also shows where each one's day ends."""
    return any(
        before.destination == leg.origin and not {leg.origin, leg.destination} & set(context.airports)
        for chain in chains
        for before, leg in pairwise(chain)
    )


def _generate_onward_legs(
    context: Context, open_ended: list[list[Onward]], onward: dict[str, list[Onward]]
) -> None:
    """An aircraft that leaves the list flies on, with legs like its last, until the evening."""
    extended = 0
    for known in open_ended:
        departure, (leg, slack) = known[0].leg, known[-1]
        rng = context.rng("onward legs", departure.id)
        evening = departure.off_block // MINUTES_PER_DAY * MINUTES_PER_DAY + _LAST_DEPARTURE
        for count in range(context.assumptions(leg.airline).onward_legs):
            waits = rng.randint(*_GENERATED_SLACK)
            leg = _unlisted_leg(leg, least_turn(leg) + waits, leg.in_block - leg.off_block)
            if leg.off_block > evening:
                break
            slack += waits
            onward[departure.id].append(Onward(leg, slack))
            extended += count == 0
    if extended:
        context.note(
            "generated",
            f"Onward legs for {counted(extended, 'departure')} with no later visit.",
        )


def _note_links(context: Context, visits: list[VisitBuilder]) -> None:
    turnarounds = sum(len(visit.legs) == 2 for visit in visits)
    returns = sum(visit.follows is not None for visit in visits)
    context.note(
        "assumed",
        f"Linked by registration: {counted(turnarounds, 'turnaround')}, and {counted(returns, 'return')} of "
        f"an aircraft. In {counted(len(visits) - turnarounds, 'visit')} with one leg, the aircraft is towed.",
    )
