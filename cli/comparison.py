"""A run's summary as a short comparison for the terminal."""

import math
from collections.abc import Callable, Iterator

from ..models.base import clock
from ..models.words import counted
from ..report.mechanisms import descriptions
from ..report.provenance import origins
from ..report.run.reasons import reasons
from ..report.run.view import Summary, is_uncertain, place_of, plan_prefix, traffic_of
from ..report.words import number, share
from .terminal import print_descriptions, print_paragraph, print_table

_REGULATIONS_SHOWN = 10


def print_comparison(summary: Summary) -> None:
    """Under uncertainty the day as flown comes first, as a plan's saving is seldom kept in full."""
    print(f"{summary['scenario']}, seed {summary['seed']}")
    regulations = summary["regulations"]
    for regulation in regulations[:_REGULATIONS_SHOWN]:
        print(_describe(regulation))
    if hidden := regulations[_REGULATIONS_SHOWN:]:
        print(f"And {counted(len(hidden), 'more regulation')}, which --json lists.")
    if is_uncertain(summary):
        print("\nAs flown, with the whole day's ordinary delays:")
        _print_columns(summary, _flown_columns)
        print("\nAs expected when the slots were agreed:" if plan_prefix(summary) else "\nAs planned:")
    else:
        print()
    _print_columns(summary, _planned_columns)
    print()
    print_descriptions(descriptions(summary))
    for remark in (*reasons(summary), *_remarks(summary)):
        print_paragraph(remark, indent="  ")


def _print_columns(summary: Summary, columns: Callable[[Summary, Summary], dict[str, str]]) -> None:
    rows = [{"mechanism": name, **columns(own, summary)} for name, own in summary["mechanisms"].items()]
    print_table(list(rows[0]), [list(row.values()) for row in rows])


def _flown_columns(own: Summary, summary: Summary) -> dict[str, str]:
    against = own["against_baseline"]
    return {
        "cost EUR": f"{own['realised_cost']:,.0f}",
        "saving EUR": f"{against['realised_saving']:,.0f}",
        "saving": share(against["realised_saving"], _baseline(summary)["realised_cost"]),
        "most added": f"{against['realised_max_added_delay_minutes']} min",
        "over 1 h late": f"{own['realised_equity']['flights_over_60_minutes']:,}",
        "slots kept": number(own["slot_adherence"], ".0%"),
        "airlines losing": str(against["realised_airlines_losing"]),
    }


def _planned_columns(own: Summary, summary: Summary) -> dict[str, str]:
    """Airlines that hedge decide on expected costs, so those are then the ones to judge the plans by."""
    against = own["against_baseline"]
    if plan_prefix(summary):
        basis, other, other_key = "expected_", "if undisturbed", "cost"
    elif is_uncertain(summary):
        basis, other, other_key = "", "expected", "expected_cost"
    else:
        basis, other, other_key = "", "as flown", "realised_cost"
    return {
        "cost EUR": f"{own[f'{basis}cost']:,.0f}",
        "saving": share(against[f"{basis}saving"], _baseline(summary)[f"{basis}cost"]),
        "most added": f"{against['max_added_delay_minutes']} min",
        other: f"{own[other_key]:,.0f}",
        "delay min": f"{own['delay_minutes']:,}",
        "trades": f"{own['trades']:,}",
        "delay Gini": number(own["equity"]["gini_delay"], ".2f"),
        "airlines losing": str(against[f"{basis}airlines_losing"]),
    }


def _baseline(summary: Summary) -> Summary:
    return summary["mechanisms"][summary["baseline"]]


def _describe(regulation: Summary) -> str:
    rates = " then ".join(str(period["rate"]) for period in regulation["profile"]) or regulation["rate"]
    period = f"{clock(regulation['start'])} to {clock(regulation['end'])}"
    drop = f"{place_of(regulation)}: {rates} {traffic_of(regulation)} an hour, {period}"
    if regulation["revisions"]:
        drop += f", revised at {' and '.join(clock(revision['at']) for revision in regulation['revisions'])}"
    exempt = f" Exempt among them: {regulation['exempt']}." if regulation["exempt"] else ""
    if not regulation["flights"]:
        return f"{drop}.\n  It catches no flight."
    return (
        f"{drop}.\n  As rationed: "
        f"{counted(regulation['flights'], 'flight')} of {counted(regulation['airlines'], 'airline')}, "
        f"{regulation['delay_minutes']:,} minutes of delay ({regulation['max_delay_minutes']} at most), "
        f"last slot {clock(regulation['last_slot'])}.{exempt}"
    )


def _remarks(summary: Summary) -> Iterator[str]:
    baseline = summary["baseline"]
    yield f"Savings are against {baseline}. An airline loses if it is worse off, payments included."
    yield f"'most added' is the greatest delay that any one flight has on top of its delay under {baseline}."
    if is_uncertain(summary):
        yield "The flown figures are one day's draws; `udpp sensitivity` gives means with their intervals."
    yield "'delay Gini' is 0 if all airlines have the same delay a flight, and nears 1 if one has it all."
    if summary["reference"]:
        without, planned = number(summary["reference"]["cost"]), number(summary["mechanisms"]["fpfs"]["cost"])
        if without != planned:
            yield f"With no turnaround recovery, fpfs plans would cost {without} EUR, not {planned}."
    for name, own in summary["mechanisms"].items():
        if "proven" in own:
            yield f"{name} is {'proven optimal' if own['proven'] else 'the best found, not proven optimal'}."
        if name != "optimum" and (captured := own["captured_beyond_margins"]) and captured > 0:
            certified = own["certified_beyond_margins"]
            proof = (
                f", and provably {math.floor(certified * 100)}% of what any plan could" if certified else ""
            )
            yield f"{name} saves {captured:.0%} of what optimum saves beyond margins{proof}."
        if count := own.get("unflyable_plans"):
            yield (
                f"Warning: under {name}, {counted(count, 'airline')} found no plan that makes every slot, so "
                "the planned cost may be too low."
            )
        if own["stopped_by_round_limit"]:
            yield f"{name} stopped at the limit on rounds."
        if refused := [airline for airline, figures in own["airlines"].items() if figures["margins_refused"]]:
            yield f"{name}: margins refused for {counted(len(refused), 'airline')}; airlines.csv says why."
    kinds = origins(summary["notes"])
    if len(kinds) > 1:
        yield f"Parts of the data are {', parts '.join(sorted(kinds))}; `udpp check` says which."
    elif kinds:
        yield f"The data is {kinds[0]}; `udpp check` lists the assumptions."
