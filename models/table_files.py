"""Writes a table as CSV and as Parquet, in batches. Runs and studies save all their tables so."""

import re
from collections.abc import Callable, Collection, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pandas.api.types import is_bool_dtype, is_numeric_dtype

from .base import clock

# A spreadsheet runs a cell that starts with one of these. A negative clock time is ours, and harmless.
_FORMULA_START = re.compile(r"^(?=\s*[=+@]|\s*-(?!\d+:\d\d$)|[\t\r])")
_NULLABLE = {pa.bool_(): pd.BooleanDtype(), pa.int64(): pd.Int64Dtype()}


@contextmanager
def table_writer(
    schema: pa.Schema, csv: Path | None, parquet: Path | None, times: Collection[str] = ()
) -> Iterator[Callable[[pa.Table], None]]:
    """Yield a function that adds a batch to each file given. CSV shows the columns `times` as HH:MM."""
    header = _as_csv(schema.empty_table(), times)
    with ExitStack() as files:
        text = csv and files.enter_context(csv.open("w", encoding="utf-8", newline="\n"))
        binary = parquet and files.enter_context(parquet.open("wb"))
        columnar = binary and files.enter_context(pq.ParquetWriter(binary, schema))
        if text:
            text.write(header)

        def add(batch: pa.Table) -> None:
            if columnar:
                columnar.write_table(batch)
            if text:
                text.write(_as_csv(batch, times).removeprefix(header))

        yield add


def csv_text(table: pd.DataFrame) -> str:
    """A table as CSV, with `true` and `false`, and an apostrophe before text that looks like a formula."""
    inert = table.copy()
    for name, column in table.items():
        if is_bool_dtype(column):
            inert[name] = column.map({True: "true", False: "false"})
        elif not is_numeric_dtype(column):
            inert[name] = column.map(
                lambda cell: _FORMULA_START.sub("'", cell) if isinstance(cell, str) else cell
            )
    return inert.to_csv(index=False, lineterminator="\n")


def _as_csv(table: pa.Table, times: Collection[str]) -> str:
    frame = table.to_pandas(types_mapper=_NULLABLE.get)
    clocks = {name: frame[name].astype(object).map(clock, na_action="ignore") for name in times}
    return csv_text(frame.assign(**clocks))
