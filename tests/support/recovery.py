"""Recovery problems for the optimiser's tests, written by hand or generated."""

import random

from udpp.models import RecoveryProblem
from udpp.scenarios.random_problems import random_problem

SWAP_MODES = ("none", "arrivals", "both")
MODES = [(swap, recovery) for swap in SWAP_MODES for recovery in (False, True)]


def per_minute(euros):
    return [{"after": 0, "per_minute": euros}]


def on_stands(*names):
    return {"planned_stand": names[0], "allowed_stands": names}


def turnaround(name, sibt, sobt, arrival_slot=None, departure_slot=None, rate=10, ground=30, **fields):
    """Its delay costs `rate` a minute. Its only process is cleaning, which a quick turnaround cuts to 60%."""
    times = {"sibt": sibt, "sobt": sobt, "arrival_slot": arrival_slot, "departure_slot": departure_slot}
    cost = {} if sobt is None else {"departure_delay_cost": per_minute(rate)}
    return {"id": name, **times, "processes": {"cleaning": ground}, **cost, **fields}


def standard_problem(*turnarounds, **fields):
    """A problem with the default taxi times and slot windows."""
    return RecoveryProblem.model_validate({**fields, "turnarounds": turnarounds})


def problem_of(*turnarounds, **fields):
    """A problem with no taxi times and no slot windows, so that a slot is its block time."""
    plain = {"taxi_in": 0, "taxi_out": 0, "slot_early": 0, "slot_late": 0}
    return standard_problem(*turnarounds, **plain | fields)


def with_prefix(problem, prefix):
    """Turnarounds need names of their own where several airlines are solved together."""
    turnarounds = [
        t.replace(
            id=prefix + t.id, follows=t.follows and prefix + t.follows, flies=t.flies and prefix + t.flies
        )
        for t in problem.turnarounds
    ]
    connections = [c.replace(source=prefix + c.source, target=prefix + c.target) for c in problem.connections]
    return problem.replace(turnarounds=turnarounds, connections=connections)


def varied_problem(seed, aircraft):
    rng = random.Random(seed)
    return random_problem(seed, aircraft, rng.random(), rng.random(), rng.random(), extensions=True)


def without_shared_resources(problem):
    free = [t.replace(planned_stand=None, allowed_stands=(), site="") for t in problem.turnarounds]
    units = problem.quick_turnaround.replace(units=len(free))
    return problem.replace(turnarounds=free, connections=(), quick_turnaround=units)


def strained_problem(seed, aircraft):
    """A generated problem shaken so that every rule binds at times. It may have no plan."""
    rng = random.Random(seed)
    shares = [rng.choice([0.1, 0.5, 1]) for _ in range(2)]
    document = random_problem(seed, aircraft, *shares, 1, extensions=seed % 3 > 0).model_dump(by_alias=True)
    document.update(stand_buffer=rng.choice([0, 5, 20]), slot_late=rng.choice([0, 10, 10, 40]))
    document.update(standby_crews=rng.randrange(2))
    document["quick_turnaround"].update(cost=rng.choice([0, 40, 500]), factor=rng.choice([0.2, 0.6]))
    for row in document["transfer_minutes"].values():
        row.update({stand: rng.choice([0, 25, 45, 70]) for stand in row if rng.random() < 0.3})
    flights = document["turnarounds"]
    for flight in flights:
        if rng.random() < 0.4 and flight["sibt"] is not None:
            flight["processes"]["cleaning"] += rng.randrange(50)
    ends = [(a["id"], b["id"]) for a in flights for b in flights if None not in (a["sibt"], b["sobt"])]
    document["connections"] += tuple(
        {
            "from": a,
            "to": b,
            "kind": rng.choice(["crew", "passengers"]),
            "cancel_cost": rng.randrange(900),
        }
        for a, b in rng.sample(ends, min(len(ends), aircraft))
    )
    return RecoveryProblem.model_validate(document)
