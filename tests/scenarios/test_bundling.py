"""A bundle builds the same scenario anywhere, and a confined scenario reads nothing but its own folder."""

import shutil

import pandas as pd
import pytest

from support import ROOT
from udpp.models import InputError
from udpp.scenarios import ScenarioSource, load_scenario

CASES = ROOT / "tests" / "scenarios" / "cases"
DROP = {"airport": "HUB1", "start": "07:00", "end": "10:00", "rate": 5, "nominal_rate": 12}
DROP_TOML = "\n[[regulations]]\n" + "".join(f"{key} = {value!r}\n" for key, value in DROP.items())


def unpacked(source, folder):
    for name, content in source.bundle().items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder / "scenario.toml"


@pytest.mark.parametrize(
    "scenario",
    [
        "two-airports",
        ROOT / "examples" / "own-tables" / "scenario.toml",
        CASES / "roadef-night-rate" / "s.toml",
    ],
    ids=["built-in", "tables", "roadef"],
)
def test_a_bundle_builds_the_same_scenario(scenario, tmp_path):
    changes = {"seed": 3, "policy.fee": 20, "policy.price_cap": None, "regulations.0.rate": 4}
    source = ScenarioSource.open(scenario).with_settings(changes)
    assert load_scenario(unpacked(source, tmp_path)) == source.build()


def test_files_of_one_name_stay_apart(tmp_path):
    frame = pd.read_csv(ROOT / "examples" / "flights.csv")
    paths = [tmp_path / folder / "flights.csv" for folder in "ab"]
    for path, rows in zip(paths, (frame[:60], frame[60:]), strict=True):
        path.parent.mkdir()
        rows.to_csv(path, index=False)
    source = ScenarioSource.open({"flights": paths, "regulations": [DROP]})
    assert list(source.bundle()) == ["scenario.toml", "flights.csv", "2/flights.csv"]
    assert load_scenario(unpacked(source, tmp_path / "copy")) == source.build()


@pytest.fixture
def folder(tmp_path):
    """A flight list lies in it, and a readable list and scenario lie outside."""
    own = tmp_path / "own"
    own.mkdir()
    for place in (own, tmp_path):
        shutil.copy(ROOT / "examples" / "flights.csv", place)
    (tmp_path / "outside.toml").write_text('base = "small-hub"')
    (own / "link.csv").symlink_to(tmp_path / "flights.csv")
    (own / "middle.toml").write_text('flights = "../flights.csv"')
    return own


@pytest.mark.parametrize(
    "keys",
    [
        'flights = "../flights.csv"',
        "flights = '..\\flights.csv'",
        'flights = "{outside}/flights.csv"',
        'flights = "~/flights.csv"',
        'flights = "link.csv"',
        'flights = ".."',
        'flights = "nycflights13:../__init__.py"',
        'flights = ["flights.csv", "../flights.csv"]',
        'flights = "flights.csv"\nairspace = "../flights.csv"',
        'flights = "flights.csv"\ntables.connections = "{outside}/flights.csv"',
        'base = "../outside.toml"',
        'base = "{outside}/outside.toml"',
        'base = "middle.toml"',
    ],
)
def test_a_confined_scenario_reads_nothing_outside_its_folder(keys, folder):
    (folder / "s.toml").write_text(keys.format(outside=folder.parent.as_posix()) + DROP_TOML)
    with pytest.raises(InputError, match="may name only the files that came with it"):
        ScenarioSource.open(folder / "s.toml", confined=True)


def test_a_confined_scenario_reads_its_neighbours_and_stays_confined(folder):
    (folder / "first.toml").write_text('base = "small-hub"\nflights = "flights.csv"' + DROP_TOML)
    (folder / "s.toml").write_text('base = "first.toml"')
    source = ScenarioSource.open(folder / "s.toml", confined=True)
    assert source.build() == load_scenario(folder / "s.toml")
    with pytest.raises(InputError, match="may name only"):
        source.with_settings({"flights": "../flights.csv"})
