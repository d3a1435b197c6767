"""The keys of a scenario file."""

import re
from datetime import date
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo, available_timezones

from pydantic import AfterValidator, BeforeValidator, Field, PlainValidator, model_validator

from ...models import Cancellation, GroundRules, Messaging, Note, Policy, Regulation, StrategyUse, Uncertainty
from ...models.aircraft_swaps import AircraftSwaps
from ...models.base import Count, Duration, Euros, Frozen, Minute, Name, Share
from ...models.errors import unknown_name
from ...models.regulation import ExemptionRules, Rules
from ..reading.inputs import Input
from ..schedule import MOST_FLIGHTS

FLIGHT_FIELDS = (
    *("flight", "airline", "origin", "destination", "date", "off_block", "take_off", "landing", "in_block"),
    *("taxi_out", "taxi_in", "registration", "aircraft_type", "seats", "passengers", "stand"),
    *("direction", "time", "other_airport", "airport", "departure_date", "arrival_date", "gate"),
    *("arrival_flight", "departure_flight", "arrival_passengers", "departure_passengers", "onward_flight"),
    *("operating_airline", "marketing_airline", "operating_flight", "codeshare"),
    *("status", "cancelled", "service", "cargo", "valid_from", "valid_to", "weekdays", "every_weeks"),
)


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ValueError, LookupError, OSError):
        hint = unknown_name("time zone", name, sorted(available_timezones()), list_valid=False)
        raise ValueError(f"{hint} Use a name such as 'UTC' or 'Europe/Berlin'") from None
    return name


def _iso_date(value: Any) -> Any:
    if isinstance(value, date) or (isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value)):
        return value
    raise ValueError(f"write the day as \"YYYY-MM-DD\", not '{value}'")


def _table_source(value: Any) -> str | Input:
    if isinstance(value, Input) or (isinstance(value, str) and value):
        return value
    raise ValueError("expected a file's path in quotes, or in Python a DataFrame")


def _flight_sources(value: Any) -> str | Input | tuple[str | Input, ...]:
    if isinstance(value, list | tuple) and value:
        return tuple(map(_table_source, value)) if len(value) > 1 else _table_source(value[0])
    return _table_source(value)


FlightSources = Annotated[str | Input | tuple[str | Input, ...], PlainValidator(_flight_sources)]
TableSource = Annotated[str | Input, PlainValidator(_table_source)]
CalendarDate = Annotated[date, Field(ge=date(1950, 1, 1), le=date(2200, 1, 1)), BeforeValidator(_iso_date)]
ShortDuration = Annotated[Duration, Field(le=600)]


class Reading(Frozen):
    """How to read the flight list, where it cannot be told from the file."""

    columns: dict[str, Name] = Field(default_factory=dict)
    sheet: Annotated[Name, BeforeValidator(str)] | None = None
    encoding: Name | None = None
    separator: Annotated[str, Field(min_length=1, max_length=1, pattern=r'[^"\r\n]')] | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["day-first", "month-first"] | None = None
    date_of: Literal["departure", "movement"] | None = None
    time_zone: Annotated[str, AfterValidator(lambda v: v if v == "local" else _known_zone(v))] | None = None
    header: tuple[str, ...] = ()
    rows: Literal["flights", "turnarounds"] | None = None
    direction: Literal["arrival", "departure"] | None = None
    time_format: Literal["hhmm", "minutes", "seconds", "hours", "unix"] | None = None
    offsets: Literal["use", "ignore"] | None = None
    airline: Name | None = None
    carrier: Literal["operating", "marketing"] | None = None
    codeshares: Literal["merge", "keep"] | None = None
    cancelled: Literal["keep", "drop"] | None = None
    bad_rows: Literal["refuse", "skip"] = "refuse"

    @model_validator(mode="after")
    def _maps_known_fields(self) -> Self:
        for name in self.columns:
            if name not in FLIGHT_FIELDS:
                raise ValueError(f"columns: {unknown_name('key', name, FLIGHT_FIELDS)}")
        if self.columns.get("off_block", "") == self.columns.get("in_block"):
            raise ValueError("columns: map one column for both arrivals and departures as `time`")
        return self

    def __hash__(self) -> int:
        return hash(self.model_dump_json())


class Tables(Frozen):
    """Files that replace generated data."""

    aircraft: TableSource | None = None
    groups: TableSource | None = None
    connections: TableSource | None = None
    crews: TableSource | None = None
    stands: TableSource | None = None
    transfer_times: TableSource | None = None
    processes: TableSource | None = None
    delay_costs: TableSource | None = None
    crossings: TableSource | None = None
    fleets: TableSource | None = None
    maintenance: TableSource | None = None


