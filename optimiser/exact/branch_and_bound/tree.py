"""Our own branch and bound, for problems small enough that their sets fit in a machine word."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ....models import Plan
from ....models.base import DIRECTIONS, Direction, cents
from ..choices import Choices, Decision, StayOption, Supply
from . import node as columns
from .node import HUGE, MASK_BITS, Array, ProblemData, Scratch
from .search import CUTOFF, DEPTH, explore

_NODES_A_CALL = 2000


def fits_tree(choices: Choices) -> bool:
    """Whether each set fits in a mask, each sum in a word, and every stay takes some time."""
    crews = sum(link.site is not None for link in choices.links)
    slots = (len(_usable_slots(choices, direction)) for direction in DIRECTIONS)
    buffer = min(choices.problem.stand_buffer, choices.problem.quick_turnaround.buffer)
    buffer *= not choices.has_swaps  # or rotations could form a circle
    takes_time = all(aircraft.least_ground + buffer > 0 for aircraft in choices.aircraft)
    dearest = sum(a.cost(way, a.block_times(way).stop) for a in choices.aircraft for way in DIRECTIONS)
    dearest += sum(cost or 0 for cost in choices.aircraft_costs.values())
    is_affordable = dearest + sum(link.cost for link in choices.links) < HUGE // 4
    return takes_time and is_affordable and max(len(choices.stand_names), crews, *slots) <= MASK_BITS


class Tree:
    """Searches for plans that cost less than `cutoff` cents, and can be paused."""

    def __init__(self, choices: Choices, cutoff: int) -> None:
        self._choices = choices
        self._slots = {direction: _usable_slots(choices, direction) for direction in DIRECTIONS}
        self._sites = ["", *choices.problem.sites]
        self._origin = min(aircraft.in_block.start for aircraft in choices.aircraft)
        self._minutes = max(aircraft.off_block.stop for aircraft in choices.aircraft) - self._origin
        self._data = self._build_data()
        self._scratch = self._build_scratch()
        self._stack = self._root()[np.newaxis]
        self._first_cutoff = cutoff
        self._progress = np.array([1, cutoff], np.int64)
        self._best = self._table(len(Decision._fields))
        self.nodes = 0

    @property
    def is_done(self) -> bool:
        return not self._progress[DEPTH]

    @property
    def cutoff(self) -> int:
        """What a plan must now cost less than."""
        return int(self._progress[CUTOFF])

    @property
    def bound(self) -> int:
        """No plan costs less than this."""
        still_open = self._stack[: self._progress[DEPTH], 0, columns.BOUND]
        return int(still_open.min(initial=self.cutoff))

    def advance(self) -> None:
        """Search on for some hundredths of a second."""
        if len(self._stack) <= (needed := self._progress[DEPTH] + _NODES_A_CALL):
            self._stack = np.resize(self._stack, (2 * needed, *self._stack.shape[1:]))
        self.nodes += explore(
            self._data, self._scratch, self._stack, self._progress, self._best, _NODES_A_CALL
        )

    def plan(self) -> Plan | None:
        """The cheapest plan found, if any beats the cutoff."""
        if self.cutoff == self._first_cutoff:
            return None
        arrivals, departures, origin = self._slots["arrival"], self._slots["departure"], self._origin
        decisions = [
            Decision(
                arrivals[a].slot, departures[d].slot, stand, origin + on, origin + off, bool(quick), flies
            )
            for a, d, stand, on, off, quick, flies in self._best.tolist()
        ]
        return self._choices.plan(decisions)

    def _table(self, *shape: int) -> Array:
        return np.zeros((len(self._choices.aircraft), *shape), np.int64)

    def _root(self) -> Array:
        root = self._table(columns.COLUMNS)
        for row, aircraft in zip(root, self._choices.aircraft, strict=True):
            for column, times in (
                (columns.FIRST_IN, aircraft.in_block),
                (columns.FIRST_OFF, aircraft.off_block),
            ):
                row[column : column + 2] = times.start - self._origin, times.stop - 1 - self._origin
            for column, direction in zip((columns.ARRIVALS, columns.DEPARTURES), DIRECTIONS, strict=True):
                offered = {option.supply for option in aircraft.slots[direction]}
                row[column] = _mask(bit for bit, slot in enumerate(self._slots[direction]) if slot in offered)
            row[columns.STANDS], row[columns.PACES] = _mask(aircraft.stands), _mask(aircraft.quick)
            row[columns.FLIES], row[columns.FLOWN_BY] = _mask(aircraft.stays), _mask(aircraft.flown_by)
        return root

    def _costs(self, direction: Direction) -> Array:
        table = self._table(self._minutes)
        for row, aircraft in zip(table, self._choices.aircraft, strict=True):
            times = aircraft.block_times(direction)
            row[times.start - self._origin :][: len(times)] = [aircraft.cost(direction, t) for t in times]
        return table

    def _slot_times(self, direction: Direction, field: str) -> Array:
        table = self._table(len(self._slots[direction]))
        for row, aircraft in zip(table, self._choices.aircraft, strict=True):
            times = {o.supply: getattr(o, field) - self._origin for o in aircraft.slots[direction]}
            row[:] = [times.get(slot, 0) for slot in self._slots[direction]]
        return table

    def _by_pairing(self, value_of: Callable[[StayOption], Any], *shape: int) -> Array:
        table = self._table(len(self._choices.aircraft), *shape)
        for a, options in enumerate(self._choices.aircraft):
            for departure, stay in options.stays.items():
                table[a, departure] = value_of(stay)
        return table

    def _ground_times(self, stay: StayOption) -> list[list[int]]:
        ground_time, processes = self._choices.problem.ground_time, stay.pairing.processes
        return [
            [ground_time(processes, remote, quick) for quick in (False, True)] for remote in (False, True)
        ]

    def _aircraft_costs(self) -> Array:
        table = self._table(len(self._choices.aircraft))
        for pair, cost in self._choices.aircraft_costs.items():
            table[pair] = HUGE if cost is None else cost
        return table

    def _build_data(self) -> ProblemData:
        choices, problem, fleet = self._choices, self._choices.problem, self._choices.aircraft
        links = sorted(choices.links, key=lambda link: (link.source, -link.cost))
        needed = np.zeros((len(links), *choices.transfers.shape), np.int64)
        for table, link in zip(needed, links, strict=True):
            table[np.ix_(fleet[link.source].stands, fleet[link.target].boarding_stands)] = (
                choices.needed_minutes(link)
            )
        is_crew = _array(link.site is not None for link in links)
        sources = _array(link.source for link in links)
        return ProblemData(
            arrival_cost=self._costs("arrival"),
            departure_cost=self._costs("departure"),
            arrival_first=self._slot_times("arrival", "first"),
            previous_by=self._slot_times("arrival", "previous_by"),
            departure_first=self._slot_times("departure", "first"),
            departure_last=self._slot_times("departure", "last"),
            ground=self._by_pairing(self._ground_times, 2, 2),
            in_floor=self._by_pairing(lambda stay: stay.pairing.in_floor - self._origin),
            suitable_stands=self._by_pairing(lambda stay: _mask(stay.stands)),
            swap_cost=self._by_pairing(lambda stay: stay.pairing.cost),
            aircraft_cost=self._aircraft_costs(),
            previous=_array(-1 if aircraft.previous is None else aircraft.previous for aircraft in fleet),
            away=_array(aircraft.given.away_minutes for aircraft in fleet),
            site=_array(self._sites.index(aircraft.given.site) for aircraft in fleet),
            units=_array(problem.reserves(site).quick_units for site in self._sites),
            standby=_array(problem.reserves(site).standby_crews for site in self._sites),
            buffers=_array([problem.stand_buffer, problem.quick_turnaround.buffer]),
            twins=_array(_mask(_twins(choices, stand)) for stand in range(len(choices.stand_names))),
            links_from=np.searchsorted(sources, np.arange(len(fleet) + 1)).astype(np.int64),
            source=sources,
            target=_array(link.target for link in links),
            cancel_cost=_array(link.cost for link in links),
            crew=is_crew << (is_crew.cumsum() - is_crew),
            stays_aboard=_array(link.stays_aboard for link in links),
            needed=needed,
            remote=_mask(stand for stand, remote in enumerate(choices.remote) if remote),
            no_stand=1 << choices.no_stand,
            quick_cost=cents(problem.quick_turnaround.cost),
            has_swaps=choices.has_swaps,
            has_aircraft_costs=bool(choices.aircraft_costs),
        )

    def _build_scratch(self) -> Scratch:
        arrays = {name: self._table() for name in Scratch._fields}
        for names, shape in (
            (("least_needed", "most_needed"), (len(self._choices.links),)),
            (("curve", "regret"), (len(self._choices.aircraft), self._minutes)),
            (("slot_cost", "slot_time"), (len(self._choices.aircraft), MASK_BITS)),
            (("slot_price", "holder", "distance", "came_from", "queue"), (MASK_BITS + 1,)),
        ):
            arrays.update({name: np.zeros(shape, np.int64) for name in names})
        arrays["pair_cost"] = self._data.swap_cost.copy()
        arrays["flies"][:] = arrays["flown_by"][:] = range(len(self._choices.aircraft))
        return Scratch(**arrays)


def _usable_slots(choices: Choices, direction: Direction) -> list[Supply]:
    """The slots that some flight may take, one entry each, in time order."""
    offered = {option.supply for aircraft in choices.aircraft for option in aircraft.slots[direction]}
    return sorted((slot for slot in choices.supply.elements() if slot in offered), key=lambda s: s.slot or 0)


def _twins(choices: Choices, stand: int) -> Iterable[int]:
    """The stands that could change places with this one, and alter no ground or transfer time."""
    yield stand
    for other in range(choices.no_stand if stand != choices.no_stand else 0):
        order = np.arange(len(choices.stand_names))
        order[[stand, other]] = other, stand
        alike = np.array_equal(choices.transfers[np.ix_(order, order)], choices.transfers)
        names = {choices.stand_names[stand], choices.stand_names[other]}
        if choices.has_swaps and any(len(names & {*a.given.boarding_stands}) == 1 for a in choices.aircraft):
            continue
        if alike and choices.remote[stand] == choices.remote[other]:
            yield other


def _mask(bits: Iterable[int]) -> int:
    return sum(1 << bit for bit in set(bits))


def _array(values: Iterable[object]) -> Array:
    return np.array(list(values), np.int64)
