"""A scenario's regulations as the page changes them, and the settings that those changes come to."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

from ..models import Regulation
from ..models.base import clock

FIELDS = ("start", "end", "rate", "nominal_rate", "applies_to", "cut_off")
_MINUTES_BETWEEN_REGULATIONS = 120

Keys = dict[str, Any]


@dataclass
class RegulationEdits:
    """`listed` are the regulations as the scenario has them, and `changes` what was set in each."""

    listed: list[Keys]
    changes: list[Keys]
    shown: int = 0
    is_edited: bool = False

    @classmethod
    def of(cls, regulations: list[Keys]) -> Self:
        return cls([_as_written(keys) for keys in regulations], [{} for _ in regulations])

    def values(self, index: int | None = None) -> Keys:
        """What the fields show. A regulation with a profile has no one rate."""
        index = self.shown if index is None else index
        defaults = {key: Regulation.model_fields[key].default for key in ("applies_to", "cut_off", "rate")}
        return defaults | self.listed[index] | self.changes[index]

    def change(self, values: Mapping[str, Any]) -> None:
        """Set those fields of the shown regulation that differ."""
        before = self.values()
        if changed := {key: value for key, value in values.items() if value != before[key]}:
            self.changes[self.shown] |= changed
            self.is_edited = True
        if self.values()["rate"] is None and "profile" in self.listed[self.shown]:
            self.changes[self.shown].pop("rate", None)

    def add(self, airport: str, like: Regulation) -> None:
        """At the same airport it comes later in the day, and elsewhere in the same hours."""
        shift = like.end - like.start + _MINUTES_BETWEEN_REGULATIONS if airport == like.airport else 0
        self.listed.append(
            {
                "airport": airport,
                "applies_to": like.applies_to,
                "start": clock(like.start + shift),
                "end": clock(like.end + shift),
                "rate": like.periods()[0].rate,
                "nominal_rate": like.nominal_rate,
            }
        )
        self.changes.append({})
        self.shown, self.is_edited = len(self.listed) - 1, True

    def remove(self) -> None:
        if len(self.listed) > 1:
            del self.listed[self.shown], self.changes[self.shown]
            self.shown, self.is_edited = max(0, self.shown - 1), True

    def settings(self, is_drawn: bool) -> Keys:
        """Regulations that a generated network has drawn must be listed before they can change."""
        if not self.is_edited:
            return {}
        changed = {
            f"regulations.{index}.{key}": "" if value is None else value
            for index, changes in enumerate(self.changes)
            for key, value in changes.items()
        }
        return {"regulations": self.listed, **changed} | ({"traffic.regulations": 0} if is_drawn else {})

    def labels(self) -> list[str]:
        return [
            f"{index + 1} of {len(self.listed)}: {own.get('airport') or own.get('volume') or 'A flow'}, "
            f"{own['start']} to {own['end']}"
            for index, own in enumerate(map(self.values, range(len(self.listed))))
        ]


def _as_written(keys: Keys) -> Keys:
    """Without defaults, and with times as a person would write them."""
    return _with_clock_times(Regulation(**keys).model_dump(mode="json", exclude_defaults=True))


def _with_clock_times(value: Any, key: str = "") -> Any:
    if isinstance(value, dict):
        return {name: _with_clock_times(item, name) for name, item in value.items()}
    if isinstance(value, list):
        return [_with_clock_times(item) for item in value]
    return clock(value) if key in ("start", "end", "at") else value
