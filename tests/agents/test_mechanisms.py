"""Every mechanism on turnaround costs, held to its guarantees."""

from functools import cache

import pytest

from support.days import arrivals_day, small_day
from support.outcomes import assert_guarantees, slot_times
from udpp.agents import Strategy, airline_problem, register_strategy, run
from udpp.agents.airline.strategies import STRATEGIES
from udpp.exchange.mechanisms.registry import MECHANISMS
from udpp.models import InputError, Policy
from udpp.optimiser import optimise

EVERY = [*MECHANISMS, "no-loss", "optimum"]
CASES = {
    "plain": {},
    "arrivals only": {"policy__swap": "arrivals"},
    "some stay out": {"policy__participation": 0.6, "policy__fee": 15, "policy__seller_share": 0.8},
    "capped": {"policy__max_added_delay": 15},
    "marked up": {"strategies__markup__share": 0.5},
}


@cache
def outcome(case):
    return run(small_day(list(CASES).index(case), **CASES[case]), EVERY)


@pytest.mark.parametrize("case", CASES)
def test_every_mechanism_keeps_its_guarantees(case):
    result = outcome(case)
    costs = result.mechanisms.cost
    assert_guarantees(result)
    assert costs["no-loss"] <= costs[["margins", "barter", "sfp"]].min()
    assert costs["trading"] <= costs["sales"]
    assert (result.airlines.credits >= 0).all()

    flights = result.flights.merge(result.airlines[["mechanism", "airline", "participant"]])
    assert (flights.slot >= flights.planned).all()
    assert flights.fixed.any() and (flights.slot == flights.fpfs_slot)[flights.fixed].all()
    before = flights[flights.mechanism == "fpfs"].set_index(["flight", "direction"]).slot
    added = flights.slot - before[list(zip(flights.flight, flights.direction, strict=True))].to_numpy()
    assert (added[~flights.participant] <= 0).all()
    if case == "capped":
        assert added.max() <= 15
    if case == "arrivals only":
        assert ((added == 0) | flights.spare | (flights.slot == flights.fpfs_slot))[
            flights.direction == "departure"
        ].all()

    paid = result.trades.dropna(subset="least_selling_price")
    assert (
        (len(paid) or case == "arrivals only")
        and (paid.least_selling_price <= paid.price).all()
        and (paid.price <= paid.greatest_buying_price).all()
    )


def test_margins_return_the_optimisers_slots_and_move_none_between_airlines():
    flights = outcome("plain").flights.query("mechanism == 'margins' and not fixed")
    assert (flights.slot == flights.margin).all() and (flights.slot != flights.fpfs_slot).any()
    for _, own in flights.groupby(["airline", "direction"]):
        assert set(own.slot[~own.spare]) <= set(own.fpfs_slot)


def test_an_airlines_cost_under_margins_is_its_proven_optimum():
    costs = outcome("plain").summary["mechanisms"]["margins"]["airlines"]
    proof = optimise(airline_problem(small_day(0), "GEN02"), prove=True)
    assert (proof.status, proof.cost) == ("optimal", costs["GEN02"]["cost"])


def test_under_protection_other_airlines_only_move_earlier():
    day = arrivals_day(
        [
            ("a1", "A", 600, 1),
            ("b1", "B", 600, 5),
            ("b2", "B", 601, 5),
            ("b3", "B", 602, 5),
            ("a2", "A", 610, 90),
        ]
    )
    assert slot_times(run(day, ["sfp"]), "sfp") == {"a1": 640, "b1": 600, "b2": 620, "b3": 630, "a2": 610}


def test_no_airline_sees_anothers_quotes():
    result = outcome("plain")
    for message in result.messages():
        if message["sender"].startswith("airline"):
            assert not any(recipient.startswith("airline") for recipient in message["recipients"])
        if message["type"] in ("Quote", "Indications", "Ranking", "MarginsSubmitted"):
            assert message["recipients"] == ("exchange",)
        if message["type"] in ("Offer", "Settled", "QuoteRequest", "IndicationRequest", "SlotsAllocated"):
            assert len(message["recipients"]) == 1
        if message["type"] == "Offer":
            assert message["body"].keys() == {"payment", "fee"}
    disclosed = result.mechanisms.prices_disclosed
    assert set(disclosed[disclosed > 0].index) == {"sales", "trading"}


