"""Puts a day together with its regulations and settings, and validates the scenario."""

from ...models import Cancellation, InputError, Regulation, Scenario
from ..airports import airport_key
from ..airspace.flows import resolve_flow
from ..config.validation import validate
from ..schedule import FlightFinder
from .context import Context
from .day import build_day
from .exemptions import find_exemptions

_PASSED_ON = ("rules", "ground", "aircraft_swaps", "policy", "strategies", "uncertainty", "messaging")


def assemble(context: Context) -> Scenario:
    file = context.file
    day = build_day(context)
    regulations = [_regulation(context, index) for index in range(len(file.regulations))]
    parts = day._asdict() | {
        "name": file.name,
        "seed": context.seed,
        "regulations": regulations,
        "exemptions": find_exemptions(context, regulations),
        "cancellations": _cancellations(context),
        "crossings": context.schedule.crossings,
        "volumes": context.schedule.volumes,
        "notes": context.notes,
    }
    return validate(Scenario, parts | {key: getattr(file, key) for key in _PASSED_ON}, context.name)


def _regulation(context: Context, index: int) -> Regulation:
    """With the scenario's one spelling of its airport, and on the scenario's clock."""
    regulation, clock = context.file.regulations[index], context.schedule.clock
    if regulation.airport:
        key = airport_key(regulation.airport)
        regulation = regulation.replace(
            airport=next(code for code in context.airports if airport_key(code) == key)
        )
    try:
        regulation = resolve_flow(regulation, context.schedule.legs)
        return clock.place(regulation) if clock and clock.zone else regulation
    except ValueError as error:
        raise InputError(f"{context.name}: regulations[{index}]: {error}") from None


def _cancellations(context: Context) -> list[Cancellation]:
    if not context.file.cancellations:
        return []
    finder = FlightFinder((leg for leg in context.schedule.legs if leg.simulated), context.airports)
    flights = []
    for index, cancellation in enumerate(context.file.cancellations):
        try:
            flights.append(finder.find(cancellation.flight).id)
        except ValueError as error:
            raise InputError(f"{context.name}: cancellations[{index}]: {error}") from None
    return [Cancellation(flight=flight) for flight in dict.fromkeys(flights)]
