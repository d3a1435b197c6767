"""The tables that are worked out from `runs` alone, and so for a study of any version."""

from collections.abc import Mapping
from itertools import combinations
from typing import Any

import pandas as pd

from ..grid import column
from ..rows import Row
from ..study_file import REGULATION, StudyFile
from . import rankings, savings

TypedRows = tuple[list[Row], dict[str, type]]

_KINDS = {"b": bool, "i": int, "f": float}
_SIZE = "regulation_delay_minutes"


def columns_needed(manifest: Mapping[str, Any]) -> set[str]:
    """Those of `runs` that these tables use."""
    replicate = column(manifest["replicate"])
    return {
        *manifest["varied"],
        replicate,
        "point",
        "seed",
        "step",
        "mechanism",
        *savings.COSTS.values(),
        _SIZE,
    }


class RunTables:
    """Each method gives a table's rows, and its columns with their types."""

    def __init__(self, runs: pd.DataFrame, manifest: Mapping[str, Any]) -> None:
        self._file, self._varied = StudyFile.model_validate(manifest["study"]), manifest["varied"]
        self._runs = runs[runs["step"] >= self._file.warm_up] if "step" in runs else runs
        self._heads: dict[str, type] = {name: _KINDS.get(runs[name].dtype.kind, str) for name in self._varied}

    def savings(self) -> TypedRows:
        return self._savings(self._runs, self._varied, self._on_baselines()), self._heads | savings.COLUMNS

    def sizes(self) -> TypedRows:
        """A regulation is in one class for all seeds and settings. Empty unless regulations are replayed."""
        columns = self._heads | {"size": str} | savings.COLUMNS
        if self._file.replicate != REGULATION or _SIZE not in self._runs:
            return [], columns
        delays = self._runs.groupby(REGULATION)[_SIZE].transform("mean")
        runs = self._runs.assign(size=delays.map(savings.regulation_size, na_action="ignore"))
        rows = self._savings(runs, [*self._varied, "size"], self._on_baselines())
        return sorted(rows, key=lambda row: savings.SIZES[row["size"]]), columns

    def rankings(self) -> TypedRows:
        pairs = [(later, earlier) for earlier, later in combinations(self._file.all_mechanisms, 2)]
        found = rankings.rankings(self._savings(self._runs, self._varied, pairs), self._varied)
        return list(found), rankings.COLUMNS

    def _on_baselines(self) -> list[tuple[str, str]]:
        return self._file.pairs(self._file.all_baselines)

    def _savings(self, runs: pd.DataFrame, by: list[str], pairs: list[tuple[str, str]]) -> list[Row]:
        replicate = column(self._file.replicate or "seed")
        return list(savings.savings(runs, by, replicate, pairs, self._file.confidence))
