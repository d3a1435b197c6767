"""Gathers the commands and turns failures into exit codes. Commands import heavy modules when they run."""

import sys

import typer

from . import data, recovery, reports, simulate, study

app = typer.Typer(
    help="Simulate how airlines reorder and trade runway slots when an airport's capacity drops.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for module in (simulate, data, recovery, study, reports):
    for command in module.COMMANDS:
        app.command()(command)


def main() -> None:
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
