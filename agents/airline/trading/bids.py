"""What an airline submits to the mechanisms that use no money."""

from collections.abc import Iterator

import numpy as np

from ....exchange.arrays import Ints
from ....exchange.protocol import Bid, Move, Window
from ..position import INFEASIBLE, Position
from .board import PoolView
from .selection import best_columns

# Places along the queue at which a window is probed.
_PROBES = np.array([1, 2, 3, 4, 5, 6, 8, 10, 13, 17, 22, 30, 45, 70])
# A cost that rises faster than this, in cents a minute, has met a step.
_STEP_RATE = 20_000
_FLIGHTS_TO_DELAY = 12
_WISHES_PER_SLOT = 12


def windows(view: PoolView, position: Position) -> Iterator[Window]:
    held = view.held(position)
    own = view.times[held][:, None]

    def probe(places: Ints) -> tuple[Ints, Ints]:
        columns = np.clip(held[:, None] + places, 0, len(view.times) - 1)
        gains = position.gains(np.repeat(view.rows, len(places)), view.slots[columns.ravel()])
        return view.times[columns], gains.reshape(columns.shape)

    times, gains = probe(-_PROBES)
    earliest = np.where(np.logical_and.accumulate(gains >= 0, axis=1), times, own).min(axis=1)
    times, gains = probe(_PROBES)
    smooth = -np.diff(gains, prepend=0) <= _STEP_RATE * np.diff(times, prepend=own)
    latest = np.where(np.logical_and.accumulate(smooth, axis=1), times, own).max(axis=1)
    return map(Window, view.ids[held].tolist(), earliest.tolist(), latest.tolist())


def readiness(view: PoolView, position: Position) -> Iterator[tuple[int, int]]:
    """Each flight's slot, and the earliest slot time that it reaches without passing one that loses."""
    held, columns = view.held(position), np.arange(len(view.times))
    rows, earlier = np.nonzero((columns < held[:, None]) & (view.times >= view.planned[:, None]))
    loses = position.gains(view.rows[rows], view.slots[earlier]) < 0
    first = np.searchsorted(view.times, view.planned)
    np.maximum.at(first, rows[loses], earlier[loses] + 1)
    return zip(view.ids[held].tolist(), view.times[first].tolist(), strict=True)


def barter_wishes(view: PoolView, position: Position, least: int) -> Iterator[Move]:
    """For each slot, the moves that gain most, then those that gain most for each minute moved."""
    gains, held = view.reassigned_gains(position).copy(), view.held(position)
    gains[:, held] = INFEASIBLE
    minutes = np.maximum(np.abs(view.times[None, :] - view.times[held, None]), 1)
    for scores in (gains, gains // minutes):
        rows, columns = best_columns(np.where(gains > least, scores, -1), _WISHES_PER_SLOT, -1)
        yield from zip(view.ids[held[rows]].tolist(), view.ids[columns].tolist(), strict=True)


def protections(view: PoolView, position: Position, least: int) -> list[tuple[int, Bid]]:
    """The airline's best assignment if any of its slots could be given up for a later time of its choice."""
    from scipy.optimize import linear_sum_assignment

    gains, held = view.gains(position), view.held(position)
    elsewhere = gains - least - 1
    elsewhere[:, held] = INFEASIBLE
    later = np.maximum.accumulate(elsewhere[:, ::-1], axis=1)[:, ::-1]
    first_later = np.searchsorted(view.times, view.times[held], side="right")
    converted = np.pad(later, ((0, 0), (0, 1)), constant_values=INFEASIBLE)[:, first_later]
    # Of equally good slots to give up, the latest: the fewer flights must move up, the likelier it works.
    worth = np.maximum(gains[:, held], converted) + (converted > gains[:, held]) * held / len(view.times) ** 2
    found = []
    for row, own in zip(*linear_sum_assignment(np.maximum(worth, -1e11), maximize=True), strict=True):
        if converted[row, own] > gains[row, held[own]]:
            column = first_later[own] + elsewhere[row, first_later[own] :].argmax()
            found.append((int(view.ids[held[own]]), Bid(int(view.ids[held[row]]), int(view.times[column]))))
    return found


def credit_bids(
    view: PoolView, position: Position, balance: int, credit_value: int, least: int
) -> list[tuple[int, tuple[Bid, ...]]]:
    """With their gains: each flight's best step forward, paid for by the balance and by the cheapest delays.

    A credit left over is worth `credit_value`, so a cheap delay can also be a bid by itself.
    """
    held = view.held(position)
    minutes = view.times[None, :] - view.times[held, None]
    worth = view.gains(position) + credit_value * minutes
    worth[:, held] = INFEASIBLE
    delays = np.where(minutes > 0, worth, INFEASIBLE)

    def bid(row: int, column: int) -> Bid:
        return Bid(int(view.ids[held[row]]), int(view.times[column]))

    found: list[tuple[int, tuple[Bid, ...]]] = [
        (int(delays[row, at]), (bid(row, at),))
        for row, at in zip(*best_columns(delays, 1, least), strict=True)
    ]
    funding = _Funding(delays, minutes)
    savings = np.where(minutes < 0, worth, INFEASIBLE)
    for row in np.nonzero(savings.max(axis=1) > least)[0].tolist():
        needed = np.clip(-minutes[row] - balance, 0, funding.most + 1)
        total = savings[row] + funding.best[needed]
        for column in best_columns(total[None, :], 1, least)[1].tolist():
            sacrifices = [move for move in funding.moves(needed[column]) if move[0] != row]
            found.append((int(total[column]), (*(bid(*move) for move in sacrifices), bid(row, column))))
    return found


class _Funding:
    """The cheapest way to earn each number of credits: a knapsack over the flights cheapest to delay."""

    def __init__(self, delays: Ints, minutes: Ints) -> None:
        self.most = int(min(max(-minutes.min(), 1), 600))
        wanted = np.arange(self.most + 1)
        rates = delays / np.maximum(minutes, 1)
        self._rows = np.argsort(-rates.max(axis=1), kind="stable")[:_FLIGHTS_TO_DELAY].tolist()
        self._minutes = minutes
        self._choices: list[Ints] = []
        best = np.where(wanted == 0, 0, INFEASIBLE)
        for row in self._rows:
            rest = np.clip(wanted[:, None] - minutes[row][None, :], 0, self.most)
            options = np.maximum(best[rest] + np.minimum(delays[row], 0), INFEASIBLE)
            better = options.max(axis=1) > best
            self._choices.append(np.where(better, options.argmax(axis=1), -1))
            best = np.maximum(best, options.max(axis=1))
        self.best = np.append(best, INFEASIBLE)

    def moves(self, credits: int) -> Iterator[tuple[int, int]]:
        for row, choices in zip(self._rows[::-1], self._choices[::-1], strict=True):
            if (column := choices[credits]) >= 0:
                credits = max(0, credits - self._minutes[row, column])
                yield row, column
