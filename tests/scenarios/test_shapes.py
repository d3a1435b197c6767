"""One day, written in any shape, is read back as the same day; and damage never ends in a traceback."""

import random

import pytest

from support.flight_lists import regulation, substance, write
from support.list_shapes import HOME, SHAPES, WITH_BOTH_TIMES, draw_day
from udpp.models import InputError
from udpp.scenarios import load_scenario
from udpp.scenarios.airlines import airline_key, flight_key

STRAY_TEXT = [
    *'",;:\n\t 09-+./()[]{}\\Z\0é',
    "",
    "",
    "99999999999",
    "2025-02-30",
    "1e999",
    "null",
    "\r",
    "24:00",
]


def load(folder, files, keys):
    paths = [write(folder, content, name) for name, content in files.items()]
    return load_scenario({"flights": paths, "regulations": [regulation(HOME)], **keys})


def minute(moment):
    return 60 * moment.hour + moment.minute


@pytest.mark.parametrize("shape", SHAPES)
def test_every_shape_gives_the_day_that_was_written(tmp_path, shape):
    for seed in range(6):
        rows = draw_day(seed)
        scenario = load(tmp_path, *SHAPES[shape](rows))
        flights = {flight_key(flight.id): flight for flight in scenario.flights}
        assert len(flights) == len(scenario.flights) == len(rows)
        for row in rows:
            flight = flights[flight_key(row.flight)]
            assert airline_key(flight.airline) == airline_key(row.airline)
            assert (flight.origin, flight.destination) == (row.origin, row.destination)
            assert flight.aircraft_type == row.aircraft_type
            assert (flight.in_block if row.arriving else flight.off_block) == minute(row.here)
            if shape in WITH_BOTH_TIMES:
                assert (flight.off_block, flight.in_block) == (minute(row.leaves), minute(row.arrives))
        turnarounds = {(flight_key(visit.arrival), flight_key(visit.departure)) for visit in scenario.visits}
        names = [flight_key(row.flight) for row in rows]
        assert turnarounds == set(zip(names[::2], names[1::2], strict=True))
        warnings = [note.text for note in scenario.notes if note.kind == "warning"]
        assert [text for text in warnings if "has a base" not in text and "marked as UTC" not in text] == []


@pytest.mark.parametrize("with_both_times", [True, False])
def test_shapes_that_hold_the_same_facts_give_the_same_scenario(tmp_path, with_both_times):
    def without_registrations(shape):
        read = substance(load(tmp_path, *SHAPES[shape](draw_day(7))))
        return read | {"flights": [flight | {"registration": ""} for flight in read["flights"]]}

    first, *others = (name for name in SHAPES if (name in WITH_BOTH_TIMES) == with_both_times)
    expected = without_registrations(first)
    assert [name for name in others if without_registrations(name) != expected] == [
        "mixed_codes"
    ] * with_both_times


def damaged(content, rng):
    """Text put in, cut out or overwritten; lines lost, doubled or swapped; or the end cut off."""
    content = content.encode() if isinstance(content, str) else content
    for _ in range(rng.randint(1, 3)):
        at, lines = rng.randrange(len(content) + 1), content.splitlines(keepends=True) or [b""]
        first, second = rng.randrange(len(lines)), rng.randrange(len(lines))
        stray = rng.choice(STRAY_TEXT).encode()
        match rng.randrange(8):
            case 0:
                content = content[:at]
            case 1:
                lines[first] = rng.choice([b"", lines[first] * 2, lines[second]])
                content = b"".join(lines)
            case 2 | 3 | 4:
                content = content[:at] + stray + content[at + len(stray) :]
            case _:
                content = content[:at] + stray + content[at + rng.randrange(8) :]
    return content


@pytest.mark.parametrize("shape", SHAPES)
def test_a_damaged_file_gives_a_day_or_a_refusal_that_names_it(tmp_path, shape):
    files, keys = SHAPES[shape](draw_day(0)[:8])
    for seed in range(25):
        rng = random.Random(f"{shape} {seed}")
        name = rng.choice(sorted(files))
        read = keys.get("read", {}) | {"bad_rows": rng.choice(["refuse", "skip"])}
        try:
            assert load(tmp_path, files | {name: damaged(files[name], rng)}, keys | {"read": read}).flights
        except InputError as refusal:
            assert name in str(refusal), seed
