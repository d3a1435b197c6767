"""Gathers the commands and turns failures into exit codes. Commands import heavy modules when they run."""

import sys
from typing import Annotated

import typer

from . import data, paper, recovery, report, serve, simulate, study
from .startup import tune_garbage_collection
from .terminal import set_up_logging, survive_any_encoding

app = typer.Typer(
    help="Simulate how airlines reorder and trade runway slots when an airport's capacity drops.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (simulate, serve, data, recovery, study, report, paper):
    for command in module.COMMANDS:
        app.command()(command)


def _print_version(asked: bool) -> None:
    if asked:
        from ..version import __version__

        print(__version__)
        raise typer.Exit


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
    verbose: Annotated[bool, typer.Option("--verbose", help="Log details to standard error.")] = False,
) -> None:
    set_up_logging(verbose)


def main() -> None:
    """Run the `udpp` command with the arguments in `sys.argv`.

    Raises:
        SystemExit: Always. Its code is 0 when done, 2 for bad input, and 3 if no plan is feasible.
    """
    survive_any_encoding()
    tune_garbage_collection()
    try:
        app(prog_name="udpp")
    except Exception as error:
        from ..models import InfeasibleError, InputError

        if isinstance(error, InputError):
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
        if isinstance(error, InfeasibleError):
            print(f"no feasible plan: {error}", file=sys.stderr)
            sys.exit(3)
        raise
