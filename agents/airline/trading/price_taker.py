"""Choosing the few moves that an airline names at posted prices. It names no amount."""

from collections.abc import Collection, Hashable, Mapping
from typing import NamedTuple

import numpy as np

from ....exchange import protocol
from ....exchange.arrays import Ints
from ....exchange.protocol import Moves
from ....exchange.slots import Pool
from ....models import Policy
from ....models.base import cents
from ..assigned_strategies import AssignedStrategy
from ..position import INFEASIBLE, Position
from .board import Board, as_array
from .gain_table import UNAFFORDABLE
from .options import Options, options_for
from .selection import best_of_each_row
from .surcharges import Surcharges

_OTHER_WISHES = 2
_NEVER_NAMED = INFEASIBLE
_POWERS = np.unique(np.geomspace(1, 1e12, 200).astype(np.int64))
_SAMPLED_GAINS = np.concatenate([-_POWERS[::-1], [0], _POWERS])


class _GainingMoves(NamedTuple):
    """The moves that gain at this round's prices. `best` indexes each row's best."""

    rows: Ints
    columns: Ints
    payments: Ints
    surpluses: Ints
    best: Ints


class PriceTaker:
    """Names each flight's best move, and a few more drawn among those that gain, so that cycles can close.

    The airline acts as if a move gained what its strategy would quote for it.
    """

    def __init__(
        self, board: Board, strategy: AssignedStrategy, policy: Policy, surcharges: Surcharges
    ) -> None:
        self._views, self._surcharges = board.views, surcharges
        # An airline pays at most half of the fee, unless it buys a vacant slot.
        self._least = (cents(policy.fee) + cents(policy.min_gain)) // 2 + 1
        self._cap = UNAFFORDABLE if policy.price_cap is None else cents(policy.price_cap)
        quotes = np.array([strategy.quote(gain) for gain in _SAMPLED_GAINS.tolist()])
        self._quotes = None if np.array_equal(quotes, _SAMPLED_GAINS) else quotes
        self._rng = np.random.default_rng(0)
        self._options: dict[Hashable, Options] = {}
        self._named_at: dict[Options, Ints] = {}
        self._position: Position | None = None
        self._overestimated: set[int] = set()

    def note_overestimate(self, moves: Moves) -> None:
        """These moves proved to be worth less than was estimated."""
        self._overestimated.update(give for give, _ in moves)

    def wishes(self, position: Position, posting: protocol.PricesPosted) -> protocol.Wishes:
        lists = [own for own in posting.lists if own.pool in self._views]
        prices = {own.pool: as_array(own.prices) for own in lists}
        asking = {
            own.pool: prices[own.pool] + UNAFFORDABLE * self._mask(own.pool, own.closed) for own in lists
        }
        self._surcharges.add_to(position, prices, asking, posting.following)
        withdrawn = (
            self._take_up(position, prices) if position is not self._position or self._overestimated else []
        )
        choices = {options: self._choose(options, prices, asking) for options in self._options.values()}
        choices = {options: choice for options, choice in choices.items() if len(choice.rows)}
        first: list[Moves] = []
        others: list[Moves] = []
        offered = {own.pool: self._mask(own.pool, own.offered) for own in lists} if choices else {}
        for options, choice in _one_first_choice_each(choices).items():
            first += self._name(options, choice, choice.best)
            others += self._name(options, choice, self._draw(options, choice, offered))
        return protocol.Wishes(tuple(first), tuple(sorted(others)), tuple(withdrawn))

    def _take_up(self, position: Position, pools: Collection[Pool]) -> list[int]:
        """Take up a new plan. Return the slots whose wishes no longer hold."""
        withdrawn: set[int] = set()
        current = options_for(self._views, position, pools, self._options)
        kept, overestimated = set(current.values()), tuple(self._overestimated)
        for options, named_at in self._named_at.items():
            if options not in kept:
                withdrawn.update(options.slots_held(named_at.max(axis=1) > _NEVER_NAMED))
        self._options, self._position = current, position
        self._named_at = {
            options: self._named_at[options]
            if options in self._named_at
            else np.full(options.shape, _NEVER_NAMED)
            for options in current.values()
        }
        for options, named_at in self._named_at.items():
            before = options.legs
            changed = np.nonzero(options.follow(position, options.holding(overestimated)))[0]
            rows, columns = np.nonzero(named_at[changed] > _NEVER_NAMED)
            if not len(rows):
                continue
            rows = changed[rows]
            void = self._stated(options.estimate(rows, columns)) < named_at[rows, columns] + self._least
            for old, new in zip(before, options.legs, strict=True):
                void |= old.held[rows] != new.held[rows]
            named_at[rows[void]] = _NEVER_NAMED
            withdrawn.update(slot for leg in before for slot in leg.view.ids[leg.held[rows[void]]].tolist())
        # The exchange drops every wish that gives up such a slot, an aircraft's as well as its flights'.
        for options, named_at in self._named_at.items() if withdrawn else ():
            named_at[options.holding(tuple(withdrawn))] = _NEVER_NAMED
        self._overestimated = set()
        return sorted(withdrawn)

    def _choose(
        self, options: Options, prices: Mapping[Pool, Ints], asking: Mapping[Pool, Ints]
    ) -> _GainingMoves:
        value = None if self._quotes is None else self._stated
        (rows, columns, gains), payments = options.worthwhile(prices, asking, self._least, value)
        surpluses = self._stated(gains) - payments
        return _GainingMoves(rows, columns, payments, surpluses, best_of_each_row(rows, surpluses, 1))

    def _draw(self, options: Options, choice: _GainingMoves, offered: Mapping[Pool, np.ndarray]) -> Ints:
        """A few moves to slots on offer that do not yet stand, the likelier the more they gain."""
        rows, columns, payments, surpluses, _ = choice
        fresh = (self._named_at[options][rows, columns] < payments) & (np.abs(payments) <= self._cap)
        for leg, targets in zip(options.legs, options.targets(rows, columns), strict=True):
            fresh &= offered[leg.view.pool][targets]
        among = np.nonzero(fresh)[0]
        return among[
            best_of_each_row(rows[among], surpluses[among] * self._rng.random(len(among)), _OTHER_WISHES)
        ]

    def _name(self, options: Options, choice: _GainingMoves, chosen: Ints) -> list[Moves]:
        cells, named_at = (choice.rows[chosen], choice.columns[chosen]), self._named_at[options]
        named_at[cells] = np.maximum(named_at[cells], choice.payments[chosen])
        return options.moves(*cells)

    def _stated(self, gains: Ints) -> Ints:
        """The strategy's quotes, interpolated: there are too many gains to ask it about each."""
        if self._quotes is None:
            return gains
        quotes = np.interp(gains, _SAMPLED_GAINS, self._quotes).astype(np.int64)
        return np.where(gains > INFEASIBLE, quotes, INFEASIBLE)

    def _mask(self, pool: Pool, slots: tuple[int, ...]) -> np.ndarray:
        return self._views[pool].mask(slots)


