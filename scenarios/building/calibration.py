"""Scales cost curves, one band of delay at a time, so that flights cost on average what the table says.

The published table includes knock-on delay and missed connections. So what is fitted to it is a flight's
full cost: its curve, plus whatever the simulation charges for the same delay.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import lsq_linear

from ...models.delay_cost import DelayCost
from ...models.reference_costs import TABULATED_DELAYS
from .curves import BANDS, BandedCurve, band_of
from .knock_on import KnockOn

# The delays at which the fit is judged, and how much each counts. Few regulations delay by over three hours.
_WEIGHTS = {
    5: 0.5,
    15: 1,
    30: 1,
    45: 1,
    60: 1,
    75: 1,
    90: 1,
    105: 1,
    120: 1,
    150: 1,
    180: 1.5,
    240: 0.3,
    300: 0.3,
}
_DELAYS = np.array(list(_WEIGHTS))
_IS_BINDING = np.isin(_DELAYS, (15, 30, 60, 90, 120, 180))
# A further minute of delay is never free.
_LEAST_SCALE = 0.05
# Keeps a curve's shape near the table's. An exact fit leaves some bands nearly free, which markets exploit.
_SMOOTHING = 0.4
_GOOD_FIT, TOLERANCE = 0.15, 0.2
_PASSES = 8
_STARTS, _WIDTHS = np.array(BANDS[:-1]), np.diff(BANDS)

_Euros = NDArray[np.float64]


class Member(NamedTuple):
    """A flight in the fit. `table` is its type's full cost, and the fit leaves out its airline's `factor`."""

    banded: BandedCurve
    aircraft_type: str
    table: tuple[int, ...]
    factor: float


def calibrate(
    members: Mapping[str, Member], knock_on: Mapping[str, KnockOn]
) -> tuple[dict[str, DelayCost], set[str]]:
    """Each flight's curve, and the types that no scales bring near the table. A type is scaled as one."""
    by_type = defaultdict(list)
    for name, member in members.items():
        if member.factor:
            by_type[member.aircraft_type, member.table].append(name)
    curves: dict[str, DelayCost] = dict.fromkeys(members, ())
    misfits = set()
    for (aircraft_type, _), names in by_type.items():
        scales, fits = _fit(names, members, knock_on)
        if not fits:
            misfits.add(aircraft_type)
        curves |= {name: members[name].banded.levels(scales) for name in names}
    return curves, misfits


def _fit(
    names: Sequence[str], members: Mapping[str, Member], knock_on: Mapping[str, KnockOn]
) -> tuple[list[float], bool]:
    """A scale for each band, by least squares on the relative error, and whether that is within tolerance."""
    table = members[names[0]].table
    own = [(0, members[name]) for name in names]
    later = [(slack, members[flight]) for name in names for slack, flight in knock_on[name].flights]
    connections = [
        (slack, 0, euros / members[name].factor)
        for name in names
        for slack, euros in knock_on[name].connections
    ]
    target = len(names) * np.interp(_DELAYS, TABULATED_DELAYS, table)
    weights = np.array(list(_WEIGHTS.values())) / target
    rises, steps = _by_band([*own, *later])
    wanted = target - _steps_passed(connections)[:, 0]
    table_rises = len(names) * np.diff(np.interp(BANDS, TABULATED_DELAYS, table))
    shares_of_table = _by_band(own)[0][-1] / table_rises
    bends = _SMOOTHING * np.diff(np.diag(shares_of_table), axis=0)
    scales = np.ones(len(_WIDTHS))
    for _ in range(_PASSES):
        # A step is never scaled up, so whether it scales at all depends on the result.
        shrinks = scales < 1
        matrix = np.vstack([(rises + steps * shrinks) * weights[:, None], bends])
        values = np.concatenate([(wanted - steps @ ~shrinks) * weights, np.zeros(len(bends))])
        scales = lsq_linear(matrix, values, (_LEAST_SCALE, np.inf), method="bvls").x
        errors = _IS_BINDING * abs(rises @ scales + steps @ np.minimum(scales, 1) - wanted) / target
        if ((scales < 1) == shrinks).all() and errors.max() <= _GOOD_FIT:
            break
        weights = weights * np.where(errors > _GOOD_FIT, 1.5, 1)
    return [round(float(scale), 3) for scale in scales], errors.max() <= TOLERANCE


def _by_band(flights: Sequence[tuple[int, Member]]) -> tuple[_Euros, _Euros]:
    """What flights cost at each judged delay, each after its slack, by band: their rises, and their steps."""
    slacks, rows = np.unique([slack for slack, _ in flights], return_inverse=True)
    factors = np.array([[member.factor] for _, member in flights])
    by_slack = np.zeros((len(slacks), len(_WIDTHS)))
    np.add.at(by_slack, rows, [member.banded.rises for _, member in flights] / factors)
    late = _DELAYS[:, None, None] - slacks[None, :, None]
    rises = (np.clip((late - _STARTS) / _WIDTHS, 0, 1) * by_slack).sum(axis=1)
    steps = (
        (slack + after, band_of(after), euros / member.factor)
        for slack, member in flights
        for after, euros in member.banded.steps.items()
    )
    return rises, _steps_passed(steps)


def _steps_passed(steps: Iterable[tuple[int, int, float]]) -> _Euros:
    """The sum of the steps that each judged delay exceeds, by band."""
    afters, bands, euros = np.array(list(steps)).reshape(-1, 3).T
    by_delay = np.zeros((len(_DELAYS) + 1, len(_WIDTHS)))
    np.add.at(by_delay, (np.searchsorted(_DELAYS, afters, side="right"), bands.astype(int)), euros)
    return np.cumsum(by_delay[:-1], axis=0)
