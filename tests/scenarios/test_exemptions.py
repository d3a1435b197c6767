"""Who is exempt under operational rules, and what `udpp check` says of it."""

import pytest

from support import SHARED, needs_shared
from udpp.exchange import ration_scenario
from udpp.models import InputError
from udpp.scenarios import load_scenario
from udpp.scenarios.description import describe_scenario

FLIGHTS = """flight,airline,origin,destination,off_block,landing,aircraft_type
AA1,AA,{far},{hub},08:10,10:00,B789
BB2,BB,{near},{hub},07:30,10:01,A320
CC3,CC,{near},{hub},09:00,10:02,A320
DD4,DD,{near},{hub},09:00,10:03,A320
"""
EUROPE = {"far": "DTTA", "near": "GMMN", "hub": "LEBL"}
AMERICA = {"far": "KLAX", "near": "KBOS", "hub": "KEWR"}


@pytest.fixture
def load(tmp_path):
    def load(places, rules="operational", **exempt):
        (tmp_path / "flights.csv").write_text(FLIGHTS.format(**places))
        drop = {"airport": places["hub"], "start": "10:00", "end": "11:00", "rate": 6, "nominal_rate": 30}
        document = {"name": "day", "flights": str(tmp_path / "flights.csv"), "regulations": [drop]}
        return load_scenario(document | {"rules": rules, "exempt": exempt})

    return load


def slots(scenario):
    return {movement.flight: slot.time for movement, slot in ration_scenario(scenario).items()}


def test_exempt_flights_use_up_slots_before_the_others_are_rationed(load):
    assert slots(load(EUROPE, rules="paper")) == {"AA1": 600, "BB2": 610, "CC3": 620, "DD4": 630}
    assert slots(load(EUROPE)) == {"CC3": 620, "DD4": 630}
    assert slots(load(EUROPE, flights=["DD4"])) == {"CC3": 630}


def test_outside_europe_a_distance_bounds_the_area(load):
    assert slots(load(AMERICA)).keys() == {"AA1", "CC3", "DD4"}
    assert slots(load(AMERICA, beyond_km=2000)).keys() == {"CC3", "DD4"}
    assert slots(load(AMERICA, origins=["BOS"])).keys() == {"AA1"}


def test_check_counts_the_exemptions_by_reason(load):
    description = describe_scenario(load(EUROPE, flights=["DD4"]))
    assert (description["regulations"][0]["flights"], description["regulations"][0]["exempt"]) == (1, 3)
    assert any(
        "1 from outside the area, 1 named, and 1 more" in note["text"] for note in description["notes"]
    )


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"flights": ["ZZ9"]}, r"exempt.flights\[0\]: unknown flight 'ZZ9'"),
        ({"origins": ["KJFK"]}, "exempt.origins: .*'KJFK'"),
        ({"rules": "paper", "flights": ["DD4"]}, "need rules"),
    ],
)
def test_an_exemption_that_cannot_apply_is_refused(load, keys, cause):
    with pytest.raises(InputError, match=cause):
        load(EUROPE, **keys)


@needs_shared
def test_barcelonas_long_haul_arrivals_take_no_delay():
    scenario = load_scenario(SHARED / "data" / "barcelona-arrivals.toml", settings={"rules": "operational"})
    origins = {flight.id: flight.origin for flight in scenario.flights}
    regulated = {origins[flight] for flight in slots(scenario)}
    assert "EGLL" in regulated
    assert not regulated & {"KJFK", "OMDB", "DAAG"}
