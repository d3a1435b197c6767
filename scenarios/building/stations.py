"""Each airline's station at an airport: whether it is a base, with its stands and reserves."""

import math
from collections import defaultdict

from ...models import Stand, Station
from ...models.words import counted, some
from ..schedule import StandRules
from .context import Context, VisitBuilder
from .stands import allow_stands, assign_given_stands, generate_stands, transfer_minutes

TURNAROUNDS_PER_RESERVE = 60


StationKey = tuple[str, str]


def group_by_station(visits: list[VisitBuilder]) -> dict[StationKey, list[VisitBuilder]]:
    groups = defaultdict(list)
    for visit in visits:
        groups[visit.airline, visit.airport].append(visit)
    return dict(sorted(groups.items()))


def is_base(context: Context, visits: list[VisitBuilder]) -> bool:
    assumed = context.assumptions(visits[0].airline)
    if assumed.base is not None:
        return assumed.base
    return _turnarounds(visits) >= assumed.base_turnarounds


def _turnarounds(visits: list[VisitBuilder]) -> int:
    return sum(len(visit.legs) == 2 for visit in visits)


def build_stations(
    context: Context, groups: dict[StationKey, list[VisitBuilder]]
) -> dict[StationKey, Station]:
    stations, generated = {}, []
    for (airline, airport), visits in groups.items():
        base = is_base(context, visits)
        stands = [
            stand for stand in context.schedule.stands if (stand.airline, stand.airport) == (airline, airport)
        ]
        if stands:
            assign_given_stands(context, visits, stands)
        elif base:
            stands = generate_stands(context, visits)
            generated.append(f"{airline} at {airport} ({len(stands)})")
        allow_stands(visits, stands)
        station = _station(context, visits, stands, base)
        if station != Station(airline=airline, airport=airport):
            stations[airline, airport] = station
    if generated:
        context.note("generated", f"Stands and reserves for the airlines with a base: {some(generated, 8)}.")
    if not any(is_base(context, visits) for visits in groups.values()):
        _warn_of_no_base(context, groups)
    if sum(bool(station.stands) for station in stations.values()) < len(groups):
        context.note("assumed", "Airlines without stands of their own have no stand limit.")
    return stations


def _warn_of_no_base(context: Context, groups: dict[StationKey, list[VisitBuilder]]) -> None:
    """Unless the scenario says so itself, or brings what a base would generate."""
    visits = max(groups.values(), key=_turnarounds, default=[])
    if not _turnarounds(visits) or context.schedule.links or context.schedule.stands:
        return
    airline, assumed = visits[0].airline, context.assumptions(visits[0].airline)
    if assumed.base is None:
        context.note(
            "warning",
            "No airline has a base, so none has connections, stands or reserves. The largest, "
            f"{airline}, has {counted(_turnarounds(visits), 'turnaround')}, and a base needs "
            f"{assumed.base_turnarounds}. Set airlines.{airline}.base = true, or lower "
            "assumptions.base_turnarounds.",
        )


def _station(context: Context, visits: list[VisitBuilder], stands: list[StandRules], base: bool) -> Station:
    assumed = context.assumptions(visits[0].airline)
    reserves = math.ceil(len(visits) / TURNAROUNDS_PER_RESERVE) if base else 0
    quick = context.file.ground.quick_turnaround
    usual_units = quick.units if base and "units" in quick.model_fields_set else reserves
    return Station(
        airline=visits[0].airline,
        airport=visits[0].airport,
        stands=tuple(Stand(id=stand.id, remote=stand.remote) for stand in stands),
        transfer_minutes=transfer_minutes(
            stands, assumed.minimum_connecting_time, context.schedule.transfer_minutes
        ),
        minimum_connecting_time=assumed.minimum_connecting_time,
        quick_units=usual_units if assumed.quick_units is None else assumed.quick_units,
        standby_crews=reserves if assumed.standby_crews is None else assumed.standby_crews,
    )
