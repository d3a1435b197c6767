import pandas as pd
import pytest

from support import ROOT
from udpp.models import InputError
from udpp.runs import run
from udpp.runs.scenario_run import summary_of
from udpp.scenarios import load_scenario

DROP = {"airport": "HUB1", "start": "07:00", "end": "10:00", "rate": 5, "nominal_rate": 12}


def test_a_flight_list_in_a_frame_runs_as_its_file_does():
    path = ROOT / "examples/flights.csv"
    from_frame = run({"regulations": [DROP]}, [], flights=pd.read_csv(path), reference=False)
    from_file = run({"regulations": [DROP], "flights": path}, [], reference=False)
    assert from_frame.summary["mechanisms"] == from_file.summary["mechanisms"]
    assert from_frame.mechanisms.cost["fpfs"] > 0


def test_a_frame_in_place_of_the_scenario_is_told_where_it_goes():
    with pytest.raises(InputError, match="flights=frame"):
        run(pd.DataFrame({"flight": ["A1"]}))


def test_a_summary_is_the_same_with_no_log_of_events():
    scenario = load_scenario(
        "small-hub", settings={"traffic.movements": 120, "rate": 6, "uncertainty.enabled": True}
    )
    assert summary_of(scenario, ["trading"]) == run(scenario, ["trading"], reference=False).summary
