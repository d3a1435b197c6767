"""A scenario's settings with the content of its inputs, from which any number of seeded days are built."""

import json
from collections.abc import Mapping
from copy import deepcopy
from datetime import tzinfo
from hashlib import sha256
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

from ..models import InputError, Scenario
from .config.overrides import SHORTHANDS, Document, apply_settings, concerns_regulations, plain
from .config.scenario_document import open_document
from .config.scenario_file import ScenarioFile
from .config.validation import validate
from .reading.inputs import Input
from .scenario_inputs import ScenarioInputs
from .seeding import checked_seed, reseeded, with_origin

if TYPE_CHECKING:
    from pandas import DataFrame

_Batches = tuple[Mapping[str, Any], ...]


def load_scenario(
    source: str | Path | Mapping[str, Any],
    *,
    seed: int | None = None,
    settings: Mapping[str, Any] | None = None,
    flights: "DataFrame | None" = None,
) -> Scenario:
    """Build a scenario: read its files, and generate what they do not give.

    Args:
        source: A built-in name, a TOML file, or a dict with the keys of such a file.
        seed: Draws the generated data, and later the run. By default it is the scenario's own.
        settings: Changes by dotted key, as in `{"rate": 50, "policy.fee": 100}`.
        flights: A table that takes the place of the scenario's flight list.

    Returns:
        The validated scenario. Its `notes` say which data is real and which is generated.

    Raises:
        InputError: A file, a setting or the seed is wrong. The message names the place and the cause.
    """
    return ScenarioSource.open(source, settings=settings, flights=flights).build(seed)


