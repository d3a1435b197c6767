"""Aircraft swaps in the search, the exact solvers, trades and prices."""

import random

import pytest

from support.brute_force import brute_force
from support.recovery import SWAP_MODES, problem_of, turnaround
from support.solvers import by_cp_sat, by_tree, exact_cost
from support.swapping import late_and_early, swapping_problem
from udpp.models import InfeasibleError
from udpp.models.base import DIRECTIONS, cents
from udpp.optimiser import optimise, selling_price
from udpp.optimiser.joint import joint_optimum
from udpp.optimiser.planner import IMPOSSIBLE, Planner, SlotChange
from udpp.scenarios.generators.random_fleets import with_fleets
from udpp.scenarios.random_problems import random_problem


def swaps_in(plan):
    return {choice.id: choice.flies for choice in plan.turnarounds if choice.flies}


def test_the_search_and_both_exact_solvers_equal_brute_force():
    swapped = 0
    for seed in range(120):
        problem, swap, recovery = swapping_problem(seed, 4), SWAP_MODES[seed % 3], seed % 10 > 0
        best = brute_force(problem, swap, recovery)
        for solve in (by_tree, by_cp_sat):
            assert exact_cost(solve, problem, swap, recovery) == (best and best.cost), seed
        planner = Planner(problem, swap=swap, recovery=recovery)
        if best is None:
            with pytest.raises(InfeasibleError):
                planner.solve()
            continue
        draft = planner.solve()
        assert draft.bound <= draft.cost == cents(planner.plan(draft).cost) == cents(best.cost), seed
        swapped += bool(swaps_in(best))
    assert swapped > 25


@pytest.mark.parametrize(
    ("late", "early", "cost"),
    [
        ({}, {}, 1100),
        ({}, {"fleet": "B737"}, 5000),
        ({}, {"flies": "early"}, 5000),
        ({}, {"processes": {"cleaning": 45}}, 1000 + 500 + 250),
        ({"seats": 180, "passengers": [155, 140, 200]}, {"seats": 150}, 1100 + 35 * 100),
        ({"seats": 180, "passengers": [180, 180]}, {"seats": 150}, 5000),
        ({"line_ends_at": "ORY"}, {"due_at": "BCN"}, 5000),
        ({"line_ends_at": "BCN"}, {"due_at": "BCN"}, 1100),
        ({}, {"sobt": None, "departure_delay_cost": []}, 500),
        ({}, {"sibt": None}, 1100),
    ],
)
def test_each_rule_gives_the_cost_worked_out_for_it(late, early, cost):
    problem = late_and_early(late, early, aircraft_swaps={"passenger_cost": 100})
    assert optimise(problem).cost == optimise(problem, prove=True).bound == cost


def test_no_recovery_means_no_swap():
    assert optimise(late_and_early(), recovery=False).cost == 5000


def test_a_crew_that_stays_with_its_flights_needs_a_standby_crew_for_the_swap():
    crew = {"from": "late", "to": "late", "kind": "crew", "cancel_cost": 700, "stays_aboard": True}
    costs = [optimise(late_and_early(connections=[crew], standby_crews=count)).cost for count in (0, 1)]
    assert costs == [5000, 1100 + 700]


def test_later_legs_go_with_the_departure():
    """The smaller aircraft also flies the line's next departure, and is back in time for it."""
    line = {"fleet": "A320", "seats": 180}
    again = turnaround("again", 230, 260, follows="late", away_minutes=100, passengers=[160], **line)
    pair = late_and_early(line, {"seats": 150}, aircraft_swaps={"passenger_cost": 3})
    plan = optimise(pair.replace(turnarounds=[*pair.turnarounds, again]))
    assert (plan.cost, plan.turnarounds[2].off_block) == (1100 + 10 * 3, 260)


def test_an_airline_that_no_swap_could_help_has_its_plan_proven_at_once():
    far_apart = late_and_early(early={"sibt": 600, "sobt": 700})
    assert optimise(far_apart).status == "optimal"
    assert optimise(late_and_early()).bound <= 1100


def test_a_swap_lowers_what_an_arrival_slot_is_worth():
    def price(fleet):
        late = {"arrival_slot": 100, "arrival_fixed": False}
        problem = late_and_early(late, {"fleet": fleet}, spare_arrival_slots=[150])
        return selling_price(problem, 100, direction="arrival", prove=True)

    assert [(each.price, each.proven) for each in map(price, ("A320", "B737"))] == [
        (1100, True),
        (5000, True),
    ]


