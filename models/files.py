"""Writing files whole or not at all, and keeping users' text inert in spreadsheets."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from .errors import InputError

if TYPE_CHECKING:
    import pandas as pd

# A spreadsheet runs a cell that starts with one of these. A negative clock time is ours, and harmless.
_FORMULA_START = re.compile(r"^(?=\s*[=+@]|\s*-(?!\d+:\d\d$)|[\t\r])")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` only if the block succeeds."""
    scratch = path.with_name(f".{path.name}.{os.getpid()}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(path)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"{path}: cannot write: {error.strerror or error}") from error


def write_text(path: Path, text: str) -> None:
    with replacing(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def csv_text(table: "pd.DataFrame") -> str:
    """A table as CSV, with `true` and `false`, and an apostrophe before text that looks like a formula."""
    from pandas.api.types import is_bool_dtype, is_numeric_dtype

    inert = table.copy()
    for name, column in table.items():
        if is_bool_dtype(column):
            inert[name] = column.map({True: "true", False: "false"})
        elif not is_numeric_dtype(column):
            inert[name] = column.map(
                lambda cell: _FORMULA_START.sub("'", cell) if isinstance(cell, str) else cell
            )
    return inert.to_csv(index=False, lineterminator="\n")


def require_writable(folder: Path) -> None:
    """Fail now, and not after the work, if results could not be saved in this folder."""
    existing = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(
            f"{folder}: cannot write the results: {existing} is not a folder that you can write to"
        )
