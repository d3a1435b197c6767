"""What the exchange can prove of airlines' costs from its messages."""

import random
from itertools import product

import numpy as np
import pytest

from support.days import arrivals_day, small_day
from udpp.agents.simulation import SharedSetup, simulate
from udpp.exchange.mechanisms.registry import MECHANISMS
from udpp.runs.disclosure.curve_bounds import Fact, greatest_rises
from udpp.runs.disclosure.measure import measure_disclosure
from udpp.runs.disclosure.observer import Observer


def stepped_day(airlines):
    """Twenty arrivals with independent costs: a rate a minute, and a step of 3,000 euros."""
    draw = random.Random(1)
    day = arrivals_day([(f"f{k}", f"A{k % airlines}", 600 + 2 * k, 1) for k in range(20)], rate=12)
    flights = []
    for flight in day.flights:
        rate, after = draw.randint(5, 60), draw.randint(8, 40)
        levels = [{"after": 0, "per_minute": rate}, {"after": after, "per_minute": rate, "step": 3000}]
        flights.append(flight.replace(arrival_cost=levels))
    return SharedSetup(day.replace(flights=flights))


def planned(setup, mechanism):
    return simulate(setup, MECHANISMS[mechanism], fly=False)


@pytest.mark.parametrize("seed", range(5))
def test_the_bounds_are_those_of_all_curves_that_fit_the_facts(seed):
    draw, times = random.Random(seed), np.array([10, 12, 15, 19])
    truth = dict(zip(times.tolist(), sorted(draw.randrange(5) for _ in times), strict=True))
    pairs = [(19, 10), *(draw.sample(sorted(truth), 2) for _ in range(3))]
    facts = [Fact(a, [b], [truth[a] - truth[b] + draw.randrange(2)]) for a, b in pairs]
    curves = [
        curve
        for rest in product(range(6), repeat=3)
        if list(rest) == sorted(rest) and (curve := dict(zip(truth, (0, *rest), strict=True)))
        if all(curve[time] - curve[other] <= limit for time, (other,), (limit,) in facts)
    ]
    expected = [[max(curve[b] - curve[a] for curve in curves) for b in truth] for a in truth]
    assert greatest_rises(times, facts).tolist() == expected


@pytest.mark.parametrize("mechanism", ["sales", "trading", "posted-prices", "barter"])
def test_every_fact_drawn_from_truthful_airlines_is_true(mechanism):
    day = planned(stepped_day(airlines=20), mechanism)
    observer, checked = Observer(day.setup.scenario.policy, day.letters), 0
    slot_at = {slot.time: slot for slot in observer.slots.values()}
    for flight, evidence in observer.by_flight().items():
        position = day.airlines[flight.airline].agreed[0]
        gains = position.gains(np.zeros(len(slot_at), dtype=np.int64), np.array(list(slot_at.values())))
        cost = {time: -gain for time, gain in zip(slot_at, gains.tolist(), strict=True)}
        for _, (time, others, limits) in (fact for own in evidence for fact in own.facts):
            for other, limit in zip(others, limits, strict=True):
                assert other < flight.planned or cost[time] - cost[other] <= limit
                checked += 1
    assert checked > 20


def test_quotes_pin_curves_down_and_posted_prices_only_bound_them():
    setup = stepped_day(airlines=6)
    margins, trading, posted = (
        measure_disclosure(planned(setup, name)) for name in ("margins", "trading", "posted-prices")
    )
    assert margins.large_steps >= 15
    assert (margins.amounts, margins.curves_pinned, margins.rise_proven, margins.steps_located) == (0,) * 4
    assert trading.curves_pinned > 0.5 and trading.steps_pinned > 0.3
    assert (posted.amounts, posted.curves_pinned) == (0, 0)
    assert posted.rise_proven > 0 and posted.steps_pinned < trading.steps_pinned


def test_an_airline_that_marks_up_hides_its_curves():
    setup = stepped_day(airlines=6)
    lying = SharedSetup(setup.scenario.replace(strategies={"markup": {"share": 1, "factor": 1.3}}))
    assert measure_disclosure(planned(lying, "trading")).curves_pinned == 0


def test_every_mechanism_can_be_measured_on_turnarounds():
    setup = SharedSetup(small_day())
    for mechanism in MECHANISMS:
        found = measure_disclosure(planned(setup, mechanism))
        assert found.curves > 10
        assert (found.amounts > 0) == (mechanism in ("sales", "trading")), mechanism
        assert found.amounts or not found.curves_pinned, mechanism
