"""JSON and TOML documents: recovery problems, hotspots, and the faults that they can have."""

import json
import re
from typing import get_args, get_origin

import pytest

from support import SHARED, needs_shared
from support.flight_lists import write
from udpp.models import Hotspot, InputError, RecoveryProblem
from udpp.scenarios import load_hotspot, load_problem, load_scenario
from udpp.scenarios.config.documents import read_value
from udpp.scenarios.config.scenario_file import ScenarioFile
from udpp.scenarios.config.validation import validate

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


LONG_KEY = ".".join(["a"] * 3000)


@pytest.mark.parametrize(
    "text",
    [
        f"{LONG_KEY} = 1",
        f"[policy.{LONG_KEY}]",
        f"policy = {{ {LONG_KEY} = 1 }}",
        f"seed = {'[' * 3000}{']' * 3000}",
        f"seed = {'[' * 100}{']' * 100}",
        "seed = " + "{ a.a.a.a.a.a.a.a.a.a = " * 100 + "1" + " }" * 100,
    ],
    ids=lambda text: text[:14],
)
def test_deep_nesting_in_a_file_is_refused(tmp_path, text):
    with pytest.raises(InputError, match=r"s\.toml: .*nested too deeply; the limit is 32"):
        load_scenario(write(tmp_path, f'base = "small-hub"\n{text}', "s.toml"))


@pytest.mark.parametrize(
    ("key", "text"),
    [(LONG_KEY, "1"), ("seed", "[" * 3000), ("seed", "[" * 99 + "]" * 99), ("seed", f"{{{LONG_KEY}=1}}")],
    ids=lambda text: text[:8],
)
def test_deep_nesting_on_the_command_line_is_refused(key, text):
    with pytest.raises(InputError, match=r"^--set .{0,60}: it is nested too deeply"):
        read_value(key, text)


def test_deep_nesting_from_python_is_refused():
    circle = {}
    circle["policy"] = circle["airlines"] = circle
    for settings in ({f"policy.{LONG_KEY}": 1}, circle):
        with pytest.raises(InputError, match="nested too deeply"):
            load_scenario("small-hub", settings=settings)


def numeric_keys(model, before=()):
    """The dotted path of every whole number or decimal in a model and the models inside it."""
    for name, field in model.model_fields.items():
        pending = [(field.annotation, (*before, field.alias or name))]
        for annotation, path in pending:
            if annotation in (int, float):
                yield path
            elif hasattr(annotation, "model_fields"):
                yield from numeric_keys(annotation, path)
            elif get_origin(annotation) in (tuple, dict):
                in_list = get_origin(annotation) is tuple
                pending.append((get_args(annotation)[0 if in_list else 1], (*path, 0 if in_list else "KEY")))
            else:
                pending += [(inner, path) for inner in get_args(annotation)]


def range_fault(model, path, value):
    for step in reversed(path):
        value = [value] if step == 0 else {step: value}
    with pytest.raises(InputError) as refusal:
        validate(model, value, "file")
    place = re.escape("".join("[0]" if step == 0 else f".{step}" for step in path)[1:])
    found = re.search(rf"{place}: must be (.*), not", str(refusal.value))
    return found and found[1]


@pytest.mark.parametrize("model", [ScenarioFile, RecoveryProblem, Hotspot])
def test_every_limit_that_a_refusal_names_is_the_real_one(model):
    checked = 0
    for path in numeric_keys(model):
        for far, word, beyond in ((10**12, "most", 1), (-(10**12), "least", -1)):
            if named := re.search(rf"at {word} ([-\d,]+)", range_fault(model, path, far) or ""):
                limit = int(named[1].replace(",", ""))
                assert range_fault(model, path, limit) is None, path
                assert range_fault(model, path, limit + beyond) == named.string, path
                checked += 1
    assert checked > 4


@pytest.mark.parametrize(
    ("key", "limits"),
    [
        ("rate", "at least 0 and at most 10,000"),
        ("traffic.movements", "at least 10 and at most 50,000"),
        ("assumptions.onward_legs", "at least 0 and at most 10"),
    ],
)
def test_a_refusal_names_both_ends_of_the_range(key, limits):
    with pytest.raises(InputError, match=f"must be {limits}, not 2000000"):
        load_scenario("small-hub", settings={key: 2_000_000})
