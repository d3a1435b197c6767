"""A timeline, played to its end, gives the run's tables; and on the way no slot serves two flights."""

import json
import pickle
from collections import Counter

import pytest

import udpp
from support.days import arrivals_day, eventful_day, small_day
from support.networks import random_network
from support.timelines import check_timeline
from udpp.exchange.mechanisms.descriptions import BUILT_IN
from udpp.exchange.mechanisms.names import BENCHMARKS

MARKETS = [name for name in BUILT_IN if name not in BENCHMARKS]
REFUNDS = {"policy__refund_if_not_operated": True, "policy__fee": 5}
DAYS = {
    **{f"eventful {seed}": lambda seed=seed: eventful_day(seed) for seed in (1, 4)},
    "linked and revised": lambda: random_network(
        7, aircraft=10, rates=(1, 4), revisions=True, rules="operational"
    ),
    "phantoms and refunds": lambda: small_day(
        3, strategies={"phantom-flights": {"share": 0.5, "conceal": True}}, **REFUNDS
    ),
}


@pytest.mark.parametrize("day", DAYS)
def test_a_timeline_ends_in_the_tables(day):
    result = udpp.run(DAYS[day](), MARKETS, reference=False)
    for mechanism in MARKETS:
        check_timeline(result, mechanism)


@pytest.fixture(scope="module")
def two_flights():
    """Slots lie at 10:00, 10:10 and so on. A minute costs A 10 euros, and B 50."""
    day = arrivals_day([("A1", "A", 600, 10), ("B1", "B", 600, 50)])
    return udpp.run(day, "trading", reference=False)


def test_a_trade_is_told_in_words(two_flights):
    timeline = two_flights.timeline("trading")
    sale, resale = (step for step in timeline["steps"] if "trade" in step)
    assert sale["caption"] == "Trade 1: A sells its 10:00 slot to B. €200 changes hands."
    assert sale["details"] == [
        "B pays €200; it would have paid up to €250. B1 moves 10 minutes earlier, from 10:10 to 10:00.",
        "A receives €200; it asked for at least €150. A1 moves 20 minutes later, from 10:00 to 10:20.",
    ]
    assert resale["details"][1] == "B receives €50. It gives up its empty slot at 10:10."
    story = " ".join(line for _, line in timeline["flights"][1]["story"])
    for told in (
        "It is planned to land at HERE at 10:00.",
        "Rationing gives it the 10:10 slot, which means a delay of 10 minutes. It queues behind 1 flight",
        "Its margin is 10:10",
        "In trade 1, with A, it moves 10 minutes earlier, from 10:10 to 10:00.",
        "For the whole trade, B pays €200.",
        "It lands at HERE at 10:00, on time.",
    ):
        assert told in story
    stages = Counter(step["stage"] for step in timeline["steps"])
    assert list(stages) == ["announcement", "rationing", "margins", "market", "publication", "flying", "end"]
    assert json.loads(json.dumps(timeline, allow_nan=False))["mechanism"] == "trading"


def test_a_day_with_no_regulated_flight_has_nothing_to_move():
    timeline = udpp.run(arrivals_day([("A1", "A", 300, 10)]), "trading").timeline("trading")
    assert timeline["movements"] == [] and timeline["steps"][-1]["stage"] == "end"


def test_a_missing_timeline_is_explained(two_flights):
    with pytest.raises(udpp.InputError, match="unknown mechanism 'barter'"):
        two_flights.timeline("barter")
    with pytest.raises(udpp.InputError, match="run the scenario again"):
        pickle.loads(pickle.dumps(two_flights)).timeline("trading")
