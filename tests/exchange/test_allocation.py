import pytest
from hypothesis import given
from hypothesis import strategies as st

from udpp.exchange import Movement, Slot, ahp_ranking, by_priority, least_margin, priority_scores
from udpp.exchange.mechanisms.allocation import missed_margins
from udpp.models.base import parse_minute

# The paper's S1-A (Figs. 7, 9 and 10): aircraft, planned, FPFS slot, score, margin.
PAPER = [
    (2, "7:50", "8:05", 8, "8:25"),
    (3, "8:00", "8:25", 1, "8:05"),
    (4, "8:05", "8:35", 9, "9:05"),
    (6, "8:30", "9:05", 1, "8:35"),
    (8, "8:40", "9:15", 8, "9:20"),
    (9, "8:40", "9:20", 8, "9:15"),
    (10, "9:00", "9:30", 7, "9:30"),
    (11, "9:00", "9:35", 8, "9:35"),
    (12, "9:15", "9:45", 7, "9:45"),
    (13, "9:30", "10:00", 7, "10:00"),
    (14, "9:55", "10:20", 7, "10:25"),
    (15, "10:00", "10:25", 5, "10:20"),
]
FIXED = {1: "7:25", 5: "8:55", 7: "9:15"}
FLIGHTS = [Movement(str(row[0]), "DLH", "arrival", parse_minute(row[1])) for row in PAPER]
SLOTS = [Slot(parse_minute(row[2]), row[0]) for row in PAPER]
SCORES = {flight: row[3] for flight, row in zip(FLIGHTS, PAPER, strict=True)}
MARGINS = {flight: parse_minute(row[4]) for flight, row in zip(FLIGHTS, PAPER, strict=True)}
OPTIMAL = [1, 3, 2, 6, 5, 4, 7, 9, 8, 10, 11, 12, 13, 15, 14]


def sequence(assignment):
    everyone = {Slot(parse_minute(time), aircraft): aircraft for aircraft, time in FIXED.items()}
    everyone |= {slot: int(flight.flight) for flight, slot in assignment.items()}
    return [everyone[slot] for slot in sorted(everyone)]


def test_margins_give_the_papers_sequence():
    assert sequence(least_margin(FLIGHTS, SLOTS, MARGINS)) == OPTIMAL


def test_scores_alone_give_the_papers_other_sequence():
    expected = [1, 3, 2, 6, 5, 10, 7, 12, 8, 13, 9, 11, 15, 14, 4]
    assert sequence(by_priority(FLIGHTS, SLOTS, SCORES)) == expected


def test_scores_with_margins_give_the_papers_sequence():
    assert sequence(by_priority(FLIGHTS, SLOTS, SCORES, MARGINS)) == OPTIMAL


@st.composite
def reports(draw):
    """Flights in FPFS order, slots that can serve them, and a feasible slot for each flight."""
    pairs = draw(st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), min_size=1, max_size=12))
    flights = [Movement(str(n), "A", "arrival", planned) for n, (planned, _) in enumerate(sorted(pairs))]
    slots = [Slot(planned + delay, n) for n, (planned, delay) in enumerate(sorted(pairs))]
    return flights, slots


@given(reports(), st.randoms(use_true_random=False))
def test_the_margins_of_any_feasible_assignment_return_its_times(pool, rng):
    flights, slots = pool
    margins = {flight: slot.time for flight, slot in zip(flights, slots, strict=True)}
    scores = {flight: rng.randint(1, 9) for flight in flights}
    for assignment in (least_margin(flights, slots, margins), by_priority(flights, slots, scores, margins)):
        assert {flight: slot.time for flight, slot in assignment.items()} == margins


@given(reports(), st.randoms(use_true_random=False))
def test_any_margins_and_scores_give_a_full_allocation(pool, rng):
    flights, slots = pool
    margins = {flight: rng.randint(-5, 60) for flight in flights if rng.random() < 0.8}
    scores = {flight: rng.randint(1, 9) for flight in flights}
    for assignment in (least_margin(flights, slots, margins), by_priority(flights, slots, scores, margins)):
        assert sorted(assignment) == sorted(flights) and sorted(assignment.values()) == sorted(slots)
        assert all(slot.time >= flight.planned for flight, slot in assignment.items())


def test_a_flight_without_a_margin_comes_last_and_misses_are_reported():
    first, second, third = (Movement(name, "A", "arrival", 0) for name in "abc")
    margins = {second: 5, third: 5}
    assignment = least_margin([first, second, third], [Slot(5, 0), Slot(9, 1), Slot(12, 2)], margins)
    assert [assignment[flight].time for flight in (first, second, third)] == [12, 5, 9]
    assert missed_margins(assignment, margins) == {third: 4}


def test_scores_run_in_equal_steps():
    delays = dict(zip(FLIGHTS, [10, 20, 50, 84, 90], strict=False))
    assert list(priority_scores(delays).values()) == [1, 2, 5, 8, 9]
    assert set(priority_scores(dict.fromkeys(FLIGHTS, 7)).values()) == {1}


def test_ahp_returns_a_single_sequence_with_the_papers_low_inconsistency():
    order = [str(aircraft) for aircraft in OPTIMAL]
    ranking = ahp_ranking([order])
    assert list(ranking.sequence) == order
    assert 0 < ranking.inconsistency < 0.07
    assert sum(ranking.weights.values()) == pytest.approx(1)


def test_ahp_follows_the_likelier_scenario():
    assert ahp_ranking(["abcde", "edcba"], [0.9, 0.1]).sequence[0] == "a"
    assert ahp_ranking(["abcde", "edcba", "edcba"]).sequence[0] == "e"
    with pytest.raises(ValueError, match="same flights"):
        ahp_ranking(["abc", "abd"])
