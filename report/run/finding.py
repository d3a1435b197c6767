"""A run's finding in one sentence, and what it rests on."""

from collections.abc import Iterator
from typing import Any

from ...models.words import counted
from ..provenance import on_data
from ..words import euros, listed, share
from .view import BASELINE, RunView


def finding(view: RunView) -> str:
    baseline, name = view.baseline, view.best_mechanism()
    own = view.mechanisms[name]
    if not any(mechanism["flights"] for mechanism in view.mechanisms.values()):
        return "No flight is regulated, so there is no slot to reorder or trade."
    fpfs = f"Under first planned, first served, the planned disruption cost is {euros(baseline['cost'])}"
    if name == BASELINE:
        return f"{fpfs}; no mechanism that airlines could use was run to compare with it."
    if own["saving"] <= 0:
        return f"{fpfs}, and no mechanism that airlines could use in this run lowers it."
    losing = sum(airline["net_saving"] < 0 for airline in own["airlines"].values())

    return (
        f"The {name} mechanism cuts the day's planned disruption cost by "
        f"{share(own['saving'], baseline['cost'])} against first planned, first served, from "
        f"{euros(baseline['cost'])} to {euros(own['cost'])}, and leaves {_losers(losing, own)} worse off"
        f"{' after payments' if own['turnover'] or own['fees'] else ''}."
    )


def _losers(count: int, mechanism: dict[str, Any]) -> str:
    return f"{count} of {counted(len(mechanism['airlines']), 'airline')}" if count else "no airline"


def basis(view: RunView) -> str:
    return " ".join(_grounds(view))


def _grounds(view: RunView) -> Iterator[str]:
    name = view.best_mechanism()
    own = view.mechanisms[name]
    yield (
        f"This rests on one simulated day (seed {view.summary['seed']}) with "
        f"{counted(view.baseline['flights'], 'regulated flight')}"
        f"{on_data(view.summary['notes'])}, and on the assumptions listed at the end."
    )
    if name != BASELINE and (own["realised_saving"] != own["saving"]):
        flown, losing = (
            own["realised_saving"],
            sum(a["realised_net_saving"] < 0 for a in own["airlines"].values()),
        )
        outcome = (
            f"saves {share(flown, view.baseline['realised_cost'])}"
            if flown >= 0
            else f"costs {euros(-flown)} more than fpfs"
        )
        yield f"As flown, {name} {outcome}, and leaves {_losers(losing, own)} worse off."
    if own["fees"]:
        yield f"The saving is before {euros(own['fees'])} of fees."
    if view.summary["settings"]["strategies"]:
        yield f"Some airlines follow these strategies: {listed(view.summary['settings']['strategies'])}."
    if own["stopped_by_round_limit"]:
        yield f"The limit on rounds stopped {name}, so it may save more."
    compared = [view.baseline["airlines"], own["airlines"]]
    if unproven := {airline for each in compared for airline in each if each[airline]["plan"] != "optimal"}:
        yield f"For {counted(len(unproven), 'airline')}, a plan is the best found and not proven optimal."
