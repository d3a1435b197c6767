import csv
import json
import os
import re

import pytest

from support import ROOT, udpp
from support.days import arrivals_day
from udpp.agents import load_result, run
from udpp.models import InputError
from udpp.scenarios.generators.random_hotspots import random_hotspot

SCENARIO = """
format = 1
[traffic]
movements = 110
airlines = 6
one_flight_airlines = 2
[assumptions]
base_turnarounds = 12
[uncertainty]
enabled = true
[[regulations]]
airport = "HUB1"
start = "07:00"
end = "09:30"
rate = 5
nominal_rate = 12
revisions = [{ at = "08:00", end = "10:30" }]
"""


@pytest.fixture
def scenario(tmp_path):
    path = tmp_path / "day.toml"
    path.write_text(SCENARIO)
    return path


def test_one_seed_gives_the_same_bytes_whatever_the_hash_seed(scenario, tmp_path):
    mechanisms = [
        word for name in ("trading", "barter", "credits", "optimum") for word in ("--mechanism", name)
    ]
    saved = []
    for hash_seed in "12":
        out = tmp_path / hash_seed
        done = udpp(
            "run",
            scenario,
            *mechanisms,
            "--seed",
            3,
            "--out",
            out,
            "--json",
            env=os.environ | {"PYTHONHASHSEED": hash_seed},
        )
        assert done.returncode == 0, done.stderr
        saved.append({path.relative_to(out): path.read_bytes() for path in out.rglob("*") if path.is_file()})
    assert saved[0] == saved[1]

    summary = json.loads(done.stdout)
    assert summary == json.loads((out / "summary.json").read_text()) == load_result(out).summary
    assert list(summary["mechanisms"]) == ["fpfs", "trading", "barter", "credits", "optimum"]
    assert {"airlines.csv", "trades.csv", "messages.jsonl", "report.html"} <= {str(path) for path in saved[0]}
    rows = list(csv.DictReader((out / "flights.csv").open()))
    assert list(rows[0])[:8] == [
        "mechanism",
        "flight",
        "airline",
        "direction",
        "planned",
        "fpfs_slot",
        "slot",
        "fixed",
    ]
    assert all(re.fullmatch(r"\d\d:\d\d", row["slot"]) and row["fixed"] in ("true", "false") for row in rows)
    assert load_result(out).flights.delay_minutes.sum() == sum(
        own["delay_minutes"] for own in summary["mechanisms"].values()
    )


def test_a_plugin_adds_a_mechanism_and_a_strategy(scenario):
    plugins = ["--plugin", ROOT / "examples/own_mechanism.py", "--plugin", ROOT / "examples/own_strategy.py"]
    mechanisms = ["--mechanism", "margins", "--mechanism", "neighbours"]
    done = udpp(
        "run",
        scenario,
        *plugins,
        *mechanisms,
        "--set",
        "strategies.cautious.share=1",
        "--set",
        "strategies.cautious.cushion=20",
        "--json",
    )
    own = json.loads(done.stdout)["mechanisms"]["neighbours"]
    assert own["trades"] > 0 and {airline["strategy"] for airline in own["airlines"].values()} == {"cautious"}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--mechanism", "auction"], "unknown mechanism 'auction'. Valid: fpfs"),
        (["--swap", "none"], "'arrivals' or 'both'"),
        (["--set", "policy.fees=3"], "Did you mean 'fee'"),
        (
            ["--set", "strategies.liar.share=1"],
            "day.toml: strategies: unknown strategy 'liar'. Valid: truthful",
        ),
        (["--set", "fee"], "write KEY=VALUE"),
        (["--plugin", "absent.py"], "absent.py: the plugin failed to load"),
    ],
)
def test_bad_options_exit_2(scenario, arguments, message):
    done = udpp("run", scenario, *arguments)
    assert done.returncode == 2 and message in done.stderr and "Traceback" not in done.stderr


def test_allocate(tmp_path):
    path = tmp_path / "hotspot.json"
    path.write_text(random_hotspot(1).model_dump_json())
    result = json.loads(udpp("allocate", path, "--mechanism", "trading", "--set", "fee=5", "--json").stdout)
    assert sorted(result["slots"].values()) == list(range(20))
    assert sum(own["cost"] for own in result["airlines"].values()) == pytest.approx(result["cost"])
    assert sum(own["fees"] for own in result["airlines"].values()) == pytest.approx(5 * result["trades"])


def test_users_text_stays_text_in_every_csv_file(tmp_path):
    run(arrivals_day([("@a", "=1+1", 600, 1), ("+b", "-2+3", 600, 100)])).save(tmp_path)
    cells = {cell for path in tmp_path.glob("*.csv") for row in csv.reader(path.open()) for cell in row}
    assert "'=1+1" in cells
    assert not [cell for cell in cells if re.match(r"[=@+]|-.*\+", cell)]
    assert "=1+1" in set(load_result(tmp_path).flights.airline)


def test_saving_replaces_a_run_but_never_a_users_file(tmp_path):
    result = run(arrivals_day([("a", "A", 600, 1)]))
    result.save(tmp_path / "results")
    (tmp_path / "results" / "parquet" / "mine.txt").write_text("kept")
    result.save(tmp_path / "results")
    assert (tmp_path / "results" / "parquet" / "mine.txt").read_text() == "kept"
    (tmp_path / "flights.csv").write_text("my schedule")
    with pytest.raises(InputError, match=r"flights\.csv: would be replaced"):
        result.save(tmp_path)
    assert (tmp_path / "flights.csv").read_text() == "my schedule"


def test_a_folder_without_results_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"summary\.json: cannot read"):
        load_result(tmp_path)
