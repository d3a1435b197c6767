"""The settings that the page offers, in plain words, and how its fields turn into a scenario's keys."""

import math
from collections.abc import Mapping
from contextlib import suppress
from functools import reduce
from operator import getitem
from typing import Any, NamedTuple


class Option(NamedTuple):
    """A choice if it has `choices`, a tick if it `is_flag`, and otherwise a number."""

    key: str
    label: str
    hint: str = ""
    choices: Mapping[str, tuple[str, str]] | None = None
    is_flag: bool = False


class Behaviour(NamedTuple):
    """A strategy, with its main option and that option's default."""

    name: str
    description: str
    option: str = ""
    option_label: str = ""
    default: float | None = None

    @property
    def fields(self) -> dict[str, str]:
        """Each field's key in a scenario, by its key in the strategy's table."""
        return {key: f"strategies.{self.name}.{key}" for key in ("airlines", "share", self.option) if key}


GROUPS = {
    "Rules": [
        Option(
            "rules",
            "How slots are rationed",
            choices={
                "operational": ("Operational", "As in Europe: flights from afar or in the air are exempt."),
                "paper": ("The paper's", "Every flight in the regulated hours takes a slot."),
            },
        ),
        Option(
            "policy.swap",
            "Which slots may move",
            choices={"both": ("Arrivals and departures", ""), "arrivals": ("Arrivals only", "")},
        ),
        Option("policy.airlines_may_swap_aircraft", "Airlines may swap aircraft", is_flag=True),
        Option("policy.airlines_may_cancel", "Airlines may cancel flights", is_flag=True),
    ],
    "Costs": [
        Option(
            "assumptions.cost_model",
            "What a delay costs",
            choices={
                "calibrated": ("Calibrated", "Each flight's own curve, scaled to the published averages."),
                "published": ("Published", "The published average for the type of aircraft."),
                "parts": ("Parts", "Passengers, crew and knock-on delay added up, with no scaling."),
            },
        ),
        Option("seed", "Seed", "Another number draws other loads, connections and disturbances."),
    ],
    "Uncertainty": [
        Option(
            "uncertainty.enabled",
            "The day strays from its plan",
            "Flights arrive late, and turnarounds and taxiing vary.",
            is_flag=True,
        ),
        Option(
            "uncertainty.hedge",
            "Airlines allow for that",
            "They plan and trade on expected costs.",
            is_flag=True,
        ),
        Option("uncertainty.scale", "How far it strays", "1 is an ordinary day, and 2 twice as far."),
    ],
    "Market": [
        Option("policy.fee", "Fee for each paid trade, EUR"),
        Option("policy.price_cap", "Highest price, EUR", "Empty for no limit."),
        Option("policy.max_added_delay", "Most delay added to a flight, minutes", "Empty for no limit."),
        Option("policy.seller_share", "Sellers' share of a trade's gain", "From 0 to 1."),
        Option("policy.participation", "Share of airlines that take part", "From 0 to 1."),
    ],
}
OPTIONS = [option for group in GROUPS.values() for option in group]
BEHAVIOURS = [
    Behaviour("non-participant", "Keeps its rationed slots, and stays out of the exchange."),
    Behaviour("markup", "Asks more than a slot is worth to it, and bids less.", "factor", "Factor", 1.5),
    Behaviour(
        "tight-margins", "Claims to accept less delay than it does.", "tightness", "Share cut off", 0.5
    ),
    Behaviour("misjudging", "Is wrong about its own costs.", "spread", "Spread of errors", 0.3),
    Behaviour(
        "phantom-flights",
        "Files flights that it will not fly, to get their slots.",
        "share_of_flights",
        "For each real flight",
        0.2,
    ),
]


def field_values(settings: Mapping[str, Any]) -> dict[str, Any]:
    """What each field shows for a scenario's settings, by key."""
    values = {}
    for option in OPTIONS:
        value = reduce(getitem, option.key.split("."), settings)
        values[option.key] = (["on"] if value else []) if option.is_flag else _text(value)
    for behaviour in BEHAVIOURS:
        use = settings["strategies"].get(behaviour.name, {})
        for key, field in behaviour.fields.items():
            values[field] = list(use.get(key) or ()) if key == "airlines" else _text(use.get(key))
    return values


def changed_settings(values: Mapping[str, Any], settings: Mapping[str, Any]) -> dict[str, Any]:
    """Only the fields that differ from the scenario, so that whatever else it says stays as it is."""
    before = field_values(settings)
    changed = {
        option.key: bool(values[option.key]) if option.is_flag else _value(values[option.key])
        for option in OPTIONS
        if values[option.key] != before[option.key]
    }
    if any(values[key] != before[key] for key in before if key.startswith("strategies.")):
        changed["strategies"] = _strategies(values, settings["strategies"])
    return changed


def _strategies(values: Mapping[str, Any], before: Mapping[str, Any]) -> dict[str, Any]:
    uses = dict(before)
    for behaviour in BEHAVIOURS:
        use = {
            key: (values[field] or None) if key == "airlines" else _value(values[field])
            for key, field in behaviour.fields.items()
        }
        kept = uses.pop(behaviour.name, {})
        if use["airlines"] or use["share"]:
            uses[behaviour.name] = kept | use
    return {
        name: {key: value for key, value in use.items() if value is not None} for name, use in uses.items()
    }


def _text(value: Any) -> str:
    return "" if value is None else str(value).removesuffix(".0")


def _value(text: str | None) -> Any:
    """What is no number stays text, which the scenario's validation then takes or names."""
    text = (text or "").strip()
    for number in (int, float):
        with suppress(ValueError, OverflowError):
            if math.isfinite(value := number(text)):
                return value
    return text or None
