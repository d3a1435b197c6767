"""Puts each regulation of a real list, in turn, in the place of a scenario's first regulation."""

from pathlib import Path
from typing import Any

from ..models import InputError, Note, Scenario
from ..models.errors import unknown_name
from ..models.words import counted
from ..scenarios import ScenarioSource
from ..scenarios.airports import airport_key
from ..scenarios.reading.inputs import Input, locate
from .regulation_list import read_regulations
from .study_file import REGULATION, StudyFile


class RegulationReplay:
    """A list of real regulations, read for one scenario.

    `file` is the study with a grid point for each regulation, and averaged over them by default.
    """

    def __init__(self, file: StudyFile, folder: Path, source: ScenarioSource, date_order: str | None) -> None:
        """`source` is the study's scenario with its own regulations."""
        listed = Input.read(locate(str(file.replay), folder))
        own = source.build().regulations[0]
        if not own.place:
            raise InputError("replay: the scenario's first regulation must name an airport or a volume")
        self.digest, self.place, zone = listed.digest, own.place, source.time_zone()
        self._zone, self._is_varied = zone, bool(file.vary.keys() - {REGULATION} or file.daily)
        self._regulations = read_regulations(listed, self.place, zone, date_order)
        names = file.vary.get(REGULATION, list(self._regulations))
        for name in names:
            if not isinstance(name, str) or name not in self._regulations:
                raise InputError(
                    f"vary.regulation: {unknown_name('regulation', str(name), self._regulations)}"
                )
        self.file = file.replace(vary={REGULATION: names} | file.vary, replicate=file.replicate or REGULATION)

        read = f"Regulations: {counted(len(names), 'regulation')} of {self.place} in {listed.file_name}."
        clock = f"in {zone}" if zone else "in UTC, as the scenario's clock names no time zone"
        assumed = f"Each is put on the scenario's traffic by its time of day {clock}, with no revision."
        self.notes = [Note(kind="real", text=read), Note(kind="assumed", text=assumed)]
        if others := sum(self._regulations[name].applies_to not in (None, own.applies_to) for name in names):
            text = (
                f"The scenario's nominal rate of {own.nominal_rate} is for {own.applies_to}, but is also "
                f"used after {counted(others, 'listed regulation')} of another kind of movement."
            )
            self.notes.append(Note(kind="warning", text=text))

    def check(self, scenario: Scenario, source: ScenarioSource) -> None:
        """The list is read once, so every grid point must have the place and the clock of the first."""
        is_on_another_clock = self._is_varied and source.time_zone() != self._zone
        if airport_key(scenario.regulations[0].place) != airport_key(self.place) or is_on_another_clock:
            raise InputError(f"replay: the first regulation must be at {self.place} on one clock throughout")

    def settings(self, name: str) -> dict[str, Any]:
        applies_to, profile = self._regulations[name]
        keys = {"profile": profile, "start": profile[0]["start"], "end": profile[-1]["end"], "revisions": []}
        if applies_to:
            keys["applies_to"] = applies_to
        return {f"regulations.0.{key}": value for key, value in keys.items()}
