"""A plan in the kernel's own form, cheap enough to make thousands of."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .kernel.tables import PlanRow

COLUMN = {name: index for index, name in enumerate(PlanRow._fields)}


def by_departure(column: Callable[[str], np.ndarray], field: str) -> np.ndarray:
    """A field of the plan rows, in the order of the departures that their aircraft fly."""
    values = np.empty_like(column(field))
    values[column("departure")] = column(field)
    return values


@dataclass(frozen=True)
class Draft:
    """A valid plan for one `Planner`'s problem. Costs are in cents.

    Arrays have an entry for each turnaround's own flight, whichever aircraft flies it. `bound` is a true
    lower bound for the slots that were on offer. `traded` says that these were not the problem's own.
    """

    cost: int
    bound: int
    traded: bool
    size: int
    plan_rows: bytes

    @property
    def proven(self) -> bool:
        return self.cost <= self.bound

    @cached_property
    def arrival_slots(self) -> np.ndarray:
        return self.column("arrival_time")

    @cached_property
    def departure_slots(self) -> np.ndarray:
        return by_departure(self.column, "departure_time")

    @cached_property
    def in_blocks(self) -> np.ndarray:
        return self.column("in_block")

    @cached_property
    def off_blocks(self) -> np.ndarray:
        return by_departure(self.column, "off_block")

    @property
    def has_swaps(self) -> bool:
        return bool((self.column("departure") != np.arange(self.size)).any())

    def column(self, field: str) -> np.ndarray:
        return np.frombuffer(self.plan_rows, np.int64)[COLUMN[field] :: len(COLUMN)][: self.size]

    def __repr__(self) -> str:
        return f"Draft(cost={self.cost}, proven={self.proven}, turnarounds={self.size})"
