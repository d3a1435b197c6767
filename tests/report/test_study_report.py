import copy
import re
from html import unescape

import pytest

from support.reported import figures_in, small_study
from udpp.exchange.mechanisms.descriptions import BUILT_IN
from udpp.models import InputError
from udpp.report import contrast_chart, effect_chart, mean_chart, study_report
from udpp.report.study.finding import finding
from udpp.report.study.tables import left_in_contrast, savings
from udpp.report.study.view import StudyView

T_AT_ONE_DEGREE = 12.7062


def costs(study, mechanism, swap):
    runs = study.runs
    own = runs[(runs.mechanism == mechanism) & (runs["policy.swap"] == swap)]
    return own.pivot(index="seed", columns="rate", values="cost")


def test_effects_are_paired_differences_with_their_intervals(study):
    (trace,) = effect_chart(study, "cost", "rate", at={"policy.swap": "both"}).data
    differences = costs(study, "margins", "both") - costs(study, "fpfs", "both")
    assert differences.to_numpy().any()
    assert trace.x == (4, 6)
    assert trace.y == pytest.approx(list(differences.mean()))
    assert trace.error_y.array == pytest.approx(list(T_AT_ONE_DEGREE * differences.sem()), rel=1e-4)


def test_means_and_contrasts(study):
    fpfs, _ = mean_chart(study).data
    assert fpfs.y == pytest.approx(list(costs(study, "fpfs", "arrivals").mean()))
    _, margins = contrast_chart(study, at={"rate": 6}).data
    change = costs(study, "margins", "both") - costs(study, "margins", "arrivals")
    assert margins.y == pytest.approx([change[6].mean()])


def test_groups_get_a_panel_each(study):
    figure = effect_chart(study, "net_saving_per_flight", groups=["all", "low"])
    assert [note.text for note in figure.layout.annotations] == ["<b>All airlines</b>", "<b>Low volume</b>"]


@pytest.mark.parametrize(
    ("asked", "message"),
    [
        ({"measure": "costs"}, "Did you mean 'cost'"),
        ({"setting": "fee"}, "unknown varied setting 'fee'"),
        ({"baseline": "sfp"}, "unknown baseline 'sfp'"),
        ({"groups": "tiny"}, "unknown group 'tiny'"),
        ({"at": {"policy.swap": "none"}}, "unknown value of policy.swap 'none'"),
    ],
)
def test_unknown_names_are_refused(study, asked, message):
    with pytest.raises(InputError, match=message):
        effect_chart(study, **asked)


def test_the_finding_names_the_best_and_the_worst_settings_and_gives_no_range(study):
    found = {}
    for swap in ("arrivals", "both"):
        before, after = (costs(study, name, swap).mean() for name in ("fpfs", "margins"))
        for rate, saved in (before - after).items():
            found.setdefault(100 * saved / before[rate], f"rate = {rate}, policy.swap = {swap}")
    most, least = max(found), min(found)
    assert most > least == 0
    assert finding(StudyView(study)) == (
        "Against first planned, first served, the margins mechanism does best with "
        f"{found[most]}, where it saves {most:.1f}% of the planned cost. "
        f"It does worst with {found[least]}, where it saves nothing."
    )


def test_a_saving_is_above_zero_in_every_chart(study):
    figures = figures_in(study_report(study))
    saved = (costs(study, "fpfs", "both") - costs(study, "margins", "both")).mean()
    assert saved.max() > 0
    assert figures["cost-0"][1]["data"][0]["y"] == pytest.approx(list(saved))
    percent = 100 * saved / costs(study, "fpfs", "both").mean()
    assert figures["saving-0"][1]["data"][0]["y"] == pytest.approx(list(percent))
    gain = (costs(study, "margins", "arrivals") - costs(study, "margins", "both")).mean()
    assert gain[4] > 0
    assert figures["contrast-0"][0]["data"][1]["y"] == pytest.approx([gain[4]])


def test_the_report_says_what_each_mechanism_does(study):
    assert BUILT_IN["margins"] in unescape(study_report(study))


def test_a_loss_is_called_one_and_has_its_reason(study):
    losing = copy.copy(study)
    turned = {key: -study.savings[key] for key in ("mean", "percent")}
    losing.savings = study.savings.assign(mechanism="priorities", **turned)
    view = StudyView(losing)
    assert re.search(r"where it adds \d+\.\d% to the planned cost", finding(view))
    assert "Under priorities, a score says" in savings(view).note


def test_a_contrast_says_how_much_of_the_saving_is_left(study):
    before, after = (
        (costs(study, "fpfs", s) - costs(study, "margins", s)).mean() for s in ("arrivals", "both")
    )
    rows = left_in_contrast(StudyView(study), "policy.swap", "arrivals").rows
    assert [row[:5] for row in rows] == [
        [str(rate), "both", "margins", f"{before[rate]:,.0f}", f"{after[rate]:,.0f}"] for rate in (4, 6)
    ]


def test_failed_runs_are_shown(study):
    failed = copy.copy(study)
    failed.manifest = study.manifest | {"failed_runs": 1}
    failed.failures = study.runs.tail(1).assign(error="InfeasibleError", cause="<b>no stand</b>")
    html = study_report(failed)
    assert "In 1 run a mechanism failed" in html
    assert "InfeasibleError: &lt;b&gt;no stand&lt;/b&gt;" in html
    assert "rate = 6, policy.swap = both, seed = 1" in html


def test_one_seed_and_nothing_varied(tmp_path):
    results = small_study(tmp_path / "out")
    html = unescape(study_report(results))
    assert "on one replicate and so with no interval" in html
    assert effect_chart(results).layout.title.subtitle.text == "One replicate, so no intervals"
