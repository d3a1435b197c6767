"""Posted prices: what airlines say, what they pay, and how much of trading's gain is made."""

from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.days import arrivals_day, small_day
from support.hotspots import by_hand
from support.outcomes import assert_guarantees, net_costs, slot_times
from udpp import allocate, run
from udpp.models import Flight, Policy, Regulation, Scenario, StrategyUse, Visit
from udpp.scenarios.generators.random_hotspots import random_hotspot

POLICIES = st.builds(
    Policy,
    fee=st.sampled_from([0, 25.01, 300]),
    min_gain=st.sampled_from([0, 1, 150]),
    price_cap=st.sampled_from([None, 200]),
    longest_cycle=st.sampled_from([2, 3, 8]),
    max_added_delay=st.sampled_from([None, 10]),
    participation=st.sampled_from([1, 0.6]),
)
STRATEGIES = st.sampled_from([{}, {"markup": StrategyUse(share=0.5, factor=2)}])


@cache
def day(seed=0, **changes):
    return run(small_day(seed, **changes), ["margins", "trading", "posted-prices"], reference=False)


def messages(result):
    return [message for message in result.messages() if message["mechanism"] == "posted-prices"]


def numbers(value):
    if isinstance(value, tuple | list):
        return [number for item in value for number in numbers(item)]
    return [value]


@settings(max_examples=25)
@given(st.integers(0, 10_000), POLICIES, STRATEGIES, st.sampled_from([0, 4]))
def test_the_guarantees_hold_under_any_policy(seed, policy, strategies, unused_slots):
    hotspot = random_hotspot(seed, 16 + unused_slots)
    hotspot = hotspot.replace(flights=hotspot.flights[:16])
    fpfs, margins, posted = (
        allocate(hotspot, name, policy=policy, strategies=strategies, seed=seed)
        for name in ("fpfs", "margins", "posted-prices")
    )
    assert len(set(posted.slots.values())) == 16
    assert all(cost <= net_costs(margins)[name] for name, cost in net_costs(posted).items())
    assert sum(round(100 * own["payment"]) for own in posted.airlines.values()) == 0
    assert sum(own["fees"] for own in posted.airlines.values()) == pytest.approx(posted.trades * policy.fee)
    assert margins.cost - posted.cost >= posted.trades * (policy.fee + policy.min_gain)
    if policy.max_added_delay is not None:
        assert all(2 * (slot - fpfs.slots[name]) <= 10 for name, slot in posted.slots.items())


@pytest.mark.parametrize(
    ("seed", "flights", "airlines"), [(0, 50, 8), (7, 50, 8), (1, 120, 40), (2, 200, 30)]
)
def test_nearly_all_of_the_possible_saving_is_made(seed, flights, airlines):
    hotspot = random_hotspot(seed, flights, airlines)
    margins, posted, optimum = (
        allocate(hotspot, name).cost for name in ("margins", "posted-prices", "optimum")
    )
    assert margins - posted >= 0.95 * (margins - optimum)


@pytest.mark.parametrize("scale", [0.05, 1, 1000])
def test_a_price_between_the_two_costs_is_found_at_any_scale(scale):
    result = allocate(by_hand(("A", [0, 100 * scale]), ("B", [0, 500 * scale])), "posted-prices")
    assert result.slots == {"a": 1, "b": 0}
    assert 100 * scale < result.airlines["B"]["payment"] == -result.airlines["A"]["payment"] < 500 * scale


def test_a_seller_that_marks_up_is_paid_more():
    hotspot, markup = by_hand(("A", [0, 100]), ("B", [0, 500])), StrategyUse(airlines=["A"], factor=3)
    assert -allocate(hotspot, "posted-prices").airlines["A"]["payment"] < 300
    assert -allocate(hotspot, "posted-prices", strategies={"markup": markup}).airlines["A"]["payment"] > 300


