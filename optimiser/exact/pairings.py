"""Which aircraft may fly which departure, and on what terms. Turnarounds are numbered."""

from typing import NamedTuple

from ...models import RecoveryProblem, Turnaround
from ...models.aircraft_swaps import left_behind, swapped_processes
from ...models.base import cents


class Pairing(NamedTuple):
    """The terms on which one turnaround's aircraft flies a departure, which may be its own."""

    stands: list[str | None]
    processes: dict[str, int]
    in_floor: int
    cost: int


def pairings_of(problem: RecoveryProblem, recovery: bool) -> list[dict[int, Pairing]]:
    """For each turnaround, the departures that its aircraft may fly."""
    pinned = {t.flies for t in problem.turnarounds}
    return [
        {
            number: _pairing(problem, own, other, recovery)
            for number, other in enumerate(problem.turnarounds)
            if (other.id == own.flies if own.flies else other.id not in pinned)
            and (other is own or not own.obstacle_to_flying(other, recovery))
        }
        for own in problem.turnarounds
    ]


def _pairing(problem: RecoveryProblem, own: Turnaround, other: Turnaround, recovery: bool) -> Pairing:
    stands = list(own.stand_options(recovery))
    if other is own:
        return Pairing(stands, own.processes, problem.in_block_floor(own), 0)
    processes = swapped_processes(own.processes, other.processes)
    return Pairing(
        stands=[stand for stand in stands if stand in (other.boarding_stands or [None])],
        processes=processes,
        in_floor=problem.in_block_floor(own.model_copy(update={"sobt": other.sobt, "processes": processes})),
        cost=0 if other.sobt is None else cents(problem.aircraft_swaps.cost),
    )


def aircraft_costs(problem: RecoveryProblem) -> dict[tuple[int, int], int | None]:
    """What it costs if an aircraft, named by its first turnaround, comes to fly a departure of another.

    That is the passengers left behind, or None if it would miss its maintenance. Pairs that cost nothing are
    left out.
    """
    given, followed = {t.id: t for t in problem.turnarounds}, {t.follows for t in problem.turnarounds}
    firsts = [(number, t) for number, t in enumerate(problem.turnarounds) if t.fleet and t.follows is None]
    costs: dict[tuple[int, int], int | None] = {}
    for departure, line in enumerate(problem.turnarounds):
        scheduled = line
        while scheduled.follows is not None:
            scheduled = given[scheduled.follows]
        for number, aircraft in firsts:
            if aircraft is scheduled or aircraft.fleet != line.fleet:
                continue
            if line.id not in followed and aircraft.due_at not in (None, line.line_ends_at):
                costs[number, departure] = None
            elif passengers := left_behind(line.passengers, aircraft.seats, line.seats):
                costs[number, departure] = passengers * cents(problem.aircraft_swaps.passenger_cost)
    return costs
