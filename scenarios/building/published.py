"""The published full cost of each flight's delay, less what the simulation charges for that delay."""

from bisect import bisect_left
from collections.abc import Mapping, Sequence
from itertools import pairwise

from ...models.reference_costs import TABULATED_DELAYS
from .knock_on import KnockOn

# A cost at each of the tabulated delays.
Costs = tuple[float, ...]

# A further minute of delay is never free: it costs this share of what the table says, at least.
_LEAST_SHARE = 0.05


def net_of_knock_on(full: Mapping[str, Costs], knock_on: Mapping[str, KnockOn]) -> dict[str, Costs]:
    """What is left for each flight's own curve. An aircraft's later flights are priced first."""
    net: dict[str, Costs] = {}
    for name in reversed(list(knock_on)):
        later, connections = knock_on[name]
        own = [0.0]
        for delay, (before, whole) in zip(TABULATED_DELAYS[1:], pairwise(full[name]), strict=True):
            simulated = sum(_cost_of(delay - slack, net[flight]) for slack, flight in later if delay > slack)
            simulated += sum(euros for slack, euros in connections if delay > slack)
            own.append(max(whole - simulated, own[-1] + _LEAST_SHARE * (whole - before)))
        net[name] = tuple(own)
    return net


def _cost_of(delay: int, costs: Sequence[float]) -> float:
    end = bisect_left(TABULATED_DELAYS, delay)
    share = (TABULATED_DELAYS[end] - delay) / (TABULATED_DELAYS[end] - TABULATED_DELAYS[end - 1])
    return costs[end] - share * (costs[end] - costs[end - 1])
