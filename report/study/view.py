"""A study's statistics, arranged for drawing many charts of them."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...models import InputError
from ...models.errors import unknown_name

if TYPE_CHECKING:
    from pandas import DataFrame

    from ...studies import StudyResults

Row = dict[str, Any]


def label(value: Any) -> str:
    """A setting's value as its study file spells it."""
    return str(value).lower() if isinstance(value, bool) else str(value)


def assignments(settings: Mapping[str, Any]) -> str:
    return ", ".join(f"{name} = {label(value)}" for name, value in settings.items())


def as_saving(change: Row) -> Row:
    """A change in cost or delay with its sign turned, so that more is better."""
    turned = {"mean": change["mean"], "low": change["high"], "high": change["low"]}
    return change | {key: None if value is None else 0.0 - value for key, value in turned.items()}


def records(frame: "DataFrame") -> list[Row]:
    """A missing value is None."""
    return frame.astype(object).where(frame.notna(), None).to_dict("records")


class StudyView:
    def __init__(self, results: "StudyResults") -> None:
        self.results, self.manifest = results, results.manifest
        self.values: dict[str, list[Any]] = {
            name: results.means[name].drop_duplicates().tolist() for name in results.varied
        }
        self.baseline: str = self.manifest.get("baseline", "fpfs")
        # Under uncertainty a plan overstates what is saved, so the day as flown leads.
        self.costs = "flown" if self.manifest.get("uncertain") else "planned"
        self.level = f"{100 * self.manifest['confidence']:g}%"
        self._rows: dict[tuple[Any, ...], dict[tuple[Any, ...], list[Row]]] = {}

    def rows(self, table: str, measure: str, group: str, where: Mapping[str, Any]) -> list[Row]:
        key = (table, measure, group, *where)
        if key not in self._rows:
            frame = self._frame(table)
            frame = frame[(frame["measure"] == measure) & (frame["group"] == group)]
            groups = defaultdict(list)
            for row in records(frame):
                groups[tuple(row[column] for column in where)].append(row)
            self._rows[key] = groups
        return self._rows[key].get(tuple(where.values()), [])

    def savings(self, table: str, costs: str) -> list[Row]:
        """The rows of `savings` or `sizes` that are against the study's baseline."""
        rows = records(getattr(self.results, table))
        return [row for row in rows if (row["baseline"], row["costs"]) == (self.baseline, costs)]

    def rankings(self) -> list[Row]:
        return [row for row in records(self.results.rankings) if row["costs"] == self.costs]

    def axis_values(self, setting: str) -> list[Any]:
        """Those of a varied setting, or the sizes of the replayed regulations."""
        return self.values.get(setting) or self.results.sizes[setting].drop_duplicates().tolist()

    def _frame(self, table: str) -> "DataFrame":
        """Savings in per cent take the shape of the other statistics, with planned and flown as measures."""
        frame = getattr(self.results, table)
        if table not in ("savings", "sizes"):
            return frame
        percent = {"mean": frame["percent"], "low": frame["percent_low"], "high": frame["percent_high"]}
        return frame.assign(**percent, measure=frame["costs"], group="all", failed=0, undefined=0)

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
