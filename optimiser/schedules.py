"""How much search each kind of call gets. Budgets count moves and nodes, never seconds."""

from .search import Search, Stop


class Schedules:
    def __init__(self, search: Search, effort: float) -> None:
        self._search, self._effort = search, effort
        rows = search.encoding.rows
        self._legs, self._links = len(rows["members"]), len(rows["links"])
        self._size = search.encoding.size

    def _relax(self, work: int) -> None:
        search = self._search
        nodes = (
            1 if self._links > self._size else max(1, work // (20 + self._legs * self._legs + 4 * self._size))
        )
        search.relax(nodes)

    def solve(self, stop: Stop) -> None:
        search = self._search
        self._relax(2_000_000)
        n = self._size
        moves = int(self._effort * 2000 * n * min(n, 15) / 2) + 1000
        for _ in range(2):
            search.anneal(moves // 2, 0.5, 4, stop=stop)

    def replan(self, thorough: bool) -> None:
        search = self._search
        if self._legs <= 40 and self._links <= self._size:
            self._relax(200_000)
            if not search.is_proven:
                search.return_to_best()
                search.anneal(min(3000, 200 * self._size), 0.05, 3)
        else:
            search.anneal(min(3000, 200 * self._size), 0.05, 3, local=True)
        if thorough:
            self.polish()

    def join(self) -> None:
        search = self._search
        search.relax(1)
        search.return_to_best()
        heat = 0.15
        for _ in range(20):
            search.anneal(int(self._effort * 500 * self._legs), heat, 0.25)
            search.reassign()
            heat *= 0.78

    def polish(self) -> None:
        self._search.anneal(1500 * self._size, 0.1, 3)
