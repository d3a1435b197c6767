"""What a problem may say about aircraft swaps, and what the validator makes of a plan with them."""

import pytest

from support.recovery import on_stands, problem_of, turnaround
from support.swapping import late_and_early
from udpp.models import Plan, plan_faults

STANDS = {"stands": [{"id": "G1"}, {"id": "G2"}]}


def row(name, in_block, off_block, flies=None, **fields):
    nothing = {"arrival_slot": None, "departure_slot": None, "stand": None, "quick": False}
    return nothing | {"id": name, "in_block": in_block, "off_block": off_block, "flies": flies} | fields


def swapped(late=None, early=None, *others, cost=1100):
    rows = [
        row("late", 150, 180, "early", arrival_slot=150) | (late or {}),
        row("early", 90, 130, "late") | (early or {}),
    ]
    return Plan(status="feasible", cost=cost, turnarounds=[*rows, *others])


def test_a_swap_is_valid_at_its_cost_and_only_with_recovery():
    assert plan_faults(late_and_early(), swapped()) == []
    assert plan_faults(late_and_early(), swapped(cost=100)) == ["stated cost 100.00, recomputed 1100.00"]
    assert "late: aircraft swap not allowed" in plan_faults(late_and_early(), swapped(), recovery=False)


@pytest.mark.parametrize(
    ("problem", "plan", "fault"),
    [
        (late_and_early(), swapped(early={"flies": None}), "each departure to one aircraft"),
        (late_and_early(), swapped(early={"flies": "nobody"}), "each departure to one aircraft"),
        (late_and_early(early={"fleet": "B737"}), swapped(), "not of the fleet and site"),
        (late_and_early(early={"site": "ORY"}, sites={"ORY": {}}), swapped(), "not of the fleet and site"),
        (late_and_early({"flies": "late"}), swapped(), "must fly the departure of late"),
        (late_and_early(early={"due_at": "BCN"}), swapped(), "does not get to BCN"),
        (late_and_early(), swapped(early={"off_block": 129}), "off-block too early"),
        (late_and_early(early={"processes": {"cleaning": 31}}), swapped(), "late: ground time under 31"),
        (late_and_early({"departure_slot": 140}), swapped(early={"departure_slot": 140}), "outside its slot"),
        (
            late_and_early(on_stands("G1"), on_stands("G2"), **STANDS),
            swapped({"stand": "G1"}, {"stand": "G2"}),
            "stand not",
        ),
    ],
)
def test_each_broken_rule_is_named(problem, plan, fault):
    assert fault in "; ".join(plan_faults(problem, plan))


def test_a_later_leg_waits_for_the_aircraft_that_flew_its_line():
    pair = late_and_early()
    again = turnaround("again", 270, 400, follows="early", away_minutes=100, fleet="A320")
    problem = pair.replace(turnarounds=[*pair.turnarounds, again])
    assert plan_faults(problem, swapped(None, None, row("again", 280, 400))) == []
    assert plan_faults(problem, swapped(None, None, row("again", 279, 400))) == [
        "again: in-block before the aircraft is back"
    ]


def test_an_aircraft_cannot_fly_the_departure_that_brings_it():
    problem = problem_of(
        turnaround("out", 0, 30, fleet="A320"), turnaround("back", 100, 130, follows="out", fleet="A320")
    )
    plan = Plan(
        status="feasible", cost=0, turnarounds=[row("out", 0, 130, "back"), row("back", 100, 130, "out")]
    )
    assert plan_faults(problem, plan) == ["back: its aircraft would have to come from its own departure"]


@pytest.mark.parametrize(
    ("late", "early", "cause"),
    [
        ({"seats": 180}, {}, r"\(early\): needs seats"),
        ({"flies": "nobody"}, {}, "flies 'nobody', which is not a turnaround"),
        ({"flies": "early"}, {"flies": "early"}, "flies: 'early' appears 2 times"),
        ({"flies": "early"}, {"fleet": ""}, "not of one fleet"),
        ({"follows": "early", "due_at": "BCN"}, {}, "must have the same due_at"),
        ({"departure_stands": ["G1"]}, {}, "departure_stands but no allowed_stands"),
        (on_stands("G1") | {"departure_stands": ["G9"]}, {}, "stand 'G9' is not in stands"),
        ({"follows": "early"}, {"follows": "late", "earliest_in_block": 120}, "in a circle"),
    ],
)
def test_a_contradictory_problem_is_refused(late, early, cause):
    with pytest.raises(ValueError, match=cause):
        late_and_early(late, early, **STANDS)
