"""`udpp run` and `udpp allocate`."""

from collections.abc import Callable
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from .customising import Plugins, Settings, hotspot_settings, load_plugins, parse_settings
from .options import MECHANISM_NAMES, SEED_HELP, Baseline, Json, Mechanisms, ScenarioName, Seed
from .startup import import_mesa_lightly
from .terminal import print_json, print_table, progress
from .warnings import print_warnings


def run(
    scenario: ScenarioName,
    mechanism: Mechanisms = None,
    swap: Annotated[str | None, typer.Option(metavar="arrivals|both", help="Which slots may move.")] = None,
    seed: Annotated[int | None, typer.Option(min=0, help=SEED_HELP)] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Save the tables and the report here.")
    ] = None,
    baseline: Baseline = "fpfs",
    setting: Settings = None,
    plugin: Plugins = None,
    as_json: Json = False,
) -> None:
    """Simulate a capacity drop, and compare mechanisms with first planned, first served."""
    import_mesa_lightly()
    from ..exchange.mechanisms.names import DEFAULT_MECHANISMS
    from ..models.result_folder import REPORT
    from ..runs import run as simulate

    load_plugins(plugin)
    settings = parse_settings(setting) | ({"policy.swap": swap} if swap is not None else {})
    if out is not None:
        from ..runs.result_files import require_free_for_results

        require_free_for_results(out)
    with progress() as show:
        names = mechanism or DEFAULT_MECHANISMS
        result = simulate(
            scenario,
            names,
            seed=seed,
            settings=settings,
            baseline=baseline,
            progress=show,
            on_loaded=lambda loaded: print_warnings(loaded.notes),
        )
        if out is not None:
            from ..report import run_report

            show("Writing the results")
            result.save(out, {REPORT: run_report(result)})
    if as_json:
        print_json(result.summary)
        return
    from .comparison import print_comparison

    print_comparison(result.summary)
    print(f"\nReport: {out / REPORT}" if out else "\nAdd --out DIR for the tables and the report.")


def allocate(
    hotspot: Annotated[
        Path, typer.Argument(help="A JSON file, or a CSV table as the Hotspot library has it.")
    ],
    mechanism: Annotated[str, typer.Option(metavar="NAME", help=f"One of: {MECHANISM_NAMES}.")],
    costs: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="For a table of flights: a table with a column of costs for each."),
    ] = None,
    seed: Seed = 0,
    setting: Settings = None,
    plugin: Plugins = None,
    as_json: Json = False,
) -> None:
    """Allocate the slots of a bare hotspot, whose flights' costs are independent."""
    from ..models import InfeasibleError
    from ..models.words import counted
    from ..runs import allocate as allocate_slots
    from ..scenarios import load_hotspot

    load_plugins(plugin)
    loaded = load_hotspot(hotspot, costs=costs)
    policy, strategies = hotspot_settings(parse_settings(setting))
    try:
        result = allocate_slots(loaded, mechanism, policy=policy, strategies=strategies, seed=seed)
    except InfeasibleError as error:
        raise InfeasibleError(f"{hotspot}: {error}") from error
    if as_json:
        document: dict[str, Any] = {"format": 1, "mechanism": mechanism, **asdict(result)}
        print_json(document)
        return
    proof = {None: "", True: ", proven optimal", False: ", not proven optimal"}[result.proven]
    flights, trades = counted(len(result.slots), "flight"), counted(result.trades, "trade")
    print(f"{mechanism}: {flights}, {result.cost:,.2f} EUR, {trades}{proof}\n")
    rows = [
        [name, *(f"{own[key]:,.2f}" for key in ("cost", "payment", "fees"))]
        for name, own in result.airlines.items()
    ]
    print_table(["airline", "cost", "payment", "fees"], rows)


COMMANDS: list[Callable[..., None]] = [run, allocate]
