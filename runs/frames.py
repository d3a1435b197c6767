"""A run's tables as pandas frames, each with all its columns even if it has no row."""

from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple

from .accounts import Accounts
from .disclosure.table import COLUMNS as DISCLOSURE_COLUMNS
from .disclosure.table import disclosure
from .message_log import message_counts
from .network_tables import across_regulations, flows, places
from .tables import TABLES, Rows

if TYPE_CHECKING:
    import pandas as pd


class _JointTableSpec(NamedTuple):
    """A table that draws on all the mechanisms at once. `columns` maps each name to its kind."""

    columns: Mapping[str, str]
    rows: Callable[[Mapping[str, Accounts]], Rows]


_JOINT_TABLES = {
    "disclosure": _JointTableSpec(DISCLOSURE_COLUMNS, disclosure),
    "flows": _JointTableSpec(
        {"regulation": "int", "origin": "text", "destination": "text", "flights": "int"}, flows
    ),
    "places": _JointTableSpec(
        {"place": "text", "kind": "text", "part": "int", "longitude": "real", "latitude": "real"}, places
    ),
    "across_regulations": _JointTableSpec(
        {
            "mechanism": "text",
            "flights_caught_twice": "int",
            "saving": "euros",
            "saving_when_frozen": "euros",
        },
        across_regulations,
    ),
}
CSV_TABLES = (*TABLES, *_JOINT_TABLES)
TABLE_NAMES = (*CSV_TABLES, "message_counts")
_DTYPES = {"time": "Int64", "int": "Int64", "euros": "float64", "real": "float64", "bool": "bool"}


def draw_frame(accounts: Mapping[str, Accounts], name: str) -> "pd.DataFrame":
    if name == "message_counts":
        return message_counts(accounts)
    if name in _JOINT_TABLES:
        return frame(name, _JOINT_TABLES[name].rows(accounts))
    table, fpfs = TABLES[name], accounts["fpfs"]
    if not table.per_mechanism:
        return frame(name, table.rows(fpfs, fpfs))
    return frame(name, ((key, *row) for key, own in accounts.items() for row in table.rows(own, fpfs)))


def frame(name: str, rows: Iterable[tuple[Any, ...]]) -> "pd.DataFrame":
    import pandas as pd

    kinds = column_kinds(name)
    dtypes = {column: _DTYPES[kind] for column, kind in kinds.items() if kind != "text"}
    return pd.DataFrame(list(rows), columns=list(kinds)).astype(dtypes)


def column_kinds(name: str) -> dict[str, str]:
    """Empty for `message_counts`, whose columns have never changed."""
    if name not in TABLES:
        return dict(_JOINT_TABLES[name].columns) if name in _JOINT_TABLES else {}
    return ({"mechanism": "text"} if TABLES[name].per_mechanism else {}) | dict(TABLES[name].columns)
