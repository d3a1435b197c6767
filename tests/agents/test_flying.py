import random
from statistics import mean

import pytest

from support import SHARED, needs_shared
from support.days import arrivals_day, eventful_day, small_day
from support.event_audit import audit
from support.outcomes import slot_times
from udpp.agents import run
from udpp.agents.airport import stand_faults
from udpp.agents.flying.disturbances import Disturbances
from udpp.agents.messages import StandBooking
from udpp.exchange.mechanisms.registry import MECHANISMS
from udpp.models import Uncertainty
from udpp.scenarios import load_scenario


@pytest.mark.parametrize("seed", [*range(22), 362, 434, 563])
def test_an_eventful_day_passes_the_audit(seed):
    scenario = eventful_day(seed)
    result = run(scenario, [random.Random(seed).choice([*MECHANISMS, "trading", "optimum"])], reference=False)
    audit(scenario, result)
    for own in result.summary["mechanisms"].values():
        assert sum(own["realised_minus_planned"].values()) == pytest.approx(
            own["realised_cost"] - own["cost"], abs=0.005
        )
        assert all(own["realised_minus_planned"])


@pytest.mark.parametrize(("name", "mechanism"), [("frankfurt-s1", "trading"), ("frankfurt-s2", "margins")])
def test_frankfurt_is_flown_as_planned(name, mechanism):
    result = run(name, [mechanism], reference=False).mechanisms
    assert (result.realised_cost == result.cost).all() and (result.slot_adherence == 1).all()


@needs_shared
def test_orly_and_charles_de_gaulle_run_together():
    scenario = load_scenario({"flights": SHARED / "data" / "roadef-a04", "airports": ["ORY", "CDG"]})
    result = run(scenario, ["margins"], reference=False)
    audit(scenario, result)
    assert set(result.flights.airport) == {"ORY", "CDG"} and result.mechanisms.saving["margins"] > 0


def test_a_drop_extended_in_time_costs_what_the_longer_drop_does():
    extended, longer = (
        run(name, [], reference=False).mechanisms for name in ("frankfurt-extended", "frankfurt-s3")
    )
    assert extended.delay_minutes["fpfs"] == longer.delay_minutes["fpfs"]
    assert extended.realised_cost["fpfs"] == pytest.approx(longer.cost["fpfs"], rel=0.001)


def test_draws_have_the_stated_quantile_and_mean():
    disturbances = Disturbances(Uncertainty(enabled=True), seed=1)
    flights = [f"F{number}" for number in range(4000)]
    assert mean(disturbances.process(flight, "boarding", 20) <= 20 for flight in flights) == pytest.approx(
        0.8, abs=0.02
    )
    assert mean(disturbances.taxi(flight, "arrival", 15) for flight in flights) == pytest.approx(15, abs=0.2)
    assert mean(map(disturbances.inbound_delay, flights)) == pytest.approx(0.25 * 12, abs=0.4)


def test_every_mechanism_meets_the_same_day():
    events = run(small_day(1, uncertainty__enabled=True), reference=False).events
    times = events[events.event.isin(["off_block", "at_runway"])].pivot(
        index=["visit", "mechanism"], columns="event", values="time"
    )
    taxi = (times.at_runway - times.off_block).dropna()
    assert (taxi.groupby("visit").nunique() == 1).all() and taxi.nunique() > 3


def revised(revision, flights):
    drop = {
        "airport": "HERE",
        "start": 600,
        "end": 630,
        "rate": 6,
        "nominal_rate": 60,
        "revisions": [revision],
    }
    return run(arrivals_day(flights, regulations=[drop]), ["trading"])


QUEUE = [("a", "A", 600, 1), ("b", "B", 600, 2), ("c", "C", 600, 3), ("d", "D", 600, 90), ("e", "E", 645, 1)]


