"""Applies dotted settings, such as `policy.fee` or `regulations.0.end`, to a scenario document."""

from collections.abc import Mapping
from copy import deepcopy
from typing import Any

from pydantic import BaseModel

from ...models import Policy
from ...models.base import parse_minute
from ...models.errors import unknown_name
from ..reading.inputs import Input
from .nesting import DEEPEST_NESTING, TOO_DEEP, refuse_deep_nesting
from .scenario_file import ScenarioFile, Traffic
from .validation import shortened

# In the order in which they apply: a duration counts from the new start.
SHORTHANDS = ("rate", "nominal_rate", "start", "end", "duration")

Document = dict[str, Any]


def merged(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Document:
    """Tables merge key by key. Anything else, a list included, is replaced whole."""
    result = dict(base)
    for key, value in changes.items():
        both_tables = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
        result[key] = merged(result[key], value) if both_tables else value
    return result


def concerns_regulations(key: str) -> bool:
    return key in SHORTHANDS or key.partition(".")[0] == "regulations"


def apply_settings(document: Document, settings: Mapping[str, Any]) -> Document:
    """A changed copy. Keys with more dots apply later, so `regulations.1.rate` wins over `rate`."""
    document = deepcopy(document)
    for key in sorted(
        settings, key=lambda key: (key.count("."), (key in SHORTHANDS) and 1 + SHORTHANDS.index(key))
    ):
        try:
            if key in SHORTHANDS:
                for regulation in _regulations(document):
                    _set_in_regulation(regulation, key, plain(settings[key]))
            else:
                _set(document, _path(key), plain(settings[key]))
        except ValueError as error:
            raise ValueError(f"setting '{shortened(key)}': {error}") from None
    return document


def plain(value: Any) -> Any:
    """A value as a TOML file would hold it, whether it comes as a model, a tuple or a NumPy number.

    A DataFrame, which stands for a file, becomes that file's content.
    """
    refuse_deep_nesting(value, "a setting or scenario")
    return _plain(value)


def _plain(value: Any) -> Any:
    if isinstance(value, BaseModel):
        return _plain(value.model_dump(exclude_unset=True))
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if hasattr(value, "to_csv") and hasattr(value, "columns"):
        return Input.from_frame(value)
    if hasattr(value, "__fspath__"):
        return str(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _path(key: str) -> list[str]:
    first, *rest = key.split(".")
    if len(rest) >= DEEPEST_NESTING:
        raise ValueError(TOO_DEEP)
    if first == "base":
        raise ValueError("the base cannot be changed by a setting")
    if first in ScenarioFile.model_fields:
        return [first, *rest]
    if first in Policy.model_fields:
        return ["policy", first, *rest]
    for table, field in ScenarioFile.model_fields.items():
        model = Traffic if table == "traffic" else type(field.default)
        if first in getattr(model, "model_fields", ()):
            raise ValueError(f"unknown setting '{first}'. Did you mean '{table}.{key}'?")
    raise ValueError(
        unknown_name("setting", first, [*SHORTHANDS, *ScenarioFile.model_fields, *Policy.model_fields])
    )


def _regulations(document: Document) -> list[Document]:
    listed = document.get("regulations")
    return [item for item in listed if isinstance(item, dict)] if isinstance(listed, list) else []


def _set(document: Document, path: list[str], value: Any) -> None:
    if path[:2] == ["traffic", "shares"] and isinstance(document.setdefault("traffic", {}), dict):
        document["traffic"].setdefault("shares", list(Traffic().shares))
    holder: Any = document
    for depth, step in enumerate(path[:-1]):
        place = _index(holder, step, path[:depth])
        holder = holder.setdefault(place, {}) if isinstance(holder, dict) else holder[place]
    place = _index(holder, path[-1], path[:-1])
    if path[0] == "regulations" and len(path) == 3 and isinstance(holder, dict):
        _set_in_regulation(holder, path[-1], value)
    else:
        holder[place] = value


def _index(holder: Any, step: str, before: list[str]) -> Any:
    if isinstance(holder, dict):
        return step
    if not isinstance(holder, list):
        raise ValueError(f"'{'.'.join(before)}' is a single value, with no '{step}' in it")
    if not step.isdecimal() or int(step) >= len(holder):
        raise ValueError(f"'{'.'.join(before)}' is a list of {len(holder)}, counted from 0, with no '{step}'")
    return int(step)


def _set_in_regulation(regulation: Document, key: str, value: Any) -> None:
    """One rate takes the place of a profile, and a new start or end stretches its first or last period."""
    profile = regulation.get("profile")
    if profile and isinstance(profile, list) and all(isinstance(period, dict) for period in profile):
        regulation.setdefault("start", profile[0].get("start"))
        regulation.setdefault("end", profile[-1].get("end"))
    else:
        profile = None
    if key == "duration":
        start = parse_minute(regulation.get("start"))
        if type(value) is not int or value <= 0 or not isinstance(start, int):
            raise ValueError(f"expected a positive whole number of minutes after a start, not {value!r}")
        key, value = "end", start + value
    if key in ("rate", "profile"):
        regulation.pop("rate", None)
        regulation.pop("profile", None)
    elif key == "nominal_rate":
        regulation.pop("nominal_profile", None)
    elif profile and key in ("start", "end"):
        profile[0 if key == "start" else -1][key] = value
    regulation[key] = value