def test_outcomes_are_scored_on_true_costs():
    honest = outcome("plain").mechanisms.cost
    for strategy, options in {"misjudging": {"spread": 1.5}, "tight-margins": {"tightness": 0.9}}.items():
        settings = {
            f"strategies__{strategy}__{key}": value for key, value in (options | {"share": 1}).items()
        }
        result = run(small_day(0, **settings), ["margins"], reference=False)
        assert result.mechanisms.cost["margins"] > honest["margins"]
        assert set(result.airlines.strategy) == {strategy}


def test_a_result_does_not_depend_on_the_other_mechanisms_run():
    alone = run(small_day(0), ["trading"]).summary["mechanisms"]["trading"]
    assert alone["airlines"] == outcome("plain").summary["mechanisms"]["trading"]["airlines"]


TWO_FLIGHTS = [("cheap", "A", 600, 1), ("dear", "A", 600, 50)]


@pytest.fixture
def strategy():
    def use(**methods):
        register_strategy("odd")(type("Odd", (Strategy,), {"__module__": __name__, **methods}))
        return arrivals_day(TWO_FLIGHTS, strategies={"odd": {"airlines": ["A"]}})

    yield use
    del STRATEGIES["odd"]


def refusal(scenario):
    result = run(scenario, ["trading"])
    assert (result.flights.slot == result.flights.fpfs_slot).all()
    logged = [
        message["body"]["reason"] for message in result.messages() if message["type"] == "MarginsRefused"
    ]
    assert logged[-1] == result.summary["mechanisms"]["trading"]["airlines"]["A"]["margins_refused"]
    return logged[-1]


def test_late_margins_leave_the_airline_on_its_fpfs_slots():
    assert (
        run(arrivals_day(TWO_FLIGHTS, messaging={"airline_delays": {"A": 29}})).mechanisms.saving["margins"]
        > 0
    )
    assert refusal(arrivals_day(TWO_FLIGHTS, messaging={"airline_delays": {"A": 30}})).startswith("late")


@pytest.mark.parametrize(
    ("margins", "reason"),
    [
        (lambda self, optimal: None, "missing"),
        (lambda self, optimal: dict.fromkeys(optimal, "soon"), "invalid: the margin of cheap, 'soon'"),
        (lambda self, optimal: {"XY123": 600}, "invalid: a margin for XY123"),
    ],
)
def test_missing_or_invalid_margins_leave_the_airline_on_its_fpfs_slots(strategy, margins, reason):
    assert refusal(strategy(margins=margins)).startswith(reason)


def test_a_failing_strategy_stops_the_run_and_names_the_airline(strategy):
    with pytest.raises(InputError, match=r"airline A: strategy 'odd' failed in margins.*ZeroDivisionError"):
        run(strategy(margins=lambda self, optimal: 1 / 0))


def test_credits_earned_in_one_regulation_are_spent_in_the_next():
    flights = [("a1", "A", 600, 1), ("b1", "B", 600, 30), ("b2", "B", 900, 30), ("c2", "A", 900, 80)]
    drops = [
        {"airport": "HERE", "start": start, "end": start + 60, "rate": 6, "nominal_rate": 60}
        for start in (600, 900)
    ]

    def slots(policy):
        result = run(arrivals_day(flights, regulations=drops, policy=policy), ["credits"])
        return slot_times(result, "credits")

    assert slots(Policy()) == {"a1": 600, "b1": 610, "b2": 900, "c2": 910}
    assert slots(Policy(credit_value=10)) == {"a1": 610, "b1": 600, "b2": 910, "c2": 900}
