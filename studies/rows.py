"""Rows of a study's tables, gathered into batches of typed columns."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pyarrow as pa

from ..models.table_files import table_writer
from .records import FORMAT

Row = dict[str, Any]

_BATCH_ROWS = 2000
_TYPES = {bool: pa.bool_(), int: pa.int64(), float: pa.float64(), str: pa.string()}


def arrow_table(rows: Sequence[Row], columns: Mapping[str, type]) -> pa.Table:
    """A missing key, None and NaN all become an empty cell."""
    return pa.table(
        {
            name: pa.array([row.get(name) for row in rows], _TYPES[kind], from_pandas=True)
            for name, kind in columns.items()
        }
    )


@contextmanager
def saving_rows(
    folder: Path, name: str, columns: Mapping[str, type]
) -> Iterator[Callable[[Iterable[Row]], None]]:
    """Yield a function that adds rows to NAME.csv and NAME.parquet."""
    waiting: list[Row] = []

    def batch() -> pa.Table:
        table = arrow_table(waiting, columns).append_column("format", pa.repeat(FORMAT, len(waiting)))
        waiting.clear()
        return table

    with table_writer(batch().schema, folder / f"{name}.csv", folder / f"{name}.parquet") as write:

        def add(rows: Iterable[Row]) -> None:
            waiting.extend(rows)
            if len(waiting) >= _BATCH_ROWS:
                write(batch())

        yield add
        if waiting:
            write(batch())