class ScenarioSource:
    """A scenario's settings and the content of its files, from which any number of days can be built.

    Make one with `open`. It can be pickled, and then builds the same scenarios on a machine that has none
    of the files.
    """

    def __init__(
        self, name: str, folder: Path, document: Document, batches: _Batches, read: ScenarioInputs
    ) -> None:
        """Use `open`. `batches` are the settings in the order given, and `read` the files read so far."""
        self._name, self._folder, self._document, self._batches = name, folder, document, batches
        self._files = deepcopy(read)
        self._file = validate(ScenarioFile, self._changed_document(), name)
        idle = [key for batch in batches for key in batch if key in SHORTHANDS]
        if idle and not self._file.regulations:
            raise InputError(
                f"{name}: setting '{idle[0]}' changes the regulations that a scenario lists, and this "
                "one draws its own. List some, and set traffic.regulations = 0"
            )
        self._tables, self._flights = self._files.tables(self._file), self._files.flights(self._file)

    @classmethod
    def open(
        cls,
        source: str | Path | Mapping[str, Any],
        relative_to: Path | None = None,
        *,
        settings: Mapping[str, Any] | None = None,
        flights: "DataFrame | None" = None,
        confined: bool = False,
    ) -> Self:
        """Read a scenario and every file that it names.

        Args:
            source: A built-in name, a TOML file, or a dict with the keys of such a file.
            relative_to: The folder that a relative path starts from. By default it is the current one.
            settings: Changes by dotted key, as in `{"rate": 50}`.
            flights: A table that takes the place of the scenario's flight list.
            confined: For a scenario from a stranger: it, its bases and any later settings may name only
                built-in scenarios and the files in its own folder.

        Returns:
            A source that needs none of the files any more.

        Raises:
            InputError: A file cannot be read, or a key or a setting is wrong.
        """
        name, folder, document = open_document(source, relative_to or Path(), confined=confined)
        if flights is not None:
            document = {key: value for key, value in document.items() if key != "traffic"}
            document["flights"] = Input.from_frame(flights)
        return cls(name, folder, document, (plain(settings or {}),), ScenarioInputs(name, folder, confined))

    def with_settings(self, settings: Mapping[str, Any]) -> Self:
        """Change some settings, without reading any file again.

        Args:
            settings: Changes by dotted key.

        Returns:
            A changed copy.

        Raises:
            InputError: A setting is wrong. What needs the flights, such as an airline's name, `build` checks.
        """
        batches = (*self._batches, plain(settings))
        return type(self)(self._name, self._folder, self._document, batches, self._files)

    def build(self, seed: int | None = None) -> Scenario:
        """Build one day.

        Args:
            seed: Draws the generated data, and later the run. By default it is the scenario's own.

        Returns:
            The validated scenario.

        Raises:
            InputError: The seed, the flight list or a table is wrong.
        """
        from .building.assemble import assemble
        from .building.context import Context
        from .flight_sources import find_schedule, modelled_airports

        seed = self._file.seed if seed is None else checked_seed(seed, self._name)
        file = self._file_for(seed)
        schedule = find_schedule(self._name, file, self._flights, self._tables, seed)
        scenario = assemble(Context(self._name, file, schedule, modelled_airports(file), seed))
        return with_origin(scenario, self.build)

    def settings(self) -> dict[str, Any]:
        """Every key but those that name files, with the defaults, and with the regulations that it draws."""
        file = self._file_for(self._file.seed)
        return file.model_dump(mode="json", exclude={"flights", "tables", "airspace", "base"})

    def bundle(self) -> dict[str, bytes]:
        """The content of `scenario.toml` and then of each file that it names, by their relative paths.

        Written into any folder, they build the same scenario.
        """
        from .bundling import bundle

        return bundle(self._changed_document(), self._files)

    def time_zone(self) -> tzinfo | None:
        """The clock that the scenario's regulations are written on, or None where it has no name."""
        from .flight_sources import find_schedule

        if self._file.traffic:
            return None
        clock = find_schedule(self._name, self._file, self._flights, self._tables, self._file.seed).clock
        return clock.zone if clock else None

    def fingerprint(self) -> dict[str, str]:
        """SHA-256 digests of the settings and of each input. They do not depend on where the files lie."""
        settings = self._file.model_dump(
            mode="json", exclude={"flights", "tables", "base"}, exclude_unset=True
        )
        return {
            "settings": sha256(json.dumps(settings, sort_keys=True).encode()).hexdigest(),
            **{f"flights/{part}".rstrip("/"): source.digest for part, source in self._flights.items()},
            **{kind: source.digest for kind, source in self._tables.items()},
        }

    def _file_for(self, seed: int) -> ScenarioFile:
        """A generated network draws regulations with its day."""
        if (traffic := self._file.traffic) is None or traffic.kind != "network":
            return self._file
        from .generators.network import with_drawn_regulations

        return with_drawn_regulations(self._name, self._file, traffic, seed)

    def _changed_document(self) -> Document:
        """Regulations change last, as a ROADEF instance brings its own once its airports are chosen."""
        document = self._apply(self._document, to_regulations=False)
        return self._apply(document | self._files.implied_keys(document), to_regulations=True)

    def _apply(self, document: Document, to_regulations: bool) -> Document:
        try:
            for batch in self._batches:
                chosen = {
                    key: value for key, value in batch.items() if concerns_regulations(key) == to_regulations
                }
                document = apply_settings(document, chosen)
        except ValueError as error:
            raise InputError(f"{self._name}: {error}") from None
        return document


def as_scenario(
    scenario: str | Path | Mapping[str, Any] | Scenario,
    seed: int | None,
    settings: Mapping[str, Any],
    flights: "DataFrame | None" = None,
) -> Scenario:
    """The scenario to run, from whatever a caller gave for it."""
    if hasattr(scenario, "to_csv"):
        raise InputError(
            "a flight list needs a scenario to say what is regulated. Pass it as `flights` to run or "
            "load_scenario, as in\n"
            '  run({"regulations": [{"airport": "LEBL", "start": "07:00", "end": "09:00", "rate": 30, '
            '"nominal_rate": 60}]}, flights=frame)'
        )
    if not isinstance(scenario, Scenario):
        return load_scenario(scenario, seed=seed, settings=settings, flights=flights)
    if flights is not None:
        raise InputError(
            "flights apply to a scenario's name, file or dict; a Scenario has its flights already"
        )
    if settings:
        raise InputError("settings apply to a scenario's name or file; change a Scenario with its replace()")
    return reseeded(scenario, seed)
