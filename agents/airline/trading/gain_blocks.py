"""The compiled bookkeeping of `EstimatedGains`. A market does it thousands of times, on small tables.

A block's two ends are its *edges*. A list of cells is an array with a row for each.
"""

from typing import NamedTuple

import numpy as np

from ....optimiser.compiling import cached, compiled

BLOCK = 8
_FARTHEST_PROBE = 8  # in blocks after a row's own


class Blocks(NamedTuple):
    """No row can take a column before its `first`. `most` is a block's greatest gain, or else a guess."""

    infeasible: int
    first: np.ndarray
    gains: np.ndarray
    filled: np.ndarray
    most: np.ndarray
    edges: np.ndarray
    edge_known: np.ndarray


@cached
def probes(table: Blocks, held: np.ndarray) -> np.ndarray:
    """The row, column and edge of each probe.

    Any earlier slot may be worth having. Later ones seldom are, so their probes lie further apart.
    """
    found, count = np.empty((table.edges.size, 3), np.int64), 0
    for row in range(len(held)):
        for edge in range(table.first[row] // BLOCK, table.edges.shape[1]):
            ahead = edge - held[row] // BLOCK
            if ahead < 0 or (ahead & (ahead - 1) == 0 and ahead <= _FARTHEST_PROBE):
                count = _list_edge(table, row, edge, found, count)
    return found[:count]


@cached
def reset_changed(
    table: Blocks, held: np.ndarray, probed: np.ndarray, gains: np.ndarray, changed: np.ndarray
) -> np.ndarray:
    """Mark the rows whose probes differ, and start all that are marked afresh. Return the cells to fill."""
    for k in range(len(gains)):
        changed[probed[k, 0]] |= gains[k] != table.edges[probed[k, 0], probed[k, 2]]
    for row in range(len(held)):
        for block in range(table.filled.shape[1] if changed[row] else 0):
            table.filled[row, block] = table.edge_known[row, block] = table.edge_known[row, block + 1] = False
    _learn(table, probed, gains)
    wanted: np.ndarray = np.zeros(table.filled.shape, np.bool_)
    for row in range(len(held)):
        for block in range(table.first[row] // BLOCK, wanted.shape[1] if changed[row] else 0):
            # Where a flight becomes able to fly, its gain may peak between two edges that do not show it.
            opens = table.edges[row, block] <= table.infeasible < table.edges[row, block + 1]
            wanted[row, block] = opens or block == held[row] // BLOCK
    return _open(table, wanted)


@cached
def promising(most: np.ndarray, prices: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """The blocks in which a gain of `most`, less the lowest price, would reach the row's floor."""
    found, lowest = np.empty(most.shape, np.bool_), np.empty(most.shape[1], np.int64)
    for row in range(len(floors)):
        for column in range(prices.shape[1] if row < len(prices) else 0):
            price, block = prices[row, column], column // BLOCK
            lowest[block] = price if column % BLOCK == 0 else min(price, lowest[block])
        for block in range(len(lowest)):
            found[row, block] = most[row, block] - lowest[block] >= floors[row]
    return found


@cached
def unknown_edges(table: Blocks, blocks: np.ndarray) -> tuple[np.ndarray, bool]:
    """Those of the unfilled among these blocks, listed as by `probes`; and whether any is unfilled."""
    found, count, is_any = np.empty((table.edges.size, 3), np.int64), 0, False
    for row in range(len(blocks)):
        follows_unfilled = False
        for edge in range(blocks.shape[1] + 1):
            is_unfilled = edge < blocks.shape[1] and blocks[row, edge] and not table.filled[row, edge]
            if (is_unfilled or follows_unfilled) and not table.edge_known[row, edge]:
                count = _list_edge(table, row, edge, found, count)
            follows_unfilled = is_unfilled
            is_any |= is_unfilled
    return found[:count], is_any


@cached
def learn_edges(table: Blocks, edges: np.ndarray, gains: np.ndarray) -> None:
    _learn(table, edges, gains)


@cached
def open_blocks(table: Blocks, blocks: np.ndarray) -> np.ndarray:
    """The row and column of each cell that `fill` must be given for these blocks to be filled."""
    return _open(table, blocks)


@cached
def fill(table: Blocks, cells: np.ndarray, gains: np.ndarray) -> None:
    for k in range(len(gains)):
        row, column = cells[k, 0], cells[k, 1]
        table.gains[row, column] = gains[k]
        table.most[row, column // BLOCK] = max(table.most[row, column // BLOCK], gains[k])


@cached
def cells_of(table: Blocks, blocks: np.ndarray, prices: np.ndarray, floors: np.ndarray) -> np.ndarray:
    """The row, column, gain and price of the cells in these blocks whose surplus reaches the row's floor."""
    found, count = np.empty((BLOCK * _count(blocks), 4), np.int64), 0
    for row in range(len(blocks)):
        for block in range(blocks.shape[1]):
            for column in _columns(table, row, block, blocks[row, block]):
                gain, price = table.gains[row, column], prices[min(row, len(prices) - 1), column]
                if gain - price >= floors[row]:
                    found[count, 0], found[count, 1] = row, column
                    found[count, 2], found[count, 3] = gain, price
                    count += 1
    return found[:count]


@compiled
def _list_edge(table: Blocks, row: int, edge: int, found: np.ndarray, count: int) -> int:
    found[count, 0], found[count, 2] = row, edge
    found[count, 1] = min(max(edge * BLOCK, table.first[row]), table.gains.shape[1] - 1)
    return count + 1


@compiled
def _learn(table: Blocks, edges: np.ndarray, gains: np.ndarray) -> None:
    is_news = False
    for k in range(len(gains)):
        row, edge = edges[k, 0], edges[k, 2]
        is_news |= not table.edge_known[row, edge]
        table.edges[row, edge], table.edge_known[row, edge] = gains[k], True
        if is_news and (k + 1 == len(gains) or edges[k + 1, 0] != row):
            _guess(table, row)
            is_news = False


@compiled
def _guess(table: Blocks, row: int) -> None:
    """An edge that is not known counts as the one before it: a later slot is seldom the better."""
    for block in range(table.first[row] // BLOCK, table.filled.shape[1]):
        if not table.edge_known[row, block + 1]:
            table.edges[row, block + 1] = table.edges[row, block]
        if not table.filled[row, block]:
            table.most[row, block] = max(table.edges[row, block], table.edges[row, block + 1])


@compiled
def _open(table: Blocks, blocks: np.ndarray) -> np.ndarray:
    found, count = np.empty((BLOCK * _count(blocks), 2), np.int64), 0
    for row in range(len(blocks)):
        for block in range(blocks.shape[1]):
            if blocks[row, block] and not table.filled[row, block]:
                table.filled[row, block], table.most[row, block] = True, table.infeasible
                for column in _columns(table, row, block, True):
                    found[count, 0], found[count, 1] = row, column
                    count += 1
    return found[:count]


@compiled
def _columns(table: Blocks, row: int, block: int, is_wanted: bool) -> range:
    end = min((block + 1) * BLOCK, table.gains.shape[1]) if is_wanted else 0
    return range(max(block * BLOCK, table.first[row]), end)


@compiled
def _count(blocks: np.ndarray) -> int:
    count = 0
    for row in range(len(blocks)):
        for block in range(blocks.shape[1]):
            count += blocks[row, block]
    return count
