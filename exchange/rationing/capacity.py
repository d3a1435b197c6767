"""One regulation's slots, cut from its rates, and which of them are free."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from itertools import count

from ...models import Regulation, Revision
from ...models.base import MINUTES_PER_DAY
from ...models.regulation import Span
from ..slots import Slot

_IDS_PER_REGULATION = 10_000_000


def slot_intervals(start: int, end: int, rate: int) -> Iterator[tuple[int, int]]:
    """Slot k lies at `start + floor(60 k / rate)`. Yield those before `end`, each with the next's time."""
    k = 0
    while rate and (time := start + 60 * k // rate) < end:
        k += 1
        yield time, min(start + 60 * k // rate, end)


class Capacity:
    """The slots go on for ever at the nominal rate. They are laid out as far as they are asked for."""

    def __init__(self, index: int, regulation: Regulation) -> None:
        self.regulation = index
        self.periods = list(regulation.periods())
        self.start, self.end = regulation.start, regulation.end
        self._announced = regulation
        # The stress period's rates before any closure, which a revision carries on.
        self._rates: list[Span] = regulation.stress_rates()
        self._ids = count(index * _IDS_PER_REGULATION)
        self._issued: dict[int, Slot] = {}
        self._lasts_until: dict[int, int] = {}
        self._all: list[Slot] = []
        self._free: list[Slot] = []
        self._to_come = self._intervals(self.start)

    @property
    def laid_out(self) -> tuple[Slot, ...]:
        """The slots issued so far, free or not. Looking at them issues no more."""
        return tuple(self._all)

    def lay_out(self, time: int) -> None:
        """Issue every slot up to and at `time`."""
        while not self._all or self._all[-1].time <= time:
            self._extend()

    def free_from(self, time: int) -> Slot:
        """The first free slot not before `time`."""
        while not self._free or self._free[-1].time < time:
            self._extend()
        return self._free[bisect_left(self._free, (time,))]

    def free_before(self, time: int) -> Slot | None:
        """The last free slot before `time`."""
        self.free_from(time)
        index = bisect_left(self._free, (time,))
        return self._free[index - 1] if index else None

    def free_between(self, start: int, end: int) -> list[Slot]:
        self.free_from(end)
        return self._free[bisect_left(self._free, (start,)) : bisect_left(self._free, (end,))]

    def slots_from(self, time: int) -> Iterator[Slot]:
        """Every slot not before `time`, free or not, without end."""
        self.free_from(time)
        for index in count(bisect_left(self._all, (time,))):
            if index == len(self._all):
                self._extend()
            yield self._all[index]

    def is_free(self, slot: Slot) -> bool:
        index = bisect_left(self._free, slot)
        return self._free[index : index + 1] == [slot]

    def offers(self, slot: Slot) -> bool:
        """Whether no revision has withdrawn the slot."""
        return slot.id in self._issued

    def lasts_until(self, slot: Slot) -> int:
        """The end of the share of the hour that a slot stands for: the next slot, or a change of rate."""
        return self._lasts_until[slot.id]

    def take(self, slot: Slot) -> Slot:
        if not self.is_free(slot):
            raise ValueError(f"{slot} is not free")
        return self._free.pop(bisect_left(self._free, slot))

    def take_retimed(self, slot: Slot) -> Slot:
        """Take the free slot with this id, and move it to this time, which must be before `lasts_until`."""
        old = self.take(self._issued[slot.id])
        self._issued[slot.id] = self._all[bisect_left(self._all, old)] = slot
        return slot

    def release(self, slot: Slot) -> Slot | None:
        """Free the slot with this id and return it, unless it is withdrawn."""
        if (own := self._issued.get(slot.id)) is not None:
            insort(self._free, own)
        return own

    def revise(self, revision: Revision, effective: int) -> None:
        """Withdraw every slot from `effective` on, and lay out new ones at the revised rates."""
        effective = max(effective, self.start)
        self.free_from(effective)
        self._rates = self._revised_rates(revision, effective)
        self.periods = list(self._announced.with_closures(self._rates))
        self.end = self.periods[-1].end if self.periods else self.start
        self._all = [slot for slot in self._all if slot.time < effective]
        self._free = [slot for slot in self._free if slot.time < effective]
        self._issued = {slot.id: slot for slot in self._all}
        self._lasts_until = {slot.id: min(self._lasts_until[slot.id], effective) for slot in self._all}
        self._to_come = self._intervals(effective)

    def _revised_rates(self, revision: Revision, effective: int) -> list[Span]:
        end = effective if revision.lift else self.end if revision.end is None else revision.end
        spans = [(start, min(stop, effective), rate) for start, stop, rate in self._rates]
        if effective < end:
            spans += self._announced.nominal_rates(self.end, effective)
            last = self._rates[-1][2] if self._rates else self._announced.nominal_rate
            ahead = [*self._rates, (self.end, end, last)]
            if revision.rate is not None:
                ahead = [(effective, end, revision.rate)]
            spans += [(max(start, effective), min(stop, end), rate) for start, stop, rate in ahead]
        rates: list[Span] = []
        for start, stop, rate in (span for span in spans if span[0] < span[1]):
            # A rate that goes on unchanged keeps its rhythm, or the revision would add a slot.
            if start >= effective and rates and rates[-1][2] == rate:
                start = rates.pop()[0]
            rates.append((start, stop, rate))
        return rates

    def _intervals(self, first: int) -> Iterator[tuple[int, int]]:
        return (item for span in self._spans() for item in slot_intervals(*span) if item[0] >= first)

    def _spans(self) -> Iterator[Span]:
        yield from ((period.start, period.end, period.rate) for period in self.periods)
        start = self.end
        while True:
            # Any rate changes within a day, or else never, and then whole days keep its rhythm.
            span = self._announced.nominal_rates(start, start + MINUTES_PER_DAY)[0]
            yield span
            start = span[1]

    def _extend(self) -> None:
        time, until = next(self._to_come)
        slot = Slot(time, next(self._ids), self.regulation)
        self._issued[slot.id], self._lasts_until[slot.id] = slot, until
        self._all.append(slot)
        self._free.append(slot)
