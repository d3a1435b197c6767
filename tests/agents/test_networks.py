"""Whole runs on random networks, against an independent audit."""

import os

import pytest

from support.network_audit import audit_run
from support.networks import random_network
from udpp import run
from udpp.agents.airline.planning import turnaround_costs
from udpp.agents.airline.planning.solving import solve
from udpp.models import InfeasibleError

# Each takes about a third of a second.
NETWORKS = int(os.environ.get("UDPP_NETWORKS", 45))
MARKETS = [
    "trading",
    "barter",
    "sales",
    "sfp",
    "credits",
    "priorities",
    "posted-prices",
    "slot-swaps",
    "compression",
]


def network(seed):
    """Both sets of rules, with revisions on two days of three and uncertainty on one of five."""
    return random_network(
        seed,
        aircraft=8,
        regulations=2 + seed % 4,
        rules=["paper", "operational"][seed % 2],
        revisions=seed % 3 > 0,
        rates=(1, 4),
        uncertainty={"enabled": seed % 5 == 0, "hedge": seed % 10 == 0},
    )


@pytest.mark.parametrize("seed", range(NETWORKS))
def test_a_random_network_passes_the_audit(seed):
    scenario = network(seed)
    audit_run(scenario, run(scenario, ["margins", MARKETS[seed // 3 % len(MARKETS)]], reference=False))


def test_linked_flights_are_traded_unless_the_policy_fixes_them():
    cost = {}
    for may_move in (True, False):
        policy = {"trade_across_regulations": may_move}
        scenario = random_network(1, aircraft=60, legs=1, regulations=5, rates=(10, 16), policy=policy)
        result = run(scenario, ["trading"], reference=False)
        rows = result.flights[result.flights.mechanism == "trading"]
        assert rows[rows.duplicated("flight", keep=False)].fixed.all() != may_move
        cost[may_move] = result.summary["mechanisms"]["trading"]["cost"]
    assert cost[True] < cost[False]


@pytest.mark.parametrize(
    ("rules", "place", "moves"),
    [
        ("paper", {"airport": "AAA"}, False),
        ("operational", {"airport": "AAA"}, True),
        ("paper", {"volume": "EAST"}, True),
    ],
)
def test_by_default_linked_flights_stay_fixed_between_airports_under_the_papers_rules(rules, place, moves):
    regulation = {"start": 420, "end": 480, "rate": 4, "nominal_rate": 20, **place}
    scenario = random_network(0, rules=rules, policy={}).replace(regulations=[regulation])
    assert scenario.trades_across_regulations == moves


def test_a_plan_that_may_miss_a_slot_is_warned_of(monkeypatch):
    def failing_for_one_airline(task, start):
        if task.schedule.airline == airline and task.feasible is not None:
            raise InfeasibleError("no plan found")
        return solve(task, start)

    summary = run(random_network(1), [], reference=False).summary
    assert summary["mechanisms"]["fpfs"]["unflyable_plans"] == 0 and not summary["notes"]
    airline = next(name for name, own in summary["mechanisms"]["fpfs"]["airlines"].items() if own["flights"])
    monkeypatch.setattr(turnaround_costs, "solve", failing_for_one_airline)
    summary = run(random_network(1), [], reference=False).summary
    assert summary["mechanisms"]["fpfs"]["unflyable_plans"] == 1
    ((kind, text),) = (note.values() for note in summary["notes"])
    assert kind == "warning" and f"no plan that makes every slot was found for {airline}" in text
