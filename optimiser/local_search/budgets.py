"""How much search each kind of call gets. Budgets count moves and nodes, never seconds.

The *focus* is how much there is to decide: the turnarounds that matter, and the connections at stake.
"""

from math import isqrt
from typing import NamedTuple

from .kernel.tables import IMPOSSIBLE
from .reassigning import Reassigner
from .search import Search, Stop


class Cooling(NamedTuple):
    """One round of annealing. An assignment move may follow each of its stages.

    It starts at `temperature`, in units of the cost scale, and cools by a factor of e to the `decay`.
    """

    temperature: float
    decay: float
    stages: int = 1


# Which method suits a problem.
_SMALL = 20  # turnarounds: up to here, many short rounds beat one long one
_HUGE = 500  # of one airline: beyond this, windows of time gain next to nothing
_LONG_CHAINS = 30  # with more legs than this, assignment moves pay
_COOL = 0.04  # above this temperature, annealing would soon undo one
_DENSE = 4  # connections a turnaround: from here on, short rounds cannot be trusted
_MOST_EXACT_LEGS = 80  # for a replan

# The relaxation's work, in cells of its assignment matrices.
_SOLVE_CELLS, _REPLAN_CELLS, _JOINT_CELLS = 5_000_000, 500_000, 20_000_000
_CELLS_A_NODE, _CELLS_A_TURNAROUND = 20, 4  # what a node costs beside its matrices

# A first look, to learn the focus: from a rough plan, or from a good one that should stay as it is.
_FIRST_MOVES = 1000
_FIRST_LOOK, _COLD_LOOK = Cooling(0.1, 3), Cooling(0.01, 1)

# Small problems: rounds that grow by half each time.
_RESTARTS = (Cooling(0.3, 5), Cooling(0.3, 5), Cooling(0.8, 5)) * 6
# The way from one good pairing of aircraft to another leads through dear plans.
_RESTARTS_WITH_SWAPS = (Cooling(0.3, 5), Cooling(2, 6), Cooling(10, 7)) * 6
_FIRST_RESTART_MOVES = 100  # for each in focus
_RESTART_MOVES = (70, 300, 1200)  # the same at most: this times the focus, within these limits
_LEAST_AGREEING = 6  # rounds that must end at the best cost
_CONNECTIONS_A_ROUND = 4  # so many connections call for one more

# Large problems.
_FULL_FOCUS = 400  # beyond this, or with dense connections, the budget grows as the root of the focus
_LARGE_MOVES = (1500, 3000, 16_000)  # for each in focus: this times its connections, within these limits
_TRIAL, _TRIAL_PARTS = Cooling(0.3, 5, stages=2), 16  # each of two trials gets one part of the budget
_AGREEMENT = 1.0005  # trials that end within this factor of the best cost settle the matter
_LONG_ROUND = Cooling(0.5, 5.5, stages=4)
_WINDOW, _WINDOW_MOVES = Cooling(0.4, 5), 25_000
_AFTER_WINDOWS, _AFTER_WINDOWS_PARTS = Cooling(0.01, 2, stages=2), 20

# Huge problems: an airline's whole network.
_NETWORK_TRIAL_PARTS, _NETWORK_ROUND_PARTS, _REFINING_PARTS = 48, 4, 24
_HOT_ROUND, _FAR_APART = Cooling(2, 5), 1.01
_REFINING = Cooling(0.05, 2.5)

_SECOND_SOLVE = 0.6  # of the first one's budget, as it starts from a good plan

# While there is no valid plan.
_RESCUES = (Cooling(0.3, 3), Cooling(0.3, 3), Cooling(0.8, 3)) * 2
_RESCUE_MOVES, _RESCUE_MOVES_EACH = 20_000, 2000

# After a trade.
_REPLAN, _REPLAN_MOVES_EACH, _MOST_REPLAN_MOVES = Cooling(0.1, 4), 150, 2000
_POLISH = tuple(Cooling(temperature, 4.5, stages=2) for temperature in (0.2, 0.4, 0.1))
_THOROUGH_POLISH = tuple(Cooling(temperature, 4.5, stages=2) for temperature in (0.2, 0.5, 0.2, 0.5, 0.1))
_POLISH_MOVES_EACH = 180

