"""The length of a trade's cycles, and the policy's limit on it."""

from collections.abc import Iterable

from ..models import Policy
from .protocol import Move


def longest_cycle(moves: Iterable[Move]) -> int:
    """The most slots that pass from flight to flight in one cycle or chain."""
    onward, longest = dict(moves), 0
    for first in onward:
        slot, length = onward[first], 1
        while slot != first and slot in onward:
            slot, length = onward[slot], length + 1
        longest = max(longest, length + (slot != first))
    return longest


def lowered_cycle_limit(policy: Policy) -> int | None:
    """`longest_cycle` if it is below its default. Only then does it bind a market that needs long cycles."""
    return policy.longest_cycle if policy.longest_cycle < Policy().longest_cycle else None
