"""Stepping a day by event, by round and by hour, in any mix, gives the day that `run_model` gives."""

import json
import random
from collections import Counter

import pytest

from support.days import small_day
from support.networks import random_network
from udpp.agents import Simulation

REVISED = [{"revisions": [{"at": 400, "rate": 3}, {"at": 500, "end": 640}]}]
DAYS = {
    "trading": (lambda: small_day(1), "trading"),
    "posted prices": (lambda: small_day(2), "posted-prices"),
    "revisions": (lambda: small_day(3, REVISED), "trading"),
    "network": (lambda: random_network(4, aircraft=10, rates=(1, 4)), "trading"),
}


def everything(model):
    result = model.result()
    tables = [table.to_csv() for table in (result.flights, result.trades, result.events)]
    collector = model.datacollector
    hours = [collector.get_model_vars_dataframe().to_csv(), collector.get_agent_vars_dataframe().to_csv()]
    return json.dumps(result.summary), tables, model.letters, hours, model.steps


@pytest.mark.parametrize("day", DAYS)
def test_any_mix_of_steps_gives_the_same_day(day):
    scenario, mechanism = DAYS[day][0](), DAYS[day][1]
    whole, mixed, rng = Simulation(scenario, mechanism), Simulation(scenario, mechanism), random.Random(day)
    whole.run_model()
    assert mixed.step_round() and mixed.rounds == 1
    while mixed.running:
        for _ in range(rng.randrange(40)):
            mixed.step_event()
        if mixed.running:
            (mixed.step if rng.random() < 0.2 else mixed.step_round)()
    assert whole.trades and everything(mixed) == everything(whole)


def test_events_come_one_at_a_time_and_deliver_every_message():
    model, whole = Simulation(small_day(1), "sales"), Simulation(small_day(1), "sales")
    events = list(iter(model.step_event, None))
    whole.run_model()
    assert everything(model) == everything(whole) and model.step_event() is None
    assert [event.minute for event in events] == sorted(event.minute for event in events)
    delivered = Counter((e.minute, e.name, e.sender, e.recipient) for e in events if e.message)
    assert delivered == Counter(
        (letter.delivered, type(letter.message).__name__, letter.sender, recipient)
        for letter in model.letters
        for recipient in letter.recipients
    )


def test_each_round_settles_its_own_trades_and_the_last_leaves_the_day_to_fly():
    model, trades = Simulation(small_day(1), "trading"), []
    while model.step_round():
        trades.append(model.trades)
        assert model.rounds == len(trades) and sum(model.payments.values()) == pytest.approx(0, abs=0.005)
        delays, payments = model.delays, model.payments
    assert model.running and model.minute == model.setup.scenario.regulations[0].cut_off_time
    model.run_model()
    result = model.result()
    assert trades == [(result.trades["round"] <= number + 1).sum() for number in range(len(trades))]
    assert len(trades) == result.mechanisms.rounds["trading"]
    flights, airlines = (table.query("mechanism == 'trading'") for table in (result.flights, result.airlines))
    assert delays == dict(zip(flights.flight, flights.delay_minutes, strict=True))
    assert all(payments[row.airline] == row.payment for row in airlines.itertuples())


def test_a_mechanism_without_a_market_has_no_round():
    model = Simulation(small_day(1), "margins")
    assert not model.step_round() and model.running and model.cost > 0
