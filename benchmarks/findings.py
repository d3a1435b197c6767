"""Prints the tables of docs/findings.md that a study's own report lacks, from the study's folder.

python benchmarks/findings.py replay|replay-seeds|severe-drop|deviations FOLDER
"""

import argparse
from collections.abc import Callable, Iterator

import pandas as pd
from measuring import print_table

from udpp.studies import StudyResults, load_results
from udpp.studies.statistics.intervals import half_width

Row = list[str]

MODEL = "assumptions.cost_model"
MODELS = ("published", "calibrated", "parts")
BASELINE = "slot-swaps"
ORDINARY_DELAY = 1000  # minutes


def figure(value: float, digits: int = 0) -> str:
    return f"{round(value, digits) + 0:,.{max(digits, 0)}f}"


def interval(values: pd.Series, digits: int = 0) -> str:
    mean, error_bar = values.mean(), half_width(values.sem(), len(values), 0.95)
    return "{} ({} to {})".format(*(figure(mean + side * error_bar, digits) for side in (0, -1, 1)))


def by_model(label: str, table: pd.DataFrame, cell: Callable[[pd.Series], str]) -> Row:
    return [label, *(cell(table[model]) for model in MODELS)]


def replay(results: StudyResults) -> Iterator[Row]:
    def column(name: str, mechanism: str) -> pd.DataFrame:
        runs = results.runs[results.runs.mechanism == mechanism]
        return runs.pivot(index="regulation", columns=MODEL, values=name)

    before = column("realised_cost", BASELINE)
    sizes = column("regulation_delay_minutes", BASELINE)[MODELS[0]]
    ordinary, worst = sizes < ORDINARY_DELAY, sizes.idxmax()
    for name in ("regulation_minutes", "regulation_flights", "regulation_delay_minutes"):
        yield by_model(f"Median {name}", column(name, BASELINE), lambda own: figure(own.median()))
    for name in ("margins", "trading"):
        saved = before - column("realised_cost", name)
        yield [f"`{name}`: the worst", *map(figure, saved.loc[worst, list(MODELS)])]
        others = saved[~ordinary].drop(worst)
        yield by_model(
            "The next in size", others, lambda own: " to ".join(map(figure, own.agg(["min", "max"])))
        )
        yield by_model("Median", saved, lambda own: figure(own.median()))
        yield by_model(
            f"Dearer, of {ordinary.sum()} ordinary", saved[ordinary], lambda own: str((own < 0).sum())
        )
        yield by_model("Median trades", column("trades", name), lambda own: figure(own.median()))
        for label, table in {
            "The worst's share of the saving, %": 100 * saved / saved.sum(),
            "The worst's saving, %": 100 * saved / before,
            "The worst's most added delay": column("realised_max_added_delay_minutes", name),
        }.items():
            yield [label, *map(figure, table.loc[worst, list(MODELS)])]


def replay_seeds(results: StudyResults) -> Iterator[Row]:
    """A seed's regulations all meet the same disturbances, so only the seeds are independent."""
    for cost in ("expected_cost", "realised_cost"):
        means = results.runs.pivot_table(cost, index="seed", columns=["mechanism", MODEL])
        for name in ("margins", "trading"):
            yield by_model(f"`{name}`: saving in {cost}", means[BASELINE] - means[name], interval)


def severe_drop(results: StudyResults) -> Iterator[Row]:
    small = results.airlines.query("size == 'low' and flights > 0")
    totals = small.groupby(["mechanism", "seed", MODEL])[["realised_net_saving", "flights"]].sum()
    gains = (totals.realised_net_saving / totals.flights).rename("small_airlines_gain_per_flight")
    runs = results.runs.join(gains, on=gains.index.names)
    equity = ("max_added_delay_minutes", "flights_over_60_minutes", "airlines_losing")
    for measure in (*(f"realised_{name}" for name in equity), gains.name):
        for name, own in runs[runs.mechanism != "fpfs"].groupby("mechanism", sort=False):
            table = own.pivot(index="seed", columns=MODEL, values=measure)
            yield by_model(f"{measure}, `{name}`", table, lambda values: interval(values, 1))


def deviations(results: StudyResults) -> Iterator[Row]:
    """Each change is against the first grid point, at which all airlines are truthful."""
    own = results.airlines[results.airlines.airline == "GEN01"]
    own = own.assign(cost=own.cost + own.payment)
    for who, rows in (("GEN01", own), ("All", results.runs)):
        costs = rows.pivot(index="seed", columns=["point", "mechanism"], values="cost")
        yield [f"{who}, truthful", *(figure(costs[0][name].mean(), -2) for name in costs[0])]
        for point in sorted(set(rows.point) - {0}):
            change = costs[point] - costs[0]
            yield [f"{who}, point {point}", *(interval(change[name], -2) for name in costs[0])]


def main() -> None:
    studies = {
        "replay": replay,
        "replay-seeds": replay_seeds,
        "severe-drop": severe_drop,
        "deviations": deviations,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("study", choices=list(studies))
    parser.add_argument("folder")
    options = parser.parse_args()
    results = load_results(options.folder)
    columns = results.runs.mechanism.unique() if options.study == "deviations" else MODELS
    print_table(["", *(f"`{name}`" for name in columns)], studies[options.study](results))


if __name__ == "__main__":
    main()
