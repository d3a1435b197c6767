"""Today's slot swaps, compression, and what becomes of a cancelled flight's slot."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from support.days import arrivals_day, small_day
from support.outcomes import slot_times
from udpp import allocate, run
from udpp.models import Policy, StrategyUse
from udpp.scenarios.generators.random_hotspots import random_hotspot


def best_pairing(hotspot, waiting):
    """By brute force, the most that swaps within airlines save, with each flight in one at most."""
    if not waiting:
        return 0
    one, *rest = waiting
    options = [best_pairing(hotspot, rest)]
    for other in rest:
        a, b = hotspot.flights[one], hotspot.flights[other]
        if a.airline == b.airline and None not in (a.costs[other], b.costs[one]):
            gain = a.costs[one] + b.costs[other] - a.costs[other] - b.costs[one]
            options.append(gain + best_pairing(hotspot, [flight for flight in rest if flight != other]))
    return max(options)


@settings(max_examples=20)
@given(st.integers(0, 10_000))
def test_slot_swaps_are_the_best_pairing(seed):
    hotspot = random_hotspot(seed, flights=12, airlines=2)
    result = allocate(hotspot, "slot-swaps", policy=Policy(min_gain=0))
    order = list(result.slots.values())
    assert [order[slot] for slot in order] == list(range(12))
    assert all(
        hotspot.flights[slot].airline == flight.airline
        for flight, slot in zip(hotspot.flights, order, strict=True)
    )
    assert allocate(hotspot, "fpfs").cost - result.cost == pytest.approx(best_pairing(hotspot, range(12)))


def test_slot_swaps_keep_to_the_policy():
    hotspot = random_hotspot(3, flights=30, airlines=3)
    stays_out = {"non-participant": StrategyUse(airlines=["A1"])}
    policy = Policy(participants=["A0", "A1"], max_added_delay=6)
    order = allocate(hotspot, "slot-swaps", policy=policy, strategies=stays_out).slots.values()
    moved = {index: slot for index, slot in enumerate(order) if slot != index}
    assert {hotspot.flights[index].airline for index in moved} == {"A0"}
    assert max(hotspot.slots[slot] - hotspot.slots[index] for index, slot in moved.items()) <= 6


@pytest.mark.parametrize("seed", range(2))
def test_on_turnaround_costs_swaps_lie_between_fpfs_and_margins(seed):
    result = run(small_day(seed), ["slot-swaps", "margins", "compression"], reference=False)
    costs = result.airlines.pivot(index="airline", columns="mechanism", values="cost")
    assert (costs["slot-swaps"] <= costs.fpfs).all() and (costs.compression <= costs.margins).all()
    assert costs.margins.sum() <= costs["slot-swaps"].sum() < costs.fpfs.sum()
    assert not result.mechanisms.loc["slot-swaps", ["margins_disclosed", "prices_disclosed", "trades"]].any()
    arrivals = result.flights.query("mechanism == 'slot-swaps' and direction == 'arrival'")
    moves = set(zip(arrivals.airline, arrivals.fpfs_slot, arrivals.slot, strict=True))
    assert moves == {(airline, new, old) for airline, old, new in moves}


# Slots lie ten minutes apart, from 600. A cancels a1, and its a2 cannot land before 610.
CANCELLING = [
    ("a1", "A", 600, 900),
    ("b1", "B", 600, 5),
    ("c1", "C", 601, 5),
    ("c2", "C", 602, 5),
    ("a2", "A", 610, 5),
]


def day_with_a_cancellation(flights=CANCELLING, **policy):
    day = arrivals_day(flights, policy=policy)
    return day.replace(cancellations=[{"flight": "a1"}])


def test_compression_gives_the_owner_the_slot_that_the_next_flight_left():
    result = run(day_with_a_cancellation(), ["compression"], reference=False)
    assert slot_times(result, "fpfs") == {"b1": 600, "c1": 610, "c2": 620, "a2": 630}
    assert slot_times(result, "compression") == {"b1": 600, "a2": 610, "c1": 620, "c2": 630}
    (trade,) = result.trades.itertuples()
    assert (trade.kind, trade.buyer, trade.seller) == ("compression", "A", "B")


@pytest.mark.parametrize("mechanism", ["sales", "trading", "posted-prices"])
def test_the_policy_decides_whether_a_cancelled_flights_slot_is_sold(mechanism):
    def received(**policy):
        flights = [*CANCELLING[:-1], ("a2", "A", 640, 5)]
        result = run(day_with_a_cancellation(flights, **policy), [mechanism], reference=False)
        assert sorted(slot_times(result, mechanism).values()) == [600, 610, 620, 640]
        return -result.summary["mechanisms"][mechanism]["airlines"]["A"]["payment"]

    assert received() > 0
    assert received(cancelled_slots_may_be_sold=False) == 0
