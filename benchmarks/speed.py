"""How fast whole runs are, against their targets and against a release. It prints Markdown tables.

python benchmarks/speed.py --release RELEASE/bin/python --data FOLDER
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median
from typing import Any, NamedTuple

from measuring import hardware, print_table, say

Figures = dict[str, Any]
Row = tuple[str, str, str]

SETTINGS: dict[str, dict[str, Any]] = {
    "plain": {},
    "full": {
        "rules": "operational",
        "uncertainty.enabled": True,
        "uncertainty.hedge": True,
        "policy.airlines_may_swap_aircraft": True,
    },
}
TITLES = {
    "plain": "With the release's settings",
    "full": "With operational rules, hedging and aircraft swaps",
}
_CASES = Path(__file__).with_name("speed_cases.py")
_SMALL_HUB = {"traffic.movements": 360, "rate": 16, "nominal_rate": 35}


class Sizes(NamedTuple):
    larger_hub: int
    hotspot: int
    network: int
    commands: int
    fleets: tuple[int, ...]


FULL = Sizes(larger_hub=10, hotspot=2000, network=30_000, commands=5, fleets=(15, 15, 15, 15, 40, 100))
QUICK = Sizes(larger_hub=2, hotspot=200, network=1000, commands=1, fleets=(15,))


class NotMeasuredError(Exception):
    """The message takes the place of a row's figures."""


@dataclass(frozen=True)
class Bench:
    """`release` is the Python of a release, which has only the plain settings. `limit` is in seconds."""

    settings: dict[str, Any]
    release: str | None
    data: Path | None
    sizes: Sizes
    limit: float
    scratch: Path

    def measure(self, case: str, *arguments: Any, cores: int = 1, python: str = sys.executable) -> Figures:
        return dict(
            json.loads(self.call(python, _CASES, case, cores, json.dumps(arguments)).splitlines()[-1])
        )

    def call(self, *command: Any) -> str:
        # An installed release has its bytecode, so a checkout must get its own too.
        environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(self.scratch)}
        try:
            done = subprocess.run(
                list(map(str, command)),
                capture_output=True,
                text=True,
                timeout=self.limit,
                cwd=self.scratch,
                env=environment,
            )
        except subprocess.TimeoutExpired:
            raise NotMeasuredError(f"did not finish in {self.limit:,.0f} s") from None
        if done.returncode:
            say(done.stderr)
            raise NotMeasuredError(f"failed with exit code {done.returncode}")
        return done.stdout

    def file(self, name: str) -> str:
        if self.data is None or not (self.data / name).exists():
            raise NotMeasuredError(f"needs --data with {name}")
        return str((self.data / name).resolve())

    def against_release(self, scenario: str, mechanism: str) -> str:
        """Both run the day that the release builds, as today's may be another."""
        if self.settings:
            return f"{self.measure('day', scenario, [mechanism], self.settings)['seconds']:.1f} s"
        theirs = None
        if self.release:
            source, scenario = scenario, str(self.scratch / "day.json")
            self.measure("save_day", source, scenario, python=self.release)
            theirs = self.measure("day", scenario, [mechanism], {}, python=self.release)
        parts = []
        for count in (1, 2):
            ours = self.measure("day", scenario, [mechanism], self.settings, cores=count)
            ratio = f" ({theirs['seconds'] / ours['seconds']:.1f} times)" if theirs else ""
            parts.append(f"{ours['seconds']:.1f} s on {'one core' if count == 1 else 'two'}{ratio}")
        if theirs:
            parts.append(f"release {theirs['seconds']:.1f} s; cost {ours['cost'] / theirs['cost'] - 1:+.1%}")
        return "; ".join(parts)


def frankfurt(bench: Bench) -> str:
    return bench.against_release("frankfurt-s2", "trading")


def barcelona(bench: Bench) -> str:
    return bench.against_release(bench.file("barcelona-all.toml"), "trading")


def growth(bench: Bench) -> str:
    larger = {key: value * bench.sizes.larger_hub for key, value in _SMALL_HUB.items()}
    small, large = (
        bench.measure("day", "small-hub", ["trading"], bench.settings | own) for own in ({}, larger)
    )
    slower, heavier = (large[key] / small[key] for key in ("seconds", "megabytes"))
    return (
        f"{slower:.0f} times the time ({small['seconds']:.1f} to {large['seconds']:.1f} s), "
        f"{heavier:.1f} times the memory ({large['megabytes']:,.0f} MB)"
    )


def hotspot(bench: Bench) -> str:
    if bench.settings:
        raise NotMeasuredError("a bare hotspot has none of these settings")
    found = bench.measure("hotspot", bench.sizes.hotspot)
    return f"{found['captured']:.1%} in {found['seconds']:.0f} s and {found['megabytes']:,.0f} MB"


def southwest(bench: Bench) -> str:
    return bench.against_release(bench.file("southwest-network.toml"), "margins")


def replay(bench: Bench) -> str:
    files = bench.file("barcelona-arrivals.toml"), bench.file("regulations-2019-07.csv")
    found = bench.measure("replay", *files, bench.settings)
    runs = f"{found['runs']} regulations, {found['failed']} failed"
    return f"median {found['median']:.2f} s, mean {found['mean']:.2f} s ({runs})"


