"""What the linear program and the pricing step hand each other: timings one way, and prices the other."""

from typing import NamedTuple

import numpy as np

from .relaxation import Relaxation


def timing_type(relaxation: Relaxation) -> np.dtype:
    """One way to fly a turnaround: its mode, each leg's block time, and all the slots that it takes."""
    slots = ("slots", np.int64, (relaxation.most_slots,))
    return np.dtype(
        [("stay", np.int64), ("mode", np.int64), ("times", np.int64, (2,)), slots, ("cost", np.int64)]
    )


class Prices(NamedTuple):
    """In cents, and never negative. `arcs` and `resources` have a column for each minute."""

    slots: np.ndarray
    standby: np.ndarray
    arcs: np.ndarray
    resources: np.ndarray

    @classmethod
    def zero(cls, relaxation: Relaxation) -> "Prices":
        return cls(
            np.zeros(len(relaxation.slot_counts)),
            np.zeros(len(relaxation.standby)),
            np.zeros((len(relaxation.arcs), relaxation.minutes)),
            np.zeros((len(relaxation.capacities), relaxation.minutes)),
        )

    def towards(self, other: "Prices", share: float) -> "Prices":
        return Prices(*(own + share * (its - own) for own, its in zip(self, other, strict=True)))
