"""Passenger and crew connections: those that are known, and generated ones at each base."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from typing import NamedTuple

from ...models import Station, Transfer
from ...models.reference_costs import Haul, haul_of, passenger_cost
from ...models.words import counted, some
from ..airports import kilometres_between
from ..config.validation import faults_error
from ..keyed_random import KeyedRandom
from ..schedule import Leg, ListedConnection
from .compensation import journey_haul
from .context import Context, VisitBuilder
from .stations import StationKey, is_base

CREW_EXTRA_MINUTES = 10
_LONGEST_CREW_WAIT = 75
_FULLEST_WITH_TRANSFERS = 0.9
# The wait for another route, in hours.
_REROUTING_HOURS: dict[Haul, tuple[int, int]] = {"short": (2, 5), "medium": (3, 6), "long": (5, 10)}


class Missable(NamedTuple):
    """A connection that costs `euros` once its flight is over `slack` minutes late."""

    slack: int
    euros: float


def rerouting_minutes(draws: KeyedRandom, haul: Haul) -> int:
    shortest, longest = _REROUTING_HOURS[haul]
    return 15 * draws.whole(4 * shortest, 4 * longest)


class ConnectionBuilder:
    """The `transfers` to simulate, and by flight:

    - `connecting`: its passengers who fly on. Their delay counts on a later leg.
    - `joining`: its passengers who come from another flight, by the band of their whole journey.
    - `simulated` and `missable`: the connections from it that are transfers, and those that are not.
    """

    def __init__(
        self,
        context: Context,
        groups: dict[StationKey, list[VisitBuilder]],
        stations: dict[StationKey, Station],
    ) -> None:
        self.transfers: list[Transfer] = []
        self.missable: defaultdict[str, list[Missable]] = defaultdict(list)
        self.simulated: defaultdict[str, list[Missable]] = defaultdict(list)
        self.joining: defaultdict[str, Counter[Haul]] = defaultdict(Counter)
        self.connecting: Counter[str] = Counter()
        self.airlines_known_elsewhere: set[str] = set()
        self._context, self._stations = context, stations
        self._legs = {leg.id: leg for leg in context.schedule.legs}
        self._departures: defaultdict[tuple[str, str, str], list[int]] = defaultdict(list)
        for leg in sorted(context.schedule.legs, key=lambda leg: leg.off_block):
            self._departures[leg.airline, leg.origin, leg.destination].append(leg.off_block)
        self._waits: dict[tuple[str, Haul], int] = {}
        self._add_known([visit for visits in groups.values() for visit in visits])
        self._generate(groups)
        self.transfers.sort(key=lambda transfer: (transfer.kind, transfer.arrival, transfer.departure))

    def _add_known(self, visits: list[VisitBuilder]) -> None:
        lands = {visit.arrival.id: visit for visit in visits if visit.arrival}
        leaves = {visit.departure.id: visit for visit in visits if visit.departure}
        faults = []
        for link in self._context.schedule.links:
            arrival, departure = self._legs[link.arrival], self._legs[link.departure]
            source, target = lands.get(link.arrival), leaves.get(link.departure)
            self._count_passengers(link)
            if source is not None and source is target:
                continue  # they stay on board
            simulated = source is not None and target is not None and source.airport == target.airport
            needed = link.extra_minutes + (
                self._transfer_time(source, target)
                if source and target and simulated
                else self._context.assumptions(arrival.airline).minimum_connecting_time
            )
            slack = departure.off_block - arrival.in_block - needed
            if slack < 0:
                faults.append(
                    f"{link.place}: {arrival.id} to {departure.id} has {slack + needed} minutes but needs "
                    f"{needed}; correct it, or set a shorter minimum_connecting_time or transfer time"
                )
            elif simulated:
                self._simulate(link, slack)
            else:
                self.airlines_known_elsewhere.add(arrival.airline)
                if not (arrival.registration and arrival.registration == departure.registration):
                    self.missable[arrival.id].append(Missable(slack, self._transfer(link).cancel_cost))
        if faults:
            raise faults_error(self._context.name, faults)

    def _count_passengers(self, link: ListedConnection) -> None:
        self.connecting[link.arrival] += link.passengers
        if link.passengers and (haul := journey_haul(self._legs[link.arrival], self._legs[link.departure])):
            self.joining[link.departure][haul] += link.passengers

    def _simulate(self, link: ListedConnection, slack: int) -> None:
        self.transfers.append(transfer := self._transfer(link))
        self.simulated[link.arrival].append(Missable(slack, transfer.cancel_cost))

    def _transfer_time(self, source: VisitBuilder, target: VisitBuilder) -> int:
        if source.planned_stand and target.planned_stand:
            return self._stations[source.airline, source.airport].transfer_minutes[source.planned_stand][
                target.planned_stand
            ]
        return self._context.assumptions(source.airline).minimum_connecting_time

    def _transfer(self, link: ListedConnection) -> Transfer:
        arrival, departure = self._legs[link.arrival], self._legs[link.departure]
        assumed = self._context.assumptions(arrival.airline)
        if link.kind == "crew":
            wait, cost = 0, assumed.standby_crew_cost
        else:
            haul = journey_haul(arrival, departure) or haul_of(arrival.kilometres + departure.kilometres)
            wait = self._wait(departure, haul) if link.rebooking_minutes is None else link.rebooking_minutes
            cost = round(link.passengers * passenger_cost(wait, haul) * assumed.cost_factor)
        return Transfer(
            arrival=link.arrival,
            departure=link.departure,
            kind=link.kind,
            passengers=link.passengers,
            extra_minutes=link.extra_minutes,
            cancel_cost=cost if link.cost is None else link.cost,
            rebooking_minutes=wait,
        )

    def _wait(self, missed: Leg, haul: Haul) -> int:
        """Until the airline's next flight there, or another route if that comes sooner."""
        if (missed.id, haul) not in self._waits:
            times = self._departures[missed.airline, missed.origin, missed.destination]
            later = [time - missed.off_block for time in times[bisect_right(times, missed.off_block) :][:1]]
            self._waits[missed.id, haul] = min(
                [rerouting_minutes(self._context.draws("rerouting", missed.id), haul), *later]
            )
        return self._waits[missed.id, haul]

    def _generate(self, groups: dict[StationKey, list[VisitBuilder]]) -> None:
        known = {(self._legs[link.arrival].airline, link.kind) for link in self._context.schedule.links}
        made: defaultdict[str, list[ListedConnection]] = defaultdict(list)
        for (airline, _), visits in groups.items():
            if is_base(self._context, visits):
                finder = _PartnerFinder(self._context, visits)
                for kind, generate in (("passengers", finder.passenger_links), ("crew", finder.crew_links)):
                    if (airline, kind) not in known:
                        for link, source, target in generate():
                            if (slack := self._slack(link, source, target)) >= 0:
                                made[kind].append(link)
                                self._count_passengers(link)
                                self._simulate(link, slack)
        for kind, links in made.items():
            if links:
                airlines = some((self._legs[link.arrival].airline for link in links), 8)
                noun = "crew change" if kind == "crew" else "passenger connection"
                self._context.note("generated", f"{counted(len(links), noun)}, for {airlines}.")

    def _slack(self, link: ListedConnection, source: VisitBuilder, target: VisitBuilder) -> int:
        return target.end - source.start - self._transfer_time(source, target) - link.extra_minutes


