"""A study's statistics: means, and paired differences between mechanisms and between grid points."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from ..grid import Grid, Run, as_text, column
from ..records import Record
from ..rows import Row
from ..store import Store
from ..study_file import Contrast
from .groups import Airlines
from .intervals import COLUMNS, RunningMeans, Sample
from .measures import IF_GIVEN, OF_ALL_AIRLINES, behaviour, measure, measure_names, outcome

_KEY_COLUMNS = {
    "means": ("mechanism",),
    "effects": ("mechanism", "baseline"),
    "contrasts": ("setting", "baseline", "mechanism"),
}


class Comparisons:
    """Reads the stored runs one sequence at a time, so that memory does not depend on their number."""

    def __init__(self, grid: Grid, store: Store, groups: Sequence[str]) -> None:
        self._grid, self._store, self._groups = grid, store, groups
        self._mechanisms = grid.file.all_mechanisms
        self._measures = measure_names(self._mechanisms)

    def columns(self, table: str) -> dict[str, type]:
        varied = {name: type(label) for name, label in self._labels(0).items()}
        return varied | dict.fromkeys((*_KEY_COLUMNS[table], "measure", "group"), str) | COLUMNS

    def means_and_effects(self, baselines: Sequence[str]) -> Iterator[tuple[list[Row], list[Row]]]:
        """For each cell: every mechanism by itself, and minus each baseline on the same draws."""
        names = self._mechanisms
        pairs = self._grid.file.pairs(baselines)
        left, right = ([names.index(pair[side]) for pair in pairs] for side in (0, 1))
        for cell in self._grid.cells():
            means, effects = self._running_means(len(names)), self._running_means(len(pairs))
            for replicate in self._grid.replicates(cell):
                samples = [self._sample(own, behaviour(own)) for own in map(self._records, replicate)]
                means.add(samples)
                effects.add(sample.rows(left).minus(sample.rows(right)) for sample in samples)
            yield (
                self._rows("means", cell[0], [(name,) for name in names], means),
                self._rows("effects", cell[0], pairs, effects),
            )

    def contrast(self, contrast: Contrast) -> Iterator[list[Row]]:
        """For each cell: every mechanism minus itself at the setting's baseline value, on the same draws."""
        grid, key = self._grid, contrast.setting
        index = grid.file.vary[key].index(contrast.baseline)
        label = as_text(grid.labels(grid.moved(0, key, index))[column(key)])
        heads = [(column(key), label, name) for name in self._mechanisms]
        for cell in grid.cells():
            if grid.moved(cell[0], key, index) != cell[0]:
                running = self._running_means(len(heads))
                for replicate in grid.replicates(cell):
                    running.add(self._difference(run, grid.moved(run.point, key, index)) for run in replicate)
                yield self._rows("contrasts", cell[0], heads, running)

    def _difference(self, run: Run, baseline_point: int) -> Sample:
        """The baseline's groups hold the airlines that behave so at the other point."""
        own, baseline = self._records(run), self._records(run._replace(point=baseline_point))
        behaving = behaviour(own)
        return self._sample(own, behaving).minus(self._sample(baseline, behaving))

    def _records(self, start: Run) -> list[Record]:
        steps = self._grid.steps[self._grid.file.warm_up :]
        return [self._store.read(start._replace(step=step)) for step in steps]

    def _sample(self, records: list[Record], behaving: Airlines) -> Sample:
        values = np.full((len(self._mechanisms), len(self._measures), len(self._groups)), np.nan)
        failed = np.zeros(values.shape, bool)
        for row, mechanism in enumerate(self._mechanisms):
            result = outcome(records, mechanism)
            if result is None:
                failed[row] = any(mechanism in record["failures"] for record in records)
                continue
            for place, group in enumerate(self._groups):
                figures = measure(result, group, behaving)
                values[row, :, place] = [figures.get(name, np.nan) for name in self._measures]
        return Sample(values, failed)

    def _running_means(self, rows: int) -> RunningMeans:
        return RunningMeans((rows, len(self._measures), len(self._groups)))

    def _labels(self, point: int) -> Row:
        pooled = column(self._grid.file.replicate or "")
        return {name: label for name, label in self._grid.labels(point).items() if name != pooled}

    def _rows(
        self, table: str, point: int, heads: Sequence[tuple[str, ...]], running: RunningMeans
    ) -> list[Row]:
        labels = self._labels(point)
        summary = running.summary(self._grid.file.confidence)
        figures = {name: values.ravel().tolist() for name, values in summary.items()}
        return [
            labels
            | dict(zip(_KEY_COLUMNS[table], head, strict=True))
            | {"measure": name, "group": group}
            | {key: values[place] for key, values in figures.items()}
            for place, (head, name, group) in enumerate(product(heads, self._measures, self._groups))
            if (name not in OF_ALL_AIRLINES or group == "all")
            and (name not in IF_GIVEN or figures["n"][place])
        ]
