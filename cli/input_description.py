"""What was understood of an input, as `udpp new` and `udpp check` print it."""

import sys
from collections.abc import Iterable
from typing import Any

from ..models.base import clock
from ..models.words import counted
from .terminal import print_table, wrapped
from .warnings import print_warnings

_REGULATIONS_SHOWN = 40
_NOTE_TITLES = {
    "real": "Read",
    "reconstructed": "Reconstructed",
    "skipped": "Skipped",
    "assumed": "Assumed",
    "generated": "Generated",
}


def print_description(title: str, description: dict[str, Any], kinds: Iterable[str] = _NOTE_TITLES) -> None:
    print_warnings([*description.get("notes", ()), *_idle_regulations(description)], sys.stdout)
    counts = ", ".join(counted(number, noun) for noun, number in description.get("counts", {}).items())
    print(f"{title}: {counts}" if counts else title)
    if description.get("regulations"):
        print()
        _print_regulations(description["regulations"])
    for kind in kinds:
        if texts := [note["text"] for note in description.get("notes", ()) if note["kind"] == kind]:
            print(f"\n{_NOTE_TITLES[kind]}", *(wrapped(text, "- ") for text in texts), sep="\n")


def _idle_regulations(description: dict[str, Any]) -> list[dict[str, str]]:
    """A warning, unless some regulation delays a flight."""
    regulations = description.get("regulations")
    if not regulations or any(regulation["delay_minutes"] for regulation in regulations):
        return []
    text = "The capacity drop delays no flight. Check its times and rate, and which clock the flights are on."
    if exempt := sum(regulation["exempt"] for regulation in regulations):
        text += f" {exempt:,} are exempt; if they have left by the cut-off, try a longer cut_off."
    return [{"kind": "warning", "text": text}]


def _print_regulations(regulations: list[dict[str, Any]]) -> None:
    rows = list(map(_regulation_row, regulations[:_REGULATIONS_SHOWN]))
    shown = [
        title for title in rows[0] if title != "Also exempt" or any(own["exempt"] for own in regulations)
    ]
    print_table(shown, ([row[title] for title in shown] for row in rows), text_columns=3)
    if hidden := len(regulations) - len(rows):
        print(f"And {hidden:,} more, which `udpp check --json` lists.")


def _regulation_row(regulation: dict[str, Any]) -> dict[str, str]:
    counts = {
        "Flights": "flights",
        "Also exempt": "exempt",
        "Airlines": "airlines",
        "Delay, min": "delay_minutes",
        "Longest": "longest_delay",
    }
    return {
        "Regulation": f"{regulation['place']} {regulation['applies_to']}",
        "Stress period": f"{clock(regulation['start'])}-{clock(regulation['end'])}",
        "Rate": f"{_rates(regulation['rates'])}, then {_span(regulation['nominal_rates'])}",
        **{title: f"{regulation[key]:,}" for title, key in counts.items()},
        "Last slot": "-" if regulation["last_slot"] is None else clock(regulation["last_slot"]),
    }


def _span(rates: list[int]) -> str:
    return f"{min(rates)} to {max(rates)}" if min(rates) < max(rates) else str(rates[0])


def _rates(rates: list[int]) -> str:
    return ", ".join(map(str, rates)) if len(rates) < 5 else _span(rates)
