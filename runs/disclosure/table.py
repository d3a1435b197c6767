"""The rows of a result's `disclosure` table."""

from collections.abc import Mapping

from ...exchange.mechanisms.names import BENCHMARKS
from ..accounts import Accounts
from ..tables import Rows

COLUMNS = {
    "mechanism": "text",
    **dict.fromkeys(("amounts", "comparisons", "curves", "large_steps"), "int"),
    **dict.fromkeys(
        ("curves_pinned", "curves_enclosed", "rise_proven", "steps_located", "steps_pinned"), "real"
    ),
}


def disclosure(accounts: Mapping[str, Accounts]) -> Rows:
    """The benchmarks have no row: their planner is handed every cost."""
    from .measure import measure_disclosure  # reading saved results must not load the simulation

    for name, own in accounts.items():
        if name not in BENCHMARKS:
            yield name, *measure_disclosure(own.day)
