"""Every mechanism on independent costs, where brute force and an assignment solver give the truth."""

from itertools import combinations, permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support import SHARED, needs_shared
from support.hotspots import by_hand
from support.outcomes import net_costs
from udpp.agents import allocate
from udpp.exchange.mechanisms.registry import MECHANISMS
from udpp.models import InfeasibleError, InputError, Policy, StrategyUse
from udpp.scenarios import load_hotspot
from udpp.scenarios.generators.random_hotspots import random_hotspot

SEEDS = st.integers(0, 10_000)
BEYOND_FPFS = [name for name in MECHANISMS if name != "fpfs"]
MARKETS = pytest.mark.parametrize("mechanism", ["trading", "posted-prices"])


def costs_by_airline(hotspot, positions):
    costs = dict.fromkeys((flight.airline for flight in hotspot.flights), 0)
    for flight, position in zip(hotspot.flights, positions, strict=True):
        if flight.costs[position] is None:
            return None
        costs[flight.airline] += flight.costs[position]
    return costs


@needs_shared
@pytest.mark.parametrize(
    ("mechanism", "least", "most"),
    [
        ("fpfs", 45_267.61, 45_267.61),
        ("margins", 23_386.27, 23_386.27),
        ("sfp", 6259.60, 14_664.35),
        ("barter", 6259.60, 12_500),
        ("trading", 6259.60, 6430),
        ("no-loss", 6259.60, 6259.60),
        ("optimum", 6259.60, 6259.60),
    ],
)
def test_the_hotspot_librarys_case(mechanism, least, most):
    assert least <= allocate(load_hotspot(SHARED / "hotspots" / "hotspot-50.json"), mechanism).cost <= most


@settings(max_examples=15)
@given(SEEDS)
def test_margins_and_the_benchmarks_against_brute_force(seed):
    hotspot = random_hotspot(seed, flights=7, airlines=3)
    owners = [flight.airline for flight in hotspot.flights]
    options = {order: own for order in permutations(range(7)) if (own := costs_by_airline(hotspot, order))}
    fpfs = options[tuple(range(7))]
    allowed = {
        "optimum": options.values(),
        "no-loss": [own for own in options.values() if all(own[name] <= fpfs[name] + 1e-6 for name in own)],
        "margins": [own for order, own in options.items() if [owners[slot] for slot in order] == owners],
    }
    for mechanism, choices in allowed.items():
        assert allocate(hotspot, mechanism).cost == pytest.approx(min(sum(own.values()) for own in choices))


@settings(max_examples=12)
@given(SEEDS, st.sampled_from([1, 0.6]), st.sampled_from([None, 10]))
def test_every_mechanism_keeps_its_guarantees(seed, participation, cap):
    hotspot = random_hotspot(seed)
    members = [f"A{number}" for number in range(5) if number != seed % 5 or participation == 1]
    members = [name for name in members if name in {flight.airline for flight in hotspot.flights}]
    policy = Policy(participants=members, max_added_delay=cap, fee=seed % 3 * 10, seller_share=seed % 5 / 4)
    fpfs, margins, optimum = (
        allocate(hotspot, name, policy=policy) for name in ("fpfs", "margins", "optimum")
    )
    assert all(net_costs(margins)[name] <= cost for name, cost in net_costs(fpfs).items())
    for mechanism in BEYOND_FPFS:
        result = allocate(hotspot, mechanism, policy=policy)
        assert sorted(result.slots.values()) == list(range(20))
        assert result.cost == pytest.approx(sum(costs_by_airline(hotspot, result.slots.values()).values()))
        assert result.cost >= optimum.cost
        assert sum(own["payment"] for own in result.airlines.values()) == pytest.approx(0, abs=1e-6)
        for flight in hotspot.flights:
            added = hotspot.slots[result.slots[flight.id]] - hotspot.slots[fpfs.slots[flight.id]]
            assert added <= (0 if flight.airline not in members else 1000 if cap is None else cap)
        if mechanism in ("sales", "trading", "posted-prices", "compression", "barter", "sfp"):
            assert all(net_costs(result)[name] <= cost for name, cost in net_costs(margins).items())
        if mechanism not in ("sales", "trading", "posted-prices"):
            assert not any(own["payment"] or own["fees"] for own in result.airlines.values())


