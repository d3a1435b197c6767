import pytest
from rich.pretty import pretty_repr

from support.days import arrivals_day, small_day
from udpp.models.flight_plan import filed_traffic


@pytest.mark.parametrize("show", [repr, str, pretty_repr, lambda day: day._repr_html_()])
def test_a_scenario_prints_as_a_short_summary(show):
    text = show(small_day(regulations=[{}] * 20))
    assert "small-hub" in text
    assert len(text) < 500


def test_the_summary_gives_sizes_and_regulations_and_keeps_a_name_as_text():
    day = arrivals_day([("a", "A", 600, 1), ("b", "B", 605, 1)]).replace(name="<b>")
    assert str(day).splitlines() == [
        "Scenario '<b>', seed 0: 2 flights, 2 airlines, 1 regulation",
        "  HERE all, 10:00-11:00: 6 an hour, then 60",
    ]
    assert "<b>" not in day._repr_html_()


def test_flight_plans_do_not_depend_on_costs():
    cheap, dear = (small_day(assumptions__cost_factor=factor) for factor in (1, 3))
    assert cheap != dear
    assert filed_traffic(cheap) == filed_traffic(dear)
