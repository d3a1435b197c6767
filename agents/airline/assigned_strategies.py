"""Which airline plays which strategy and which may take part, and the calls to an airline's strategy."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ...exchange.slots import Movement
from ...models import InputError, Policy, StrategyUse
from ...models.base import stable_seed
from ...models.user_code import describe_failure, place_of_definition, place_of_failure
from .strategies import Learning, Strategy, build_strategy


class StrategyError(InputError):
    """A strategy failed. The message names the airline."""


class AssignedStrategy:
    """One airline's strategy, in cents, with the airline's name on any error that it raises."""

    def __init__(self, airline: str, name: str, strategy: Strategy, seed: int) -> None:
        if isinstance(strategy, Learning):
            strategy = strategy.played_by(airline)
        self.airline, self.name, self.strategy, self._seed = airline, name, strategy, seed
        self._factors: dict[str, float] = {}
        self.knows_its_costs = type(strategy).cost_factor is Strategy.cost_factor
        self._quotes_truly = type(strategy).quote is Strategy.quote

    def takes_part(self) -> bool:
        return self._call("takes_part", bool)

    def cost_factor(self, flight: str) -> float:
        if flight not in self._factors:
            rng = np.random.default_rng(stable_seed(self._seed, "belief", flight))
            self._factors[flight] = self._call("cost_factor", _positive, rng)
        return self._factors[flight]

    def margins(self, optimal: dict[Movement, int]) -> dict[Movement, int] | None:
        return self._call("margins", _margins, optimal)

    def quote(self, gain: int) -> int:
        return (
            gain if self._quotes_truly else self._call("quote", lambda euros: round(euros * 100), gain / 100)
        )

    def accepts(self, gain: int, payment: int) -> bool:
        return self._call("accepts", bool, gain / 100, payment / 100)

    def _call(self, method: str, convert: Callable[[Any], Any], *arguments: Any) -> Any:
        try:
            return convert(getattr(self.strategy, method)(*arguments))
        except Exception as error:
            fault = self._fault(method, error)
            raise StrategyError(
                f"airline {self.airline}: strategy '{self.name}' failed in {method}(): {fault}"
            ) from error

    def _fault(self, method: str, error: Exception) -> str:
        """A wrong signature or a wrong answer fails outside the user's code, so the method is named."""
        if place_of_failure(error):
            return describe_failure(error)
        return f"{place_of_definition(getattr(type(self.strategy), method))}: {describe_failure(error)}"


def _positive(factor: float) -> float:
    if not 0 <= factor < 1e4:
        raise ValueError(f"{factor} is not a factor from 0 to 10,000")
    return float(factor)


def _margins(margins: Mapping[Movement, Any] | None) -> dict[Movement, Any] | None:
    if margins is None:
        return None
    return {flight: int(time) if isinstance(time, np.integer) else time for flight, time in margins.items()}


def assign_strategies(
    airlines: list[str], uses: Mapping[str, StrategyUse], seed: int
) -> dict[str, AssignedStrategy]:
    """Named airlines first, then shares of all airlines. A larger share holds the airlines of a smaller."""
    chosen = {airline: name for name, use in uses.items() for airline in use.airlines or ()}
    unnamed = [airline for airline in _shuffled(airlines, seed, "strategy") if airline not in chosen]
    share, taken = 0.0, 0
    for name, use in sorted(uses.items()):
        build_strategy(name, use)
        share += use.share or 0
        chosen |= dict.fromkeys(unnamed[taken : (taken := round(share * len(airlines)))], name)
    return {
        airline: AssignedStrategy(
            airline, name, build_strategy(name, uses[name]) if name in uses else Strategy(), seed
        )
        for airline in airlines
        for name in [chosen.get(airline, "truthful")]
    }


def members(airlines: list[str], policy: Policy, seed: int) -> set[str]:
    """The airlines that the policy lets take part."""
    allowed = [name for name in airlines if policy.participants is None or name in policy.participants]
    return set(_shuffled(allowed, seed, "participation")[: round(policy.participation * len(allowed))])


def _shuffled(airlines: list[str], seed: int, purpose: str) -> list[str]:
    return sorted(airlines, key=lambda name: np.random.default_rng(stable_seed(seed, purpose, name)).random())
