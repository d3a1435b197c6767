"""Column and row generation: prices give new timings and a bound, and timings give new cuts and prices."""

import math
from collections.abc import Sequence

from ....models.base import SwapMode
from ....models.problem import LatestSlots, RecoveryProblem
from .building import relax
from .master import Master, PriceLimits
from .pricing import cheapest_timings
from .relaxation import Following, SlotSupply
from .timings import Prices

MOST_TURNAROUNDS = 3000
_MOST_ROUNDS = 36
_CLOSE_ENOUGH = 0.002
# Prices swing wildly while there are few timings, so they start within limits.
# A limit widens in each round in which it binds.
_FIRST_LIMITS = PriceLimits(most=400_000, fall=5000, rise=50)
_WIDENING = PriceLimits(most=1.3, fall=1.25, rise=1.4)
# Each round tries prices this far from the best so far towards the newest (Wentges smoothing).
_STEP = 0.7


def lower_bound(
    problems: Sequence[RecoveryProblem],
    supplies: Sequence[SlotSupply],
    *,
    swap: SwapMode,
    latest_slots: LatestSlots | None = None,
    following: Following | None = None,
) -> int:
    """Cents that the problems together cost at least, however the slots are shared out.

    Problems with more than `MOST_TURNAROUNDS` in all would take too long, and get 0.
    """
    if not 0 < sum(len(problem.turnarounds) for problem in problems) <= MOST_TURNAROUNDS:
        return 0
    relaxation = relax(problems, supplies, swap, latest_slots or {}, following or {})
    master, limits, best_prices = Master(relaxation), _FIRST_LIMITS, Prices.zero(relaxation)
    best, timings = cheapest_timings(relaxation, best_prices)
    for _ in range(_MOST_ROUNDS):
        master.add(timings)
        if (solution := master.solve(limits)) is None:
            break
        prices = best_prices.towards(solution.prices, _STEP)
        bound, timings = cheapest_timings(relaxation, prices)
        if bound > best:
            best, best_prices = bound, prices
        is_settled = not solution.new_cuts and not any(solution.binding)
        if is_settled and solution.cost - best <= _CLOSE_ENOUGH * solution.cost + 1:
            best = max(best, cheapest_timings(relaxation, solution.prices)[0])
            break
        widening = zip(limits, _WIDENING, solution.binding, strict=True)
        limits = PriceLimits(*(limit * factor if binds else limit for limit, factor, binds in widening))
    # A plan costs whole cents. The tenth of one allows for rounding in the sums.
    return math.ceil(best - 0.1)
