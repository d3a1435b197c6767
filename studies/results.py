"""A study's tables, as pandas reads them."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from ..models import InputError
from ..models.errors import unknown_name
from .grid import Grid
from .rows import Row, arrow_table
from .statistics.comparisons import Comparisons
from .statistics.groups import check_group
from .statistics.run_tables import RunTables
from .store import IDENTITY, MANIFEST, Store, read_json
from .study_file import Contrast, StudyFile
from .unfinished import UnfinishedStore, read_unfinished


def load_results(folder: str | Path, *, unfinished: bool = False) -> "StudyResults":
    """Open what `udpp study` or `run_study` wrote, with this or an earlier version.

    Args:
        folder: The study's folder.
        unfinished: Whether to accept an unfinished study, and give the tables of its runs so far.

    Returns:
        The results. Each table is read when first used.

    Raises:
        InputError: The folder holds no study, a damaged one, or an unfinished one that was not asked for.
    """
    folder = Path(folder)
    if (folder / MANIFEST).exists():
        manifest = read_json(folder / MANIFEST)
        if not manifest.keys() >= {"study", "varied", "failed_runs"}:
            raise InputError(f"{folder / MANIFEST}: this is not the manifest of a study")
        return StudyResults(folder, manifest)
    if not (folder / IDENTITY).exists():
        raise InputError(f"{folder}: no study's results are here, as there is no {MANIFEST}")
    if not unfinished:
        raise InputError(
            f"{folder}: the study is unfinished; the command that began it resumes it, and `udpp report` or "
            "load_results(..., unfinished=True) shows its runs so far"
        )
    manifest, tables = read_unfinished(UnfinishedStore(folder))
    results = StudyResults(folder, manifest)
    vars(results).update(tables)
    return results


class StudyResults:
    """A study's tables, as pandas frames. Money is in euros, and times are in minutes.

    Attributes:
        folder: Where the study is stored.
        manifest: What is needed to repeat the study: its file, scenarios, digests of inputs, and versions.
    """

    def __init__(self, folder: Path, manifest: dict[str, Any]) -> None:
        self.folder, self.manifest = folder, manifest

    def __repr__(self) -> str:
        title, runs, failed = (self.manifest[key] for key in ("title", "runs", "failed_runs"))
        so_far = " so far" if self.manifest.get("unfinished") else ""
        return f"<StudyResults {title!r}: {runs:,} runs{so_far}, {failed:,} with a failure>"

    @property
    def varied(self) -> list[str]:
        """The columns of settings by which `means`, `effects` and `contrasts` are broken down."""
        return list(self.manifest["varied"])

    @cached_property
    def runs(self) -> pd.DataFrame:
        """One row for each grid point, seed, day of a sequence and mechanism, failed or not."""
        return self._read("runs")

    @cached_property
    def airlines(self) -> pd.DataFrame:
        """One row for each airline in each row of `runs` that did not fail."""
        return self._read("airlines")

    @cached_property
    def failures(self) -> pd.DataFrame:
        """The cause for each row of `runs` that failed."""
        return self._read("failures")

    @cached_property
    def means(self) -> pd.DataFrame:
        """Each measure's mean and interval, by settings, mechanism and group of airlines."""
        return self._read("means")

    @cached_property
    def effects(self) -> pd.DataFrame:
        """Like `means`, for each mechanism minus each baseline on the same draws."""
        return self._read("effects")

    @cached_property
    def contrasts(self) -> pd.DataFrame:
        """Like `means`, for the paired differences between grid points that the study file asks for."""
        return self._read("contrasts")

    @cached_property
    def savings(self) -> pd.DataFrame:
        """Each mechanism's saving on each baseline, planned and flown, in euros a day and in per cent."""
        return arrow_table(*RunTables(self.runs, self.manifest).savings()).to_pandas()

    @cached_property
    def sizes(self) -> pd.DataFrame:
        """Like `savings`, by size of regulation. It is empty unless the study replays a list."""
        return arrow_table(*RunTables(self.runs, self.manifest).sizes()).to_pandas()

    @cached_property
    def rankings(self) -> pd.DataFrame:
        """For each pair of mechanisms, which is cheaper, and whether that is clear at every grid point."""
        return arrow_table(*RunTables(self.runs, self.manifest).rankings()).to_pandas()

    def effect(self, baseline: str, groups: str | Iterable[str] = "all") -> pd.DataFrame:
        """Each mechanism minus any baseline, on the same draws.

        Args:
            baseline: One of the study's mechanisms.
            groups: One or more groups of airlines, such as "low" or "airline:DLH".

        Returns:
            Rows like those of `effects`.

        Raises:
            InputError: The baseline or a group is unknown, or a stored run is damaged.
        """
        with self._asking(groups) as (file, comparisons):
            if baseline not in file.all_mechanisms:
                raise ValueError(unknown_name("mechanism", baseline, file.all_mechanisms))
        rows = (effects for _, effects in comparisons.means_and_effects([baseline]))
        return _frame(rows, comparisons.columns("effects"))

    def contrast(self, setting: str, baseline: Any, groups: str | Iterable[str] = "all") -> pd.DataFrame:
        """Each other value of a varied setting minus its `baseline` value, paired by seed.

        Args:
            setting: A key of the study's `[vary]` table.
            baseline: One of that setting's values.
            groups: One or more groups of airlines. One such as "strategy:markup" holds the same airlines
                on both sides: those that follow the strategy at the other value.

        Returns:
            Rows like those of `contrasts`.

        Raises:
            InputError: The setting, the value or a group is unknown, or a stored run is damaged.
        """
        contrast = Contrast(setting=setting, baseline=baseline)
        with self._asking(groups) as (file, comparisons):
            file.check_contrast(contrast)
        return _frame(comparisons.contrast(contrast), comparisons.columns("contrasts"))

    @contextmanager
    def _asking(self, groups: str | Iterable[str]) -> Iterator[tuple[StudyFile, Comparisons]]:
        try:
            file = StudyFile.model_validate(self.manifest["study"])
            names = list(map(check_group, [groups] if isinstance(groups, str) else groups))
            for kind, _, name in (group.partition(":") for group in names):
                if name and name not in (known := sorted(set(self.airlines[kind]))):
                    raise ValueError(unknown_name(kind, name, known))
            store = (UnfinishedStore if self.manifest.get("unfinished") else Store)(self.folder)
            yield file, Comparisons(Grid(file), store, names)
        except ValueError as error:
            raise InputError(f"{self.folder}: {error}") from None

    def _read(self, name: str) -> pd.DataFrame:
        path = self.folder / f"{name}.parquet"
        try:
            return pd.read_parquet(path).drop(columns="format", errors="ignore")
        except (OSError, ValueError) as error:
            raise InputError(f"{path}: missing or damaged; the study's command writes it again") from error


def _frame(batches: Iterable[list[Row]], columns: dict[str, type]) -> pd.DataFrame:
    return arrow_table([row for rows in batches for row in rows], columns).to_pandas()
