"""The prices posted in one round, and what wishes cost at them."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence

import numpy as np

from ... import protocol
from ...protocol import Moves
from ...session import Session
from ...slots import Pool
from .cycles import WishLeg
from .following_board import FollowerChange, FollowingBoard
from .tatonnement import Tatonnement


class PriceBoard:
    """A flight in several regulations pays, in each of the others, for the cheapest that would do."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.boards = {pool: session.board[pool] for pool in session.open_pools}
        self._columns = {
            pool: {slot.id: column for column, slot in enumerate(slots)}
            for pool, slots in self.boards.items()
        }
        self._tatonnements = {pool: Tatonnement(slots) for pool, slots in self.boards.items()}
        self._unused = session.free - {slot.id for slot in session.rationed.values()}
        self._following = FollowingBoard(session, self.boards)
        self.prices: dict[Pool, dict[int, int]] = {}
        self._in_order: dict[Pool, list[int]] = {}
        self._costless: dict[Pool, int] = {}
        self._idle: dict[Pool, list[int]] = {}
        self._free: dict[Pool, list[int]] = {}
        self._unsold: dict[Pool, list[int]] = {}

    @property
    def has_unsold_slots(self) -> bool:
        """Whether an idle slot has a price."""
        return any(self._unsold.values())

    def post(self, leaving: Container[int] | None) -> protocol.PricesPosted:
        """`leaving` are the slots whose holders last wished to move. None means that any may."""
        self._unused &= self._session.free
        lists = tuple(self._price_list(pool, leaving) for pool in self.boards)
        return protocol.PricesPosted(self._session.round, lists, self._following.post(self._price_to_follow))

    def prices_of(self, wishes: Sequence[Moves]) -> dict[Moves, int]:
        pool_of, moves = self._session.pool_of, [move for wish in wishes for move in wish]
        own = [prices[get] - prices[give] for give, get in moves for prices in [self.prices[pool_of[give]]]]
        totals = np.zeros(len(wishes), np.int64)
        np.add.at(totals, _wish_numbers(wishes), self._following.surcharges(moves) + np.array(own, np.int64))
        return dict(zip(wishes, totals.tolist(), strict=True))

    def legs_of(self, wishes: Sequence[Moves]) -> dict[Moves, list[WishLeg]]:
        """The flights that must make way for each wish, in every regulation, unless one has no such slot."""
        legs: list[list[WishLeg]] = [[] for _ in wishes]
        pool_of, moves = self._session.pool_of, [move for wish in wishes for move in wish]
        numbers, unmet = _wish_numbers(wishes).tolist(), set()
        for number, (give, get) in zip(numbers, moves, strict=True):
            columns = self._columns[pool := pool_of[give]]
            legs[number].append(WishLeg(pool, columns[give], 1 << columns[get]))
        for change in self._following.changes(moves):
            if (leg := self._following_leg(change)) is not None:
                legs[numbers[change.move]].append(leg)
                if not leg.ends:
                    unmet.add(numbers[change.move])
        return {wish: legs[number] for number, wish in enumerate(wishes) if number not in unmet}

    def unasked_steps(self) -> Iterator[tuple[WishLeg, bool]]:
        """The steps of a cycle that need no wish, and whether each starts from an idle slot.

        An idle slot may be had for one that costs no more, so that its owner never pays. So may a following
        slot, within its window. If that holds an empty slot, it may be had for any that costs nothing.
        """
        for pool, idle in self._idle.items():
            prices, ends = self._in_order[pool], {}
            as_array, is_held = np.array(prices), np.ones(len(prices), bool)
            is_held[idle] = False
            for column in idle:
                if (price := prices[column]) not in ends:
                    ends[price] = _bits(is_held & (as_array <= price))
                yield WishLeg(pool, column, ends[price]), True
        for _, pool, held, _, columns in self._following.shifts():
            prices = self._in_order[pool]
            others = self._costless[pool]
            if columns is not None:
                others = sum(1 << column for column in columns if prices[column] <= prices[held])
            yield WishLeg(pool, held, others & ~(1 << held)), False

    def adjust(self, waited: Mapping[Moves, int]) -> set[int]:
        """Move the prices, given each first choice and the rounds that it has waited.

        Return the slots that those wishes would leave.
        """
        moves, waits = [move for wish in waited for move in wish], [n for w, n in waited.items() for _ in w]
        demand = defaultdict(list)
        for (give, get), wait in zip(moves, waits, strict=True):
            pool = self._session.pool_of[give]
            demand[pool].append((self._columns[pool][give], self._columns[pool][get], wait))
        for move, pool, column, _, columns in self._following.changes(moves):
            if pool in self.boards:
                cheapest = min(reversed(columns or ()), key=self._in_order[pool].__getitem__, default=-1)
                demand[pool].append((column, cheapest, waits[move]))
        fall, minutes = np.sum([own.slope() for own in self._tatonnements.values()], axis=0)
        for pool, tatonnement in self._tatonnements.items():
            held, wanted, rounds = np.array(demand[pool], dtype=np.int64).reshape(-1, 3).T
            # Where flights follow, demand comes with other pools' prices, and may meet a price of zero.
            least_rate = fall / max(minutes, 1) / 2 if pool in self._following.pools else 0
            tatonnement.adjust(held, wanted, rounds, self._unsold[pool], least_rate)
        return {self.boards[pool][held].id for pool, own in demand.items() for held, *_ in own if held >= 0}

    def _following_leg(self, change: FollowerChange) -> WishLeg | None:
        """None if nobody need make way for the movement, or pay for the slot that it leaves."""
        _, pool, start, was_paid_for, columns = change
        if columns is None:
            is_sold = start >= 0 and was_paid_for
            return WishLeg(pool, start, self._costless[pool] & ~(1 << start)) if is_sold else None
        if start < 0:  # it enters the regulation, so the flights in its way move back into a free slot
            free = self._free.get(pool, [])
            start = free[index] if (index := bisect_left(free, columns.stop)) < len(free) else -1
        return WishLeg(pool, start, (1 << columns.stop) - (1 << columns.start) if start >= 0 else 0)

    def _price_list(self, pool: Pool, leaving: Container[int] | None) -> protocol.PriceList:
        session, columns = self._session, self._columns[pool]
        idle = [slot for slot in columns if session.is_idle(slot, pool)]
        prices = self._tatonnements[pool].prices([columns[s] for s in idle if s in self._unused]).tolist()
        self._in_order[pool], self.prices[pool] = prices, dict(zip(columns, prices, strict=True))
        self._idle[pool] = [columns[slot] for slot in idle]
        self._unsold[pool] = [column for column in self._idle[pool] if prices[column]]
        self._free[pool] = [columns[slot] for slot in idle if slot in session.free]
        held = [slot for slot in columns if session.is_traded(slot, pool) or self._follows_in(slot, pool)]
        self._costless[pool] = sum(1 << columns[slot] for slot in held if not prices[columns[slot]])
        offered = [slot for slot in held if leaving is None or slot in leaving]
        closed = columns.keys() - {*held, *idle}
        return protocol.PriceList(pool, tuple(prices), tuple(sorted(closed)), tuple(sorted(offered + idle)))

    def _price_to_follow(self, slot: int, pool: Pool) -> int | None:
        price = self.prices[pool].get(slot) if pool in self.prices else None
        if self._follows_in(slot, pool):
            return price or 0
        return price if price is not None and self._session.is_traded(slot, pool) else None

    def _follows_in(self, slot: int, pool: Pool) -> bool:
        movement = self._session.followers.follower_in(slot)
        return movement is not None and (movement.regulation, movement.direction) == pool


def _wish_numbers(wishes: Iterable[Moves]) -> np.ndarray:
    """For each move of these wishes in turn, the position of its wish."""
    counts = np.array([len(wish) for wish in wishes], np.int64)
    return np.repeat(np.arange(len(counts)), counts)


def _bits(mask: np.ndarray) -> int:
    return int.from_bytes(np.packbits(mask, bitorder="little").tobytes(), "little")
