"""The airlines of a generated day: their names, aircraft types and shares of the market."""

import re
from collections.abc import Sequence

NARROW_BODIES = ("A320", "A320", "A320", "A319", "A321", "B738", "B738", "E190", "CRJX")
WIDE_BODIES = ("A332", "A332", "B763", "B744")


def airline_names(airlines: int) -> list[str]:
    return [f"GEN{rank:0{max(2, len(str(airlines)))}d}" for rank in range(1, airlines + 1)]


def is_fictional(airline: str) -> bool:
    """Whether `airline_names` made the name up."""
    return re.fullmatch(r"GEN\d{2,}", airline) is not None


def market_shares(largest: Sequence[float], airlines: int) -> list[float]:
    """The rest of the market falls off with rank, from below the last given share where that is possible."""
    rest, others = max(0, 1 - sum(largest)), airlines - len(largest)
    ceiling = 0.6 * min(largest, default=1)
    tail: list[float] = []
    for flatness in (1, 2, 4, 8, 16, 64, 4096):
        weights = [1 / (rank + flatness) for rank in range(others)]
        scale = rest / (sum(weights) or 1)
        tail = [scale * weight for weight in weights]
        if max(tail, default=0) <= ceiling:
            break
    return [*largest, *tail]


def apportion(shares: Sequence[float], total: int) -> list[int]:
    """Whole numbers in proportion to the shares, by largest remainder, and at least 1 each."""
    whole = sum(shares)
    exact = [round(total * (share / whole if whole else 1 / len(shares)), 6) for share in shares]
    counts = [max(1, int(amount)) for amount in exact]
    for index in sorted(range(len(counts)), key=lambda i: counts[i] - exact[i])[
        : max(0, total - sum(counts))
    ]:
        counts[index] += 1
    for _ in range(sum(counts) - total):
        counts[counts.index(max(counts))] -= 1
    return counts
