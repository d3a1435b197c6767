"""Finds a scenario by name or path, and lays it over the scenario that it builds on."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from ...models import InputError
from ...models.errors import unknown_name
from ..reading.inputs import Input, locate, require_beside
from .documents import TABLE_SUFFIXES, read_document
from .nesting import DEEPEST_NESTING
from .overrides import Document, merged, plain

_BUILT_IN_FOLDER = Path(__file__).parents[1] / "builtin"
_SOURCES_OF_FLIGHTS = {"flights", "traffic"}


def built_in_scenarios() -> list[str]:
    """List the scenarios that ship with the package.

    Returns:
        Their names, sorted. `load_scenario` and `udpp run` take each in place of a file.
    """
    return sorted(path.stem for path in _BUILT_IN_FOLDER.glob("*.toml"))


def open_document(
    source: str | Path | Mapping[str, Any], folder: Path, above: tuple[Path, ...] = (), confined: bool = False
) -> tuple[str, Path, Document]:
    """The scenario's name for messages, the folder that its paths start from, and its keys."""
    if isinstance(source, Mapping):
        name, document = "scenario", {"name": "scenario", **plain(source)}
    else:
        built_in = str(source) in built_in_scenarios()
        path = _BUILT_IN_FOLDER / f"{source}.toml" if built_in else _existing(source, folder)
        name, folder = (str(source), folder) if built_in else (str(path), path.parent)
        if path.resolve() in above:
            raise InputError(f"{name}: the scenario builds on itself")
        if len(above) >= DEEPEST_NESTING:
            raise InputError(f"{name}: a scenario may build on {DEEPEST_NESTING - 1} others at most")
        document, above = {"name": path.stem, **read_document(path, "TOML")}, (*above, path.resolve())
    if not isinstance(document.get("base"), str):
        return name, folder, document
    try:
        if confined:
            require_beside(document["base"], folder)
        _, base_folder, base = open_document(document["base"], folder, above, confined)
    except InputError as error:
        raise InputError(f"{name}: base: {error}") from None
    if own_source := document.keys() & _SOURCES_OF_FLIGHTS:
        base = {key: value for key, value in base.items() if key not in _SOURCES_OF_FLIGHTS - own_source}
    return (
        name,
        folder,
        merged(base if base_folder == folder else _with_full_paths(base, base_folder), document),
    )


def _existing(source: str | Path, folder: Path) -> Path:
    path = folder / source
    if not path.suffix and not path.exists() and len(Path(source).parts) < 2:
        raise InputError(f"{unknown_name('scenario', str(source), built_in_scenarios())}, or a TOML file")
    if path.suffix.lower() in TABLE_SUFFIXES:
        raise InputError(
            f"{path}: this is a table, not a scenario; `udpp new {source} --airport CODE` writes one"
        )
    return path


def _with_full_paths(document: Document, folder: Path) -> Document:
    return with_paths(
        document, lambda own: str(locate(own, folder).absolute()) if isinstance(own, str) else own
    )


def with_paths(document: Document, change: Callable[[str | Input], str | Input]) -> Document:
    """A copy in which `change` has replaced each file that the scenario reads."""

    def changed(written: Any) -> Any:
        if isinstance(written, list):
            return [changed(item) for item in written]
        return change(written) if isinstance(written, str | Input) else written

    changes: Document = {key: changed(document[key]) for key in ("flights", "airspace") if key in document}
    if isinstance(document.get("tables"), dict):
        changes["tables"] = {kind: changed(written) for kind, written in document["tables"].items()}
    return document | changes
