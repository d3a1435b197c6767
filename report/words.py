"""Numbers as they stand in sentences and tables. An undefined number is a dash."""

import math

from ..models.equity import SIZE_CLASSES

UNDEFINED = "–"  # noqa: RUF001
GINI = "A Gini index is 0 if all have the same, and nears 1 if one has everything."
SIZES = (
    "An airline of low volume has up to {low} regulated flights, one of medium volume up to {medium}, and "
    "one of high volume more."
).format(**SIZE_CLASSES)


def number(value: float | None, pattern: str = ",.0f") -> str:
    if value is None or math.isnan(value):
        return UNDEFINED
    text = format(value, pattern)
    return text if text.strip("+-0.,%") else text.lstrip("+-")


def euros(value: float) -> str:
    """Whole euros, but cents for an amount that would otherwise read as nothing."""
    return f"{'-' if value < 0 else ''}€{abs(value):,.{2 if 0 < abs(value) < 1 else 0}f}"


def share(part: float, whole: float) -> str:
    return number(part / whole if whole else None, ".1%")


def baseline_name(mechanism: str) -> str:
    return "first planned, first served" if mechanism == "fpfs" else mechanism


def size_group(size: str) -> str:
    """The heading for the airlines of one size class."""
    return f"{size.capitalize()} volume"
