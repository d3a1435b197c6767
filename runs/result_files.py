"""The files of a saved run: writing them, and reading those of this and earlier versions."""

import json
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd
import pyarrow as pa

from ..models import InputError
from ..models.result_folder import REPORT, ResultFolder
from ..models.table_files import table_writer
from .frames import CSV_TABLES, TABLE_NAMES, column_kinds, frame
from .message_log import LoggedMessage, as_line, read_log
from .summary import FORMAT

if TYPE_CHECKING:
    from .result import RunResult

SUMMARY = "summary.json"
_MESSAGES = "messages.jsonl"
_TABLES_OF_EVERY_VERSION = (
    *("flights", "trades", "trade_parties", "turnarounds", "missed_connections", "cancellations"),
    *("differences", "events", "demand", "cost_curves", "message_counts"),
)


def require_free_for_results(folder: Path, extras: Iterable[str] = (REPORT,)) -> None:
    """An earlier run's results may be replaced, but never a user's own file, such as their flights.csv."""
    if (folder / "identity.json").exists() and (folder / "stored").is_dir():
        raise InputError(f"{folder}: this folder holds a study; choose another")
    tables = [*(f"{name}.csv" for name in ("airlines", *CSV_TABLES)), *map(_parquet, TABLE_NAMES)]
    ResultFolder(folder).require_replaceable([SUMMARY, _MESSAGES, *tables, *extras])


def save_result(result: "RunResult", folder: Path, extras: Mapping[str, str]) -> None:
    require_free_for_results(folder, extras)
    texts = {SUMMARY: json.dumps(result.summary, indent=1, allow_nan=False) + "\n", **extras}
    with ResultFolder(folder).saving(last=SUMMARY, outdated=[REPORT]) as scratch:
        (scratch / "parquet").mkdir()
        _write_table(result, "airlines", scratch / "airlines.csv", None)
        for name in TABLE_NAMES:
            csv = scratch / f"{name}.csv" if name in CSV_TABLES else None
            _write_table(result, name, csv, scratch / _parquet(name))
        for name, text in texts.items():
            (scratch / name).write_text(text, encoding="utf-8", newline="\n")
        with (scratch / _MESSAGES).open("w", encoding="utf-8", newline="\n") as log:
            log.writelines(map(as_line, result.messages()))


def read_summary(folder: Path) -> dict[str, Any]:
    path = folder / SUMMARY
    try:
        summary = json.loads(path.read_text(encoding="utf-8"))
    except (OSError, ValueError) as error:
        raise InputError(
            f"{path}: cannot read a run's summary: {getattr(error, 'strerror', error)}"
        ) from error
    if not isinstance(summary, dict) or summary.get("format") != FORMAT or "mechanisms" not in summary:
        raise InputError(f"{path}: format: not a run's summary in format {FORMAT}, which this version reads")
    return summary


def read_table(folder: Path, name: str) -> pd.DataFrame:
    """A table or a column that came after the version that saved the run is empty."""
    path = folder / _parquet(name)
    was_saved = name in _TABLES_OF_EVERY_VERSION or _parquet(name) in ResultFolder(folder).checksums()
    if not was_saved and not path.exists():
        return frame(name, ())
    try:
        table = pd.read_parquet(path).drop(columns="format")
    except (OSError, ValueError, KeyError) as error:
        raise InputError(f"{path}: missing or damaged ({error}); run the scenario again") from error
    return table.assign(**{column: None for column in column_kinds(name) if column not in table})


def read_messages(folder: Path) -> Iterator[LoggedMessage]:
    return read_log(folder / _MESSAGES)


def _write_table(result: "RunResult", name: str, csv: Path | None, parquet: Path | None) -> None:
    table = pa.Table.from_pandas(getattr(result, name).assign(format=FORMAT), preserve_index=False)
    times = [column for column, kind in column_kinds(name).items() if kind == "time"]
    with table_writer(table.schema, csv, parquet, times) as add:
        add(table)


def _parquet(name: str) -> str:
    return f"parquet/{name}.parquet"
