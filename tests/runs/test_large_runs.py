"""Threads, progress and the limits on size."""

import json
import re
import threading
from collections import Counter

import pytest

from support.days import arrivals_day, small_day
from udpp.agents.airline import agent, operator
from udpp.agents.network_manager import NetworkManager
from udpp.agents.threads import run_together
from udpp.models import InputError
from udpp.runs import limits, progress, run
from udpp.runs.message_log import as_line

QUEUE = [("a", "A", 600, 1), ("b", "B", 600, 50), ("c", "B", 600, 9)]


def test_any_number_of_threads_gives_the_same_run(monkeypatch):
    monkeypatch.setattr(operator, "STAYS_WORTH_A_THREAD", 0)
    used, receive = set(), operator.OperatingAirline.receive

    def noting_its_thread(*arguments):
        used.add(threading.current_thread().name)
        receive(*arguments)

    monkeypatch.setattr(operator.OperatingAirline, "receive", noting_its_thread)
    scenario = small_day(2, rules="operational", uncertainty__enabled=True)
    alone, together = (
        run(scenario, ["trading", "posted-prices"], reference=False, threads=threads) for threads in (1, 4)
    )
    assert len(used) > 2 and alone.mechanisms.trades["trading"] > 0
    assert alone.summary == together.summary
    assert list(alone.messages()) == list(together.messages())


def test_airlines_plan_on_several_threads_and_write_the_same_bytes(monkeypatch):
    monkeypatch.setattr(operator, "STAYS_WORTH_A_THREAD", 0)
    used, search = set(), agent.Airline._search

    def noting_its_thread(*arguments):
        used.add(threading.current_thread().name)
        return search(*arguments)

    monkeypatch.setattr(agent.Airline, "_search", noting_its_thread)
    logs = set()
    for threads in (1, 2, 5):
        used.clear()
        result = run("network", ["margins"], settings={"traffic.movements": 400}, seed=1, threads=threads)
        logs.add(json.dumps(result.summary) + "".join(map(as_line, result.messages())))
        assert (len(used) > 1) == (threads > 1)
    assert len(logs) == 1 and "SparesPreviewed" in logs.pop()


def test_a_plan_made_ahead_gives_way_if_its_spare_slot_is_gone(monkeypatch):
    monkeypatch.setattr(operator, "STAYS_WORTH_A_THREAD", 0)
    monkeypatch.setattr(NetworkManager, "spares_are_contested", lambda _: False)
    wanted, taken = {}, agent.Airline._taken

    def noting_the_first_wish(airline, *arguments):
        wanted.setdefault(airline.address, taken(airline, *arguments))
        return taken(airline, *arguments)

    monkeypatch.setattr(agent.Airline, "_taken", noting_the_first_wish)
    lines = run("small-hub", ["fpfs"], settings={"rate": 4}, threads=2, reference=False).messages()
    claimed = [slot for line in lines if line["type"] == "SparesClaimed" for slot in line["body"]["slots"]]
    assert max(Counter(slot for own in wanted.values() for slot in own).values()) > 1
    assert max(Counter(claimed).values()) == 1


def test_a_plan_made_ahead_for_a_refused_allocation_is_not_used_after_a_revision(monkeypatch):
    monkeypatch.setattr(operator, "STAYS_WORTH_A_THREAD", 0)
    sizes = {"traffic__movements": 70, "assumptions__base_turnarounds": 6}
    revised = {"revisions": [{"at": "07:00", "end": "10:30"}]}
    scenario = small_day(2, [revised], rules="operational", policy__max_added_delay=8, **sizes)
    deadline_of, search, plan = {}, agent.Airline._search, agent.Airline._plan

    def noting_its_session(airline, *arguments):
        deadline_of[position := search(airline, *arguments)] = airline.request.deadline
        return position

    def checking_its_session(airline, spares):
        position = plan(airline, spares)
        assert deadline_of[position] == airline.request.deadline
        return position

    monkeypatch.setattr(agent.Airline, "_search", noting_its_session)
    monkeypatch.setattr(agent.Airline, "_plan", checking_its_session)
    lines = run(scenario, ["priorities"], reference=False).messages()
    assert "AllocationRefused" in {line["type"] for line in lines} and len(set(deadline_of.values())) == 2


def test_of_several_errors_the_first_jobs_is_raised():
    second_has_failed = threading.Event()

    def first():
        second_has_failed.wait()
        raise InputError("first")

    def second():
        second_has_failed.set()
        raise InputError("second")

    with pytest.raises(InputError, match="first"):
        run_together([first, second], threads=2)


def test_a_long_run_says_what_is_left(monkeypatch):
    short, long = [], []
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_REPORTS", float("inf"))
    run(arrivals_day(QUEUE), ["trading"], progress=short.append)
    assert short == ["Running fpfs (1 of 2)", "Running trading (2 of 2)"]
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_REPORTS", 0)
    run(arrivals_day(QUEUE), ["trading"], progress=long.append)
    stages = "planning, 2 of 2 airlines left.*margins, 1 of 2 airlines left.*round 1, .*3 turnarounds left"
    assert re.search(stages, " ".join(line for line in long if "trading" in line))


def test_a_market_that_is_too_large_is_refused_before_anything_runs(monkeypatch):
    monkeypatch.setattr(limits, "MOST_FLIGHTS_IN_A_MARKET", 2)
    steps = []
    with pytest.raises(InputError, match=r"regulations\[0\] catches 3 flights; the limit for trading is 2"):
        run(arrivals_day(QUEUE), progress=steps.append)
    assert steps == []
    assert run(arrivals_day(QUEUE), ["margins"]).mechanisms.flights["margins"] == 3
