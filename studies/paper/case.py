"""The hub carrier's problem in one of the paper's scenarios, and its plans."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

from ...agents.airline.schedule import TurnaroundTimes, schedules
from ...exchange import ration_scenario
from ...models import InfeasibleError, Plan, RecoveryProblem
from ...models.base import DIRECTIONS, Direction, SwapMode
from ...optimiser import SlotPrice, buying_price, selling_price
from ...optimiser.errors import NoPlanFoundError
from ...optimiser.solve import Tiers
from ...runs.accounts import AirlineAccounts
from ...scenarios import load_scenario
from ...scenarios.generators.frankfurt_bank import HUB_CARRIER
from .problem import hub_problem
from .published import BOUGHT_SLOT, SOLD_SLOT
from .sequencing import Queue, Times

# Each plan's swap mode, whether it may recover, and the plan that it starts from, and so never exceeds.
_PLANS: dict[str, tuple[SwapMode, bool, str]] = {
    "reference": ("none", False, ""),
    "recovery": ("none", True, "reference"),
    "arrivals": ("arrivals", True, "recovery"),
    "both": ("both", True, "arrivals"),
    "swapping_alone": ("both", False, "reference"),
}


_SEARCHES = 3


def aircraft(visit: str) -> int:
    return int(visit.removeprefix("AC"))


class Case:
    """One scenario of one reconstruction, with its plans.

    Unless it is `thorough`, each plan gets a single search.
    """

    def __init__(self, name: str, prove: bool, seed: int, thorough: bool = True) -> None:
        self.name, self._prove = name, prove
        searches = _SEARCHES if thorough else 1
        self._searches = [(turn, prove and turn == searches - 1) for turn in range(searches)]
        self.scenario = load_scenario(f"frankfurt-{name.lower()}", seed=seed)
        self.problem = hub_problem(self.scenario, ration_scenario(self.scenario))
        self.queues = {direction: self._queue(direction) for direction in DIRECTIONS}
        self.plans: dict[str, Plan] = {}
        for plan, (swap, recovery, start) in _PLANS.items():
            self.plans[plan] = self._solve(self.problem, swap, recovery, self.plans.get(start))

    def slots(self, plan: Plan, direction: Direction) -> Times:
        return {aircraft(turn.id): turn.slot(direction) or 0 for turn in plan.turnarounds}

    def order(self, plan: str, direction: Direction) -> list[int]:
        return self.queues[direction].order(self.slots(self.plans[plan], direction))

    def spares(self, departures: Times) -> Counter[int]:
        return Counter(departures.values()) - Counter(self.queues["departure"].slots.values())

    def outcome(self, plan: Plan) -> dict[str, Any]:
        spares = self.spares(self.slots(plan, "departure")).total()
        return {"cost": plan.cost, "status": plan.status, "bound": plan.bound, "spare_slots": spares}

    def held_to(self, slots: Mapping[Direction, Times]) -> dict[str, Any]:
        """The outcome of recovery with these slots. A departure that cannot make its own takes a spare."""
        try:
            return self.outcome(self._solve(self._reassigned(slots), "none"))
        except InfeasibleError as error:
            status = "none found" if isinstance(error, NoPlanFoundError) else "infeasible"
            return {"cost": None, "status": status, "bound": None, "spare_slots": None}

    def passenger_delay(self, plan: Plan) -> int:
        schedule = schedules(self.scenario)[HUB_CARRIER]
        turns = {
            turn.id: TurnaroundTimes(turn.stand, turn.in_block, turn.off_block, turn.quick)
            for turn in plan.turnarounds
        }
        return AirlineAccounts.of(schedule, turns, schedule.missed(turns)).passenger_delay

    def prices(self, swap: SwapMode, hours_later: int = 0) -> tuple[SlotPrice, SlotPrice]:
        """Sell the slot nearest the paper's, and buy one as far before it as the paper does.

        No slot is bought before the first planned take-off. A better plan found on the way is kept.
        """
        queue = self.queues["departure"]
        sold = min(queue.slots.values(), key=lambda time: abs(time - SOLD_SLOT - 60 * hours_later))
        bought = max(sold - (SOLD_SLOT - BOUGHT_SLOT), min(queue.planned.values()))
        sale = selling_price(self.problem, sold, swap=swap, prove=self._prove)
        purchase = buying_price(self.problem, bought, swap=swap, prove=self._prove)
        plans = self.plans[swap], sale.plan_before, purchase.plan_before
        self.plans[swap] = min(plans, key=lambda plan: (plan.cost, plan.status != "optimal"))
        return sale, purchase

    def _solve(
        self, problem: RecoveryProblem, swap: SwapMode, recovery: bool = True, start: Plan | None = None
    ) -> Plan:
        """Several searches, each from the best plan so far. The last may go on to a proof."""
        for seed, prove in self._searches:
            start = Tiers(swap, recovery, prove, seed).solve(problem, start)
            if start.status == "optimal":
                break
        assert start is not None
        return start

    def _queue(self, direction: Direction) -> Queue:
        turnarounds = {aircraft(turnaround.id): turnaround for turnaround in self.problem.turnarounds}
        slots = {number: own.slot(direction) or 0 for number, own in turnarounds.items()}
        planned = {
            number: self.problem.planned_time(own, direction) or 0 for number, own in turnarounds.items()
        }
        return Queue(
            planned=planned,
            slots={number: slots[number] for number in sorted(slots, key=lambda n: (planned[n], n))},
            fixed=frozenset(
                n for n, own in turnarounds.items() if own.arrival_fixed and direction == "arrival"
            ),
        )

    def _reassigned(self, slots: Mapping[Direction, Times]) -> RecoveryProblem:
        turnarounds = tuple(
            t.replace(**{f"{way}_slot": slots[way][aircraft(t.id)] for way in slots})
            for t in self.problem.turnarounds
        )
        left = Counter(self.problem.spare_departure_slots) - self.spares(slots.get("departure", {}))
        return self.problem.replace(turnarounds=turnarounds, spare_departure_slots=tuple(left.elements()))
