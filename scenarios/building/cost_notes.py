"""What a scenario's notes say about its loads and its delay costs."""

from collections.abc import Sequence

from ...models.base import clock
from ...models.reference_costs import REFERENCE_TYPES
from ...models.words import counted, some
from ..aircraft import SEATS, UNKNOWN_TYPE
from ..schedule import Leg
from .context import Context
from .transfers import ConnectionBuilder

_MOST_BUSINESS_JET_SEATS = 19
_MODEL_NOTES = {
    "calibrated": "Delay costs are built from parts, and scaled so that each aircraft type costs on average "
    "what the published table says.",
    "published": "Delay costs are the published average for each aircraft type, less the knock-on delay and "
    "missed connections that are simulated.",
}


def note_loads(context: Context, legs: Sequence[Leg]) -> None:
    if unloaded := sum(leg.passengers is None and not leg.freighter for leg in legs):
        context.note(
            "generated", f"Passengers on {counted(unloaded, 'flight')}, from an assumed load factor."
        )
    unsized = [leg for leg in legs if not leg.seats_listed and not leg.freighter]
    if typical := sum(leg.aircraft_type in SEATS for leg in unsized):
        context.note("assumed", f"Seats are typical of the type for {counted(typical, 'flight')}.")
    if unknown := len(unsized) - typical:
        text = f"{counted(unknown, 'flight')} with neither seats nor a known type"
        context.note("assumed", f"Sized as an {UNKNOWN_TYPE}: {text}.")


def note_costs(
    context: Context, priced: Sequence[Leg], averaged: int, connections: ConnectionBuilder
) -> None:
    """`priced` are the flights with no curve of the user's, `averaged` how many lack a rotation."""
    model = context.file.assumptions.cost_model
    if priced:
        text = "Delay costs use the University of Westminster's reference values, not airlines' own."
        context.note("assumed", text)
    if priced and model in _MODEL_NOTES:
        context.note("assumed", _MODEL_NOTES[model])
    if averaged:
        text = f"The average full cost of delay prices {counted(averaged, 'flight')} with no rotation data."
        context.note("assumed", text)
    _note_types(context, priced)
    if averaged < len(priced) and model != "published":
        _note_draws(context, priced, connections)
    delay = context.file.assumptions.cancellation_delay
    context.note("assumed", f"Cancelling a flight costs as much as {delay} minutes of its own delay.")


def _note_types(context: Context, priced: Sequence[Leg]) -> None:
    sized = [leg for leg in priced if leg.seats_listed or leg.aircraft_type in SEATS]
    if types := {leg.aircraft_type for leg in sized} - {"", *REFERENCE_TYPES}:
        context.note("assumed", f"Priced as the nearest reference type by seats: {some(types, 8)}.")
    if freighters := sum(leg.freighter for leg in priced):
        text = "no passengers or connections. They pay for crew and maintenance, not for late cargo"
        context.note("assumed", f"Freighters ({counted(freighters, 'flight')}) have {text}.")
    if jets := sum(leg.size <= _MOST_BUSINESS_JET_SEATS and not leg.freighter for leg in priced):
        text = "are priced as a 44-seat AT43, the smallest reference type"
        context.note("assumed", f"Business jets ({counted(jets, 'flight')}) {text}.")
    if len(priced) > 1 and not sized and not any(leg.registration for leg in priced):
        effect = (
            "differ only by chance"
            if context.file.assumptions.cost_model == "calibrated"
            else "gain nothing by changing places"
        )
        context.note(
            "warning",
            "With no registration, type or seats, all flights are priced alike, as an "
            f"{UNKNOWN_TYPE}, and so {effect}. Add the columns registration and aircraft_type or seats, "
            "or name them under [read.columns].",
        )


def _note_draws(context: Context, priced: Sequence[Leg], connections: ConnectionBuilder) -> None:
    assumed = context.file.assumptions
    guessed = {leg.airline for leg in priced} - connections.airlines_known_elsewhere
    if any(context.assumptions(airline).onward_share for airline in guessed):
        context.note("generated", "Passenger connections at other airports, as steps in the delay costs.")
    if assumed.curfew_airports is None and assumed.curfew_share:
        text = f"A curfew from {clock(assumed.curfew)} at {assumed.curfew_share:.0%} of other airports."
        context.note("generated", text)
