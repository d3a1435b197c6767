"""Each turnaround's cheapest timings at given prices, and the bound that they add up to."""

from collections.abc import Iterator

import numpy as np
from scipy.ndimage import minimum_filter1d

from .relaxation import IN, NO_SLOT, OFF, Relaxation, RelaxedLeg, RelaxedTurnaround
from .timings import Prices, timing_type

_TIMINGS_PER_LEG = 3


def cheapest_timings(relaxation: Relaxation, prices: Prices) -> tuple[float, np.ndarray]:
    """A lower bound on the total cost, and a few of each turnaround's best timings."""
    charges = _charges(relaxation, prices)
    slot_prices = np.append(prices.slots, 0)  # the last is that of NO_SLOT
    bound, timings = _constant(relaxation, prices), []
    for number, stay in enumerate(relaxation.stays):
        for side, leg in enumerate(stay.legs):
            charges[number][side] += leg.costs + _slot_costs(leg, slot_prices)
        least, own = _cheapest(number, stay, charges[number], slot_prices, relaxation.most_slots)
        bound += least
        timings += own
    return bound, np.array(timings, dtype=timing_type(relaxation))


def _charges(relaxation: Relaxation, prices: Prices) -> list[np.ndarray]:
    """For each stay, what the arcs and resources charge, by leg, mode and block time."""
    minutes = np.arange(relaxation.minutes)
    charges = [np.zeros((2, len(stay.modes), len(minutes))) for stay in relaxation.stays]

    def up_to(sums: np.ndarray, shift: np.ndarray | int) -> np.ndarray:
        """For each block time, the prices summed up to `shift` minutes after it."""
        return np.append(0, sums)[np.clip(minutes + shift + 1, 0, len(sums))]

    for number in np.flatnonzero(prices.arcs.any(axis=1)):
        arc, sums = relaxation.arcs[number], prices.arcs[number].cumsum()
        charges[arc.source][arc.source_leg] += up_to(sums, np.array(arc.source_lags)[:, None])
        charges[arc.target][arc.target_leg] -= up_to(sums, -np.array(arc.target_lags)[:, None])
    resources = prices.resources.cumsum(axis=1)
    for stay, own in zip(relaxation.stays, charges, strict=True):
        for index, mode in enumerate(stay.modes):
            own[IN, index] += mode.cost
            for use in mode.uses:
                if (sums := resources[use.resource])[-1]:
                    own[IN, index] -= use.sign * up_to(sums, use.after_in - 1)
                    own[OFF, index] += use.sign * up_to(sums, use.after_off - 1)
    return charges


def _constant(relaxation: Relaxation, prices: Prices) -> float:
    """What cancelling connections would gain at these prices, less the worth of all that is on offer."""
    cancelling = np.array(relaxation.cancel_costs, dtype=float)
    for arc, price in zip(relaxation.arcs, prices.arcs.sum(axis=1), strict=True):
        if arc.connection is not None:
            cancelling[arc.connection] -= price
    worth = prices.slots @ relaxation.slot_counts + prices.resources.sum(axis=1) @ relaxation.capacities
    for (crews, standby), price in zip(relaxation.standby, prices.standby, strict=True):
        cancelling[crews] += price
        worth += price * standby
    return float(np.minimum(cancelling, 0).sum() - worth)


def _slot_costs(leg: RelaxedLeg, slot_prices: np.ndarray) -> np.ndarray:
    """For each block time, the price of the cheapest slot that allows it."""
    if leg.slots is None:
        return np.zeros(len(leg.costs))
    opening = np.full(len(leg.costs), np.inf)
    np.minimum.at(opening, leg.opens, _option_prices(leg, slot_prices))
    if leg.width >= len(opening):
        return np.minimum.accumulate(opening)
    return minimum_filter1d(opening, leg.width, mode="constant", cval=np.inf, origin=(leg.width - 1) // 2)


def _option_prices(leg: RelaxedLeg, slot_prices: np.ndarray) -> np.ndarray:
    """The price of each of a leg's slots, with the cheapest that can follow it in other regulations."""
    if not leg.following.shape[1]:
        return slot_prices[leg.slots]
    return slot_prices[leg.slots] + slot_prices[leg.following].min(axis=2).sum(axis=1)


def _slots_for(leg: RelaxedLeg, time: int, slot_prices: np.ndarray) -> list[int]:
    if leg.slots is None:
        return []
    fitting = np.flatnonzero((leg.opens <= time) & (time < leg.opens + leg.width))[::-1]
    option = fitting[_option_prices(leg, slot_prices)[fitting].argmin()]
    return [leg.slots[option], *(slots[slot_prices[slots].argmin()] for slots in leg.following[option])]


def _cheapest(
    number: int, stay: RelaxedTurnaround, charges: np.ndarray, slot_prices: np.ndarray, most_slots: int
) -> tuple[float, list[tuple]]:
    last = charges.shape[2] - 1
    minutes = np.arange(last + 1)
    grounds = np.array([-last if mode.ground is None else mode.ground for mode in stay.modes])[:, None]
    # The last minute stands for all later ones, so it is late enough after any in-block.
    first_off = np.clip(minutes + grounds, 0, last)
    best_off = np.minimum.accumulate(charges[OFF, :, ::-1], axis=1)[:, ::-1]
    by_in = charges[IN] + np.take_along_axis(best_off, first_off, axis=1)
    last_in = np.where(minutes == last, last, np.minimum(minutes - grounds, last))
    best_in = np.pad(np.minimum.accumulate(charges[IN], axis=1), ((0, 0), (1, 0)), constant_values=np.inf)
    by_off = charges[OFF] + np.take_along_axis(best_in, np.maximum(last_in + 1, 0), axis=1)
    choices = set()
    for mode, time in _best_few(by_in, stay.legs[IN]):
        start = first_off[mode, time]
        choices.add((mode, time, int(start + charges[OFF, mode, start:].argmin())))
    for mode, time in _best_few(by_off, stay.legs[OFF]):
        choices.add((mode, int(charges[IN, mode, : last_in[mode, time] + 1].argmin()), time))
    timings = []
    for mode, *times in choices:
        legs = list(zip(stay.legs, times, strict=True))
        cost = stay.modes[mode].cost + sum(int(leg.costs[time]) for leg, time in legs)
        slots = [slot for leg, time in legs for slot in _slots_for(leg, time, slot_prices)]
        timings.append((number, mode, times, slots + [NO_SLOT] * (most_slots - len(slots)), cost))
    return float(by_in.min()), timings


def _best_few(totals: np.ndarray, leg: RelaxedLeg) -> Iterator[tuple[int, int]]:
    """The modes and times of the lowest local minima."""
    least = np.pad(totals.min(axis=0), 1, constant_values=np.inf)
    minima = np.flatnonzero((least[1:-1] < least[:-2]) & (least[1:-1] <= least[2:]))
    count = 1 if leg.slots is None else _TIMINGS_PER_LEG
    for time in minima[np.argsort(least[minima + 1], kind="stable")[:count]].tolist():
        yield int(totals[:, time].argmin()), time
