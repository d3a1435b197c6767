"""What every step of building a scenario reads, and the visits that the steps fill in."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from ...models import InputError, Note
from ...models.base import Direction
from ...models.errors import unknown_name
from ..config.scenario_file import AirlineAssumptions, Assumptions, ScenarioFile
from ..config.validation import validate
from ..keyed_random import KeyedRandom
from ..schedule import Leg, Schedule

_LOAD_SPREAD = 0.1


@dataclass(slots=True)
class VisitBuilder:
    """A visit in the making. Undisturbed, it holds a stand from `start` to `end`."""

    airport: str
    airline: str
    arrival: Leg | None
    departure: Leg | None
    processes: dict[str, int] = field(default_factory=dict)
    start: int = 0
    end: int = 0
    follows: str | None = None
    away_minutes: int = 0
    planned_stand: str | None = None
    allowed_stands: tuple[str, ...] = ()

    @property
    def legs(self) -> list[Leg]:
        return [leg for leg in (self.arrival, self.departure) if leg is not None]

    @property
    def id(self) -> str:
        if self.arrival and self.departure:
            return self.arrival.visit or f"{self.arrival.id}/{self.departure.id}"
        return f"{self.legs[0].id}/{'in' if self.arrival else 'out'}"


class Context:
    """The settings, schedule and seed of the day that is being built.

    `name` is the scenario's, for messages. Steps add their `notes` here.
    """

    def __init__(
        self, name: str, file: ScenarioFile, schedule: Schedule, airports: tuple[str, ...], seed: int
    ) -> None:
        self.name, self.file, self.schedule, self.airports, self.seed = name, file, schedule, airports, seed
        self.notes = [*file.notes, *schedule.notes]
        self._modelled = frozenset(airports)
        self._passengers: dict[str, int] = {}
        off, on = Counter[str](), Counter[str]()
        for link in schedule.links:
            off[link.arrival] += link.passengers
            on[link.departure] += link.passengers
        self._least_passengers = off | on
        self._assumptions = self._airline_assumptions()

    def assumptions(self, airline: str) -> AirlineAssumptions:
        return self._assumptions.get(airline, self.file.assumptions)

    def rng(self, purpose: str, key: str) -> KeyedRandom:
        return KeyedRandom(self.seed, purpose, key)

    def note(self, kind: Literal["real", "generated", "assumed", "skipped", "warning"], text: str) -> None:
        self.notes.append(Note(kind=kind, text=text))

    def simulates(self, leg: Leg, direction: Direction) -> bool:
        if direction == "departure" and leg.modelled_at_origin:
            return leg.simulated
        return leg.simulated and leg.airport(direction) in self._modelled

    def passengers(self, leg: Leg) -> int:
        if leg.freighter:
            return 0
        if leg.passengers is not None:
            return leg.passengers
        if leg.id not in self._passengers:
            mean = self.assumptions(leg.airline).load_factor
            spread = min(_LOAD_SPREAD, mean, 1 - mean)
            load = self.rng("load", leg.id).uniform(mean - spread, mean + spread)
            self._passengers[leg.id] = max(round(leg.seats * load), self._least_passengers.get(leg.id, 0))
        return self._passengers[leg.id]

    def _airline_assumptions(self) -> Mapping[str, AirlineAssumptions]:
        """The defaults, then what the data says, then the scenario's values for all, then those for one."""
        airlines = sorted({leg.airline for leg in self.schedule.legs})
        for name in self.file.airlines:
            if name not in airlines:
                raise InputError(f"{self.name}: airlines: {unknown_name('airline', name, airlines)}")
        for_all = self.file.assumptions.model_dump(exclude_unset=True)
        for_one = {name: values.model_dump(exclude_unset=True) for name, values in self.file.airlines.items()}
        from_data = self.schedule.assumptions
        return {
            name: validate(
                Assumptions, {**from_data.get(name, {}), **for_all, **for_one.get(name, {})}, self.name
            )
            for name in {*for_one, *from_data}
        }
