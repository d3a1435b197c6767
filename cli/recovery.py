"""`udpp optimise` and `udpp price`: one airline's recovery problem, from a file."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from .options import Json, Seed
from .terminal import print_json, progress


class _SwapChoice(StrEnum):
    none = "none"
    arrivals = "arrivals"
    both = "both"


class _DirectionChoice(StrEnum):
    arrival = "arrival"
    departure = "departure"


_Problem = Annotated[Path, typer.Argument(metavar="PROBLEM.json", help="One airline's recovery problem.")]
_SwapMode = Annotated[_SwapChoice, typer.Option(help="Which of the airline's slots its flights may swap.")]
_NoRecovery = Annotated[
    bool,
    typer.Option("--no-recovery", help="Keep the planned stands and aircraft, and use no quick turnaround."),
]
_Prove = Annotated[bool, typer.Option("--prove", help="Add an exact search, which proves or improves.")]


def optimise(
    file: _Problem,
    swap: _SwapMode = _SwapChoice.both,
    no_recovery: _NoRecovery = False,
    prove: _Prove = False,
    time_limit: Annotated[
        float | None, typer.Option(metavar="S", help="Return the best plan so far after S seconds.")
    ] = None,
    seed: Seed = 0,
    json: Json = False,
) -> None:
    """Find one airline's cheapest recovery plan, and its margins."""
    from .. import optimiser
    from ..scenarios import load_problem
    from . import plans

    problem = load_problem(file)
    options: dict[str, Any] = {"swap": swap.value, "recovery": not no_recovery, "prove": prove, "seed": seed}
    with _naming(file), progress() as show:
        plan = optimiser.optimise(problem, time_limit=time_limit, progress=show, **options)
    if json:
        print_json(plans.plan_document(problem, plan))
        return
    plans.print_plan(problem, plan)
    if plan.status != "optimal":
        print("A long --time-limit may settle it." if prove else "Add --prove for an exact search.")


def price(
    file: _Problem,
    sell: Annotated[
        str | None, typer.Option(metavar="TIME", help="The slot to sell, as HH:MM or minutes.")
    ] = None,
    buy: Annotated[
        str | None, typer.Option(metavar="TIME", help="The slot to buy, as HH:MM or minutes.")
    ] = None,
    direction: Annotated[
        _DirectionChoice | None, typer.Option(help="[default: departure; both in the table]")
    ] = None,
    pool: Annotated[str | None, typer.Option(help="The slot's pool, if the problem has several.")] = None,
    swap: _SwapMode = _SwapChoice.both,
    no_recovery: _NoRecovery = False,
    prove: _Prove = False,
    seed: Seed = 0,
    json: Json = False,
) -> None:
    """Find a slot's least selling or greatest buying price.

    With neither --sell nor --buy, list the selling prices of all the airline's slots.
    """
    from .. import optimiser
    from ..models import InputError
    from ..scenarios import load_problem
    from . import plans

    if sell is not None and buy is not None:
        raise InputError("give --sell or --buy, not both")
    problem, time = load_problem(file), sell if buy is None else buy
    options: dict[str, Any] = {"swap": swap.value, "recovery": not no_recovery, "prove": prove, "seed": seed}
    if direction:
        options |= {"directions": [direction.value]} if time is None else {"direction": direction.value}
    with _naming(file), progress() as show:
        if time is None:
            prices = optimiser.selling_prices(problem, pool=pool, progress=show, **options)
        else:
            find = optimiser.selling_price if buy is None else optimiser.buying_price
            prices = [find(problem, time, pool=pool, progress=show, **options)]
    if json:
        documents = [plans.price_document(problem, each) for each in prices]
        print_json({"format": 1, **({"prices": documents} if time is None else documents[0])})
    elif time is None:
        plans.print_prices(problem, prices)
    else:
        plans.print_price(problem, prices[0], "Least selling" if buy is None else "Greatest buying")


@contextmanager
def _naming(file: Path) -> Iterator[None]:
    from ..models import InfeasibleError, InputError

    try:
        yield
    except (InputError, InfeasibleError) as error:
        raise type(error)(f"{file}: {error}") from error


COMMANDS: list[Callable[..., None]] = [optimise, price]
