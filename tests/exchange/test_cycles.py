"""The search for cycles of wishes, against a plain search of the same graph."""

import random

import networkx as nx
import pytest

from udpp.exchange.mechanisms.posted_prices.cycles import CycleFinder, WishLeg
from udpp.exchange.slots import Pool, Slot

POOLS = Pool(0, "arrival"), Pool(1, "arrival")


def board(pool, size):
    return [Slot(600 + column, 100 * pool.regulation + column, pool.regulation) for column in range(size)]


@pytest.mark.parametrize("seed", range(20))
def test_a_wish_closes_by_the_shortest_cycle_if_there_is_any(seed):
    graph = nx.gnm_random_graph(40, random.Random(seed).randrange(30, 90), seed, directed=True)
    wishes = {((give, get),): [WishLeg(POOLS[0], give, 1 << get)] for give, get in graph.edges}
    finder = CycleFinder({POOLS[0]: board(POOLS[0], 40)}, wishes, (), longest=40)
    for give, get in graph.edges:
        closing = finder.close(((give, get),))
        assert (closing is not None) == nx.has_path(graph, get, give)
        if closing:
            assert len(closing.moves) == 1 + nx.shortest_path_length(graph, get, give)
            assert all(graph.has_edge(*move) for move in closing.moves)
            assert sorted(a for a, _ in closing.moves) == sorted(b for _, b in closing.moves)


def test_a_linked_flight_with_no_room_elsewhere_does_not_block_one_that_has_it():
    here, there = POOLS
    wishes = {
        ((0, 1),): [WishLeg(here, 0, 0b110)],
        ((2, 0),): [WishLeg(here, 2, 0b001), WishLeg(there, 2, 0b1000)],
        ((1, 0),): [WishLeg(here, 1, 0b001), WishLeg(there, 0, 0b10)],
        ((101, 100),): [WishLeg(there, 1, 0b01)],
    }
    finder = CycleFinder({pool: board(pool, 4) for pool in POOLS}, wishes, (), longest=4)
    assert sorted(finder.close(((0, 1),)).moves) == [(0, 1), (1, 0), (101, 100)]
