"""Plans under both sets of rules, hedged or not, with aircraft swaps or without."""

from itertools import product

import pytest

from support.days import small_day
from support.event_audit import audit
from support.networks import random_network
from support.outcomes import assert_guarantees
from udpp.agents import run
from udpp.exchange.mechanisms.names import BENCHMARKS
from udpp.exchange.mechanisms.registry import MECHANISMS
from udpp.models import Flight, Regulation, Scenario, Visit

RULES = ("paper", "operational")
TINY = {"traffic__movements": 50, "assumptions__base_turnarounds": 6}
SHORT_DROP = [{"end": "08:45", "rate": 2}]


def with_cheap_swaps(day):
    return day.replace(
        visits=[visit.replace(fleet="one", seats=None) for visit in day.visits],
        aircraft_swaps={"cost": 20},
        policy=day.policy.replace(airlines_may_swap_aircraft=True),
    )


@pytest.mark.parametrize(
    ("seed", "rules", "hedge", "swaps"),
    [
        (0, "paper", True, True),
        (1, "paper", True, False),
        (4, "operational", False, True),
        (2, "operational", True, False),
    ],
)
def test_every_mechanism_keeps_its_guarantees_at_a_hub(seed, rules, hedge, swaps):
    settings = {"uncertainty__enabled": True, "uncertainty__hedge": hedge, "rules": rules}
    day = small_day(seed, SHORT_DROP, **settings, **TINY)
    day = with_cheap_swaps(day) if swaps else day
    result = run(day, [*MECHANISMS, *BENCHMARKS], reference=False)
    assert_guarantees(result, "expected_cost" if hedge else "cost")
    assert result.mechanisms.saving["trading"] > 0 and (len(result.aircraft_swaps) > 0) == swaps
    audit(day, result)


@pytest.mark.parametrize(("seed", "rules", "hedge"), list(product(range(3), RULES, (False, True))))
def test_the_markets_keep_their_guarantees_on_a_network(seed, rules, hedge):
    day = random_network(seed, aircraft=8, rules=rules, uncertainty={"enabled": hedge, "hedge": hedge})
    result = run(day, ["priorities", "margins", "trading", "barter", "posted-prices"], reference=False)
    assert_guarantees(result, "expected_cost")
    if not hedge:
        assert (result.mechanisms.realised_cost == result.mechanisms.cost).all()


def shuttles(rotations, regulation, **settings):
    """A rotation is an aircraft's legs as (flight, origin, destination, off-block), and its `Visit` fields.

    Only HUB is modelled. A flight takes an hour, a turnaround 30 minutes, and a minute's delay 100 euros.
    """
    flights, visits = [], []
    for legs, aircraft in rotations:
        before = None
        for index, (name, origin, destination, off_block) in enumerate(legs):
            cost = {
                "arrival_cost" if destination == "HUB" else "departure_cost": [
                    {"after": 0, "per_minute": 100}
                ]
            }
            times = {"off_block": off_block, "taxi_out": 10, "landing": off_block + 55, "taxi_in": 5}
            flights.append(
                Flight(id=name, airline="A", origin=origin, destination=destination, **times, **cost)
            )
            if destination == "HUB":
                onward = legs[index + 1][0] if index + 1 < len(legs) else None
                own = {"arrival": name, "departure": onward, "follows": before, "away_minutes": 150}
                visits.append(
                    Visit(id=name, airport="HUB", airline="A", processes={"cleaning": 30}, **own, **aircraft)
                )
                before = name
    regulations = [Regulation(airport="HUB", nominal_rate=60, **regulation)]
    return Scenario(name="shuttles", flights=flights, visits=visits, regulations=regulations, **settings)


def block_times(result, mechanism="fpfs"):
    events = result.events.query(
        "mechanism == @mechanism and event in ('in_block', 'off_block') and flight != ''"
    )
    return dict(zip(events.flight, events.time, strict=True))


CLOSED = {"applies_to": "arrivals", "start": 590, "end": 660, "rate": 0}
LATE = [("late in", "X", "HUB", 540), ("first out", "HUB", "X", 630)]
EARLY = [("early in", "Y", "HUB", 500), ("second out", "HUB", "Y", 720)]


