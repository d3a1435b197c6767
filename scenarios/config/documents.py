"""Reads JSON and TOML documents: any file's keys, a recovery problem, or a hotspot."""

import json
import tomllib
from pathlib import Path
from typing import Any, Literal

from ...models import Hotspot, InputError, RecoveryProblem
from ..reading.text import MEGABYTE, read_bytes, to_utf8
from .nesting import DEEPEST_NESTING, TOO_DEEP, line_of_long_key, nests_too_deeply, refuse_deep_nesting
from .validation import shortened, shown, validate

LARGEST_DOCUMENT = 100 * MEGABYTE
TABLE_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet", ".zip", ".gz", ".ssim")

Syntax = Literal["JSON", "TOML"]


def load_problem(path: str | Path) -> RecoveryProblem:
    """Read one airline's recovery problem.

    Args:
        path: A JSON file, as `udpp optimise` takes it.

    Returns:
        The validated problem, with defaults for what the file leaves out.

    Raises:
        InputError: The file cannot be read or is not a valid problem. The message lists its faults.
    """
    return validate(RecoveryProblem, read_document(path, "JSON"), str(path))


def load_hotspot(path: str | Path, costs: str | Path | None = None) -> Hotspot:
    """Read a bare hotspot: slots, and each flight's cost in each slot.

    Args:
        path: A JSON file, or a table of flights as the Hotspot library has it. `udpp allocate` takes both.
        costs: For such a table, another with one column of costs for each flight. By default it is the
            `df_costs.csv` beside a table that has no costs of its own.

    Returns:
        The validated hotspot.

    Raises:
        InputError: The file cannot be read or is not a valid hotspot. The message lists its faults.
    """
    if Path(path).suffix.lower() in TABLE_SUFFIXES:
        from ..reading.hotspot_tables import read_hotspot_tables

        return validate(Hotspot, read_hotspot_tables(Path(path), Path(costs) if costs else None), str(path))
    if costs:
        raise InputError(f"{costs}: a table of costs goes with a table of flights, but {path} holds its own")
    return validate(Hotspot, read_document(path, "JSON"), str(path))


def read_document(path: str | Path, syntax: Syntax) -> dict[str, Any]:
    """A file's keys and values, whatever its encoding and line ends."""
    content, _ = to_utf8(read_bytes(Path(path), LARGEST_DOCUMENT), str(path))
    text = content.decode().replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")
    if "\0" in text:
        raise InputError(f"{path}: this is not a text file, but a {syntax} file is needed")
    if syntax == "TOML" and (line := line_of_long_key(text)):
        raise InputError(f"{path}: line {line}: {TOO_DEEP}")
    try:
        document = tomllib.loads(text) if syntax == "TOML" else json.loads(text, object_pairs_hook=_unique)
    except RecursionError:
        raise InputError(f"{path}: {TOO_DEEP}") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid {syntax}: {error}{_syntax_hint(text, syntax)}") from None
    refuse_deep_nesting(document, str(path))
    if not isinstance(document, dict):
        raise InputError(f"{path}: expected an object {{...}} at the top, not {shown(document)}")
    if document.get("format", 1) != 1:
        raise InputError(f"{path}: format: this version reads format 1, not {shown(document['format'])}")
    return document


def read_value(key: str, text: str) -> Any:
    """The value of `--set KEY=TEXT`, read as in TOML. Anything else, such as 09:30, is text."""
    too_deep = InputError(f"--set {shortened(key)}: {TOO_DEEP}")
    if key.count(".") >= DEEPEST_NESTING or line_of_long_key(f"value = {text}"):
        raise too_deep
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except RecursionError:
        raise too_deep from None
    except ValueError:
        return text
    if nests_too_deeply(value):
        raise too_deep
    return value


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    table = dict(pairs)
    if len(table) < len(pairs):
        seen = set()
        for key, _ in pairs:
            if key in seen:
                owner = f" in the object with id {shown(table['id'])}" if "id" in table else ""
                raise ValueError(f"the key '{key}' appears twice{owner}")
            seen.add(key)
    return table


def _syntax_hint(text: str, syntax: Syntax) -> str:
    if "\u201c" in text or "\u201d" in text:
        return '. It has curly quotes; use straight ones (")'
    if "\xa0" in text:
        return ". It has no-break spaces; use plain ones"
    if syntax == "TOML" and text.lstrip().startswith("{"):
        return ". It looks like JSON"
    if syntax == "TOML" and "\\" in text:
        return ". Write a Windows path with / or in 'single quotes'"
    if syntax == "TOML" and any("," in line and "=" not in line for line in text.splitlines()[:1]):
        return ". If it is a flight list, `udpp new` writes a scenario file for it"
    return ""
