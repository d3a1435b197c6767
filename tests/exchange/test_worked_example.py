"""The manual's examples of three flights have the figures that the mechanisms give."""

import pytest

from support import ROOT
from udpp import allocate
from udpp.models import Policy
from udpp.models.base import clock
from udpp.scenarios import load_hotspot


def example(name):
    return load_hotspot(ROOT / "examples" / "three-flights" / f"{name}.json")


def rows_under(page, heading):
    """The cells of the first table after a heading, without its head."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8").partition(f"\n## {heading}\n")[2]
    lines = text[text.index("| Flight |") :].partition("\n\n")[0].splitlines()
    return [[cell.strip() for cell in line.split("|")[1:-1]] for line in lines[2:]]


@pytest.mark.parametrize(
    ("page", "heading", "name", "mechanism"),
    [
        ("mechanisms.md", "Margins", "margins", "margins"),
        ("mechanisms.md", "Margins", "margins", "slot-swaps"),
        ("markets.md", "A trade", "trade", "trading"),
        ("markets.md", "A trade", "trade", "posted-prices"),
        ("markets.md", "A cycle", "cycle", "trading"),
    ],
)
def test_a_table_shows_its_file_and_the_slots_before_and_after(page, heading, name, mechanism):
    hotspot = example(name)
    results = [allocate(hotspot, own) for own in ("fpfs", mechanism)]
    assert rows_under(page, heading) == [
        [
            flight.id,
            *("too early" if cost is None else f"{cost:,.0f}" for cost in flight.costs),
            *(clock(hotspot.slots[result.slots[flight.id]]) for result in results),
        ]
        for flight in hotspot.flights
    ]


def test_the_cycle_cannot_be_made_of_swaps():
    hotspot = example("cycle")
    assert allocate(hotspot, "trading", policy=Policy(longest_cycle=2)).cost == allocate(hotspot, "fpfs").cost
