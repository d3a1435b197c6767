"""How airlines behave, by name. Add your own with `register_strategy`."""

import math
from collections.abc import Callable, Mapping
from typing import Annotated, Self, TypeVar

import numpy as np
from pydantic import Field, ValidationError

from ...exchange.slots import Movement
from ...models import InputError, StrategyUse
from ...models.base import Count, Frozen, Share, stable_seed
from ...models.errors import unknown_name
from ...models.user_code import describe_failure
from .learning import Experience, MarkupFactor
from .strategy_checks import check_methods


class Strategy(Frozen):
    """A truthful airline. Subclass it, declare options as fields, and override what differs.

    Money is in euros. Whatever a strategy says, outcomes are scored on true costs.
    """

    def takes_part(self) -> bool:
        return True

    def cost_factor(self, rng: np.random.Generator) -> float:
        """What the airline believes a flight's costs to be, over the truth. Each flight has its own `rng`."""
        return 1

    def margins(self, optimal: Mapping[Movement, int]) -> Mapping[Movement, int] | None:
        """The margins to submit, given each flight's slot time in the best plan. None submits nothing."""
        return optimal

    def quote(self, gain: float) -> float:
        """The bound to state for moves that would save `gain`. A negative one is a selling price."""
        return gain

    def accepts(self, gain: float, payment: float) -> bool:
        """Whether to pay `payment`, fee included, for moves that would save `gain`."""
        return payment <= gain


STRATEGIES: dict[str, type[Strategy]] = {"truthful": Strategy}
_S = TypeVar("_S", bound=type[Strategy])


def register_strategy(name: str) -> Callable[[_S], _S]:
    """Decorate a subclass of `Strategy`, so that a scenario can name it under `[strategies.NAME]`.

    Args:
        name: The name that scenarios use.

    Returns:
        The decorator, which gives the class back as it is.

    Raises:
        InputError: The class is no `Strategy`, or has a method that nothing would call, such as `qoute`.
    """
    if not isinstance(name, str):
        raise InputError('register_strategy needs a name, as in @register_strategy("mine")')

    def register(strategy: _S) -> _S:
        check_methods(name, strategy, Strategy)
        STRATEGIES[name] = strategy
        return strategy

    return register


@register_strategy("non-participant")
class NonParticipant(Strategy):
    def takes_part(self) -> bool:
        return False


@register_strategy("markup")
class Markup(Strategy):
    """Asks `factor` times its true selling price, and bids its true buying price over `factor`."""

    factor: MarkupFactor = 1.5

    def quote(self, gain: float) -> float:
        return gain / self.factor if gain > 0 else gain * self.factor


@register_strategy("tight-margins")
class TightMargins(Strategy):
    """Cuts the share `tightness` off the delay that each margin accepts."""

    tightness: Share = 0.5

    def margins(self, optimal: Mapping[Movement, int]) -> Mapping[Movement, int]:
        return {
            flight: time - round(self.tightness * (time - flight.planned)) for flight, time in optimal.items()
        }


@register_strategy("misjudging")
class Misjudging(Strategy):
    """Plans and quotes on costs that are off by a log-normal factor for each flight, with a mean of 1."""

    spread: Annotated[float, Field(ge=0, le=2)] = 0.3

    def cost_factor(self, rng: np.random.Generator) -> float:
        return round(math.exp(self.spread * rng.standard_normal() - self.spread**2 / 2), 3)


@register_strategy("phantom-flights")
class PhantomFlights(Strategy):
    """Files copies of its first regulated flights, which it will not fly, to use or sell their slots.

    It files `share_of_flights` as many as it has open to trade, rounded up. It cancels them before the
    exchange opens or, with `conceal`, passes them off as real and never turns up.
    """

    share_of_flights: Share = 0.2
    conceal: bool = False


LEARNING = "learning"


@register_strategy(LEARNING)
class Learning(Markup, TightMargins):
    """Adapts its mark-up and tightness from one day of a study's sequence to the next.

    `factor` and `tightness` are those of the first day. On each of the next `days` - 1 it tries another play
    with the chance `exploration`, and after them it plays its best. `experience` is each airline's memory.
    """

    factor: MarkupFactor = 1
    tightness: Share = 0
    exploration: Share = 0.5
    days: Count = 20
    recency: Annotated[float, Field(gt=0, le=1)] = 0.5
    experience: dict[str, Experience] = Field(default_factory=dict)

    def played_by(self, airline: str) -> Self:
        """With this airline's play for the day, and no other airline's memory."""
        own = self.experience.get(airline) or Experience(play=(self.factor, self.tightness))
        return self.replace(factor=own.play[0], tightness=own.play[1], experience={airline: own})

    def learned(self, airline: str, earned: float, seed: int) -> Experience:
        own = self.played_by(airline).experience[airline]
        rng = np.random.default_rng(stable_seed(seed, "exploration", airline, own.days))
        return own.after(earned, self.recency, self.exploration if own.days + 1 < self.days else 0, rng)


def build_strategy(name: str, use: StrategyUse) -> Strategy:
    if name not in STRATEGIES:
        raise InputError(f"strategies: {unknown_name('strategy', name, STRATEGIES)}")
    try:
        return STRATEGIES[name](**(use.model_extra or {}))
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(["strategies", name, *map(str, fault["loc"])])
        raise InputError(f"{place}: {fault['msg'].removeprefix('Value error, ')}") from None
    except Exception as error:
        raise InputError(f"strategies.{name}: {describe_failure(error)}") from error
