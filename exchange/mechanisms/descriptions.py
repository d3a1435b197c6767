"""What each mechanism does, in one plain line. The reports, the terminal and the app all show these."""

import inspect
from collections.abc import Iterable, Mapping

BUILT_IN = {
    "fpfs": "First planned, first served: slots go out in the order of the schedule, and stay put.",
    "slot-swaps": "Today's practice: an airline swaps slots between pairs of its own flights, once each.",
    "priorities": "Each airline scores its flights from 1 to 9, and they choose among its slots by score.",
    "priorities-with-margins": "As priorities, but each flight also names the latest time that it accepts.",
    "margins": "Each airline reorders its own slots, by naming the latest time that each flight accepts.",
    "compression": "Airlines reorder their own slots; one that its owner cannot use goes to a later flight.",
    "sales": "Airlines reorder their own slots, then sell slots outright. The seller takes a later one.",
    "trading": "Airlines reorder their own slots, then sell and swap slots with each other for money.",
    "posted-prices": "Airlines reorder their own slots, then swap at prices that the exchange sets.",
    "barter": "Airlines reorder their own slots, then swap without money wherever neither side loses.",
    "sfp": "Selective flight protection: an airline gives up an early slot to bring a later flight forward.",
    "credits": "Airlines earn credits by taking more delay, and spend them to bring flights forward.",
    "no-loss": "A benchmark: a planner who knows all costs seeks the least total at which no airline loses.",
    "optimum": "A benchmark: a planner who knows all costs seeks the least total, whoever loses.",
}
_UNDESCRIBED = "A mechanism added by a plugin. The first line of its function's docstring would stand here."


def describe_mechanisms(
    names: Iterable[str] = tuple(BUILT_IN), stored: Mapping[str, str] | None = None
) -> dict[str, str]:
    """Say in one line what each mechanism does. A user's own has the first line of its docstring.

    Args:
        names: The mechanisms; by default, all that are built in.
        stored: The `descriptions` that a result keeps, for when the plugin is no longer loaded.

    Returns:
        Each name with its line.
    """
    known = {**(stored or {}), **BUILT_IN}
    return {name: known.get(name) or _from_docstring(name) for name in names}


def _from_docstring(name: str) -> str:
    from .registry import MECHANISMS  # the command's help lists the names, and must load no mechanism

    rule = MECHANISMS[name].rule if name in MECHANISMS else None
    # Any other callable, such as a partial, has the docstring of its class.
    lines = (inspect.getdoc(rule) or "").splitlines() if inspect.isroutine(rule) else []
    return lines[0] if lines else _UNDESCRIBED
