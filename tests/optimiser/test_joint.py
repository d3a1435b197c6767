import random
from collections import Counter, defaultdict
from itertools import permutations

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from support.brute_force import brute_force
from support.plan_audit import needless_waits
from support.recovery import SWAP_MODES, standard_problem, turnaround, varied_problem, with_prefix
from support.solvers import solved
from udpp.models.base import DIRECTIONS, cents
from udpp.models.delay_cost import delay_cents
from udpp.optimiser.joint import joint_optimum
from udpp.optimiser.planner import Planner, SlotChange


def airline(name, seed, aircraft):
    """A generated problem with its own turnaround names and no spare slots."""
    problem = with_prefix(varied_problem(seed, aircraft), name)
    return problem.replace(spare_arrival_slots=(), spare_departure_slots=(), pools={})


def slots_in(problems, plans):
    slots = defaultdict(list)
    for name, problem in problems.items():
        for given, choice in zip(problem.turnarounds, plans[name].turnarounds, strict=True):
            for way in DIRECTIONS:
                if choice.slot(way) is not None:
                    slots[way, given.pool(way)].append(choice.slot(way))
    return {key: sorted(times) for key, times in slots.items()}


def alone(problems, swap="both"):
    return {name: solved(problem, swap=swap, effort=0.2) for name, problem in problems.items()}


def total(plans):
    return sum(cents(plan.cost) for plan in plans.values())


def departures(seed, count, airlines):
    """Flights with independent, stepped costs, queueing for a slot every five minutes."""
    rng, flights = random.Random(seed), defaultdict(list)
    for k in range(count):
        levels = [
            {"after": 0, "per_minute": rng.randint(1, 30)},
            {"after": rng.randint(3, 25), "step": 900},
        ]
        flight = turnaround(f"F{k}", None, k, departure_slot=20 + 5 * k) | {"departure_delay_cost": levels}
        flights[f"airline {k % airlines}"].append(flight)
    return {name: standard_problem(*own) for name, own in flights.items()}


def cost_table(problems, times):
    flights = [t for problem in problems.values() for t in problem.turnarounds]
    return np.array(
        [
            [
                delay_cents(t.departure_delay_cost, time - 15 - t.sobt) if time >= t.sobt + 10 else 10**12
                for time in times
            ]
            for t in flights
        ]
    )


@pytest.mark.parametrize("seed", range(5))
def test_independent_costs_are_solved_exactly(seed):
    problems = departures(seed, 60, 7)
    start = alone(problems)
    times = [*slots_in(problems, start)["departure", ""], 33, 500]
    result = joint_optimum(problems, {("departure", ""): times}, [start], swap="both")
    table = cost_table(problems, times)
    assert result.proven
    assert total(result.plans) == result.bound == table[linear_sum_assignment(table)].sum()


@pytest.mark.parametrize("seed", range(8))
def test_no_loss_matches_enumeration(seed):
    problems = departures(seed, 6, 3)
    start = alone(problems, "none")
    slots = slots_in(problems, start)
    caps = {name: cents(plan.cost) for name, plan in start.items()}
    table = cost_table(problems, slots["departure", ""])
    splits = (table[range(6), order].reshape(3, 2).sum(axis=1) for order in permutations(range(6)))
    least = min(costs.sum() for costs in splits if (costs <= list(caps.values())).all())
    result = joint_optimum(problems, slots, [start], swap="both", caps=caps)
    assert total(result.plans) == least
    assert result.proven == (least == table[linear_sum_assignment(table)].sum())


@pytest.mark.parametrize("seed", range(9))
def test_one_airline_alone_matches_brute_force(seed):
    problems, swap = {"A": airline("A", seed, 3)}, SWAP_MODES[seed % 3]
    start = alone(problems, "none")
    result = joint_optimum(problems, slots_in(problems, start), [start], swap=swap)
    assert result.bound <= total(result.plans) == cents(brute_force(problems["A"], swap).cost)


@pytest.mark.parametrize("seed", range(8))
def test_hubs_share_slots_within_the_rules(seed):
    problems = {name: airline(name, seed + size, size) for name, size in zip("ABC", (14, 8, 2), strict=True)}
    swap = SWAP_MODES[1 + seed % 2]
    start, fpfs = alone(problems, swap), alone(problems, "none")
    caps = {name: cents(plan.cost) for name, plan in fpfs.items()} if seed >= 4 else None
    slots = slots_in(problems, start)
    result = joint_optimum(problems, slots, [fpfs, start], swap=swap, caps=caps, effort=0.2)
    assert result.bound <= total(result.plans) <= total(start) - (caps is None)
    assert slots_in(problems, result.plans) == slots
    for name, plan in result.plans.items():
        assert needless_waits(problems[name], plan) == []
        assert caps is None or cents(plan.cost) <= caps[name]
        for given, choice in zip(problems[name].turnarounds, plan.turnarounds, strict=True):
            assert swap == "both" or choice.departure_slot == given.departure_slot
            assert not given.arrival_fixed or choice.arrival_slot == given.arrival_slot
    hasty = joint_optimum(problems, slots, [fpfs, result.plans], swap=swap, caps=caps, effort=0)
    assert total(hasty.plans) <= total(result.plans)


def test_a_start_that_the_search_could_not_reach_is_not_lost():
    """The market may have swapped departure slots between airlines, though the swap mode forbids it here."""
    problems = {
        "A": standard_problem(turnaround("A", None, 0, rate=1, departure_slot=20)),
        "B": standard_problem(turnaround("B", None, 0, rate=50, departure_slot=60)),
    }
    traded = {}
    for name, times in (("A", (20, 60)), ("B", (60, 20))):
        planner = Planner(problems[name], swap="arrivals")
        traded[name] = planner.plan(planner.replan(planner.solve(), [SlotChange("departure", "", *times)]))
    result = joint_optimum(
        problems, {("departure", ""): [20, 60]}, [alone(problems), traded], swap="arrivals"
    )
    assert (total(result.plans), result.proven, result.bound) == (total(traded), False, None)


def test_a_spare_slot_serves_one_flight():
    problems = {name: standard_problem(turnaround(name, None, 0, departure_slot=90)) for name in "AB"}
    result = joint_optimum(problems, {("departure", ""): [20, 90, 90]}, [alone(problems)], swap="arrivals")
    assert Counter(slots_in(problems, result.plans)["departure", ""]) == {20: 1, 90: 1}
