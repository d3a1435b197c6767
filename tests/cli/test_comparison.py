import re

import pytest

from support.days import arrivals_day, eventful_day, small_day
from udpp.agents import run
from udpp.cli.comparison import print_comparison
from udpp.exchange.mechanisms.descriptions import BUILT_IN
from udpp.models import Regulation

QUEUE = [("a", "A", 600, 10), ("b", "B", 600, 2), ("c", "A", 600, 90)]


@pytest.fixture
def printed(capsys):
    """What the terminal shows of a run, on one line."""

    def show(scenario, mechanisms=()):
        result = run(scenario, mechanisms, reference=False)
        print_comparison(result.summary)
        return " ".join(capsys.readouterr().out.split()), result

    return show


def test_the_comparison_reads_well(capsys):
    print_comparison(
        run(arrivals_day([("a", "A", 600, 10), ("b", "B", 600, 100)]), ["trading", "optimum"]).summary
    )
    text = capsys.readouterr().out
    assert "2 flights of 2 airlines, 10 minutes of delay (10 at most), last slot 10:10" in text
    assert re.search(r"trading +50 +90\.0% +10 min +50 +10 +2 ", text) and "optimum is proven optimal" in text
    print_comparison(run(arrivals_day([("a", "A", 100, 1)])).summary)
    assert "It catches no flight" in capsys.readouterr().out


def test_under_uncertainty_the_comparison_leads_with_the_day_as_flown(capsys):
    late = {"enabled": True, "inbound_late_share": 1}
    summary = run(arrivals_day(QUEUE, uncertainty=late), ["trading"]).summary
    print_comparison(summary)
    first_row = next(line for line in capsys.readouterr().out.splitlines() if line.startswith("trading"))
    own = summary["mechanisms"]["trading"]
    assert own["realised_saving"] != own["saving"]
    assert first_row.split()[1:3] == [f"{own[key]:,.0f}" for key in ("realised_cost", "realised_saving")]


def test_each_mechanism_is_described(printed):
    text, _ = printed(arrivals_day(QUEUE), ["trading"])
    assert f"fpfs {BUILT_IN['fpfs']} trading {BUILT_IN['trading']}" in text
    assert "first rationed" not in text


def test_a_cancellation_explains_a_delay_below_the_rationed_one(printed):
    text, _ = printed(arrivals_day(QUEUE, cancellations=[{"flight": "b"}]))
    assert (
        "fpfs has 10 minutes of delay, not the 30 first rationed: "
        "-10 for 1 flight moved up into a free slot; -10 for 1 flight cancelled."
    ) in text


def test_two_regulations_at_one_place_explain_it_too(printed):
    drops = [Regulation(airport="HERE", start=600, end=660, rate=rate, nominal_rate=60) for rate in (6, 12)]
    text, _ = printed(arrivals_day(QUEUE, regulations=drops))
    assert re.search(
        r"fpfs has 30 minutes .* in all 2 regulations: -\d+ for 2 flights counted under two", text
    )


def test_spare_slots_explain_a_delay_above_it(printed):
    text, result = printed(small_day(regulations=[{"rate": 2}]))
    late = result.flights.query("slot > fpfs_slot")
    assert late.spare.any()
    assert f"+{(late.slot - late.fpfs_slot).sum():,} for {len(late)} flights not ready in time" in text


@pytest.mark.parametrize("seed", range(4))
def test_the_reasons_add_up_to_the_difference(printed, seed):
    text, result = printed(eventful_day(seed))
    rationed = sum(regulation["delay_minutes"] for regulation in result.summary["regulations"])
    parts = [int(part.replace(",", "")) for part in re.findall(r"([+-][\d,]+) for \d+ flight", text)]
    assert rationed + sum(parts) == (result.flights.slot - result.flights.planned).sum()


def test_any_mechanism_can_be_the_baseline(capsys):
    summary = run(arrivals_day(QUEUE), ["trading"], baseline="margins").summary
    fpfs, margins, trading = summary["mechanisms"].values()
    assert (fpfs["cost"], margins["cost"], trading["cost"]) == (1360, 160, 80)
    assert (trading["saving"], trading["against_baseline"]["saving"]) == (1280, 80)
    assert fpfs["against_baseline"]["airlines_losing"] == 1
    print_comparison(summary)
    assert re.search(r"trading +80 +50\.0% +10 min.*against margins", capsys.readouterr().out, re.DOTALL)
