"""The keys of a study file."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date, time
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from ..exchange.mechanisms.names import DEFAULT_MECHANISMS
from ..models.base import Frozen, Name, require_unique
from ..models.errors import unknown_name
from ..scenarios.config.overrides import plain
from .statistics.groups import check_group

GREATEST_SEED = 2**32 - 1
REGULATION = "regulation"

_SEQUENCE_OPTIONS = ("days", "same_day", "warm_up")
_REPLAYED_KEYS = ("rate", "start", "end", "duration", "profile", "revisions", "airport", "volume")


def as_json(value: Any) -> Any:
    """TOML's unquoted dates and times become the text that means the same."""
    if isinstance(value, Mapping):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, list | range):
        return [as_json(item) for item in value]
    if isinstance(value, time):
        return value.isoformat().removesuffix(":00")
    return value.isoformat() if isinstance(value, date) else value


def _dotted(table: Any) -> Any:
    if not isinstance(table, Mapping):
        return table
    pairs = list(_leaves(as_json(plain(table)), ""))
    require_unique("settings", (key for key, _ in pairs))
    return dict(pairs)


def _leaves(table: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Any]]:
    for key, value in table.items():
        if isinstance(value, Mapping) and value:
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _seeds(seeds: Any) -> int | list[int]:
    seeds = as_json(plain(seeds))
    if type(seeds) is int and seeds > 0:
        return seeds
    if not (isinstance(seeds, list) and seeds and all(type(seed) is int for seed in seeds)):
        raise ValueError("give a count from 1, as in seeds = 20, or a list of whole numbers, as in [3, 4]")
    if not 0 <= min(seeds) <= max(seeds) <= GREATEST_SEED:
        raise ValueError(f"a seed lies between 0 and {GREATEST_SEED:,}")
    if len(set(seeds)) < len(seeds):
        raise ValueError("a seed is listed twice, and would count as two independent draws")
    return seeds


Settings = Annotated[dict[str, Any], BeforeValidator(_dotted)]
Groups = tuple[Annotated[str, AfterValidator(check_group)], ...]


class Contrast(Frozen):
    """Compares each value of a varied setting with its `baseline` value, all else being equal."""

    setting: Name
    baseline: Annotated[Any, BeforeValidator(lambda value: as_json(plain(value)))]


