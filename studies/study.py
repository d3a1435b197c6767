"""A validated study, which holds everything that its runs need and can travel to a worker."""

import json
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from hashlib import sha256
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from ..agents.airline.assigned_strategies import assign_strategies
from ..agents.airline.strategies import LEARNING, STRATEGIES
from ..exchange.mechanisms.names import check_mechanisms
from ..exchange.mechanisms.registry import MECHANISMS
from ..models import InputError, Scenario
from ..models.errors import unknown_name
from ..scenarios import ScenarioSource
from ..scenarios.config.documents import read_document
from ..scenarios.config.scenario_document import open_document
from ..scenarios.config.validation import validate
from .execution.own_code import OwnCode, run_plugin
from .execution.progress import Listener, Progress, ignore
from .grid import Grid, Run, as_text
from .replay import RegulationReplay
from .statistics.groups import USUAL_GROUPS
from .study_file import REGULATION, StudyFile, as_json

_FILE_KEYS = ("flights", "tables", "airspace")


def load_study(
    source: str | Path | Mapping[str, Any],
    *,
    plugins: Iterable[str | Path] = (),
    progress: Listener | None = None,
) -> "Study":
    """Read a study, and build every grid point once to check it.

    Args:
        source: A study file, or a dict with its keys.
        plugins: Scripts that register mechanisms and strategies. They run after those that the study names.
        progress: A function that is called with a `Progress` for each grid point.

    Returns:
        The study, which `run_study` takes.

    Raises:
        InputError: The study, a scenario, an input file or a plugin is invalid.
    """
    if isinstance(source, Mapping):
        name, folder, document = "study", Path(), dict(source)
    else:
        name, folder, document = str(source), Path(source).parent, read_document(source, "TOML")
    if "regulations" in document and "scenario" not in document:
        raise InputError(f'{name}: this is a scenario; a study file names it, as in scenario = "{name}"')
    file = validate(StudyFile, document, name)
    try:
        grid = Grid(file if file.title else file.replace(title=Path(name).stem))
        scripts = [run_plugin(path) for path in (*map(folder.joinpath, file.plugins), *map(Path, plugins))]
        check_mechanisms(file.all_mechanisms)
        return Study(grid, folder, scripts, progress or ignore)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


