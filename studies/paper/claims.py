"""The paper's claims, each judged from our numbers by a stated rule."""

from collections.abc import Sequence
from statistics import mean
from typing import Any

Data = dict[str, Any]

CRITICAL_DELAY = 60
# The paper calls 1 to 2% of the reference cost marginal, and 30% worth having.
WORTH_HAVING = 0.10
AS_GOOD = 0.01


def judge(document: Data) -> list[dict[str, Any]]:
    scenarios, instances = document["scenarios"], document["instances"]
    return [
        _arrivals_do_most(scenarios, "reference"),
        _arrivals_do_most(scenarios, "recovery"),
        _departures_pay_late(scenarios),
        _margins_return_the_sequence(instances),
        _scores_do_not(instances),
        _no_one_sequence(document),
        _arrival_sequence_is_stable(document),
    ]


def mean_departure_delay(scenario: Data) -> float:
    return mean(own["departure"]["slot"] - own["departure"]["planned"] for own in scenario["aircraft"])


def excess(outcome: Data, best: float) -> float | None:
    """By what share a plan costs more than the best. None if there is no plan."""
    return None if outcome["cost"] is None else outcome["cost"] / best - 1


def _claim(claim: str, rule: str, passes: Sequence[bool], evidence: Sequence[str]) -> dict[str, Any]:
    verdict = "holds" if all(passes) else "holds in part" if any(passes) else "does not hold"
    return {
        "claim": claim,
        "verdict": verdict if passes else "not tested",
        "rule": rule,
        "evidence": "; ".join(evidence),
    }


def _saving(scenario: Data, before: str, after: str) -> float:
    return scenario["plans"][before]["cost"] - scenario["plans"][after]["cost"]


def _arrivals_do_most(scenarios: Data, start: str) -> dict[str, Any]:
    shares = {
        name: _saving(own, start, "arrivals") / whole if (whole := _saving(own, "reference", "both")) else 0
        for name, own in scenarios.items()
        if mean_departure_delay(own) <= CRITICAL_DELAY
    }
    subject = "with recovery, as the paper counts it," if start == "reference" else "net of recovery,"
    return _claim(
        f"Arrival swapping, {subject} does most of the work for small delays",
        f"Where departure slots are {CRITICAL_DELAY} minutes late or less on average, it makes over half "
        "of the saving from the reference case to A+D.",
        [share > 0.5 for share in shares.values()],
        [f"{name}: {share:.0%}" for name, share in shares.items()],
    )


def _departures_pay_late(scenarios: Data) -> dict[str, Any]:
    figures = {
        name: (
            mean_departure_delay(own),
            _saving(own, "arrivals", "both") / own["plans"]["reference"]["cost"],
        )
        for name, own in scenarios.items()
    }
    return _claim(
        f"Departure swapping pays past about {CRITICAL_DELAY} minutes, and not before",
        f"It saves a further {WORTH_HAVING:.0%} of the reference cost or more where departure slots are over "
        f"{CRITICAL_DELAY} minutes late on average, and less elsewhere.",
        [(delay > CRITICAL_DELAY) == (share >= WORTH_HAVING) for delay, share in figures.values()],
        [f"{name}: {share:.1%} at {delay:.0f} minutes" for name, (delay, share) in figures.items()],
    )


def _margins_return_the_sequence(instances: Data) -> dict[str, Any]:
    same = [
        way["slots_by_margins"] == way["slots"]
        for own in instances.values()
        for way in own["seating"].values()
    ]
    return _claim(
        "Margins return the optimal sequence",
        "The least-margin heuristic gives every flight the slot time of the best plan, in every sequence.",
        same,
        [f"{sum(same)} of {len(same)} sequences"],
    )


def _scores_do_not(instances: Data) -> dict[str, Any]:
    excesses = {name: excess(own["with_scores"], own["cost"]) for name, own in instances.items()}
    return _claim(
        "Scores alone do not",
        f"In some instance, assigning slots by score costs over {AS_GOOD:.0%} more than the best plan, "
        "or leaves no plan.",
        [not all(map(_is_as_good, excesses.values()))],
        [f"{name}: {_percent(value)}" for name, value in excesses.items()],
    )


def _worst_excesses(document: Data, kind: str) -> dict[str, float | None]:
    """For each sequence tried, its excess in the scenario that suits it least."""
    worst = {}
    for name, tried in document["sequences"][kind].items():
        values = [
            excess(outcome, document["instances"][f"{scenario}-{kind}"]["cost"])
            for scenario, outcome in tried["outcomes"].items()
        ]
        worst[name] = None if None in values else max(value for value in values if value is not None)
    return worst


def _no_one_sequence(document: Data) -> dict[str, Any]:
    worst = _worst_excesses(document, "A+D")
    return _claim(
        "With departure swapping, no one sequence is best in all scenarios",
        f"Each scenario's best sequence, and the AHP's, costs over {AS_GOOD:.0%} more than the best plan "
        "in some scenario. Other sequences are not tried.",
        [not any(map(_is_as_good, worst.values()))],
        [f"{name}'s at worst: {_percent(value)}" for name, value in worst.items()],
    )


def _arrival_sequence_is_stable(document: Data) -> dict[str, Any]:
    worst = _worst_excesses(document, "A")
    idle = all(_saving(own, "recovery", "arrivals") == 0 for own in document["scenarios"].values())
    return _claim(
        "With arrival swapping only, one sequence suits all scenarios",
        f"Some scenario's best arrival sequence is within {AS_GOOD:.0%} of the best plan in all three.",
        [any(map(_is_as_good, worst.values()))],
        [
            *(f"{name}'s at worst: {_percent(value)}" for name, value in worst.items()),
            *(["but only as no arrival swap saves anything"] if idle else []),
        ],
    )


def _is_as_good(value: float | None) -> bool:
    return value is not None and value <= AS_GOOD


def _percent(value: float | None) -> str:
    return "no plan" if value is None else f"{value:+,.1%}"
