"""Turns the stored runs into the study's tables and manifest."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow.parquet as pq

from ..models.result_folder import REPORT
from .grid import Grid, Run
from .manifest import describe
from .records import Record
from .rows import Row, saving_rows
from .statistics.comparisons import Comparisons
from .statistics.measures import day_figures, scalars
from .statistics.run_tables import RunTables, columns_needed
from .store import MANIFEST, RUN_TABLES, Store, write_json
from .study import Study
from .study_file import StudyFile

Dates = Callable[[int, int], str | None]

# These stand even in a study whose every run failed.
_REQUIRED_COLUMNS: dict[str, dict[str, type]] = {
    "runs": {"failed": bool, "cost": float, "realised_cost": float, "saving": float, "delay_minutes": int},
    "airlines": {"airline": str, "flights": int, "cost": float, "payment": float},
    "failures": {"error": str, "cause": str, "where": str},
}


def write_tables(study: Study, store: Store, study_identity: Mapping[str, Any]) -> None:
    """The manifest comes last, and marks the tables as complete."""
    description = describe(study, study_identity)
    with store.files.saving(last=MANIFEST, outdated=[REPORT]) as scratch:
        totals = write_tables_into(scratch, study.grid, store, description, study.date)
        _write_run_tables(scratch, description)
        write_json(scratch / MANIFEST, description | totals)


def write_tables_into(
    folder: Path,
    grid: Grid,
    store: Store,
    description: Mapping[str, Any],
    date: Dates = lambda point, step: None,
) -> dict[str, Any]:
    """Returns the manifest's totals."""
    columns, totals = _scan_runs(grid, store, date)
    with ExitStack() as stack:
        add = {name: stack.enter_context(saving_rows(folder, name, columns[name])) for name in columns}
        for run in grid.runs():
            for name, rows in _rows(grid, _run_keys(grid, run, date), store.read(run)):
                add[name](rows)
    _write_statistics(folder, Comparisons(grid, store, description["groups"]), grid.file)
    return totals


def _scan_runs(grid: Grid, store: Store, date: Dates) -> tuple[dict[str, dict[str, type]], dict[str, Any]]:
    """Each table's columns with their types, which Parquet needs in advance, and the manifest's totals."""
    head = _run_keys(grid, next(grid.runs()), date) | {"mechanism": ""}
    kinds: dict[str, dict[str, set[type]]] = {
        name: {key: {kind} for key, kind in ({key: type(head[key]) for key in head} | required).items()}
        for name, required in _REQUIRED_COLUMNS.items()
    }
    failed, seconds, environments = 0, 0.0, []
    for run in grid.runs():
        record = store.read(run)
        failed += bool(record["failures"])
        seconds += record["cpu_seconds"]
        if record["versions"] and record["versions"] not in environments:
            environments.append(record["versions"])
        for name, rows in _rows(grid, _run_keys(grid, run, date), record):
            for key, kind in dict.fromkeys((key, type(value)) for row in rows for key, value in row.items()):
                kinds[name].setdefault(key, set()).add(kind)
    columns = {name: {key: _common_type(found) for key, found in own.items()} for name, own in kinds.items()}
    return columns, {"failed_runs": failed, "cpu_seconds": round(seconds, 1), "worker_versions": environments}


def _common_type(kinds: set[type]) -> type:
    return next((kind for kind in (str, float, int, bool) if kind in kinds), float)


def _run_keys(grid: Grid, run: Run, date: Dates) -> Row:
    head = {"point": run.point, **grid.labels(run.point, run.step), "seed": run.seed}
    if grid.days > 1:
        head["step"] = run.step
        if day := date(run.point, run.step):
            head["date"] = day
    return head | {"scenario_seed": grid.scenario_seed(run)}


def _rows(grid: Grid, shared: Row, record: Record) -> Iterator[tuple[str, list[Row]]]:
    """A mechanism that failed keeps its row in `runs`, with no figures."""
    for mechanism in grid.file.all_mechanisms:
        head = shared | {"mechanism": mechanism}
        if mechanism in record["failures"]:
            yield "runs", [head | {"failed": True}]
            yield "failures", [head | record["failures"][mechanism]]
        elif mechanism in record["mechanisms"]:
            figures = record["mechanisms"][mechanism]
            yield (
                "runs",
                [
                    head
                    | {"failed": False}
                    | day_figures(figures)
                    | _rationing(record["regulations"], grid.file)
                ],
            )
            airlines = figures["airlines"].items()
            yield "airlines", [head | {"airline": code} | scalars(own) for code, own in airlines]


def _rationing(regulations: Sequence[Mapping[str, Any]], file: StudyFile) -> Row:
    row = {"longest_rationed_delay": max((item["max_delay_minutes"] for item in regulations), default=0)}
    if not file.replay:
        return row
    replayed = regulations[0]
    return row | {
        "regulation_minutes": replayed["end"] - replayed["start"],
        "regulation_flights": replayed["flights"],
        "regulation_delay_minutes": replayed["delay_minutes"],
    }


def _write_run_tables(folder: Path, description: Mapping[str, Any]) -> None:
    path, needed = folder / "runs.parquet", columns_needed(description)
    runs = pd.read_parquet(path, columns=[name for name in pq.read_schema(path).names if name in needed])
    tables = RunTables(runs, description)
    for name in RUN_TABLES:
        rows, columns = getattr(tables, name)()
        with saving_rows(folder, name, columns) as add:
            add(rows)


def _write_statistics(folder: Path, comparisons: Comparisons, file: StudyFile) -> None:
    with (
        saving_rows(folder, "means", comparisons.columns("means")) as add_means,
        saving_rows(folder, "effects", comparisons.columns("effects")) as add_effects,
        saving_rows(folder, "contrasts", comparisons.columns("contrasts")) as add_contrasts,
    ):
        for means, effects in comparisons.means_and_effects(file.all_baselines):
            add_means(means)
            add_effects(effects)
        for contrast in file.contrasts:
            for rows in comparisons.contrast(contrast):
                add_contrasts(rows)
