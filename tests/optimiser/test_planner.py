import json
import pickle

import pytest

from support import SHARED, needs_shared
from support.brute_force import brute_force
from support.plan_audit import needless_cancellations, needless_waits
from support.recovery import (
    SWAP_MODES,
    on_stands,
    standard_problem,
    turnaround,
    varied_problem,
    without_shared_resources,
)
from support.solvers import solved
from udpp.models import InfeasibleError, InputError, RecoveryProblem, plan_faults
from udpp.models.base import cents
from udpp.optimiser.planner import NO_SLOT, Planner
from udpp.scenarios.random_problems import random_problem


@pytest.mark.parametrize("seed", range(60))
def test_matches_brute_force(seed):
    problem, swap, recovery = varied_problem(seed, 2 + seed % 2), SWAP_MODES[seed % 3], seed % 5 > 0
    draft = Planner(problem, swap=swap, recovery=recovery).solve()
    assert draft.bound <= draft.cost == cents(brute_force(problem, swap, recovery).cost)


@pytest.mark.parametrize("seed", range(40))
def test_is_exact_and_says_so_where_only_slots_are_shared(seed):
    problem, swap = without_shared_resources(varied_problem(seed, 4)), SWAP_MODES[seed % 3]
    plan = solved(problem, swap=swap)
    assert (plan.status, plan.cost) == ("optimal", brute_force(problem, swap).cost)


@pytest.mark.parametrize("seed", range(10))
def test_proves_fifteen_turnarounds_with_rotations(seed):
    assert solved(without_shared_resources(varied_problem(seed, 15))).status == "optimal"


