"""Rationing under several regulations and under operational rules, against an independent audit."""

import random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support.days import arrivals_day
from support.network_audit import Row, audit_slots, each_flight_has_one_delay, intervals, unused_slots
from support.networks import random_network
from udpp.exchange.rationing.checking import allocation_faults
from udpp.exchange.rationing.ledger import Ledger
from udpp.models import InfeasibleError, Regulation, Revision
from udpp.models.airspace import Crossing
from udpp.models.flight_plan import filed_traffic
from udpp.models.scenario import Exemption


def ledger_of(scenario):
    return Ledger(scenario.regulations, filed_traffic(scenario))


def rows_of(ledger):
    return [
        Row(movement.flight, movement.regulation, movement.planned, slot.time, movement in ledger.exempt)
        for movement, slot in (ledger.held | ledger.exempt).items()
    ]


def times(ledger):
    return {movement.flight: slot.time for movement, slot in ledger.held.items()}


def some_network(seed, **settings):
    rates = [(0, 3), (2, 8), (10, 16)][seed % 3]
    rules = ["paper", "operational"][seed % 2]
    return random_network(
        seed, 6 + 2 * rates[1], regulations=2 + seed % 4, rules=rules, rates=rates, **settings
    )


def test_hundreds_of_networks_are_rationed_by_the_rules():
    linked = 0
    for seed in range(200):
        ledger = ledger_of(scenario := some_network(seed))
        audit_slots(scenario, rows_of(ledger))
        linked += sum(map(ledger.is_linked, ledger.plan_of))
    assert linked > 1500


def test_late_flights_fall_back_and_no_other_flight_loses():
    fallen = 0
    for seed in range(100):
        rng, ledger = random.Random(seed), ledger_of(scenario := some_network(seed))
        before = {flight: ledger.delay(flight) for flight in times(ledger)}
        missed = {
            flight: delay + rng.randint(1, 40) for flight, delay in before.items() if rng.random() < 0.2
        }
        earliest = {flight: rng.randint(0, delay) for flight, delay in before.items() if flight not in missed}
        ledger.give_way(missed, earliest, deadline=0)
        assert all(ledger.delay(flight) >= delay for flight, delay in missed.items())
        assert all(least <= ledger.delay(flight) <= before[flight] for flight, least in earliest.items())
        each_flight_has_one_delay(rows := rows_of(ledger))
        for index, regulation in enumerate(scenario.regulations):
            unused_slots([row for row in rows if row.regulation == index], intervals(regulation))
        fallen += len(missed)
    assert fallen > 300


def test_a_late_flight_falls_back_to_about_the_time_that_it_can_make():
    ledger = ledger_of(arrivals_day([(name, "A", 600, 1) for name in "abcdef"], rules="operational"))
    ledger.give_way(missed={"a": 25}, earliest={"c": 15}, deadline=0)
    assert times(ledger) == {"b": 600, "c": 620, "d": 610, "a": 630, "e": 640, "f": 650}
    assert {movement.flight: slot.time for movement, slot in ledger.rationed.items()}["a"] == 600


@given(
    st.lists(st.tuples(st.integers(580, 760), st.booleans()), min_size=1, max_size=30),
    st.integers(0, 40),
    st.integers(7, 90),
)
def test_exempt_flights_use_up_the_first_free_slots(flights, rate, nominal_rate):
    planned = {f"F{number:02d}": time for number, (time, _) in enumerate(flights)}
    exempt = {name for name, (_, is_exempt) in zip(planned, flights, strict=True) if is_exempt}
    regulation = Regulation(airport="HERE", start=600, end=660, rate=rate, nominal_rate=nominal_rate)
    queue = [name for name in sorted(planned, key=lambda name: (planned[name], name)) if planned[name] >= 600]
    free, given_out, expected = [time for time, _ in intervals(regulation)], {}, {}
    for name in sorted(queue, key=lambda name: name not in exempt):
        given_out[name] = next(time for time in free if time >= planned[name])
        free.remove(given_out[name])
    for place, name in enumerate(queue):
        if planned[name] >= 660 and all(given_out[other] < planned[name] for other in queue[:place]):
            break
        expected |= {} if name in exempt else {name: given_out[name]}
    day = arrivals_day(
        [(name, "A", time, 1) for name, time in planned.items()],
        regulations=[regulation],
        rules="operational",
        exemptions=[Exemption(flight=name) for name in exempt],
    )
    assert times(ledger_of(day)) == expected


