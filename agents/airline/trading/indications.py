"""Choosing the few moves that an airline shows the market each round, with what they would gain."""

from collections.abc import Hashable, Iterator

import numpy as np

from ....exchange.arrays import Ints
from ....exchange.mechanisms.trading.order_book import guide_prices
from ....exchange.protocol import Moves, RoundOpened
from ....exchange.slots import Pool
from ..position import INFEASIBLE, Position
from .board import Board, PoolView, as_array
from .gain_table import UNAFFORDABLE, GainCells
from .options import AircraftOptions, Options, options_for
from .selection import best_of_each_row

# A move is a near miss if it loses less, at the guide's prices, than so many places in the queue cost.
_NEAR_MISS = 2


class _PoolState:
    """One pool as it stands in a round. Each of the `asking` prices puts some slots out of reach."""

    def __init__(self, view: PoolView, opening: RoundOpened) -> None:
        self.prices = guide_prices(view.times, as_array(dict(opening.guides)[view.pool]))
        closed = view.mask(dict(opening.closed)[view.pool])
        self.idle = view.mask(opening.idle) & ~closed
        self.changed = np.flatnonzero(view.mask(opening.changed))
        self.asking = self.prices + UNAFFORDABLE * closed
        self.asking_held = self.prices + UNAFFORDABLE * (closed | self.idle)
        self.free, self.asking_idle = np.zeros_like(self.prices), UNAFFORDABLE * ~self.idle
        self.idle_columns = frozenset(np.flatnonzero(self.idle).tolist())
        columns = np.arange(len(self.prices))
        before, after = (self.prices.take(columns + way * _NEAR_MISS, mode="clip") for way in (-1, 1))
        self.near_miss = after - before


class _Round:
    """A round's announcement as arrays. All airlines get the same one, so the last is kept for the next."""

    _last: "_Round | None" = None

    def __init__(self, opening: RoundOpened) -> None:
        self.opening = opening
        self.pools, self.changed = [pool for pool, _ in opening.guides], frozenset(opening.changed)
        self._states: dict[Pool, _PoolState] = {}
        self._arrivals: dict[tuple[Pool, Pool], Ints] = {}

    @classmethod
    def of(cls, opening: RoundOpened) -> "_Round":
        last = cls._last
        if last is None or last.opening is not opening:
            last = cls._last = cls(opening)
        return last

    def state(self, view: PoolView) -> _PoolState:
        if view.pool not in self._states:
            self._states[view.pool] = _PoolState(view, self.opening)
        return self._states[view.pool]

    def arrival_of(self, arrivals: PoolView, departures: PoolView) -> Ints:
        """For each departure column, the arrival column of the same aircraft, or -1."""
        if (key := (arrivals.pool, departures.pool)) not in self._arrivals:
            known = as_array(self.opening.turnaround_slots or ()).reshape(-1, 2)
            arrival_of = np.full(len(departures.ids) + 1, -1)
            arrival_of[departures.columns(known[:, 1])] = arrivals.columns(known[:, 0])
            self._arrivals[key] = arrival_of
        return self._arrivals[key]


