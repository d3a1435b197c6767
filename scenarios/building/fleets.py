"""What aircraft swaps need to know: each aircraft's fleet and seats, and each departure's line of flights."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from ...models.words import counted, some
from ..airports import airport_key
from ..schedule import Leg
from .context import Context, VisitBuilder
from .rotations import Onward

_NO_TYPE = "unknown type"


def describe_fleets(
    context: Context, visits: Sequence[VisitBuilder], onward: Mapping[str, Sequence[Onward]]
) -> dict[str, dict[str, Any]]:
    """The fields that this adds to each visit. An aircraft that may never swap has none."""
    by_aircraft = defaultdict(list)
    for visit in visits:
        by_aircraft[visit.airline, visit.legs[0].registration].append(visit)
    fields, fleets, tied = {}, Counter[tuple[str, str]](), []
    for (airline, registration), own in by_aircraft.items():
        if not registration:
            continue
        legs = [leg for visit in own for leg in visit.legs]
        due = {leg.maintenance_airport for leg in legs if leg.maintenance}
        if "" in due or len(due) > 1:
            continue  # it is tied to its line
        names = {_fleet(leg) for leg in legs}
        # Where the list has a gap, an aircraft would seem to be free although it flies on.
        if len(names) > 1 or sum(visit.follows is None for visit in own) > 1:
            tied.append(registration)
            continue
        lines = [
            _line(visit, following, onward) for visit, following in zip(own, [*own[1:], None], strict=True)
        ]
        ends_at = airport_key(lines[-1][-1].destination if lines[-1] else own[-1].airport)
        aircraft = {
            "fleet": names.pop(),
            "seats": max(leg.seats for leg in legs),
            "due_at": airport_key(max(due)) if due else None,
            "line_ends_at": ends_at or None,
        }
        fleets[airline, _fleet(legs[0])] += 1
        for visit, line in zip(own, lines, strict=True):
            fields[visit.id] = aircraft | {"line_passengers": tuple(map(context.passengers, line))}
    if context.file.policy.airlines_may_swap_aircraft:
        _note_fleets(context, fleets, tied)
    return fields


def _fleet(leg: Leg) -> str:
    name = leg.fleet or leg.aircraft_type or (f"{leg.seats} seats" if leg.seats_listed else _NO_TYPE)
    return f"{name} freighter" if leg.freighter else name


def _line(
    visit: VisitBuilder, following: VisitBuilder | None, onward: Mapping[str, Sequence[Onward]]
) -> list[Leg]:
    """The flights from a visit's departure up to the aircraft's next visit, or to the end of its day."""
    if visit.departure is None:
        return []
    legs = [visit.departure, *(later.leg for later in onward[visit.departure.id])]
    back = following.arrival if following else None
    return [*legs, back] if back and back.id != visit.departure.id else legs


def _note_fleets(context: Context, fleets: Mapping[tuple[str, str], int], tied: Sequence[str]) -> None:
    shared = {key: count for key, count in fleets.items() if count > 1}
    if not shared:
        context.note(
            "warning",
            "Aircraft swaps are on, but no airline has two aircraft of one fleet with known rotations. "
            "Add the column registration, or group types into fleets with tables.fleets.",
        )
        return
    costs = context.file.aircraft_swaps
    context.note(
        "assumed",
        f"{sum(shared.values()):,} aircraft may swap, within {counted(len(shared), 'fleet')}. "
        f"A departure on another aircraft costs {costs.cost:,.0f} euros, and a passenger left behind "
        f"{costs.passenger_cost:,.0f}.",
    )
    if untyped := {airline for airline, fleet in shared if fleet == _NO_TYPE}:
        context.note("assumed", f"Aircraft with no type count as one fleet, for {some(untyped, 8)}.")
    if tied:
        text = f"{len(tied):,} aircraft whose listed flights have a gap or differ in type"
        context.note("skipped", f"Never swapped: {text} ({some(tied, 3)}).")
