import numpy as np
import pytest

from support.reported import figures_in
from support.studies import run_here, stored, table_bytes, tiny
from udpp.agents.airline.assigned_strategies import assign_strategies
from udpp.agents.airline.learning import Experience
from udpp.agents.airline.strategies import Learning
from udpp.models import InputError, StrategyUse
from udpp.report import study_report
from udpp.report.study.tables import left_after_learning
from udpp.report.study.view import StudyView
from udpp.runs import run
from udpp.studies import load_study
from udpp.studies.grid import Run

LEARNERS = {"strategies.learning": {"share": 1, "exploration": 1, "days": 4}}
STUDY = tiny(
    LEARNERS, mechanisms=["trading", "credits"], sequence={"days": 6, "same_day": True, "warm_up": 4}
)


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return run_here(STUDY, tmp_path_factory.mktemp("learning"))


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("best", [(1, 0), (1.5, 0.25)])
def test_an_airline_finds_the_play_that_earns_most(best, seed):
    strategy, noise = Learning(days=60), np.random.default_rng(seed)
    for _ in range(60):
        own = strategy.played_by("A")
        earned = -abs(own.factor - best[0]) - abs(own.tightness - best[1]) + noise.normal(0, 0.01)
        strategy = strategy.replace(experience={"A": strategy.learned("A", 100 * earned, seed)})
    assert strategy.experience["A"].play == best


def test_an_airline_holds_only_its_own_experience():
    experience = {"A": Experience(play=(2, 0)), "B": Experience(play=(3, 1))}
    assigned = assign_strategies(
        ["A", "B", "C"], {"learning": StrategyUse(share=1, experience=experience)}, 0
    )
    assert [own.quote(600) for own in assigned.values()] == [300, 200, 600]
    assert all(list(own.strategy.experience) == [code] for code, own in assigned.items())


def test_the_first_day_is_truthful_and_each_later_one_plays_what_it_shows(results):
    settings = tiny()["settings"]
    costs = results.runs.set_index(["mechanism", "step"])["cost"]
    assert costs["fpfs"].nunique() == 1
    assert costs["trading", 0] == run("small-hub", settings=settings).mechanisms.loc["trading", "cost"]

    day = results.airlines.query("mechanism == 'trading' and step == 2 and flights > 0")
    plays = {row.airline: {"play": [row.markup, row.tightness]} for row in day.itertuples()}
    assert (day["markup"] + day["tightness"] > 1).any()
    alone = run("small-hub", settings=settings | {"strategies.learning": {"share": 1, "experience": plays}})
    assert alone.airlines.query("mechanism == 'trading' and flights > 0")["net_saving"].tolist() == list(
        day["net_saving"]
    )


def test_the_statistics_leave_out_the_warm_up(results):
    late = results.runs.query("mechanism == 'trading' and step >= 4")["saving"].mean()
    means = results.means.query("mechanism == 'trading' and measure == 'saving' and group == 'all'")
    savings = results.savings.query("mechanism == 'trading' and costs == 'planned'")
    assert [*means["mean"], *savings["mean"]] == pytest.approx([late, late])
    assert len(figures_in(study_report(results))["learning"][0]["data"]) == 3 * 2
    first = results.runs.query("mechanism == 'trading' and step == 0")["saving"].item()
    assert left_after_learning(StudyView(results), 4).rows[0][-1] == f"{100 * late / first:.0f}"


def test_it_resumes_mid_sequence_and_no_mechanism_learns_from_another(results, tmp_path):
    alone = run_here(STUDY | {"mechanisms": ["trading"]}, tmp_path)
    columns = ["cost", "turnover"]
    together = results.runs.query("mechanism != 'credits'")[columns].reset_index(drop=True)
    assert alone.runs[columns].equals(together)
    before, done = table_bytes(tmp_path), []
    stored(tmp_path)[3].unlink()
    run_here(STUDY | {"mechanisms": ["trading"]}, tmp_path, done)
    assert done == [Run(0, 0, step) for step in (3, 4, 5)]
    assert table_bytes(tmp_path) == before


@pytest.mark.parametrize("sequence", [{"days": 3, "warm_up": 3}, {"days": 3, "same_day": "yes"}])
def test_a_bad_sequence_is_refused(sequence):
    with pytest.raises(InputError, match=r"sequence\.(warm_up|same_day): expected"):
        load_study(tiny(sequence=sequence))
