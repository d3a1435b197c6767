"""A run's result: its summary and pandas tables, in memory or in a folder."""

import gzip
import json
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..models.errors import InputError, unknown_name
from .accounts import Accounts
from .frames import TABLE_NAMES, draw_frame
from .message_log import LoggedMessage, as_line, logged_messages

if TYPE_CHECKING:
    import pandas as pd

_HEADLINE = ["cost", "saving", "realised_cost", "delay_minutes", "trades"]


class RunResult:
    """What `run` and `load_result` return. Times are minutes after midnight, and money is in euros.

    Each table that a saved run holds is also an attribute, as a pandas frame that is made when first used:
    `flights`, `trades`, `trade_parties`, `turnarounds`, `events`, `missed_connections`, `cancellations`,
    `differences`, `demand`, `cost_curves`, `message_counts`, and any more that `dir(result)` lists.

    Attributes:
        summary: The document that `udpp run --json` prints.
        messages: A function that yields each message between the agents, as a dict.
    """

    def __init__(
        self,
        summary: dict[str, Any],
        read_table: Callable[[str], "pd.DataFrame"],
        read_messages: Callable[[], Iterator[LoggedMessage]],
        accounts: Mapping[str, Accounts] | None = None,
    ) -> None:
        self.summary = summary
        self._read_table = read_table
        self.messages = read_messages
        self._accounts = accounts

    def __getattr__(self, name: str) -> "pd.DataFrame":
        if name not in TABLE_NAMES:
            raise AttributeError(unknown_name("table", name, ("mechanisms", "airlines", *TABLE_NAMES)))
        table = self.__dict__[name] = self._read_table(name)
        return table

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *TABLE_NAMES})

    def __repr__(self) -> str:
        return f"{self._title}\n{self.mechanisms[_HEADLINE]}"

    def _repr_html_(self) -> str:
        table = self.mechanisms[_HEADLINE].to_html(float_format="{:,.0f}".format)
        return f"<p>{escape(self._title)}</p>{table}"

    def __reduce__(self) -> tuple[Any, ...]:
        """A pickle holds the tables and messages themselves, and neither the agents nor a folder's path."""
        tables = {name: getattr(self, name) for name in TABLE_NAMES}
        log = gzip.compress("".join(map(as_line, self.messages())).encode(), compresslevel=1, mtime=0)
        return RunResult, (self.summary, tables.get, partial(_unpacked_messages, log))

    @property
    def _title(self) -> str:
        return f"{self.summary['scenario']}, seed {self.summary['seed']}"

    @property
    def mechanisms(self) -> "pd.DataFrame":
        """One row for each mechanism, with its equity indices."""
        import pandas as pd

        rows = {name: _plain(own) | _plain(own["equity"]) for name, own in self.summary["mechanisms"].items()}
        return pd.DataFrame(rows.values(), index=pd.Index(rows, name="mechanism"))

    @property
    def airlines(self) -> "pd.DataFrame":
        """One row for each mechanism and airline."""
        import pandas as pd

        rows = [
            {"mechanism": mechanism, "airline": name, **figures}
            for mechanism, own in self.summary["mechanisms"].items()
            for name, figures in own["airlines"].items()
        ]
        return pd.DataFrame(
            rows, columns=None if rows else ["mechanism", "airline", "flights", "cost", "payment"]
        )

    def timeline(self, mechanism: str) -> dict[str, Any]:
        """One mechanism's day, step by step and in words, as the Watch view of `udpp app` plays it.

        Args:
            mechanism: One of those that were run.

        Returns:
            A document that is ready for JSON. Each of its `steps` has a `caption`, and each of its `flights`
            a `story`.

        Raises:
            InputError: The mechanism was not run, or the result was saved or pickled, and so has no agents.
        """
        from .timeline.document import timeline

        if mechanism not in self.summary["mechanisms"]:
            raise InputError(unknown_name("mechanism", mechanism, self.summary["mechanisms"]))
        if self._accounts is None:
            raise InputError("a saved result does not hold the steps of its days; run the scenario again")
        return timeline(mechanism, self._accounts, self.summary)

    def save(self, folder: str | Path, extras: Mapping[str, str] | None = None) -> None:
        """Write the summary, the messages, and each table as CSV and as Parquet.

        Nothing in the folder changes until all is written. An earlier run's results there are replaced.

        Args:
            folder: Where to write. It is made if need be.
            extras: More texts to write, by file name, such as `{"report.html": run_report(result)}`.

        Raises:
            InputError: The folder cannot be written, or a file that udpp did not write would be replaced.
        """
        from .result_files import save_result

        save_result(self, Path(folder), extras or {})


def fresh_result(summary: dict[str, Any], accounts: Mapping[str, Accounts]) -> RunResult:
    """Tables and messages are drawn from the finished simulations only when asked for."""
    return RunResult(summary, partial(draw_frame, accounts), partial(logged_messages, accounts), accounts)


def load_result(folder: str | Path) -> RunResult:
    """Open the results that `udpp run --out` or `RunResult.save` wrote, with this or an earlier version.

    Args:
        folder: The folder that holds `summary.json`.

    Returns:
        The result. Each table is read when first used.

    Raises:
        InputError: The summary is missing or damaged. A damaged table raises this when it is used.
    """
    from . import result_files

    folder = Path(folder)
    readers = partial(result_files.read_table, folder), partial(result_files.read_messages, folder)
    return RunResult(result_files.read_summary(folder), *readers)


def _unpacked_messages(log: bytes) -> Iterator[LoggedMessage]:
    return map(json.loads, gzip.decompress(log).splitlines())


def _plain(figures: Mapping[str, Any]) -> dict[str, Any]:
    return {
        key: value for key, value in figures.items() if not isinstance(value, dict) and key != "worst_off"
    }
