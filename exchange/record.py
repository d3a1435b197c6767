"""What the exchange keeps from one session to the next: trades, margins and credit balances."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from .settlement import Terms
from .slots import Movement, Pool, Slot


class Party(NamedTuple):
    """One airline's side of a trade. `bound` is in cents, and None where no money is involved."""

    airline: str
    gives: tuple[tuple[Pool, Slot], ...]
    gets: tuple[tuple[Pool, Slot], ...]
    bound: int | None


class Trade(NamedTuple):
    round: int
    kind: str
    parties: tuple[Party, ...]
    terms: Terms | None


class Settlement(NamedTuple):
    """Moves that were made, whether or not they count as a trade. `following` is as in a `Completion`."""

    round: int
    is_trade: bool
    following: Mapping[Movement, Slot | None]


@dataclass
class ExchangeRecord:
    """What the exchange keeps from one session to the next."""

    credits: dict[str, int]
    trades: list[Trade] = field(default_factory=list)
    settlements: list[Settlement] = field(default_factory=list)
    margins: dict[Movement, int] = field(default_factory=dict)
    missed_margins: dict[Movement, int] = field(default_factory=dict)
    refused: dict[str, str] = field(default_factory=dict)
    disclosed: Counter[tuple[str, str]] = field(default_factory=Counter)
    rounds: int = 0
    out_of_rounds: bool = False

    def paid(self, airline: str) -> int:
        """The cents that an airline has paid to others, less those that it has received."""
        return sum(trade.terms.payments.get(airline, 0) for trade in self.trades if trade.terms)

    def fees(self, airline: str) -> int:
        return sum(trade.terms.fees.get(airline, 0) for trade in self.trades if trade.terms)
