"""The measures of a run, or of a whole sequence, for a group of airlines."""

from collections.abc import Callable, Mapping, Sequence
from math import ceil, nan
from typing import Any, NamedTuple

from ...models.equity import UndefinedError, gini, jain, size_class
from ..records import Record
from .groups import Airlines, members

_SUMMED = (
    *("cost", "realised_cost", "saving", "net_saving", "realised_net_saving", "payment", "fees"),
    *("flights", "flights_losing", "delay_minutes", "passenger_delay_minutes", "missed_connections"),
    *("margins_disclosed", "prices_disclosed"),
)
_DERIVED = (
    *("net_cost", "saving_percent", "cost_per_flight", "net_saving_per_flight", "delay_per_flight"),
    *("delay_share_ratio", "gini_delay", "jain_delay", "gini_saving", "jain_saving", "airlines_losing"),
    "worst_net_saving_per_flight",
)
_OF_FLIGHTS = (
    *("gini_flight_delay", "p95_added_delay_minutes", "max_added_delay_minutes"),
    *(f"{who}_over_{minutes}_minutes" for who in ("flights", "passengers") for minutes in (60, 180)),
)
_PLAYED = ("markup", "tightness")
# A run gives these for all airlines together, so a sequence has their mean over its days.
OF_ALL_AIRLINES = (
    *("trades", "realised_saving", "expected_cost", "expected_saving", "aircraft_swaps", "refunds"),
    *("captured_beyond_margins", "certified_beyond_margins"),
    *_OF_FLIGHTS,
    *(f"realised_{name}" for name in _OF_FLIGHTS),
)
# These have a row only where some run gives them, as older runs and airlines that do not learn lack them.
IF_GIVEN = (*OF_ALL_AIRLINES[1:], *_PLAYED)


def measure_names(mechanisms: Sequence[str]) -> list[str]:
    return [
        *_SUMMED,
        *_DERIVED,
        *OF_ALL_AIRLINES,
        *_PLAYED,
        *(["captured_share"] if "optimum" in mechanisms else []),
    ]


class Outcome(NamedTuple):
    """One mechanism over a sequence, which may be of one day. Airlines' figures are summed over the days."""

    airlines: Airlines
    days: int
    of_all: Mapping[str, float]
    possible_saving: float


def outcome(records: Sequence[Record], mechanism: str) -> Outcome | None:
    """None if any day failed: the days that remain would not be comparable."""
    days = [record["mechanisms"].get(mechanism) for record in records]
    if None in days:
        return None
    by_airline: dict[str, list[Mapping[str, Any]]] = {}
    for day in days:
        for code, own in day["airlines"].items():
            by_airline.setdefault(code, []).append(_each_flight_once(own))
    possible = sum(record["mechanisms"].get("optimum", {}).get("saving", nan) for record in records)
    airlines = {code: _over_days(own) for code, own in by_airline.items()}
    figures = list(map(day_figures, days))
    of_all = {key: _mean([own.get(key) for own in figures]) for key in OF_ALL_AIRLINES}
    return Outcome(airlines, len(days), of_all, possible)


def day_figures(figures: Mapping[str, Any]) -> dict[str, Any]:
    """One mechanism's part of a run's summary, as the cells of a row."""
    equity, worst = figures["equity"], figures["equity"]["worst_off"] or {}
    realised = scalars(figures["realised_equity"])
    return {
        **scalars(figures),
        **{key: value for key, value in scalars(equity).items() if key != "worst_off"},
        "worst_off": worst.get("airline"),
        "worst_net_saving_per_flight": worst.get("net_saving_per_flight"),
        **{
            f"realised_{key}": realised[key] for key in realised if key not in ("worst_off", "captured_share")
        },
    }


def scalars(figures: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in figures.items() if not isinstance(value, dict | list)}


