"""Every mechanism on networks, where a flight that several regulations catch moves in all of them at once."""

from functools import cache

import pytest

from support.networks import random_network
from support.outcomes import assert_guarantees
from udpp import run
from udpp.exchange.cycle_limits import longest_cycle
from udpp.exchange.mechanisms.registry import MECHANISMS
from udpp.models import Flight, Regulation, Scenario, Visit
from udpp.models.airspace import Crossing

CASES = {
    "plain": (1, {}),
    "operational": (3, {"rules": "operational"}),
    "with frictions": (5, {"policy": {"trade_across_regulations": True, "fee": 20, "participation": 0.75}}),
    "arrivals only": (8, {"policy": {"trade_across_regulations": True, "swap": "arrivals"}}),
}


@cache
def outcome(case):
    seed, settings = CASES[case]
    return run(
        random_network(seed, aircraft=24, legs=2, regulations=4, rates=(6, 12), **settings),
        MECHANISMS,
        reference=False,
    )


def slots(result, mechanism):
    flights = result.flights[result.flights.mechanism == mechanism]
    return flights.groupby("flight").slot.agg(sorted).to_dict()


@pytest.mark.parametrize("case", CASES)
def test_the_guarantees_hold_and_each_flight_has_one_delay(case):
    result = outcome(case)
    assert_guarantees(result)
    flights = result.flights.assign(delay=lambda table: table.slot - table.planned)
    delays = flights.groupby(["mechanism", "flight"]).delay
    assert delays.size().max() > 1 and (delays.max() - delays.min() <= 5).all() and flights.delay.min() >= 0


def queue(flights, **policy):
    """Flights (id, airline, euros a minute, crosses EAST, lands HERE), all due at 09:00 and at 10:00.

    Both places take one flight every half hour.
    """
    made, visits, crossings = [], [], []
    for name, airline, per_minute, crosses, lands in flights:
        leg, place = ("arrival", "HERE") if lands else ("departure", "AWAY")
        made.append(
            Flight(
                id=name,
                airline=airline,
                origin="AWAY",
                destination="HERE" if lands else "THERE",
                off_block=510,
                taxi_out=10,
                landing=600,
                taxi_in=5,
                passengers=100,
                cancellation_cost=50_000,
                **{f"{leg}_cost": [{"after": 0, "per_minute": per_minute}]},
            )
        )
        visits.append(
            Visit(
                id=f"stay {name}", airport=place, airline=airline, processes={"cleaning": 10}, **{leg: name}
            )
        )
        crossings += [Crossing(flight=name, volume="EAST", entry=540)] * crosses
    rates = {"rate": 2, "nominal_rate": 2}
    regulations = [
        Regulation(airport="HERE", applies_to="arrivals", start=600, end=720, **rates),
        Regulation(volume="EAST", start=540, end=660, **rates),
    ]
    return Scenario(
        name="by hand",
        flights=made,
        visits=visits,
        crossings=crossings,
        regulations=regulations,
        policy={"trade_across_regulations": True} | policy,
    )


@pytest.mark.parametrize("mechanism", ["slot-swaps", "margins"])
def test_an_airline_swaps_two_flights_in_both_their_regulations(mechanism):
    result = run(queue([("a", "A", 1, True, True), ("b", "A", 50, True, True)]), [mechanism], reference=False)
    assert slots(result, "fpfs") == {"a": [540, 600], "b": [570, 630]}
    assert slots(result, mechanism) == {"a": [570, 630], "b": [540, 600]}


@pytest.mark.parametrize("mechanism", ["trading", "posted-prices"])
def test_a_flight_buys_from_another_airline_in_each_regulation(mechanism):
    flights = [("a", "A", 1, True, False), ("b", "B", 2, False, True), ("c", "C", 90, True, True)]
    result = run(queue(flights), [mechanism], reference=False)
    assert slots(result, "fpfs") == {"a": [540], "b": [600], "c": [570, 630]}
    assert slots(result, mechanism) == {"a": [570], "b": [630], "c": [540, 600]}
    payments = result.airlines[result.airlines.mechanism == mechanism].set_index("airline").payment
    assert payments["A"] < 0 and payments["B"] < 0 < payments["C"]
    frozen = run(queue(flights, trade_across_regulations=False), [mechanism], reference=False)
    assert slots(frozen, mechanism) == slots(frozen, "fpfs")


def test_an_airline_reorders_three_linked_flights_of_its_own_by_trading():
    flights = [("a", "A", 1, True, False), ("b", "A", 2, False, True), ("c", "A", 90, True, True)]
    result = run(queue(flights), ["trading"], reference=False)
    assert slots(result, "trading") == {"a": [570], "b": [630], "c": [540, 600]}
    assert result.trades.empty


@pytest.mark.parametrize("mechanism", ["trading", "posted-prices"])
def test_the_limits_on_cycles_and_prices_hold_across_regulations(mechanism):
    policy = {"trade_across_regulations": True, "longest_cycle": 2, "price_cap": 400}
    scenario = random_network(1, aircraft=24, legs=2, regulations=4, rates=(6, 12), policy=policy)
    result = run(scenario, [mechanism], reference=False)
    assert 0 < result.trades.price.max() <= 400
    for message in result.messages():
        if message["type"] == "Settled":
            assert longest_cycle(message["body"]["moves"]) <= 2
