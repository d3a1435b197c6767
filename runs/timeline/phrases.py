"""The phrases that captions and stories share."""

from collections.abc import Iterable

from ...exchange.record import Trade
from ...exchange.slots import Slot
from ...models import Regulation
from ...models.base import clock
from ...models.words import counted, listed


def money(cents: int) -> str:
    """An amount without its sign, to the cent if it has any."""
    return f"€{abs(cents) / 100:,.{2 if cents % 100 else 0}f}"


def minutes(number: int) -> str:
    return counted(abs(number), "minute")


def few(names: Iterable[str]) -> str:
    """A caption has room for four."""
    return listed(names, most=4)


def place(regulation: Regulation) -> str:
    ends = (" ".join(codes) or "anywhere" for codes in (regulation.origins, regulation.destinations))
    return regulation.place or "the flow from " + " to ".join(ends)


def from_to(old: Slot, new: Slot) -> str:
    way = "later" if new.time > old.time else "earlier"
    return f"{minutes(new.time - old.time)} {way}, from {clock(old.time)} to {clock(new.time)}"


def pays(trade: Trade, airline: str) -> str:
    """What one party pays or receives in a trade with money."""
    assert trade.terms is not None
    paid, fee = trade.terms.payments[airline], trade.terms.fees[airline]
    amount = f"receives {money(paid)}" if paid < 0 else f"pays {money(paid) if paid else 'nothing'}"
    return f"{airline} {amount}" + (f", with a fee of {money(fee)} to the exchange" if fee else "")
