"""What share of `trading`'s gain over `margins` `posted-prices` makes, and at what effort.

Name scenario files to add them. Times are processor seconds, and leave out planning for `margins`.
"""

import sys
from itertools import product, starmap
from pathlib import Path
from statistics import mean

from measuring import hardware, print_table, timed

from udpp import allocate, load_scenario
from udpp.agents.simulation import DayModel, SharedSetup, simulate
from udpp.exchange.mechanisms.registry import MECHANISMS
from udpp.exchange.protocol import Indications, Quote, Wishes
from udpp.runs.accounts import Accounts
from udpp.scenarios.generators.random_hotspots import random_hotspot

MARKETS = ("trading", "posted-prices")
HOTSPOTS = ((50, 8, 20), (100, 15, 10), (300, 30, 10))
SCENARIOS = ("small-hub", "frankfurt-s1", "frankfurt-s2", "frankfurt-s3")
# This day's share differs widely from seed to seed.
HEDGED, HEDGED_SEEDS = "frankfurt", range(5)


def hotspot_row(flights: int, airlines: int, seeds: int) -> list[str]:
    shares, seconds = [], []
    for seed in range(seeds):
        hotspot = random_hotspot(seed, flights, airlines)
        margins = allocate(hotspot, "margins").cost
        results, times = zip(*(timed(allocate, hotspot, name) for name in MARKETS), strict=True)
        shares.append((margins - results[1].cost) / (margins - results[0].cost))
        seconds.append(times)
    times = " / ".join(f"{mean(own):.2f}" for own in zip(*seconds, strict=True))
    return [
        f"{flights} flights, {airlines} airlines",
        str(seeds),
        f"{mean(shares):.1%}",
        f"{min(shares):.1%}",
        times,
    ]


def scenario_row(scenario: str, seed: int | None = None) -> list[str]:
    setup = SharedSetup(load_scenario(scenario, seed=seed))
    margins = simulate(setup, MECHANISMS["margins"], False)
    (trading, trading_time), (posted, posted_time) = (
        timed(simulate, setup, MECHANISMS[name], False) for name in MARKETS
    )
    gains = [planned_cost(margins) - planned_cost(day) for day in (trading, posted)]
    flights = len(Accounts(margins).assignment)
    amounts = sum(
        letter.message.prices_shown()
        for letter in trading.letters
        if isinstance(letter.message, Indications | Quote)
    )
    wishes = sum(
        len(letter.message.first) + len(letter.message.others)
        for letter in posted.letters
        if isinstance(letter.message, Wishes)
    )
    return [
        f"`{Path(scenario).stem}`" + ("" if seed is None else f", seed {seed}"),
        f"{flights:,}",
        f"{gains[0] / 100:,.0f}",
        f"{gains[1] / gains[0]:.1%}",
        f"{amounts / flights:.0f} / {wishes / flights:.0f}",
        f"{trading_time:.1f} / {posted_time:.1f}",
    ]


def planned_cost(day: DayModel) -> int:
    """In cents, as the airlines plan: the expected cost, where they hedge."""
    return sum(airline.agreed[-1].cost for airline in day.airlines.values() if airline.agreed)


def main() -> None:
    scenario_row("small-hub")  # so that no measurement includes compiling or importing
    print(f"{hardware()}\n")
    seconds = "Seconds, trading / posted"
    print_table(
        ["Generated hotspots", "Seeds", "Mean share", "Least share", seconds],
        (hotspot_row(*size) for size in HOTSPOTS),
    )
    header = ["Scenario", "Flights", "Trading's gain, euros", "Share", "Amounts / wishes a flight", seconds]
    days = [*product([*SCENARIOS, *sys.argv[1:]], [None]), *product([HEDGED], HEDGED_SEEDS)]
    print_table(header, starmap(scenario_row, days))


if __name__ == "__main__":
    main()
