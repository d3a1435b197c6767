"""Running a mechanism on a bare hotspot: the same airlines and exchange, with costs from a table."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ..agents import messages
from ..agents.airline.agent import Airline
from ..agents.airline.assigned_strategies import AssignedStrategy, assign_strategies, members
from ..agents.airline.planning.table_costs import TableCosts
from ..agents.exchange import Exchange
from ..agents.slot_office import SlotOffice
from ..agents.world import World
from ..exchange.mechanisms.names import BENCHMARKS, check_mechanisms
from ..exchange.mechanisms.registry import MECHANISMS, Mechanism
from ..exchange.record import ExchangeRecord
from ..exchange.slots import Assignment, Movement, Slot
from ..models import Hotspot, InfeasibleError, InputError, Messaging, Policy, StrategyUse
from ..models.base import cents
from ..models.errors import unknown_name
from ..optimiser.assignment_benchmarks import least_cost, least_cost_without_loss


@dataclass(frozen=True)
class Allocation:
    """The outcome of one mechanism on a hotspot.

    Attributes:
        cost: The total cost in euros, before payments.
        slots: For each flight, its slot's position in the hotspot's list, from 0.
        airlines: For each airline, its `cost`, `payment` (negative when received) and `fees`, in euros.
        trades: The number of trades made.
        proven: For `no-loss` and `optimum`, whether the cost is proven to be the least. Otherwise None.
    """

    cost: float
    slots: dict[str, int]
    airlines: dict[str, dict[str, float]]
    trades: int = 0
    proven: bool | None = None


class _HotspotManager(SlotOffice):
    """A network manager with one fixed list of slots."""

    def __init__(self, world: World, assignment: Assignment, slots: list[Slot]) -> None:
        super().__init__(world)
        self.assignment = assignment
        self._unused = sorted(set(slots) - set(assignment.values()))
        world.at(0, self.begin_session, assignment, set(), 0)

    def spare_slots(self, regulation: int, flights: int) -> list[Slot]:
        return self._unused

    def reserve(self, slot: Slot) -> None:
        self._unused.remove(slot)

    def on_allocation_proposed(self, sender: str, message: messages.AllocationProposed) -> None:
        self.assignment = dict(message.assignment)


def allocate(
    hotspot: Hotspot,
    mechanism: str,
    *,
    policy: Policy | None = None,
    strategies: Mapping[str, StrategyUse] | None = None,
    seed: int = 0,
) -> Allocation:
    """Allocate the slots of a hotspot whose flights' costs are independent.

    Args:
        hotspot: The slots, and each flight's cost in each. `udpp.scenarios.load_hotspot` reads one.
        mechanism: The name of a mechanism or a benchmark, such as `"trading"` or `"optimum"`.
        policy: The rules of the exchange. By default, those of `Policy()`.
        strategies: By a strategy's name, who follows it. Other airlines are truthful.
        seed: Decides who is drawn into a strategy or into taking part, and what airlines misjudge.

    Returns:
        Each flight's slot, and each airline's cost and payments.

    Raises:
        InputError: If a mechanism, strategy or airline is unknown, or a plugin fails.
        InfeasibleError: If, in FPFS order, a flight finds no slot that it can take.
    """
    check_mechanisms([mechanism])
    policy, strategies = policy or Policy(), strategies or {}
    if "phantom-flights" in strategies:
        raise InputError(
            "strategies: phantom-flights needs a scenario, as a hotspot's slots are rationed already"
        )
    airlines = sorted({flight.airline for flight in hotspot.flights})
    for name in (
        *(policy.participants or ()),
        *(n for use in strategies.values() for n in use.airlines or ()),
    ):
        if name not in airlines:
            raise InputError(unknown_name("airline", name, airlines))
    assigned_strategies = assign_strategies(airlines, strategies, seed)
    slots = [Slot(time, position) for position, time in enumerate(hotspot.slots)]
    costs = np.array([flight.costs for flight in hotspot.flights], dtype=float).reshape(
        len(hotspot.flights), len(slots)
    )
    costs = np.where(np.isnan(costs), np.inf, np.round(costs * 100))
    fpfs = _first_planned_first_served(hotspot, slots, costs)
    if mechanism in BENCHMARKS:
        return _benchmark(hotspot, mechanism, costs, fpfs, policy)
    assignment, record = _simulate(
        MECHANISMS[mechanism], fpfs, slots, costs, assigned_strategies, policy, seed
    )
    return _account(hotspot, [assignment[movement].id for movement in fpfs], record)


def _first_planned_first_served(hotspot: Hotspot, slots: list[Slot], costs: np.ndarray) -> Assignment:
    free = np.ones(len(slots), dtype=bool)
    assignment = {}
    for flight, row in zip(hotspot.flights, np.isfinite(costs), strict=True):
        if not (row & free).any():
            raise InfeasibleError(f"in FPFS order, flight {flight.id} finds no free slot that it can take")
        position = int((row & free).argmax())
        free[position] = False
        assignment[Movement(flight.id, flight.airline, "arrival", slots[row.argmax()].time)] = slots[position]
    return assignment


def _simulate(
    mechanism: Mechanism,
    fpfs: Assignment,
    slots: list[Slot],
    costs: np.ndarray,
    assigned_strategies: Mapping[str, AssignedStrategy],
    policy: Policy,
    seed: int,
) -> tuple[Assignment, ExchangeRecord]:
    world = World(0, seed)
    for name, strategy in assigned_strategies.items():
        table = {
            movement.flight: _believed(
                row, 1 if strategy.knows_its_costs else strategy.cost_factor(movement.flight)
            )
            for movement, row in zip(fpfs, costs, strict=True)
            if movement.airline == name
        }
        Airline(world, TableCosts(table, slots), strategy, policy, delay=0)
    exchange = Exchange(
        world, mechanism, policy, Messaging(delay=0), members(list(assigned_strategies), policy, seed)
    )
    manager = _HotspotManager(world, fpfs, slots)
    world.run_model()
    return manager.assignment, exchange.record


def _believed(costs: np.ndarray, factor: float) -> np.ndarray:
    return np.where(np.isfinite(costs), np.round(np.where(np.isfinite(costs), costs, 0) * factor), np.inf)


def _benchmark(
    hotspot: Hotspot, name: str, costs: np.ndarray, fpfs: Assignment, policy: Policy
) -> Allocation:
    allowed = costs.copy()
    if policy.max_added_delay is not None:
        latest = np.array([slot.time + policy.max_added_delay for slot in fpfs.values()])
        allowed[np.array(hotspot.slots)[None, :] > latest[:, None]] = np.inf
    if name == "optimum":
        return _account(hotspot, least_cost(allowed), ExchangeRecord({}), proven=True)
    owners = [flight.airline for flight in hotspot.flights]
    positions, proven = least_cost_without_loss(allowed, owners, [slot.id for slot in fpfs.values()])
    return _account(hotspot, positions, ExchangeRecord({}), proven)


def _account(
    hotspot: Hotspot, positions: list[int], record: ExchangeRecord, proven: bool | None = None
) -> Allocation:
    totals = dict.fromkeys(sorted({flight.airline for flight in hotspot.flights}), 0)
    for flight, position in zip(hotspot.flights, positions, strict=True):
        totals[flight.airline] += cents(flight.costs[position] or 0)
    return Allocation(
        cost=sum(totals.values()) / 100,
        slots={flight.id: position for flight, position in zip(hotspot.flights, positions, strict=True)},
        airlines={
            name: {"cost": cost / 100, "payment": record.paid(name) / 100, "fees": record.fees(name) / 100}
            for name, cost in totals.items()
        },
        trades=len(record.trades),
        proven=proven,
    )
