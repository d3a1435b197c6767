"""What each step of a day is, in plain words: a caption, and lines of detail."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

from ...exchange.mechanisms.descriptions import describe_mechanisms
from ...exchange.mechanisms.names import BENCHMARKS
from ...exchange.record import Party, Trade
from ...exchange.slots import Movement
from ...models import Regulation
from ...models.base import cents, clock
from ...models.words import counted
from ..accounts import Accounts
from .phrases import few, from_to, minutes, money, pays, place
from .steps import Step

Caption = tuple[str, list[str]]

_MOST_LINES = 12
_DEALS = {
    "swap": "{parties} swap slots",
    "cycle": "{parties} pass slots round in a ring",
    "barter": "{parties} swap slots",
    "protection": "{first} gives up an early slot to protect a later flight, and others move up",
    "credits": "{first} earns or spends credits, and others shift to make way",
    "compression": "an empty slot goes to a later flight, and the queue moves up",
}


class Captions:
    """`figures` are the mechanism's in the run's summary."""

    def __init__(self, mechanism: str, accounts: Accounts, figures: Mapping[str, Any]) -> None:
        self._mechanism, self._accounts, self._figures = mechanism, accounts, figures
        self._regulations = accounts.day.setup.scenario.regulations
        self._delay, self._last_round = "", 0

    def of(self, step: Step, delay: int) -> Caption:
        """Steps come in order. `delay` is the minutes by which slots delay all flights after this one."""
        self._delay = f"{minutes(delay)} of delay"
        return getattr(self, "_" + step.kind.replace(" ", "_"))(step)

    def _announcement(self, step: Step) -> Caption:
        drops = [_drop(regulation) for regulation in self._regulations]
        news = drops[0] if len(drops) == 1 else f"Capacity will drop in {len(drops)} regulations."
        return (
            f"{news} Each flight now needs a slot, which is a time set aside for it.",
            drops if len(drops) > 1 else [],
        )

    def _rationing(self, step: Step) -> Caption:
        exempt = _flights(m for m in step.shifts if m.flight in self._accounts.ledger.exempt_flights)
        return (
            "The network manager rations the slots: first planned, first served. "
            f"That makes {self._delay} for {counted(len(_flights(step.shifts)), 'flight')}.",
            [f"Exempt, and so not delayed: {counted(len(exempt), 'flight')}."] if exempt else [],
        )

    def _revision(self, step: Step) -> Caption:
        news = []
        for message in step.revisions:
            change = message.revision
            parts = ["the drop is lifted"] if change.lift else []
            if change.rate is not None:
                parts.append(f"the rate becomes {change.rate} an hour")
            if change.end is not None:
                parts.append(f"the drop now ends at {clock(change.end)}")
            news.append(f"At {place(self._regulations[message.regulation])}, {few(parts)}.")
        return " ".join(["The forecast has changed.", *news]), []

    def _new_rationing(self, step: Step) -> Caption:
        return f"The slots still to come are rationed afresh. {_moved(step)} That makes {self._delay}.", []

    def _falling_back(self, step: Step) -> Caption:
        return (
            "Flights whose aircraft will not be ready in time fall back to later slots. "
            f"Others move up into the gaps. {_moved(step)}",
            self._moves(step),
        )

    def _spare_slots(self, step: Step) -> Caption:
        return (
            "Each airline plans its day. It may claim spare slots, say for a departure that would miss its "
            f"own, and it gives up those of cancelled flights. {_moved(step)}",
            self._moves(step),
        )

    def _margins(self, step: Step) -> Caption:
        margins = sum(len(entry.margins) for entry in step.submissions)
        scores = sum(len(entry.scores) for entry in step.submissions)
        sent = [counted(count, noun) for count, noun in ((margins, "margin"), (scores, "score")) if count]
        senders = counted(len(step.submissions), "airline")
        meanings = ["A margin is the latest of its airline's slots that a flight accepts."] * bool(margins)
        meanings += ["A score runs from 1, most urgent, to 9."] * bool(scores)
        return (
            "Airlines work out the best order for their own flights, and keep their costs to themselves. "
            f"The exchange gets {few(sent) or 'no margins'} from {senders}.",
            meanings,
        )

    def _allocation(self, step: Step) -> Caption:
        return f"The exchange gives out the slots by what airlines sent. {_moved(step)}", self._moves(step)

    def _prices(self, step: Step) -> Caption:
        prices = [price for own in step.prices.values() for _, price in own]
        return (
            f"Round {step.round} opens: the exchange posts a price for each slot, and airlines name the "
            "moves that they would make. Prices rise where slots are wanted more than offered.",
            [f"The dearest slot costs {money(max(prices) - min(prices))} more than the cheapest."]
            if prices
            else [],
        )

    def _trade(self, step: Step) -> Caption:
        assert step.trade is not None
        number, trade = step.trade
        price = trade.terms.price if trade.terms else 0
        paid = f"{money(price)} changes hands." if price else "No money changes hands."
        return f"Trade {number}: {_deal(trade)}. {paid}", [
            self._side(step, trade, party) for party in trade.parties
        ]

    def _side(self, step: Step, trade: Trade, party: Party) -> str:
        moves = self._moves(step, party.airline, most=3)
        if party.gives and all(m.airline != party.airline for m in step.shifts.keys() - step.following):
            moves = [f"It gives up its empty slot at {few(clock(slot.time) for _, slot in party.gives)}."]
        moves = moves or ["None of its flights changes its time."]
        if trade.terms is None:
            return " ".join([f"{party.airline}:", *moves])
        limit = ""
        if party.bound:
            limit = "would have paid up to" if party.bound > 0 else "asked for at least"
            limit = f"; it {limit} {money(party.bound)}"
        return " ".join([f"{pays(trade, party.airline)}{limit}.", *moves])

    def _move(self, step: Step) -> Caption:
        airlines = sorted({movement.airline for movement in step.shifts.keys() - step.following})
        return (
            f"Flights of {few(airlines)} swap within their airline, or take empty slots. "
            "That is not a trade, and no money changes hands.",
            self._moves(step),
        )

    def _reordering(self, step: Step) -> Caption:
        airlines = sorted({movement.airline for movement in step.moved})
        finds = "finds a better order for its" if len(airlines) == 1 else "find better orders for their"
        return f"{few(airlines)} {finds} own flights.", self._moves(step)

    def _round(self, step: Step) -> Caption:
        trades = [part.trade[1] for part in step.parts if part.trade]
        flights = _flights(m for part in step.parts for m in part.moved.keys() - part.following)
        turnover = sum(trade.terms.price for trade in trades if trade.terms)
        outcome = [
            counted(len(trades), "trade") if trades else "no trade",
            *[f"{money(turnover)} paid"] * bool(turnover),
            f"{counted(len(flights), 'flight')} moved",
        ]
        details = []
        if step.round > self._last_round + 1:
            details.append(
                f"Nothing moved in the {counted(step.round - self._last_round - 1, 'round')} before."
            )
        self._last_round, dearest = step.round, max(step.parts, key=_price)
        if dearest.trade and turnover and len(trades) > 1:
            details.append(f"The dearest was trade {dearest.trade[0]}, at {money(_price(dearest))}.")
        return (
            f"Round {step.round} is over: {few(outcome) if trades or flights else 'nothing moved'}.",
            details,
        )

    def _publication(self, step: Step) -> Caption:
        self._last_round = 0
        planner = f"The planner gives out the slots. {_moved(step)} " * (self._mechanism in BENCHMARKS)
        return (
            f"{planner}The network manager checks the slots against capacity, and publishes them. "
            f"They make {self._delay}.",
            [describe_mechanisms([self._mechanism])[self._mechanism]],
        )

    def _flying(self, step: Step) -> Caption:
        first, last = min(step.flown.values()), max(step.flown.values())
        when = f"at {clock(first)}" if first == last else f"from {clock(first)} to {clock(last)}"
        ways = {"arrival": "landing", "departure": "take-off", "en-route": "airspace crossing"}
        passages = {(m.flight, m.direction, self._regulations[m.regulation].place) for m in step.flown}
        counts = {noun: sum(item[1] == way for item in passages) for way, noun in ways.items()}
        missed = _flights(step.flown.keys() & self._accounts.ledger.missed)
        worst = max(step.flown, key=lambda movement: step.flown[movement] - movement.planned)
        details = [f"Missed their slots, and had to ask for others: {few(missed)}."] if missed else []
        if (late := step.flown[worst] - worst.planned) > 0:
            details.append(f"The most delayed is {worst.flight}, {minutes(late)} after its planned time.")
        done = few(counted(count, noun) for noun, count in counts.items() if count)
        return f"Flown {when}: {done}.", details

    def _end(self, step: Step) -> Caption:
        cost, saving, planned = (
            cents(self._figures[key]) for key in ("realised_cost", "realised_saving", "saving")
        )
        caption, details = f"The day is over. As flown, it cost the airlines {money(cost)}", []
        if self._mechanism != "fpfs":
            caption += f", which is {_against(saving)} first planned, first served"
            details.append(f"As planned, it was to cost {_against(planned)} that rule.")
        if absent := _flights(step.shifts):
            details.append(f"Held slots to the end, but did not fly: {few(absent)}.")
        if refunds := cents(self._figures["refunds"]):
            details.append(f"{money(refunds)} is paid back for slots sold by flights that did not fly.")
        return f"{caption}.", details

    def _moves(self, step: Step, airline: str | None = None, most: int = _MOST_LINES) -> list[str]:
        """The longest moves first."""
        moves = []
        for movement, (old, new) in step.moved.items():
            if old and movement not in step.following and airline in (None, movement.airline):
                change = f"moves {from_to(old, new)}" if new else f"gives up its {clock(old.time)} slot"
                moves.append((-abs(new.time - old.time) if new else 0, f"{movement.flight} {change}."))
        lines = [line for _, line in sorted(moves)]
        return lines if len(lines) <= most else [*lines[: most - 1], f"{len(lines) - most + 1} more move."]


def _deal(trade: Trade) -> str:
    names = [party.airline for party in trade.parties]
    if trade.kind == "sale" and trade.terms and trade.terms.price and len(names) == 2:
        buyer, seller = trade.parties[:: -1 if names[0] in trade.terms.sellers else 1]
        if sold := [clock(slot.time) for pool, slot in seller.gives if (pool, slot) in buyer.gets]:
            return f"{seller.airline} sells its {few(sold)} slot{'s' * (len(sold) > 1)} to {buyer.airline}"
    return _DEALS.get(trade.kind, "{parties} trade slots").format(parties=few(names), first=names[0])


def _drop(regulation: Regulation) -> str:
    rates = sorted({period.rate for period in regulation.periods()})
    rate = f"{rates[0]} to {rates[-1]}" if len(rates) > 1 else rates[0]
    traffic = "flights" if regulation.applies_to == "all" else regulation.applies_to
    return (
        f"From {clock(regulation.start)} to {clock(regulation.end)}, {place(regulation)} can take only "
        f"{rate} {traffic} an hour, and then {regulation.nominal_rate}."
    )


def _against(saving: int) -> str:
    return f"{money(saving)} {'less' if saving > 0 else 'more'} than under" if saving else "the same as under"


def _flights(movements: Iterable[Movement]) -> Collection[str]:
    return sorted({movement.flight for movement in movements})


def _moved(step: Step) -> str:
    count = len(_flights(step.moved))
    return {0: "No flight moves.", 1: "One flight moves."}.get(count, f"{count:,} flights move.")


def _price(step: Step) -> int:
    return step.trade[1].terms.price if step.trade and step.trade[1].terms else 0
