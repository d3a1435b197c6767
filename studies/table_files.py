"""Writes a table as Parquet and CSV in batches, each file whole or not at all."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

from ..models.files import csv_text, replacing
from .records import FORMAT

Row = Mapping[str, Any]

_BATCH_ROWS = 2000
_TYPES = {bool: pa.bool_(), int: pa.int64(), float: pa.float64(), str: pa.string()}
_NULLABLE = {pa.bool_(): pd.BooleanDtype(), pa.int64(): pd.Int64Dtype()}


def arrow_table(rows: Sequence[Row], columns: Mapping[str, type]) -> pa.Table:
    """A missing key, None and NaN all become an empty cell."""
    return pa.table(
        {
            name: pa.array([row.get(name) for row in rows], _TYPES[kind], from_pandas=True)
            for name, kind in columns.items()
        }
    )


@contextmanager
def table_writer(
    folder: Path, name: str, columns: Mapping[str, type]
) -> Iterator[Callable[[Iterable[Row]], None]]:
    """Yield a function that adds rows."""
    waiting: list[Row] = []

    def batch() -> pa.Table:
        return arrow_table(waiting, columns).append_column("format", pa.repeat(FORMAT, len(waiting)))

    with (
        replacing(folder / f"{name}.parquet") as parquet_path,
        replacing(folder / f"{name}.csv") as csv_path,
        parquet_path.open("wb") as parquet_file,
        csv_path.open("w", encoding="utf-8", newline="\n") as csv,
        pq.ParquetWriter(parquet_file, batch().schema) as parquet,
    ):
        header = _as_csv(batch())
        csv.write(header)

        def flush() -> None:
            table = batch()
            parquet.write_table(table)
            csv.write(_as_csv(table).removeprefix(header))
            waiting.clear()

        def add(rows: Iterable[Row]) -> None:
            waiting.extend(rows)
            if len(waiting) >= _BATCH_ROWS:
                flush()

        yield add
        if waiting:
            flush()


def _as_csv(table: pa.Table) -> str:
    return csv_text(table.to_pandas(types_mapper=_NULLABLE.get))
