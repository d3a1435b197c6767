"""Finding the first delay at which all of a flight's regulations have room."""

from collections.abc import Callable, Mapping, Sequence
from typing import Protocol

from ...models.base import LONGEST_SPAN
from ..following import following_window
from ..slots import FOLLOWING_TOLERANCE, Assignment, Movement, Slot, slot_delay
from .book import Needs
from .capacity import Capacity

# Slots repeat every hour while a rate lasts.
_SLOT_PATTERN_MINUTES = 60

SlotFinder = Callable[[int, int], Slot]
"""From a regulation and a time to the first slot on offer from then on."""


class SlotSource(Protocol):
    """The slots of one regulation that a flight could get."""

    def free_from(self, time: int) -> Slot: ...

    def free_before(self, time: int) -> Slot | None: ...


def first_room(
    capacities: Sequence[Capacity],
    needs: Needs,
    least: int,
    before: int | None = None,
    sources: Mapping[int, SlotSource] | None = None,
) -> Assignment | None:
    """Slots at the first delay from `least` at which every regulation has one. None if not `before` a delay.

    They are free slots, or else those of the `sources`. At low rates, two regulations' slots may never lie
    within five minutes of each other. Then a following slot is retimed within its share of the hour.
    """
    offers: Mapping[int, SlotSource] | Sequence[SlotSource] = sources or capacities
    limit = least + 2 * LONGEST_SPAN if before is None else before

    def on_time(regulation: int, time: int) -> Slot:
        return offers[regulation].free_from(time)

    def free_or_not(regulation: int, time: int) -> Slot:
        return next(capacities[regulation].slots_from(time))

    def retimed(regulation: int, time: int) -> Slot:
        """Only where no slot at all, free or not, lies within the tolerance."""
        slot = offers[regulation].free_before(time)
        if slot is not None and time + FOLLOWING_TOLERANCE < capacities[regulation].lasts_until(slot):
            return slot._replace(time=time)
        return on_time(regulation, time)

    if len(needs) < 2:
        return _first_match(needs, least, limit, on_time, on_time)
    if not (loose := _first_match(needs, least, limit, on_time, retimed)):
        return loose
    for hour in range(max(slot_delay(*item) for item in loose.items()), limit, _SLOT_PATTERN_MINUTES):
        if (
            strict := _first_match(needs, hour, min(hour + _SLOT_PATTERN_MINUTES, limit), on_time, on_time)
        ) is not None:
            return strict
        if _first_match(needs, hour, hour + _SLOT_PATTERN_MINUTES, free_or_not, free_or_not) is None:
            return loose
    return None


def _first_match(
    needs: Needs, delay: int, before: int, leading: SlotFinder, following: SlotFinder
) -> Assignment | None:
    """One slot lies at the delay itself, and the others follow it."""
    while delay < before:
        caught: list[Movement] = [movement for movement, from_delay in needs.items() if delay >= from_delay]
        if not caught:
            return {}
        lead, slot = min(
            ((movement, leading(movement.regulation, movement.planned + delay)) for movement in caught),
            key=lambda item: slot_delay(*item),
        )
        slots = {lead: slot}
        for movement in caught:
            if movement != lead:
                slots[movement] = following(movement.regulation, following_window(movement, delay)[0])
        latest = max(slot_delay(*item) for item in slots.items())
        if latest == delay:
            return slots
        delay = latest
    return None
