"""The flights that operational rules exempt, besides those that have left by the cut-off."""

from collections import defaultdict
from collections.abc import Sequence

from ...models import InputError, Regulation
from ...models.regulation import ExemptionRules
from ...models.scenario import Exemption
from ...models.words import counted, some
from ..airports import find_airport
from ..airspace.flows import matching_airports
from ..schedule import FlightFinder, Leg
from .context import Context

# EUROCONTROL's member states, the states that have agreed to its flow management, and the lands within them.
_NETWORK_MANAGER_AREA = (
    "AL AM AT BA BE BG CH CY CZ DE DK EE ES FI FR GB GE GR HR HU IE IS IT LT LU LV MC MD ME MK MT NL NO PL "
    "PT RO RS SE SI SK TR UA AZ IL MA AD AX FO GG GI IM JE LI SJ SM XK"
)


def find_exemptions(context: Context, regulations: Sequence[Regulation]) -> list[Exemption]:
    rules = context.file.exempt
    if context.file.rules != "operational":
        if rules != ExemptionRules():
            raise InputError(f'{context.name}: exempt: exemptions need rules = "operational"')
        return []
    legs = [leg for leg in context.schedule.legs if leg.simulated]
    named = _named(context, legs)
    outside = _beyond(context, legs, regulations) if rules.beyond_km else _outside_europe(context, legs)
    return [
        *(Exemption(flight=flight, reason="named") for flight in sorted(named)),
        *(Exemption(flight=flight, reason="outside the area") for flight in sorted(outside - named)),
    ]


def _named(context: Context, legs: Sequence[Leg]) -> set[str]:
    rules, finder = context.file.exempt, FlightFinder(legs, context.airports)
    named = set()
    for index, name in enumerate(rules.flights):
        try:
            named.add(finder.find(name).id)
        except ValueError as error:
            raise InputError(f"{context.name}: exempt.flights[{index}]: {error}") from None
    try:
        origins = set(matching_airports(rules.origins, (leg.origin for leg in legs)))
    except ValueError as error:
        raise InputError(f"{context.name}: exempt.origins: {error}") from None
    return named | {leg.id for leg in legs if leg.origin in origins}


def _beyond(context: Context, legs: Sequence[Leg], regulations: Sequence[Regulation]) -> set[str]:
    """The flights that come further than the scenario's distance before they meet any regulated place."""
    limit = context.file.exempt.beyond_km or 0
    regulated = {regulation.airport for regulation in regulations}
    entries = defaultdict(list)
    for crossing in context.schedule.crossings:
        entries[crossing.flight].append(crossing.entry)
    far = set()
    for leg in legs:
        times = [*entries[leg.id], *[leg.landing] * (leg.destination in regulated)]
        share = (min(times, default=leg.take_off) - leg.take_off) / max(leg.landing - leg.take_off, 1)
        if leg.origin not in regulated and share * leg.kilometres > limit:
            far.add(leg.id)
    context.note("assumed", f"Exempt: {counted(len(far), 'flight')} from over {limit:,} km away.")
    return far


def _outside_europe(context: Context, legs: Sequence[Leg]) -> set[str]:
    inside = {code: _is_in_area(code) for code in {*context.airports, *(leg.origin for leg in legs)}}
    if not any(inside[code] for code in context.airports):
        text = "no modelled airport is known to lie in Europe, and exempt.beyond_km is not set"
        context.note("assumed", f"No flight is exempt for coming from afar: {text}.")
        return set()
    outside = [leg for leg in legs if inside[leg.origin] is False and leg.origin not in context.airports]
    if outside:
        text = f"{counted(len(outside), 'flight')} of the day from outside the Network Manager's area"
        context.note("assumed", f"Exempt: {text} ({some(leg.origin for leg in outside)}).")
    if unknown := [leg.origin for leg in legs if inside[leg.origin] is None]:
        text = f"{counted(len(unknown), 'flight')} from airports of unknown place ({some(unknown)})"
        context.note("assumed", f"Taken to start within the regulated area: {text}.")
    return {leg.id for leg in outside}


def _is_in_area(code: str) -> bool | None:
    airport = find_airport(code)
    return None if airport is None else airport.country in _NETWORK_MANAGER_AREA.split()
