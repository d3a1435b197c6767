"""The record of one run, and what a sequence carries from one record to the next run."""

import traceback
from pathlib import Path
from typing import Any, NamedTuple

from .grid import Run

FORMAT = 1

Record = dict[str, Any]
Balances = dict[str, int]
Experiences = dict[str, Any]


class Task(NamedTuple):
    """A run to do, with what the day before hands on.

    By mechanism, the `opening` balances of credits and what airlines have learned.

    Either is None where a failure on an earlier day lost it.
    """

    run: Run
    opening: dict[str, Balances | None]
    experience: dict[str, Experiences | None]

    @classmethod
    def first(cls, run: Run) -> "Task":
        return cls(run, {}, {})

    @classmethod
    def of(cls, record: Record) -> "Task":
        """The task that gave a record."""
        return cls(Run(*record["run"]), record["opening"], record.get("experience", {}))


def new_record(task: Task) -> Record:
    """`mechanisms` takes their parts of the run's summary, and `failures` the cause for each of the rest."""
    return {
        "format": FORMAT,
        "run": list(task.run),
        "opening": task.opening,
        "closing": {},
        "experience": task.experience,
        "learned": {},
        "regulations": [],
        "mechanisms": {},
        "failures": {},
        "versions": None,
        "cpu_seconds": 0.0,
    }


def failure(error: str, cause: str, where: str = "") -> dict[str, str]:
    return {"error": error, "cause": cause, "where": where}


def failure_from(error: BaseException) -> dict[str, str]:
    frames = traceback.extract_tb((error.__cause__ or error).__traceback__)
    where = f"{Path(frames[-1].filename).name}, line {frames[-1].lineno}" if frames else ""
    return failure(type(error).__name__, str(error).encode(errors="backslashreplace").decode(), where)
