"""Stores a page's figures with each repeated part once: most are alike for all airlines or mechanisms."""

import json
from typing import Any

from .figures import Spec

_encode = json.JSONEncoder(separators=(",", ":"), allow_nan=False).encode


class Pack:
    """A list of JSON values. A record among them is a list of positions: of its keys, then of each value.

    page.js reads this back.
    """

    def __init__(self) -> None:
        self._positions: dict[str, int] = {}
        # Holding on to each object keeps its id from being used again.
        self._seen: dict[int, tuple[Any, int]] = {}

    def add(self, figure: Spec) -> int:
        """Return the position of the figure: a list of its layout's record, then its traces' records."""
        return self._value([self._record(part) for part in (figure["layout"], *figure["data"])])

    def json(self) -> str:
        return f"[{','.join(self._positions)}]"

    def _record(self, part: Spec) -> int:
        if id(part) not in self._seen:
            record = [self._value(list(part)), *map(self._value, part.values())]
            self._seen[id(part)] = part, self._value(record)
        return self._seen[id(part)][1]

    def _value(self, value: Any) -> int:
        if id(value) not in self._seen:
            self._seen[id(value)] = value, self._positions.setdefault(_encode(value), len(self._positions))
        return self._seen[id(value)][1]