# All airlines at once.
_JOINT, _JOINT_WINDOW = Cooling(0.25, 5.5, stages=12), Cooling(0.2, 5)
_JOINT_MOVES = (30, 5000, 16_000)  # for each in focus: this times the focus, within these limits


class SearchDriver:
    """Runs a `Search` through the rounds that suit its problem. `effort` scales every budget."""

    def __init__(self, search: Search, effort: float) -> None:
        self._search, self._effort = search, effort
        self._is_huge = search.encoding.size > _HUGE and len(search.encoding.problems) == 1
        self._reassigner = Reassigner(search, is_narrow=self._is_huge)
        rows = search.encoding.rows
        self._size, self._legs = search.encoding.size, len(rows["members"])
        self._connections_each = len(rows["inbound"]) / max(self._size, 4)

    def solve(self, stop: Stop | None) -> None:
        search = self._search
        self._relax(_SOLVE_CELLS)
        search.anneal(_FIRST_MOVES, _FIRST_LOOK.temperature, _FIRST_LOOK.decay, stop=stop)
        if search.is_proven:
            return
        focus = max(search.focus, 1)
        if self._size > _SMALL and search.has_plan and search.cost == IMPOSSIBLE:
            # The relaxation's plan has many faults, and repairing them throws flights hours back for good.
            search.return_to_best()
        if self._size <= _SMALL:
            self._restart_often(focus, stop)
        else:
            self._cool_slowly(focus, stop)
        for cooling in _RESCUES:
            if not search.has_plan:
                self._cool(_RESCUE_MOVES + _RESCUE_MOVES_EACH * focus, cooling, stop)

    def solve_again(self, stop: Stop | None) -> None:
        """Go on from the best plan, now that aircraft may swap."""
        self._search.return_to_best()
        SearchDriver(self._search, self._effort * _SECOND_SOLVE).solve(stop)

    def _restart_often(self, focus: int, stop: Stop | None) -> None:
        """Rounds of growing length, until the budget is spent or, with little to decide, several agree."""
        search = self._search
        longest = self._moves(focus * _within(focus, *_RESTART_MOVES))
        length, agreeing = min(self._moves(_FIRST_RESTART_MOVES * focus), longest), 0
        connections = int(self._size * min(self._connections_each, _DENSE))
        needed = _LEAST_AGREEING + connections // _CONNECTIONS_A_ROUND
        for cooling in _RESTARTS_WITH_SWAPS if search.may_swap_aircraft else _RESTARTS:
            before = search.best_cost
            self._cool(length, cooling, stop)
            agreeing = 0 if search.best_cost < before else agreeing + (search.cost == before)
            if agreeing >= needed or search.should_stop(stop):
                return
            length = min(length * 3 // 2, longest)

    def _cool_slowly(self, focus: int, stop: Stop | None) -> None:
        """Two short rounds settle a plain problem. Others get a long one, and then windows of time."""
        search = self._search
        is_plain = self._connections_each < _DENSE
        extent = min(focus, isqrt(_FULL_FOCUS * focus)) if is_plain else isqrt(_FULL_FOCUS * focus)
        budget = self._moves(extent * _within(self._connections_each, *_LARGE_MOVES))
        if self._is_huge:
            self._cool_network(budget, stop)
            return
        ends = self._trials(budget // _TRIAL_PARTS, stop)
        if is_plain and search.has_plan and max(ends) <= search.best_cost * _AGREEMENT:
            return
        self._cool(budget // 2, _LONG_ROUND, stop)
        self._reheat_windows(budget // 2, _WINDOW, stop)

    def _cool_network(self, budget: int, stop: Stop | None) -> None:
        """One long round, a hot one if two trials end far apart, and then one assignment move."""
        ends = self._trials(budget // _NETWORK_TRIAL_PARTS, stop)
        is_rugged = max(ends) > min(ends) * _FAR_APART
        self._cool(budget // _NETWORK_ROUND_PARTS, _HOT_ROUND if is_rugged else _LONG_ROUND, stop)
        if not self._search.should_stop(stop):
            self._reassigner.reassign()
        self._cool(budget // _REFINING_PARTS, _REFINING, stop)

    def _trials(self, moves: int, stop: Stop | None) -> list[int]:
        """The costs at which two short rounds end."""
        ends = []
        for _ in range(2):
            self._cool(moves, _TRIAL, stop)
            ends.append(self._search.cost)
        return ends

    def _reheat_windows(self, moves: int, cooling: Cooling, stop: Stop | None = None) -> None:
        """Anneal the best plan again around one costly departure after another, keeping each gain."""
        search = self._search
        search.return_to_best()
        times = sorted(search.column("off_block")[search.column("cost") > 0].tolist())
        for window in range(moves // _WINDOW_MOVES if times else 0):
            if search.should_stop(stop):
                break
            time = _window_time(times, window)
            search.set_window(time, time)
            search.anneal(_WINDOW_MOVES, cooling.temperature, cooling.decay, stop=stop)
            search.return_to_best()
        search.set_window()
        self._cool(moves // _AFTER_WINDOWS_PARTS, _AFTER_WINDOWS, stop)

    def replan(self, thorough: bool) -> None:
        search = self._search
        changed = self._size if thorough else min(search.focus or self._size, self._size)
        if self._connections_each <= 1 and self._legs <= _MOST_EXACT_LEGS and self._relax(_REPLAN_CELLS):
            search.return_to_best()
        moves = self._moves(min(_MOST_REPLAN_MOVES, _REPLAN_MOVES_EACH * changed))
        search.anneal(moves, _REPLAN.temperature, _REPLAN.decay, local=True)
        if thorough:
            self.polish(_THOROUGH_POLISH)

    def polish(self, rounds: tuple[Cooling, ...] = _POLISH) -> None:
        search = self._search
        search.return_to_best()
        search.anneal(_FIRST_MOVES // 4, _COLD_LOOK.temperature, _COLD_LOOK.decay)
        moves = self._moves(_POLISH_MOVES_EACH * search.focus)
        for cooling in rounds if self._size <= _SMALL else rounds[:1]:
            self._cool(moves, cooling)
        if self._legs > _LONG_CHAINS:
            search.return_to_best()
            self._reassigner.reassign()

    def join(self) -> None:
        """One long cooling over all airlines, then windows of time."""
        search = self._search
        self._relax(_JOINT_CELLS)
        search.return_to_best()
        search.anneal(_FIRST_MOVES, _COLD_LOOK.temperature, _COLD_LOOK.decay)
        moves = self._moves(search.focus * _within(search.focus, *_JOINT_MOVES))
        self._cool(moves, _JOINT)
        self._reheat_windows(moves // 3, _JOINT_WINDOW)

    def _moves(self, usual: int) -> int:
        return int(self._effort * usual)

    def _relax(self, cells: int) -> bool:
        """With many connections the bound is loose anyway, so it does not branch."""
        cells_a_node = _CELLS_A_NODE + self._legs**2 + _CELLS_A_TURNAROUND * self._size
        return self._search.relax(1 if self._connections_each > 1 else max(1, cells // cells_a_node))

    def _cool(self, moves: int, cooling: Cooling, stop: Stop | None = None) -> None:
        """Anneal, with an assignment move after each cool stage. If huge, that costs too much."""
        search, (temperature, decay, stages) = self._search, cooling
        may_reassign = self._legs > _LONG_CHAINS and not self._is_huge
        for _ in range(stages):
            temperature = search.anneal(moves // stages, temperature, decay / stages, stop=stop)
            if may_reassign and temperature < _COOL and not search.should_stop(stop):
                self._reassigner.reassign()


def _within(amount: float, factor: int, least: int, most: int) -> int:
    return int(min(max(factor * amount, least), most))


def _window_time(off_blocks: list[int], window: int) -> int:
    """A moment in the hour before one of the off-blocks.

    Stepping round the list by the golden ratio spreads the windows evenly, however many there turn out to be.
    """
    golden_step, whole = 618, 1000
    fraction = (window + 1) * golden_step % whole
    minutes_before = 7 * window % 60  # 7 shares no factor with 60, so every minute gets its turn
    return off_blocks[fraction * len(off_blocks) // whole] - minutes_before
