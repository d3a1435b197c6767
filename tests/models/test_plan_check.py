import random

import pytest

from support import needs_shared
from support.brute_force import brute_force
from support.plan_audit import reference_check
from support.recovery import MODES, on_stands, problem_of, turnaround
from udpp.models import Plan, plan_faults
from udpp.models.plan_check import plan_cents
from udpp.scenarios.random_problems import random_problem


def costed(problem, rows, cancelled=()):
    plan = Plan(status="feasible", cost=0, turnarounds=rows, cancelled_connections=cancelled)
    return plan.replace(cost=plan_cents(problem, plan) / 100)


def mutated(problem, plan, rng):
    """The plan with one decision changed, and its cost made right."""
    rows, cancelled = [dict(row) for row in plan.turnarounds], set(plan.cancelled_connections)
    row, other = rng.sample(rows, 2)
    field = rng.choice([*list(row)[1:7], "connection"])
    if field == "connection":
        cancelled ^= set(rng.sample(range(len(problem.connections)), min(1, len(problem.connections))))
    elif field == "quick":
        row[field] = not row[field]
    elif field == "stand":
        row[field] = rng.choice(problem.stands).id
    elif field.endswith("block"):
        row[field] += rng.choice([-16, -5, -1, 1, 5, 15, 16])
    elif rng.random() < 0.6:
        row[field], other[field] = other[field], row[field]
    else:
        row[field] = rng.choice([other[field], row[field] + 1, *problem.spare_departure_slots])
        row["off_block"] = row["departure_slot"] - problem.taxi_out
    return costed(problem, rows, sorted(cancelled))


@needs_shared
@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_the_reference_checker_on_mutated_plans(seed):
    problem, rng = random_problem(seed, 3 + seed % 3, 0.7, 0.8, 1), random.Random(seed)
    plan, verdicts = brute_force(problem, "none", recovery=False), set()
    for _ in range(400):
        candidate, mode = mutated(problem, plan, rng), rng.choice(MODES)
        cost, faults = reference_check(problem, candidate, *mode)
        assert bool(plan_faults(problem, candidate, *mode)) == bool(faults), (candidate, mode, faults)
        assert candidate.cost == cost
        verdicts.add(bool(faults))
        plan = plan if faults else candidate
    assert verdicts == {True, False}


def faults_of(a=(), b=(), given_a=(), given_b=(), cancelled=(), mode=("both", True), **shared):
    """Check a valid plan for two aircraft, after changes to its rows, their turnarounds or the problem."""
    gates = on_stands("G", "H")
    problem = problem_of(
        turnaround("A", 100, 150, 120, 160, **{**gates, **dict(given_a)}),
        turnaround("B", 110, 150, 170, 200, **{**gates, **dict(given_b)}),
        stands=[{"id": "G"}, {"id": "H"}, {"id": "R", "remote": True}],
        transfer_minutes={start: dict.fromkeys("GH", 20) for start in "GH"},
        **shared,
    )
    usual = {"stand": "G", "quick": False}
    rows = [
        {"id": "A", "arrival_slot": 120, "departure_slot": 160, "in_block": 120, "off_block": 160},
        {"id": "B", "arrival_slot": 170, "departure_slot": 200, "in_block": 170, "off_block": 200},
    ]
    rows = [{**usual, **row, **dict(changes)} for row, changes in zip(rows, (a, b), strict=True)]
    return plan_faults(problem, costed(problem, rows, cancelled), *mode)


SWAPPED = {
    "a": {"arrival_slot": 170, "in_block": 170, "departure_slot": 200, "off_block": 200},
    "b": {"arrival_slot": 120, "in_block": 120, "departure_slot": 160, "off_block": 160},
}
QUICK = {"a": {"quick": True}, "b": {"quick": True}}
CREW = {"from": "B", "to": "A", "kind": "crew", "cancel_cost": 5}
EARLY = {"b": {"arrival_slot": 130}, "given_b": {"follows": "A"}, "spare_arrival_slots": [130]}


@pytest.mark.parametrize(
    "changes",
    [
        {},
        SWAPPED,
        {"stand_buffer": 10},
        {**QUICK, "quick_turnaround": {"units": 1, "buffer": 10}},
        {
            **QUICK,
            "quick_turnaround": {"units": 1, "buffer": 99},
            "given_b": {"site": "x"},
            "sites": {"x": {"quick_units": 1}},
        },
        {"connections": [CREW], "cancelled": [0], "standby_crews": 1},
        {
            "b": {"departure_slot": 300, "off_block": 300},
            "spare_departure_slots": [300],
            "mode": ("none", False),
        },
        {**EARLY, "slot_late": 30},
        {**EARLY, "given_b": {"follows": "A", "rationed_arrival_slot": 130}},
    ],
)
def test_a_valid_plan_has_no_fault(changes):
    assert faults_of(**changes) == []


@pytest.mark.parametrize(
    ("changes", "fault"),
    [
        ({"a": {"stand": "R"}}, "stand not allowed"),
        ({"a": {"stand": "H"}, "mode": ("both", False)}, "stand not allowed"),
        ({"given_a": {"quick": True}}, "quick turnaround not as allowed"),
        ({"a": {"arrival_slot": None}}, "must hold a slot"),
        ({"b": {"arrival_slot": 120}}, "arrival slots not held"),
        ({"a": {"arrival_slot": 90}, "spare_arrival_slots": [90]}, "slot before schedule"),
        ({**SWAPPED, "mode": ("arrivals", True)}, "departure slots swapped"),
        ({**SWAPPED, "given_a": {"arrival_fixed": True}}, "fixed arrival moved"),
        ({**SWAPPED, "given_a": {"arrival_pool": "north"}}, "arrival slots not held"),
        ({"a": {"in_block": 119}}, "in-block too early"),
        ({"given_a": {"earliest_in_block": 121}}, "in-block too early"),
        ({"given_a": {"latest_in_block": 119}}, "in-block too late"),
        ({"given_a": {"earliest_off_block": 161}}, "off-block too early"),
        ({"given_a": {"latest_off_block": 159}}, "off-block too late"),
        ({"given_a": {"taxi_out": 1}}, "take-off outside its slot"),
        ({"b": {"in_block": 171}}, "ground time under 30"),
        ({"stand_buffer": 11}, "share a stand"),
        ({**QUICK, "quick_turnaround": {"units": 1, "buffer": 11}}, "no quick-turnaround unit free"),
        ({"connections": [CREW]}, "kept but too short"),
        ({"connections": [CREW], "cancelled": [0]}, "standby crews"),
        ({"connections": [CREW], "cancelled": [0, 0]}, "repeated or unknown"),
        ({"given_b": {"follows": "A", "away_minutes": 11}}, "before the aircraft is back"),
        ({**EARLY, "slot_late": 29}, "arrival slot that it cannot make"),
    ],
)
def test_each_broken_rule_is_named(changes, fault):
    assert fault in faults_of(**changes)[0]


def test_a_wrong_cost_or_a_missing_turnaround_is_a_fault():
    problem = random_problem(0, 2)
    plan = brute_force(problem)
    assert "stated cost" in plan_faults(problem, plan.replace(cost=plan.cost + 0.01))[0]
    assert "each turnaround once" in plan_faults(problem, plan.replace(turnarounds=plan.turnarounds[:1]))[0]