class Traffic(Frozen):
    """A generated day at each regulated airport. `shares` are those of the largest airlines."""

    kind: Literal["hub", "point-to-point", "frankfurt", "network"] = "hub"
    movements: Annotated[Count, Field(ge=10, le=MOST_FLIGHTS)] = 600
    airlines: Annotated[Count, Field(ge=1, le=5000)] = 30
    shares: tuple[Share, ...] = (0.4, 0.15)
    one_flight_airlines: Count = 4
    wide_body_share: Share = 0.08
    returning_share: Share = 0.7
    regulations: Annotated[Count, Field(le=1000)] | None = None

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        if sum(self.shares) > 1 + 1e-9:
            raise ValueError("the shares add up to more than 1")
        if self.airlines < max(1, len(self.shares)) + self.one_flight_airlines:
            raise ValueError(
                f"airlines = {self.airlines} is too few for {len(self.shares)} shares and "
                f"one_flight_airlines = {self.one_flight_airlines}"
            )
        if self.regulations is not None and self.kind != "network":
            raise ValueError('only a day of kind "network" draws its own regulations')
        airlines_grow_with_it = self.kind == "network" and "airlines" not in self.model_fields_set
        if 2 * self.airlines > self.movements and not airlines_grow_with_it:
            raise ValueError(f"{self.airlines} airlines need {2 * self.airlines} movements or more")
        return self


class AirlineAssumptions(Frozen):
    """What stands in for an airline's own data."""

    load_factor: Share = 0.85
    base: bool | None = None
    base_turnarounds: Count = 20
    connecting_share: Share = 0.2
    connections_per_arrival: Annotated[Count, Field(le=100)] = 3
    minimum_connecting_time: ShortDuration = 45
    longest_connection: ShortDuration = 180
    greatest_detour: Annotated[float, Field(ge=1)] = 2
    onward_share: Annotated[Share, Field(le=0.5)] = 0.15
    shortest_onward_slack: Annotated[Duration, Field(le=120)] = 10
    onward_legs: Annotated[Count, Field(le=10)] = 3
    crew_change_share: Share = 0.15
    standby_crew_cost: Euros = 1000
    standby_crews: Count | None = None
    quick_units: Count | None = None
    spare_stands: Share = 0.1
    arrival_costs: bool = True
    cost_factor: Annotated[float, Field(ge=0, le=100)] = 1
    cancellation_delay: ShortDuration = 300


class Assumptions(AirlineAssumptions):
    """The assumptions for all airlines, and those about airports."""

    cost_model: Literal["parts", "calibrated", "published"] = "parts"
    taxi_in: Annotated[Duration, Field(le=120)] = 5
    taxi_out: Annotated[Duration, Field(le=120)] = 10
    curfew: Minute = 23 * 60 + 30
    curfew_share: Share = 0.3
    curfew_airports: tuple[Name, ...] | None = None


class ScenarioFile(Frozen):
    format: Literal[1] = 1
    name: Name
    base: Name | None = None
    seed: Annotated[int, Field(ge=0, strict=True)] = 0
    rules: Rules = "paper"
    flights: FlightSources | None = None
    traffic: Traffic | None = None
    day: CalendarDate | None = None
    time_zone: Annotated[str, AfterValidator(_known_zone)] | None = None
    airports: tuple[Name, ...] | None = None
    airspace: Name | None = None
    read: Reading = Reading()
    tables: Tables = Tables()
    assumptions: Assumptions = Assumptions()
    airlines: dict[Name, AirlineAssumptions] = Field(default_factory=dict)
    regulations: tuple[Regulation, ...] = ()
    exempt: ExemptionRules = ExemptionRules()
    cancellations: tuple[Cancellation, ...] = ()
    ground: GroundRules = GroundRules()
    aircraft_swaps: AircraftSwaps = AircraftSwaps()
    policy: Policy = Policy()
    strategies: dict[Name, StrategyUse] = Field(default_factory=dict)
    uncertainty: Uncertainty = Uncertainty()
    messaging: Messaging = Messaging()
    notes: tuple[Note, ...] = ()

    @property
    def regulates_airspace(self) -> bool:
        return not all(regulation.airport for regulation in self.regulations)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if (self.flights is None) == (self.traffic is None):
            raise ValueError('give one source of flights: flights = "FILE", a [traffic] table, or a base')
        draws_some = self.traffic and self.traffic.kind == "network" and self.traffic.regulations != 0
        if not (self.regulations or draws_some):
            raise ValueError("regulations: give at least one [[regulations]] table")
        if any(code.isspace() for code in (*(self.airports or ()), *(r.airport for r in self.regulations))):
            raise ValueError("an airport's code is blank")
        return self
