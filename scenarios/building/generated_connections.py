"""Draws passenger connections and crew changes for a base whose real ones are not known."""

from bisect import bisect_left, bisect_right
from collections import defaultdict

from ..airports import kilometres_between
from ..schedule import Leg, ListedConnection
from .context import Context, VisitBuilder

_CREW_EXTRA_MINUTES = 10
_LONGEST_CREW_WAIT = 75
_FULLEST_WITH_TRANSFERS = 0.9

# A connection, with the visits of its arrival and of its departure.
_Link = tuple[ListedConnection, VisitBuilder, VisitBuilder]


class ConnectionGenerator:
    """Pairs one station's arrivals with departures of other aircraft."""

    def __init__(self, context: Context, visits: list[VisitBuilder]) -> None:
        self._context = context
        self._assumed = context.assumptions(visits[0].airline)
        self._arrivals = [(visit, visit.arrival) for visit in visits if visit.arrival]
        self._departures = sorted(
            ((visit, visit.departure) for visit in visits if visit.departure), key=lambda pair: pair[0].end
        )
        self._times = [visit.end for visit, _ in self._departures]

    def passenger_links(self) -> list[_Link]:
        """Each arrival's connecting passengers spread over a few departures, as far as those have room."""
        assumed, passengers = self._assumed, self._context.passengers
        groups = []
        wanted: defaultdict[str, float] = defaultdict(float)
        for source, arrival in self._arrivals if assumed.connecting_share else ():
            rng = self._context.rng("connections", arrival.id)
            options = self._within(source, assumed.minimum_connecting_time, assumed.longest_connection)
            chosen: list[tuple[VisitBuilder, Leg, float]] = []
            while options and len(chosen) < assumed.connections_per_arrival:
                target, departure = options.pop(rng.randint(0, len(options) - 1))
                if passengers(departure) and self._is_sensible(arrival, departure):
                    chosen.append((target, departure, (1 + departure.seats) * rng.uniform(0.3, 1)))
            total = sum(weight for _, _, weight in chosen)
            for target, departure, weight in chosen:
                count = passengers(arrival) * assumed.connecting_share * weight / total
                wanted[departure.id] += count
                groups.append((source, arrival, target, departure, count))
        links = []
        for source, arrival, target, departure, count in groups:
            room = _FULLEST_WITH_TRANSFERS * passengers(departure)
            if booked := int(count * room / wanted[departure.id] if wanted[departure.id] > room else count):
                links.append(
                    (ListedConnection(arrival.id, departure.id, "passengers", "", booked), source, target)
                )
        return links

    def crew_links(self) -> list[_Link]:
        shortest = self._assumed.minimum_connecting_time + _CREW_EXTRA_MINUTES
        links, crewed = [], set()
        for source, arrival in self._arrivals:
            rng = self._context.rng("crews", arrival.id)
            if arrival.wide_body or arrival.freighter or not rng.bernoulli(self._assumed.crew_change_share):
                continue
            options = self._within(source, shortest, shortest + _LONGEST_CREW_WAIT)
            if options := [
                (visit, leg)
                for visit, leg in options
                if not (leg.wide_body or leg.freighter) and leg.id not in crewed
            ]:
                target, departure = rng.choice(options)
                crewed.add(departure.id)
                links.append(
                    (
                        ListedConnection(arrival.id, departure.id, "crew", "", 0, _CREW_EXTRA_MINUTES),
                        source,
                        target,
                    )
                )
        return links

    def _within(self, source: VisitBuilder, shortest: int, longest: int) -> list[tuple[VisitBuilder, Leg]]:
        first, last = (
            bisect_left(self._times, source.start + shortest),
            bisect_right(self._times, source.start + longest),
        )
        return [pair for pair in self._departures[first:last] if pair[0] is not source]

    def _is_sensible(self, arrival: Leg, departure: Leg) -> bool:
        direct = kilometres_between(arrival.origin, departure.destination)
        if direct is None:
            return not arrival.origin or arrival.origin != departure.destination
        return arrival.kilometres + departure.kilometres <= self._assumed.greatest_detour * direct
