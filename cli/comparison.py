"""A run's summary as a short comparison for the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

from ..models.base import clock
from ..models.words import counted
from .terminal import print_table

Summary = Mapping[str, Any]


def print_comparison(summary: Summary) -> None:
    print(f"{summary['scenario']}, seed {summary['seed']}")
    for regulation in summary["regulations"]:
        print(_describe(regulation))
    mechanisms = summary["mechanisms"]
    baseline = mechanisms["fpfs"]["cost"]
    rows = [
        [
            name,
            f"{own['cost']:,.0f}",
            f"{own['saving'] / baseline:.1%}" if baseline else "-",
            f"{own['realised_cost']:,.0f}",
            f"{own['delay_minutes']:,}",
            f"{own['trades']:,}",
            "-" if own["equity"]["gini_delay"] is None else f"{own['equity']['gini_delay']:.2f}",
            str(own["equity"]["airlines_losing"]),
        ]
        for name, own in mechanisms.items()
    ]
    print()
    header = [
        "mechanism",
        "cost EUR",
        "saving",
        "as flown",
        "delay min",
        "trades",
        "delay Gini",
        "airlines losing",
    ]
    print_table(header, rows)
    print()
    for remark in _remarks(summary):
        print(remark)


def _describe(regulation: Summary) -> str:
    rates = " then ".join(str(period["rate"]) for period in regulation["profile"]) or regulation["rate"]
    kind = "movements" if regulation["applies_to"] == "all" else regulation["applies_to"]
    period = f"{clock(regulation['start'])} to {clock(regulation['end'])}"
    drop = f"{regulation['airport']}: {rates} {kind} an hour, {period}"
    if regulation["revisions"]:
        drop += f", revised at {' and '.join(clock(revision['at']) for revision in regulation['revisions'])}"
    if not regulation["flights"]:
        return f"{drop}.\n  It catches no flight."
    return (
        f"{drop}.\n  {'First rationing: ' if regulation['revisions'] else ''}"
        f"{counted(regulation['flights'], 'flight')} of {counted(regulation['airlines'], 'airline')}, "
        f"{regulation['delay_minutes']:,} minutes of delay ({regulation['max_delay_minutes']} at most), "
        f"last slot {clock(regulation['last_slot'])}."
    )


def _remarks(summary: Summary) -> Iterator[str]:
    yield "Savings are against fpfs. An airline loses if it ends above its fpfs cost, payments included."
    if summary["reference"]:
        yield f"With no turnaround recovery, fpfs would cost {summary['reference']['cost']:,.0f} EUR."
    for name, own in summary["mechanisms"].items():
        if "proven" in own:
            yield f"{name} is {'proven optimal' if own['proven'] else 'the best found, not proven optimal'}."
        if own["stopped_by_round_limit"]:
            yield f"{name} stopped at the limit on rounds."
        if refused := [airline for airline, figures in own["airlines"].items() if figures["margins_refused"]]:
            yield f"{name}: margins refused for {counted(len(refused), 'airline')}; airlines.csv says why."
    kinds = {note["kind"] for note in summary["notes"]} & {"real", "reconstructed", "generated"}
    if len(kinds) > 1:
        yield f"Parts of the data are {', parts '.join(sorted(kinds))}; `udpp check` says which."
    elif kinds:
        yield f"The data is {kinds.pop()}; `udpp check` lists the assumptions."