class Study:
    """A checked study with all its inputs in memory, as `load_study` returns it.

    Attributes:
        file: The keys of the study file.
        grid: The grid points, seeds and days. `grid.size` is the number of runs.
        documents: Each scenario file's keys, by its name.
        inputs: The kind of each input file, by its SHA-256 digest.
        notes: What is real, generated and assumed in the scenarios.
        is_uncertain: Whether any day is flown with random disturbances.
    """

    def __init__(self, grid: Grid, folder: Path, scripts: list[str], progress: Listener) -> None:
        self.grid, self.file, self._folder = grid, grid.file, folder
        self.documents: dict[str, dict[str, Any]] = {}
        self.inputs: dict[str, str] = {}
        self.notes: list[dict[str, str]] = []
        self._sources: dict[str, ScenarioSource] = {}
        self._airlines: set[str] = set()
        self._strategies = {"truthful"}
        self._all_take_part = True
        self.is_uncertain = False
        self._replay: RegulationReplay | None = None
        if self.file.replay:
            self._replay = self._open_replay()
        self.settings_digest = self._check_points(progress)
        self._check_groups()
        self._check_days_apart()
        self.code = OwnCode(
            {name: MECHANISMS[name] for name in self.file.all_mechanisms if name in MECHANISMS},
            {name: STRATEGIES[name] for name in sorted(self._strategies)},
            scripts,
        )

    def __repr__(self) -> str:
        return f"<Study {self.file.title!r}: {len(self.grid.points):,} grid points, {self.grid.size:,} runs>"

    @property
    def groups(self) -> list[str]:
        outsiders = () if self._all_take_part else ("non-participants",)
        return list(dict.fromkeys([*USUAL_GROUPS, *outsiders, *self.file.groups]))

    @property
    def learning_mechanisms(self) -> list[str]:
        """Those under which airlines learn. They submit nothing under the others."""
        names = self.code.mechanisms if LEARNING in self._strategies else ()
        return [name for name in names if name != "fpfs"]

    def scenario(self, run: Run) -> Scenario:
        """The day of one run, before any balances are carried into it."""
        return self._source(run.point, run.step).build(self.grid.scenario_seed(run))

    def date(self, point: int, step: int) -> str | None:
        """The date of a real schedule's day. A sequence that lists no dates takes consecutive ones."""
        name, settings = self._settings(point, step)
        day = settings.get("day", self.documents[name].get("day"))
        if day is None or not step or "day" in self.file.daily or self.file.same_day:
            return day
        return (date.fromisoformat(day) + timedelta(days=step)).isoformat()

    def _open_replay(self) -> RegulationReplay:
        """The list is read for the first grid point's scenario, and adds its regulations to the grid."""
        name, settings = self._settings(0, 0)
        date_order = settings.get("read.date_order", self.documents[name].get("read", {}).get("date_order"))
        replay = RegulationReplay(self.file, self._folder, self._source(0, 0), date_order)
        self.grid, self.file = Grid(replay.file), replay.file
        self.inputs[replay.digest] = "replay"
        self.notes += map(dict, replay.notes)
        return replay

    def _settings(self, point: int, step: int) -> tuple[str, dict[str, Any]]:
        settings = self.file.settings | self.grid.varied(point, step)
        if (regulation := settings.pop(REGULATION, None)) and self._replay:
            settings |= self._replay.settings(regulation)
        name = settings.pop("scenario", self.file.scenario)
        if not isinstance(name, str):
            raise InputError(f"scenario: expected a name or a path in quotes, not {as_text(name)}")
        if name not in self.documents:
            self.documents[name] = as_json(open_document(name, self._folder)[2])
        return name, settings

    def _source(self, point: int, step: int) -> ScenarioSource:
        """Each file is read once, while the study is checked. The settings apply together, as in one run."""
        name, settings = self._settings(point, step)
        files = {key: value for key, value in settings.items() if key.split(".")[0] in _FILE_KEYS}
        key = as_text([name, files])
        if key not in self._sources:
            self._sources[key] = ScenarioSource.open(name, self._folder, settings=files)
        day = self.date(point, step)
        return self._sources[key].with_settings(settings if day is None else settings | {"day": day})

    def _check_points(self, progress: Listener) -> str:
        """Returns a digest of the settings of every day."""
        seen: dict[bytes, int] = {}
        steps = [0] if self.file.same_day and not self.file.daily else self.grid.steps
        for point in self.grid.points:
            progress(Progress("Checking grid points", point, len(self.grid.points)))
            days: list[Any] = [self._check_day(point, step) for step in steps]
            if self._replay:  # a list may hold the same periods twice, on two dates
                days.append(self.grid.varied(point, 0)[REGULATION])
            if self.file.same_day:
                days.append({"same_day": self.grid.days})
            twin = seen.setdefault(sha256(as_text(days).encode()).digest(), point)
            if twin != point:
                raise InputError(
                    f"vary: the grid points {self._place(twin, 0)} and {self._place(point, 0)} are the same "
                    "scenario; a value is listed twice, or another setting overrides it"
                )
        return sha256(b"".join(seen)).hexdigest()

    def _check_day(self, point: int, step: int) -> dict[str, str]:
        try:
            source = self._source(point, step)
            scenario = source.build(self.grid.scenario_seed(Run(point, self.grid.seeds[0], step)))
            strategies = assign_strategies(scenario.airlines, scenario.strategies, scenario.seed)
            if self._replay:
                self._replay.check(scenario, source)
            policy = scenario.policy
            self._all_take_part &= policy.participation == 1 and policy.participants is None
            self._all_take_part &= all(strategy.takes_part() for strategy in strategies.values())
        except InputError as error:
            place = self._place(point, step)
            raise InputError(f"at {place}: {error}" if place != "()" else str(error)) from None
        self.is_uncertain |= scenario.uncertainty.enabled
        self._airlines.update(scenario.airlines)
        self._strategies.update(scenario.strategies)
        fingerprint = source.fingerprint()
        new = {digest: kind for kind, digest in fingerprint.items() if kind != "settings"}
        if (point, step) == (0, 0) or new.keys() - self.inputs.keys():
            # A listed regulation that delays nothing is a finding, and no mistake in the scenario.
            notes = [note for note in scenario.notes if not (self._replay and note.kind == "warning")]
            self.notes += [note for note in map(dict, notes) if note not in self.notes]
        self.inputs |= new
        return fingerprint

    def _place(self, point: int, step: int) -> str:
        varied = self.grid.varied(point, step)
        parts = [
            f"{key} = {json.dumps(value, ensure_ascii=False, default=str)}" for key, value in varied.items()
        ]
        return f"({', '.join([*parts, f'day {step + 1} of the sequence'] if step else parts)})"

    def _check_groups(self) -> None:
        known = {"airline": self._airlines, "strategy": self._strategies}
        for kind, _, name in (group.partition(":") for group in self.file.groups):
            if name and name not in known[kind]:
                raise InputError(f"groups: {unknown_name(kind, name, sorted(known[kind]))}")

    def _check_days_apart(self) -> None:
        if self.file.replicate != "day" or self.file.same_day:
            return
        days = product(self.grid.cells()[0], self.grid.steps)
        for earlier, later in pairwise(sorted(str(self.date(*day)) for day in days)):
            if earlier == later:
                raise InputError(f"vary.day: two sequences share {later}, so they are not independent")