def _one_first_choice_each(choices: Mapping[Options, _GainingMoves]) -> dict[Options, _GainingMoves]:
    """An aircraft names moves of both its slots only if the best beats what its flights gain apart."""
    kept = dict(choices)
    singles = {options.legs[0].view: options for options in choices if len(options.legs) == 1}
    for options, choice in choices.items():
        if len(options.legs) == 1:
            continue
        legs = [(leg, singles[leg.view]) for leg in options.legs if leg.view in singles]
        apart = np.zeros(options.shape[0], dtype=np.int64)
        for leg, single in legs:
            own, surpluses = choices[single], np.zeros(single.shape[0], dtype=np.int64)
            surpluses[own.rows[own.best]] = own.surpluses[own.best]
            apart += surpluses[leg.rows]
        better = np.nonzero(choice.surpluses > apart[choice.rows])[0]
        rows, columns, payments, surpluses = (part[better] for part in choice[:4])
        kept[options] = _GainingMoves(
            rows, columns, payments, surpluses, best_of_each_row(rows, surpluses, 1)
        )
        for leg, single in legs:
            own, together = kept[single], np.zeros(single.shape[0], dtype=bool)
            together[leg.rows[rows]] = True
            kept[single] = own._replace(best=own.best[~together[own.rows[own.best]]])
    return kept
