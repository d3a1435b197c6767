"""Small invented files, each of a kind that was once misread or refused, with the right result."""

from collections import Counter
from pathlib import Path

import pytest

from support import udpp
from support.flight_lists import by_id, notes, regulation
from udpp import run
from udpp.exchange import ration_scenario
from udpp.models import InfeasibleError, InputError
from udpp.runs.nil_savings import explain_nil_savings
from udpp.scenarios import load_scenario
from udpp.scenarios.aircraft import SEATS, WIDE_BODY_SEATS
from udpp.scenarios.config.proposal import propose_scenario
from udpp.scenarios.description import describe_scenario

CASES = Path(__file__).parent / "cases"


def proposed(case, airport, *files, **settings):
    """The scenario that `udpp new` and `udpp check` make. A keyword stands for a key of `[read]`."""
    paths = [CASES / case / name for name in files or ["flights.csv"]]
    day = {"day": settings.pop("day")} if "day" in settings else {}
    return propose_scenario(
        paths, airport, day | {f"read.{key}": value for key, value in settings.items()}
    ).scenario


def counts(scenario):
    turnarounds = sum(bool(visit.arrival and visit.departure) for visit in scenario.visits)
    return len(scenario.flights), len(scenario.airlines), turnarounds


def gate_times(scenario, direction):
    """At the modelled airport, in order."""
    flights = by_id(scenario.flights)
    listed = [flights[name] for visit in scenario.visits if (name := visit.flight(direction))]
    return sorted(flight.in_block if direction == "arrival" else flight.off_block for flight in listed)


def test_blank_cost():
    with pytest.raises(
        InputError, match=r"costs\.csv: row 3, column per_minute: a level needs a rate.* or a step"
    ):
        load_scenario(CASES / "blank-cost/s.toml")


def test_board_text():
    with pytest.raises(InputError, match="the header is missing") as refusal:
        proposed("board-text", "PHX", "no-header.txt")
    assert "Rename" not in str(refusal.value)
    board = proposed("board-text", "PHX", "board.txt")
    far, near = (by_id(board.flights)[f"Example Air {number}"] for number in (70, 71))
    assert (far.origin, near.origin) == ("HNL", "TUS")
    assert 330 < far.in_block - far.off_block < 420 and near.in_block - near.off_block < 60
    titled = proposed(
        "board-text", "PHX", "no-header.txt", header=["airline", "flight", "origin", "in_block"]
    )
    assert titled.flights == board.flights


def test_cancelled_tails():
    kept = proposed("cancelled-tails", "DFW")
    assert counts(kept) == (12, 1, 4)
    assert "4 of 12 flights were cancelled" in notes(kept, "warning")
    assert 'read.cancelled = "drop"' in notes(kept, "warning")
    dropped = proposed("cancelled-tails", "DFW", cancelled="drop")
    assert counts(dropped) == (8, 1, 4)
    assert "4 cancelled flights" in notes(dropped, "skipped")
    assert "Not linked" not in notes(kept, "skipped") + notes(dropped, "skipped")


def test_cargo():
    scenario = proposed("cargo", "EDDF")
    freighter, airliner, business_jet, second_freighter = (flight.passengers for flight in scenario.flights)
    assert (freighter, second_freighter) == (0, 0) and airliner > 200 and 5 <= business_jet <= 10
    assert "Freighters (2 flights)" in notes(scenario, "assumed")
    assert "Business jets (1 flight)" in notes(scenario, "assumed")


@pytest.mark.parametrize("columns", [{}, {"off_block": "Scheduled departure time"}])
def test_carrier_code(columns):
    scenario = proposed("carrier-code", "FLL", columns=columns)
    assert Counter(flight.airline for flight in scenario.flights) == {"B6": 6, "F9": 6}
    assert gate_times(scenario, "departure") == list(range(420, 498, 7))


def test_codeshares():
    scenario = proposed("codeshares", "AMS")
    assert counts(scenario) == (12, 1, 6) and scenario.airlines == ["XA"]
    assert "24 codeshares" in notes(scenario, "skipped")


@pytest.mark.parametrize(
    ("case", "columns"),
    [
        ("unix-times", {}),
        ("header-is-a-data-row", {}),
        (
            "header-is-a-data-row",
            {"flight": "flight.identification.number.default", "in_block": "flight.time.scheduled.arrival"},
        ),
    ],
)
def test_unix_times_and_a_data_row_that_looks_like_a_header(case, columns):
    scenario = proposed(case, "VNO", columns=columns)
    assert gate_times(scenario, "arrival") == list(range(360, 406, 5))
    assert "on 2024-06-10" in notes(scenario, "real") and "results are in UTC" in notes(scenario, "assumed")