def test_an_extension_rations_again_and_a_paid_place_in_the_queue_is_kept():
    result = revised({"at": 570, "rate": 3, "end": 700}, QUEUE)
    assert slot_times(result, "fpfs") == {"a": 600, "b": 620, "c": 640, "d": 660, "e": 680}
    assert slot_times(result, "trading") == {"d": 600, "c": 620, "b": 640, "a": 660, "e": 680}
    assert result.summary["mechanisms"]["trading"]["airlines"]["D"]["payment"] > 0


def test_a_lift_brings_flights_forward_unless_they_have_left():
    assert slot_times(revised({"at": 490, "lift": True}, QUEUE), "fpfs") == {
        "a": 600,
        "b": 601,
        "c": 602,
        "d": 603,
    }
    assert slot_times(revised({"at": 535, "lift": True}, QUEUE), "fpfs") == {
        "a": 600,
        "b": 610,
        "c": 617,
        "d": 618,
    }


def test_the_exchange_reopens_after_a_revision():
    later = [("f", "F", 700, 1), ("g", "G", 700, 70)]
    result = revised({"at": 570, "end": 760}, QUEUE + later)
    assert (slot_times(result, "trading")["g"], slot_times(result, "trading")["f"]) == (700, 710)


def test_later_flights_move_up_into_an_unused_cancelled_slot():
    result = run(arrivals_day(QUEUE[:4], cancellations=[{"flight": "b"}]), ["margins"])
    assert slot_times(result, "fpfs") == slot_times(result, "margins") == {"a": 600, "c": 610, "d": 620}
    assert result.summary["mechanisms"]["fpfs"]["airlines"]["B"]["cost"] == 5000


def test_a_cancelled_slot_stays_with_its_airline_to_use_or_sell():
    cancelled = {"cancellations": [{"flight": "a"}]}
    assert slot_times(run(arrivals_day([*QUEUE[:3], ("z", "A", 600, 1)], **cancelled)), "margins")["z"] == 600
    sold = run(arrivals_day(QUEUE[:4], **cancelled), ["sales"])
    assert slot_times(sold, "sales")["d"] == 600
    assert sold.summary["mechanisms"]["sales"]["airlines"]["A"]["payment"] == -90 * 25 / 2


def test_an_airline_cancels_only_when_that_is_cheaper():
    flights = [("a", "A", 600, 1), ("b", "B", 600, 1), ("c", "B", 600, 900)]
    result = run(arrivals_day(flights, policy={"airlines_may_cancel": True}), ["trading"])
    assert result.cancellations.query("mechanism == 'fpfs'").flight.tolist() == ["c"]
    assert result.cancellations.query("mechanism == 'trading'").empty
    assert run(arrivals_day(flights)).cancellations.empty


def test_a_flight_that_misses_its_slot_gets_another():
    late = {"enabled": True, "inbound_late_share": 1, "inbound_mean_delay": 40}
    result = run(arrivals_day(QUEUE, uncertainty=late), [])
    flights = result.flights
    assert ((flights.runway_time <= flights.slot + 10) == flights.slot_kept).all()
    assert result.mechanisms.slot_adherence["fpfs"] == flights.slot_kept.mean() < 1
    assert "NewSlotGranted" in {message["type"] for message in result.messages()}


def test_a_ready_flight_moves_up_so_that_a_late_one_need_not_wait_for_the_whole_queue(monkeypatch):
    monkeypatch.setattr(Disturbances, "inbound_delay", lambda self, flight: 18 if flight == "f0" else 0)
    flights = run(arrivals_day([(f"f{number}", "A", 600, 1) for number in range(6)]), []).flights
    assert flights.runway_time.tolist() == [618, 600, 615, 625, 635, 645]
    assert flights.slot_kept.tolist() == [False, *[True] * 5]


def test_the_airport_refuses_a_bad_stand_plan():
    plan = [StandBooking("one", "G1", 0, 50), StandBooking("two", "G1", 55, 90)]
    assert list(stand_faults(plan, ["G1"], buffer=5)) == []
    assert list(stand_faults(plan, ["G1"], buffer=6)) == ["one and two share G1"]
    assert len(list(stand_faults(plan, ["G2"], buffer=5))) == 2
