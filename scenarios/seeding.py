"""What a seed means for a scenario that has been built already.

A loaded scenario is drawn again, and keeps the settings that its user changed. A day that the user changed
or made cannot be drawn again, so there the seed drives only the run.
"""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ..models import InputError, Note, Scenario
from .config.validation import validate


class _Origin(NamedTuple):
    """How a scenario was built, and its fields before any change."""

    build: Callable[[int], Scenario]
    fields: Mapping[str, Any]


def with_origin(scenario: Scenario, build: Callable[[int], Scenario]) -> Scenario:
    scenario._origin = _Origin(build, dict(scenario))
    return scenario


def checked_seed(seed: Any, name: str) -> int:
    if isinstance(seed, bool) or not hasattr(seed, "__index__") or seed < 0:
        raise InputError(f"{name}: the seed must be a whole number from 0, not {seed!r}")
    return int(seed)


def reseeded(scenario: Scenario, seed: int | None) -> Scenario:
    """The scenario to run with this seed. With None it keeps its day and its seed."""
    origin: _Origin | None = scenario._origin
    if seed is not None and (seed := checked_seed(seed, scenario.name)) != scenario.seed:
        scenario = scenario.replace(seed=seed)
    if origin is None or scenario.seed == origin.fields["seed"]:
        return scenario
    changes = {key: value for key, value in scenario if value != origin.fields[key]}
    drawn = None if seed is None else origin.build(seed)
    # A change to something that the seed draws would be lost, or wrong, on the new day.
    if drawn is None or any(
        getattr(drawn, key) != origin.fields[key] for key in changes.keys() - {"seed", "notes"}
    ):
        return _with_note_on_seeds(scenario, origin.fields["seed"])
    changes["notes"] = (*drawn.notes, *(n for n in scenario.notes if n not in origin.fields["notes"]))
    changed = validate(Scenario, dict(drawn) | changes, f"{scenario.name} with seed {seed}")
    changed._origin = drawn._origin
    return changed


def _with_note_on_seeds(scenario: Scenario, drawn_with: int) -> Scenario:
    note = Note(
        kind="generated",
        text=f"The day was drawn with seed {drawn_with} and then changed, so it was not drawn again. "
        "The run's own seed drives only its disturbances, strategies and searches.",
    )
    return scenario if note in scenario.notes else scenario.replace(notes=(*scenario.notes, note))
