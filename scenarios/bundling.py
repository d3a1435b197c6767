"""A scenario as one TOML file with its inputs beside it, so that it runs anywhere."""

from itertools import count
from pathlib import Path
from typing import Any

import tomlkit

from .config.overrides import Document, plain
from .config.scenario_document import with_paths
from .reading.inputs import Input, is_packaged
from .scenario_inputs import ScenarioInputs

SCENARIO_FILE = "scenario.toml"


def bundle(document: Document, inputs: ScenarioInputs) -> dict[str, bytes]:
    """Each file's content by its path. Inputs keep their names, as notes and readers use those."""
    files = {SCENARIO_FILE: b""}

    def add(written: str | Input) -> str:
        if isinstance(written, str) and is_packaged(written):
            return written
        parts = inputs.load(written, "flights")
        name = parts[""].file_name if "" in parts else Path(parts["flights"].name).resolve().parent.name
        taken = {path.partition("/")[0].casefold() for path in files}
        free = (f"{number}/{name}" for number in count(2) if str(number) not in taken)
        path = next(free) if name.casefold() in taken or name.startswith("~") else name
        files.update(
            {f"{path}/{own.file_name}" if part else path: own.content for part, own in parts.items()}
        )
        return path

    keys = {"format": 1} | _without_nulls(plain(with_paths(document, add)))
    keys.pop("base", None)
    files[SCENARIO_FILE] = tomlkit.dumps(keys).encode()
    return files


def _without_nulls(value: Any) -> Any:
    """TOML has none, and every key that takes one has it as its default."""
    if isinstance(value, dict):
        return {key: _without_nulls(item) for key, item in value.items() if item is not None}
    return list(map(_without_nulls, value)) if isinstance(value, list) else value
