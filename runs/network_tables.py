"""The tables behind the report's map, and what moving flights across regulations adds to a saving."""

from collections import Counter
from collections.abc import Mapping

from ..models import Scenario
from ..scenarios.airports import find_airport
from .accounts import Accounts
from .tables import Rows

_OUTLINE_TOLERANCE = 0.02  # degrees, or about 2 km


def flows(accounts: Mapping[str, Accounts]) -> Rows:
    """The flights that each regulation catches under `fpfs`, by route."""
    for route, count in sorted(_routes(accounts["fpfs"]).items()):
        yield *route, count


def places(accounts: Mapping[str, Accounts]) -> Rows:
    """Each real airport that is regulated or ends a flow, and each corner of a regulated volume."""
    scenario = accounts["fpfs"].day.setup.scenario
    codes = {code for _, *ends in _routes(accounts["fpfs"]) for code in ends}
    for code in sorted(codes | {regulation.airport for regulation in scenario.regulations}):
        if airport := find_airport(code):
            yield code, "airport", 0, airport.longitude, airport.latitude
    yield from _outlines(scenario)


def across_regulations(accounts: Mapping[str, Accounts]) -> Rows:
    """Each mechanism's planned saving, and its saving with the flights that are caught twice frozen.

    The second needs each market run again, so the table is empty unless such flights could move.
    """
    fpfs = accounts["fpfs"]
    scenario = fpfs.day.setup.given
    caught = Counter(movement.flight for movement in fpfs.ledger.rationed)
    linked = sum(count > 1 for count in caught.values())
    if not (linked and scenario.trades_across_regulations):
        return
    from ..agents.simulation import SharedSetup, simulate
    from ..exchange.mechanisms.registry import MECHANISMS

    if names := [name for name in accounts if name in MECHANISMS and name != "fpfs"]:
        setup = SharedSetup(scenario.replace(policy=scenario.policy.replace(trade_across_regulations=False)))
        frozen = {
            name: Accounts(simulate(setup, MECHANISMS[name], fly=False)).cents for name in ("fpfs", *names)
        }
        for name in names:
            yield (
                name,
                linked,
                (fpfs.cents - accounts[name].cents) / 100,
                (frozen["fpfs"] - frozen[name]) / 100,
            )


def _routes(fpfs: Accounts) -> Counter[tuple[int, str, str]]:
    flights = {flight.id: flight for flight in fpfs.day.setup.scenario.flights}
    caught = ((own.regulation, flights[own.flight]) for own, _ in fpfs.rationed.values())
    return Counter((regulation, flight.origin, flight.destination) for regulation, flight in caught)


def _outlines(scenario: Scenario) -> Rows:
    regulated = {regulation.volume for regulation in scenario.regulations}
    for volume in (volume for volume in scenario.volumes if volume.name in regulated):
        from shapely import LineString

        for part, ring in enumerate(volume.outline):
            for longitude, latitude in LineString([*ring, ring[0]]).simplify(_OUTLINE_TOLERANCE).coords:
                yield volume.name, "volume", part, round(longitude, 3), round(latitude, 3)
