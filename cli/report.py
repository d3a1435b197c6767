"""`udpp report`."""

from collections.abc import Callable
from pathlib import Path
from typing import Annotated

import typer

from .options import Json
from .terminal import print_json


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="What `udpp run` or `udpp study` saved.")],
    as_json: Json = False,
) -> None:
    """Redraw DIR/report.html from saved results, without solving anything."""
    from ..models.result_folder import REPORT, ResultFolder

    path, page = folder / REPORT, _redraw(folder)
    ResultFolder(folder).write_texts({REPORT: page})
    if as_json:
        print_json({"format": 1, "report": str(path)})
    else:
        print(f"Report: {path}")


def _redraw(folder: Path) -> str:
    from ..models import InputError
    from ..report import run_report, study_report
    from ..runs import load_result
    from ..studies import load_results
    from ..studies.store import IDENTITY, MANIFEST

    if not folder.is_dir():
        raise InputError(f"{folder}: no such folder; give the one that --out named")
    is_run, is_study = (
        (folder / "summary.json").exists(),
        any((folder / n).exists() for n in (MANIFEST, IDENTITY)),
    )
    if is_run == is_study:
        found = "both a run's summary.json and a study are" if is_run else f"no summary.json or {MANIFEST} is"
        raise InputError(f"{folder}: {found} here; give the folder of one run or one study")
    try:
        if is_run:
            return run_report(load_result(folder))
        return study_report(load_results(folder, unfinished=True))
    except InputError:
        raise
    except (LookupError, AttributeError, TypeError, ValueError) as error:
        raise InputError(
            f"{folder}: the results are damaged, or from another version ({type(error).__name__}: {error}); "
            "make them again"
        ) from error


COMMANDS: list[Callable[..., None]] = [report]
