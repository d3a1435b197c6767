"""Several airlines' recovery problems, restated on one axis of minutes. Costs are in cents.

It leaves out which stand an aircraft takes, beyond remote or not, which aircraft a swapped departure gets,
and the expected losses of hedging. Each omission can only lower the cost.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....models.problem import LegKey, PoolKey

IN, OFF = 0, 1
NO_SLOT = -1


class SlotSupply(NamedTuple):
    """Slots, and the pools whose flights may take them. A spare slot may serve both directions."""

    times: Sequence[int]
    pools: Collection[PoolKey]
    spare: bool


class FollowingWindow(NamedTuple):
    """A slot of one supply, from `first` to `last` inclusive."""

    supply: int
    first: int
    last: int


Following = Mapping[LegKey, Callable[[int], Sequence[FollowingWindow]]]
"""For a flight caught by several regulations, what it needs in the others at each time of its own slot."""


class Use(NamedTuple):
    """Counts `sign` units of a resource from `after_in` past in-block to `after_off` past off-block."""

    resource: int
    sign: int
    after_in: int
    after_off: int


class Mode(NamedTuple):
    """One way to turn an aircraft round. With no `ground` time, its departure goes to another aircraft."""

    cost: int
    ground: int | None
    stands: tuple[str | None, ...]
    uses: tuple[Use, ...]


class RelaxedLeg(NamedTuple):
    """`costs` is by block time. Slot `slots[k]` allows block times from `opens[k]`, for `width` minutes.

    It also needs, for each other regulation r, one of the slots `following[k, r]`.
    """

    costs: np.ndarray
    slots: np.ndarray | None
    opens: np.ndarray
    width: int
    following: np.ndarray


class RelaxedTurnaround(NamedTuple):
    legs: tuple[RelaxedLeg, RelaxedLeg]
    modes: tuple[Mode, ...]


class Arc(NamedTuple):
    """A precedence constraint: a rotation, or else the connection with this number.

    The target's block time, less its mode's lag, is no earlier than the source's plus its mode's lag.
    """

    source: int
    source_leg: int
    source_lags: tuple[int, ...]
    target: int
    target_lags: tuple[int, ...]
    connection: int | None

    @property
    def target_leg(self) -> int:
        return OFF if self.source_leg == IN else IN


@dataclass
class Relaxation:
    """Times count from `origin`. The last of the `minutes` stands for itself and all later ones."""

    origin: int
    minutes: int
    slot_times: np.ndarray
    slot_counts: np.ndarray
    slot_supplies: np.ndarray
    stays: list[RelaxedTurnaround]
    arcs: list[Arc]
    capacities: list[int]
    cancel_costs: list[int]
    standby: list[tuple[list[int], int]]
    """For each site, its crew connections and how many of them may be cancelled."""

    @cached_property
    def most_slots(self) -> int:
        """The most slots that one turnaround can need."""
        return max(sum(1 + leg.following.shape[1] for leg in stay.legs) for stay in self.stays)
