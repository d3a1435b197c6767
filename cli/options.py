"""The arguments and options that several commands share."""

from typing import Annotated

import typer

from ..exchange.mechanisms.descriptions import BUILT_IN

MECHANISM_NAMES = ", ".join(BUILT_IN)
SEED_HELP = "One seed always gives the same result."

ScenarioName = Annotated[str, typer.Argument(help="A TOML file, or a built-in name such as frankfurt-s2.")]
Mechanisms = Annotated[
    list[str] | None,
    typer.Option(
        metavar="NAME", help=f"Repeat for several of: {MECHANISM_NAMES}. Default: margins and trading."
    ),
]
Baseline = Annotated[
    str, typer.Option(metavar="NAME", help="Measure savings against this, such as slot-swaps.")
]
Json = Annotated[bool, typer.Option("--json", help="Print one JSON document instead of text.")]
Seed = Annotated[int, typer.Option(min=0, help=SEED_HELP)]
