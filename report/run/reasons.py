"""The reasons for a run's figures that would otherwise startle, for the report and the terminal."""

from collections.abc import Iterator

from ...models.words import counted, listed
from ...runs.nil_savings import NIL_SHARE, explain_nil_savings
from ..mechanisms import WHY_IT_CAN_LOSE
from ..words import share
from .view import FPFS, Summary, baseline_of, plan_prefix

_DELAY_CHANGES = {
    "later": "not ready in time, and given a later slot",
    "newly_regulated": "delayed into a regulation",
    "earlier": "moved up into a free slot",
    "cancelled": "cancelled",
    "no_longer_regulated": "no longer regulated",
    "regulated_twice": "counted under two regulations at one place",
}
# A revision rations again, and its changes cannot be told from the others.
_DELAY_CHANGES_IF_REVISED = _DELAY_CHANGES | {
    "later": "given a later slot, by a revision or for not being ready",
    "newly_regulated": "caught by a revision, or delayed into a regulation",
    "earlier": "given an earlier slot, by a revision or as one fell free",
}


def reasons(summary: Summary) -> list[str]:
    return [*_explain_losses(summary), *explain_nil_savings(summary), *_explain_fpfs_delay(summary)]


def _explain_losses(summary: Summary) -> Iterator[str]:
    """One line for each mechanism whose saving is below zero."""
    baseline = baseline_of(summary)
    before = summary["mechanisms"][baseline]
    for name, own in summary["mechanisms"].items():
        planned, flown = (
            _excess(own[key], before[key]) for key in (f"{plan_prefix(summary)}cost", "realised_cost")
        )
        if name == FPFS:
            continue
        if planned:
            lead = f"The plan under {name} costs {planned} {baseline}"
            yield f"{lead}{_cause(summary, name)}.{_symptoms(own, before)}"
        elif flown:
            yield (
                f"As flown, {name} costs {flown} {baseline}. Its plan is no dearer, but the day did not go "
                "to plan, and that cost it more."
            )


def _excess(cost: float, before: float) -> str:
    if cost - before <= NIL_SHARE * before or not before:
        return ""
    return (
        f"{cost / before:.1f} times as much as"
        if cost >= 2 * before
        else f"{share(cost - before, before)} more than"
    )


def _cause(summary: Summary, name: str) -> str:
    if summary["mechanisms"][name][f"{plan_prefix(summary)}saving"] >= 0:
        return f", as it saves less on {FPFS} than {baseline_of(summary)} does"
    if name in WHY_IT_CAN_LOSE:
        return f": {WHY_IT_CAN_LOSE[name]}"
    if summary["settings"]["strategies"]:
        return ". That can happen where airlines follow a strategy, and not their true costs"
    if _is_revised(summary):
        return ". That can happen where a revision upsets the slots already agreed"
    return ""


def _symptoms(own: Summary, before: Summary) -> str:
    found = []
    if added := own.get("against_baseline", {}).get("max_added_delay_minutes"):
        found.append(f"{counted(added, 'minute')} of delay to one flight")
    if (missed := own["missed_connections"] - before["missed_connections"]) > 0:
        found.append(counted(missed, "missed connection"))
    return f" Here it adds {listed(found)}." if found else ""


def _explain_fpfs_delay(summary: Summary) -> Iterator[str]:
    """A regulation's figures are of the queue as first rationed. Those of `fpfs` are of the final slots."""
    regulations, changes = summary["regulations"], summary.get("delay_changes")
    rationed = sum(regulation["delay_minutes"] for regulation in regulations)
    final = summary["mechanisms"][FPFS]["delay_minutes"]
    if rationed == final or not changes:
        return
    parts = [
        f"{changes[kind]['minutes']:+,} for {counted(changes[kind]['flights'], 'flight')} {words}"
        for kind, words in (_DELAY_CHANGES_IF_REVISED if _is_revised(summary) else _DELAY_CHANGES).items()
        if kind in changes
    ]
    where = f" in all {len(regulations)} regulations" if len(regulations) > 1 else ""
    yield (
        f"{FPFS} has {counted(final, 'minute')} of delay, not the {rationed:,} first rationed{where}: "
        f"{'; '.join(parts)}."
    )


def _is_revised(summary: Summary) -> bool:
    return any(regulation["revisions"] for regulation in summary["regulations"])
