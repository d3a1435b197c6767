"""The top of a run's report as plain data, for a page that lays it out itself."""

from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from ..mechanisms import descriptions
from ..provenance import warnings
from . import day, equity, network_map, tables
from .finding import basis, finding
from .reasons import reasons
from .view import RunView

if TYPE_CHECKING:
    from ...runs import RunResult


def run_overview(result: "RunResult") -> dict[str, Any]:
    """The report's finding, its table of mechanisms and its main charts, in the report's own words.

    Args:
        result: What `run` returned.

    Returns:
        A document for JSON. `finding` and `basis` are text, `warnings` and `reasons` lists of text, and
        `table` has a `header`, `rows` and a `note`. `descriptions` says what each of the `mechanisms` does,
        and `best` is the one that the finding is about. `charts` holds plotly figures: `costs`, and under
        `by_mechanism` each one's `gains` and `map`, which is None without a network.
    """
    view = RunView(result)
    has_map = network_map.has_map(view) and len(view.summary["regulations"]) > 1
    by_mechanism = {
        name: {
            "gains": equity.gains(view, name, view.is_uncertain),
            "map": network_map.network_map(view, name) if has_map else None,
        }
        for name in view.mechanisms
    }
    return {
        "finding": finding(view),
        "basis": basis(view),
        "warnings": list(warnings(view.summary["notes"])),
        "table": asdict(tables.mechanisms(view)),
        "reasons": reasons(view.summary),
        "mechanisms": list(view.mechanisms),
        "descriptions": descriptions(view.summary),
        "best": view.best_mechanism(),
        "charts": {"costs": day.realised_costs(view), "by_mechanism": by_mechanism},
    }
