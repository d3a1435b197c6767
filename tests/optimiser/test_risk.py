"""The expected cost of thin buffers: by hand, and the search against the validator."""

import random

import pytest

from support.recovery import per_minute, standard_problem, turnaround, varied_problem
from support.solvers import solved
from udpp.models import plan_faults
from udpp.models.risk import CERTAIN, ArrivalRisk, DepartureRisk
from udpp.optimiser.local_search.kernel import risk as kernel
from udpp.optimiser.planner import Planner, SlotChange

HALF, QUARTER = CERTAIN // 2, CERTAIN // 4


def best(*turnarounds, **fields):
    return solved(standard_problem(*turnarounds, **fields))


def test_the_kernel_counts_chances_as_the_problem_does():
    assert kernel.CERTAIN == CERTAIN


@pytest.mark.parametrize(("slack", "euros"), [(0, 7.5), (1, 2.5), (2, 0)])
def test_a_slow_turnaround_costs_what_its_slack_does_not_absorb(slack, euros):
    risk = {"ready": [HALF, QUARTER]}
    assert best(turnaround("a", 600, 630 + slack, departure_risk=risk)).cost == euros


def test_a_late_return_costs_the_arrival_and_the_departure():
    returning = {"follows": "a", "away_minutes": 70, "arrival_delay_cost": per_minute(4)}
    risks = {"arrival_risk": {"knock_on": [HALF]}, "departure_risk": {}}
    assert best(turnaround("a", 600, 630), turnaround("b", 700, 730, **returning, **risks)).cost == 2 + 5


def test_a_slot_that_a_slow_taxi_may_miss_is_left_for_a_later_one():
    # Ready at 10:45, it reaches the runway on the last minute of the 10:45 slot.
    late = turnaround("a", 600, 630, ground=45, departure_slot=645)
    risky = late | {"departure_risk": {"taxi": [HALF], "waits": [20, 60]}}
    assert best(risky).cost == 150 + 400 / 2
    assert best(late, spare_departure_slots=[665]).turnarounds[0].departure_slot == 645
    safe = best(risky, spare_departure_slots=[665])
    assert (safe.turnarounds[0].departure_slot, safe.cost) == (665, 200)


def test_a_connection_is_waited_for_and_then_missed():
    feeder = turnaround("a", 600, None, arrival_risk={"inbound": [HALF, HALF, QUARTER]})
    onward = turnaround("b", 500, 645, departure_risk={"hold": 2})
    link = {"from": "a", "to": "b", "cancel_cost": 1000}
    # One time in four it is waited for, one minute or two. One time in four it is later still.
    assert best(feeder, onward, connections=[link]).cost == 15 / 4 + 1000 / 4


def with_risks(problem, seed):
    rng = random.Random(seed)

    def chances():
        return sorted((rng.randrange(CERTAIN) for _ in range(rng.randrange(15))), reverse=True)

    def slot(scheduled):
        closes = rng.choice([None, scheduled + rng.randrange(60)])
        return {"tolerance": rng.choice([0, 10]), "closes": closes, "waits": rng.sample(range(40), 3)}

    def risks(t):
        if t.sibt is not None and rng.random() < 0.9:
            yield (
                "arrival_risk",
                ArrivalRisk(taxi=chances(), inbound=chances(), knock_on=chances(), **slot(t.sibt)),
            )
        if t.sobt is not None and rng.random() < 0.9:
            yield "departure_risk", DepartureRisk(ready=chances(), taxi=chances(), hold=10, **slot(t.sobt))

    return problem.replace(turnarounds=[t.replace(**dict(risks(t))) for t in problem.turnarounds])


@pytest.mark.parametrize("seed", range(40))
def test_the_search_prices_risks_as_the_validator_does(seed):
    problem = with_risks(varied_problem(seed, 4 + seed % 12), seed)
    start = solved(problem, swap="none", effort=0.1)
    planner = Planner(problem, effort=0.1)
    draft = planner.solve(start)
    plan = planner.plan(draft)
    assert plan_faults(problem, plan) == []
    assert (plan.bound or 0) <= plan.cost <= start.cost
    assert planner.load(plan).cost <= draft.cost
    for index, (given, choice) in enumerate(zip(problem.turnarounds, plan.turnarounds, strict=True)):
        if (slot := choice.departure_slot) is not None:
            change = SlotChange("departure", given.departure_pool, slot, slot + 7, index)
            if traded := planner.replan(draft, [change]):
                assert round(100 * planner.plan(traded).cost) == traded.cost


@pytest.mark.parametrize("seed", range(4))
def test_a_large_plan_stays_valid_and_its_estimates_fresh_through_a_run_of_trades(seed):
    problem, rng = with_risks(varied_problem(seed, 60), seed), random.Random(seed)
    planner = Planner(problem, effort=0.02)
    draft, trades = planner.solve(), 0
    for index in rng.choices([k for k, t in enumerate(problem.turnarounds) if t.departure_slot], k=12):
        arrival, slot = int(draft.arrival_slots[index]), int(draft.departure_slots[index])
        question = [index], [arrival], [slot + 9]
        estimate = planner.estimate(draft, *question)
        change = SlotChange("departure", problem.turnarounds[index].departure_pool, slot, slot + 9, index)
        traded = planner.replan(draft, [change])
        assert planner.estimate(draft, *question) == estimate == Planner(problem).estimate(draft, *question)
        if traded:
            assert round(100 * planner.plan(traded).cost) == traded.cost <= draft.cost + estimate[0]
            draft, trades = traded, trades + 1
    assert trades
