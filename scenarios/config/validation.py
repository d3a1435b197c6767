"""Validates a document against its model. Every fault names the file, the place and the cause."""

import json
from collections.abc import Iterator, Mapping, Sequence
from types import UnionType
from typing import Annotated, Any, TypeVar, Union, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic.fields import FieldInfo

from ...models import InputError

FAULTS_SHOWN = 20
Model = TypeVar("Model", bound=BaseModel)

_EXPECTED = {
    "tuple_type": "a list",
    "list_type": "a list",
    "dict_type": "a table of keys and values",
    "model_type": "a table of keys and values",
    "string_type": "text in quotes",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "float_type": "a number",
    "float_parsing": "a number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}
_OUT_OF_RANGE = ("greater_than", "greater_than_equal", "less_than", "less_than_equal")


def validate(model: type[Model], data: Mapping[str, Any], name: str) -> Model:
    """`data` as a `model`, or one InputError that lists all the faults in the file called `name`."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        faults = [_describe(fault, model, data) for fault in error.errors(include_url=False)]
        raise faults_error(name, faults) from None


def faults_error(name: str, faults: Sequence[str]) -> InputError:
    """One error for all of a file's faults. A long list is cut short."""
    if len(faults) == 1:
        return InputError(f"{name}: {faults[0]}")
    lines = [f"{name}: {len(faults):,} faults", *faults[:FAULTS_SHOWN]]
    if len(faults) > FAULTS_SHOWN:
        lines.append(f"and {len(faults) - FAULTS_SHOWN:,} more")
    return InputError("\n  ".join(lines))


def _describe(fault: Any, model: type[BaseModel], data: Any) -> str:
    if fault["type"] == "value_error":
        cause = str(fault["ctx"]["error"])
    elif fault["type"] == "missing":
        cause = "this key is required"
    elif fault["type"] in _OUT_OF_RANGE and (allowed := _allowed_range(model, fault["loc"])):
        cause = f"must be {allowed}, not {shown(fault['input'])}"
    elif fault["type"] in _EXPECTED:
        cause = f"expected {_EXPECTED[fault['type']]}, not {shown(fault['input'])}"
    else:
        cause = f"{fault['msg'].replace('Input should', 'must', 1)}, not {shown(fault['input'])}"
    place = _place(fault["loc"], data)
    return f"{place}: {cause}" if place else cause


def _place(location: Sequence[int | str], data: Any) -> str:
    """A path such as `turnarounds[3] (T4).sibt`."""
    place = ""
    for step in location:
        try:
            data = data[step]
        except (LookupError, TypeError):
            data = None
        if isinstance(step, int):
            named = isinstance(data, dict) and isinstance(data.get("id"), str)
            place += f"[{step}] ({data['id']})" if named else f"[{step}]"
        else:
            place += f".{step}"
    return place.removeprefix(".")


def shown(value: Any) -> str:
    return shortened(json.dumps(value, default=str, ensure_ascii=False, skipkeys=True))


def shortened(text: str) -> str:
    return text if len(text) <= 60 else f"{text[:57]}..."


def _allowed_range(model: type[BaseModel], location: Sequence[int | str]) -> str | None:
    """The range of the number at `location`, in words.

    A key such as `rate` narrows a general type, and pydantic names only the first limit that a value breaks.
    """
    constraints = list(_constraints(model, tuple(location)))

    def limits(*kinds: str) -> list[tuple[float, str]]:
        return [(getattr(item, kind), kind) for item in constraints for kind in kinds if hasattr(item, kind)]

    lowest = max(limits("ge", "gt"), default=None)
    highest = min(limits("le", "lt"), key=lambda limit: (limit[0], limit[1] == "le"), default=None)
    words = {"ge": "at least", "gt": "above", "le": "at most", "lt": "below"}
    ends = [f"{words[kind]} {_written(limit)}" for limit, kind in filter(None, (lowest, highest))]
    return " and ".join(ends) or None


def _constraints(annotation: Any, location: tuple[int | str, ...]) -> Iterator[Any]:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Annotated:
        yield from _constraints(arguments[0], location)
        for item in () if location else arguments[1:]:
            yield from item.metadata if isinstance(item, FieldInfo) else [item]
    elif origin in (Union, UnionType):
        for choice in arguments:
            yield from _constraints(choice, location)
    elif not location:
        return
    elif origin is dict:
        yield from _constraints(arguments[1], location[1:])
    elif origin in (tuple, list) and isinstance(location[0], int):
        repeats = origin is list or arguments[-1] is Ellipsis
        yield from _constraints(arguments[0 if repeats else location[0]], location[1:])
    else:
        for name, field in getattr(annotation, "model_fields", {}).items():
            if location[0] in (name, field.alias):
                yield from _constraints(field.rebuild_annotation(), location[1:])


def _written(limit: Any) -> str:
    return f"{limit:,}".removesuffix(".0") if isinstance(limit, int | float) else str(limit)
