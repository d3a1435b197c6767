"""Operational rules, calibrated costs, hedging, aircraft swaps and a network, under every mechanism."""

import pytest

import udpp
from support.event_audit import audit
from support.timelines import check_timeline
from udpp.exchange.mechanisms.names import BENCHMARKS
from udpp.exchange.mechanisms.registry import MECHANISMS

BUILT_IN = [name for name, mechanism in MECHANISMS.items() if mechanism.rule.__module__.startswith("udpp.")]
EVERYTHING = {
    "traffic.movements": 100,
    "traffic.regulations": 3,
    "rules": "operational",
    "assumptions.cost_model": "calibrated",
    "uncertainty.enabled": True,
    "uncertainty.hedge": True,
    "policy.airlines_may_swap_aircraft": True,
}


@pytest.fixture(scope="module")
def everything():
    scenario = udpp.load_scenario("network", seed=5, settings=EVERYTHING)
    return scenario, udpp.run(scenario, [*BUILT_IN, *BENCHMARKS], reference=False)


def test_the_day_uses_every_feature_and_passes_the_audit(everything):
    scenario, result = everything
    flights = result.flights.query("mechanism == 'fpfs'")
    assert (flights.direction == "en-route").any() and flights.flight.duplicated().any()
    assert result.mechanisms.aircraft_swaps.max() > 0
    assert result.mechanisms.trades[["trading", "posted-prices"]].min() > 0
    audit(scenario, result)


@pytest.mark.parametrize("market", ["sales", "trading", "posted-prices", "barter"])
def test_no_airline_expects_to_lose_by_a_market(everything, market):
    airlines = everything[1].airlines.set_index(["mechanism", "airline"])
    own, margins = airlines.loc[market], airlines.loc["margins"]
    assert (own.expected_cost + own.payment <= margins.expected_cost + 0.005).all()
    assert (margins.expected_cost <= airlines.loc["fpfs"].expected_cost + 0.005).all()
    assert own.payment.sum() == pytest.approx(0, abs=0.005)


@pytest.mark.parametrize("mechanism", [*BUILT_IN, *BENCHMARKS])
def test_the_timeline_ends_in_the_tables(everything, mechanism):
    check_timeline(everything[1], mechanism)


def test_no_mechanism_beats_the_optimum_or_its_bound(everything):
    figures = everything[1].mechanisms
    assert figures.bound["optimum"] <= figures.expected_cost["optimum"] == figures.expected_cost.min()
