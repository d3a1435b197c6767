"""The limit on how deeply a document may nest."""

import re
from collections.abc import Mapping
from typing import Any

from ...models import InputError

DEEPEST_NESTING = 32
TOO_DEEP = f"it is nested too deeply; the limit is {DEEPEST_NESTING} levels"

_KEY_PART = r"""[ \t]*+(?:[\w-]++|"[^"\n]*+"|'[^'\n]*+')[ \t]*+\."""
_LONG_KEY = re.compile(rf"(?:^|[\[{{,])(?:{_KEY_PART}){{{DEEPEST_NESTING}}}", re.MULTILINE)


def line_of_long_key(toml: str) -> int | None:
    """Where a dotted key has too many parts. Parsing one takes quadratic time and memory."""
    found = _LONG_KEY.search(toml)
    return toml.count("\n", 0, found.start()) + 1 if found else None


def nests_too_deeply(value: Any) -> bool:
    """Goes level by level, as deep nesting breaks recursion. A table that holds itself is too deep."""
    level = [value]
    for _ in range(DEEPEST_NESTING + 1):
        holders = {id(item): item for item in level if isinstance(item, dict | list | tuple)}
        if not holders:
            return False
        level = [
            item
            for holder in holders.values()
            for item in (holder.values() if isinstance(holder, Mapping) else holder)
        ]
    return True


def refuse_deep_nesting(value: Any, name: str) -> None:
    if nests_too_deeply(value):
        raise InputError(f"{name}: {TOO_DEEP}")
