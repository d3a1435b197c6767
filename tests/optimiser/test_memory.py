"""The kernel checks no index. So here every table lies between guard words, which no search may change."""

import contextlib
import random

import numpy as np
import pytest

from support.recovery import with_prefix
from support.swapping import swapping_problem
from udpp.models import InfeasibleError
from udpp.models.base import DIRECTIONS, cents
from udpp.optimiser.joint import joint_optimum
from udpp.optimiser.local_search.encoding import Encoding
from udpp.optimiser.planner import Planner, SlotChange

GUARD_WORDS, GUARD = 64, -777_777


@pytest.fixture(autouse=True)
def guarded_tables(monkeypatch):
    blocks = []

    def guarded(name, table):
        block = np.pad(table.ravel(), GUARD_WORDS, constant_values=GUARD)
        blocks.append((name, block))
        return block[GUARD_WORDS:-GUARD_WORDS].reshape(table.shape)

    def arrays(encoding, plain=Encoding.arrays):
        return {name: guarded(name, table) for name, table in plain(encoding).items()}

    monkeypatch.setattr(Encoding, "arrays", arrays)
    yield
    guards = [(name, np.r_[block[:GUARD_WORDS], block[-GUARD_WORDS:]]) for name, block in blocks]
    assert guards
    assert {name for name, words in guards if (words != GUARD).any()} == set()


def airline(name, seed):
    """With swaps, pools of one or two flights, and on odd seeds risks."""
    problem, chances = swapping_problem(seed, 6), [4000, 900]

    def changed(number, t):
        changes = {"latest_off_block": None, "flies": None, "departure_pool": str(number % 3)}
        if t.departure_slot is not None:
            changes["departure_slot"] = t.departure_slot + 60
        if seed % 2:
            changes["arrival_risk"] = t.sibt and {"knock_on": chances, "inbound": chances}
            changes["departure_risk"] = t.sobt and {"ready": chances, "hold": 5}
        return t.replace(**changes)

    turnarounds = [changed(*each) for each in enumerate(problem.turnarounds)]
    return with_prefix(problem.replace(turnarounds=turnarounds, standby_crews=9), name)


def planner_and_plan(problem, **options):
    planner = Planner(problem, effort=0.2, **options)
    with contextlib.suppress(InfeasibleError):
        return planner, planner.plan(planner.solve())
    return planner, None


def test_a_planner_takes_up_plans_with_other_swaps_than_its_last():
    changes_of_pairing = 0
    for seed in range(40):
        problem, rng = airline("", seed), random.Random(seed)
        (planner, swapped), (_, unswapped) = (
            planner_and_plan(problem),
            planner_and_plan(problem, recovery=False),
        )
        if not (swapped and unswapped):
            continue
        changes_of_pairing += any(choice.flies for choice in swapped.turnarounds)
        for plan in (unswapped, swapped, unswapped):
            draft = planner.load(plan)
            assert cents(planner.plan(draft).cost) == draft.cost <= cents(plan.cost)
            assert planner.plan(planner.polish(draft)).cost <= plan.cost
            assert planner.plan(planner.solve(plan)).cost <= plan.cost
            for i, t in enumerate(problem.turnarounds):
                if t.departure_slot is not None:
                    give = int(draft.departure_slots[i])
                    change = SlotChange("departure", t.departure_pool, give, give + rng.randint(-60, 40), i)
                    planner.estimate(draft, i, draft.arrival_slots[i], change.get)
                    planner.plan(planner.replan(draft, [change]) or draft)
    assert changes_of_pairing > 10


def test_the_joint_search_keeps_within_its_tables():
    for seed in range(0, 60, 3):
        problems = {name: airline(name, seed + k) for k, name in enumerate("ABC")}
        rules = problems["A"].quick_turnaround
        problems = {name: problem.replace(quick_turnaround=rules) for name, problem in problems.items()}
        start = {name: plan for name, problem in problems.items() if (plan := planner_and_plan(problem)[1])}
        problems, slots = {name: problems[name] for name in start}, {}
        for t in (t for problem in problems.values() for t in problem.turnarounds):
            for way in (way for way in DIRECTIONS if t.slot(way) is not None):
                slots.setdefault((way, t.pool(way)), []).append(t.slot(way))
        result = joint_optimum(problems, slots, [start], swap="both", effort=0.05)
        assert sum(cents(plan.cost) for plan in result.plans.values()) <= sum(
            cents(p.cost) for p in start.values()
        )
