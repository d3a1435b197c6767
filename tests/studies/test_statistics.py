import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from support.studies import TINY, run_here, tiny
from udpp.agents import run
from udpp.models import InputError
from udpp.studies.statistics.intervals import RunningMeans, Sample

FACTOR = "strategies.markup.factor"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    study = tiny(
        {"rate": 2, "strategies.markup.share": 0.5, "participation": 0.8},
        seeds=5,
        confidence=0.9,
        vary={FACTOR: [1, 3]},
        groups=["strategy:markup"],
        contrasts=[{"setting": FACTOR, "baseline": 1}],
    )
    return run_here(study, tmp_path_factory.mktemp("study"))


def one(table, **keys):
    for key, value in keys.items():
        table = table[table[FACTOR if key == "factor" else key] == value]
    assert len(table) == 1
    return table.iloc[0]


def assert_paired(row, first, second):
    test = stats.ttest_rel(first, second)
    expected = [np.mean(first) - np.mean(second), *test.confidence_interval(0.9)]
    assert [row["mean"], row["low"], row["high"]] == pytest.approx(expected, abs=1e-5)
    assert row["n"] == len(first)


@given(
    st.lists(st.lists(st.none() | st.just("failed") | st.integers(-(10**7), 10**7), min_size=1), min_size=1)
)
def test_running_means_give_a_t_interval_over_the_means_of_replicates(replicates):
    running = RunningMeans((1,))
    for replicate in replicates:
        running.add(
            Sample(np.array([item if isinstance(item, int) else np.nan]), np.array([item == "failed"]))
            for item in replicate
        )
    found = {name: values[0] for name, values in running.summary(0.95).items()}
    numbers = [[item for item in replicate if isinstance(item, int)] for replicate in replicates]
    means = np.array([np.mean(own) for own in numbers if own])
    assert (found["n"], found["negative"], found["positive"]) == (len(means), sum(means < 0), sum(means > 0))
    assert found["failed"] == sum(replicate.count("failed") for replicate in replicates)
    assert found["undefined"] == sum(replicate.count(None) for replicate in replicates)
    assert found["used"] == sum(map(len, numbers))
    if len(means) < 2:
        assert np.isnan([found["low"], found["high"]]).all()
        assert np.isnan(found["mean"]) == (len(means) == 0)
    else:
        reach = stats.t.ppf(0.975, len(means) - 1) * means.std(ddof=1) / len(means) ** 0.5
        expected = [means.mean() - reach, means.mean() + reach]
        assert [found["low"], found["high"]] == pytest.approx(expected, abs=1e-4)


def test_rows_and_measures_agree_with_single_runs(results):
    settings = TINY | {"rate": 2, "strategies.markup.share": 0.5, "participation": 0.8, FACTOR: 3}
    summaries = [
        run("small-hub", seed=seed, settings=settings, reference=False).summary["mechanisms"]["trading"]
        for seed in range(5)
    ]
    assert len(results.runs) == 2 * 5 * 3
    for seed, summary in enumerate(summaries):
        assert one(results.runs, factor=3, seed=seed, mechanism="trading")["cost"] == summary["cost"]
    equities = [summary["equity"] for summary in summaries]
    groups = {
        "all": equities,
        "non-participants": [own["non_participants"] for own in equities],
        **{size: [own["by_size"][size] for own in equities] for size in ("low", "medium")},
    }
    compared = 0
    for group, figures in groups.items():
        for measure in figures[0].keys() & set(results.means["measure"]):
            values = [own[measure] for own in figures if own[measure] is not None and own.get("airlines", 1)]
            row = one(results.means, factor=3, mechanism="trading", group=group, measure=measure)
            assert (row["n"], row["undefined"]) == (len(values), 5 - len(values))
            if values:
                assert row["mean"] == pytest.approx(np.mean(values), abs=0.006 if "per_" in measure else 1e-4)
                compared += 1
    assert compared > 25


@pytest.mark.parametrize("baseline", ["fpfs", "margins"])
def test_effects_are_paired_by_seed(results, baseline):
    costs = results.runs[results.runs[FACTOR] == 1].pivot(index="seed", columns="mechanism", values="cost")
    row = one(results.effects, factor=1, mechanism="trading", baseline=baseline, measure="cost", group="all")
    assert row["mean"] < 0
    assert_paired(row, costs["trading"], costs[baseline])


def test_an_undefined_index_is_counted_and_not_taken_for_zero(results):
    keys = {"mechanism": "trading", "baseline": "fpfs", "measure": "gini_saving", "group": "all"}
    row = one(results.effects, factor=1, **keys)
    assert (row["n"], row["undefined"], row["failed"]) == (0, 5, 0)
    assert np.isnan(row["mean"])


def test_non_participants_are_the_same_airlines_under_every_mechanism(results):
    flights = results.effects.query("measure == 'flights' and group == 'non-participants'")
    assert (flights["n"] > 0).all()
    assert (flights["mean"] == 0).all()


def test_a_contrast_compares_airlines_with_their_truthful_selves(results):
    airlines = results.airlines.query("mechanism == 'trading' and strategy == 'markup'")
    savings = airlines.pivot_table("net_saving", "seed", FACTOR, aggfunc="sum")
    row = one(results.contrasts, mechanism="trading", measure="net_saving", group="strategy:markup")
    assert (row[FACTOR], row["setting"], row["baseline"]) == (3, FACTOR, "1")
    assert row["mean"] != 0
    assert_paired(row, savings[3], savings[1])


def test_comparisons_can_be_asked_for_afterwards(results):
    groups = results.manifest["groups"]
    pd.testing.assert_frame_equal(results.contrast(FACTOR, 1, groups), results.contrasts)
    own = results.airlines.query(f"airline == 'GEN01' and `{FACTOR}` == 1")
    costs = own.pivot(index="seed", columns="mechanism", values="cost")
    row = one(results.effect("trading", "airline:GEN01"), factor=1, mechanism="margins", measure="cost")
    assert_paired(row, costs["margins"], costs["trading"])
    with pytest.raises(InputError, match="unknown airline 'GEN1'"):
        results.contrast(FACTOR, 1, "airline:GEN1")
    with pytest.raises(InputError, match="unknown varied setting 'rate'"):
        results.contrast("rate", 2)


def test_csv_and_parquet_hold_the_same(results):
    for name in ("runs", "airlines", "effects"):
        table, text = getattr(results, name), pd.read_csv(results.folder / f"{name}.csv")
        numbers = table.select_dtypes("number")
        assert list(text) == [*table, "format"]
        pd.testing.assert_frame_equal(text[list(numbers)], numbers)
