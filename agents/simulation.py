"""One day under one mechanism, as a Mesa model."""

from collections.abc import Callable

from ..exchange.mechanisms.registry import Mechanism
from ..models import InfeasibleError, Scenario
from ..models.base import LONGEST_SPAN
from ..models.flight_plan import filed_traffic
from .air_traffic_control import AirTrafficControl
from .airline.assigned_strategies import assign_strategies, members
from .airline.operator import OperatingAirline
from .airline.phantom_flights import file_phantom_flights
from .airline.planning.beliefs import true_cost_factor
from .airline.planning.turnaround_costs import PlanCache, TurnaroundCosts
from .airline.schedule import AirlineSchedule, schedules
from .airport import Airport
from .exchange import Exchange
from .flying.disturbances import Disturbances
from .flying.operations import Conditions
from .flying.progress import Event
from .network_manager import NetworkManager
from .world import World


class SharedSetup:
    """What the simulations of one scenario share, so that each plan is made once.

    `scenario` is the one `given`, with any phantom flights that airlines file. A run that is wanted only
    for its summary need not log the events of the flown day.
    """

    def __init__(self, scenario: Scenario, threads: int = 1, logs_events: bool = True) -> None:
        self.threads, self.logs_events = threads, logs_events
        self.watcher: Callable[[DayModel], None] | None = None
        self.assigned_strategies = assign_strategies(scenario.airlines, scenario.strategies, scenario.seed)
        self.filing = file_phantom_flights(scenario, self.assigned_strategies)
        self.given, self.scenario = scenario, self.filing.scenario
        self.schedules: dict[str, AirlineSchedule] = schedules(self.filing.as_declared)
        self.members = members(scenario.airlines, scenario.policy, scenario.seed)
        self.plans = PlanCache()
        self.traffic = filed_traffic(self.scenario)
        in_blocks = (
            stay.scheduled.in_block for day in self.schedules.values() for stay in day.stays.values()
        )
        off_blocks = (scenario.ground.window_opens(flight.off_block) for flight in self.scenario.flights)
        cut_off = min((item.cut_off_time for item in scenario.regulations), default=0)
        self.announce_at = cut_off - scenario.messaging.notice
        self.start = min([self.announce_at, *in_blocks, *off_blocks]) - 1


class DayModel(World):
    """The airports announce their drops, the network manager rations, airlines plan and submit margins,
    the exchange runs the mechanism, and the day is flown. A revision starts that again for what is left.
    """

    def __init__(
        self, setup: SharedSetup, mechanism: Mechanism, fly: bool = True, recovery: bool = True
    ) -> None:
        scenario, messaging, announce_at = setup.scenario, setup.scenario.messaging, setup.announce_at
        super().__init__(setup.start, scenario.seed, setup.threads)
        self.setup = setup
        self.events: list[Event] = []

        self.network_manager = NetworkManager(self, setup.traffic)
        self.exchange = Exchange(self, mechanism, scenario.policy, messaging, setup.members)
        disturbances = Disturbances(scenario.uncertainty, scenario.seed)
        log = self.events if setup.logs_events else None
        conditions = Conditions(disturbances, log, _swaps_until(scenario, announce_at)) if fly else None
        self.airlines: dict[str, OperatingAirline] = {}
        for name, schedule in setup.schedules.items():
            strategy = setup.assigned_strategies[name]
            factor = true_cost_factor if strategy.knows_its_costs else strategy.cost_factor
            costs = TurnaroundCosts(scenario, schedule, factor, recovery, setup.plans)
            delay = messaging.delay_of(name)
            no_shows = setup.filing.concealed.get(name, frozenset())
            self.airlines[name] = OperatingAirline(
                self, costs, strategy, scenario.policy, delay, conditions, no_shows
            )
        self.airports = [Airport(self, code, scenario, announce_at) for code in scenario.airports]
        if any(regulation.volume for regulation in scenario.regulations):
            AirTrafficControl(self, scenario.regulations, messaging.delay, announce_at)

    def after_delivery(self) -> None:
        if self.setup.watcher:
            self.setup.watcher(self)

    def step(self) -> None:
        super().step()
        fleets = (
            [] if self.running else [airline.fleet for airline in self.airlines.values() if airline.fleet]
        )
        if stuck := [name for fleet in fleets for name in fleet.unfinished()]:
            raise InfeasibleError(
                f"the day cannot be flown: {', '.join(stuck[:5])} wait for one another's stands"
            )


def simulate(setup: SharedSetup, mechanism: Mechanism, fly: bool = True, recovery: bool = True) -> DayModel:
    day = DayModel(setup, mechanism, fly, recovery)
    day.run_model()
    return day


def _swaps_until(scenario: Scenario, announce_at: int) -> int:
    """The last minute in which a new plan may swap aircraft."""
    if not scenario.policy.airlines_may_swap_aircraft:
        return -2 * LONGEST_SPAN
    if any(regulation.revisions for regulation in scenario.regulations):
        return 2 * LONGEST_SPAN
    return announce_at + max(scenario.messaging.notice, scenario.messaging.delay)
