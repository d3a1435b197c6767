"""What a flight pays, at posted prices, in the regulations other than its most penalising one."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ....exchange.arrays import Ints
from ....exchange.mechanisms.posted_prices.following_prices import NO_SLOT, window_prices
from ....exchange.protocol import FollowingPrices, LinkedFlight
from ....exchange.slots import Pool
from ..position import Position
from .board import Board


class Surcharges:
    """At each delay, a flight pays for the cheapest slot that would do in each other regulation."""

    def __init__(self, board: Board, position: Position, linked: Iterable[LinkedFlight]) -> None:
        self._views = board.views
        row_of = {flight: row for row, flight in enumerate(position.flights)}
        self._numbers: dict[Pool, int] = {}
        found = defaultdict(list)
        for lead, others in linked:
            if lead in row_of:
                row = np.searchsorted(board.views[lead.pool].rows, row_of[lead])
                for movement, from_delay in others:
                    number = self._numbers.setdefault(movement.pool, len(self._numbers))
                    found[lead.pool].append((row, number, movement.planned, from_delay))
        self._followers = {pool: np.array(sorted(own)).T for pool, own in found.items()}

    def add_to(
        self,
        position: Position,
        prices: dict[Pool, Ints],
        asking: dict[Pool, Ints],
        posted: tuple[FollowingPrices, ...],
    ) -> None:
        """Give the prices of a pool with such flights a row for each flight.

        A slot cannot be bought if, at that delay, another regulation has no slot near enough.
        A flight sells only the slot that it holds, so its row of `prices` has that one's throughout.
        """
        if not self._followers:
            return
        windows = window_prices(posted)
        numbers = np.array([windows.numbers[pool] for pool in self._numbers])
        for pool, (rows, others, planned, from_delay) in self._followers.items():
            if pool not in prices:
                continue
            view = self._views[pool]
            delays = view.times - view.planned[rows, None]
            surcharges = windows.at_delays(numbers[others, None], planned[:, None], delays)
            surcharges *= delays >= from_delay[:, None]
            asking[pool] = table = asking[pool][None].repeat(len(view.rows), axis=0)
            for row, added in zip(rows.tolist(), surcharges, strict=True):
                table[row] += added
            held = view.held(position)
            sold, own = prices[pool][held], surcharges[np.arange(len(rows)), held[rows]]
            np.add.at(sold, rows, own * (own < NO_SLOT))
            prices[pool] = np.broadcast_to(sold[:, None], table.shape)
