"""Completes a schedule into a day. No regulation bears on that, so a study's grid points share their days."""

import pickle
from collections import OrderedDict
from collections.abc import Mapping
from hashlib import blake2b
from threading import Lock
from typing import Any, NamedTuple

from ...models import Flight, Note, Station, Transfer, Visit
from .context import Context, VisitBuilder
from .costs import FlightPricer
from .fleets import describe_fleets
from .rotations import link_rotations
from .stations import build_stations, group_by_station
from .transfers import ConnectionBuilder

# The scenario's keys that no step below reads, or only through the schedule.
_NO_PART_OF_THE_DAY = {
    *("name", "flights", "tables", "airspace", "notes", "regulations", "cancellations", "rules", "exempt"),
    *("policy", "strategies", "uncertainty", "messaging"),
}
# Twenty days of a large airport, in about 100 MB.
_MOST_FLIGHTS_KEPT = 25_000


class BuiltDay(NamedTuple):
    flights: tuple[Flight, ...]
    visits: tuple[Visit, ...]
    transfers: tuple[Transfer, ...]
    stations: tuple[Station, ...]
    notes: tuple[Note, ...]


_recent: OrderedDict[bytes, BuiltDay] = OrderedDict()
_lock = Lock()


def build_day(context: Context) -> BuiltDay:
    """Its notes are added to the context's too."""
    key, known = _digest(context), len(context.notes)
    with _lock:
        day = _recent.pop(key, None)
    day = day or _build(context)
    context.notes[known:] = day.notes
    with _lock:
        _recent[key] = day
        while sum(len(kept.flights) for kept in _recent.values()) > _MOST_FLIGHTS_KEPT:
            _recent.popitem(last=False)
    return day


def _digest(context: Context) -> bytes:
    settings = context.file.model_dump(exclude=_NO_PART_OF_THE_DAY, exclude_unset=True)
    may_swap = context.file.policy.airlines_may_swap_aircraft
    return blake2b(
        pickle.dumps((context.schedule, context.airports, context.seed, settings, may_swap))
    ).digest()


def _build(context: Context) -> BuiltDay:
    known = len(context.notes)
    visits, onward = link_rotations(context)
    groups = group_by_station(visits)
    stations = build_stations(context, groups)
    connections = ConnectionBuilder(context, groups, stations)
    flights = FlightPricer(context, visits, onward, connections).flights()
    fleets = describe_fleets(context, visits, onward)
    return BuiltDay(
        flights,
        tuple(_visit(visit, fleets.get(visit.id, {})) for visit in visits),
        tuple(connections.transfers),
        tuple(stations.values()),
        tuple(context.notes[known:]),
    )


def _visit(visit: VisitBuilder, fleet: Mapping[str, Any]) -> Visit:
    return Visit(
        id=visit.id,
        airport=visit.airport,
        airline=visit.airline,
        arrival=visit.arrival.id if visit.arrival else None,
        departure=visit.departure.id if visit.departure else None,
        processes=visit.processes,
        planned_stand=visit.planned_stand,
        allowed_stands=visit.allowed_stands,
        follows=visit.follows,
        away_minutes=visit.away_minutes,
        **fleet,
    )
