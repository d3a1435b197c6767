"""The page that sets our results beside the paper's."""

from collections import Counter
from collections.abc import Sequence
from functools import partial

from ...models.words import listed
from ..page import Block, Chart, Choice, Page, html
from ..provenance import data_table
from . import charts, tables
from .document import Data

_SOURCE = 'Evler, Schultz and Fricke, "Flight Prioritization and Turnaround Recovery", ATM Seminar 2021'


def paper_report(document: Data) -> str:
    """Draw the paper's experiments beside the published values.

    Args:
        document: What `reproduce_paper` returned, or a saved paper.json.

    Returns:
        One HTML page that needs no network.
    """
    by = ("scenario",)
    sections: dict[str, Sequence[Block]] = {
        "Claims": [tables.claims(document)],
        "Costs": [
            tables.costs(document),
            tables.savings(document),
            Chart("savings", partial(charts.savings, document)),
        ],
        "Options and trades": [tables.options(document), tables.trades(document)],
        "Slots": [
            Chart("slot-delays", partial(charts.slot_delays, document)),
            tables.slot_delays(document),
            Chart("sequences", partial(charts.sequences, document)),
            tables.sequences(document),
            Chart("cost-curves", partial(charts.cost_curves, document), by=by),
            tables.departure_moves(document),
        ],
        "Priorities": [
            Chart("priorities", partial(charts.priorities, document), by=by),
            tables.priorities(document),
            tables.worked_example(document),
            tables.ahp(document),
        ],
        "Data": [f"Published values are from {_SOURCE}.", data_table(document["notes"])],
    }
    if "reconstructions" in document:  # an older paper.json has only one
        sections["Claims"] = [
            tables.claim_counts(document),
            tables.outcome_counts(document),
            Chart("saving-ranges", partial(charts.saving_ranges, document)),
            tables.cost_ranges(document),
            *sections["Claims"],
        ]
        sections["Options and trades"] = [*sections["Options and trades"], tables.trades_if_utc(document)]
    choices = {"scenario": Choice({name: name for name in document["scenarios"]}, "S1")}
    return html(Page("The paper's experiments, rerun", finding(document), basis(document), sections, choices))


def finding(document: Data) -> str:
    if (draws := _draws(document)) > 1:
        held = [claim["verdicts"].get("holds", 0) for claim in document["reconstructions"]["claims"]]
        always, never = held.count(draws), held.count(0)
        return (
            f"Of {len(held)} claims, each tested on {draws} reconstructions of the paper's case, "
            f"{always} held in all, {len(held) - always - never} in some and {never} in none."
        )
    verdicts = Counter(claim["verdict"] for claim in document["claims"])
    plural = {"holds": "hold", "holds in part": "hold in part", "does not hold": "do not hold"}
    counts = [
        f"{count} {verdict if count == 1 else plural.get(verdict, verdict)}"
        for verdict, count in verdicts.most_common()
    ]
    return f"Of {verdicts.total()} claims tested on our reconstruction of the paper's case, {listed(counts)}."


def _draws(document: Data) -> int:
    return len(document["reconstructions"]["draws"]) if "reconstructions" in document else 1


def basis(document: Data) -> str:
    plans = [plan for own in document["scenarios"].values() for plan in own["plans"].values()]
    proven = sum(plan["status"] == "optimal" for plan in plans)
    hint = "" if document["prove"] or proven == len(plans) else "; --prove tries for more"
    return (
        "The paper's data is unpublished. Each reconstruction meets the inputs that it states and draws "
        "the rest. None is fitted to its results, so the euros differ, and a verdict speaks of the "
        "reconstructions alone. "
        f"The paper's tables and figures are redone for that of seed {document['seed']}. "
        f"Plans of Table I proven optimal: {proven} of {len(plans)}{hint}."
    )
