"""Depth-first branch and bound over a stack of nodes."""

from ...compiling import cached, no_refcount
from .bound import complete_plan, lower_bound, narrow
from .node import BOUND, COLUMNS, STANDS, Array, ProblemData, Scratch, lowest
from .pairing_bound import narrow_pairings
from .pairing_splits import split_shared_aircraft
from .rules import propagate
from .splits import split

DEPTH, CUTOFF = 0, 1


@no_refcount
def _split(data: ProblemData, scratch: Scratch, node: Array, twin: Array) -> bool:
    """False if the relaxed plan is valid."""
    if data.has_swaps and split_shared_aircraft(data, scratch, node, twin):
        return True
    complete_plan(data, scratch, node)
    return split(data, scratch, node, twin)


@no_refcount
def _keep_plan(scratch: Scratch, node: Array, best: Array) -> None:
    for a in range(len(node)):
        d = scratch.flies[a]
        best[a, 0], best[a, 1], best[a, 2] = scratch.arrival[a], scratch.departure[d], lowest(node[a, STANDS])
        best[a, 3], best[a, 4] = scratch.in_block[a], scratch.off_block[d]
        best[a, 5], best[a, 6] = scratch.quick[a], d


def _explore(
    data: ProblemData, scratch: Scratch, stack: Array, progress: Array, best: Array, nodes: int
) -> int:
    """Visit up to `nodes` nodes from the top of the stack, which must have room for as many more."""
    for visited in range(nodes):
        depth, cutoff = progress[DEPTH], progress[CUTOFF]
        if not depth:
            return visited
        node, twin = stack[depth - 1], stack[depth]
        progress[DEPTH] = depth - 1
        if node[0, BOUND] >= cutoff or not propagate(data, scratch, node):
            continue
        bound = node[0, BOUND] = lower_bound(data, scratch, node, cutoff)
        if bound >= cutoff:
            continue
        narrow(data, scratch, node, cutoff - bound)
        if data.has_swaps and narrow_pairings(data, scratch, node, cutoff - bound):
            progress[DEPTH] = depth
            continue
        for a in range(len(node)):
            for column in range(COLUMNS):
                twin[a, column] = node[a, column]
        if _split(data, scratch, node, twin):
            progress[DEPTH] = depth + 1
        else:
            _keep_plan(scratch, node, best)
            progress[CUTOFF] = bound
    return nodes


# Not an `entry`: those are compiled together, and a search that proves nothing should not wait for this.
explore = cached(_explore)
