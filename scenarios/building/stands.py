"""An airline's stands at one airport: which each visit may use and is planned on, and the walks between."""

import heapq
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

from ...models.base import clock
from ..config.validation import faults_error
from ..schedule import StandRules
from .context import Context, VisitBuilder

# A class of contact stand: its letter, and whether it takes wide-bodies and has border control.
_STAND_CLASSES = (("A", False, False), ("B", False, True), ("C", True, True))


def _needs(visit: VisitBuilder) -> tuple[bool, bool]:
    """Whether the stand must take a wide-body, and have border control."""
    return any(leg.wide_body for leg in visit.legs), any(leg.crosses_border for leg in visit.legs)


def _suits(stand: StandRules, needs: tuple[bool, bool]) -> bool:
    return stand.wide_body >= needs[0] and stand.border_control >= needs[1]


def allow_stands(visits: list[VisitBuilder], stands: list[StandRules]) -> None:
    suitable: dict[tuple[bool, bool], tuple[str, ...]] = {}
    for visit in visits if stands else ():
        needs = _needs(visit)
        if needs not in suitable:
            suitable[needs] = tuple(stand.id for stand in stands if _suits(stand, needs))
        fixed = visit.planned_stand and any(leg.stand_fixed for leg in visit.legs)
        visit.allowed_stands = (str(visit.planned_stand),) if fixed else suitable[needs]


def generate_stands(context: Context, visits: list[VisitBuilder]) -> list[StandRules]:
    """Of each class, as many contact stands as the schedule needs at its peak; then a few remote ones."""
    airline, airport = visits[0].airline, visits[0].airport
    prefix = f"{airport}-{airline}" if len(context.airports) > 1 else airline
    by_class = defaultdict(list)
    for visit in visits:
        wide_body, border = _needs(visit)
        by_class[wide_body, border or wide_body].append(visit)
    stands = []
    for letter, wide_body, border in _STAND_CLASSES:
        own = by_class[wide_body, border]
        names = [f"{prefix}-{letter}{n + 1}" for n in range(_peak(own, context.file.ground.stand_buffer))]
        stands += [StandRules(name, airline, airport, False, wide_body, border) for name in names]
        # The stand that has been empty longest leaves the most room for delay.
        free_since = [(-math.inf, position) for position in range(len(names))]
        for visit in own:
            position = free_since[0][1]
            heapq.heapreplace(free_since, (visit.end, position))
            visit.planned_stand = names[position]
    spare = math.ceil(round(context.assumptions(airline).spare_stands * len(stands), 6))
    return stands + [StandRules(f"{prefix}-R{n + 1}", airline, airport, remote=True) for n in range(spare)]


def _peak(visits: list[VisitBuilder], buffer: int) -> int:
    ends: list[int] = []
    for visit in visits:
        if ends and ends[0] <= visit.start:
            heapq.heappop(ends)
        heapq.heappush(ends, visit.end + buffer)
    return len(ends)


def assign_given_stands(context: Context, visits: list[VisitBuilder], stands: list[StandRules]) -> None:
    """Visits that name a stand get it. The rest take the plainest free one, in time order."""
    buffer = context.file.ground.stand_buffer
    occupants: dict[str, list[VisitBuilder]] = {stand.id: [] for stand in stands}
    plainest = sorted(stands, key=lambda stand: (stand.wide_body, stand.border_control, stand.remote))
    faults = []

    def occupant(stand: StandRules, visit: VisitBuilder) -> VisitBuilder | None:
        return next(
            (o for o in occupants[stand.id] if o.start < visit.end + buffer and visit.start < o.end + buffer),
            None,
        )

    for visit in sorted(visits, key=lambda visit: not _named_stand(visit)):
        named = _named_stand(visit)
        suitable = [s for s in plainest if _suits(s, _needs(visit)) and named in ("", s.id)]
        if free := next((stand for stand in suitable if occupant(stand, visit) is None), None):
            visit.planned_stand = free.id
            occupants[free.id].append(visit)
            continue
        when = f"{visit.id} ({clock(visit.start)} to {clock(visit.end)})"
        if not named:
            faults.append(
                f"no suitable stand is free for {when}; add a stand, or plan them in a stand column"
            )
        elif suitable and (other := occupant(suitable[0], visit)):
            faults.append(
                f"{when} and {other.id} are both on stand {named}, within the {buffer}-minute buffer"
            )
        else:
            cause = (
                "lacks the size or the border control"
                if named in occupants
                else f"is not one of {visit.airline}'s"
            )
            faults.append(f"{when} is on stand {named}, which {cause}")
    if faults:
        raise faults_error(f"{context.name}: tables.stands", faults)


def _named_stand(visit: VisitBuilder) -> str:
    return next((leg.stand for leg in visit.legs if leg.stand), "")


def transfer_minutes(
    stands: Sequence[StandRules], longest: int, given: Mapping[tuple[str, str], int]
) -> dict[str, dict[str, int]]:
    """From 55% of the minimum connecting time at one gate, up to all of it where a bus is needed."""

    def minutes(start: StandRules, end: StandRules, stands_apart: int) -> int:
        if start.remote or end.remote:
            return longest
        walk = min(25, 4 * stands_apart) + 10 * (start.border_control != end.border_control)
        return (longest * (55 + walk) + 50) // 100

    return {
        start.id: {
            end.id: given.get((start.id, end.id), minutes(start, end, abs(i - j)))
            for j, end in enumerate(stands)
        }
        for i, start in enumerate(stands)
    }