def behaviour(records: Sequence[Record]) -> Airlines:
    """Each airline's strategy, and whether it takes part when asked. None where that changes by day."""
    seen: dict[str, dict[str, set[Any]]] = {}
    for record in records:
        rows = [item for figures in record["mechanisms"].values() for item in figures["airlines"].items()]
        taking_part = {code for code, own in rows if own["participant"]}
        for code, own in rows:
            traits = seen.setdefault(code, {"strategy": set(), "participant": set()})
            traits["strategy"].add(own["strategy"])
            if own["flights"]:
                traits["participant"].add(code in taking_part)
    return {
        code: {key: values.pop() if len(values) == 1 else None for key, values in traits.items()}
        for code, traits in seen.items()
    }


def measure(result: Outcome, group: str, behaving: Airlines) -> dict[str, float]:
    """Sums are for a mean day; ratios and indices come from the sequence's totals. Undefined is left out."""
    own = [result.airlines[code] for code in members(group, result.airlines, behaving)]
    if not own and group != "all":
        return {}
    total = {key: _sum(own, key) for key in _SUMMED}
    fpfs_cost = total["cost"] + total["saving"]
    everyone = list(result.airlines.values())
    usual_delay = _ratio(_sum(everyone, "delay_minutes"), _sum(everyone, "flights"))
    return {
        **{key: value / result.days for key, value in total.items()},
        "net_cost": round(fpfs_cost - total["net_saving"], 2) / result.days,
        "saving_percent": _ratio(100 * total["saving"], fpfs_cost),
        "cost_per_flight": _ratio(total["cost"], total["flights"]),
        "net_saving_per_flight": _ratio(total["net_saving"], total["flights"]),
        "delay_per_flight": _ratio(total["delay_minutes"], total["flights"]),
        "delay_share_ratio": _ratio(total["delay_minutes"], total["flights"] * usual_delay),
        "captured_share": _ratio(total["saving"], result.possible_saving),
        **(result.of_all if group == "all" else {}),
        **_played(own),
        **_equity([airline for airline in own if airline["flights"]]),
    }


def _equity(regulated: list[Mapping[str, Any]]) -> dict[str, float]:
    delays = [airline["delay_minutes"] / airline["flights"] for airline in regulated]
    savings = [airline["net_saving"] / airline["flights"] for airline in regulated]
    return {
        "gini_delay": _index(gini, delays),
        "jain_delay": _index(jain, delays),
        "gini_saving": _index(gini, savings),
        "jain_saving": _index(jain, savings),
        "airlines_losing": sum(saving < 0 for saving in savings),
        "worst_net_saving_per_flight": min(savings, default=nan),
    }


def _each_flight_once(airline: Mapping[str, Any]) -> Mapping[str, Any]:
    """In a network a flight may hold several slots, but has one delay."""
    if "distinct_flights" not in airline:
        return airline
    return {
        **airline,
        "flights": airline["distinct_flights"],
        "delay_minutes": airline["flight_delay_minutes"],
    }


def _over_days(days: list[Mapping[str, Any]]) -> Mapping[str, Any]:
    """An airline's size is that of its mean regulated day."""
    if len(days) == 1:
        return days[0]
    totals = {key: _sum(days, key) for key in _SUMMED}
    regulated_days = sum(day["flights"] > 0 for day in days)
    return totals | _played(days) | {"size": size_class(ceil(totals["flights"] / max(1, regulated_days)))}


def _played(rows: Sequence[Mapping[str, Any]]) -> dict[str, float]:
    """The mean mark-up and tightness, over the rows of airlines that learn."""
    learners = [row for row in rows if _PLAYED[0] in row]
    return {key: _mean([row[key] for row in learners]) for key in _PLAYED} if learners else {}


def _mean(values: Sequence[Any]) -> float:
    return nan if None in values else sum(values) / len(values)


def _sum(rows: Sequence[Mapping[str, Any]], key: str) -> float:
    return round(sum(row[key] for row in rows), 2)


def _ratio(part: float, whole: float) -> float:
    return part / whole if whole else nan


def _index(index: Callable[[Sequence[float]], float], values: Sequence[float]) -> float:
    try:
        return index(values)
    except UndefinedError:
        return nan
