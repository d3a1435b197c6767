"""What `udpp check` says of an input that it has read: a few figures, and where they come from."""

from collections import Counter
from collections.abc import Iterator
from typing import Any

from ..exchange.rationing.ledger import Ledger
from ..exchange.slots import EN_ROUTE, slot_delay
from ..models import Hotspot, Note, RecoveryProblem, Scenario
from ..models.base import DIRECTIONS, MINUTES_PER_DAY
from ..models.flight_plan import filed_traffic
from ..models.words import counted
from .schedule import some

Description = dict[str, Any]


def describe_scenario(scenario: Scenario) -> Description:
    """Describe a scenario without running it, as `udpp check --json` does.

    Args:
        scenario: What `load_scenario` returned.

    Returns:
        Its `counts`, its `regulations` with their queues as first rationed, and its `notes`.
    """
    ledger = Ledger(scenario.regulations, filed_traffic(scenario))
    regulations = [_describe_regulation(ledger, index) for index in range(len(scenario.regulations))]
    notes = [*scenario.notes, *_exemption_notes(scenario, ledger), *_network_notes(ledger)]
    return {
        "counts": {
            "flight": len(scenario.flights),
            "airline": len(scenario.airlines),
            "turnaround": sum(bool(visit.arrival and visit.departure) for visit in scenario.visits),
            "connection": len(scenario.transfers),
            "stand": sum(len(station.stands) for station in scenario.stations),
        },
        "regulations": regulations,
        "notes": [note.model_dump() for note in notes],
    }


def _describe_regulation(ledger: Ledger, index: int) -> Description:
    regulation = ledger.regulations[index]
    caught = {movement: ledger.held[movement] for movement in ledger.queues[index] if movement in ledger.held}
    delays = [slot_delay(*item) for item in caught.items()]
    return {
        **regulation.model_dump(include={"airport", "volume", "start", "end", "nominal_rate"}),
        "place": regulation.place,
        "applies_to": regulation.applies_to if regulation.airport else EN_ROUTE,
        "rates": [period.rate for period in regulation.periods()],
        "nominal_rates": [rate for *_, rate in regulation.nominal_rates(0, MINUTES_PER_DAY)],
        "flights": len(caught),
        "exempt": sum(movement.regulation == index for movement in ledger.exempt),
        "airlines": len({movement.airline for movement in caught}),
        "delay_minutes": sum(delays),
        "longest_delay": max(delays, default=0),
        "last_slot": max((slot.time for slot in caught.values()), default=None),
    }


def _exemption_notes(scenario: Scenario, ledger: Ledger) -> Iterator[Note]:
    if scenario.rules == "paper":
        return
    reasons = {exemption.flight: exemption.reason for exemption in scenario.exemptions}
    counts = Counter(reasons.get(flight, "gone") for flight in {m.flight for m in ledger.exempt})
    yield Note(
        kind="assumed",
        text=f"Operational rules exempt {counted(counts.total(), 'flight')} in the regulated hours: "
        f"{counts['outside the area']:,} from outside the area, {counts['named']:,} named, and "
        f"{counts['gone']:,} more that have left by the cut-off. They keep their times and use up slots.",
    )


def _network_notes(ledger: Ledger) -> Iterator[Note]:
    flights = {movement.flight for movement in ledger.held}
    if linked := sum(map(ledger.is_linked, flights)):
        moves = "move in all of them at once"
        if not ledger.traffic.trade_across_regulations:
            moves = "are fixed; policy.trade_across_regulations = true lets them move"
        text = f"Of {counted(len(flights), 'regulated flight')}, {linked:,} are caught by several regulations"
        yield Note(kind="assumed", text=f"{text}. They have one delay, and {moves}.")


def describe_problem(problem: RecoveryProblem) -> Description:
    turnarounds = problem.turnarounds
    left_out = [
        "taxi_in",
        "taxi_out",
        "slot_early",
        "slot_late",
        "stand_buffer",
        "remote_factor",
        "standby_crews",
    ]
    if problem.connections and not all(turnaround.allowed_stands for turnaround in turnarounds):
        left_out.append("minimum_connecting_time")
    assumed = [f"{key} = {getattr(problem, key)}." for key in left_out if key not in problem.model_fields_set]
    for key, text in (
        ("precedence", "The standard process network."),
        ("quick_turnaround", "No quick turnarounds."),
    ):
        assumed += [text] * (key not in problem.model_fields_set)
    ordered = {name for pair in problem.precedence for name in pair}
    if loose := {name for turnaround in turnarounds for name in turnaround.processes} - ordered:
        assumed.append(f"Not in the precedence list, so they run beside all others: {some(loose)}.")
    return {
        "counts": {
            "turnaround": len(turnarounds),
            **{f"{end} slot": sum(t.slot(end) is not None for t in turnarounds) for end in DIRECTIONS},
            "fixed arrival": sum(turnaround.arrival_fixed for turnaround in turnarounds),
            "connection": len(problem.connections),
            "stand": len(problem.stands),
        },
        "notes": [{"kind": "assumed", "text": text} for text in assumed],
    }


def describe_hotspot(hotspot: Hotspot) -> Description:
    airlines = {flight.airline for flight in hotspot.flights}
    return {"counts": {"flight": len(hotspot.flights), "airline": len(airlines), "slot": len(hotspot.slots)}}
