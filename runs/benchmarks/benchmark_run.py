"""Flies a day on the joint planner's plan."""

from collections.abc import Mapping

from ...agents.simulation import DayModel, SharedSetup, simulate
from ...exchange.mechanisms.registry import MECHANISMS, Mechanism
from ...models import Policy
from .joint_planner import JointPlanner
from .joint_slots import Positions

# The strongest mechanism that obeys each benchmark's constraints. It always gives the search a start.
_WARM_STARTS = {"no-loss": "barter", "optimum": "trading"}
# The policy's keys that bind a planner too. The rest are frictions of the market.
_PLANNING_RULES = (
    "swap",
    "max_added_delay",
    "airlines_may_cancel",
    "airlines_may_swap_aircraft",
    "trade_across_regulations",
)


def run_benchmark(name: str, setup: SharedSetup, days: Mapping[str, DayModel]) -> tuple[DayModel, int | None]:
    """Fly the day on the best joint plan found. Also return how many cents it may be above the optimum.

    That gap is None if unknown. The plan is never above any of `days` that obeys its constraints.
    """
    truthful = _truthful(setup)
    warm_start = days.get(_WARM_STARTS[name]) if truthful is setup else None
    warm_start = warm_start or simulate(truthful, MECHANISMS[_WARM_STARTS[name]])
    planner = JointPlanner(name == "no-loss", _first_agreed(warm_start), [*map(_first_agreed, days.values())])
    day = DayModel(truthful, Mechanism(planner.impose))
    planner.day = day
    day.run_model()
    return day, planner.gap


def _truthful(setup: SharedSetup) -> SharedSetup:
    """The same day with every airline taking part in time, on true costs, in a market with no frictions."""
    scenario, messaging = setup.scenario, setup.scenario.messaging
    kept = {key: getattr(scenario.policy, key) for key in _PLANNING_RULES}
    time_to_submit = min(messaging.notice - messaging.delay, messaging.revision_notice // 2)
    if 2 * max(map(messaging.delay_of, scenario.airlines), default=0) > time_to_submit:
        messaging = messaging.replace(airline_delays=dict.fromkeys(scenario.airlines, 0))
    plain = {"policy": Policy(**kept), "strategies": {}, "messaging": messaging}
    if all(getattr(scenario, key) == value for key, value in plain.items()):
        return setup
    return SharedSetup(scenario.model_copy(update=plain))


def _first_agreed(day: DayModel) -> Positions:
    return {name: airline.agreed[0] for name, airline in day.airlines.items() if airline.agreed}
