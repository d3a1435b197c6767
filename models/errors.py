"""The failures that a user can cause or meet. The command line maps each to an exit code."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """Bad input. The message names the file, the place and the cause (exit code 2)."""


class InfeasibleError(RuntimeError):
    """No plan keeps every rule. The message names the cause (exit code 3)."""


def unknown_name(kind: str, name: str, valid: Iterable[str], *, list_valid: bool = True) -> str:
    """Say that `name` is not a known `kind`, with the nearest match and by default the valid choices."""
    choices = list(valid)
    nearest = get_close_matches(name, choices, n=1)
    hint = f" Did you mean '{nearest[0]}'?" if nearest else ""
    listed = f" Valid: {', '.join(choices)}" if list_valid else ""
    return f"unknown {kind} '{name}'.{hint}{listed}"