def test_an_estimate_makes_a_swap_and_takes_one_back():
    planner = Planner(late_and_early({"arrival_slot": 100, "arrival_fixed": False}))
    draft = planner.solve()
    assert planner.estimate(draft, 0, [105, 150], draft.departure_slots[0]).tolist() == [50_000, 110_000]
    swapped = planner.replan(draft, [SlotChange("arrival", "", 100, 150)])
    assert swapped.off_blocks.tolist() == [130, 180]
    assert planner.estimate(swapped, 0, 100, draft.departure_slots[0]) == -110_000


@pytest.mark.parametrize("seed", range(12))
def test_swaps_never_make_a_plan_dearer(seed):
    settings = (seed, (6, 14, 30)[seed % 3], 0.9, 0.6, 0.5, seed % 2 == 0)
    without, swapping = (random_problem(*settings, aircraft_swaps=each) for each in (False, True))
    costs = [
        Planner(each, swap=SWAP_MODES[seed // 4], effort=0.05).solve().cost for each in (without, swapping)
    ]
    assert costs[1] <= costs[0]


def busy_problem(seed, size):
    """One fleet and cheap swaps, so that the search makes many."""
    problem = random_problem(seed, size, 0.9, 0.3, 0.3, extensions=True)
    late = [t.replace(departure_slot=None) if k % 3 else t for k, t in enumerate(problem.turnarounds)]
    fleets = with_fleets(problem.replace(turnarounds=late), ["regional"] * size, seed, extensions=True)
    return fleets.replace(aircraft_swaps={"cost": 20, "passenger_cost": 2})


def test_trades_keep_every_promise_when_aircraft_swap():
    swapped = 0
    for seed in range(12):
        problem, rng = busy_problem(seed, (8, 16, 40)[seed % 3]), random.Random(seed)
        planner = Planner(problem, swap=SWAP_MODES[seed // 4], effort=0.05)
        draft = planner.solve()
        legs = [
            (i, side)
            for i, t in enumerate(problem.turnarounds)
            for side, way in enumerate(DIRECTIONS)
            if t.slot(way) is not None and (side or not t.arrival_fixed)
        ]
        for i, side in rng.choices(legs, k=15):
            times, way = [int(draft.arrival_slots[i]), int(draft.departure_slots[i])], DIRECTIONS[side]
            give, times[side] = times[side], times[side] + rng.randint(-25, 60)
            estimate = planner.estimate(draft, i, *times)
            after = planner.replan(
                draft, [SlotChange(way, problem.turnarounds[i].pool(way), give, times[side], i)]
            )
            assert estimate == IMPOSSIBLE or after.cost <= draft.cost + estimate
            draft = after or draft
            swapped += bool(swaps_in(planner.plan(draft)))  # which checks every rule, and the cost
        polished = planner.polish(draft)
        assert planner.load(planner.plan(polished)).cost == polished.cost <= draft.cost
    assert swapped > 90


def test_a_start_with_swaps_is_never_made_worse_and_an_outdated_one_is_a_hint():
    problem = busy_problem(1, 16)
    planner = Planner(problem, effort=0.2)
    start = planner.plan(planner.solve())
    assert swaps_in(start)
    assert Planner(problem, effort=0.001).solve(start).cost <= cents(start.cost)
    untied = Planner(problem.replace(turnarounds=[t.replace(flies=t.id) for t in problem.turnarounds]))
    assert swaps_in(untied.plan(untied.solve(start))) == {}


def test_the_joint_search_swaps_within_each_airline_only():
    first = late_and_early({"arrival_slot": 100, "arrival_fixed": False})
    other = problem_of(turnaround("other", 100, 130, 150, rate=50, fleet="A320"))
    result = joint_optimum({"A": first, "B": other}, {("arrival", ""): [100, 150]}, [], swap="both")
    assert [plan.cost for plan in result.plans.values()] == [1100, 0]
    assert swaps_in(result.plans["A"]) == {"late": "early", "early": "late"}


def test_risks_follow_their_flights_through_swaps():
    swapped = 0
    for seed in range(8):
        problem, chances = busy_problem(seed, 12), [4000, 2500, 900]
        risky = [
            t.replace(
                arrival_risk=None if t.sibt is None else {"inbound": chances, "knock_on": chances},
                departure_risk=None if t.sobt is None else {"ready": chances[k % 3 :], "hold": 5},
            )
            for k, t in enumerate(problem.turnarounds)
        ]
        planner = Planner(problem.replace(turnarounds=risky), swap="none", effort=0.1)
        swapped += bool(swaps_in(planner.plan(planner.solve())))  # the validator recomputes the cost
    assert swapped > 3