@pytest.mark.parametrize(("rules", "in_block"), [("paper", 660), ("operational", 665)])
def test_under_operational_rules_the_window_is_not_the_airlines_to_plan_with(rules, in_block):
    result = run(shuttles([(LATE, {})], CLOSED, rules=rules), [], reference=False)
    assert block_times(result) == {"late in": in_block, "first out": in_block + 30}
    assert result.mechanisms.cost["fpfs"] == 2 * 100 * (in_block - 600)


@pytest.mark.parametrize("rules", RULES)
def test_a_plan_holds_no_arrival_slot_that_its_aircraft_cannot_be_back_for(rules):
    profile = [{"start": 590, "end": 660, "rate": 0}, {"start": 660, "end": 900, "rate": 4}]
    day = shuttles(
        [([*LATE, ("back", "X", "HUB", 720)], {})],
        {"applies_to": "arrivals", "profile": profile},
        rules=rules,
    )
    result = run(day, ["margins"], reference=False)
    back = result.flights.query("flight == 'back'")
    assert set(back.slot) == {840}
    assert (result.mechanisms.realised_cost == result.mechanisms.cost).all()
    assert "slot_missed" not in set(result.events.event)


def test_after_a_day_long_closure_an_aircraft_still_finds_slots_for_all_its_legs():
    legs = [
        leg
        for start in range(540, 2400, 180)
        for leg in ((f"in {start}", "X", "HUB", start), (f"out {start}", "HUB", "X", start + 90))
    ]
    day = shuttles([(legs, {})], {"start": 590, "end": 1900, "rate": 0})
    result = run(day, [], reference=False).mechanisms
    assert (result.realised_cost == result.cost).all()


@pytest.mark.parametrize(
    ("late", "early", "saved"),
    [
        ({}, {}, 6000 - 2 * 500),
        ({"seats": 180, "line_passengers": [160]}, {"seats": 150}, 6000 - 2 * 500 - 10 * 250),
        ({"seats": 180, "line_passengers": [180]}, {"seats": 150}, 0),
        ({}, {"fleet": "B737"}, 0),
        ({"due_at": "X", "line_ends_at": "X"}, {"line_ends_at": "Y"}, 0),
    ],
)
def test_an_aircraft_on_the_ground_stands_in_where_that_is_allowed_and_pays(late, early, saved):
    rotations = [(LATE, {"fleet": "A320"} | late), (EARLY, {"fleet": "A320"} | early)]
    day = shuttles(rotations, CLOSED, policy={"airlines_may_swap_aircraft": True})
    result = run(day, [], reference=False)
    figures = result.mechanisms.loc["fpfs"]
    assert figures.cost == figures.realised_cost == 12_000 - saved
    assert block_times(result)["first out"] == (630 if saved else 690)
    assert len(result.aircraft_swaps) == (2 if saved else 0)


def test_a_swap_lowers_what_an_earlier_slot_is_worth():
    rotations = [(LATE, {"fleet": "A320"}), (EARLY, {"fleet": "A320"}), ([("ahead", "Z", "HUB", 540)], {})]
    profile = [{"start": 590, "end": 660, "rate": 0}, {"start": 660, "end": 780, "rate": 1}]
    savings = []
    for swaps in (False, True):
        policy = {"airlines_may_swap_aircraft": swaps}
        day = shuttles(rotations, {"applies_to": "arrivals", "profile": profile}, policy=policy)
        savings.append(run(day, ["margins"], reference=False).mechanisms.saving["margins"])
    # An hour earlier for its own departure, or half an hour for the one that it takes over.
    assert savings == [6000, 3000]


@pytest.mark.parametrize("seed", [0, 2, 3])
def test_no_airline_is_dearer_for_being_able_to_swap(seed):
    day = small_day(seed, [{"applies_to": "arrivals", "rate": 1}], **TINY)
    plain, swapping = (run(own, [], reference=False).airlines.cost for own in (day, with_cheap_swaps(day)))
    assert (swapping <= plain).all() and swapping.sum() < plain.sum()