class IndicationChooser:
    """Shows a move only if it gains at the guide's prices, and only once while nothing about it changes."""

    def __init__(self, board: Board, least_gain: int) -> None:
        self._views = board.views
        self._least = least_gain
        self._options: dict[Hashable, Options] = {}
        self._followed: dict[Options, Position] = {}
        self._shown: dict[Pool, Ints] = {}
        self._shown_pairs: dict[Moves, int] = {}
        self._idle_seen: dict[Pool, frozenset[int]] = {}

    def choose(self, position: Position, opening: RoundOpened) -> list[tuple[Moves, int]]:
        this_round = _Round.of(opening)
        if position not in self._followed.values():
            pools = [pool for pool in this_round.pools if pool in self._views]
            self._options = options_for(self._views, position, pools, self._options)
            self._followed = {
                own: self._followed[own] for own in self._options.values() if own in self._followed
            }
        if self._shown_pairs:
            changed = this_round.changed
            self._shown_pairs = {
                moves: gain
                for moves, gain in self._shown_pairs.items()
                if not (opening.afresh or moves[0][1] in changed or moves[1][1] in changed)
            }
        indications: list[tuple[Moves, int]] = []
        for options in self._options.values():
            if not isinstance(options, AircraftOptions):
                indications += self._singles(options, position, this_round)
            elif opening.turnaround_slots is not None and (self._follow(options, position) or opening.afresh):
                indications += self._pairs(options, position, this_round)
        return indications

    def _follow(self, options: Options, position: Position) -> bool:
        """Bring some options up to date. Return whether the plan is new to them."""
        if self._followed.get(options) is position:
            return False
        self._followed[options] = position
        options.follow(position)
        return True

    def _singles(self, options: Options, position: Position, this_round: _Round) -> list[tuple[Moves, int]]:
        before, is_new = options.legs[0].held, self._follow(options, position)
        ((view, _, held),) = options.legs
        opening, state = this_round.opening, this_round.state(view)
        if opening.afresh or view.pool not in self._shown:
            self._shown[view.pool] = np.full(options.shape, INFEASIBLE)
        shown = self._shown[view.pool]
        shown[:, state.changed] = INFEASIBLE
        if is_new:
            shown[held != before] = INFEASIBLE

        def show(prices: Ints, asking: Ints, least: int | Ints, count: int) -> list[tuple[Moves, int]]:
            cells, payments = options.worthwhile({view.pool: prices}, {view.pool: asking}, least)
            if not len(payments):
                return []
            (fresh,) = (cells.gains != shown[cells.rows, cells.columns]).nonzero()
            if not len(fresh):
                return []
            best = fresh[best_of_each_row(cells.rows[fresh], (cells.gains - payments)[fresh], count)]
            rows, columns, gains = (part[best] for part in cells)
            shown[rows, columns] = gains
            return list(zip(options.moves(rows, columns), gains.tolist(), strict=True))

        asking = state.asking_held
        least: int | Ints = 1
        if opening.turnaround_slots is None:
            asking = asking.copy()
            asking[held] = UNAFFORDABLE
        elif opening.afresh:
            # A sweep opens with each slot's best moves even if they lose a little, as those link up cycles.
            least = state.near_miss[held]
        indications = show(state.prices, asking, least, opening.depth)
        seen = frozenset() if is_new or opening.afresh else self._idle_seen.get(view.pool, frozenset())
        if not state.idle_columns <= seen:
            indications += show(state.free, state.asking_idle, self._least + 1, 1)
        self._idle_seen[view.pool] = state.idle_columns
        return indications

    def _pairs(
        self, options: AircraftOptions, position: Position, this_round: _Round
    ) -> Iterator[tuple[Moves, int]]:
        """Moves of both an aircraft's slots that are worth more together than apart.

        The targets are pairs about as far apart as its own, and those of the aircraft that leave then.
        """
        inbound, outbound = options.legs
        opening = this_round.opening
        prices = {leg.view.pool: this_round.state(leg.view).prices for leg in options.legs}
        asking = {leg.view.pool: this_round.state(leg.view).asking for leg in options.legs}
        cells, payments = options.worthwhile(prices, asking, self._least + 1)
        if not len(payments):
            return
        best = best_of_each_row(cells.rows, cells.gains - payments, 4 * opening.depth)
        rows, to_in, to_out = _with_whole_aircraft(
            options, GainCells(*(part[best] for part in cells)), this_round
        )
        own_in, own_out, both = inbound.held[rows], outbound.held[rows], options.position_rows[rows]
        arrivals, departures = inbound.view.slots[to_in], outbound.view.slots[to_out]
        gains = position.pair_gains(both, arrivals, departures)
        apart = (
            position.gains(both.T.ravel(), np.concatenate([arrivals, departures])).reshape(2, -1).sum(axis=0)
        )
        surplus = gains.copy()
        for leg, own, target in ((inbound, own_in, to_in), (outbound, own_out, to_out)):
            surplus -= asking[leg.view.pool][target] - prices[leg.view.pool][own]
        worth = np.nonzero((gains > apart + self._least) & (surplus > self._least) & (to_in != own_in))[0]
        worth = worth[np.lexsort((-surplus[worth], rows[worth]))]
        ids = [
            leg.view.ids[columns[worth]].tolist()
            for leg, own, target in ((inbound, own_in, to_in), (outbound, own_out, to_out))
            for columns in (own, target)
        ]
        counts = [0] * options.shape[0]
        for row, gain, *slots in zip(rows[worth].tolist(), gains[worth].tolist(), *ids, strict=True):
            moves = (slots[0], slots[1]), (slots[2], slots[3])
            if counts[row] < opening.depth and self._shown_pairs.get(moves) != gain:
                self._shown_pairs[moves] = gain
                counts[row] += 1
                yield moves, gain


def _with_whole_aircraft(
    options: AircraftOptions, cells: GainCells, this_round: _Round
) -> tuple[Ints, Ints, Ints]:
    """The cells as rows, arrival columns and departure columns. Where another aircraft holds the departure
    slot, its arrival slot is tried too.
    """
    arrivals, departures = (leg.view for leg in options.legs)
    theirs = this_round.arrival_of(arrivals, departures)[cells.columns]
    usable = (theirs >= 0) & (arrivals.times[theirs] >= arrivals.planned[options.legs[0].rows[cells.rows]])
    to_in, to_out = options.targets(cells.rows, cells.columns)
    return (
        np.concatenate([cells.rows, cells.rows[usable]]),
        np.concatenate([to_in, theirs[usable]]),
        np.concatenate([to_out, to_out[usable]]),
    )
