"""The linear program's bound is never above the optimum that brute force finds, and is seldom far below."""

import random

import pytest

from support.brute_force import brute_force
from support.recovery import SWAP_MODES, per_minute, standard_problem, strained_problem, turnaround
from support.swapping import swapping_problem
from udpp.models.base import DIRECTIONS, cents, may_swap
from udpp.optimiser.bounds.time_indexed.bound import lower_bound
from udpp.optimiser.bounds.time_indexed.relaxation import SlotSupply


def bound_of(problem, swap="both"):
    supplies = []
    for way, pool in sorted({(way, t.pool(way)) for t in problem.turnarounds for way in DIRECTIONS}):
        held = [t.slot(way) for t in problem.turnarounds if t.pool(way) == pool and t.slot(way) is not None]
        supplies.append(SlotSupply(held if may_swap(swap, way) else [], [(way, pool)], spare=False))
        supplies.append(SlotSupply(problem.spare_slots(way, pool), [(way, pool)], spare=True))
    return lower_bound([problem], supplies, swap=swap)


def test_it_is_never_above_brute_force_and_mostly_meets_it():
    ratios = []
    for seed in range(30):
        problem, swap = strained_problem(seed, 3), SWAP_MODES[seed % 3]
        if (best := brute_force(problem, swap)) is not None:
            bound = bound_of(problem, swap)
            assert bound <= cents(best.cost), seed
            ratios.append((bound + 1) / (cents(best.cost) + 1))
    assert len(ratios) >= 12
    assert sum(ratio > 0.99 for ratio in ratios) >= len(ratios) / 2


def test_it_is_never_above_brute_force_with_aircraft_swaps():
    swapped = 0
    for seed in range(40):
        problem, swap = swapping_problem(seed, 4), SWAP_MODES[seed % 3]
        if (best := brute_force(problem, swap)) is not None:
            assert bound_of(problem, swap) <= cents(best.cost), seed
            swapped += any(choice.flies for choice in best.turnarounds)
    assert swapped >= 5


@pytest.mark.parametrize("cancel_cost, optimum", [(100, 100), (900, 250)])
def test_a_connection_is_cancelled_or_waited_for(cancel_cost, optimum):
    feeder, onward = turnaround("F", 60, None, arrival_slot=80), turnaround("O", None, 100)
    link = {"from": "F", "to": "O", "cancel_cost": cancel_cost}
    assert bound_of(standard_problem(feeder, onward, connections=[link])) == pytest.approx(
        100 * optimum, rel=0.002
    )


def test_a_late_aircraft_carries_its_delay_round_its_rotation():
    first = turnaround("A", 60, 90, arrival_slot=80)
    second = turnaround("B", 200, 230, follows="A", away_minutes=110, rate=7)
    assert bound_of(standard_problem(first, second)) == pytest.approx(100 * (20 * 10 + 20 * 7), rel=0.002)


def test_a_quick_turnaround_unit_serves_one_aircraft_at_a_time():
    late = [turnaround(name, 60, 90, arrival_slot=80, rate=100) for name in "AB"]
    problem = standard_problem(*late, quick_turnaround={"units": 1, "cost": 50})
    assert cents(brute_force(problem).cost) * 0.998 <= bound_of(problem) <= 100 * (2000 + 800 + 50)


def test_a_spare_slot_serves_either_direction_but_only_once():
    arrival = turnaround("A", 15, None, arrival_slot=90, arrival_delay_cost=per_minute(3))
    departure = turnaround("D", None, 0, departure_slot=90, rate=2)
    pools = [("arrival", ""), ("departure", "")]
    supplies = [
        *(SlotSupply([90], [pool], spare=False) for pool in pools),
        SlotSupply([15], pools, spare=True),
    ]
    problems = [standard_problem(arrival), standard_problem(departure)]
    assert lower_bound(problems, supplies, swap="both") == pytest.approx(100 * 2 * 75, rel=0.002)


@pytest.mark.parametrize("seed", range(6))
def test_airlines_that_pool_their_slots_cost_at_least_the_bound(seed):
    """One airline that flew all the flights, with the same connections, would face the joint problem."""
    rng, names = random.Random(seed), "ABCD"
    flights = []
    for index, name in enumerate(names):
        flight = turnaround(name, 60 + 4 * index, 100 + 4 * index, arrival_slot=70 + 12 * index)
        step = {"after": rng.randint(2, 25), "step": rng.randint(100, 900)}
        flights.append(flight | {"departure_delay_cost": [*per_minute(rng.randint(1, 20)), step]})
    links = [{"from": a, "to": b, "cancel_cost": rng.randint(50, 600)} for a, b in ("BA", "DC")]
    airlines = [standard_problem(*flights[2 * k : 2 * k + 2], connections=[links[k]]) for k in range(2)]
    slots = SlotSupply([flight["arrival_slot"] for flight in flights], [("arrival", "")], spare=False)
    optimum = cents(brute_force(standard_problem(*flights, connections=links)).cost)
    assert 0.9 * optimum <= lower_bound(airlines, [slots], swap="both") <= optimum
