"""The messages between the exchange and an airline. They name slots by id, and money is in cents."""

from dataclasses import dataclass
from typing import Literal, NamedTuple, dataclass_transform

from .slots import Movement, Pool, Slot

Move = tuple[int, int]
"""The flight in the first slot takes the second."""
Moves = tuple[Move, ...]
Condition = Literal["gain", "no loss", "feasible"]

GUIDE_BAND = 10
"""The guide gives one price of a minute for each band of this many minutes."""


@dataclass_transform(frozen_default=True)
class Message:
    """Every subclass is a frozen dataclass."""

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True)(cls)


class Request(Message):
    """A step of a mechanism that the airline must answer."""


class Reply(Message):
    """An airline's answer to a step of a mechanism."""

    def prices_shown(self) -> int:
        return 0


class Indication(NamedTuple):
    """An estimate of the most that an airline would pay for some moves; if negative, the least it asks."""

    moves: Moves
    cents: int


class Window(NamedTuple):
    """How early the flight in a slot can go at no loss, and how late before its next step in cost."""

    slot: int
    earliest: int
    latest: int


class Bid(NamedTuple):
    """A wish to move the flight in `slot` to about `time`."""

    slot: int
    time: int


class MarginsInvited(Message):
    margins: bool
    scores: bool
    deadline: int


class MarginsSubmitted(Message):
    """Margins or scores for the flights that may move, and the airline's slots to assign them to."""

    deadline: int
    flights: tuple[Movement, ...]
    slots: tuple[tuple[Pool, Slot], ...]
    margins: tuple[tuple[Movement, int], ...]
    scores: tuple[tuple[Movement, int], ...]


class MarginsDeclined(Message):
    """The airline does not take part."""


class MarginsRefused(Message):
    reason: str


class SlotsAllocated(Request):
    assignment: tuple[tuple[Movement, Slot], ...]


class AllocationRefused(Message):
    """The airline cannot fly the slots allocated, and keeps those that it had."""

    reason: str


class AssignmentRequest(Request):
    """If it `is_interim`, the market goes on and will ask again."""

    is_interim: bool = False


class AssignmentReport(Reply):
    """The slot of each of the airline's flights, fixed ones apart. A cancelled flight has none."""

    assignment: tuple[tuple[Movement, Slot], ...]
    cancelled: tuple[str, ...]


class BoardPublished(Message):
    """Each pool's slots in time order. It does not say who holds them."""

    pools: tuple[tuple[Pool, tuple[Slot, ...]], ...]


class RoundOpened(Request):
    """Asks for each slot's `depth` most attractive moves at the guide's prices, among those not yet shown.

    `guides` has each pool's price of a minute in each band, and `changed` the slots with a new flight.
    `turnaround_slots` pairs the two slots of each aircraft, and is None in a round of outright sales.
    With `afresh`, nothing counts as shown.
    """

    round: int
    guides: tuple[tuple[Pool, tuple[int, ...]], ...]
    idle: tuple[int, ...]
    closed: tuple[tuple[Pool, tuple[int, ...]], ...]
    changed: tuple[int, ...]
    turnaround_slots: tuple[tuple[int, int], ...] | None
    depth: int
    afresh: bool


class IndicationRequest(Request):
    """With `replan`, the airline plans for those of an aircraft's moves that cannot be made one by one."""

    moves: tuple[Moves, ...]
    replan: bool = False


class Indications(Reply):
    """`turnaround_slots` pairs each aircraft's two slots; `reassigned` slots have a new flight."""

    indications: tuple[Indication, ...]
    turnaround_slots: tuple[tuple[int, int], ...] = ()
    reassigned: tuple[int, ...] = ()

    def prices_shown(self) -> int:
        return len(self.indications)


class QuoteRequest(Request):
    moves: Moves


class Quote(Reply):
    """A firm bound, from a plan that the airline will adopt. None if it found no plan."""

    cents: int | None

    def prices_shown(self) -> int:
        return int(self.cents is not None)


class Offer(Request):
    payment: int
    fee: int


class Proposal(Request):
    """Moves with no money. The airline accepts if they meet `condition`; it would earn `credits`."""

    moves: Moves
    condition: Condition
    credits: int = 0


class Answer(Reply):
    accepted: bool


class Settled(Message):
    """The moves last accepted are final. An airline that sells a vacant slot has none."""

    moves: Moves
    payment: int = 0
    fee: int = 0


class PriceList(NamedTuple):
    """One pool's prices, in the order of its board. No airline can have a slot that is `closed`.

    A slot is `offered` if it is idle, or its holder wished to leave it in the last round.
    """

    pool: Pool
    prices: tuple[int, ...]
    closed: tuple[int, ...]
    offered: tuple[int, ...]


class FollowingPrices(NamedTuple):
    """The slots that a flight can have outside its most penalising regulation. Empty ones cost nothing."""

    pool: Pool
    times: tuple[int, ...]
    prices: tuple[int, ...]


class LinkedFlight(NamedTuple):
    """A flight in its most penalising regulation, and in each other with the delay that needs a slot."""

    lead: Movement
    others: tuple[tuple[Movement, int], ...]


class LinksDeclared(Message):
    """The airline's flights that are in several regulations, and so pay for a slot in each."""

    flights: tuple[LinkedFlight, ...]


class PricesPosted(Request):
    round: int
    lists: tuple[PriceList, ...]
    following: tuple[FollowingPrices, ...]


class Wishes(Reply):
    """Moves that the airline would make at the posted prices, each of one flight or of one aircraft's two.

    `first` holds the best of each, and `others` a few more. A wish stands, at that price or a lower one,
    until a slot that it gives up is `withdrawn`.
    """

    first: tuple[Moves, ...]
    others: tuple[Moves, ...]
    withdrawn: tuple[int, ...]


class PricedProposal(Request):
    """Moves at the posted prices. The airline accepts if they leave it `least_gain`, all paid."""

    moves: Moves
    payment: int
    fee: int
    least_gain: int


class SwapRequest(Request):
    """Asks which of its own flights the airline would swap. Each swap must involve a slot in `involving`.

    `flights` pairs each flight's slot with the one that it brings to a swap: the same, or else the rationed
    one that it could not make.
    """

    flights: Moves
    involving: tuple[int, ...]


class Swaps(Reply):
    """Each is one swap of two flights, or the two swaps of two aircraft. No flight is in two of them."""

    swaps: tuple[Moves, ...]


class ReadinessRequest(Request):
    pools: tuple[Pool, ...]


class Readiness(Reply):
    """For each slot, the earliest slot time that its flight can take at no loss."""

    earliest: tuple[tuple[int, int], ...]


class WindowRequest(Request):
    pass


class Windows(Reply):
    windows: tuple[Window, ...]


class ProtectionRequest(Request):
    pools: tuple[Pool, ...]


class Protections(Reply):
    """Each gives up a slot, to bring a later flight forward."""

    protections: tuple[tuple[int, Bid], ...]


class CreditBidRequest(Request):
    pool: Pool
    balance: int


class CreditBids(Reply):
    """Each is a set of flights to delay, and at most one to bring forward."""

    bids: tuple[tuple[Bid, ...], ...]


class WishRequest(Request):
    """Asks for a `Ranking` of the moves that the airline would barter for."""

    pools: tuple[Pool, ...]


class RankRequest(Request):
    offers: tuple[Moves, ...]


class Ranking(Reply):
    """Feasible offers, best first, with no prices. The first `acceptable` of them are no loss."""

    offers: tuple[Moves, ...]
    acceptable: int
