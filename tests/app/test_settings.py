"""What the page's fields come to, as a scenario's settings."""

import pytest

from udpp.agents.airline.strategies import STRATEGIES
from udpp.app.option_fields import BEHAVIOURS, changed_settings, field_values
from udpp.app.regulation_edits import RegulationEdits
from udpp.models import InputError
from udpp.scenarios import ScenarioSource

PROFILE = [{"start": "07:00", "end": "08:00", "rate": 0}, {"start": "08:00", "end": "09:00", "rate": 20}]


def edits_of(source):
    return RegulationEdits.of(source.settings()["regulations"])


def test_fields_that_are_left_alone_change_nothing():
    strategies = {"phantom-flights": {"airlines": ["GEN02"], "conceal": True}, "learning": {"share": 0.1}}
    source = ScenarioSource.open("small-hub", settings={"strategies": strategies, "price_cap": 900})
    settings = source.settings()
    values = field_values(settings)
    assert changed_settings(values, settings) == {}

    values |= {"policy.price_cap": "", "policy.fee": " 12.5", "strategies.markup.share": "0.5"}
    scenario = source.with_settings(changed_settings(values, settings)).build()
    assert (scenario.policy.price_cap, scenario.policy.fee) == (None, 12.5)
    uses = {name: use.model_dump(mode="json", exclude_none=True) for name, use in scenario.strategies.items()}
    assert uses == strategies | {"markup": {"share": 0.5}}


@pytest.mark.parametrize(
    ("key", "text"), [("policy.price_cap", "1,000"), ("policy.fee", ""), ("seed", "1.5")]
)
def test_a_field_that_holds_no_fit_number_is_refused(key, text):
    source = ScenarioSource.open("small-hub")
    with pytest.raises(InputError, match=key):
        source.with_settings(
            changed_settings(field_values(source.settings()) | {key: text}, source.settings())
        )


def test_the_strategies_show_their_true_defaults():
    assert {own.name for own in BEHAVIOURS} <= set(STRATEGIES)
    for own in (own for own in BEHAVIOURS if own.option):
        assert getattr(STRATEGIES[own.name](), own.option) == own.default


def test_a_profile_stays_until_a_rate_is_typed():
    source = ScenarioSource.open("small-hub", settings={"regulations.0.profile": PROFILE, "end": "09:00"})
    edits = edits_of(source)

    def rates():
        (regulation,) = source.with_settings(edits.settings(False)).build().regulations
        return [(period.end, period.rate) for period in regulation.periods()]

    edits.change({"end": "10:00", "rate": None})
    assert rates() == [(480, 0), (600, 20)]
    edits.change({"rate": 9})
    assert rates() == [(600, 9)]
    edits.change({"rate": None})
    assert rates() == [(480, 0), (600, 20)]


def test_editing_one_drawn_regulation_keeps_the_day_and_the_others():
    source = ScenarioSource.open("network", settings={"traffic.movements": 400, "traffic.regulations": 3})
    before, edits = source.build(), edits_of(source)
    edits.shown = 1
    edits.change({"rate": 1})
    after = source.with_settings(edits.settings(is_drawn=True)).build()
    first, second, third = before.regulations
    assert after.regulations == (first, second.replace(rate=1), third)
    assert after.replace(regulations=before.regulations, notes=before.notes) == before
