"""Reachability and shortest paths among a pool's columns. A set of columns is the bits of an integer."""


class Reachability:
    """`edges` has the columns that each leads to. Once some are gone, it may overstate until `forget`."""

    def __init__(self, edges: list[int]) -> None:
        self.edges = edges
        self._from = [0] * len(edges)
        self._known = 0

    def leads(self, columns: int, targets: int) -> bool:
        """Whether one of these columns is a target, or leads to one."""
        while columns:
            column = columns.bit_length() - 1
            if (reached := self._from[column] or self._explore(column)) & targets:
                return True
            columns &= ~reached
        return False

    def forget(self) -> None:
        self._from, self._known = [0] * len(self.edges), 0

    def _explore(self, start: int) -> int:
        """Depth first, so that most columns find those that they lead to known already."""
        path, unseen = [start], ~(self._known | 1 << start)
        while path:
            if ahead := self.edges[path[-1]] & unseen:
                path.append(column := ahead.bit_length() - 1)
                unseen ^= 1 << column
            else:
                self._record(path.pop())
        return self._from[start]

    def _record(self, start: int) -> None:
        reached, waiting = 1 << start, self.edges[start]
        while waiting := waiting & ~reached:
            column = (waiting & self._known or waiting).bit_length() - 1
            reached |= self._from[column] or 1 << column
            waiting |= self.edges[column]
        self._from[start] = reached
        self._known |= 1 << start


def shortest_path(
    reach: Reachability, start: int, ends: int, targets: int, allowed: int, most: int
) -> list[int] | None:
    """Breadth-first search from `start`, by one of `ends`, to any of the `targets`.

    The path has `most` moves at most, and passes through `allowed` columns only.
    """
    if not reach.leads(ends, targets):
        return None
    levels: list[list[int]] = []
    edges, reached = reach.edges, ends
    while not reached & targets:
        reached &= allowed
        if not reached or len(levels) + 1 >= most:
            return None
        allowed ^= reached
        levels.append(level := [])
        waiting, reached = reached, 0
        while waiting and not reached & targets:
            level.append(column := waiting.bit_length() - 1)
            waiting ^= 1 << column
            reached |= edges[column]
    path = [(reached & targets).bit_length() - 1]
    for level in reversed(levels):
        path.append(next(column for column in level if edges[column] >> path[-1] & 1))
    return [start, *reversed(path)]
