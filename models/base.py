"""What every model builds on: the frozen base class, shared types, and the units of time and money."""

import re
import zlib
from collections import Counter
from collections.abc import Callable, Iterable
from functools import cache
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from .errors import unknown_name

Direction = Literal["arrival", "departure"]
MovementDirection = Literal["arrival", "departure", "en-route"]
"""That of a leg, or an entry into a volume."""
SwapMode = Literal["none", "arrivals", "both"]
ProgressCallback = Callable[[str], None]
"""Is called with a description of each step."""
DIRECTIONS: tuple[Direction, Direction] = ("arrival", "departure")

MINUTES_PER_DAY = 1440
LONGEST_SPAN = 7 * MINUTES_PER_DAY
GREATEST_COST = 1e9


class Frozen(BaseModel):
    """An immutable model that refuses unknown keys and suggests the right one."""

    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        if isinstance(data, dict) and not data.keys() <= _keys(cls) and cls.model_config["extra"] == "forbid":
            stranger = next(key for key in data if key not in _keys(cls))
            valid = [field.alias or name for name, field in cls.model_fields.items()]
            raise ValueError(unknown_name("key", str(stranger), valid))
        return data

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some fields changed."""
        return type(self)(**{**dict(self), **changes})


@cache
def _keys(model: Any) -> frozenset[str]:
    return frozenset(key for name, field in model.model_fields.items() for key in (name, field.alias) if key)


def parse_minute(value: Any) -> Any:
    """Turn `"HH:MM"` into minutes after midnight. Hours may pass 23."""
    if isinstance(value, str):
        match = re.fullmatch(r"(-?)(\d{1,3}):([0-5]\d)(?::00)?", value.strip())
        if not match:
            raise ValueError(
                f"'{value}' is not a time; write \"HH:MM\", or minutes after midnight as a number"
            )
        return (-1 if match[1] else 1) * (60 * int(match[2]) + int(match[3]))
    if hasattr(value, "hour") and not hasattr(value, "year") and not value.second:
        return 60 * value.hour + value.minute  # an unquoted TOML time
    return _refuse_truth_value(value)


def may_swap(swap: SwapMode, direction: MovementDirection) -> bool:
    """Whether a swap mode lets this direction's slots change flights."""
    return swap == "both" or (swap == "arrivals" and direction == "arrival")


def clock(minute: int) -> str:
    """Minutes after midnight as `HH:MM`. Hours may pass 23, and the day before is negative."""
    hours, minutes = divmod(abs(int(minute)), 60)
    return f"{'-' if minute < 0 else ''}{hours:02d}:{minutes:02d}"


def cents(euros: float) -> int:
    """Euros as whole cents. Sums are made in cents, so that they are exact."""
    return round(euros * 100)


def stable_seed(*keys: object) -> list[int]:
    """Entropy for `numpy.random.default_rng` that depends on the keys alone, not on the hash seed."""
    return [zlib.crc32(str(key).encode()) for key in keys]


def require_unique(place: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"{place}: '{name}' appears {count} times")


def _refuse_truth_value(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError(f"expected a number, not {str(value).lower()}")
    return value


def _whole_cents(euros: float) -> float:
    if abs(euros * 100 - cents(euros)) > 1e-4:
        raise ValueError(f"{euros} has a fraction of a cent; round it to two decimals")
    return euros


_Number = BeforeValidator(_refuse_truth_value)

Minute = Annotated[int, Field(ge=-LONGEST_SPAN, le=LONGEST_SPAN), BeforeValidator(parse_minute)]
Duration = Annotated[int, Field(ge=0, le=LONGEST_SPAN), _Number]
Count = Annotated[int, Field(ge=0, le=1_000_000), _Number]
Euros = Annotated[float, Field(ge=0, le=GREATEST_COST), _Number, AfterValidator(_whole_cents)]
Share = Annotated[float, Field(ge=0, le=1), _Number]
Factor = Annotated[float, Field(gt=0, le=1), _Number]
Name = Annotated[str, Field(min_length=1)]
