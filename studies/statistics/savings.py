"""What each mechanism saves on a baseline, in euros and as a share of its cost, as planned and as flown."""

from collections.abc import Iterator, Sequence
from itertools import product
from math import inf, nan

import numpy as np
import pandas as pd

from ..rows import Row
from .intervals import half_width

COSTS = {"planned": "cost", "flown": "realised_cost"}
# A regulation's size is the delay that rationing gives out, in minutes. Each class ends before its bound.
SIZES = {"under 100": 100, "100 to 299": 300, "300 to 999": 1000, "1,000 or more": inf}
COLUMNS = {
    **dict.fromkeys(("mechanism", "baseline", "costs"), str),
    "n": int,
    **dict.fromkeys(("baseline_cost", "mean", "low", "high", "median"), float),
    **dict.fromkeys(("percent", "percent_low", "percent_high", "mean_percent", "sd_percent"), float),
    **dict.fromkeys(("median_percent", "largest_share"), float),
    **dict.fromkeys(("saving_in", "loss_in"), int),
}


def regulation_size(delay_minutes: float) -> str:
    return next(name for name, bound in SIZES.items() if delay_minutes < bound)


def savings(
    runs: pd.DataFrame, by: Sequence[str], replicate: str, pairs: Sequence[tuple[str, str]], confidence: float
) -> Iterator[Row]:
    """For each value of the columns `by`, and each pair of a mechanism and its baseline.

    A sequence counts as its mean day, and only if both mechanisms have all its days.
    """
    days = runs["step"].nunique() if "step" in runs else 1
    keys = list(dict.fromkeys([*by, replicate, "point", "seed"]))
    by_sequence = runs.groupby([*keys, "mechanism"])[list(COSTS.values())].sum(min_count=days) / days
    wide = by_sequence.unstack("mechanism")
    cost = {column: wide[column].to_numpy() for column in wide}
    sequences = wide.index.to_frame(index=False)
    replicates = sequences[replicate].factorize()[0]
    for head, rows in _cells(sequences, by):
        for (costs, column), (mechanism, baseline) in product(COSTS.items(), pairs):
            both = [
                cost[column, name][rows] if (column, name) in cost else nan * rows
                for name in (baseline, mechanism)
            ]
            before, after = _replicate_means(np.array(both), replicates[rows])
            figures = _figures((before - after).round(6), before, confidence)
            yield head | {"mechanism": mechanism, "baseline": baseline, "costs": costs} | figures


def _cells(sequences: pd.DataFrame, by: Sequence[str]) -> Iterator[tuple[Row, np.ndarray]]:
    """Each value of the columns `by`, in the grid's order, with the positions of its rows."""
    ordered = sequences.sort_values("point", kind="stable")
    for values, cell in ordered.groupby(list(by), sort=False) if by else [((), ordered)]:
        yield dict(zip(by, values, strict=True)), cell.index.to_numpy()


def _replicate_means(costs: np.ndarray, replicates: np.ndarray) -> list[np.ndarray]:
    """For each row of `costs`, over the sequences that every row has."""
    whole = ~np.isnan(costs).any(axis=0)
    _, number, counts = np.unique(replicates[whole], return_inverse=True, return_counts=True)
    return [np.bincount(number, row[whole], len(counts)) / counts for row in costs]


def savings_left(
    before: pd.DataFrame, after: pd.DataFrame, by: Sequence[str], replicate: str, confidence: float
) -> Iterator[Row]:
    """Each mechanism's planned saving on `fpfs` in the runs `after`, as a `percent` of that `before`.

    The runs are paired by replicate and by those of the columns `by` that `before` has.
    """
    keys = [*by, "mechanism"]
    own, other = (
        runs.groupby([key for key in (*keys, replicate) if key in runs], sort=False)["saving"]
        .mean()
        .reset_index()
        for runs in (after.query("mechanism != 'fpfs'"), before)
    )
    paired = own.merge(other.rename(columns={"saving": "before"})).dropna()
    for values, cell in paired.groupby(keys, sort=False):
        figures = _figures(cell["saving"].to_numpy(), cell["before"].to_numpy(), confidence)
        yield dict(zip(keys, values, strict=True)) | figures


def _figures(saved: np.ndarray, before: np.ndarray, confidence: float) -> Row:
    """`percent` is a ratio of two means, with the delta method's interval. `mean_percent` averages ratios."""
    counts = {"n": len(saved), "saving_in": int((saved > 0).sum()), "loss_in": int((saved < 0).sum())}
    if not len(saved):
        return counts

    def error_bar(values: np.ndarray) -> float:
        return float(half_width(_standard_deviation(values) / np.sqrt(len(values)), len(values), confidence))

    mean, scale = saved.mean(), 100 / before.mean() if before.mean() > 0 else nan
    percent, percents = scale * mean, 100 * saved[before > 0] / before[before > 0]
    percent_error_bar = scale * error_bar(saved - percent / 100 * before)
    figures = {
        "baseline_cost": before.mean(),
        **{
            "mean": mean,
            "low": mean - error_bar(saved),
            "high": mean + error_bar(saved),
            "median": np.median(saved),
        },
        **{
            "percent": percent,
            "percent_low": percent - percent_error_bar,
            "percent_high": percent + percent_error_bar,
        },
        **{
            "mean_percent": percents.mean() if len(percents) else nan,
            "sd_percent": _standard_deviation(percents),
        },
        "median_percent": np.median(percents) if len(percents) else nan,
        "largest_share": saved.max() / saved[saved > 0].sum() if saved.max() > 0 else nan,
    }
    return counts | {key: round(float(value), 6) + 0.0 for key, value in figures.items()}


def _standard_deviation(values: np.ndarray) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else nan
