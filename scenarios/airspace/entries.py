"""Adds to a schedule its flights' entries into the regulated volumes."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from ...models import InputError, Note, Regulation
from ...models.airspace import HIGHEST_LEVEL, Crossing, Volume
from ...models.errors import unknown_name
from ...models.words import counted, some
from ..config.scenario_file import ScenarioFile
from ..reading.inputs import Input
from ..schedule import Leg, Schedule
from .flows import resolve_flow
from .great_circles import JET_LEVEL, route_of, volume_entries
from .shapes import Layer, as_volume, open_shapes

# A flight between unmodelled airports is simulated if it enters no earlier than this before a regulation.
_LEAD_IN = 180


def add_crossings(
    schedule: Schedule, name: str, file: ScenarioFile, airports: Collection[str], inputs: Mapping[str, Input]
) -> Schedule:
    """The schedule with its crossings. A flight between unmodelled airports is simulated if it has one.

    `name` is the scenario's, for messages. `inputs` may hold the files `airspace` and `crossings`. The table
    decides for the volumes that it names, and great circles through the shapes for the others.
    """
    finder = _EntryFinder(schedule, name, file, inputs)
    crossings = finder.crossings()
    starts = {volume: min(r.start for r in own) - _LEAD_IN for volume, own in finder.regulations.items()}
    caught = {crossing.flight for crossing in crossings if crossing.entry >= starts[crossing.volume]}
    legs = {leg.id: leg for leg in schedule.legs} | _simulate(schedule, caught, airports)
    added = sum(leg.modelled_at_origin for leg in legs.values())
    if added:
        text = f"{counted(added, 'flight')} between unmodelled airports, as they enter regulated airspace."
        finder.notes.append(Note(kind="assumed", text=f"Simulated at their origins alone: {text}"))
    return replace(
        schedule,
        legs=tuple(legs.values()),
        crossings=tuple(
            crossing if leg.id == crossing.flight else crossing.replace(flight=leg.id)
            for crossing in crossings
            if (leg := legs[crossing.flight]).simulated
        ),
        volumes=tuple(finder.volumes),
        notes=(*schedule.notes, *finder.notes),
    )


def _simulate(schedule: Schedule, flights: Collection[str], airports: Collection[str]) -> dict[str, Leg]:
    """Those of these flights that were not simulated, by their old ids. Each takes its callsign if it can."""
    callsigns = Counter(leg.callsign for leg in schedule.legs if leg.simulated or leg.id in flights)
    may_rename = not (schedule.links or schedule.costs or schedule.flight_processes)
    changed = {}
    for leg in schedule.legs:
        if leg.id in flights and not leg.simulated:
            plain = may_rename and callsigns[leg.callsign] == 1 and leg.id.startswith(f"{leg.callsign}@")
            changed[leg.id] = leg._replace(
                simulated=True,
                modelled_at_origin=leg.origin not in airports and leg.destination not in airports,
                id=leg.callsign if plain else leg.id,
            )
    return changed


class _EntryFinder:
    """Finds when each flight enters each regulated volume.

    `regulations` has each regulated volume's regulations, with their flows resolved.
    """

    def __init__(
        self, schedule: Schedule, name: str, file: ScenarioFile, inputs: Mapping[str, Input]
    ) -> None:
        self._schedule, self._name, self._file, self._inputs = schedule, name, file, inputs
        self._legs = {leg.id: leg for leg in schedule.legs}
        self._shapes = open_shapes(inputs["airspace"]) if "airspace" in inputs else None
        self.notes: list[Note] = []
        self.volumes: list[Volume] = []
        self.regulations: dict[str, list[Regulation]] = {}
        self._positions: dict[str, int] = {}
        self._at_take_off: set[str] = set()
        for index, written in enumerate(file.regulations):
            if not written.airport:
                self._add_regulation(index, written)

    def crossings(self) -> list[Crossing]:
        listed = self._listed_entries()
        entries: list[tuple[str, str, int, bool]] = []
        to_estimate = {}
        for volume in self.regulations:
            layers = self._layers(volume)
            if volume in self._at_take_off:
                entries += [(leg.id, volume, leg.take_off, False) for leg in self._legs.values()]
            elif (own := listed.get(volume.strip().upper())) is not None:
                entries += [(flight, volume, entry, False) for flight, entry in own.items()]
            elif layers:
                to_estimate[volume] = layers
            else:
                raise self._unknown(volume, listed)
        entries += self._estimated_entries(to_estimate) if to_estimate else ()
        return [
            Crossing(flight=flight, volume=volume, entry=entry, estimated=estimated)
            for flight, volume, entry, estimated in sorted(entries)
            if self._is_in_flow(self._legs[flight], volume)
        ]

    def _add_regulation(self, index: int, written: Regulation) -> None:
        try:
            regulation = resolve_flow(written, self._schedule.legs)
        except ValueError as error:
            raise InputError(f"{self._name}: regulations[{index}].{error}") from None
        own = self.regulations.setdefault(regulation.volume, [])
        if own and _levels(own[0]) != _levels(regulation):
            raise InputError(
                f"{self._name}: regulations[{index}]: its flight levels differ from those of "
                f"regulations[{self._positions[regulation.volume]}] on the same volume"
            )
        own.append(regulation)
        self._positions.setdefault(regulation.volume, index)
        if not written.volume:
            self._at_take_off.add(regulation.volume)

    def _is_in_flow(self, leg: Leg, volume: str) -> bool:
        return any(regulation.selects(leg.origin, leg.destination) for regulation in self.regulations[volume])

    def _listed_entries(self) -> dict[str, dict[str, int]]:
        if "crossings" not in self._inputs:
            return {}
        from .table import read_crossings

        regulated = {volume.strip().upper(): volume for volume in self.regulations}
        listed = read_crossings(
            self._inputs["crossings"], self._schedule, regulated, self._file.read.date_order
        )
        self.notes += listed.notes
        for volume in (regulated[key] for key in regulated.keys() & listed.entries.keys()):
            if _levels(self.regulations[volume][0]) != (None, None):
                place = f"{self._name}: regulations[{self._positions[volume]}]"
                raise InputError(f"{place}: flight levels need a shape, but the crossings table has {volume}")
        return listed.entries

    def _layers(self, volume: str) -> list[Layer]:
        """A volume's layers, between its regulation's flight levels where that gives some."""
        layers = self._shapes.layers(volume) if self._shapes else []
        layers = layers or [Layer.of(own) for own in self._schedule.volumes if own.name == volume]
        lowest, highest = _levels(self.regulations[volume][0])
        if lowest is not None:
            layers = [layer._replace(min_level=lowest) for layer in layers]
        if highest is not None:
            layers = [layer._replace(max_level=highest) for layer in layers]
        if layers:
            self.volumes.append(as_volume(volume, layers))
        return layers

    def _estimated_entries(
        self, volumes: Mapping[str, Sequence[Layer]]
    ) -> Iterator[tuple[str, str, int, bool]]:
        routes = {leg: route_of(leg) for leg in self._legs.values()}
        met = volume_entries({route for route in routes.values() if route}, volumes)
        entering, passing = Counter[str](), Counter[str]()
        for leg, route in routes.items():
            for volume, share in met[route] if route else ():
                (passing if share is None else entering)[volume] += self._is_in_flow(leg, volume)
                if share is not None:
                    yield leg.id, volume, leg.take_off + round(share * (leg.landing - leg.take_off)), True
        self._note_estimates(volumes, entering, passing)
        if lost := [leg.id for leg, route in routes.items() if not route and leg.origin != leg.destination]:
            text = f"{counted(len(lost), 'flight')} with an airport of unknown place ({some(lost)})"
            advice = "Use IATA or ICAO codes, or give a crossings table"
            self.notes.append(Note(kind="warning", text=f"Taken to enter no volume: {text}. {advice}."))

    def _note_estimates(
        self, volumes: Collection[str], entering: Counter[str], passing: Counter[str]
    ) -> None:
        text = (
            f"Estimated entries into {some(volumes)}: {entering.total():,}, from great circles flown at even "
            f"speed, with a slope of 3 degrees up to flight level {JET_LEVEL}. Real routes differ."
        )
        self.notes.append(Note(kind="assumed", text=text))
        for volume in self.volumes if self._shapes else ():
            if passing[volume.name] > entering[volume.name]:
                text = (
                    f"{volume.name} reaches from flight level {volume.min_level} to {volume.max_level}, so "
                    f"{counted(passing[volume.name], 'flight')} pass above or below it and "
                    f"{entering[volume.name]:,} enter. To count them all, give its regulation "
                    f"min_level = 0 and max_level = {HIGHEST_LEVEL}."
                )
                self.notes.append(Note(kind="warning", text=text))

    def _unknown(self, volume: str, listed: Collection[str]) -> InputError:
        place = f"{self._name}: regulations[{self._positions[volume]}].volume"
        known = {
            *listed,
            *(self._shapes.names if self._shapes else ()),
            *(v.name for v in self._schedule.volumes),
        }
        if not known:
            sources = 'airspace = "FILE.geojson", or a table of crossings with at least one row'
            return InputError(f"{place}: nothing says who enters '{volume}'; give {sources}")
        hint = unknown_name("volume", volume, sorted(known), list_valid=False)
        files = " or ".join(
            self._inputs[key].file_name for key in ("airspace", "crossings") if key in self._inputs
        )
        return InputError(f"{place}: {hint} {files or 'The day'} has {some(known)}")


def _levels(regulation: Regulation) -> tuple[int | None, int | None]:
    return regulation.min_level, regulation.max_level