def network(bench: Bench) -> str:
    settings = bench.settings | {"traffic.movements": bench.sizes.network}
    found = bench.measure("day", "network", ["margins", "posted-prices"], settings, cores=2)
    used = f"{found['seconds'] / 60:.1f} min and {found['megabytes'] / 1024:.1f} GB"
    return f"{used} ({found['slots']:,} slots)"


def command(bench: Bench) -> str:
    options = [
        part for key, value in bench.settings.items() for part in ("--set", f"{key}={json.dumps(value)}")
    ]

    def seconds(python: str) -> float:
        times = []
        for _ in range(1 + bench.sizes.commands):
            start = time.perf_counter()
            bench.call(python, "-m", "udpp.cli", "run", "small-hub", "--mechanism", "fpfs", *options)
            times.append(time.perf_counter() - start)
        return median(times[1:])  # the first fills the caches

    ours = seconds(sys.executable)
    if not bench.release:
        return f"{ours:.2f} s"
    theirs = seconds(bench.release)
    return f"{ours:.2f} s, {ours / theirs:.0%} of the release's {theirs:.2f} s"


def optimiser(bench: Bench) -> str:
    if bench.settings:
        raise NotMeasuredError("its problems have none of these settings")
    measure = partial(bench.measure, "optimiser", bench.sizes.fleets)
    if not bench.release:
        return f"{measure()['cpu']:.1f} s of processor time"
    # The two differ by less than a machine's speed drifts, so they share one core at the same time.
    with ThreadPoolExecutor() as pool:
        ours, theirs = pool.map(lambda python: measure(python=python), (sys.executable, bench.release))
    cost = geometric_mean(new / old for new, old in zip(ours["costs"], theirs["costs"], strict=True))
    return f"{ours['cpu']:.1f} s of processor time; release {theirs['cpu']:.1f} s; cost {cost - 1:+.2%}"


_THRICE = "3 times the release's speed on one core"
# What each row measures, and its target. The longest comes last.
ROWS: dict[Callable[[Bench], str], tuple[str, str]] = {
    frankfurt: ("`frankfurt-s2` under `trading`", f"{_THRICE}, more on two; cost at most 1% higher"),
    barcelona: ("`barcelona-all` under `trading`", "The same"),
    growth: (
        "`small-hub` under `trading`, with {larger_hub} times the flights",
        "15 times the time, 10 times the memory",
    ),
    hotspot: (
        "A bare hotspot of {hotspot:,} flights under `trading`",
        "99% of the possible saving, in 15 s and 1 GB",
    ),
    southwest: ("The Southwest network under `margins`", "3 times the release's speed"),
    replay: ("A real regulation in a `replay` study", "0.3 s of processor time"),
    command: ("`udpp run small-hub --mechanism fpfs`, whole process", "Half the release's time"),
    optimiser: ("The optimiser's default search", "No worse than the release's"),
    network: ("`network` at {network:,} flights, `margins` and `posted-prices`", "10 min on two cores, 6 GB"),
}


def rows(bench: Bench, only: list[str] | None) -> Iterator[Row]:
    for row, (what, target) in ROWS.items():
        if only is None or row.__name__ in only:
            try:
                found = row(bench)
            except NotMeasuredError as error:
                found = str(error)
            yield what.format(**bench.sizes._asdict()), found, target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--release", metavar="PYTHON", help="the Python of an environment with the release")
    parser.add_argument("--data", type=Path, metavar="FOLDER", help="the real days, which are not shipped")
    parser.add_argument("--only", action="append", choices=[row.__name__ for row in ROWS], help="a row")
    parser.add_argument(
        "--settings", action="append", choices=list(SETTINGS), help="a table; both by default"
    )
    parser.add_argument("--quick", action="store_true", help="small sizes, to which the targets do not apply")
    parser.add_argument("--network", type=int, metavar="FLIGHTS", help="another size for the network")
    parser.add_argument("--limit", type=float, default=3600, metavar="S", help="for each measurement")
    options = parser.parse_args()
    sizes = QUICK if options.quick else FULL
    sizes = sizes._replace(network=options.network or sizes.network)
    # Not resolved, as the link is what tells a virtual environment's Python from its base.
    release = options.release and str(Path(options.release).absolute())
    print(f"{hardware()}\n")
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.settings or SETTINGS:
            settings = SETTINGS[name]
            bench = Bench(
                settings, None if settings else release, options.data, sizes, options.limit, Path(scratch)
            )
            for python in filter(None, (sys.executable, bench.release)):
                bench.measure("warm_up", settings, python=python)
            # The targets are for the release's settings.
            columns = 2 if settings else 3
            header = (TITLES[name], "Measured", "Target")
            print_table(header[:columns], (row[:columns] for row in rows(bench, options.only)))


if __name__ == "__main__":
    try:
        main()
    except NotMeasuredError as error:
        sys.exit(f"The first run, which compiles the optimiser, {error}.")
