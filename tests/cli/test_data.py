"""`udpp new` and `udpp check`, as a user runs them."""

import json
import tomllib

import pytest

from support import ROOT, udpp
from support.flight_lists import CLEAN, HEADER, write
from udpp.cli.input_kinds import kind_of
from udpp.scenarios import load_scenario
from udpp.scenarios.config.proposal import propose_scenario

EXAMPLES = ROOT / "examples"


def checked(*arguments, **options):
    done = udpp("check", *arguments, "--json", **options)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_new_proposes_a_drop_at_the_peak_and_keeps_an_existing_file(tmp_path):
    rows = [f"XA{n},XA,MAD,BCN,12:50,{14 + n // 12}:{5 + n % 12 * 4:02d},R{n},A320" for n in range(36)]
    write(tmp_path, "\n".join([HEADER, "XB1,XB,MAD,BCN,06:00,07:15,B,A320", *rows]), "my day.csv")
    done = udpp("new", "my day.csv", "--airport", "lebl", cwd=tmp_path)
    assert "Next: udpp run 'my day.toml'" in done.stdout
    written = (tmp_path / "my day.toml").read_text()
    assert tomllib.loads(written)["regulations"] == [
        {
            "airport": "LEBL",
            "applies_to": "arrivals",
            "start": "14:00",
            "end": "15:40",
            "rate": 11,
            "nominal_rate": 12,
        }
    ]
    document = tomllib.loads(written)
    assert (document["rules"], document["assumptions"]) == ("operational", {"cost_model": "calibrated"})
    assert document["policy"] == {"airlines_may_swap_aircraft": True}
    assert document["uncertainty"] == {"enabled": True, "hedge": True}
    assert checked(tmp_path / "my day.toml")["regulations"][0]["flights"] == 36
    again = udpp("new", "my day.csv", "--airport", "MAD", cwd=tmp_path)
    assert (again.returncode, (tmp_path / "my day.toml").read_text()) == (2, written)
    assert "--force" in again.stderr


def test_new_asks_about_an_ambiguous_list_and_writes_down_the_answers(tmp_path):
    rows = ["02/03/2025,XA1,0800", "03/03/2025,XA1,0800", "03/03/2025,XA2,0810"]
    command = ("new", write(tmp_path, "\n".join(["date,flight,Ankunft", *rows])), "--airport", "FRA")
    command += ("--out", tmp_path / "deep/day.toml", "--set", "read.columns.in_block=Ankunft")
    refused = udpp(*command)
    assert refused.returncode == 2
    assert "read.date_order" in refused.stderr and "--set" in refused.stderr
    assert not (tmp_path / "deep").exists()
    assert "The day is 2025-03-03" in udpp(*command, "--set", "read.date_order=day-first").stdout
    assert "policy" not in tomllib.loads((tmp_path / "deep/day.toml").read_text())
    assert checked(tmp_path / "deep/day.toml")["counts"]["flight"] == 2


def test_check_says_what_was_read_skipped_assumed_and_generated(tmp_path):
    text = udpp("check", write(tmp_path, CLEAN.replace("aircraft_type", "remark"))).stdout
    assert "is a valid flight list: 8 flights, 2 airlines, 4 turnarounds" in text
    assert [line for line in text.splitlines() if line.isalpha()] == [
        "Read",
        "Skipped",
        "Assumed",
        "Generated",
    ]
    assert text.startswith("Warning: ") and "Columns not used: remark" in text


def test_check_points_out_a_regulation_that_catches_no_flight():
    done = udpp("check", EXAMPLES / "flights.toml", "--set", "start=01:00", "--set", "end=02:00")
    assert done.returncode == 0
    assert "delays no flight" in done.stdout


def test_check_tells_the_kinds_of_input_apart(tmp_path):
    problem = write(tmp_path, '{"turnarounds": [{"id": "T", "sibt": 1, "processes": {}}]}', "a.json")
    hotspot = write(
        tmp_path,
        '{"slots": [0], "flights": [{"id": "F", "airline": "A", "planned": 0, "costs": [0]}]}',
        "b.json",
    )
    study = write(tmp_path, 'scenario = "small-hub"\nseeds = 3\n[vary]\nrate = [10, 20]', "c.toml")
    descriptions = [checked(source) for source in (problem, hotspot, "small-hub", study)]
    assert [description["kind"] for description in descriptions] == [
        "recovery problem",
        "hotspot",
        "scenario",
        "study",
    ]
    assert descriptions[3]["counts"] == {"run": 6}
    assert {"kind": "assumed", "text": "taxi_in = 5."} in descriptions[0]["notes"]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("day.toml", 'base = "small-hub"\n[polcy]\nfee = 1', "Did you mean 'policy'"),
        ("day.csv", CLEAN.replace("07:05", "soon"), "row 3, column off_block: 'soon' is not a time"),
        ("day.json", '{"slots": [0], "flights": 3}', "flights: expected a list, not 3"),
    ],
    ids=["scenario", "flight list", "hotspot"],
)
def test_bad_input_exits_2_with_its_cause(tmp_path, name, content, message):
    done = udpp("check", write(tmp_path, content, name))
    assert (done.returncode, done.stdout) == (2, "")
    assert name in done.stderr and message in done.stderr and "Traceback" not in done.stderr


def test_new_never_replaces_a_file_that_it_reads(tmp_path):
    write(tmp_path, CLEAN, "day.toml")
    groups = write(tmp_path, "airline,group\nXB,XA\n", "groups.toml")
    for options in ((), ("--out", "groups.toml", "--set", "tables.groups=groups.toml")):
        done = udpp("new", "day.toml", "--airport", "BCN", "--force", *options, cwd=tmp_path)
        assert done.returncode == 2 and "made from this file" in done.stderr
    assert ((tmp_path / "day.toml").read_text(), groups.read_text()) == (CLEAN, "airline,group\nXB,XA\n")


def test_the_proposed_file_holds_any_setting_and_finds_its_tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flights = write(tmp_path, CLEAN.replace("in_block", "Zeit \U0001f6ec.1"), "\U0001f6eb day.csv")
    write(tmp_path, "airline,group\nXB,XA\n", "groups.csv")
    settings = {
        "read.columns.in_block": "Zeit \U0001f6ec.1",
        "tables.groups": "groups.csv",
        "airlines.XA.load_factor": 0.5,
        "regulations.0.profile": [{"start": "08:00", "end": "09:00", "rate": 1}],
        "start": "08:00",
        "end": "09:00",
        "notes": [{"kind": "real", "text": 'Two "lines"\n\x7f'}],
    }
    proposal = propose_scenario([flights], "BCN", settings)
    (tmp_path / "deep").mkdir()
    written = write(tmp_path, proposal.toml(tmp_path / "deep"), "deep/day.toml")
    assert load_scenario(written) == proposal.scenario.replace(name="day")


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("board.json", '{"flights": [{"flightName": "XA1", "scheduleTime": "08:00"}]}', "flight list"),
        ("board.json", '[{"flight": "XA1", "STA": "08:00"}]', "flight list"),
        ("slots.json", '{"flights": [{"id": "F", "airline": "A", "planned": 0, "costs": [0]}]}', "hotspot"),
        ("slots.csv", "flight,airline,time,eta,slope\nA0,A,2,0,1\n", "hotspot"),
        ("board.csv", "flight,airline,time,eta,slot\nXA1,XA,08:00,08:10,1\n", "flight list"),
    ],
)
def test_a_flight_list_is_told_from_a_hotspot_by_its_content(tmp_path, name, content, kind):
    assert kind_of(str(write(tmp_path, content, name))) == kind
