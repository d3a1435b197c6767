"""What flights would gain in other slots, estimated only where it can matter at the going prices.

Estimating every flight in every slot after every trade would take most of a market's time. So the slots are
cut into blocks. A block is filled in only once the gains at its two ends show that it might pay, and a row
is kept from one plan to the next while a few probes of it come out the same.
"""

import numpy as np

from ....exchange.arrays import Ints
from ..position import INFEASIBLE
from . import gain_blocks
from .gain_table import Estimate, GainCells, GainTable, Value


class EstimatedGains(GainTable):
    def __init__(self, first: Ints, columns: int) -> None:
        rows, blocks = len(first), -(-columns // gain_blocks.BLOCK)
        self._table = gain_blocks.Blocks(
            infeasible=INFEASIBLE,
            first=first,
            gains=np.full((rows, columns), INFEASIBLE),
            filled=np.zeros((rows, blocks), dtype=bool),
            most=np.full((rows, blocks), INFEASIBLE),
            edges=np.full((rows, blocks + 1), INFEASIBLE),
            edge_known=np.zeros((rows, blocks + 1), dtype=bool),
        )
        self._estimate: Estimate

    def update(self, held: Ints, estimate: Estimate, stale: np.ndarray) -> np.ndarray:
        self._estimate, changed = estimate, stale.copy()
        probes = gain_blocks.probes(self._table, held)
        self._fill(gain_blocks.reset_changed(self._table, held, probes, self._gains_at(probes), changed))
        return changed

    def above(self, prices: Ints, floors: Ints, value: Value | None = None) -> GainCells:
        table, prices = self._table, prices.reshape(-1, prices.shape[-1])

        def promising() -> np.ndarray:
            return gain_blocks.promising(value(table.most) if value else table.most, prices, floors)

        blocks = promising()
        edges, has_unfilled = gain_blocks.unknown_edges(table, blocks)
        if len(edges):
            gain_blocks.learn_edges(table, edges, self._gains_at(edges))
            blocks = promising()
        if has_unfilled:
            self._fill(gain_blocks.open_blocks(table, blocks))
        if value is None:
            cells = gain_blocks.cells_of(table, blocks, prices, floors)
        else:
            cells = gain_blocks.cells_of(table, blocks, prices, np.full_like(floors, INFEASIBLE))
            cells = cells[value(cells[:, 2]) - cells[:, 3] >= floors[cells[:, 0]]]
        return GainCells(cells[:, 0], cells[:, 1], cells[:, 2])

    def _gains_at(self, cells: Ints) -> Ints:
        return self._estimate(cells[:, 0], cells[:, 1])

    def _fill(self, cells: Ints) -> None:
        if len(cells):
            gain_blocks.fill(self._table, cells, self._gains_at(cells))
