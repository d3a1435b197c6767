"""`udpp new` and `udpp check`: from a user's own files to a scenario."""

import os
import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

import typer

from .customising import Settings, parse_settings
from .options import Json
from .terminal import print_json

_Day = Annotated[
    str | None, typer.Option(metavar="YYYY-MM-DD", help="The day, of a list that holds several.")
]


def new(
    flights: Annotated[
        list[Path],
        typer.Argument(help="Flight lists of one day (CSV, Excel, Parquet, JSON, SSIM), or a ROADEF folder."),
    ],
    airport: Annotated[str, typer.Option(metavar="CODE", help="The airport's IATA or ICAO code.")],
    day: _Day = None,
    settings: Settings = None,
    out: Annotated[
        Path | None, typer.Option(help="The file to write. [default: the first list's name, .toml]")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace that file if it exists.")] = False,
) -> None:
    """Write a commented scenario file for flight lists, with a capacity drop at the day's peak."""
    from ..models import InputError
    from ..models.files import write_text
    from ..scenarios.config.proposal import propose_scenario
    from ..scenarios.description import describe_scenario
    from .input_description import print_description

    unpacked = flights[0].absolute().name.removesuffix(".zip").removesuffix(".gz")
    out = out or Path(f"{Path(unpacked).stem}.toml")
    if out.suffix.lower() != ".toml":
        raise InputError(f"{out}: --out must name a .toml file")
    _refuse_to_replace(out, flights)
    if os.path.lexists(out) and not force:
        raise InputError(f"{out}: this file exists; choose another with --out, or replace it with --force")
    with _explaining_settings():
        proposal = propose_scenario(flights, airport, _all_settings(settings, day))
    _refuse_to_replace(out, proposal.inputs())
    description = describe_scenario(proposal.scenario)
    write_text(out, proposal.toml(out.parent))
    print_description(f"Wrote {out}", description, kinds=("real", "skipped"))
    if "day" in proposal.remarks:
        print(f"\nThe day is {proposal.document['day']}: {proposal.remarks['day']}. --day chooses another.")
    path = shlex.quote(str(out))
    print(f"\nNext: udpp run {path}\nWhat is assumed and generated: udpp check {path}")


def check(
    file: Annotated[
        list[str],
        typer.Argument(
            help="A scenario, recovery problem, hotspot or study; a built-in name; or flight lists."
        ),
    ],
    airport: Annotated[
        str | None, typer.Option(metavar="CODE", help="For a flight list. [default: busiest]")
    ] = None,
    day: _Day = None,
    settings: Settings = None,
    json: Json = False,
) -> None:
    """Validate an input, and say what was read, skipped, assumed and generated."""
    from .input_description import print_description

    kind, description = _describe(file, airport, _all_settings(settings, day))
    if json:
        print_json({"format": 1, "kind": kind, **description})
    else:
        print_description(f"{' with '.join(file)} is a valid {kind}", description)


def _refuse_to_replace(out: Path, inputs: list[Path]) -> None:
    from ..models import InputError

    if os.path.exists(out) and any(os.path.exists(path) and out.samefile(path) for path in inputs):
        raise InputError(f"{out}: the scenario is made from this file; choose another with --out")


def _describe(files: list[str], airport: str | None, settings: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    from ..models import InputError
    from ..scenarios import load_hotspot, load_problem, load_scenario
    from ..scenarios.description import describe_hotspot, describe_problem, describe_scenario
    from .input_kinds import kind_of

    file, kind = files[0], kind_of(files[0])
    if kind == "hotspot" and len(files) == 2 and not (airport or settings):
        return kind, describe_hotspot(load_hotspot(*files))
    if len(files) > 1 and (other := next((name for name in files if kind_of(name) != "flight list"), None)):
        raise InputError(f"{other}: only flight lists are checked together, but this is a {kind_of(other)}")
    if airport and kind != "flight list":
        raise InputError(f"{file}: --airport is for flight lists, but this is a {kind}")
    if kind == "flight list":
        from ..scenarios.config.proposal import propose_scenario

        with _explaining_settings():
            proposal = propose_scenario(list(map(Path, files)), airport, settings)
        return kind, describe_scenario(proposal.scenario) | {"regulations": []}
    if kind == "scenario":
        return kind, describe_scenario(load_scenario(file, settings=settings))
    if settings:
        raise InputError(f"{file}: --set and --day are for scenarios and flight lists, but this is a {kind}")
    if kind == "study":
        from .. import studies

        study = studies.load_study(Path(file))
        return kind, {"counts": {"run": study.grid.size}, "notes": study.notes}
    if kind == "hotspot":
        return kind, describe_hotspot(load_hotspot(file))
    return kind, describe_problem(load_problem(file))


def _all_settings(assignments: list[str] | None, day: str | None) -> dict[str, Any]:
    return parse_settings(assignments) | ({"day": day} if day else {})


@contextmanager
def _explaining_settings() -> Iterator[None]:
    """There is no scenario file yet in which to put a setting that a message asks for."""
    from ..models import InputError

    try:
        yield
    except InputError as error:
        if any(words in str(error) for words in (" read.", "set day", "set time_zone")):
            raise InputError(f"{error}\nOn the command line, a setting is given as --set KEY=VALUE") from None
        raise


COMMANDS: list[Callable[..., None]] = [new, check]
