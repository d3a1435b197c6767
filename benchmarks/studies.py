"""Measures studies: the gain from a second worker, the time for 1,000 runs, and memory as runs go by.

Run it on a quiet machine: python benchmarks/studies.py [--runs 1000] [--year SCENARIO LIST]
"""

import argparse
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import psutil
from measuring import hardware, print_table

from udpp import run
from udpp.studies import Progress, StudyResults, run_study

TARGET_RUNS = 1000
MEGABYTE = 2**20
REGULATIONS_A_YEAR = round(1702 / 28 * 365)  # Europe's airports had 1,702 in four weeks of summer 2019


class Reading(NamedTuple):
    seconds: float
    command_bytes: int
    worker_bytes: int


class Measurement:
    """One study of `small-hub`, with a reading as each run finishes."""

    def __init__(self, runs: int, workers: int, folder: Path) -> None:
        self.runs, self.readings = runs, dict[int, Reading]()
        self._started = time.monotonic()
        study = {"scenario": "small-hub", "mechanisms": ["margins", "trading"], "seeds": runs}
        self.results: StudyResults = run_study(study, folder, workers, progress=self._read)
        self.seconds = time.monotonic() - self._started
        self.stored_bytes = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file())
        self.writing_seconds = self.seconds - self._writing_from

    def seconds_for(self, runs: int) -> float:
        """From the first run's start until this many had finished."""
        return self.readings[runs].seconds - self.readings[0].seconds

    def _read(self, now: Progress) -> None:
        seconds = time.monotonic() - self._started
        if now.stage == "Writing the tables":
            self._writing_from = seconds
        elif now.stage == "Running" and now.done not in self.readings:
            command = psutil.Process()
            worker = max(child.memory_info().rss for child in command.children(recursive=True))
            self.readings[now.done] = Reading(seconds, command.memory_info().rss, worker)


def speed_rows(one: Measurement, two: Measurement) -> list[tuple[str, str]]:
    return [
        (f"{one.runs} runs, one worker", f"{one.seconds:.0f} s"),
        (f"{two.runs} runs, two workers", f"{two.seconds:.0f} s"),
        ("Two workers against one, whole study", f"{one.seconds / two.seconds:.2f} times as fast"),
        (
            "The same, without start-up and tables",
            f"{one.seconds_for(one.runs) / two.seconds_for(two.runs):.2f} times as fast",
        ),
    ]


def size_rows(long: Measurement) -> list[tuple[str, str]]:
    runs, results = long.runs, long.results
    growing = long.seconds_for(runs) + long.writing_seconds
    minutes = (long.seconds + growing * (TARGET_RUNS / runs - 1)) / 60
    basis = "measured" if runs == TARGET_RUNS else f"extrapolated from {runs:,} runs"
    marks = [runs // 4, runs // 2, runs]

    def memory(field: str) -> str:
        return ", ".join(f"{getattr(long.readings[mark], field) / MEGABYTE:.0f}" for mark in marks) + " MB"

    return [
        ("Regulated flights in a run, mean", f"{results.runs['flights'].mean():.0f}"),
        ("Failed runs", f"{results.manifest['failed_runs']}"),
        ("Processor time for a run", f"{results.manifest['cpu_seconds'] / runs:.2f} s"),
        (f"{TARGET_RUNS:,} runs, two workers", f"{minutes:.1f} min, {basis}"),
        (f"Memory of the larger worker after {', '.join(map(str, marks))} runs", memory("worker_bytes")),
        ("Memory of the command and its scheduler, likewise", memory("command_bytes")),
        ("Writing the tables, for a run", f"{1000 * long.writing_seconds / runs:.0f} ms"),
        ("Disk for a run, tables included", f"{long.stored_bytes / runs / 1024:.0f} kB"),
    ]


def year_rows(scenario: str, regulations: str, folder: Path) -> list[tuple[str, str]]:
    """An estimate for a year of Europe, as if each regulation took as long as those of one airport."""
    results = run_study({"scenario": scenario, "replay": regulations}, folder, workers=1)
    seconds = results.manifest["cpu_seconds"] / results.manifest["runs"]
    hours = REGULATIONS_A_YEAR * seconds / 3600
    return [
        (
            f"Processor time for one of {results.manifest['runs']} replayed regulations, mean",
            f"{seconds:.1f} s",
        ),
        ("A year, estimated", f"{hours:.0f} core-hours, or {60 * hours / 64:.0f} min on 64 cores"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--compare", type=int, default=80, help="runs with one worker and with two")
    parser.add_argument("--runs", type=int, help="runs for time and memory, if not those of --compare")
    parser.add_argument(
        "--year", nargs=2, metavar=("SCENARIO", "LIST"), help="replay these to estimate a year"
    )
    options = parser.parse_args()
    run("small-hub", reference=False)  # so that no measurement includes compiling
    with tempfile.TemporaryDirectory() as scratch:
        one, two = (Measurement(options.compare, count, Path(scratch, str(count))) for count in (1, 2))
        if not one.results.runs.equals(two.results.runs):
            raise SystemExit("One worker and two gave different tables.")
        long = Measurement(options.runs, 2, Path(scratch, "long")) if options.runs else two
        rows = speed_rows(one, two) + size_rows(long)
        rows += year_rows(*options.year, Path(scratch, "year")) if options.year else []
    print(f"{hardware()}\n")
    print_table(["`small-hub` under `fpfs`, `margins` and `trading`", "Result"], rows)


if __name__ == "__main__":
    main()
