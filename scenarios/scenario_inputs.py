"""Reads the files that a scenario names, each once."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..models import InputError
from .config.implied_keys import keys_from_flights
from .config.scenario_file import ScenarioFile
from .reading.inputs import Input, locate, require_beside


class ScenarioInputs:
    """The content of a scenario's files, kept once read, so that a pickled copy needs none of them."""

    def __init__(self, name: str, folder: Path, confined: bool = False) -> None:
        """`name` is the scenario's, for messages. Its paths start from `folder`; `confined` keeps them in."""
        self._name, self._folder, self._confined = name, folder, confined
        self._read: dict[str, Mapping[str, Input]] = {}

    def flights(self, file: ScenarioFile) -> Mapping[str, Input]:
        """The flight lists under "", "2", "3" and so on, or a ROADEF folder's files under their names."""
        return self._flights(file.flights) if file.flights else {}

    def tables(self, file: ScenarioFile) -> dict[str, Input]:
        """The optional tables by their kind, and the shapes under "airspace"."""
        tables = {kind: self.table(written, f"tables.{kind}") for kind, written in file.tables if written}
        return tables | ({"airspace": self.table(file.airspace, "airspace")} if file.airspace else {})

    def table(self, written: str | Input, key: str) -> Input:
        """The one file that the scenario's `key` names."""
        files = self.load(written, key)
        if "" not in files:
            raise InputError(f"{self._name}: {key}: {written} is a folder, but a file is needed")
        return files[""]

    def implied_keys(self, document: Mapping[str, Any]) -> dict[str, Any]:
        """What the flights add to a document: ROADEF's regulations, or a list's busiest airport."""
        written = document.get("flights")
        parts: list[Any] = written if isinstance(written, list) else [written]
        if not parts or not all(part and isinstance(part, str | Input) for part in parts):
            return {}
        return keys_from_flights(
            self._name, document, lambda: self._flights(parts[0] if len(parts) == 1 else parts)
        )

    def _flights(self, written: str | Input | Sequence[str | Input]) -> Mapping[str, Input]:
        if isinstance(written, str | Input):
            return self.load(written, "flights")
        lists = [self.table(part, f"flights[{index}]") for index, part in enumerate(written)]
        return {str(number) if number > 1 else "": source for number, source in enumerate(lists, start=1)}

    def load(self, written: str | Input, key: str) -> Mapping[str, Input]:
        """The file that `key` names under "", or a ROADEF folder's files under their names."""
        if isinstance(written, Input):
            return {"": written}
        if written not in self._read:
            try:
                if self._confined:
                    require_beside(written, self._folder)
                path = locate(written, self._folder)
                if key == "flights" and path.is_dir():
                    from .reading.roadef import read_folder

                    self._read[written] = read_folder(path)
                else:
                    self._read[written] = {"": Input.read(path)}
            except (InputError, OSError, RuntimeError) as error:
                raise InputError(f"{self._name}: {key}: {error}") from None
        return self._read[written]
