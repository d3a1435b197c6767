"""Turns known and generated connections into transfers to simulate, and prices missing each."""

from bisect import bisect_right
from collections import Counter, defaultdict
from typing import NamedTuple

from ...models import Station, Transfer
from ...models.reference_costs import Haul, haul_of, passenger_cost
from ...models.words import counted, some
from ..config.validation import faults_error
from ..keyed_random import KeyedRandom
from ..schedule import Leg, ListedConnection
from .compensation import journey_haul
from .context import Context, VisitBuilder
from .generated_connections import ConnectionGenerator
from .stations import StationKey, is_base

# The wait for another route, in hours.
_REROUTING_HOURS: dict[Haul, tuple[int, int]] = {"short": (2, 5), "medium": (3, 6), "long": (5, 10)}


class Missable(NamedTuple):
    """A connection that costs `euros` once its flight is over `slack` minutes late."""

    slack: int
    euros: float


def rerouting_minutes(rng: KeyedRandom, haul: Haul) -> int:
    shortest, longest = _REROUTING_HOURS[haul]
    return 15 * rng.randint(4 * shortest, 4 * longest)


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
                [rerouting_minutes(self._context.rng("rerouting", missed.id), haul), *later]
            )
        return self._waits[missed.id, haul]

    def _generate(self, groups: dict[StationKey, list[VisitBuilder]]) -> None:
        known = {(self._legs[link.arrival].airline, link.kind) for link in self._context.schedule.links}
        made: defaultdict[str, list[ListedConnection]] = defaultdict(list)
        for (airline, _), visits in groups.items():
            if is_base(self._context, visits):
                generator = ConnectionGenerator(self._context, visits)
                for kind, generate in (
                    ("passengers", generator.passenger_links),
                    ("crew", generator.crew_links),
                ):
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
