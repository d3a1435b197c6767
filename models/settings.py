"""What a study varies apart from traffic and capacity: market policy, behaviour and uncertainty."""

from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from .base import Count, Duration, Euros, Frozen, Name, Share


class Policy(Frozen):
    """The rules of the exchange."""

    swap: Literal["arrivals", "both"] = "both"
    seller_share: Share = 0.5
    fee: Euros = 0
    price_cap: Euros | None = None
    max_rounds: Count = 1000
    min_gain: Euros = 1
    max_added_delay: Duration | None = None
    longest_cycle: Annotated[int, Field(ge=2, le=12)] = 8
    participants: tuple[Name, ...] | None = None
    participation: Share = 1
    credits: dict[Name, Annotated[int, Field(ge=0)]] = Field(default_factory=dict)
    credit_value: Euros = 0
    airlines_may_cancel: bool = False


class StrategyUse(Frozen):
    """Who follows a strategy: named airlines, or a share of all. Other keys are the strategy's options."""

    model_config = ConfigDict(extra="allow")

    airlines: tuple[Name, ...] | None = None
    share: Share | None = None

    @model_validator(mode="after")
    def _says_who(self) -> Self:
        if (self.airlines is None) == (self.share is None):
            raise ValueError("give either airlines or share")
        return self


class Uncertainty(Frozen):
    """How far the day strays from its forecast. `scale` multiplies all three spreads."""

    enabled: bool = False
    scale: Annotated[float, Field(ge=0, le=10)] = 1
    process_spread: Annotated[float, Field(ge=0, le=1)] = 0.2
    taxi_spread: Annotated[float, Field(ge=0, le=1)] = 0.2
    inbound_late_share: Share = 0.25
    inbound_mean_delay: Annotated[float, Field(ge=0, le=600)] = 12


class Messaging(Frozen):
    """Minutes that messages take, and the notice given of a drop (before its cut-off) or of a revision."""

    delay: Annotated[Duration, Field(le=600)] = 1
    airline_delays: dict[Name, Annotated[Duration, Field(le=600)]] = Field(default_factory=dict)
    notice: Annotated[Duration, Field(le=1440)] = 60
    revision_notice: Annotated[Duration, Field(ge=10, le=600)] = 30

    def delay_of(self, airline: str) -> int:
        return self.airline_delays.get(airline, self.delay)
