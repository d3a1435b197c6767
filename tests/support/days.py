"""Small days for the tests of the agents and the exchange."""

import random

from udpp.models import Flight, Regulation, Scenario, Visit
from udpp.scenarios import load_scenario

SMALL = {
    "traffic.movements": 110,
    "traffic.airlines": 6,
    "traffic.one_flight_airlines": 2,
    "assumptions.base_turnarounds": 12,
}


def small_day(seed=0, regulations=None, **settings):
    """A generated day whose regulation catches about 30 flights."""
    drop = {"airport": "HUB1", "start": "07:00", "end": "09:30", "rate": 5, "nominal_rate": 12}
    changes = {key.replace("__", "."): value for key, value in settings.items()}
    regulations = [drop | regulation for regulation in regulations or [{}]]
    return load_scenario("small-hub", seed=seed, settings=SMALL | {"regulations": regulations} | changes)


def eventful_day(seed):
    """A day with random regulations, revisions, cancellations, policy and uncertainty."""
    rng = random.Random(seed)
    regulations = []
    for airport, kind in rng.choice(
        [
            [("HUB1", "all")],
            [("HUB1", "all")],
            [("HUB1", "arrivals")],
            [("HUB1", "departures")],
            [("HUB1", "arrivals"), ("HUB1", "departures")],
            [("HUB1", "all"), ("HUB1", "all")],
            [("NORTH", "all"), ("SOUTH", "all")],
            [("NORTH", "departures"), ("SOUTH", "arrivals")],
        ]
    ):
        start = rng.randrange(390, 700)
        end, at = start + rng.randrange(40, 200), start - 100
        revisions = []
        for _ in range(rng.choice([0, 1, 1, 2])):
            at += rng.randrange(5, 170)
            change = rng.choice([{"end": max(at, end) + 90}, {"rate": rng.randrange(0, 4)}, {"lift": True}])
            revisions.append({"at": at, **change})
        regulation = {
            "airport": airport,
            "applies_to": kind,
            "start": start,
            "end": end,
            "revisions": revisions,
        }
        rates = {"rate": rng.randrange(0, 7), "nominal_rate": rng.randrange(12, 30)}
        regulations.append(regulation | rates | {"cut_off": rng.choice([120, 120, 200])})
    scenario = small_day(
        seed,
        regulations,
        uncertainty__enabled=rng.random() < 0.6,
        uncertainty__scale=rng.choice([1, 2.5]),
        policy__swap=rng.choice(["both", "both", "arrivals"]),
        policy__fee=rng.choice([0, 20]),
        policy__airlines_may_cancel=rng.random() < 0.3,
        assumptions__cancellation_delay=rng.choice([60, 300]),
        messaging__delay=rng.choice([0, 1, 1, 3, 12]),
    )
    morning = [flight.id for flight in scenario.flights if 400 < flight.off_block < 700]
    return scenario.replace(
        cancellations=[{"flight": name} for name in rng.sample(morning, rng.choice([0, 0, 2]))]
    )


def arrivals_day(flights, rate=6, **settings):
    """A day of arrivals alone. Each flight is (id, airline, planned landing, euros a minute)."""
    return Scenario(
        name="by hand",
        flights=[
            Flight(
                id=name,
                airline=airline,
                origin="AWAY",
                destination="HERE",
                off_block=landing - 60,
                taxi_out=10,
                landing=landing,
                taxi_in=5,
                passengers=100,
                arrival_cost=[{"after": 0, "per_minute": per_minute}],
                cancellation_cost=5000,
            )
            for name, airline, landing, per_minute in flights
        ],
        visits=[
            Visit(
                id=f"stay {name}", airport="HERE", airline=airline, arrival=name, processes={"deboarding": 10}
            )
            for name, airline, *_ in flights
        ],
        **{"regulations": [Regulation(airport="HERE", start=600, end=660, rate=rate, nominal_rate=60)]}
        | settings,
    )
