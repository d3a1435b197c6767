"""A run's finding in one sentence, and what it rests on."""

from collections.abc import Iterator

from ...models.words import counted, listed
from ..provenance import on_data
from ..words import baseline_name, euros, share
from .view import RunView


def finding(view: RunView) -> str:
    """Under uncertainty a plan overstates what is saved, so the day as flown leads."""
    name, prefix = view.best_mechanism(), "realised_" if view.is_uncertain else ""
    own, baseline = view.mechanisms[name], baseline_name(view.baseline)
    if not any(mechanism["flights"] for mechanism in view.mechanisms.values()):
        return "No flight is regulated, so there is no slot to reorder or trade."
    before, saving = view.mechanisms[view.baseline][f"{prefix}cost"], view.gain(name, f"{prefix}saving")
    cost = "disruption cost as flown" if prefix else "planned disruption cost"
    at_first = f"Under {baseline}, the {cost} is {euros(before)}"
    if name == view.baseline:
        return f"{at_first}; no mechanism that airlines could use was run to compare with it."
    if saving <= 0 and prefix:
        return f"{at_first}, and {name}, whose plan is the cheapest, does not lower it."
    if saving <= 0:
        return f"{at_first}, and no mechanism that airlines could use in this run lowers it."
    losers = _losers(view, name, prefix)
    return (
        f"The {name} mechanism cuts the day's {cost} by {share(saving, before)} against {baseline}, from "
        f"{euros(before)} to {euros(own[f'{prefix}cost'])}, and leaves {losers} worse off"
        f"{' after payments' if own['turnover'] or own['fees'] else ''}."
    )


def _losers(view: RunView, mechanism: str, prefix: str) -> str:
    count = view.losers(mechanism, prefix)
    return f"{count} of {counted(len(view.airlines), 'airline')}" if count else "no airline"


def basis(view: RunView) -> str:
    return " ".join(_grounds(view))


def _other_account(view: RunView, name: str) -> str:
    """As planned if the finding is as flown, and the other way round."""
    prefix = view.plan_prefix if view.is_uncertain else "realised_"
    how = {"": "As planned", "expected_": "On expected costs", "realised_": "As flown"}[prefix]
    saving, before = view.gain(name, f"{prefix}saving"), view.mechanisms[view.baseline][f"{prefix}cost"]
    outcome = (
        f"saves {share(saving, before)}"
        if saving >= 0
        else f"costs {euros(-saving)} more than {view.baseline}"
    )
    return f"{how}, {name} {outcome}, and leaves {_losers(view, name, prefix)} worse off."


def _grounds(view: RunView) -> Iterator[str]:
    name = view.best_mechanism()
    own = view.mechanisms[name]
    flights = view.fpfs.get("distinct_flights", view.fpfs["flights"])
    yield (
        f"This rests on one simulated day (seed {view.summary['seed']}) with "
        f"{counted(flights, 'regulated flight')}"
        f"{on_data(view.summary['notes'])}, and on the assumptions that the report lists last."
    )
    if view.gain(name, "realised_saving") != view.gain(name, f"{view.plan_prefix}saving"):
        yield _other_account(view, name)
    if added := own.get("against_baseline", {}).get("max_added_delay_minutes"):
        yield f"The greatest delay that {name} adds to a flight's slot is {counted(added, 'minute')}."
    if own["fees"]:
        yield f"The saving is before {euros(own['fees'])} of fees."
    if view.summary["settings"]["strategies"]:
        yield f"Some airlines follow these strategies: {listed(view.summary['settings']['strategies'])}."
    if own["stopped_by_round_limit"]:
        yield f"The limit on rounds stopped {name}, so it may save more."
    compared = [view.mechanisms[view.baseline]["airlines"], own["airlines"]]
    if unproven := {airline for each in compared for airline in each if each[airline]["plan"] != "optimal"}:
        yield f"For {counted(len(unproven), 'airline')}, a plan is the best found and not proven optimal."