def test_local_times_marked_utc():
    scenario = proposed("local-times-marked-utc", "IST", time_zone="local")
    assert gate_times(scenario, "arrival") == list(range(680, 771, 10))
    assert {flight.in_block - flight.off_block for flight in scenario.flights} == {140}
    assert "offsets are ignored" in notes(scenario, "warning")
    assert 'set read.time_zone = "local"' in notes(proposed("local-times-marked-utc", "IST"), "warning")


def test_marketing_carrier():
    assert proposed("marketing-carrier", "ORD").airlines == ["AA", "UA"]


@pytest.mark.parametrize("bad_rows", ["refuse", "skip"])
def test_minutes_since_midnight(bad_rows):
    with pytest.raises(
        InputError, match=r'looks like minutes since midnight.*time_format to "minutes"'
    ) as refusal:
        proposed("minutes-since-midnight", "PVG", bad_rows=bad_rows)
    assert "skip" not in str(refusal.value)
    times = gate_times(proposed("minutes-since-midnight", "PVG", time_format="minutes"), "arrival")
    assert (len(times), times[0], times[-1]) == (12, 600, 1305)


def test_next_morning_count():
    scenario = proposed("next-morning-count", "PRG", day="2025-05-05")
    assert "10 flights on 2025-05-05, and 3 of the next morning" in notes(scenario, "real")


def test_no_saving_unexplained():
    summary = run(CASES / "no-saving-unexplained/s.toml", ["margins"]).summary
    (line,) = explain_nil_savings(summary)
    assert line.startswith(
        "No saving under margins: without registration, type or seats all flights are priced"
    )
    assert "Add the columns registration and aircraft_type" in line


@pytest.mark.parametrize("columns", [{}, {"time": "time"}])
def test_one_time_no_direction(columns):
    scenario = proposed("one-time-no-direction", "KMSP", columns=columns)
    assert gate_times(scenario, "departure") == list(range(420, 471, 10))
    assert gate_times(scenario, "arrival") == list(range(425, 476, 10))


def test_one_time_mapped_as_the_departure_time_gets_the_advice_that_works():
    with pytest.raises(InputError, match=r'read\.columns\.time = "time"') as refusal:
        proposed("one-time-no-direction", "KMSP", columns={"off_block": "time"})
    assert "skip" not in str(refusal.value)


def test_roadef_night_rate():
    times = sorted(
        slot.time for slot in ration_scenario(load_scenario(CASES / "roadef-night-rate/s.toml")).values()
    )
    assert times == [*range(18 * 60, 21 * 60, 30), *range(30 * 60, 31 * 60 + 26, 5)]


def test_slot_past_seven_days():
    path = CASES / "slot-past-seven-days/s.toml"
    for attempt in (lambda: describe_scenario(load_scenario(path)), lambda: run(path, ["fpfs"])):
        with pytest.raises(InfeasibleError, match=r"7 days.*raise its rate"):
            attempt()


def test_trains():
    scenario = proposed("trains", "FRA")
    assert len(scenario.flights) == 8 and "4 trains" in notes(scenario, "skipped")


@pytest.mark.parametrize("name", ["flights.csv", "no-airports.csv"])
def test_turnaround_per_row(name):
    scenario = proposed("turnaround-per-row", "HKG", name)
    assert counts(scenario) == (20, 1, 10)
    assert gate_times(scenario, "arrival") == list(range(420, 511, 10))
    assert gate_times(scenario, "departure") == list(range(490, 581, 10))


def test_two_files(tmp_path):
    lists = [CASES / "two-files" / name for name in ("arrivals.csv", "departures.csv")]
    done = udpp("new", *lists, "--airport", "PRG", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert counts(load_scenario(tmp_path / "arrivals.toml")) == (8, 2, 4)


def test_unknown_types():
    scenario = load_scenario(
        {"flights": CASES / "unknown-types/flights.csv", "regulations": [regulation("PRG")]}
    )
    seats = {flight.id: SEATS[flight.aircraft_type] for flight in scenario.flights}
    assert all(seats[name] >= WIDE_BODY_SEATS for name in ("XA1", "XA2", "XA3"))
    assert all(80 <= seats[name] <= 100 for name in ("XA8", "XA10"))
    assert "Unknown type codes, sized by their family: 32M, 32V" in notes(scenario, "assumed")
