import copy
import re
from html import unescape

import pytest

from support.reported import SMALL, figures_in, odd_run
from udpp import report
from udpp.agents import run
from udpp.exchange.mechanisms.descriptions import BUILT_IN
from udpp.models import Scenario
from udpp.report.figures import mechanism_style
from udpp.scenarios import load_scenario

CHARTS = [name for name in report.__all__ if name.endswith("_chart")]
RUN_CHARTS = sorted(set(CHARTS) - {"effect_chart", "mean_chart", "contrast_chart", "queue_chart"})


def paragraph(html, name):
    return unescape(re.search(f'<p id="{name}">(.*?)</p>', html)[1])


def edited(**mechanisms):
    """The run with some of its summary's figures replaced. A new mechanism starts as a copy of trading.

    It claims to be undisturbed, so that planned costs lead.
    """
    result = copy.copy(odd_run())
    result.summary = copy.deepcopy(result.summary)
    result.summary["settings"]["uncertainty"]["enabled"] = False
    own = result.summary["mechanisms"]
    for name, figures in mechanisms.items():
        own[name] = own.get(name, own["trading"]) | figures
    return report.run_report(result)


def test_the_finding_is_true_to_the_numbers():
    html, table = report.run_report(odd_run()), odd_run().mechanisms
    before, after = table.realised_cost["fpfs"], table.realised_cost["trading"]
    assert table.cost.idxmin() == "trading"
    losing = (odd_run().airlines.query("mechanism == 'trading'")["realised_net_saving"] < 0).sum()
    losers = f"{losing} of 6 airlines" if losing else "no airline"
    assert paragraph(html, "finding") == (
        f"The trading mechanism cuts the day's disruption cost as flown by {1 - after / before:.1%} against "
        f"first planned, first served, from €{before:,.0f} to €{after:,.0f}, and leaves {losers} worse "
        "off after payments."
    )
    planned = 1 - table.cost["trading"] / table.cost["fpfs"]
    assert "on generated data" in paragraph(html, "basis")
    assert f"As planned, trading saves {planned:.1%}, and leaves no airline worse off" in paragraph(
        html, "basis"
    )


def test_a_benchmark_is_never_the_finding_and_says_what_is_proven():
    html = edited(optimum={"cost": 1.0, "proven": False, "bound": 0.5})
    assert paragraph(html, "finding").startswith("The trading mechanism")
    assert "The best found, not proven optimal. None can cost less than €0.50." in html


def test_the_finding_admits_losers_and_limits():
    airlines = copy.deepcopy(odd_run().summary["mechanisms"]["trading"]["airlines"])
    airlines["GEN04"] |= {"net_saving": -1, "plan": "feasible"}
    html = edited(
        trading={"airlines": airlines, "stopped_by_round_limit": True, "realised_saving": -7, "fees": 3}
    )
    assert f"leaves 1 of {len(airlines)} airlines worse off" in paragraph(html, "finding")
    for caveat in ("costs €7 more than fpfs", "before €3 of fees", "limit on rounds", "not proven optimal"):
        assert caveat in paragraph(html, "basis")


def test_no_saving_is_called_none():
    nothing = {"saving": 0, "cost": odd_run().summary["mechanisms"]["fpfs"]["cost"]}
    assert "lowers it" in paragraph(edited(margins=nothing, trading=nothing, barter=nothing), "finding")


REVISED = [
    {
        "airport": "HUB1",
        "start": "07:00",
        "end": "09:30",
        "rate": 4,
        "nominal_rate": 14,
        "revisions": [{"at": "07:30", "lift": True}],
    }
]


@pytest.mark.parametrize(
    ("scenario", "mechanism", "settings", "words"),
    [
        ("small-hub", "fpfs", SMALL, "no mechanism that airlines could use was run"),
        ("small-hub", "trading", SMALL | {"start": "30:00", "end": "31:00"}, "No flight is regulated"),
        ("small-hub", "trading", SMALL | {"traffic.airlines": 1, "traffic.shares": [1.0]}, "first planned"),
        ("small-hub", "margins", {"traffic.movements": 120, "regulations": REVISED}, "first planned"),
        ("small-hub", "posted-prices", SMALL, "The posted-prices mechanism"),
        ("two-airports", "fpfs", {}, "first planned"),
    ],
    ids=["fpfs only", "nothing regulated", "one airline", "revised", "posted prices", "two airports"],
)
def test_every_chart_copes(scenario, mechanism, settings, words):
    result = run(scenario, mechanism, settings=settings, reference=False)
    html = report.run_report(result)
    assert words in paragraph(html, "finding")
    assert not re.search(r"\b(nan|None)\b", html[: html.index("<script")])
    (demand,) = figures_in(html)["demand"]
    assert len(demand["layout"]["annotations"]) == len(result.summary["regulations"])
    revised = any(trace["name"] == "capacity as first announced" for trace in demand["data"])
    assert revised == ("regulations" in settings)
    for name in RUN_CHARTS:
        figure = getattr(report, name)(result)
        assert figure.data or figure.layout.title.subtitle.text.endswith("."), name


