import random

import numpy as np
import pytest

from support.brute_force import brute_force
from support.plan_audit import needless_waits
from support.recovery import (
    SWAP_MODES,
    on_stands,
    per_minute,
    standard_problem,
    turnaround,
    varied_problem,
    without_shared_resources,
)
from udpp.models.base import DIRECTIONS, cents
from udpp.optimiser.planner import IMPOSSIBLE, NO_SLOT, Planner, SlotChange


def random_change(problem, draft, rng):
    """A change to one movable slot, with its turnaround and that one's two new times."""
    legs = [
        (i, side)
        for i, t in enumerate(problem.turnarounds)
        for side in range(2)
        if t.slot(DIRECTIONS[side]) is not None and (side or not t.arrival_fixed)
    ]
    i, side = rng.choice(legs)
    times = [int(draft.arrival_slots[i]), int(draft.departure_slots[i])]
    give = times[side]
    times[side] += rng.randint(-25, 45)
    return (
        SlotChange(DIRECTIONS[side], problem.turnarounds[i].pool(DIRECTIONS[side]), give, times[side]),
        i,
        times,
    )


def holdings(problem, draft):
    times = {"arrival": draft.arrival_slots.tolist(), "departure": draft.departure_slots.tolist()}
    return sorted(
        (way, t.pool(way), times[way][i]) for i, t in enumerate(problem.turnarounds) for way in times
    )


def holding(problem, plan):
    """The problem of an airline that has just the plan's slots."""
    turnarounds = [
        t.replace(
            arrival_slot=choice.arrival_slot,
            departure_slot=choice.departure_slot,
            rationed_arrival_slot=t.rationed_arrival_slot or t.arrival_slot,
        )
        for t, choice in zip(problem.turnarounds, plan.turnarounds, strict=True)
    ]
    return problem.replace(
        turnarounds=turnarounds, spare_arrival_slots=(), spare_departure_slots=(), pools={}
    )


@pytest.mark.parametrize("seed", range(30))
def test_a_run_of_trades_keeps_every_promise(seed):
    problem, rng = varied_problem(seed, (5, 12, 40)[seed // 3 % 3]), random.Random(seed)
    planner = Planner(problem, swap=SWAP_MODES[seed % 3], effort=0.1)
    draft = planner.solve()
    for _ in range(15):
        change, i, (arrival, departure) = random_change(problem, draft, rng)
        estimate = planner.estimate(draft, [i], [arrival], [departure])[0]
        after = planner.replan(draft, [change])
        assert after == planner.replan(draft, [change])
        assert estimate == IMPOSSIBLE or after.cost <= draft.cost + estimate
        if after is not None:
            expected = [*holdings(problem, draft), (*change[:2], change.get)]
            expected.remove(change[:3])
            assert holdings(problem, after) == sorted(expected)
            assert needless_waits(problem, planner.plan(after)) == []
            draft = after
    polished = planner.polish(draft)
    assert polished.cost <= draft.cost
    assert holdings(problem, polished) == holdings(problem, draft)
    assert planner.load(planner.plan(polished)).cost == polished.cost


@pytest.mark.parametrize("seed", range(24))
def test_a_small_replan_is_the_best_for_its_holdings(seed):
    problem, rng = varied_problem(seed, 3), random.Random(seed)
    problem = without_shared_resources(problem) if seed % 2 else problem
    planner = Planner(problem, swap=SWAP_MODES[seed % 3])
    draft = planner.solve()
    for _ in range(4):
        draft = planner.replan(draft, [random_change(problem, draft, rng)[0]], thorough=True) or draft
    best = brute_force(holding(problem, planner.plan(draft)), planner.swap)
    assert draft.cost == cents(best.cost)


def two_departures(**options):
    problem = standard_problem(
        turnaround("early", None, 100, rate=10, departure_slot=150),
        turnaround("late", None, 140, rate=5, departure_slot=190),
    )
    planner = Planner(problem, **options)
    return planner, planner.solve()


def test_a_slot_that_is_too_early_goes_to_another_flight():
    planner, draft = two_departures()
    after = planner.replan(draft, [SlotChange("departure", "", 190, 120)])
    assert (after.departure_slots.tolist(), after.proven) == ([120, 150], True)
    assert planner.replan(draft, [SlotChange("departure", "", 190, 100)]) is None


def test_slots_stay_with_their_flights_where_swaps_are_forbidden():
    planner, draft = two_departures(swap="arrivals")
    assert planner.replan(draft, [SlotChange("departure", "", 190, 120)]) is None
    assert planner.replan(draft, [SlotChange("departure", "", 150, 300)]).departure_slots.tolist() == [
        300,
        190,
    ]


def test_of_two_flights_at_one_time_the_cheaper_gives_way():
    flights = [
        turnaround(name, None, 100, rate=rate, departure_slot=150) for name, rate in (("A", 50), ("B", 5))
    ]
    planner = Planner(standard_problem(*flights), swap="none")
    after = planner.replan(planner.solve(), [SlotChange("departure", "", 150, 200)])
    assert after.departure_slots.tolist() == [150, 200]


def test_only_a_slot_in_use_and_not_fixed_can_be_given():
    planner = Planner(standard_problem(turnaround("A", 0, 60, arrival_slot=10, arrival_fixed=True)))
    draft = planner.solve()
    assert planner.replan(draft, [SlotChange("arrival", "", 10, 20)]) is None
    with pytest.raises(ValueError, match="no arrival slot at 00:11"):
        planner.replan(draft, [SlotChange("arrival", "", 11, 20)])


def later_arrival(problem, slots):
    """The estimates, in euros, for other arrival slots of the first turnaround."""
    planner = Planner(problem)
    draft = planner.solve()
    changes = planner.estimate(draft, 0, np.array(slots), draft.departure_slots[0])
    return [None if change == IMPOSSIBLE else change / 100 for change in changes.tolist()]


def test_estimates_are_exact_for_an_independent_turnaround():
    flight = turnaround("A", 0, 40, arrival_slot=20, departure_slot=65, arrival_delay_cost=per_minute(1))
    assert later_arrival(standard_problem(flight), [20, 0, 30, 36, -6, NO_SLOT]) == [
        0,
        -20,
        110,
        None,
        None,
        None,
    ]


def test_estimates_count_connections_and_knock_on_delay():
    problem = standard_problem(
        turnaround("A", 0, 30, rate=1, arrival_slot=0),
        turnaround("A again", 130, 160, rate=20, follows="A", away_minutes=100),
        turnaround("B", None, 50, rate=30),
        connections=[{"from": "A", "to": "B", "cancel_cost": 400}],
    )
    assert later_arrival(problem, [5, 10, 30]) == [105, 210 + 150, 630 + 400]


def test_estimates_use_a_free_unit_and_a_free_stand():
    problem = standard_problem(
        turnaround("A", 0, 30, rate=100, arrival_slot=0, **on_stands("G1", "G2")),
        turnaround("B", 35, 90, latest_in_block=35, **on_stands("G1")),
        stands=[{"id": "G1"}, {"id": "G2"}],
        quick_turnaround={"units": 1},
    )
    assert later_arrival(problem, [2, 12, 20]) == [200, 500, 1300]


def test_estimates_refuse_an_unknown_turnaround():
    planner, draft = two_departures()
    with pytest.raises(IndexError):
        planner.estimate(draft, [2], [NO_SLOT], [150])
