"""Ground handling: stands, the process network and the ground times that follow from it."""

import math
from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, Self

from pydantic import model_validator

from .base import Count, Duration, Euros, Factor, Frozen, Name

REMOTE_PROCESSES = ("deboarding", "boarding")
Precedence = tuple[tuple[Name, Name], ...]

STANDARD_PRECEDENCE: Precedence = (
    ("deboarding", "cleaning"),
    ("deboarding", "catering"),
    ("deboarding", "fuelling"),
    ("cleaning", "boarding"),
    ("catering", "boarding"),
    ("fuelling", "boarding"),
    ("unloading", "loading"),
    ("boarding", "closing"),
    ("loading", "closing"),
)


class Stand(Frozen):
    """A place where one aircraft parks.

    Attributes:
        id: The stand's name.
        remote: Whether passengers are bussed, which shortens deboarding and boarding.
    """

    id: Name
    remote: bool = False


class QuickTurnaround(Frozen):
    """Extra staff that shorten some of a turnaround's processes.

    Attributes:
        units: How many quick turnarounds can run at once.
        cost: Euros for each one.
        factor: The share of its duration that a shortened process takes, rounded up to a minute.
        processes: The processes that are shortened.
        buffer: Minutes past off-block for which a unit stays busy.
    """

    units: Count = 0
    cost: Euros = 500
    factor: Factor = 0.6
    processes: tuple[Name, ...] = ("cleaning", "catering", "fuelling")
    buffer: Duration = 5


class GroundRules(Frozen):
    """The rules that all turnarounds share.

    Attributes:
        slot_early: Minutes before its slot from which a flight may use the runway.
        slot_late: Minutes after its slot until which it may.
        stand_buffer: Minutes past off-block for which a stand stays occupied.
        remote_factor: The share of their durations that deboarding and boarding take on a remote stand.
        quick_turnaround: What a quick turnaround does and costs.
        precedence: Pairs of processes, of which the first must end before the second starts.
    """

    slot_early: Duration = 5
    slot_late: Duration = 10
    stand_buffer: Duration = 5
    remote_factor: Factor = 0.7
    quick_turnaround: QuickTurnaround = QuickTurnaround()
    precedence: Precedence = STANDARD_PRECEDENCE

    @model_validator(mode="after")
    def _has_no_cycle(self) -> Self:
        if self.precedence != STANDARD_PRECEDENCE:
            process_order(self.precedence)
        return self

    def window_opens(self, slot: int) -> int:
        """The first minute at which a slot's holder may use the runway."""
        return slot - self.slot_early

    def window_closes(self, slot: int) -> int:
        """The last minute at which a slot's holder may use the runway."""
        return slot + self.slot_late

    def earliest_slot(self, runway_time: int) -> int:
        """The first slot whose window holds a runway time."""
        return runway_time - self.slot_late

    def latest_slot(self, runway_time: int) -> int:
        """The last slot whose window holds a runway time."""
        return runway_time + self.slot_early

    def durations(self, processes: Mapping[str, int], remote: bool, quick: bool) -> dict[str, int]:
        """Each process's minutes on a remote or contact stand, with or without a quick turnaround."""
        durations = dict(processes)
        for name in processes:
            if remote and name in REMOTE_PROCESSES:
                durations[name] = _shorten(durations[name], self.remote_factor)
            if quick and name in self.quick_turnaround.processes:
                durations[name] = _shorten(durations[name], self.quick_turnaround.factor)
        return durations

    def ground_time(self, processes: Mapping[str, int], remote: bool = False, quick: bool = False) -> int:
        """The critical path through the process network. A process that a turnaround lacks takes no time."""
        return self.ends(self.durations(processes, remote, quick) if remote or quick else processes).last

    def ends(self, durations: Mapping[str, int]) -> "ProcessEnds":
        """When processes of these lengths end, in minutes after in-block, if none waits needlessly."""
        return _process_ends(self.precedence, tuple(durations.items()))


class ProcessEnds(NamedTuple):
    each: Mapping[str, int]
    last: int


@lru_cache(maxsize=64)
def process_order(precedence: Precedence) -> tuple[tuple[str, tuple[str, ...]], ...]:
    """Each process with those that must end before it, predecessors first."""
    earlier: dict[str, list[str]] = {name: [] for pair in precedence for name in pair}
    sorter: TopologicalSorter[str] = TopologicalSorter(dict.fromkeys(earlier, ()))
    for before, after in dict.fromkeys(precedence):
        earlier[after].append(before)
        sorter.add(after, before)
    try:
        return tuple((name, tuple(earlier[name])) for name in sorter.static_order())
    except CycleError as error:
        raise ValueError(f"precedence has a cycle: {' -> '.join(error.args[1])}") from None


@lru_cache(maxsize=4096)
def _process_ends(precedence: Precedence, durations: tuple[tuple[str, int], ...]) -> ProcessEnds:
    finish = dict(durations)
    for name, before in process_order(precedence):
        finish[name] = finish.get(name, 0) + max((finish[other] for other in before), default=0)
    return ProcessEnds(finish, max(finish.values(), default=0))


@lru_cache(maxsize=4096)
def _shorten(minutes: int, factor: float) -> int:
    # In floating point, 25 x 0.28 would round up to 8.
    return math.ceil(minutes * Fraction(str(factor)))
