"""Says why a mechanism saved nothing, from a run's summary."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..models.words import counted
from .limits import WITHIN_OWN_SLOTS

Summary = Mapping[str, Any]

# A smaller share of the cost is printed as 0.0%.
NIL_SHARE = 0.0005


def explain_nil_savings(summary: Summary) -> list[str]:
    """One line for each cause, with what to change. It is empty if every mechanism saved something."""
    mechanisms = summary["mechanisms"]
    fpfs = mechanisms["fpfs"]
    names_by_cause: dict[str, list[str]] = {}
    for name, own in mechanisms.items():
        if name != "fpfs" and abs(own["saving"]) <= NIL_SHARE * fpfs["cost"]:
            names_by_cause.setdefault(next(_causes(name, summary)), []).append(name)
    return [f"No saving under {', '.join(names)}: {cause}." for cause, names in names_by_cause.items()]


def _causes(name: str, summary: Summary) -> Iterator[str]:
    """The causes that hold, the most basic first."""
    fpfs, policy = summary["mechanisms"]["fpfs"], summary["settings"]["policy"]
    airlines = [own for own in summary["mechanisms"][name]["airlines"].values() if own["flights"]]
    if not fpfs["delay_minutes"]:
        count = fpfs.get("exempt_flights")
        exempt = f", with {counted(count, 'flight')} exempt" if count else ""
        yield f"no flight is delayed{exempt}. Lower the rate, or move the regulation to busier hours"
    if not fpfs["cost"]:
        yield "the delays are short enough to cost nothing. Lower the rate, or lengthen the regulation"
    if any(note["kind"] == "warning" and "priced alike" in note["text"] for note in summary["notes"]):
        yield (
            "without registration, type or seats all flights are priced alike. Add the columns registration "
            "and aircraft_type or seats to the flight list"
        )
    if not any(own["participant"] for own in airlines):
        yield "no regulated airline takes part. Raise policy.participation, or name more policy.participants"
    if name in WITHIN_OWN_SLOTS and all(own["flights"] < 2 for own in airlines):
        yield "no airline has two regulated flights to reorder. Try trading, or tables.groups"
    if policy["swap"] == "arrivals" and all(
        drop["applies_to"] == "departures" for drop in summary["regulations"]
    ):
        yield "only departures are regulated, and only arrivals may change slots. Use --swap both"
    if name not in WITHIN_OWN_SLOTS and (policy["fee"] or policy["price_cap"] is not None):
        yield "no trade was found that pays under policy.fee and policy.price_cap. Try it without them"
    mean_delay = fpfs["delay_minutes"] / max(1, fpfs["flights"])
    yield (
        f"with {mean_delay:.1f} minutes of delay a flight, no order that it can reach was found to be "
        "cheaper. Savings need delays long enough for flights' costs to differ; --mechanism optimum shows "
        "what is possible"
    )
