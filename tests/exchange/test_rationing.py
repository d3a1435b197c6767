import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from support import ROOT, SHARED, needs_shared
from support.days import arrivals_day, small_day
from udpp.exchange import ration_scenario
from udpp.exchange.rationing.capacity import Capacity
from udpp.exchange.rationing.checking import allocation_faults
from udpp.exchange.rationing.ledger import Ledger
from udpp.exchange.slots import Slot
from udpp.models import Regulation, Revision
from udpp.models.base import clock
from udpp.models.flight_plan import filed_traffic
from udpp.scenarios import load_scenario


def slots_by_flight(scenario):
    return {movement.flight: slot.time for movement, slot in ration_scenario(scenario).items()}


def by_the_book(planned, start, end, rate, nominal_rate):
    """The rule as it is worded, with no thought of speed."""
    free = [start + 60 * k // rate for k in range(1000) if rate and start + 60 * k // rate < end]
    free += [end + 60 * k // nominal_rate for k in range(1000)]
    given = {}
    for name, time in sorted(planned.items(), key=lambda item: item[::-1]):
        if time >= end and all(slot < time for slot in given.values()):
            break
        if time >= start:
            given[name] = next(slot for slot in free if slot >= time)
            free.remove(given[name])
    return given


@given(st.lists(st.integers(580, 760), min_size=1, max_size=40), st.integers(0, 70), st.integers(7, 130))
def test_rationing_follows_the_rule(times, rate, nominal_rate):
    planned = {f"F{number:02d}": time for number, time in enumerate(times)}
    regulation = Regulation(airport="HERE", start=600, end=660, rate=rate, nominal_rate=nominal_rate)
    day = arrivals_day([(name, "A", time, 1) for name, time in planned.items()], regulations=[regulation])
    assert slots_by_flight(day) == by_the_book(planned, 600, 660, rate, nominal_rate)


def test_a_profile_may_close_the_runway():
    profile = [{"start": 600, "end": 630, "rate": 0}, {"start": 630, "end": 660, "rate": 4}]
    regulation = Regulation(airport="HERE", profile=profile, nominal_rate=30)
    day = arrivals_day([(name, "A", 601, 1) for name in "abcd"], regulations=[regulation])
    assert slots_by_flight(day) == {"a": 630, "b": 645, "c": 660, "d": 662}


@needs_shared
def test_barcelona_arrivals():
    assignment = ration_scenario(load_scenario(SHARED / "data" / "barcelona-arrivals.toml"))
    delays = [slot.time - movement.planned for movement, slot in assignment.items()]
    assert (len(delays), sum(delays), max(delays)) == (217, 8165, 79)
    assert clock(max(assignment.values()).time) == "14:54"


@pytest.mark.parametrize("seed", range(3))
def test_a_flight_caught_by_two_regulations_holds_matching_slots(seed):
    both = [{"airport": "NORTH", "rate": 9, "end": "15:00"}, {"airport": "SOUTH", "rate": 7, "end": "15:00"}]
    scenario = small_day(seed, both, traffic__movements=200)
    delays, alone = {}, {}
    for movement, slot in ration_scenario(scenario).items():
        delays.setdefault(movement.flight, []).append(slot.time - movement.planned)
    twice = {flight: own for flight, own in delays.items() if len(own) == 2}
    for regulation in scenario.regulations:
        for movement, slot in ration_scenario(scenario.replace(regulations=[regulation])).items():
            alone.setdefault(movement.flight, []).append(slot.time - movement.planned)
    assert twice
    assert all(max(own) - min(own) <= scenario.ground.slot_early for own in twice.values())
    assert all(max(own) >= min(alone[flight]) for flight, own in twice.items())


@pytest.mark.parametrize(
    ("revision", "times"),
    [
        ({"end": 200}, [0, 8, 17, 25, 34, 42, 51, 60, 68, 77]),
        ({"rate": 2}, [0, 8, 17, 20, 50, 60, 62, 64, 66, 68]),
        ({"lift": True}, [0, 8, 17, 20, 22, 24, 26, 28, 30, 32]),
        ({"rate": 0, "end": 100}, [0, 8, 17, 100, 102, 104, 106, 108, 110, 112]),
    ],
)
def test_a_revision_changes_only_the_slots_to_come(revision, times):
    capacity = Capacity(0, Regulation(airport="HERE", start=0, end=60, rate=7, nominal_rate=30))
    capacity.revise(Revision(at=0, **revision), 20)
    assert [slot.time for slot in capacity.free_between(0, 300)][:10] == times


def test_an_allocation_is_checked_against_capacity():
    day = arrivals_day([("a", "A", 600, 1), ("b", "B", 605, 1), ("c", "B", 606, 1)])
    ledger = Ledger(day.regulations, filed_traffic(day))
    (a, first), (b, second), (c, _) = ledger.held.items()
    allowed = set(ledger.held.values())

    def faults(assignment):
        return list(allocation_faults(ledger, assignment, ledger.held, allowed))

    assert faults(ledger.held) == []
    assert faults({a: first, b: second}) == ["c has no slot"]
    assert faults({a: first, b: second, c: second}) == ["c and b share a slot"]
    assert faults(ledger.held | {a: second, b: first}) == ["b has a slot before its planned time"]
    assert faults(ledger.held | {c: Slot(611, 99)}) == ["c has a slot that the capacity does not offer"]


def test_neither_the_exchange_nor_the_network_manager_is_handed_a_scenario():
    sources = [*(ROOT / "exchange").rglob("*.py"), ROOT / "agents" / "network_manager.py"]
    with_costs = re.compile(r"import .*\b(Scenario|Flight|Transfer|Hotspot|RecoveryProblem)\b")
    assert [path.name for path in sources if with_costs.search(path.read_text("utf-8"))] == ["released.py"]


NIGHT = [{"start": "23:00", "end": "30:00", "rate": 0}, {"start": "06:00", "end": "08:00", "rate": 2}]


@pytest.mark.parametrize(
    ("drop", "times"),
    [
        ({"end": "22:30"}, ["22:00", "22:30", "22:45", "30:00", "30:30", "31:00", "31:30", "32:00", "32:15"]),
        ({"end": "31:00"}, ["22:00", "30:00", "31:00", "31:30", "32:00", "32:15", "32:30", "32:45", "33:00"]),
    ],
)
def test_the_nominal_rate_follows_the_time_of_day(drop, times):
    regulation = Regulation(
        airport="HERE", start="22:00", rate=1, nominal_rate=4, nominal_profile=NIGHT, **drop
    )
    day = arrivals_day([(name, "A", 22 * 60, 1) for name in "abcdefghi"], regulations=[regulation])
    assert [clock(time) for time in slots_by_flight(day).values()] == times


@pytest.mark.parametrize("revision", [{"end": 3000}, {"rate": 9, "end": 3000}, {"lift": True}])
def test_no_slot_lies_in_a_closed_hour_after_a_revision(revision):
    drop = {"start": "20:00", "end": "24:00", "rate": 1, "nominal_rate": 4, "nominal_profile": NIGHT}
    capacity = Capacity(0, Regulation(airport="HERE", **drop))
    capacity.revise(Revision(at=1200, **revision), 1300)
    times = [slot.time for slot in capacity.free_between(1200, 6000)]
    assert all(360 <= time % 1440 < 1380 for time in times)
    assert {1800, 1800 + 1440, 1800 + 2880} <= set(times)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"nominal_profile": NIGHT}, "leaves some hours out"),
        ({"nominal_rate": 4, "nominal_profile": [{"start": 0, "end": 1440, "rate": 0}]}, "never reopen"),
        ({"nominal_rate": 4, "nominal_profile": [*NIGHT, {"start": 0, "end": 60, "rate": 3}]}, "overlaps"),
        ({"nominal_rate": 4, "volume": "SECTOR"}, "not both"),
    ],
)
def test_a_contradictory_regulation_is_refused(keys, cause):
    with pytest.raises(ValueError, match=cause):
        Regulation(airport="HERE", start=600, end=660, rate=1, **keys)