def test_the_baseline_may_be_todays_slot_swaps():
    result = run("small-hub", ["trading"], settings=SMALL, baseline="slot-swaps", reference=False)
    cost = result.mechanisms["cost"]
    assert cost["trading"] < cost["slot-swaps"] < cost["fpfs"]
    saved = f"by {1 - cost['trading'] / cost['slot-swaps']:.1%} against slot-swaps"
    assert saved in paragraph(report.run_report(result), "finding")
    gains = sum(sum(trace.y) for trace in report.gain_chart(result).data if trace.type == "bar")
    assert gains == pytest.approx(cost["slot-swaps"] - cost["trading"])


def test_a_hedged_plan_is_judged_on_expected_costs():
    settings = SMALL | {"uncertainty": {"enabled": True, "hedge": True}}
    result = run("small-hub", ["trading"], settings=settings, reference=False)
    cost = result.mechanisms["expected_cost"]
    said = f"On expected costs, trading saves {1 - cost['trading'] / cost['fpfs']:.1%}, and leaves no airline"
    assert said in paragraph(report.run_report(result), "basis")


def test_the_report_says_what_the_exchange_learns():
    trading = odd_run().disclosure.set_index("mechanism").loc["trading"]
    assert trading["amounts"] > 0
    page = report.run_report(odd_run())
    assert f'<td>trading</td><td class="number">{trading["amounts"]:,.0f}</td>' in page


def test_every_mechanism_has_its_own_colour_and_marker():
    styles = [mechanism_style(name, place) for place, name in enumerate([*BUILT_IN, *"abcdefgh"])]
    assert len({colour for colour, _, _ in styles}) == len(styles)
    assert len({marker for _, marker, _ in styles[: len(BUILT_IN)]}) == len(BUILT_IN)


def test_each_mechanism_is_described_even_if_its_plugin_is_absent():
    result = copy.copy(odd_run())
    summary = result.summary = copy.deepcopy(result.summary)
    summary["mechanisms"]["mine"] = summary["mechanisms"]["margins"]
    summary["descriptions"]["mine"] = "Does <my> thing."
    html = report.run_report(result)
    assert "<td>mine</td><td>Does &lt;my&gt; thing.</td>" in html
    assert all(BUILT_IN[name] in unescape(html) for name in odd_run().mechanisms.index)


def test_a_loss_has_its_reason_and_is_no_share_of_the_possible_saving():
    fpfs = odd_run().summary["mechanisms"]["fpfs"]
    loss = {"cost": 3.17 * fpfs["cost"], "saving": -2.17 * fpfs["cost"], "captured_beyond_margins": -4.56}
    html = edited(
        priorities=loss | {"missed_connections": fpfs["missed_connections"] + 4}, optimum={"proven": True}
    )
    assert "-217.0%" in html
    assert "The plan under priorities costs 3.2 times as much as fpfs: a score says which flight" in html
    assert "and 4 missed connections." in html
    assert "-456" not in html[: html.index("<script")]


def test_a_loss_as_flown_is_told_from_one_in_the_plan():
    flown = 1.1 * odd_run().summary["mechanisms"]["fpfs"]["realised_cost"]
    html = edited(trading={"realised_cost": flown})
    assert "As flown, trading costs 10.0% more than fpfs. Its plan is no dearer" in html
    assert "The plan under" not in html


def test_the_report_opens_on_a_real_airline_before_a_larger_fictional_one():
    text = load_scenario("small-hub", settings=SMALL).model_dump_json()
    for scenario, airline in ((text, "GEN01"), (text.replace("GEN03", "ABC"), "ABC")):
        result = run(Scenario.model_validate_json(scenario), [], reference=False)
        assert result.airlines.set_index("airline").flights.idxmax() == "GEN01"
        assert f"<option selected>{airline} (" in report.run_report(result)


def test_plotly_is_embedded_once_and_names_stay_text():
    html = report.run_report(odd_run())
    assert html.count("* plotly.js v") == 1
    assert "<script>x" not in html
    assert "<i>day" not in html
    assert "&lt;script&gt;x&lt;/script&gt;" in html
