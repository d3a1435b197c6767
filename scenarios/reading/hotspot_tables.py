"""Reads a hotspot from CSV tables, laid out as the Hotspot library (Gasparin and Gurtner) has them."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from ...models import InputError
from ...models.base import LONGEST_SPAN
from ...models.words import some
from ..config.scenario_file import Reading
from .cells import CellReader
from .formats import read_fields, read_table
from .inputs import Input
from .layouts import share_of_cells
from .table import title_key

USUAL_COSTS_FILE = "df_costs.csv"
MOST_SLOTS = 5000

_TITLES = {
    "flight": ("flight", "name"),
    "airline": ("airline", "airlineName"),
    "eta": ("eta",),
    "time": ("time", "fpfs"),
    "slot": ("slot",),
    "cost_coefficient": ("cost_coefficient",),
    "slope": ("slope", "cost"),
    "margin": ("margins", "margin", "margin1"),
    "jump": ("jump", "jump1"),
}
_REQUIRED = ("flight", "airline", "eta", "time")
_EMPTY_SLOT = ("", "empty")

# A flight's cost, given how many slots it could have had before this one, and its delay.
_Pricing = Callable[[int, int], float | None]


class _Row(NamedTuple):
    time: int
    slot: int
    row: int
    eta: int


def is_hotspot_table(source: Input) -> bool:
    """Unlike a flight list's, its times are plain numbers."""
    try:
        fields = _cells(source).fields
    except InputError:
        return False
    is_flight_list = fields.keys() == set(_REQUIRED) and not _usual_costs(Path(source.name))
    has_columns = fields.keys() >= set(_REQUIRED) and not is_flight_list
    return has_columns and share_of_cells(fields["eta"], lambda cell: re.fullmatch(r"[\d.]+", cell)) > 0.5


def read_hotspot_tables(flights: Path, costs: Path | None) -> dict[str, Any]:
    """The document of a hotspot. Each row of `flights` is a slot, with the flight that FPFS gives it."""
    cells = _cells(Input.read(flights))
    if lacking := [field for field in _REQUIRED if field not in cells.fields]:
        raise InputError(
            f"{flights}: a hotspot's table needs the column {', '.join(lacking)}. {cells.table.found}"
        )
    rows = _slots(cells)
    taken = [row for row in rows if cells.text(row.row, "flight").lower() not in _EMPTY_SLOT]
    if not taken:
        raise InputError(f"{flights}: the table holds no flight")
    if costs is None and not _has_formula(cells):
        costs = _usual_costs(flights)
    sources = _cost_table(costs, [cells.text(row.row, "flight") for row in taken]) if costs else None
    listed = []
    for row in taken:
        name = cells.text(row.row, "flight")
        price = _from_table(sources, name) if sources else _from_formula(cells, row.row)
        too_early = sum(slot.time < row.eta for slot in rows)
        priced = [price(count, slot.time - row.eta) for count, slot in enumerate(rows[too_early:])]
        listed.append(
            {
                "id": name,
                "airline": cells.text(row.row, "airline"),
                "planned": row.eta,
                "costs": [None] * too_early + priced,
            }
        )
    for table in filter(None, (cells, sources)):
        table.raise_faults()
    return {"slots": [row.time for row in rows], "flights": listed}


def _cells(source: Input) -> CellReader:
    return CellReader(*read_fields(source, _TITLES), None)


def _filled_rows(cells: CellReader) -> list[int]:
    return [
        row
        for row in range(len(cells.table.row_numbers))
        if any(column[row] for column in cells.fields.values())
    ]


def _slots(cells: CellReader) -> list[_Row]:
    """In time order."""
    rows, first_rows = [], dict[str, int]()
    for row in _filled_rows(cells):
        name = cells.text(row, "flight")
        is_empty = name.lower() in _EMPTY_SLOT
        for field in ("time",) if is_empty else _REQUIRED:
            if not cells.text(row, field):
                cells.fault(row, field, f"no {field}")
        time, slot = cells.minutes(row, "time", LONGEST_SPAN), cells.whole(row, "slot", 1_000_000)
        eta = None if is_empty else cells.minutes(row, "eta", LONGEST_SPAN)
        if not is_empty and first_rows.setdefault(name, row) != row:
            cells.fault(row, "flight", f"{name} is also in row {cells.table.row_numbers[first_rows[name]]}")
        elif time is not None and eta is not None and time < eta:
            cells.fault(row, "time", f"the slot at {time} is before the flight's eta, {eta}")
        rows.append(_Row(time or 0, slot or 0, row, eta or 0))
    cells.raise_faults()
    if len(rows) > MOST_SLOTS:
        raise InputError(f"{cells.table.name}: {len(rows):,} slots are more than the limit of {MOST_SLOTS:,}")
    return sorted(rows)


def _usual_costs(flights: Path) -> Path | None:
    beside = flights.with_name(USUAL_COSTS_FILE)
    return beside if beside.is_file() else None


def _has_formula(cells: CellReader) -> bool:
    """A column "cost" alone is the factor of a curve whose shape the table does not say."""
    fields = cells.fields
    is_slope = "slope" in fields and title_key(fields["slope"].title) == "slope"
    steps = len(fields.keys() & {"margin", "jump"})
    return "cost_coefficient" in fields or ("slope" in fields and (steps == 2 or (is_slope and not steps)))


def _from_formula(cells: CellReader, row: int) -> _Pricing:
    if not _has_formula(cells):
        raise InputError(
            f"{cells.table.name}: it gives no costs. Name a table of them with --costs, or add the column "
            "cost_coefficient (times the squared delay), or slope (euros a minute) with margin and jump if "
            "you like"
        )

    def number(field: str) -> float:
        if field in cells.fields and not cells.text(row, field):
            cells.fault(row, field, f"no {field}")
        return cells.number(row, field) or 0

    if "cost_coefficient" in cells.fields:
        factor = number("cost_coefficient")
        return lambda _, delay: round(factor * delay**2, 2)
    slope, margin, jump = map(number, ("slope", "margin", "jump"))
    return lambda _, delay: round(slope * delay + jump * (delay >= margin), 2)


def _cost_table(path: Path, names: list[str]) -> CellReader:
    """One column for each flight."""
    table = read_table(Input.read(path), frozenset(map(title_key, names)), Reading())
    columns = {column.title: column for column in table.columns}
    fields = {name: column for name in names if (column := columns.get(name) or table.find([name]))}
    if lacking := set(names) - fields.keys():
        raise InputError(
            f"{path}: a table of costs needs a column for each flight, but lacks {some(lacking)}"
        )
    if len(columns) < len(table.columns):
        raise InputError(f"{path}: a flight has two columns; remove one")
    cells = CellReader(table, fields, None)
    cells.raise_faults()
    return cells


def _from_table(costs: CellReader, name: str) -> _Pricing:
    """The first row is the cost in the first slot that the flight can use, and so on."""
    rows = _filled_rows(costs)

    def price(count: int, _: int) -> float | None:
        if count >= len(rows):
            raise InputError(
                f"{costs.table.name}: {len(rows)} rows are too few: {name} can use more slots than that"
            )
        if not costs.text(rows[count], name):
            costs.fault(rows[count], name, "no cost")
        return costs.euros(rows[count], name)

    return price
