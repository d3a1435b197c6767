"""Writes a scenario's keys as a commented TOML file."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import tomlkit
from tomlkit.items import Table

from .overrides import Document

_COMMENT_COLUMN = 28
_EXPLANATIONS = {
    "applies_to": '"arrivals", "departures" or "all"',
    "start": "on the list's clock; past midnight, let the hours pass 23",
    "rate": "movements an hour from start to end",
    "nominal_rate": "movements an hour afterwards",
    "seed": "decides whatever is generated: loads, connections, crews",
    "rules": 'as in European flow management; or "paper"',
    "cost_model": 'scaled to published costs; or "published", "parts"',
    "enabled": "the day strays from its plan",
    "hedge": "airlines plan on expected costs",
    "airlines_may_swap_aircraft": "within a fleet, under every mechanism",
}
_SUGGESTIONS = {
    "assumptions": [
        "load_factor = 0.85",
        "connecting_share = 0.2    # of those who arrive at an airline's base",
    ],
    "policy": ["fee = 0                   # euros for each trade"],
    "tables": ['connections = "connections.csv"   # your own data in place of generated data'],
}
_LAST_LINE = "# docs/scenarios.md lists all that can be set. `udpp check` says what is assumed.\n"


def scenario_toml(document: Document, remarks: Mapping[str, str], folder: Path) -> str:
    """The text of a file that is to lie in `folder`. `remarks` explain the chosen values, by key."""
    document = {key: value for key, value in document.items() if key != "name"}
    for key in document.keys() & {"flights", "airspace", "tables"}:
        document[key] = _paths_from(folder, document[key])
    regulations = document.pop("regulations", [])
    tables = {key: document.pop(key) for key, value in list(document.items()) if isinstance(value, dict)}
    blocks = [_commented(document, remarks).as_string()]
    if regulations:
        listed = tomlkit.aot()
        listed.extend(_commented(regulation, remarks) for regulation in regulations)
        blocks.append(f"# {remarks['regulations']}\n{tomlkit.dumps({'regulations': listed})}")
    for name in {**tables, **_SUGGESTIONS}:
        own = tables.get(name, {})
        written = tomlkit.dumps({name: _commented(own, remarks)}) if own else f"# [{name}]\n"
        suggested = [line for line in _SUGGESTIONS.get(name, ()) if line.split()[0] not in own]
        blocks.append(written + "".join(f"# {line}\n" for line in suggested))
    return "\n".join([*blocks, _LAST_LINE])


def _commented(values: Mapping[str, Any], remarks: Mapping[str, str]) -> Table:
    remarks = {**_EXPLANATIONS, **remarks}
    table = tomlkit.table()
    for key, value in values.items():
        table[key] = item = tomlkit.item(value)
        if key in remarks and not isinstance(value, dict):
            item.comment(remarks[key])
            item.trivia.comment_ws = " " * max(2, _COMMENT_COLUMN - len(f"{key} = {item.as_string()}"))
    return table


def _paths_from(folder: Path, written: Any) -> Any:
    """Relative where the two lie near each other, so that they can be moved together."""
    if isinstance(written, dict):
        return {key: _paths_from(folder, path) for key, path in written.items()}
    if isinstance(written, list):
        return [_paths_from(folder, path) for path in written]
    target = Path(written)
    if not target.exists():  # a package's data, or a path from the home folder
        return written
    try:
        relative = Path(os.path.relpath(target.absolute(), folder.resolve()))
    except ValueError:  # on another drive
        relative = target.absolute()
    near = relative.parts.count("..") <= 2 and (folder.resolve() / relative).exists()
    return (relative if near else target.resolve()).as_posix()