class StudyFile(Frozen):
    format: Literal[1] = 1
    title: str = ""
    scenario: Annotated[Name | None, BeforeValidator(plain)] = None
    mechanisms: Annotated[tuple[Name, ...], Field(min_length=1)] = DEFAULT_MECHANISMS
    seeds: Annotated[int | list[int], BeforeValidator(_seeds)] = 1
    plugins: Annotated[tuple[Name, ...], BeforeValidator(plain)] = ()
    settings: Settings = Field(default_factory=dict)
    vary: Settings = Field(default_factory=dict)
    sequence: Settings = Field(default_factory=dict)
    replay: Annotated[Name | None, BeforeValidator(plain)] = None
    replicate: Name | None = None
    confidence: Annotated[float, Field(ge=0.5, lt=1)] = 0.95
    baseline: Name = "fpfs"
    baselines: tuple[Name, ...] = ()
    groups: Groups = ()
    contrasts: tuple[Contrast, ...] = ()

    @property
    def all_mechanisms(self) -> list[str]:
        """`fpfs` and the baseline always run, as in a single run."""
        return list(dict.fromkeys(["fpfs", *self.mechanisms, self.baseline]))

    @property
    def all_baselines(self) -> list[str]:
        wanted = dict.fromkeys(["fpfs", self.baseline, "slot-swaps", "margins", *self.baselines])
        return [name for name in wanted if name in self.all_mechanisms]

    def pairs(self, baselines: Iterable[str]) -> list[tuple[str, str]]:
        """Each mechanism with each baseline that it is compared with."""
        return [(name, own) for own in baselines for name in self.all_mechanisms if name not in (own, "fpfs")]

    @property
    def warm_up(self) -> int:
        """The first days of a sequence, which the statistics leave out."""
        return self.sequence.get("warm_up", 0)

    @property
    def same_day(self) -> bool:
        """Whether a sequence repeats one day's traffic, costs and disturbances."""
        return self.sequence.get("same_day", False)

    @property
    def daily(self) -> dict[str, list[Any]]:
        """The settings that change from one day of a sequence to the next."""
        return {key: values for key, values in self.sequence.items() if key not in _SEQUENCE_OPTIONS}

    @property
    def days(self) -> int:
        return self.sequence.get("days", max(map(len, self.daily.values()), default=1))

    def check_contrast(self, contrast: Contrast) -> None:
        choices = [key for key in self.vary if key != self.replicate]
        if contrast.setting not in choices:
            raise ValueError(unknown_name("varied setting", contrast.setting, choices))
        values = self.vary[contrast.setting]
        if contrast.baseline not in values:
            raise ValueError(
                f"the baseline {contrast.baseline!r} is not one of {contrast.setting}'s {values}"
            )

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        require_unique("mechanisms", self.mechanisms)
        self._check_lists()
        self._check_keys()
        self._check_sequence()
        self._check_replay()
        self._check_comparisons()
        return self

    def _check_lists(self) -> None:
        for table, lists in (("vary", self.vary), ("sequence", self.daily)):
            for key, values in lists.items():
                if not isinstance(values, list) or not values:
                    raise ValueError(
                        f"{table}.{key}: expected a list of values; a fixed one goes in [settings]"
                    )

    def _check_keys(self) -> None:
        given = {"scenario": "the top of the file"} if self.scenario else {}
        for table, keys in (("settings", self.settings), ("vary", self.vary), ("sequence", self.daily)):
            for key in keys:
                if key in ("seed", "seeds", "mechanism", "mechanisms"):
                    raise ValueError(f"{table}.{key}: give {key.rstrip('s')}s at the top of the file")
                if (name := key.removeprefix("policy.")) in given:
                    raise ValueError(f"{table}.{key}: this is already set in {given[name]}")
                given[name] = f"[{table}]"
        if "scenario" not in given:
            raise ValueError("scenario: this key is required")

    def _check_sequence(self) -> None:
        if type(self.days) is not int or self.days < 1:
            raise ValueError(f"sequence.days: expected a count from 1, not {self.days!r}; dates go in `day`")
        if type(self.warm_up) is not int or not 0 <= self.warm_up < self.days:
            raise ValueError(f"sequence.warm_up: expected a count of days below the sequence's {self.days}")
        if type(self.same_day) is not bool:
            raise ValueError("sequence.same_day: expected true or false")
        for key, values in self.daily.items():
            if len(values) != self.days:
                raise ValueError(f"sequence.{key}: {len(values)} values for a sequence of {self.days} days")
            if key.removeprefix("policy.").partition(".")[0] == "credits":
                raise ValueError(f"sequence.{key}: balances carry over; set the first day's in [settings]")

    def _check_replay(self) -> None:
        for key in (*self.settings, *self.vary, *self.daily) if self.replay else ():
            if (
                key in ("regulations", "regulations.0")
                or key.removeprefix("regulations.0.") in _REPLAYED_KEYS
            ):
                raise ValueError(f"{key}: the list in `replay` sets this for the first regulation")
        if REGULATION in self.vary and not self.replay:
            raise ValueError('vary.regulation: this chooses from a list, which replay = "FILE" must name')

    def _check_comparisons(self) -> None:
        if self.replicate not in (None, *self.vary, *([REGULATION] if self.replay else [])):
            assert self.replicate is not None
            raise ValueError(f"replicate: {unknown_name('varied setting', self.replicate, self.vary)}")
        for name in self.baselines:
            if name not in self.all_mechanisms:
                raise ValueError(f"baselines: {unknown_name('mechanism', name, self.all_mechanisms)}")
        for index, contrast in enumerate(self.contrasts):
            try:
                self.check_contrast(contrast)
            except ValueError as error:
                raise ValueError(f"contrasts[{index}]: {error}") from None
