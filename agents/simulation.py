"""One day under one mechanism, as a Mesa model."""

import secrets
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mesa

from ..exchange.mechanisms.names import check_mechanisms
from ..exchange.mechanisms.registry import MECHANISMS, Mechanism
from ..models import InfeasibleError, InputError, Scenario
from ..models.base import LONGEST_SPAN
from ..scenarios.config.scenario_document import open_document
from ..scenarios.loading import as_scenario
from .air_traffic_control import AirTrafficControl
from .airline.operator import OperatingAirline
from .airline.phantom_flights import file_phantom_flights
from .airline.planning.turnaround_costs import PlanCache, TurnaroundCosts
from .airline.schedule import AirlineSchedule, schedules
from .airline.strategies import assign_strategies, members
from .airport import Airport
from .exchange import Exchange
from .flying.disturbances import Disturbances
from .flying.operations import Conditions
from .flying.progress import Event
from .network_manager import NetworkManager
from .world import World

if TYPE_CHECKING:
    from pandas import DataFrame

    from .released import RunResult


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
        self.traffic = self.scenario.filed_traffic()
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
            factor = knowing if strategy.knows_its_costs else strategy.cost_factor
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


def knowing(flight: str) -> float:
    """The cost factor of an airline that knows its costs."""
    return 1


class AirlineCollector(mesa.DataCollector):
    """Only airlines have figures to report. Mesa's own agent reporters would add empty rows for the rest."""

    def get_agent_vars_dataframe(self) -> "DataFrame":
        return self.get_agenttype_vars_dataframe(OperatingAirline)


class Simulation(DayModel):
    """One day under one mechanism, for Mesa's own tools such as `batch_run`.

    A step is one hour, after which `datacollector` records the model's `minute`, `seed`, `cost`, `trades`
    and `take_offs`, and each airline's `airline_cost`.

    Args:
        scenario_name: A built-in name, a scenario file or a `Scenario`. The default is `frankfurt-s2`.
        mechanism: Any mechanism but the two benchmarks, `no-loss` and `optimum`.
        seed: Decides the day. If neither this nor the scenario sets one, each model draws its own, as is
            usual in Mesa. The collector records it, so that the day can be run again.
        rng: Mesa's newer name for `seed`.
        scenario: Another name for `scenario_name`.
        **settings: Changes to the scenario by dotted key, as in a study file.

    Raises:
        InputError: If the scenario, a setting or the mechanism's name is not valid.
    """

    def __init__(
        self,
        scenario_name: str | Path | Scenario | None = None,
        mechanism: str = "trading",
        seed: int | None = None,
        rng: int | None = None,
        *,
        scenario: str | Path | Scenario | None = None,
        **settings: Any,
    ) -> None:
        check_mechanisms([mechanism], benchmarks=False)
        if scenario is not None and scenario_name is not None:
            raise InputError("give either scenario or scenario_name, not both")
        source = scenario or scenario_name or "frankfurt-s2"
        seed = rng if seed is None else seed
        if seed is None and not _sets_its_seed(source):
            seed = secrets.randbits(31)
        super().__init__(SharedSetup(as_scenario(source, seed, settings)), MECHANISMS[mechanism])
        self._mechanism_name = mechanism
        self._is_over = False
        self.datacollector = AirlineCollector(
            model_reporters={
                "minute": "minute",
                "seed": lambda model: model.setup.scenario.seed,
                "cost": "cost",
                "trades": "trades",
                "take_offs": "take_offs",
            },
            agenttype_reporters={OperatingAirline: {"airline": "name", "airline_cost": "planned_cost"}},
        )
        self.datacollector.collect(self)

    @property
    def minute(self) -> int:
        """The end of the last step, in minutes after the scenario's midnight."""
        return self._start + 60 * self.steps

    @property
    def cost(self) -> float:
        """The planned cost of the plans in force."""
        return round(sum(airline.planned_cost for airline in self.airlines.values()), 2)

    @property
    def trades(self) -> int:
        return len(self.exchange.record.trades)

    @property
    def take_offs(self) -> int:
        return sum(event.event == "take_off" for event in self.events)

    def step(self) -> None:
        super().step()
        self.datacollector.collect(self)
        # The day ends on an idle hour, as Mesa 3.3's `batch_run` reports the last step but one.
        if not self.running and not self._is_over:
            self.running = self._is_over = True

    def result(self) -> "RunResult":
        """The finished day's summary and tables, beside those of `fpfs` on the same day.

        Returns:
            What `run` returns for this scenario, seed and mechanism.

        Raises:
            RuntimeError: If the day is not over yet.
        """
        from .released import compare_days

        if not self._is_over:
            raise RuntimeError("the day is not over yet; call run_model() first")
        return compare_days(self.setup, ["fpfs", self._mechanism_name], {self._mechanism_name: self})


def _sets_its_seed(source: str | Path | Scenario) -> bool:
    return isinstance(source, Scenario) or "seed" in open_document(source, Path())[2]
