import pytest
from hypothesis import given
from hypothesis import strategies as st

from udpp.models.equity import AirlineOutcome, equity, gini, jain


def outcome(name, flights, delay, saving=0, paid=0, participant=True):
    return AirlineOutcome(name, participant, flights, delay, 0, 100_000, paid, saving, 0, 0)


@given(st.lists(st.integers(0, 500), min_size=2, max_size=20).filter(any))
def test_gini_is_half_the_relative_mean_difference(values):
    differences = sum(abs(a - b) for a in values for b in values)
    assert gini(values) == pytest.approx(differences / (2 * len(values) * sum(values)))


def test_jain_runs_from_one_over_n_to_one():
    assert (jain([3, 3, 3, 3]), jain([5, 0, 0, 0])) == (1, 0.25)


@pytest.mark.parametrize(
    ("outcomes", "key", "reason"),
    [
        ([outcome("A", 2, 10)], "gini_delay", "fewer than two airlines"),
        ([outcome("A", 2, 10), outcome("B", 1, 3)], "jain_saving", "all values are zero"),
        ([outcome("A", 2, 10, 500), outcome("B", 1, 3, -1)], "gini_saving", "some values are negative"),
        ([], "captured_share", "optimum was not run"),
    ],
)
def test_an_undefined_index_says_why(outcomes, key, reason):
    measures = equity(outcomes)
    assert measures[key] is None and measures["undefined"][key] == reason


def test_payments_count_in_who_loses_but_not_in_the_captured_share():
    outcomes = [
        outcome("big", 20, 200, saving=90_000, paid=30_000),
        outcome("small", 3, 100, saving=-40_000, paid=-30_000),
        outcome("absent", 2, 0, saving=1000, participant=False),
    ]
    measures = equity(outcomes, possible_saving=102_000)
    assert measures["captured_share"] == 0.5
    assert measures["airlines_losing"] == 1
    assert (measures["worst_off"]["airline"], measures["worst_off"]["net_saving"]) == ("small", -100)
    assert measures["non_participants"]["net_saving"] == 10
    low = measures["by_size"]["low"]
    assert (low["airlines"], low["delay_per_flight"], low["delay_share_ratio"]) == (
        2,
        20,
        pytest.approx(5 / 3, 1e-4),
    )
