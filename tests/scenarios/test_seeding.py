"""What a seed means for a scenario that has been built already."""

import pickle

import pytest

from udpp.models import InputError, Note, Policy, Scenario
from udpp.runs import run
from udpp.scenarios import load_scenario
from udpp.scenarios.loading import as_scenario

SMALL = {"traffic.movements": 60, "rate": 2, "nominal_rate": 8}


def load(seed=None):
    return load_scenario("small-hub", seed=seed, settings=SMALL)


def test_a_loaded_scenario_runs_as_its_name_does():
    by_name = run("small-hub", ["fpfs"], seed=3, settings=SMALL).summary
    assert run(load(), ["fpfs"], seed=3).summary == by_name
    assert run(load(), ["fpfs"]).summary["mechanisms"] != by_name["mechanisms"]


def test_it_is_drawn_again_after_a_journey_and_back_again():
    travelled = pickle.loads(pickle.dumps(load()))
    assert as_scenario(travelled, 3, {}) == load(3)
    assert as_scenario(as_scenario(travelled, 3, {}), 0, {}) == load(0)


@pytest.mark.parametrize("change", [Scenario.replace, lambda day, **keys: day.model_copy(update=keys)])
def test_changed_settings_and_added_notes_are_kept(change):
    def changed(day):
        regulations = (day.regulations[0].replace(rate=1),)
        notes = (*day.notes, Note(kind="assumed", text="Mine."))
        return change(day, policy=Policy(fee=9), regulations=regulations, notes=notes)

    assert as_scenario(changed(load()), 3, {}) == changed(load(3))


def test_a_changed_day_is_kept_and_says_which_seed_drew_it():
    day = load(1)
    day = day.replace(flights=[flight.replace(passengers=500) for flight in day.flights])
    seeded = as_scenario(day, 3, {})
    assert (seeded.seed, seeded.flights) == (3, day.flights)
    assert "drawn with seed 1" in seeded.notes[-1].text
    assert as_scenario(day, 1, {}) == day


def test_a_replaced_seed_flies_the_same_day_and_says_so():
    seeded = as_scenario(load(1).replace(seed=3), None, {})
    assert (seeded.seed, seeded.flights) == (3, load(1).flights)
    assert "drawn with seed 1" in seeded.notes[-1].text


def test_a_scenario_made_by_hand_has_no_other_day():
    made = Scenario(**dict(load()))
    assert as_scenario(made, 3, {}) == made.replace(seed=3)


def test_a_negative_seed_is_refused():
    with pytest.raises(InputError, match="whole number from 0, not -1"):
        as_scenario(load(), -1, {})
