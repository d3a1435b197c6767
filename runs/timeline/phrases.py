"""The phrases that captions and stories share."""

from collections.abc import Iterable

from ...exchange.record import Trade
from ...exchange.slots import Slot
from ...models import Regulation
from ...models.base import clock
from ...models.words import counted


def money(cents: int) -> str:
    """An amount without its sign, to the cent if it has any."""
    return f"€{abs(cents) / 100:,.{2 if cents % 100 else 0}f}"


def minutes(number: int) -> str:
    return counted(abs(number), "minute")


def listed(items: Iterable[str], most: int = 4) -> str:
    """As in `A, B and C`, or `A, B and 7 more`."""
    names = list(items)
    if len(names) > most:
        names[most - 1 :] = [f"{len(names) - most + 1} more"]
    return " and ".join(filter(None, (", ".join(names[:-1]), *names[-1:])))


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
