"""Where the page's scenario comes from: a built-in name, the command's argument, or uploaded files."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..scenarios import ScenarioSource, built_in_scenarios, propose_scenario

DESCRIPTIONS = {
    "small-hub": "a small generated day, quick to run",
    "frankfurt": "the paper's day, under the rules closest to practice",
    "frankfurt-s1": "the paper's drop of two hours",
    "frankfurt-s2": "the paper's drop of three hours",
    "frankfurt-s3": "the paper's drop of four hours",
    "frankfurt-extended": "a drop that is extended midway",
    "two-airports": "two generated airports, both regulated",
    "network": "2,000 generated flights and 10 regulations",
    "newark": "a real day of departures",
}


class Catalogue:
    """The scenarios to choose from. The page starts with `first`.

    The one given to the command is the user's own, so it may name files anywhere.
    """

    def __init__(self, given: str | Path | None) -> None:
        self.first = str(given or "small-hub")
        self.labels = {name: f"{name}: {text}" for name, text in DESCRIPTIONS.items()}
        self._given = ScenarioSource.open(self.first)
        if given:
            self._given.build()
        if self.first not in built_in_scenarios():
            self.labels = {self.first: Path(self.first).name} | self.labels

    def open(self, name: str) -> ScenarioSource:
        if name == self.first:
            return self._given
        if name not in self.labels:
            raise ValueError(f"the page offers no scenario '{name}'")
        return ScenarioSource.open(name)


def scenario_files(uploads: Sequence[Path]) -> list[Path]:
    """If there is one, it says what the other files are. Otherwise they are all flight lists."""
    return [path for path in uploads if path.suffix.lower() == ".toml"]


def open_uploaded_scenario(path: Path) -> ScenarioSource:
    return ScenarioSource.open(path, confined=True)


def open_proposed_scenario(
    lists: Sequence[Path], airport: str | None, reading: Mapping[str, Any]
) -> ScenarioSource:
    """The scenario that `udpp new` would write."""
    return ScenarioSource.open(propose_scenario(lists, airport, reading).document)
