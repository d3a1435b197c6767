"""Planning on expected costs: the forecast, the curves, and how both compare with days as flown."""

from collections import Counter
from itertools import product

import numpy as np
import pytest

from support.days import arrivals_day, small_day
from udpp.agents import simulation
from udpp.agents.airline.hedging.expected_curves import after_lateness, after_overrun, as_curve, by_minute
from udpp.agents.airline.hedging.forecast import Forecast, Overrun
from udpp.agents.flying.disturbances import Disturbances
from udpp.agents.simulation import SharedSetup, simulate
from udpp.exchange.mechanisms.registry import MECHANISMS
from udpp.models import DelayLevel, GroundRules, Uncertainty
from udpp.models.delay_cost import delay_cents, with_wait
from udpp.runs.accounts import Accounts

PROCESSES = {"deboarding": 8, "cleaning": 12, "fuelling": 11, "loading": 30, "boarding": 17, "closing": 3}
CURVE = (
    DelayLevel(after=0, per_minute=10),
    DelayLevel(after=15, per_minute=40, step=3000),
    DelayLevel(after=15, per_minute=45.5, step=20),
    DelayLevel(after=40, per_minute=5, step=800),
)
UNCERTAIN = {"uncertainty__enabled": True, "traffic__movements": 70, "assumptions__base_turnarounds": 7}


def strays_from(overrun, draws):
    """The greatest gap between the two cumulative distributions."""
    drawn = (np.array(draws)[:, None] <= overrun.minutes).mean(axis=0)
    return np.abs(drawn - np.cumsum(overrun.weights)).max()


@pytest.mark.parametrize("scale", [0.5, 2])
def test_the_forecast_is_the_distribution_of_the_draws(scale):
    uncertainty, ground = Uncertainty(enabled=True, scale=scale, inbound_late_share=0.4), GroundRules()
    forecast, day, names = Forecast(uncertainty, ground), Disturbances(uncertainty, 0), map(str, range(3000))
    taxis, inbounds, turnarounds = [], [], []
    for name in names:
        taxis.append(day.taxi(name, "departure", 14) - 14)
        inbounds.append(day.inbound_delay(name))
        taken = {process: day.process(name, process, minutes) for process, minutes in PROCESSES.items()}
        turnarounds.append(ground.ground_time(taken) - ground.ground_time(PROCESSES))
    assert strays_from(forecast.taxi(14), taxis) < 0.03
    assert strays_from(forecast.inbound, inbounds) < 0.03
    assert strays_from(forecast.turnaround(PROCESSES), turnarounds) < 0.03


def test_an_expected_curve_is_the_mean_over_every_outcome():
    taxis, lates, window, waits = [-2, 0, 0, 1, 5], [0, 0, 0, 4, 18, 33], 10, [2, 9]
    costs = after_overrun(by_minute(CURVE, beyond=40), Overrun.of(np.array(taxis)))
    costs = after_lateness(costs, Overrun.of(np.array(lates)), window, waits)
    curve, dearest = as_curve(costs), 0
    for planned in range(200):
        delays = [
            (late + wait if late > planned + window else max(late, planned)) + taxi
            for taxi, late, wait in product(taxis, lates, waits)
        ]
        mean = np.mean([delay_cents(CURVE, delay) for delay in delays])
        assert planned >= len(costs) or costs[planned] == pytest.approx(mean)
        dearest = max(dearest, mean)
        assert curve.on_time + delay_cents(curve.levels, planned) == pytest.approx(
            dearest, rel=0.004, abs=100
        )


@pytest.mark.parametrize(("limit", "wait"), [(0, 0), (0, 20), (10, 5), (15, 3), (39, 1), (70, 9)])
def test_a_wait_past_a_limit_moves_the_rest_of_the_curve(limit, wait):
    for delay in range(100):
        later = delay + wait * (delay > limit)
        assert delay_cents(with_wait(CURVE, limit, wait), delay) == delay_cents(CURVE, later)


@pytest.mark.parametrize(("hedge", "first"), [(False, "steady"), (True, "cliff")])
def test_a_hedging_airline_does_not_park_a_flight_on_the_last_minute_before_a_step(hedge, first):
    day = arrivals_day(
        [("steady", "A", 600, 20), ("cliff", "A", 600, 0)],
        uncertainty={"enabled": True, "hedge": hedge, "inbound_late_share": 0},
    )
    steady, cliff = day.flights
    # The second slot's window opens 5 minutes after the planned landing.
    day = day.replace(flights=[steady, cliff.replace(arrival_cost=[{"after": 5, "step": 10_000}])])
    slots = simulate(SharedSetup(day), MECHANISMS["margins"], fly=False).network_manager.ledger.agreed
    assert min(slots, key=slots.get).flight == first


def expected_cents(day):
    return sum(airline.costs.expected_cents() for airline in day.airlines.values())


def with_draws(monkeypatch, seed):
    monkeypatch.setattr(simulation, "Disturbances", lambda uncertainty, _: Disturbances(uncertainty, seed))


@pytest.mark.parametrize("settings", [{}, {"uncertainty__enabled": True, "uncertainty__scale": 0}])
def test_on_a_certain_day_hedging_changes_nothing(settings):
    plain, hedged = (
        simulate(
            SharedSetup(small_day(1, uncertainty__hedge=hedge, **settings)), MECHANISMS["margins"], fly=False
        )
        for hedge in (False, True)
    )
    assert expected_cents(hedged) == Accounts(hedged).cents == Accounts(plain).cents > 0


@pytest.mark.parametrize("rules", ["paper", "operational"])
def test_hedging_never_reads_the_draws(monkeypatch, rules):
    scenario, plans, flown = small_day(1, rules=rules, uncertainty__hedge=True, **UNCERTAIN), [], set()
    for seed in (1, 2):
        with_draws(monkeypatch, seed)
        day = simulate(SharedSetup(scenario), MECHANISMS["trading"])
        timetables = {name: airline.costs.timetable for name, airline in day.airlines.items()}
        plans.append(
            (timetables, day.network_manager.ledger.agreed, day.exchange.record.trades, expected_cents(day))
        )
        flown.add(sum(books.cents for books in Accounts(day).flown.values()))
    assert plans[0] == plans[1] and day.exchange.record.trades
    assert len(flown) == 2


@pytest.mark.parametrize("rules", ["paper", "operational"])
def test_the_expected_cost_predicts_the_mean_flown_cost(monkeypatch, rules):
    flown, expected, days = Counter(), {}, 20
    for hedge in (False, True):
        setup = SharedSetup(small_day(3, rules=rules, uncertainty__hedge=hedge, **UNCERTAIN))
        for seed in range(days):
            with_draws(monkeypatch, seed)
            day = simulate(setup, MECHANISMS["margins"])
            flown[hedge] += sum(books.cents for books in Accounts(day).flown.values()) / days
        expected[hedge], planned = expected_cents(day), Accounts(day).cents
        assert abs(expected[hedge] - flown[hedge]) < (flown[hedge] - planned) / 2
    assert expected[True] <= expected[False]
