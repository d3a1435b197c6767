"""A study's runs: each grid point, with each seed, on each day of the sequence."""

import json
from collections.abc import Iterator, Sequence
from hashlib import sha256
from itertools import product
from math import prod
from typing import Any, NamedTuple

from .study_file import REGULATION, StudyFile

MOST_SCENARIOS = 10_000
MOST_RUNS = 1_000_000

# Settings that share a name with a column of results.
_TAKEN_NAMES = ("flights", "credits", "airlines", "format")


class Run(NamedTuple):
    """One day under all the mechanisms. `step` counts the days of a sequence from 0."""

    point: int
    seed: int
    step: int = 0


class Grid:
    """Every combination of the varied settings.

    Points are numbered in the order of `[vary]`, the last setting changing fastest.
    """

    def __init__(self, file: StudyFile) -> None:
        self.file = file
        self.seeds: Sequence[int] = range(file.seeds) if isinstance(file.seeds, int) else file.seeds
        self.days = file.days
        points = prod(map(len, file.vary.values()))
        seeds = file.seeds if isinstance(file.seeds, int) else len(file.seeds)
        self.size = points * seeds * self.days
        self._check_size(points, seeds)
        self._choices = list(product(*(range(len(values)) for values in file.vary.values())))
        self._numbers = {choice: point for point, choice in enumerate(self._choices)}
        self._labels = {key: _labels(values) for key, values in (file.vary | file.daily).items()}
        self.points = range(points)

    def runs(self) -> Iterator[Run]:
        return (Run(point, seed, step) for point in self.points for seed in self.seeds for step in self.steps)

    @property
    def steps(self) -> range:
        return range(self.days)

    def varied(self, point: int, step: int) -> dict[str, Any]:
        """The settings that set this day apart from the study's others."""
        values = self.file.vary | self.file.daily
        return {key: values[key][index] for key, index in self._indices(point, step).items()}

    def labels(self, point: int, step: int | None = None) -> dict[str, Any]:
        """The varied settings as a table's cells, with those of the sequence if a step is given."""
        return {column(key): self._labels[key][index] for key, index in self._indices(point, step).items()}

    def scenario_seed(self, run: Run) -> int:
        """Points share their draws. Days of a sequence, and values of the replicate, each have their own.

        Replayed regulations share theirs, as they all fall on one day's traffic.
        """
        replicate = None if self.file.replicate == REGULATION else self.file.replicate
        if (self.days == 1 or self.file.same_day) and replicate is None:
            return run.seed
        value = None if replicate is None else self.varied(run.point, 0)[replicate]
        step = 0 if self.file.same_day else run.step
        digest = sha256(json.dumps([run.seed, value, step], sort_keys=True).encode()).digest()
        return int.from_bytes(digest[:4], "big")

    def cells(self) -> list[list[int]]:
        """The sets of points that are averaged together: those that differ only in the replicate."""
        cells: dict[int, list[int]] = {}
        for point in self.points:
            first = point if self.file.replicate is None else self.moved(point, self.file.replicate, 0)
            cells.setdefault(first, []).append(point)
        return list(cells.values())

    def replicates(self, cell: list[int]) -> Iterator[list[Run]]:
        """A cell's independent units, each as the first days of the sequences in it."""
        if self.file.replicate is None:
            return ([Run(cell[0], seed)] for seed in self.seeds)
        return ([Run(point, seed) for seed in self.seeds] for point in cell)

    def moved(self, point: int, key: str, index: int) -> int:
        """The point that differs only in taking value number `index` of this setting."""
        return self._numbers[tuple((self._indices(point, None) | {key: index}).values())]

    def _indices(self, point: int, step: int | None) -> dict[str, int]:
        indices = dict(zip(self.file.vary, self._choices[point], strict=True))
        return indices if step is None else indices | dict.fromkeys(self.file.daily, step)

    def _check_size(self, points: int, seeds: int) -> None:
        days = f" x {self.days:,} days" if self.days > 1 else ""
        count = f"{points:,} grid points{days} x {seeds:,} seeds make {self.size:,} runs"
        if self.size > MOST_RUNS:
            raise ValueError(f"{count}, but a study may have {MOST_RUNS:,} at most; split it")
        if points * self.days > MOST_SCENARIOS:
            raise ValueError(f"{count}, but grid points x days may be {MOST_SCENARIOS:,} at most; split it")


def column(key: str) -> str:
    return f"setting.{key}" if key in _TAKEN_NAMES else key


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else json.dumps(value, ensure_ascii=False, default=str)


def _labels(values: list[Any]) -> list[Any]:
    """One type for a whole column: numbers and truth values stay, and anything else becomes text."""
    kinds = set(map(type, values))
    if kinds in ({int}, {bool}):
        return values
    return list(map(float if kinds <= {int, float} else as_text, values))
