"""Which of two mechanisms is cheaper, and whether that holds at every grid point."""

from collections.abc import Iterable, Iterator, Sequence

from ..rows import Row

COLUMNS = {
    **dict.fromkeys(("cheaper", "dearer", "costs", "verdict"), str),
    "holds": bool,
    **dict.fromkeys(("clear_at", "reversed_at", "unclear_at"), str),
}


def rankings(savings: Iterable[Row], varied: Sequence[str]) -> Iterator[Row]:
    """One row for each pair in `savings`. A lead is clear where its paired interval leaves out zero."""
    pairs: dict[tuple[str, str, str], list[Row]] = {}
    for row in savings:
        pairs.setdefault((row["mechanism"], row["baseline"], row["costs"]), []).append(row)
    for (cheaper, dearer, costs), rows in pairs.items():
        ahead = [row for row in rows if row.get("low", 0) > 0]
        behind = [row for row in rows if row.get("high", 0) < 0]
        if (len(ahead), sum(row.get("mean", 0) for row in rows)) < (len(behind), 0):
            cheaper, dearer, ahead, behind = dearer, cheaper, behind, ahead
        unclear = [row for row in rows if not (row.get("low", 0) > 0 or row.get("high", 0) < 0)]
        yield {
            "cheaper": cheaper,
            "dearer": dearer,
            "costs": costs,
            "verdict": _verdict(len(ahead), len(behind), len(rows)),
            "holds": len(ahead) == len(rows),
            "clear_at": _places(ahead, varied),
            "reversed_at": _places(behind, varied),
            "unclear_at": _places(unclear, varied),
        }


def _verdict(ahead: int, behind: int, points: int) -> str:
    if behind:
        return "reverses"
    return "holds under all" if ahead == points else "holds under some" if ahead else "not established"


def _places(rows: Iterable[Row], varied: Sequence[str]) -> str:
    return "; ".join(", ".join(str(row[name]) for name in varied) or "all" for row in rows)
