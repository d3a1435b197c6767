import json

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from typer.testing import CliRunner

from support.studies import TINY, run_here, tiny
from udpp.cli.app import app
from udpp.report import study_report
from udpp.report.study.tables import skew
from udpp.studies import load_results
from udpp.studies.sensitivity import COST_MODEL, sensitivity_study
from udpp.studies.statistics.rankings import rankings
from udpp.studies.statistics.savings import savings


def planned(costs, pairs=(("new", "old"),)):
    """`costs` holds each mechanism's cost for each seed, by model."""
    runs = pd.DataFrame(
        {"model": model, "point": model, "seed": seed, "mechanism": name, "cost": cost, "realised_cost": cost}
        for model, own in costs.items()
        for name, by_seed in own.items()
        for seed, cost in enumerate(by_seed)
    )
    return [row for row in savings(runs, ["model"], "seed", pairs, 0.95) if row["costs"] == "planned"]


def test_a_saving_is_paired_and_leaves_out_a_failed_run():
    (row,) = planned({"a": {"old": [100, 200, 400, 0, 900], "new": [90, 150, 410, 0, np.nan]}})
    expected = stats.ttest_rel([100, 200, 400, 0], [90, 150, 410, 0]).confidence_interval()
    assert (row["low"], row["high"]) == pytest.approx(tuple(expected))
    assert (row["n"], row["saving_in"], row["loss_in"], row["median"]) == (4, 2, 1, 5)
    assert row["percent"] == pytest.approx(100 * 50 / 700)
    assert row["mean_percent"] == pytest.approx((10 + 25 - 2.5) / 3)


def test_a_mean_that_rests_on_one_replicate_is_called_out():
    (row,) = rows = planned({"a": {"old": [100] * 9 + [10_000], "new": [99] * 9 + [9009]}})
    assert (row["median_percent"], row["largest_share"]) == pytest.approx((1, 0.991))
    assert "up to 99% of a saving" in skew(rows)


def test_the_interval_of_a_share_covers_the_truth_about_as_often_as_it_says():
    rng = np.random.default_rng(0)
    old = rng.uniform(50, 150, (200, 10))
    rows = planned({n: {"old": own, "new": own - rng.normal(30, 10, 10)} for n, own in enumerate(old)})
    assert 0.91 < np.mean([row["percent_low"] < 30 < row["percent_high"] for row in rows]) < 0.99


@pytest.mark.parametrize(
    ("first", "second", "cheaper", "verdict"),
    [
        ([1, 2, 1], [2, 1, 1], "new", "holds under all"),
        ([19, 18, 19], [18, 19, 19], "old", "holds under all"),
        ([1, 2, 1], [5, 14, 9], "new", "holds under some"),
        ([1, 2, 1], [15, 14, 15], "new", "reverses"),
        ([10, 10, 10], [5, 14, 9], "new", "not established"),
    ],
)
def test_a_ranking_holds_only_where_its_interval_leaves_out_zero(first, second, cheaper, verdict):
    costs = {"a": {"old": [10] * 3, "new": first}, "b": {"old": [10] * 3, "new": second}}
    (row,) = rankings(planned(costs), ["model"])
    assert (row["cheaper"], row["verdict"], row["holds"]) == (cheaper, verdict, verdict == "holds under all")


def test_sensitivity_flies_each_cost_model(tmp_path):
    settings = TINY | {"rate": 3}
    run_here(sensitivity_study("small-hub", ["trading"], 2, settings), tmp_path)
    words = ["sensitivity", "small-hub", "--mechanism", "trading", "--seeds", "2", "--out", str(tmp_path)]
    words += [word for key, value in settings.items() for word in ("--set", f"{key}={value}")]
    document = json.loads(CliRunner().invoke(app, [*words, "--json"], catch_exceptions=False).stdout)
    runs = load_results(tmp_path).runs
    assert (runs["cost"] != runs["realised_cost"]).any()
    flown = {row[COST_MODEL]: row["mean"] for row in document["savings"] if row["costs"] == "flown"}
    assert flown == pytest.approx(
        runs.query("mechanism == 'trading'").groupby(COST_MODEL)["realised_saving"].mean().to_dict()
    )
    assert len(set(flown.values())) == 3
    for text in (CliRunner().invoke(app, words).stdout, (tmp_path / "report.html").read_text("utf-8")):
        assert "Saving on fpfs, as flown" in text
        assert "Which rankings hold under every cost model" in text


def test_runs_with_no_figures_rank_nothing_and_are_still_reported(tmp_path):
    results = run_here(tiny(vary={"fee": [0, 1]}), tmp_path)
    results.runs = results.runs.assign(cost=np.nan, realised_cost=np.nan)
    assert set(results.savings["n"]) == {0}
    assert set(results.rankings["verdict"]) == {"not established"}
    assert "0 of 0" in study_report(results)


def test_another_baseline_runs_and_leads(tmp_path):
    results = run_here(tiny(mechanisms=["trading"], baseline="priorities"), tmp_path)
    costs = results.runs.set_index("mechanism")["cost"]
    own = results.savings.query("baseline == 'priorities' and costs == 'planned'")
    assert own["mean"].tolist() == pytest.approx([costs["priorities"] - costs["trading"]])
    assert not CliRunner().invoke(app, ["report", str(tmp_path)]).exit_code
    assert "Against priorities, the trading mechanism" in (tmp_path / "report.html").read_text("utf-8")
