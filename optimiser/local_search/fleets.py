"""Which departures may change aircraft. A *pairing* lists the departure that each aircraft flies."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ...models.plan import PlannedTurnaround
from ...models.problem import RecoveryProblem
from ..errors import NoPlanFoundError


class Fleets:
    """Turnarounds are numbered through all the problems.

    Each of the `groups` lists two or more departures that one fleet's aircraft may exchange at one site.
    """

    def __init__(self, problems: Sequence[RecoveryProblem], recovery: bool) -> None:
        self.problems, self.recovery = problems, recovery
        self.turnarounds = [t for problem in problems for t in problem.turnarounds]
        self.accounts = [account for account, p in enumerate(problems) for _ in p.turnarounds]
        with_fleet = [(i, t) for i, t in enumerate(self.turnarounds) if t.fleet]
        self._numbers = {(self.accounts[i], t.id): i for i, t in with_fleet}
        self._pins = {i: self._numbers[self.accounts[i], t.flies] for i, t in with_fleet if t.flies}
        self._following = {self._numbers[self.accounts[i], t.follows]: i for i, t in with_fleet if t.follows}
        pinned, groups = set(self._pins.values()), defaultdict(list)
        for i, t in with_fleet:
            if recovery and i not in pinned:
                groups[self.accounts[i], t.site, t.fleet].append(i)
        self.groups = [group for group in groups.values() if len(group) > 1]

    @property
    def can_swap(self) -> bool:
        """Whether any plan has a swap."""
        return bool(self.groups) or any(i != departure for i, departure in self._pins.items())

    def aircraft(self, pairing: Sequence[int]) -> dict[int, int]:
        """The first turnaround of each one's aircraft. Those with no fleet, or on a circle, are left out."""
        aircraft = {}
        for first in self._numbers.values():
            i = None if self.turnarounds[first].follows else first
            while i is not None:
                aircraft[i] = first
                i = self._following.get(pairing[i])
        return aircraft

    def pairing(self, choices: Mapping[str, PlannedTurnaround]) -> list[int]:
        """The pinned swaps and, if they still fit together, those of a partial or outdated plan."""
        if not self.can_swap:
            return list(range(len(self.turnarounds)))
        if not self._misfits(pairing := self._completed(self._hinted_swaps(choices) | self._pins)):
            return pairing
        if self._repair(pairing := self._completed(self._pins)):
            return pairing
        raise NoPlanFoundError("the pinned aircraft swaps leave a departure with no aircraft that may fly it")

    def _hinted_swaps(self, choices: Mapping[str, PlannedTurnaround]) -> dict[int, int]:
        hints, taken = {}, set(self._pins.values())
        for (account, name), i in self._numbers.items():
            departure = self._numbers.get((account, choices[name].departure), i) if name in choices else i
            if departure != i and departure not in taken and i not in self._pins:
                hints[i] = departure
                taken.add(departure)
        return hints

    def _completed(self, swaps: Mapping[int, int]) -> list[int]:
        """An aircraft that has lost its departure takes the one left over at the far end of its chain."""
        flown_by = {departure: i for i, departure in swaps.items()}
        pairing = [swaps.get(i, i) for i in range(len(self.turnarounds))]
        for i in flown_by.keys() - swaps.keys():
            while pairing[i] in flown_by:
                pairing[i] = flown_by[pairing[i]]
        return pairing

    def _repair(self, pairing: list[int]) -> bool:
        """Exchange departures for as long as that leaves fewer misfits. True if it leaves none."""
        group_of = {departure: group for group in self.groups for departure in group}
        while misfits := self._misfits(pairing):
            exchanges = [(i, pairing.index(d)) for i in misfits for d in group_of.get(pairing[i], ())]
            for i, j in exchanges:
                pairing[i], pairing[j] = pairing[j], pairing[i]
                if len(self._misfits(pairing)) < len(misfits):
                    break
                pairing[i], pairing[j] = pairing[j], pairing[i]
            else:
                return False
        return True

    def _misfits(self, pairing: Sequence[int]) -> list[int]:
        """The stays that may not fly their departures, or would get their aircraft from them."""
        aircraft, given = self.aircraft(pairing), self.turnarounds
        return [
            i
            for i in self._numbers.values()
            if i not in aircraft
            or (pairing[i] != i and given[i].obstacle_to_flying(given[pairing[i]], self.recovery))
        ]
