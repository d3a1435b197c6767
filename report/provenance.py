"""Tables of where data comes from, and of the settings used."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..models.words import listed
from .page import Table

_ORIGINS = ("real", "reconstructed", "generated")

Notes = Iterable[Mapping[str, str]]


def origins(notes: Notes) -> list[str]:
    noted = {note["kind"] for note in notes}
    return [kind for kind in _ORIGINS if kind in noted]


def on_data(notes: Notes) -> str:
    """A clause such as ", on real and generated data", or nothing if the notes do not say."""
    return f", on {listed(kinds)} data" if (kinds := origins(notes)) else ""


def warnings(notes: Notes) -> list[str]:
    return [f"Warning: {note['text']}" for note in notes if note["kind"] == "warning"]


def data_table(notes: Notes) -> Table:
    in_order = sorted(
        notes, key=lambda note: ("warning", *_ORIGINS, "assumed", "skipped").index(note["kind"])
    )
    rows = [[note["kind"], note["text"]] for note in in_order] or [["", "The scenario does not say."]]
    return Table("Where the data comes from", ["Kind", "What"], rows, text_columns=2)


def settings_table(settings: Mapping[str, Any], note: str = "") -> Table:
    rows = [[name, _text(value)] for name, value in settings.items()]
    return Table("Settings", ["Key", "Value"], rows, note, text_columns=2)


def _text(value: Any, nested: bool = False) -> str:
    if value is None or value in ([], {}):
        return "none"
    if isinstance(value, dict):
        text = ", ".join(f"{key} = {_text(own, True)}" for key, own in value.items())
    elif isinstance(value, list):
        text = ", ".join(_text(own, True) for own in value)
    else:
        return str(value).lower() if isinstance(value, bool) else str(value)
    return f"({text})" if nested else text
