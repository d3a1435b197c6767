"""The rows that state an arc, or a resource's capacity, for one minute. Only those once violated are kept.

An arc's cut for minute t says: the share of the source that is ready at t or later is at most the share of
the target that goes at t or later, plus the share of the connection that is cancelled.
"""

from collections import defaultdict

import numpy as np

from .relaxation import IN, OFF, Relaxation, Use

_TOLERANCE = 0.01
# An arc that is cut at one minute is violated at the next, so it also gets cuts at this spacing and reach.
_SPACING, _REACH = 5, 25


class Cuts:
    """`arcs` and `resources` hold the minutes at which each has a cut."""

    def __init__(self, relaxation: Relaxation) -> None:
        self._relaxation = relaxation
        self.arcs: dict[int, list[int]] = {}
        self.resources: dict[int, list[int]] = {}
        self._users: defaultdict[int, list[tuple[int, int, Use]]] = defaultdict(list)
        for number, stay in enumerate(relaxation.stays):
            for index, mode in enumerate(stay.modes):
                for use in mode.uses:
                    self._users[use.resource].append((number, index, use))

    def look_at(self, timings: np.ndarray) -> None:
        """Choose the timings, in order of stay, that the other methods weigh."""
        self._timings = timings
        starts = np.searchsorted(timings["stay"], np.arange(1, len(self._relaxation.stays)))
        self._of_stay = np.split(np.arange(len(timings)), starts)

    def arc_rows(self, number: int, minutes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The timings that an arc concerns, and their weights in each minute's cut."""
        own, ready, goes = self._arc_times(number)
        return own, np.hstack([1.0 * (ready >= minutes[:, None]), -1.0 * (goes >= minutes[:, None])])

    def resource_rows(self, resource: int, minutes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The timings that use a resource, and how much of it they use in each minute."""
        modes = self._timings["mode"].tolist()
        uses = [
            (timing, use.sign, use.after_in, use.after_off)
            for stay, mode, use in self._users[resource]
            for timing in self._of_stay[stay].tolist()
            if modes[timing] == mode
        ]
        own, sign, after_in, after_off = np.array(uses, dtype=np.int64).reshape(-1, 4).T
        times, now = self._timings["times"][own], minutes[:, None]
        return own, sign * (1.0 * (times[:, IN] + after_in <= now) - (times[:, OFF] + after_off <= now))

    def add_violated(self, shares: np.ndarray, cancelled: np.ndarray) -> int:
        """Add cuts that these shares of the timings violate. Return their number."""
        relaxation, added = self._relaxation, 0
        for number, arc in enumerate(relaxation.arcs):
            _, ready, goes = self._arc_times(number)
            if ready.max() > goes.min():
                end = relaxation.minutes - max(arc.target_lags)
                minutes = np.unique(np.clip(np.concatenate([ready, goes + 1]), 0, end - 1))
                own, weights = self.arc_rows(number, minutes)
                allowed = _TOLERANCE + (0 if arc.connection is None else cancelled[arc.connection])
                if len(violated := minutes[weights @ shares[own] > allowed]):
                    grid = np.arange(max(violated[0] - _REACH, 0), min(violated[-1] + _REACH, end))
                    added += _extend(self.arcs, number, np.append(violated, grid[grid % _SPACING == 0]))
        minutes = np.arange(relaxation.minutes - 1)
        for resource, capacity in enumerate(relaxation.capacities):
            own, weights = self.resource_rows(resource, minutes)
            excess = np.pad(weights @ shares[own] - capacity, 1).round(3)
            peaks = (excess[1:-1] > np.maximum(excess[:-2], _TOLERANCE)) & (excess[1:-1] >= excess[2:])
            added += _extend(self.resources, resource, minutes[peaks])
        return added

    def _arc_times(self, number: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        arc = self._relaxation.arcs[number]
        sources, targets = self._of_stay[arc.source], self._of_stay[arc.target]
        times, modes = self._timings["times"], self._timings["mode"]
        ready = times[sources, arc.source_leg] + np.array(arc.source_lags)[modes[sources]]
        goes = times[targets, arc.target_leg] - np.array(arc.target_lags)[modes[targets]]
        return np.concatenate([sources, targets]), ready, goes


def _extend(cuts: dict[int, list[int]], number: int, minutes: np.ndarray) -> int:
    new = sorted(set(minutes.tolist()).difference(cuts.get(number, ())))
    if new:
        cuts.setdefault(number, []).extend(new)
    return len(new)
