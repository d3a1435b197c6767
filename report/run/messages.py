"""When the agents sent their messages, by the step of the day that each belongs to."""

from collections import Counter

from ...models.base import clock
from ...models.words import counted
from ..figures import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    Spec,
    clock_axis,
    figure,
    inert,
    named_axis,
    nothing,
    points,
    rule,
)
from .view import RunView

# Each step, with the types that the message log gives its messages.
_STEPS = {
    "The drop in capacity is announced": "CapacityAnnounced CapacityRevised RestrictionsDeclared",
    "Airlines cancel flights": "FlightsCancelled",
    "Airlines say how early they can go": (
        "EarliestTimesWanted EarliestTimes ReadinessRequest Readiness WindowRequest Windows"
    ),
    "Slots are rationed": "SlotsRationed",
    "Spare slots are shared out": "SparesWanted SparesPreviewed SparesOffered SparesClaimed",
    "The exchange opens": "SessionAnnounced SessionOpened BoardPublished LinksDeclared",
    "Airlines reorder their own slots": (
        "MarginsInvited MarginsSubmitted MarginsDeclined MarginsRefused SlotsAllocated AllocationRefused "
        "SwapRequest Swaps"
    ),
    "Airlines say which slots they want": (
        "RoundOpened IndicationRequest Indications PricesPosted Wishes WishRequest RankRequest Ranking "
        "ProtectionRequest Protections CreditBidRequest CreditBids"
    ),
    "Offers are made and answered": "QuoteRequest Quote Offer Proposal PricedProposal Answer",
    "Trades are settled": "Settled",
    "The final slots are published": "SeatingRequest Seating AllocationProposed SlotsPublished",
    "Stands are planned": "StandPoolGranted StandPlanSubmitted StandPlanChecked",
    "Flights report ready, or get new slots": "NewSlotWanted FlightReady NewSlotGranted",
    "Aircraft take and leave stands": "StandWanted StandAssigned StandVacated",
}
STEP_OF = {kind: step for step, kinds in _STEPS.items() for kind in kinds.split()}
_OTHER = "Other messages"
_SENDERS = {
    "airport": ("square", BLUE),
    "network manager": ("diamond", ORANGE),
    "exchange": ("hexagon", GREEN),
    "airline": ("circle", INK),
}
_BIN_MINUTES = 10
_LANE = 0.12


def messages(view: RunView, mechanism: str) -> Spec:
    title = f"What was said when, under {mechanism}"
    counts: Counter[tuple[str, str, int]] = Counter()
    totals: Counter[str] = Counter()
    for row in view.rows("message_counts", mechanism=mechanism):
        step = STEP_OF.get(row.type, _OTHER)
        counts[row.sender, step, row.time // _BIN_MINUTES * _BIN_MINUTES] += row.messages
        totals[step] += row.messages
    if not counts:
        return nothing(title, "No message was sent.")
    steps = [step for step in (*_STEPS, _OTHER) if step in totals]
    traces = []
    for lane, (sender, style) in enumerate(_SENDERS.items()):
        own = [(step, time, count) for (who, step, time), count in counts.items() if who == sender]
        traces.append(
            points(
                inert(f"from {'an' if sender.startswith('a') else 'the'} {sender}"),
                [time + _BIN_MINUTES // 2 for _, time, _ in own],
                [round(steps.index(step) + _LANE * (lane - 1.5), 2) for step, _, _ in own],
                *style,
                size=[min(4 + count.bit_length(), 14) for _, _, count in own],
                text=[f"{counted(count, 'message')} from {clock(time)}" for _, time, count in own],
            )
        )
    times = [time for _, _, time in counts]
    cut_offs = sorted(own["start"] - own["cut_off"] for own in view.summary["regulations"])
    return figure(
        traces,
        title,
        f"{counted(totals.total(), 'message')}. Airlines must answer by the dotted line",
        170 + 32 * len(steps),
        xaxis=clock_axis(min(times) - 2 * _BIN_MINUTES, max(times) + 3 * _BIN_MINUTES),
        yaxis=named_axis((f"{step} ({totals[step]:,})" for step in steps), downward=True, showgrid=True),
        shapes=[rule(time) for time in cut_offs[:1]],
    )
