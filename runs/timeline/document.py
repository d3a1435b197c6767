"""A day's steps as one JSON document. Times are minutes after midnight, and money is in euros.

`regulations`, `airlines`, `flights` and `movements` are lists, and all else refers to them by position.
A step says only what it changes, in these keys:

    slots      [movement, time, slot id]. With no id it stands at its planned time; with no time it is gone.
    capacity   For each regulation, its slots as [time, slot id].
    airlines   [airline, balance, minutes of delay]. A balance is money received, less payments and fees.
    flown      [movement, time, whether it kept its slot]
    prices     Each pool's posted prices, as [slot time, price].
    price      What changed hands in a trade. With it come the `trade`'s number and its main `regulation`.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from ...exchange.mechanisms.names import BENCHMARKS
from ...exchange.slots import Movement, slot_delay
from ..accounts import Accounts
from .captions import Captions
from .steps import Kind, LogReader, Step
from .stories import stories

_STAGES: dict[str, tuple[Kind, ...]] = {
    "announcement": ("announcement",),
    "revision": ("revision",),
    "rationing": ("rationing", "new rationing", "falling back", "spare slots"),
    "margins": ("margins", "allocation"),
    "market": ("prices", "trade", "move", "reordering", "round"),
    "publication": ("publication",),
    "flying": ("flying",),
    "end": ("end",),
}
_STAGE_OF = {kind: stage for stage, kinds in _STAGES.items() for kind in kinds}


def timeline(
    mechanism: str, all_accounts: Mapping[str, Accounts], summary: Mapping[str, Any]
) -> dict[str, Any]:
    accounts, figures = all_accounts[mechanism], summary["mechanisms"][mechanism]
    scenario, steps = accounts.day.setup.scenario, LogReader(accounts, mechanism in BENCHMARKS).steps()
    movements = sorted({m for step in steps for m in step.shifts}, key=lambda item: (item.planned, item))
    owners = {movement.flight: movement.airline for movement in movements}
    sizes = Counter(owners.values())
    airlines = _positions(sorted({*sizes, *figures["airlines"]}, key=lambda name: (-sizes[name], name)))
    flights, told = _positions(sorted(owners)), stories(steps, accounts)
    routes = {flight.id: (flight.origin, flight.destination) for flight in scenario.flights}
    writer = _StepWriter(accounts, Captions(mechanism, accounts, figures), _positions(movements), airlines)
    written = [writer.write(step) for step in steps]
    if steps[0].kind == "announcement":
        written[0]["slots"] = [[m, movements[m].planned, None] for m, *_ in written[1].get("slots", ())]
    return {
        "mechanism": mechanism,
        "regulations": [
            {
                "description": item.describe() + (", until revised" if item.revisions else ""),
                "start": item.start,
                "end": item.end,
            }
            for item in scenario.regulations
        ],
        "airlines": [
            {
                "name": name,
                "flights": sizes[name],
                "gain": figures["airlines"].get(name, {}).get("realised_net_saving", 0),
            }
            for name in airlines
        ],
        "flights": [
            {"name": name, "airline": airlines[owners[name]], "route": routes[name], "story": told[name]}
            for name in flights
        ],
        "movements": [
            {
                "flight": flights[movement.flight],
                "regulation": movement.regulation,
                "direction": movement.direction,
                "planned": movement.planned,
                "exempt": movement.flight in accounts.ledger.exempt_flights,
            }
            for movement in movements
        ],
        "steps": written,
    }


class _StepWriter:
    """Keeps each airline's running totals. A flight counts once, at its greatest delay."""

    def __init__(
        self,
        accounts: Accounts,
        captions: Captions,
        movements: Mapping[Movement, int],
        airlines: Mapping[str, int],
    ) -> None:
        self._ledger, self._captions = accounts.ledger, captions
        self._movements, self._airlines = movements, airlines
        self._balances: Counter[str] = Counter()
        self._delays: Counter[str] = Counter()
        self._slot_delays: defaultdict[str, dict[Movement, int]] = defaultdict(dict)

    def write(self, step: Step) -> dict[str, Any]:
        self._add_up(step)
        caption, details = self._captions.of(step, self._delays.total())
        concerned = sorted({*step.receipts, *(movement.airline for movement in step.shifts)})
        changes = {
            "slots": [
                [self._movements[movement], new and new.time, new and new.id]
                for movement, (_, new) in step.shifts.items()
            ],
            "capacity": [[[slot.time, slot.id] for slot in own] for own in step.slots],
            "airlines": [
                [self._airlines[name], self._balances[name] / 100, self._delays[name]] for name in concerned
            ],
            "flown": [
                [self._movements[movement], time, movement not in self._ledger.missed]
                for movement, time in step.flown.items()
            ],
            "prices": [
                pool._asdict() | {"prices": [[slot.time, price / 100] for slot, price in own]}
                for pool, own in step.prices.items()
            ],
        }
        head = {"stage": _STAGE_OF[step.kind], "kind": step.kind, "minute": step.minute, "round": step.round}
        trade: dict[str, Any] = {}
        if step.trade:
            number, (*_, terms) = step.trade
            trade = {"trade": number, "price": terms.price / 100 if terms else None}
            if where := Counter(movement.regulation for movement in step.shifts.keys() - step.following):
                trade["regulation"] = max(sorted(where), key=where.__getitem__)
        words = {"caption": caption, "details": details}
        return head | trade | words | {key: value for key, value in changes.items() if value}

    def _add_up(self, step: Step) -> None:
        self._balances.update(step.receipts)
        for movement, (_, new) in step.shifts.items():
            if movement.flight not in self._ledger.exempt_flights:
                own = self._slot_delays[movement.flight]
                before = max(own.values(), default=0)
                own[movement] = slot_delay(movement, new) if new else 0
                self._delays[movement.airline] += max(own.values()) - before


def _positions(items: Sequence[Any]) -> dict[Any, int]:
    return {item: position for position, item in enumerate(items)}
