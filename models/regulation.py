"""A regulation: the rate of an airport or a volume of airspace over time, and its revisions."""

from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import groupby, pairwise
from typing import Annotated, Any, Final, Literal, Self

from pydantic import Field, TypeAdapter, ValidationError, model_validator

from .airspace import HIGHEST_LEVEL
from .base import LONGEST_SPAN, MINUTES_PER_DAY, Count, Duration, Frozen, Minute, Name, clock

Rate = Annotated[Count, Field(le=10_000)]
FlightLevel = Annotated[Count, Field(le=HIGHEST_LEVEL)]
Rules = Literal["paper", "operational"]
EN_ROUTE: Final = "en-route"


class RatePeriod(Frozen):
    """`rate` movements an hour from `start` to `end`."""

    start: Minute
    end: Minute
    rate: Rate

    @model_validator(mode="after")
    def _runs_forward(self) -> Self:
        _require_forward(self.start, self.end)
        return self


_PERIODS = TypeAdapter(tuple[RatePeriod, ...])
Span = tuple[int, int, int]
"""A period's start, end and rate. Unlike a `RatePeriod`, it may be empty or lie past the seventh day."""


class Revision(Frozen):
    """Announced `at` a time of day: a new `end`, a new `rate`, or both. `lift` ends the drop."""

    at: Minute
    end: Minute | None = None
    rate: Rate | None = None
    lift: bool = False

    @model_validator(mode="after")
    def _changes_something(self) -> Self:
        if self.lift == (self.end is not None or self.rate is not None):
            raise ValueError("a revision gives either a new end or rate, or lift = true")
        if self.end is not None and self.end < self.at:
            raise ValueError(f"the new end, {clock(self.end)}, is past when announced at {clock(self.at)}")
        return self