def test_airlines_say_nothing_but_slots_and_yes_or_no():
    log = messages(day())
    opened = next(index for index, message in enumerate(log) if message["type"] == "BoardPublished")
    closed = next(index for index, message in enumerate(log) if message["type"] == "AllocationProposed")
    slots = {slot for _, board in log[opened]["body"]["pools"] for slot in board}
    flights = {
        value
        for message in log
        if message["type"] == "SessionOpened"
        for flight, _ in message["body"]["rationed"]
        for value in flight
    }
    said = [message for message in log[opened:closed] if message["sender"].startswith("airline")]
    assert {"Wishes", "Answer"} <= {message["type"] for message in said}
    for message in said:
        values = numbers(list(message["body"].values()))
        if message["type"] == "Answer":
            assert values in ([True], [False])
        elif message["type"] == "Wishes":
            assert set(values) <= {slot.id for slot in slots}
        else:
            assert message["type"] in ("Seating", "Windows")
            assert set(values) <= set(numbers(list(slots))) | flights
    assert day().mechanisms.prices_disclosed["posted-prices"] == 0


def test_a_party_pays_for_the_slots_that_it_gets_less_those_that_it_gives():
    flights = [(f"f{number}", "ABCD"[number % 4], 600 + number, 7 * number % 50 + 1) for number in range(12)]
    proposals = 0
    for message in messages(run(arrivals_day(flights), ["posted-prices"], reference=False)):
        body = message["body"]
        if message["type"] == "BoardPublished":
            ((_, board),) = body["pools"]
        elif message["type"] == "PricesPosted":
            prices = dict(zip((slot.id for slot in board), body["lists"][0].prices, strict=True))
        elif message["type"] == "PricedProposal":
            assert body["payment"] == sum(prices[get] - prices[give] for give, get in body["moves"])
            proposals += 1
    assert proposals > 5


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {
            "policy__fee": 40,
            "policy__price_cap": 1500,
            "policy__longest_cycle": 3,
            "policy__participation": 0.8,
        },
    ],
)
def test_the_guarantees_hold_on_turnaround_costs(changes):
    result = day(**changes)
    assert_guarantees(result)
    assert result.trade_parties.groupby(["mechanism", "trade"]).payment.sum().abs().max() < 0.005
    trades = result.trades.query("mechanism == 'posted-prices'")
    assert len(trades) and trades.least_selling_price.isna().all()
    assert (trades.fee == changes.get("policy__fee", 0)).all()
    assert (trades.price <= changes.get("policy__price_cap", float("inf"))).all()


def test_most_of_tradings_gain_is_made_on_turnaround_costs():
    costs = day().mechanisms.cost
    assert costs["margins"] - costs["posted-prices"] >= 0.9 * (costs["margins"] - costs["trading"]) > 0


def test_an_aircrafts_two_slots_move_together():
    """Neither aircraft can change one of its slots alone, as it could not turn in time."""
    flights, visits = [], []
    for airline, per_minute in (("A", 2), ("B", 40)):
        common = {
            "airline": airline,
            "taxi_out": 10,
            "taxi_in": 5,
            "passengers": 100,
            "cancellation_cost": 9000,
        }
        curve = [{"after": 0, "per_minute": per_minute}]
        flights += [
            Flight(
                id=f"{airline} in", origin="AWAY", destination="HERE", off_block=540, landing=600, **common
            ),
            Flight(
                id=f"{airline} out",
                origin="HERE",
                destination="AWAY",
                off_block=650,
                landing=720,
                departure_cost=curve,
                **common,
            ),
        ]
        legs = {"arrival": f"{airline} in", "departure": f"{airline} out"}
        visits.append(
            Visit(id=airline, airport="HERE", airline=airline, processes={"deboarding": 45}, **legs)
        )
    regulations = [
        Regulation(airport="HERE", applies_to=kind, start=start, end=start + 120, rate=1, nominal_rate=1)
        for kind, start in (("arrivals", 600), ("departures", 660))
    ]
    scenario = Scenario(name="by hand", flights=flights, visits=visits, regulations=regulations)
    result = run(scenario, ["posted-prices"], reference=False)
    slots = slot_times(result, "posted-prices")
    assert slots == {"B in": 600, "B out": 660, "A in": 660, "A out": 720}
    assert len(result.trades) == 1


def test_a_flight_moves_far_back_by_a_long_cycle_unless_the_policy_forbids_it():
    """Each of ten flights can move up one place only, and the first can take only the first or last slot."""
    others = [
        (f"B{place}", [None] * (place - 1) + [0, 100] + [None] * (10 - place)) for place in range(1, 11)
    ]
    hotspot = by_hand(("A", [0] + [None] * 9 + [50]), *others)
    assert allocate(hotspot, "posted-prices").cost == 50
    assert allocate(hotspot, "posted-prices", policy=Policy(longest_posted_cycle=10)).cost == 1000