class _PartnerFinder:
    """Pairs one station's arrivals with departures of other aircraft."""

    def __init__(self, context: Context, visits: list[VisitBuilder]) -> None:
        self._context = context
        self._assumed = context.assumptions(visits[0].airline)
        self._arrivals = [(visit, visit.arrival) for visit in visits if visit.arrival]
        self._departures = sorted(
            ((visit, visit.departure) for visit in visits if visit.departure), key=lambda pair: pair[0].end
        )
        self._times = [visit.end for visit, _ in self._departures]

    def passenger_links(self) -> list[tuple[ListedConnection, VisitBuilder, VisitBuilder]]:
        """Each arrival's connecting passengers spread over a few departures, as far as those have room."""
        assumed, passengers = self._assumed, self._context.passengers
        wishes = []
        wanted: defaultdict[str, float] = defaultdict(float)
        for source, arrival in self._arrivals if assumed.connecting_share else ():
            draws = self._context.draws("connections", arrival.id)
            options = self._within(source, assumed.minimum_connecting_time, assumed.longest_connection)
            chosen: list[tuple[VisitBuilder, Leg, float]] = []
            while options and len(chosen) < assumed.connections_per_arrival:
                target, departure = options.pop(draws.whole(0, len(options) - 1))
                if passengers(departure) and self._is_sensible(arrival, departure):
                    chosen.append((target, departure, (1 + departure.seats) * draws.uniform(0.3, 1)))
            total = sum(weight for _, _, weight in chosen)
            for target, departure, weight in chosen:
                count = passengers(arrival) * assumed.connecting_share * weight / total
                wanted[departure.id] += count
                wishes.append((source, arrival, target, departure, count))
        links = []
        for source, arrival, target, departure, count in wishes:
            room = _FULLEST_WITH_TRANSFERS * passengers(departure)
            if booked := int(count * room / wanted[departure.id] if wanted[departure.id] > room else count):
                links.append(
                    (ListedConnection(arrival.id, departure.id, "passengers", "", booked), source, target)
                )
        return links

    def crew_links(self) -> list[tuple[ListedConnection, VisitBuilder, VisitBuilder]]:
        shortest = self._assumed.minimum_connecting_time + CREW_EXTRA_MINUTES
        links, crewed = [], set()
        for source, arrival in self._arrivals:
            draws = self._context.draws("crews", arrival.id)
            if arrival.wide_body or arrival.freighter or not draws.chance(self._assumed.crew_change_share):
                continue
            options = self._within(source, shortest, shortest + _LONGEST_CREW_WAIT)
            if options := [
                (visit, leg)
                for visit, leg in options
                if not (leg.wide_body or leg.freighter) and leg.id not in crewed
            ]:
                target, departure = draws.choice(options)
                crewed.add(departure.id)
                links.append(
                    (
                        ListedConnection(arrival.id, departure.id, "crew", "", 0, CREW_EXTRA_MINUTES),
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
