"""A run's result, arranged for drawing many charts of it."""

from collections import defaultdict
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ...models import InputError
from ...models.errors import unknown_name

if TYPE_CHECKING:
    from ...runs import RunResult

Summary = Mapping[str, Any]

FPFS = "fpfs"


def baseline_of(summary: Summary) -> str:
    return summary.get("baseline", FPFS)


def is_uncertain(summary: Summary) -> bool:
    return summary["settings"]["uncertainty"]["enabled"]


def plan_prefix(summary: Summary) -> str:
    """Of the keys that judge a plan. Airlines that hedge decide, and are guaranteed, on expected costs."""
    return "expected_" if is_uncertain(summary) and summary["settings"]["uncertainty"].get("hedge") else ""


def place_of(regulation: Summary) -> str:
    """The airport, volume or flow of a regulation in a summary."""
    if place := regulation["airport"] or regulation["volume"]:
        return place
    return " to ".join(" ".join(regulation[end]) or "anywhere" for end in ("origins", "destinations"))


def traffic_of(regulation: Summary) -> str:
    if not regulation["airport"]:
        return "entries" if regulation["volume"] else "flights"
    return "movements" if regulation["applies_to"] == "all" else regulation["applies_to"]


class RunView:
    def __init__(self, result: "RunResult") -> None:
        self._result = result
        self._groups: dict[tuple[str, ...], dict[tuple[Any, ...], list[Any]]] = {}
        self.summary = result.summary
        self.mechanisms: dict[str, dict[str, Any]] = self.summary["mechanisms"]
        self.fpfs = self.mechanisms[FPFS]
        self.baseline = baseline_of(self.summary)
        self.is_uncertain = is_uncertain(self.summary)
        self.plan_prefix = plan_prefix(self.summary)
        sizes = self.fpfs["airlines"]
        self.airlines: list[str] = sorted(sizes, key=lambda name: (-sizes[name]["flights"], name))

    def rows(self, table: str, **where: Any) -> list[Any]:
        """The rows with these values, as named tuples of plain values. A missing value is None."""
        key = (table, *where)
        if key not in self._groups:
            frame = getattr(self._result, table)
            groups = defaultdict(list)
            for row in frame.astype(object).where(frame.notna(), None).itertuples(index=False):
                groups[tuple(getattr(row, column) for column in where)].append(row)
            self._groups[key] = groups
        return self._groups[key].get(tuple(where.values()), [])

    def gain(self, mechanism: str, key: str, airline: str | None = None) -> float:
        """A saving on `fpfs`, such as `net_saving`, turned into one on the baseline."""
        own, baseline = self.mechanisms[mechanism], self.mechanisms[self.baseline]
        if airline is not None:
            own, baseline = own["airlines"][airline], baseline["airlines"][airline]
        return round(own[key] - baseline[key], 2)

    def losers(self, mechanism: str, prefix: str) -> int:
        """How many airlines end worse off than under the baseline: in plan, "expected_" or "realised_"."""
        if prefix == "expected_":
            return self.mechanisms[mechanism]["against_baseline"]["expected_airlines_losing"]
        return sum(self.gain(mechanism, f"{prefix}net_saving", airline) < 0 for airline in self.airlines)

    def best_mechanism(self) -> str:
        """The cheapest in plan that airlines could really use, the first of equals, or else the baseline."""
        usable = [
            name
            for name, own in self.mechanisms.items()
            if name not in (FPFS, self.baseline) and "proven" not in own
        ]
        return min(
            usable, key=lambda name: self.mechanisms[name][f"{self.plan_prefix}cost"], default=self.baseline
        )

    def mechanism(self, name: str | None) -> str:
        if name is not None and name not in self.mechanisms:
            raise InputError(unknown_name("mechanism", name, self.mechanisms))
        return name or self.best_mechanism()

    def airline(self, name: str | None) -> str:
        """By default the one with most regulated flights. A real airline comes before any fictional one."""
        from ...scenarios.generators.fictional_airlines import is_fictional

        if name is not None and name not in self.airlines:
            raise InputError(unknown_name("regulated airline", name, self.airlines))
        return name or min(self.airlines, key=is_fictional, default="")
