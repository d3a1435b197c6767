"""Whatever `udpp check` accepts runs, or ends with the reason why no plan exists."""

from contextlib import suppress

import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st

from support.days import arrivals_day, small_day
from udpp.agents import run
from udpp.exchange.rationing.ledger import Ledger
from udpp.exchange.rationing.offers import spare_slots
from udpp.models import InfeasibleError, InputError, Regulation
from udpp.models.base import LONGEST_SPAN
from udpp.models.flight_plan import filed_traffic
from udpp.scenarios import load_scenario
from udpp.scenarios.description import describe_scenario

TINY = {
    "traffic__movements": 16,
    "traffic__airlines": 3,
    "traffic__one_flight_airlines": 1,
    "assumptions__base_turnarounds": 3,
}


@st.composite
def extreme_regulations(draw):
    start = draw(st.sampled_from([420, 0, -600, 130 - LONGEST_SPAN, -LONGEST_SPAN]))
    end = draw(st.sampled_from([start + 1, 600, 9000, LONGEST_SPAN - 30, LONGEST_SPAN - 1, LONGEST_SPAN]))
    change = draw(st.sampled_from([None, {"lift": True}, {"end": LONGEST_SPAN - 1}, {"rate": 0}]))
    at = draw(st.sampled_from([start + 1, 700, LONGEST_SPAN - 40, LONGEST_SPAN - 1]))
    return {
        "applies_to": draw(st.sampled_from(["all", "arrivals", "departures"])),
        "start": start,
        "end": end,
        "rate": draw(st.sampled_from([0, 1, 10_000 if end - start <= 600 else 2])),
        "nominal_rate": draw(st.sampled_from([1, 2, 60, 1000 if change is None else 30])),
        "cut_off": draw(st.sampled_from([120, 0, 1440])),
        "revisions": [{"at": at, **change}] if change else [],
    }


@settings(max_examples=25)
@given(extreme_regulations())
@example({"applies_to": "arrivals", "start": 0, "end": LONGEST_SPAN, "rate": 0, "nominal_rate": 1000})
@example({"start": 420, "end": 600, "revisions": [{"at": LONGEST_SPAN, "rate": 1}]})
@example(
    {
        "applies_to": "arrivals",
        "start": 420,
        "end": LONGEST_SPAN,
        "rate": 0,
        "nominal_rate": 1000,
        "ground": {"slot_early": 0},
        "cut_off": 0,
    }
)
def test_what_check_accepts_runs_or_is_infeasible(regulation):
    ground = {f"ground__{key}": value for key, value in regulation.get("ground", {}).items()}
    try:
        day = small_day(0, [{k: v for k, v in regulation.items() if k != "ground"}], **TINY, **ground)
        describe_scenario(day)
    except (InputError, InfeasibleError):
        assume(False)
    with suppress(InfeasibleError):
        mechanisms = run(day, ["trading"], reference=False).summary["mechanisms"]
        assert mechanisms["trading"]["cost"] >= 0


def test_a_queue_of_over_seven_days_is_refused_by_check_and_run_alike():
    day = load_scenario("small-hub", settings={"nominal_rate": 1})
    for attempt in (describe_scenario, run):
        with pytest.raises(InfeasibleError, match=r"regulations\[0\].* 7 days .* nominal_rate"):
            attempt(day)


def test_a_vast_capacity_does_not_flood_the_market_with_spare_slots():
    vast = Regulation(airport="HERE", start=600, end=1200, rate=10_000, nominal_rate=60)
    day = arrivals_day([("a", "A", 700, 1)], regulations=[vast])
    times = [slot.time for slot in spare_slots(Ledger(day.regulations, filed_traffic(day)), 0, 10, 0)]
    assert len(times) < 2100
    assert set(range(700, 1200)) <= set(times)
