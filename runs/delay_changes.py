"""How the delay that was first rationed becomes the delay under `fpfs`, minute for minute."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from ..exchange.slots import Movement, slot_delay
from .accounts import Accounts


def delay_changes(rationed: Mapping[Movement, int], fpfs: Accounts) -> dict[str, dict[str, int]]:
    """For each kind of change, its `flights` and the `minutes` that it adds to the `rationed` delays."""
    final = {movement: slot_delay(movement, slot) for movement, slot in fpfs.assignment.values()}

    def kind(movement: Movement) -> str:
        if movement not in rationed:
            return "newly_regulated"
        if movement in final:
            return "later" if final[movement] > rationed[movement] else "earlier"
        if movement.flight in fpfs.cancelled:
            return "cancelled"
        return "regulated_twice" if movement in fpfs.ledger.agreed else "no_longer_regulated"

    flights: defaultdict[str, set[str]] = defaultdict(set)
    minutes: Counter[str] = Counter()
    for movement in rationed.keys() | final.keys():
        if change := final.get(movement, 0) - rationed.get(movement, 0):
            flights[kind(movement)].add(movement.flight)
            minutes[kind(movement)] += change
    return {name: {"flights": len(flights[name]), "minutes": minutes[name]} for name in sorted(flights)}
