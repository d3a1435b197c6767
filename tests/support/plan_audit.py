"""Checks of a recovery plan that share no code with the product."""

from support import SHARED, module_at


def reference_check(problem, plan, swap="both", recovery=True):
    """The cost and the broken rules, by the checker that comes with the reference data."""
    checker = module_at(SHARED / "check_plan.py")
    return checker.check(problem.model_dump(by_alias=True), plan.model_dump(), swap, recovery)


def needless_waits(problem, plan):
    """The block times that are later than everything that they have to wait for."""
    chosen = {choice.id: choice for choice in plan.turnarounds}
    waits = []
    for given in problem.turnarounds:
        if chosen[given.id].in_block != _earliest_in_block(problem, given, chosen):
            waits.append((given.id, "in-block"))
        if chosen[given.id].off_block != _earliest_off_block(problem, plan, given, chosen):
            waits.append((given.id, "off-block"))
    return waits


def needless_cancellations(problem, plan):
    chosen = {choice.id: choice for choice in plan.turnarounds}
    links = [problem.connections[index] for index in plan.cancelled_connections]
    return [link for link in links if _connects_at(problem, link, chosen) <= chosen[link.target].off_block]


def _earliest_in_block(problem, given, chosen):
    own = chosen[given.id]
    times = [problem.in_block_floor(given)]
    if own.arrival_slot is not None:
        times.append(own.arrival_slot - problem.slot_early + problem.taxi(given, "arrival"))
    if given.follows:
        times.append(chosen[given.follows].off_block + given.away_minutes)
    earlier = [t for t in problem.turnarounds if t is not given and chosen[t.id].in_block <= own.in_block]
    if own.stand:
        times += [
            chosen[t.id].off_block + problem.stand_buffer for t in earlier if chosen[t.id].stand == own.stand
        ]
    if own.quick:
        ends = [chosen[t.id].off_block for t in earlier if chosen[t.id].quick and t.site == given.site]
        last_to_wait_for = sorted(ends, reverse=True)[problem.reserves(given.site).quick_units - 1 :]
        times += [end + problem.quick_turnaround.buffer for end in last_to_wait_for[:1]]
    return max(times)


def _earliest_off_block(problem, plan, given, chosen):
    own = chosen[given.id]
    remote = any(stand.remote and stand.id == own.stand for stand in problem.stands)
    times = [
        problem.off_block_floor(given),
        own.in_block + problem.ground_time(given.processes, remote, own.quick),
    ]
    if own.departure_slot is not None:
        times.append(own.departure_slot - problem.slot_early - problem.taxi(given, "departure"))
    for index, link in enumerate(problem.connections):
        if link.target == given.id and index not in plan.cancelled_connections:
            times.append(_connects_at(problem, link, chosen))
    return max(times)


def _connects_at(problem, link, chosen):
    source, target = chosen[link.source], chosen[link.target]
    return source.in_block + problem.transfer_time(source.stand, target.stand) + link.extra_minutes
