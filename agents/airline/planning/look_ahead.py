"""Looking ahead for the network manager: each flight in its own slot, or as little after it as pays."""

from dataclasses import dataclass

from ...messages import EarliestTimes, EarliestTimesWanted
from ..schedule import Timetable
from .aircraft_swaps import with_swaps
from .earliest_times import earliest_timetable, left_to_spares, may_have_misses, report
from .holdings import holdings
from .solving import PlanningTask, solve

# The network manager may ask many times, and each answer starts from the one before.
_FIRST_EFFORT, _LATER_EFFORT = 0.5, 0.1
# No quick turnaround or change of stand wins back this many minutes.
_BEYOND_RECOVERY = 30


@dataclass(frozen=True, eq=False)
class Outlook:
    """An answer to the network manager, with the timetable behind it. That shows what is feasible."""

    question: EarliestTimesWanted
    answer: EarliestTimes
    timetable: Timetable
    is_optimised: bool


def look_ahead(
    question: EarliestTimesWanted, task: PlanningTask, keeps_slots: bool, previous: Outlook | None
) -> Outlook:
    """`task` has all the slots as fixed ones. With `keeps_slots`, the paper's rules hold: a flight gives up
    its slot only if it cannot make it, and a departure then takes a spare one where it may.
    """
    schedule, deadline = task.schedule, question.deadline
    held = holdings(schedule, task.request)
    decided = previous.timetable if previous else task.current
    paired = with_swaps(schedule, decided)
    timetable = earliest_timetable(paired, held, decided, deadline)
    unreported = left_to_spares(paired, question) if keeps_slots else set()
    if keeps_slots and not may_have_misses(schedule, held, unreported):
        # Unless its stands have been planned, an airline cannot say that an earlier slot would suit it.
        may_move_up = not any(station.stands for station in schedule.stations.values())
        answer = report(paired, held, timetable, deadline, unreported, may_move_up=may_move_up)
        return Outlook(question, answer, timetable, is_optimised=False)
    if previous:
        # While flights are sure to fall back, the question will come again, so a search would be wasted.
        answer = report(paired, held, timetable, deadline, unreported, tolerance=_BEYOND_RECOVERY)
        if any(
            (flight, leg) in held and (leg == "departure" or flight not in question.fixed)
            for flight, leg, _ in answer.missed
        ):
            return Outlook(question, answer, timetable, is_optimised=False)
    effort = _LATER_EFFORT if previous else _FIRST_EFFORT
    timetable = solve(
        task._replace(feasible=timetable if keeps_slots else None, effort=effort), timetable
    ).timetable
    answer = report(with_swaps(schedule, timetable), held, timetable, deadline, unreported)
    return Outlook(question, answer, timetable, is_optimised=True)
