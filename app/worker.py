"""The process of a `Job`: `python -m udpp.app.worker SCENARIO FOLDER BASELINE MECHANISM...`.

It writes what the page shows into FOLDER, and says how far it is as lines of JSON.
"""

import json
import logging
import os
import signal
import sys
import threading
from pathlib import Path
from typing import Any

from .. import report, runs
from ..models import InfeasibleError, InputError


def main(scenario: str, folder: str, baseline: str, *mechanisms: str) -> int:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the server, which then ends this process
    threading.Thread(target=_end_with_the_server, daemon=True).start()
    logging.getLogger("udpp").addHandler(_LoggedSteps())
    logging.getLogger("udpp").setLevel(logging.INFO)
    try:
        result = runs.run(scenario, mechanisms, baseline=baseline, progress=lambda step: _say(step=step))
        _say(step="Drawing the results")
        _write_results(result, Path(folder))
    except InputError as error:
        _say(error=str(error))
        return 2
    except InfeasibleError as error:
        _say(error=f"no feasible plan: {error}")
        return 3
    return 0


def _write_results(result: runs.RunResult, folder: Path) -> None:
    def write(name: str, document: Any) -> None:
        (folder / f"{name}.json").write_text(json.dumps(document), encoding="utf-8")

    (folder / "report.html").write_text(report.run_report(result), encoding="utf-8")
    write("overview", report.run_overview(result))
    for position, name in enumerate(result.summary["mechanisms"]):
        write(f"timeline-{position}", result.timeline(name))


def _say(**what: str) -> None:
    print(json.dumps(what), flush=True)


class _LoggedSteps(logging.Handler):
    """Such as that the optimiser is being compiled."""

    def emit(self, record: logging.LogRecord) -> None:
        _say(step=record.getMessage())


def _end_with_the_server() -> None:
    """The server never writes to this pipe. It closes however the server ends."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    os._exit(main(*sys.argv[1:]))  # freeing a large day object by object takes seconds
