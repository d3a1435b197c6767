"""The sizes past which a run is refused, as it would take hours or run out of memory."""

from collections import Counter
from collections.abc import Iterable

from ..exchange.rationing.ledger import Ledger
from ..models import InputError, Scenario
from ..scenarios.schedule import MOST_FLIGHTS

# Each flight of a regulation is weighed against each of its slots, so the work grows with the square.
MOST_FLIGHTS_IN_A_MARKET = 6000
# Under these, an airline only reorders its own slots.
WITHIN_OWN_SLOTS = ("fpfs", "priorities", "margins", "slot-swaps")


def require_manageable(scenario: Scenario, rationing: Ledger, mechanisms: Iterable[str]) -> None:
    if len(scenario.flights) > MOST_FLIGHTS:
        raise InputError(
            f"{scenario.name}: the day has {len(scenario.flights):,} flights; the limit is {MOST_FLIGHTS:,}"
        )
    market = next((name for name in mechanisms if name not in WITHIN_OWN_SLOTS), None)
    for index, count in Counter(movement.regulation for movement in rationing.held).most_common(1):
        if market and count > MOST_FLIGHTS_IN_A_MARKET:
            raise InputError(
                f"{scenario.name}: regulations[{index}] catches {count:,} flights; the limit for {market} is "
                f"{MOST_FLIGHTS_IN_A_MARKET:,}. Raise its rate, end it sooner, or run only "
                f"{', '.join(WITHIN_OWN_SLOTS)}"
            )