class Regulation(Frozen):
    """A capacity drop: one `rate` or a `profile` of rates from `start` to `end`, then `nominal_rate`.

    It limits the movements at an `airport`, or the entries into a `volume` of airspace. `origins` and
    `destinations` narrow it to a flow. `min_level` and `max_level` replace the flight levels of the volume's
    shape. A gap between a profile's periods runs at the nominal rate.
    `nominal_profile` gives that rate by time of day, for every day; in its closed hours there is no slot at
    all. Airlines submit `cut_off` minutes before `start`.
    """

    airport: str = ""
    volume: str = ""
    origins: tuple[Name, ...] = ()
    destinations: tuple[Name, ...] = ()
    min_level: FlightLevel | None = None
    max_level: FlightLevel | None = None
    applies_to: Literal["arrivals", "departures", "all"] = "all"
    start: Minute
    end: Minute
    rate: Rate | None = None
    profile: tuple[RatePeriod, ...] = ()
    nominal_rate: Rate
    nominal_profile: tuple[RatePeriod, ...] = ()
    cut_off: Annotated[Duration, Field(le=MINUTES_PER_DAY)] = 120
    revisions: tuple[Revision, ...] = ()

    @model_validator(mode="before")
    @classmethod
    def _span_the_profile(cls, data: Any) -> Any:
        if isinstance(data, dict) and isinstance(data.get("profile"), list | tuple) and data["profile"]:
            first, last = data["profile"][0], data["profile"][-1]
            if isinstance(first, dict | RatePeriod) and isinstance(last, dict | RatePeriod):
                return {"start": dict(first).get("start"), "end": dict(last).get("end"), **data}
        return data

    @model_validator(mode="before")
    @classmethod
    def _default_to_the_peak(cls, data: Any) -> Any:
        """A nominal profile that covers the whole day needs no nominal rate."""
        if not isinstance(data, dict) or "nominal_rate" in data or not data.get("nominal_profile"):
            return data
        try:
            periods = _PERIODS.validate_python(data["nominal_profile"])
        except ValidationError:
            return data
        if sum(period.end - period.start for period in periods) < MINUTES_PER_DAY:
            raise ValueError("nominal_profile leaves some hours out; give a nominal_rate for them")
        return {**data, "nominal_rate": max(period.rate for period in periods)}

    @model_validator(mode="after")
    def _names_a_place(self) -> Self:
        if self.airport and self.volume:
            raise ValueError("give either airport or volume, not both")
        if not (self.place or self.origins or self.destinations):
            raise ValueError("give an airport or a volume")
        if not self.airport and self.applies_to != "all":
            raise ValueError("applies_to is for an airport; narrow a volume with origins or destinations")
        if not self.volume and (self.min_level, self.max_level) != (None, None):
            raise ValueError("min_level and max_level are for a volume")
        if self.max_level is not None and (self.min_level or 0) >= self.max_level:
            raise ValueError("min_level must be below max_level")
        return self

    @model_validator(mode="after")
    def _reopens(self) -> Self:
        day = sorted(
            (period.start % MINUTES_PER_DAY, period.end - period.start) for period in self.nominal_profile
        )
        next_day = [(start + MINUTES_PER_DAY, length) for start, length in day[:1]]
        for (start, length), (following, _) in pairwise([*day, *next_day]):
            if start + length > following:
                raise ValueError(f"nominal_profile: the period from {clock(start)} overlaps the next one")
        if self.nominal_rate == 0:
            raise ValueError(f"nominal_rate is 0, so {self.place or 'the flow'} would never reopen")
        if not any(rate for *_, rate in self.nominal_rates(0, MINUTES_PER_DAY)):
            raise ValueError(
                f"nominal_profile is 0 all day, so {self.place or 'the flow'} would never reopen"
            )
        return self

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        _require_forward(self.start, self.end)
        if (self.rate is None) == (not self.profile):
            raise ValueError("give either rate or profile")
        if self.profile and (self.profile[0].start, self.profile[-1].end) != (self.start, self.end):
            raise ValueError("the profile must run from start to end")
        for earlier, later in pairwise(self.profile):
            if later.start < earlier.end:
                raise ValueError(f"profile: the period from {clock(later.start)} overlaps the one before it")
        if self.cut_off_time < -LONGEST_SPAN:
            raise ValueError(f"the cut-off, {clock(self.cut_off_time)}, is over 7 days before midnight")
        announced = [self.cut_off_time, *(revision.at for revision in self.revisions)]
        for before, at in pairwise(announced):
            if at <= before:
                raise ValueError(
                    f"revisions: the one at {clock(at)} must come after the cut-off and any earlier "
                    f"revision ({clock(before)})"
                )
        return self

    @property
    def cut_off_time(self) -> int:
        return self.start - self.cut_off

    @property
    def place(self) -> str:
        """Its airport or volume."""
        return self.airport or self.volume

    def covers(self, direction: str) -> bool:
        if not self.airport or direction == EN_ROUTE:
            return not self.airport and direction == EN_ROUTE
        return self.applies_to in ("all", f"{direction}s")

    def selects(self, origin: str, destination: str) -> bool:
        """Whether a flight belongs to its flow."""
        from_there = not self.origins or origin in self.origins
        return from_there and (not self.destinations or destination in self.destinations)

    def describe(self) -> str:
        """One line, as in `EDDF all, 07:00-10:00: 40 an hour, then 108`."""
        rates = [period.rate for period in self.periods()]
        rate = f"{min(rates)} to {max(rates)}" if len(set(rates)) > 1 else rates[0]
        hours = f"{clock(self.start)}-{clock(self.end)}"
        traffic = self.applies_to if self.airport else EN_ROUTE
        return f"{self.place} {traffic}, {hours}: {rate} an hour, then {self.nominal_rate}"

    def periods(self) -> tuple[RatePeriod, ...]:
        """The stress period as rates with no gaps, before any revision."""
        return _periods(self)

    def stress_rates(self) -> list[Span]:
        """The same, before the nominal profile's closures are cut out."""
        if self.rate is not None:
            return [(self.start, self.end, self.rate)]
        spans = [(period.start, period.end, period.rate) for period in self.profile]
        for earlier, later in pairwise(self.profile):
            spans += self.nominal_rates(earlier.end, later.start)
        return sorted(spans)

    def nominal_rates(self, start: int, end: int) -> list[Span]:
        """The undisturbed rate from `start` to `end`, as one span for each change."""
        changes = {start, end}
        for period in self.nominal_profile:
            for time in (period.start, period.end):
                changes.update(range(start + (time - start) % MINUTES_PER_DAY, end, MINUTES_PER_DAY))
        spans = []
        steps = pairwise(sorted(changes)) if start < end else ()
        for rate, run in groupby(steps, key=lambda step: self._nominal_rate_at(step[0])):
            own = list(run)
            spans.append((own[0][0], own[-1][1], rate))
        return spans

    def with_closures(self, spans: Iterable[Span]) -> tuple[RatePeriod, ...]:
        """These rates as periods, cut to 0 in the hours that the nominal profile closes."""
        parts = (part for span in spans for part in self._split_at_closures(*span))
        return tuple(RatePeriod(start=start, end=end, rate=rate) for start, end, rate in parts if start < end)

    def _split_at_closures(self, start: int, end: int, rate: int) -> Iterator[Span]:
        for closes, opens, nominal in self.nominal_rates(start, end) if rate else ():
            if nominal == 0:
                yield from ((start, closes, rate), (closes, opens, 0))
                start = opens
        yield start, end, rate

    def _nominal_rate_at(self, time: int) -> int:
        for period in self.nominal_profile:
            if (time - period.start) % MINUTES_PER_DAY < period.end - period.start:
                return period.rate
        return self.nominal_rate


class ExemptionRules(Frozen):
    """Who is exempt under operational rules, besides the flights that have left by the cut-off.

    `beyond_km` bounds the regulated area. Without it, that is the Network Manager's area in Europe, and
    has no bound elsewhere.
    """

    flights: tuple[Name, ...] = ()
    origins: tuple[Name, ...] = ()
    beyond_km: Annotated[Count, Field(ge=1)] | None = None


@lru_cache(maxsize=1024)
def _periods(regulation: Regulation) -> tuple[RatePeriod, ...]:
    return regulation.with_closures(regulation.stress_rates())


def _require_forward(start: int, end: int) -> None:
    if end <= start:
        raise ValueError(
            f"end {clock(end)} is not after start {clock(start)}; past midnight, let the hours pass 23 "
            f'(as in "{clock(end + MINUTES_PER_DAY)}")'
        )
