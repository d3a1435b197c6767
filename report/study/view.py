"""A study's statistics, arranged for drawing many charts of them."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...models import InputError
from ...models.errors import unknown_name

if TYPE_CHECKING:
    from ...studies import StudyResults

Row = dict[str, Any]


def label(value: Any) -> str:
    """A setting's value as its study file spells it."""
    return str(value).lower() if isinstance(value, bool) else str(value)


class StudyView:
    def __init__(self, results: "StudyResults") -> None:
        self.results, self.manifest = results, results.manifest
        self.values: dict[str, list[Any]] = {
            name: results.means[name].drop_duplicates().tolist() for name in results.varied
        }
        self._rows: dict[tuple[Any, ...], dict[tuple[Any, ...], list[Row]]] = {}

    def rows(self, table: str, measure: str, group: str, where: Mapping[str, Any]) -> list[Row]:
        """A missing value is None."""
        key = (table, measure, group, *where)
        if key not in self._rows:
            frame = getattr(self.results, table)
            frame = frame[(frame["measure"] == measure) & (frame["group"] == group)]
            groups = defaultdict(list)
            for row in frame.astype(object).where(frame.notna(), None).to_dict("records"):
                groups[tuple(row[column] for column in where)].append(row)
            self._rows[key] = groups
        return self._rows[key].get(tuple(where.values()), [])

    def contrasts(self) -> list[tuple[str, str]]:
        """Each contrast's setting and baseline value."""
        pairs = self.results.contrasts[["setting", "baseline"]].drop_duplicates()
        return list(pairs.itertuples(index=False, name=None))

    def held(self, setting: str | None, at: Mapping[str, Any]) -> dict[str, Any]:
        """The value of each other setting: as asked, or its first."""
        for name, value in at.items():
            self.require("varied setting", name, [own for own in self.values if own != setting])
            self.require(f"value of {name}", value, self.values[name])
        return {name: at.get(name, values[0]) for name, values in self.values.items() if name != setting}

    def require(self, kind: str, value: Any, valid: list[Any]) -> None:
        if value not in valid:
            raise InputError(f"{self.results.folder}: {unknown_name(kind, label(value), map(label, valid))}")