@pytest.mark.parametrize("seed", range(45))
def test_plans_waste_nothing(seed):
    problem, swap = varied_problem(seed, (6, 14, 35)[seed // 3 % 3]), SWAP_MODES[seed % 3]
    plan = solved(problem, swap=swap, effort=0.1)
    assert plan_faults(problem, plan, swap) == []
    assert needless_waits(problem, plan) == needless_cancellations(problem, plan) == []
    for index, choice in enumerate(plan.turnarounds):
        if choice.quick:
            slower = [*plan.turnarounds[:index], choice.replace(quick=False), *plan.turnarounds[index + 1 :]]
            cost = round(plan.cost - problem.quick_turnaround.cost, 2)
            assert plan_faults(problem, plan.replace(turnarounds=slower, cost=cost), swap)


@needs_shared
def test_reaches_the_reference_costs():
    for case in json.loads((SHARED / "recovery/expected.json").read_text()):
        problem = RecoveryProblem.model_validate_json((SHARED / "recovery" / case["problem"]).read_text())
        if len(problem.turnarounds) <= 40:
            plan = solved(problem, swap=case["swap"], recovery=case["recovery"])
            assert (plan.bound or 0) <= plan.cost <= case["cost"] * (1 if case["proven"] else 1.01), case


def test_an_empty_problem_costs_nothing():
    plan = solved(standard_problem())
    assert (plan.status, plan.cost, plan.turnarounds) == ("optimal", 0, ())


def test_times_may_be_negative():
    problem = standard_problem(turnaround("A", -100, -60, departure_slot=-20), turnaround("B", None, -1))
    draft = Planner(problem).solve()
    assert draft.departure_slots.tolist() == [-20, NO_SLOT]
    assert (draft.off_blocks.tolist(), draft.cost) == ([-35, -1], 25_000)


@pytest.mark.parametrize(("extra", "slot", "off_block"), [(0, 110, 105), (30, 140, 135), (500, 110, 100)])
def test_holds_a_departure_or_takes_a_later_slot_for_a_connection(extra, slot, off_block):
    problem = standard_problem(
        turnaround("in", 60, None),
        turnaround("out", None, 100, departure_slot=110),
        connections=[{"from": "in", "to": "out", "cancel_cost": 1000, "extra_minutes": extra}],
        spare_departure_slots=[140],
    )
    departure = solved(problem).turnarounds[1]
    assert (departure.departure_slot, departure.off_block) == (slot, off_block)


def test_an_aircraft_can_connect_with_itself():
    link = {"from": "A", "to": "A", "cancel_cost": 1000}
    assert solved(standard_problem(turnaround("A", 0, 30), connections=[link])).cost == 150


def test_changes_nothing_that_gains_nothing():
    stands = ["G1", "G2", "G3", "G4"]
    same = [
        turnaround(
            f"T{k}", 0, 100, arrival_slot=20 - 5 * k, departure_slot=150 - 9 * k, **on_stands(*stands[k:])
        )
        for k in range(4)
    ]
    problem = standard_problem(
        *same,
        stands=[{"id": name} for name in stands],
        transfer_minutes={start: dict.fromkeys(stands, 30) for start in stands},
        connections=[{"from": "T0", "to": "T1", "cancel_cost": 50, "extra_minutes": 900}],
        spare_arrival_slots=[0, 1],
        quick_turnaround={"units": 2, "cost": 0},
    )
    for given, choice in zip(problem.turnarounds, solved(problem).turnarounds, strict=True):
        assert (choice.arrival_slot, choice.departure_slot) == (given.arrival_slot, given.departure_slot)
        assert (choice.stand, choice.quick) == (given.planned_stand, False)


@pytest.mark.parametrize("seed", range(12))
def test_a_valid_start_is_never_made_worse(seed):
    problem = varied_problem(seed, 12)
    start = solved(problem, effort=0.3)
    hasty = Planner(problem, seed=1, effort=0)
    assert hasty.solve(start).cost <= cents(start.cost)
    assert hasty.load(start).cost == cents(start.cost)


@pytest.mark.parametrize("seed", range(9))
def test_a_start_from_another_problem_is_only_a_hint(seed):
    problem, stranger = varied_problem(seed, 9), solved(varied_problem(seed + 100, 7), effort=0.1)
    planner = Planner(problem, swap=SWAP_MODES[seed % 3], effort=0.2)
    assert plan_faults(problem, planner.plan(planner.solve(stranger)), planner.swap) == []
    with pytest.raises(InputError, match="not valid for this problem"):
        planner.load(stranger)


def test_stopping_returns_the_best_plan_so_far():
    polls = []
    planner = Planner(random_problem(1, 40), effort=1e6)
    draft = planner.solve(stop=lambda: polls.append(1) or len(polls) > 3)
    assert planner.plan(draft).status == "feasible"


def test_a_result_depends_on_the_seed_alone():
    planner = Planner(varied_problem(3, 25), seed=7, effort=0.05)
    first = planner.solve()
    planner.polish(first)
    assert planner.solve() == first == pickle.loads(pickle.dumps(first))
    assert pickle.loads(pickle.dumps(planner)).solve() == first


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"arrival_slot": 100, "departure_slot": 60}, "no departure slot is left that A can make"),
        ({"arrival_slot": 100, "latest_off_block": 90}, "A cannot make its latest off-block, 01:30"),
        ({"quick": True}, "A must be a quick turnaround"),
    ],
)
def test_names_a_proven_cause(fields, message):
    with pytest.raises(InfeasibleError, match=f"^proven infeasible: {message}"):
        Planner(standard_problem(turnaround("A", 0, 40, **fields))).solve()


def test_a_search_that_fails_proves_nothing():
    twins = [turnaround(name, 0, 40, departure_slot=50, **on_stands("G1")) for name in "AB"]
    with pytest.raises(InfeasibleError, match=r"not proven infeasible.*misses its departure slot.*stand G1"):
        Planner(standard_problem(*twins, stands=[{"id": "G1"}])).solve()


def test_names_a_shortage_of_crews():
    problem = standard_problem(
        turnaround("in", 90, None),
        turnaround("out", None, 100, departure_slot=110),
        connections=[{"from": "in", "to": "out", "kind": "crew", "cancel_cost": 1}],
    )
    with pytest.raises(InfeasibleError, match=r"too few standby crews.*out"):
        Planner(problem).solve()
