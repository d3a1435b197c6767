"""The public Mesa model: one day that can be stepped, with a collector for Mesa's own tools."""

import secrets
from pathlib import Path
from typing import TYPE_CHECKING, Any

import mesa

from ..exchange.mechanisms.names import check_mechanisms
from ..exchange.mechanisms.registry import MECHANISMS
from ..exchange.protocol import Settled
from ..exchange.slots import leading, slot_delay
from ..models import InputError, Scenario
from ..scenarios.config.scenario_document import open_document
from ..scenarios.loading import as_scenario
from .airline.operator import OperatingAirline
from .simulation import DayModel, SharedSetup

if TYPE_CHECKING:
    from pandas import DataFrame

    from .released import RunResult


class AirlineCollector(mesa.DataCollector):
    """Only airlines have figures to report. Mesa's own agent reporters would add empty rows for the rest."""

    def get_agent_vars_dataframe(self) -> "DataFrame":
        return self.get_agenttype_vars_dataframe(OperatingAirline)


class Simulation(DayModel):
    """One day under one mechanism, for Mesa's own tools such as `batch_run`.

    A step is one hour, after which `datacollector` records the model's `minute`, `seed`, `cost`, `trades`
    and `take_offs`, and each airline's `airline_cost`. All of a session's trades fall in one minute, so
    `step_round` and `step_event` take finer steps. Any mix of the three gives the same day.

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
    def cost(self) -> float:
        """The planned cost of the plans in force."""
        return round(sum(airline.planned_cost for airline in self.airlines.values()), 2)

    @property
    def trades(self) -> int:
        return len(self.exchange.record.trades)

    @property
    def rounds(self) -> int:
        """The number of market rounds that are over."""
        return self.exchange.rounds_over

    @property
    def payments(self) -> dict[str, float]:
        """The euros that each airline has paid to others so far, less those received, before any refund."""
        return {name: self.exchange.record.paid(name) / 100 for name in self.airlines}

    @property
    def delays(self) -> dict[str, int]:
        """The minutes by which its slots delay each flight, as traded so far. Exempt flights have none."""
        leads = leading(self.network_manager.ledger.held.items())
        for airline in self.airlines.values():
            if airline.is_trading:
                leads |= leading(airline.position.assignment.items())
                for flight in airline.position.cancelled:
                    leads.pop(flight, None)
        return {flight: slot_delay(*leads[flight]) for flight in sorted(leads)}

    @property
    def take_offs(self) -> int:
        return sum(event.event == "take_off" for event in self.events)

    def step(self) -> None:
        super().step()
        self.datacollector.collect(self)
        # The day ends on an idle hour, as Mesa 3.3's `batch_run` reports the last step but one.
        if not self.running and not self._is_over:
            self.running = self._is_over = True

    def step_round(self) -> bool:
        """Run to the end of the market's next round, when its trades are settled.

        Returns:
            Whether there was another round. If not, the model stops once the last session has closed,
            and the rest of the day is still to be flown.
        """
        scenario, rounds = self.setup.scenario, self.rounds
        revisions = (revision.at for item in scenario.regulations for revision in item.revisions)
        last_news = max([self.setup.announce_at, *revisions]) + scenario.messaging.delay
        while self.rounds == rounds or isinstance(self.next_message, Settled):
            is_closed = self.now >= last_news and not (self.network_manager.in_session or self.minute_goes_on)
            if is_closed or self.step_event() is None:
                return False
        return True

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
