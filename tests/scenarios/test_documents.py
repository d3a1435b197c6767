"""JSON and TOML documents: recovery problems, hotspots, and the faults that they can have."""

import json

import pytest

from support import SHARED, needs_shared
from support.flight_lists import write
from udpp.models import InputError
from udpp.scenarios import load_hotspot, load_problem, load_scenario

PROBLEM = """{"format": 1,
"turnarounds": [{"id": "Té", "sibt": "07:25", "sobt": 520, "processes": {"boarding": 9}}]}"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252"])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_any_encoding_and_line_end(tmp_path, encoding, line_end):
    problem = load_problem(write(tmp_path, PROBLEM.replace("\n", line_end).encode(encoding), "p.json"))
    assert (problem.turnarounds[0].id, problem.turnarounds[0].sibt) == ("Té", 445)
    text = f'name = "Été"{line_end}base = "small-hub"{line_end}traffic.movements = 50'
    assert load_scenario(write(tmp_path, text.encode(encoding), "s.toml")).name == "Été"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (" \n", "the file is empty"),
        (PROBLEM[:-1], "not valid JSON.*line 2"),
        ("[" * 100_000, "nested too deeply"),
        ("[1]", "expected an object"),
        (PROBLEM.replace('"sobt"', '"sibt"'), "the key 'sibt' appears twice in the object with id \"Té\""),
        (PROBLEM.replace("520", "NaN"), r"turnarounds\[0\] \(Té\).sobt: must be a finite number"),
        (PROBLEM.replace("520", "true"), "expected a number, not true"),
        (PROBLEM.replace("520", "520.5"), "expected a whole number, not 520.5"),
        (PROBLEM.replace("520", "400"), "sobt 06:40 is before sibt 07:25"),
        (PROBLEM.replace("sobt", "sobbt"), "Did you mean 'sobt'"),
        (PROBLEM.replace('"format": 1', '"format": 2'), "reads format 1, not 2"),
        (PROBLEM.replace('"07:25"', "\u201c07:25\u201d"), "curly quotes"),
        ("{}", "turnarounds: this key is required"),
    ],
    ids=lambda value: value[:20],
)
def test_a_fault_names_the_file_the_place_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"p\.json: .*{message}"):
        load_problem(write(tmp_path, text, "p.json"))


def test_a_missing_file_and_a_folder(tmp_path):
    with pytest.raises(InputError, match="no such file"):
        load_hotspot(tmp_path / "absent.json")
    with pytest.raises(InputError, match="this is a folder"):
        load_hotspot(tmp_path)


def test_many_faults_are_listed_together_and_cut_short(tmp_path):
    flights = [{"id": f"F{n}", "airline": "A", "planned": 0, "costs": [-1]} for n in range(25)]
    with pytest.raises(InputError, match=r"(?s)25 faults.*flights\[19\] \(F19\).costs\[0\].*and 5 more"):
        load_hotspot(write(tmp_path, json.dumps({"slots": [0], "flights": flights}), "h.json"))


@needs_shared
def test_the_reference_files_load():
    assert len(load_problem(SHARED / "recovery/hub-100.json").turnarounds) == 100
    assert len(load_hotspot(SHARED / "hotspots/hotspot-50.json").flights) == 50
