"""Wording that messages, notes and reports share."""

from collections.abc import Iterable


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few of `names`, for a message."""
    ordered = sorted(set(names))  # type: ignore[type-var]
    rest = f" and {len(ordered) - most:,} more" if len(ordered) > most else ""
    return ", ".join(map(str, ordered[:most])) + rest
