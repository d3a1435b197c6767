"""Finding a better slot for flights that missed theirs, so that a few minutes late does not cost hours.

A missed slot is a gap in the queue. A flight that can make its window moves up into it, which takes the gap
back to where the late flight can use it. No other flight gets a later slot. Under operational rules a gap
goes down the queue even where no late flight gains by that.
"""

from collections.abc import Container, Iterable, Iterator
from typing import NamedTuple

from ..slots import Movement, Slot
from .ledger import Ledger


class ReadyTime(NamedTuple):
    """A flight can be at the runway from `earliest`, if it is told `notice` minutes ahead."""

    earliest: int
    notice: int


class Standby:
    """Each method makes its changes in the ledger, and yields them. Flights in `frozen` do not move."""

    def __init__(self, ledger: Ledger) -> None:
        self._ledger, self._ground = ledger, ledger.ground
        # A flight may use its whole window on the day, but under operational rules it aims at the slot time.
        self._goes_at = ledger.traffic.planning_ground.window_opens
        self._fills_every_gap = ledger.traffic.rules == "operational"
        self._late: dict[Movement, ReadyTime] = {}
        self._ready: dict[Movement, ReadyTime] = {}
        self._ready_linked: dict[Movement, ReadyTime] = {}
        self._gaps: list[Slot] = []

    def forget(self, movement: Movement) -> None:
        self._late.pop(movement, None)
        self._ready.pop(movement, None)
        self._ready_linked.pop(movement, None)

    def forget_the_ready(self) -> None:
        """After new plans, airlines report afresh."""
        self._ready, self._ready_linked = {}, {}

    def add_late(self, movement: Movement, readiness: ReadyTime) -> None:
        if readiness.earliest < self._opens(movement):
            self._late[movement] = readiness

    def add_ready_linked(self, lead: Movement, readiness: ReadyTime) -> None:
        """A linked flight takes no gap by itself, but it can shift a little to pass one on."""
        self._ready_linked[lead] = readiness

    def least_delay(self, flight: str, now: int, frozen: Container[Movement]) -> int | None:
        """The least delay whose window a waiting flight has said it can make."""
        slots = self._ledger.slots_of(flight)
        if any(movement in frozen or not self._is_waiting(movement, now) for movement in slots):
            return None
        for movement in slots:
            if readiness := self._ready.get(movement) or self._ready_linked.get(movement):
                return max(self._first_slot(movement, readiness, now) - movement.planned, 0)
        return self._ledger.least_delay_as_planned(flight, now)

    def fill(
        self, gaps: Iterable[Slot], now: int, frozen: Container[Movement]
    ) -> Iterator[tuple[Movement, Slot]]:
        """Offer these slots, and the gaps still open, to the late flights and then to the ready ones."""
        self._drop_those_gone(now)
        waiting, self._gaps = sorted({*self._gaps, *gaps}, reverse=True), []
        yield from self._offer(waiting, now, frozen)

    def add_ready(
        self, movement: Movement, readiness: ReadyTime, now: int, frozen: Container[Movement]
    ) -> Iterator[tuple[Movement, Slot]]:
        self._ready[movement] = readiness
        for gap in self._gaps if (self._late or self._fills_every_gap) and movement not in frozen else ():
            if self._is_open(gap, now) and self._flight_to_move_up(gap, [movement], now):
                self._gaps.remove(gap)
                yield from self._offer([gap], now, frozen)
                return

    def _offer(
        self, gaps: list[Slot], now: int, frozen: Container[Movement]
    ) -> Iterator[tuple[Movement, Slot]]:
        while gaps:
            gap = gaps.pop()
            if not self._is_open(gap, now):
                continue
            late = (m for m, readiness in self._late.items() if self._can_take(m, readiness, gap, now))
            taker = next(late, None) or self._flight_to_move_up(gap, self._ready_by(gap, frozen), now)
            if taker is None:
                self._gaps.append(gap)
            else:
                gaps += self._ledger.move_to(taker, gap)
                if taker in self._late and self._goes_at(gap.time) <= self._late[taker].earliest:
                    del self._late[taker]  # no slot would let it go sooner
                yield taker, gap

    def _ready_by(self, gap: Slot, frozen: Container[Movement]) -> Iterator[Movement]:
        """A quick first filter, as most flights report hours ahead."""
        closes = self._ground.window_closes(gap.time)
        return (m for m, (earliest, _) in self._ready.items() if earliest <= closes and m not in frozen)

    def _flight_to_move_up(self, gap: Slot, ready: Iterable[Movement], now: int) -> Movement | None:
        """The flight to move up: the first whose slot would suit a late flight, or else the closest."""
        held, ground = self._ledger.held, self._ground
        needs = [
            (ground.window_opens(self._soonest(m, readiness, now)), ground.earliest_slot(held[m].time))
            for m, readiness in self._late.items()
            if self._is_behind(m, gap, now)
        ]
        if not (needs or self._fills_every_gap):
            return None
        able = [m for m in ready if self._can_take(m, self._ready[m], gap, now)]
        useful = [m for m in able if any(held[m].time < worth_it for _, worth_it in needs)]
        if enough := [
            m for m in useful if any(start <= held[m].time < worth_it for start, worth_it in needs)
        ]:
            return min(enough, key=held.__getitem__)
        if useful:
            return max(useful, key=held.__getitem__)
        # With nobody to help, a flight moves up only if it can make the slot's very time.
        in_time = (m for m in able if self._soonest(m, self._ready[m], now) <= gap.time)
        return min(in_time, key=held.__getitem__, default=None) if self._fills_every_gap else None

    def _can_take(self, movement: Movement, readiness: ReadyTime, gap: Slot, now: int) -> bool:
        return self._is_behind(movement, gap, now) and self._first_slot(movement, readiness, now) <= gap.time

    def _first_slot(self, movement: Movement, readiness: ReadyTime, now: int) -> int:
        # Taxi times vary, so a departure on its stand is not moved to the very end of a window.
        will_taxi = movement.direction != "arrival" and readiness.notice > 0
        return self._soonest(movement, readiness, now) - self._ground.slot_late // (2 if will_taxi else 1)

    def _soonest(self, movement: Movement, readiness: ReadyTime, now: int) -> int:
        """A flight that has set off for its slot needs no more notice than that."""
        return max(readiness.earliest, min(now + readiness.notice, self._opens(movement)))

    def _opens(self, movement: Movement) -> int:
        return self._goes_at(self._ledger.held[movement].time)

    def _is_behind(self, movement: Movement, gap: Slot, now: int) -> bool:
        waiting = movement.regulation == gap.regulation and self._is_waiting(movement, now)
        return waiting and gap.time < self._ledger.held[movement].time

    def _is_waiting(self, movement: Movement, now: int) -> bool:
        return movement in self._ledger.held and self._opens(movement) > now

    def _is_open(self, gap: Slot, now: int) -> bool:
        capacity = self._ledger.capacities[gap.regulation]
        return capacity.is_free(gap) and now <= self._ground.window_closes(gap.time)

    def _drop_those_gone(self, now: int) -> None:
        self._late = {m: readiness for m, readiness in self._late.items() if self._is_waiting(m, now)}
        self._ready = {m: readiness for m, readiness in self._ready.items() if self._is_waiting(m, now)}