@pytest.mark.parametrize(
    ("rules", "expected"), [("paper", [600, 660, 720]), ("operational", [600, 610, 720])]
)
def test_under_operational_rules_a_revision_does_not_delay_a_flight_that_has_left(rules, expected):
    ledger = ledger_of(
        arrivals_day([("a", "A", 600, 1), ("b", "A", 601, 1), ("c", "A", 645, 1)], rules=rules)
    )
    ledger.revise([(0, Revision(at=540, rate=1, end=800), 600)], deadline=555)
    assert sorted(times(ledger).values()) == expected


def two_regulations(sector, airport):
    drop = {"start": 600, "end": 660, "rate": 2, "nominal_rate": 2}
    flights = [(name, "A", 600, 1) for name in "abc"]
    return arrivals_day(
        flights,
        regulations=[
            Regulation(volume="SECTOR", **drop | {"start": 555} | sector),
            Regulation(airport="HERE", **drop | airport),
        ],
        crossings=[Crossing(flight=name, volume="SECTOR", entry=570) for name, *_ in flights],
    )


def test_rationing_ends_where_two_regulations_slots_never_meet():
    scenario = two_regulations({"end": 675}, {})
    rows = rows_of(ledger := ledger_of(scenario))
    audit_slots(scenario, rows)
    assert sorted(map(ledger.delay, "abc")) == [0, 30, 60]


def test_a_flight_whose_regulations_are_never_open_together_is_named():
    def open_for_an_hour(start):
        return {"rate": 0, "nominal_profile": [{"start": start + 60, "end": start + 1440, "rate": 0}]}

    with pytest.raises(InfeasibleError, match=r"flight . finds no delay at which SECTOR and HERE are open"):
        ledger_of(two_regulations(open_for_an_hour(0), open_for_an_hour(720)))


@pytest.mark.parametrize(
    ("change", "fault"),
    [(None, "has no slot at"), (30, "does not follow its delay"), (0, None)],
)
def test_the_network_manager_checks_a_linked_flight_in_every_regulation(change, fault):
    ledger = ledger_of(two_regulations({"start": 570}, {}))
    lead, follower = ledger.slots_of("a")
    proposal = {lead: ledger.held[lead]}
    if change is not None:
        proposal[follower] = next(ledger.capacities[1].slots_from(ledger.held[follower].time + change))
    faults = list(allocation_faults(ledger, proposal, [lead], set(ledger.held.values())))
    assert [fault in text for text in faults] == [True] * (fault is not None)


def test_on_the_day_others_move_up_so_that_a_linked_flight_falls_back_in_both_queues():
    drop = {"end": 800, "rate": 12, "nominal_rate": 12}
    names = [f"F{number:02d}" for number in range(20)]
    scenario = arrivals_day(
        [(name, "A", 600, 1) for name in names],
        regulations=[
            Regulation(volume="SECTOR", start=570, **drop),
            Regulation(airport="HERE", start=600, **drop),
        ],
        crossings=[Crossing(flight=name, volume="SECTOR", entry=570) for name in names],
    )
    ledger = ledger_of(scenario)
    ledger.give_way({}, {}, deadline=0)
    ledger.find_new_slots("F02", "arrival", 630, lambda flight: ledger.least_delay_as_planned(flight, 500))
    assert ledger.delay("F02") == 20
    each_flight_has_one_delay(rows_of(ledger))
