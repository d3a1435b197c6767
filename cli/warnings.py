"""Prints notes about the data. Warnings come before all else, as they probably spoil the result."""

import sys
from collections.abc import Iterable, Mapping
from typing import Any, TextIO

from .terminal import wrapped


def print_warnings(notes: Iterable[Any], file: TextIO | None = None) -> None:
    """`notes` are a scenario's, as models or tables. By default they go to standard error."""
    tables = (note if isinstance(note, Mapping) else dict(note) for note in notes)
    if texts := [note["text"] for note in tables if note["kind"] == "warning"]:
        paragraphs = (wrapped(text, "Warning: ") for text in texts)
        print(*paragraphs, sep="\n", end="\n\n", file=file or sys.stderr)
