"""Wording that messages, notes and reports share."""

from collections.abc import Iterable


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(items: Iterable[str], most: int | None = None) -> str:
    """For a sentence: `A, B and C` or, beyond `most`, `A, B and 7 more`."""
    names = list(items)
    if most and len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1:,} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


def some(names: Iterable[object], most: int = 5) -> str:
    """The first few of a set, for a message that points into a file: `A, B, C`, or `A, B and 7 more`."""
    ordered = sorted(set(names))  # type: ignore[type-var]
    rest = f" and {len(ordered) - most:,} more" if len(ordered) > most else ""
    return ", ".join(map(str, ordered[:most])) + rest
