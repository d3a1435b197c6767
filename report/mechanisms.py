"""What a reader must know of each mechanism to make sense of its figures."""

from collections.abc import Mapping
from typing import Any

from ..exchange.mechanisms.descriptions import describe_mechanisms
from .page import Table

# These promise no airline its cost under fpfs.
WHY_IT_CAN_LOSE = {
    "priorities": "a score says which flight goes first, but not how long the others can wait",
    "priorities-with-margins": "scores need not give the order that the airline planned for",
    "credits": "a flight that moves forward pushes other airlines' flights back",
}


def descriptions(document: Mapping[str, Any]) -> dict[str, str]:
    """Each mechanism of a run's summary or a study's manifest, with its line."""
    return describe_mechanisms(document["mechanisms"], document.get("descriptions"))


def description_table(document: Mapping[str, Any]) -> Table:
    note = "A slot is a time at which one flight may use the runway or enter the airspace."
    rows = list(descriptions(document).items())
    return Table("What each mechanism does", ["Mechanism", "What it does"], rows, note, text_columns=2)
