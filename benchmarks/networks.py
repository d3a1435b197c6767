"""What trading across regulations is worth on small generated networks. Name scenario files to use those."""

import sys
from pathlib import Path

from measuring import print_table, say

from udpp import load_scenario, run
from udpp.models import Scenario

# Flights, regulations and seeds.
DAYS = ((400, 6, (0, 1, 2, 3, 4, 30, 31, 32, 33)), (250, 4, (34, 35, 36)), (600, 8, (37, 38)))
MECHANISMS = ("margins", "posted-prices", "trading", "optimum")


def row(name: str, scenario: Scenario) -> list[str]:
    say(name)
    moving, frozen = (
        scenario.replace(policy=scenario.policy.replace(trade_across_regulations=may_move))
        for may_move in (True, False)
    )
    result = run(moving, MECHANISMS, reference=False)
    figures = result.summary["mechanisms"]
    fixed = run(frozen, ["trading"], reference=False).summary["mechanisms"]["trading"]
    costs = (figures["margins"], fixed, figures["trading"], figures["optimum"])
    shares = (
        figures["trading"]["captured_beyond_margins"],
        figures["trading"]["certified_beyond_margins"],
        figures["posted-prices"]["captured_beyond_margins"],
    )
    slots = result.flights[result.flights.mechanism == "fpfs"].flight.value_counts()
    return [
        name,
        f"{len(slots):,}",
        f"{(slots > 1).sum():,}",
        *(f"{own['cost']:,.0f}" for own in costs),
        *("-" if share is None else f"{share:.1%}" for share in shares),
    ]


def main() -> None:
    days = {Path(file).stem: load_scenario(file) for file in sys.argv[1:]} or {
        f"{flights} flights, seed {seed}": load_scenario(
            "network", seed=seed, settings={"traffic.movements": flights, "traffic.regulations": regulations}
        )
        for flights, regulations, seeds in DAYS
        for seed in seeds
    }
    costs = ("`margins`", "`trading`, linked flights fixed", "`trading`", "`optimum`")
    shares = ("Share", "Certified", "Share of `posted-prices`")
    print_table(("Day", "Regulated", "Linked", *costs, *shares), (row(*item) for item in days.items()))


if __name__ == "__main__":
    main()
