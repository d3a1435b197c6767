"""What the simulation charges by itself for a flight's delay: later flights, and missed connections."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ...models.base import Direction
from .context import Context, VisitBuilder
from .transfers import ConnectionBuilder, Missable


class KnockOn(NamedTuple):
    """What follows if one flight alone is late and its airline does nothing about it.

    `flights` are its aircraft's later ones, each with the slack before it.
    """

    flights: list[tuple[int, str]]
    connections: list[Missable]


def find_knock_on(
    context: Context,
    visits: Sequence[VisitBuilder],
    connections: ConnectionBuilder,
    charged: Mapping[str, Direction],
    horizon: int,
) -> dict[str, KnockOn]:
    """For each flight that is `charged` on one of its ends, all that a delay up to `horizon` reaches.

    Each aircraft's flights come in the order in which it flies them.
    """
    found = {}
    for line in _lines(visits):
        ends = list(_ends(context, line))
        for position, (slack, flight, direction) in enumerate(ends):
            if charged.get(flight) != direction:
                continue
            found[flight] = own = KnockOn([], [])
            for later_slack, later, later_direction in ends[position:]:
                if (between := later_slack - slack) >= horizon:
                    break
                if later != flight and charged.get(later) == later_direction:
                    own.flights.append((between, later))
                for missable in connections.simulated.get(later, ()) if later_direction == "arrival" else ():
                    own.connections.append(Missable(between + missable.slack, missable.euros))
    return found


def _lines(visits: Sequence[VisitBuilder]) -> list[list[VisitBuilder]]:
    """Each aircraft's visits. They come in time order."""
    first: dict[str, str] = {}
    lines = defaultdict(list)
    for visit in visits:
        first[visit.id] = first[visit.follows] if visit.follows else visit.id
        lines[first[visit.id]].append(visit)
    return list(lines.values())


def _ends(context: Context, line: Sequence[VisitBuilder]) -> Iterator[tuple[int, str, Direction]]:
    """An aircraft's arrivals and departures, each with all the slack before it."""
    slack = 0
    for before, visit in zip([None, *line], line, strict=False):
        if before:
            slack += visit.start - before.end - visit.away_minutes
        if visit.arrival:
            yield slack, visit.arrival.id, "arrival"
        slack += visit.end - visit.start - context.file.ground.ground_time(visit.processes)
        if visit.departure:
            yield slack, visit.departure.id, "departure"