@settings(max_examples=10)
@given(SEEDS)
def test_trading_leaves_no_swap_with_a_gain_above_the_threshold(seed):
    hotspot = random_hotspot(seed, flights=30)
    slots = allocate(hotspot, "trading").slots
    for one, other in combinations(hotspot.flights, 2):
        swapped = one.costs[slots[other.id]], other.costs[slots[one.id]]
        if None not in swapped:
            assert one.costs[slots[one.id]] + other.costs[slots[other.id]] - sum(swapped) <= 1.005


@pytest.mark.parametrize("seed", range(5))
def test_trading_captures_nearly_all_of_the_possible_saving(seed):
    hotspot = random_hotspot(seed, flights=60, airlines=12)
    margins, trading, optimum = (allocate(hotspot, name).cost for name in ("margins", "trading", "optimum"))
    assert margins - trading >= 0.99 * (margins - optimum)


def test_airlines_with_one_flight_buy_and_sell():
    result = allocate(by_hand(("A", [0, 100]), ("B", [0, 500])), "trading")
    assert result.slots == {"a": 1, "b": 0}
    assert (result.airlines["A"]["payment"], result.airlines["B"]["payment"]) == (-300, 300)


@MARKETS
def test_a_cycle_of_three_is_found_where_no_swap_gains(mechanism):
    hotspot = by_hand(("A", [0, 10, 9000]), ("B", [9000, 0, 10]), ("C", [0, 9000, 4000]))
    assert allocate(hotspot, mechanism).cost == 20
    assert allocate(hotspot, mechanism, policy=Policy(longest_cycle=2)).cost == 4000


def test_a_seller_falls_back_on_an_unused_slot():
    result = allocate(by_hand(("A", [0, 900, 10]), ("B", [0, 500, 900]), slots=[0, 1, 2]), "sales")
    assert result.slots == {"a": 2, "b": 0}


@pytest.mark.parametrize(
    ("policy", "strategies", "trades"),
    [
        ({"fee": 100}, {}, 1),
        ({"fee": 400}, {}, 0),
        ({"price_cap": 99}, {}, 0),
        ({"max_rounds": 0}, {}, 0),
        ({"participants": ["A"]}, {}, 0),
        ({}, {"markup": {"airlines": ["A"], "factor": 4}}, 1),
        ({}, {"markup": {"share": 1, "factor": 3}}, 0),
        ({}, {"non-participant": {"airlines": ["B"]}}, 0),
    ],
)
@MARKETS
def test_policy_and_strategies_decide_whether_a_trade_is_made(mechanism, policy, strategies, trades):
    uses = {name: StrategyUse(**use) for name, use in strategies.items()}
    result = allocate(
        by_hand(("A", [0, 100]), ("B", [0, 500])), mechanism, policy=Policy(**policy), strategies=uses
    )
    assert result.trades == trades


def test_trading_bears_a_fee_of_nearly_all_the_gain():
    assert allocate(by_hand(("A", [0, 100]), ("B", [0, 500])), "trading", policy=Policy(fee=398)).trades == 1


def test_credits_must_be_earned_or_held():
    hotspot = by_hand(("A", [0, 100]), ("B", [0, 500]), slots=[0, 10])
    assert allocate(hotspot, "credits", policy=Policy(credits={"B": 9})).slots == {"a": 0, "b": 1}
    assert allocate(hotspot, "credits", policy=Policy(credits={"B": 10})).slots == {"a": 1, "b": 0}


def test_bad_names_list_the_valid_ones():
    hotspot = random_hotspot(0)
    with pytest.raises(InputError, match=r"Did you mean 'trading'.*optimum"):
        allocate(hotspot, "tradin")
    with pytest.raises(InputError, match=r"unknown strategy 'liar'.*markup"):
        allocate(hotspot, "trading", strategies={"liar": StrategyUse(share=1)})
    with pytest.raises(InputError, match=r"strategies.markup: unknown key 'factr'. Did you mean 'factor'"):
        allocate(hotspot, "trading", strategies={"markup": StrategyUse(share=1, factr=2)})


def test_too_few_slots_are_infeasible():
    with pytest.raises(InfeasibleError, match="flight b"):
        allocate(by_hand(("A", [0, 1]), ("B", [0, None])), "fpfs")
