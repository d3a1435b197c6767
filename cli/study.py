"""`udpp study` and `udpp sensitivity`."""

import logging
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from .customising import Plugins, Settings, parse_settings
from .options import Baseline, Json, Mechanisms, ScenarioName
from .terminal import (
    print_descriptions,
    print_json,
    print_paragraph,
    print_report_table,
    printable,
)

if TYPE_CHECKING:
    from ..studies import Progress, StudyResults

_CAUSES_SHOWN = 5
_SECONDS_BETWEEN_LINES = 10
_INTERRUPTED = 130


Out = Annotated[Path, typer.Option(metavar="DIR", help="Save results here, or resume those here.")]
Workers = Annotated[
    int | None, typer.Option(metavar="N", help="Local processes to start. Default: one a core.")
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Use this Dask cluster, as in tcp://HOST:8786.")
]


def study(
    file: Annotated[Path, typer.Argument(help="A TOML file: a scenario, mechanisms, seeds and a grid.")],
    out: Out,
    workers: Workers = None,
    scheduler: Scheduler = None,
    plugin: Plugins = None,
    as_json: Json = False,
) -> None:
    """Run a grid of settings over many seeds, and compare mechanisms with confidence intervals."""
    _run_and_report(file, out, workers, scheduler, plugin, as_json)


def sensitivity(
    scenario: ScenarioName,
    out: Out,
    mechanism: Mechanisms = None,
    seeds: Annotated[int, typer.Option(min=1, metavar="N", help="Days to draw for each cost model.")] = 8,
    baseline: Baseline = "fpfs",
    setting: Settings = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    plugin: Plugins = None,
    as_json: Json = False,
) -> None:
    """Fly a scenario under each cost model, and say which savings and rankings hold under all."""
    from ..exchange.mechanisms.names import DEFAULT_MECHANISMS
    from ..studies.sensitivity import sensitivity_study

    names, settings = mechanism or DEFAULT_MECHANISMS, parse_settings(setting)
    document = sensitivity_study(scenario, names, seeds, settings, baseline)
    _run_and_report(document, out, workers, scheduler, plugin, as_json)


def _run_and_report(
    source: Path | dict[str, Any],
    out: Path,
    workers: int | None,
    scheduler: str | None,
    plugins: list[Path] | None,
    as_json: bool,
) -> None:
    from ..models.result_folder import REPORT, ResultFolder
    from ..report import study_report
    from ..studies import load_study, run_study
    from ..studies.execution.runner import check_workers

    check_workers(workers, scheduler)
    try:
        with _progress_bar() as show:
            loaded = load_study(source, plugins=plugins or (), progress=show)
            results = run_study(loaded, out, workers, scheduler, show)
    except KeyboardInterrupt:
        print("Interrupted. Finished runs are kept, and the same command resumes.", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED) from None
    _warn(results)
    if as_json:
        print_json(_document(results))
    else:
        _print_results(results)
    ResultFolder(out).write_texts({REPORT: study_report(results)})
    if not as_json:
        print(f"\nReport: {out / REPORT}")


@contextmanager
def _progress_bar() -> Iterator[Callable[["Progress"], None]]:
    """A bar on a terminal; in a log, a line now and then."""
    if not sys.stderr.isatty():
        yield _ProgressLines()
        return
    from rich import progress
    from rich.console import Console

    columns = (progress.BarColumn(), progress.TextColumn("{task.description}", markup=False))
    with progress.Progress(*columns, console=Console(stderr=True), transient=True) as bar:
        task = bar.add_task("", total=None)
        yield lambda now: bar.update(task, description=str(now), completed=now.done, total=now.total or None)


class _ProgressLines:
    def __init__(self) -> None:
        self._stage, self._shown_at = "", 0.0

    def __call__(self, now: "Progress") -> None:
        is_due = time.monotonic() - self._shown_at > _SECONDS_BETWEEN_LINES
        if is_due or now.stage != self._stage or now.done == now.total:
            self._stage, self._shown_at = now.stage, time.monotonic()
            print(now, file=sys.stderr, flush=True)


def _document(results: "StudyResults") -> dict[str, Any]:
    from ..report.study.view import records

    tables = {name: getattr(results, name) for name in ("savings", "sizes", "rankings")}
    tables["effects"] = results.effects.query("measure == 'cost' and group == 'all'")
    return results.manifest | {name: records(table) for name, table in tables.items()}


def _print_results(results: "StudyResults") -> None:
    from ..report.mechanisms import descriptions
    from ..report.study.tables import headline_tables
    from ..report.study.view import StudyView

    manifest = results.manifest
    print(f"{printable(manifest['title'])}: {manifest['runs']:,} runs\n")
    for table in headline_tables(StudyView(results)):
        print_report_table(table)
    print_descriptions(descriptions(manifest))
    print_paragraph(manifest["intervals"])


def _warn(results: "StudyResults") -> None:
    """A study with some results is done. One with none has failed."""
    from ..models import InfeasibleError, InputError

    manifest, failures = results.manifest, results.failures
    log = logging.getLogger(__name__)
    for note in manifest["notes"]:
        if note["kind"] == "warning":
            log.warning(printable(note["text"]))
    if failures.empty:
        return
    causes = failures.groupby(["error", "cause"], sort=False)["mechanism"].unique()
    lines = [
        f"{manifest['failed_runs']:,} of {manifest['runs']:,} runs failed under one mechanism or more. "
        f"See {results.folder / 'failures.csv'}; the same command tries them again.",
        *(
            printable(f"  {', '.join(names)}: {error}: {cause}")
            for (error, cause), names in causes.head(_CAUSES_SHOWN).items()
        ),
    ]
    if len(failures) == manifest["runs"] * len(manifest["mechanisms"]):
        is_infeasible = (failures["error"] == InfeasibleError.__name__).all()
        raise (InfeasibleError if is_infeasible else InputError)("\n".join(lines))
    log.warning("\n".join(lines))


COMMANDS: list[Callable[..., None]] = [study, sensitivity]
