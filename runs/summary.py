"""The summary of a run: one JSON document, with no wall-clock time in it."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from ..exchange.mechanisms.descriptions import describe_mechanisms
from ..exchange.rationing.ledger import Ledger
from ..exchange.slots import Movement, Slot, group_by_airline, slot_delay
from ..models import Scenario
from ..models.equity import AirlineOutcome, added_delays, equity, flight_equity, group_figures, size_class
from ..models.scenario import Note
from ..version import __version__
from .accounts import Accounts
from .captured import shares_beyond_margins
from .delay_changes import delay_changes
from .differences import cost_differences

FORMAT = 1


def summarise(
    scenario: Scenario,
    rationing: Ledger,
    accounts: Mapping[str, Accounts],
    reference_cents: int | None,
    gaps: Mapping[str, int | None],
    baseline: str = "fpfs",
) -> dict[str, Any]:
    fpfs = accounts["fpfs"]
    airlines = _airlines_concerned(accounts)
    minimised = {name: own.minimised_cents for name, own in accounts.items()}
    possible = fpfs.cents - accounts["optimum"].cents if "optimum" in accounts else None
    rationed = {movement: slot_delay(movement, slot) for movement, slot in rationing.held.items()}
    rationed |= dict.fromkeys(rationing.exempt, 0)
    return {
        "format": FORMAT,
        "version": __version__,
        "scenario": scenario.name,
        "seed": scenario.seed,
        "rules": scenario.rules,
        "baseline": baseline,
        "regulations": _regulations(scenario, rationing, fpfs),
        "delay_changes": delay_changes(rationed, fpfs),
        "reference": None if reference_cents is None else {"cost": reference_cents / 100},
        "mechanisms": {
            name: _mechanism(own, fpfs, airlines, possible)
            | {"against_baseline": _against(own, accounts[baseline], airlines)}
            | shares_beyond_margins(minimised, gaps.get("optimum"), name)
            | (_proof(minimised[name], gaps[name]) if name in gaps else {})
            for name, own in accounts.items()
        },
        "descriptions": describe_mechanisms(accounts),
        "settings": scenario.model_dump(
            mode="json", include={"policy", "strategies", "uncertainty", "messaging", "ground"}
        ),
        "notes": [note.model_dump() for note in (*scenario.notes, *_unflyable_plans(accounts))],
    }


def _unflyable_plans(accounts: Mapping[str, Accounts]) -> Iterator[Note]:
    for mechanism, own in accounts.items():
        if airlines := own.unflyable:
            yield Note(
                kind="warning",
                text=f"Under {mechanism}, no plan that makes every slot was found for {', '.join(airlines)}. "
                "The planned cost may be too low; the flown cost pays for any slot missed.",
            )


def _proof(cents: int, gap: int | None) -> dict[str, Any]:
    return {"proven": gap == 0, "bound": None if gap is None else (cents - gap) / 100}


def _airlines_concerned(accounts: Mapping[str, Accounts]) -> list[str]:
    """Those with a regulated flight or any cost, under any mechanism."""
    names = set()
    for own in accounts.values():
        names |= {movement.airline for movement, _ in own.rationed.values()}
        names |= {name for books in (own.planned, own.flown) for name in books if books[name].cents}
    return sorted(names)


def _regulations(scenario: Scenario, first: Ledger, fpfs: Accounts) -> list[dict[str, Any]]:
    """Each regulation as first announced and rationed, and its rates after all revisions."""
    times: defaultdict[int, dict[Movement, int]] = defaultdict(dict)
    for movement, slot in first.held.items():
        times[movement.regulation][movement] = slot.time
    for movement in first.exempt:
        times[movement.regulation][movement] = movement.planned
    described = []
    for index, regulation in enumerate(scenario.regulations):
        own = times[index]
        delays = [time - movement.planned for movement, time in own.items()]
        described.append(
            regulation.model_dump(mode="json")
            | {
                "flights": len(own),
                "exempt": sum(movement in first.exempt for movement in own),
                "airlines": len({movement.airline for movement in own}),
                "delay_minutes": sum(delays),
                "max_delay_minutes": max(delays, default=0),
                "last_slot": max(own.values(), default=None),
                "final_periods": [period.model_dump() for period in fpfs.ledger.capacities[index].periods],
                "recovery_end": fpfs.ledger.spans[index][-1][1],
            }
        )
    return described


def _mechanism(
    accounts: Accounts, fpfs: Accounts, airlines: list[str], possible: int | None
) -> dict[str, Any]:
    planned, flown = accounts.outcomes(fpfs, airlines), accounts.outcomes(fpfs, airlines, flown=True)
    record = accounts.record
    causes: Counter[str] = Counter()
    for *_, cause, amount in cost_differences(accounts):
        causes[cause] += amount
    missed = {(movement.flight, movement.direction) for movement in accounts.ledger.missed}
    slotted = [passage for passage, (m, _) in accounts.assignment.items() if m not in accounts.ledger.exempt]
    kept = sum(passage[:2] not in missed for passage in slotted)
    slots = group_by_airline(accounts.assignment.values())
    figures = {
        outcome.airline: _airline(accounts, outcome, realised, planned, slots[outcome.airline])
        for outcome, realised in zip(planned, flown, strict=True)
    }

    def total(key: str) -> int:
        return sum(own[key] for own in figures.values())

    return {
        "cost": accounts.cents / 100,
        "expected_cost": accounts.expected_cents / 100,
        "realised_cost": sum(outcome.cost for outcome in flown) / 100,
        "delay_minutes": total("delay_minutes"),
        "saving": (fpfs.cents - accounts.cents) / 100,
        "expected_saving": (fpfs.expected_cents - accounts.expected_cents) / 100,
        "realised_saving": sum(outcome.saving for outcome in flown) / 100,
        "flights": total("flights"),
        "distinct_flights": total("distinct_flights"),
        "flight_delay_minutes": total("flight_delay_minutes"),
        "exempt_flights": len({m.flight for m in accounts.ledger.exempt} - accounts.cancelled),
        "spare_slots": sum(accounts.is_spare(*item) for item in accounts.assignment.values()),
        "later_slots": sum(
            slot.time > fpfs.rationed[passage][1].time
            for passage, (_, slot) in accounts.assignment.items()
            if passage in fpfs.rationed
        ),
        "passenger_delay_minutes": total("passenger_delay_minutes"),
        "missed_connections": total("missed_connections"),
        "realised_missed_connections": total("realised_missed_connections"),
        "quick_turnarounds": total("quick_turnarounds"),
        "aircraft_swaps": total("aircraft_swaps"),
        "cancelled_flights": total("cancelled_flights"),
        "phantom_flights": len(fpfs.day.setup.filing.phantoms),
        "slot_adherence": round(kept / len(slotted), 4) if slotted else None,
        "unflyable_plans": len(accounts.unflyable),
        "trades": len(record.trades),
        "rounds": record.rounds,
        "stopped_by_round_limit": record.out_of_rounds,
        "turnover": sum(trade.terms.price for trade in record.trades if trade.terms) / 100,
        "stated_surplus": sum(trade.terms.stated_surplus for trade in record.trades if trade.terms) / 100,
        "fees": sum(accounts.fees(name) for name in airlines) / 100,
        "refunds": sum(amount for amount in accounts.refunds.values() if amount > 0) / 100,
        "margins_missed": sum(map(bool, record.missed_margins.values())),
        "margins_disclosed": total("margins_disclosed"),
        "prices_disclosed": total("prices_disclosed"),
        "realised_minus_planned": {cause: causes[cause] / 100 for cause in sorted(causes)},
        "equity": _equity(accounts, fpfs, planned, possible, flown=False),
        "realised_equity": _equity(accounts, fpfs, flown, None, flown=True),
        "by_regulation": _by_regulation(accounts),
        "airlines": figures,
    }


def _by_regulation(accounts: Accounts) -> list[dict[str, Any]]:
    """Each flight and its one delay, laid to its most penalising regulation."""
    delays: list[list[int]] = [[] for _ in accounts.day.setup.scenario.regulations]
    flown, realised = accounts.flight_delays(flown=True), [0] * len(delays)
    for flight, (movement, slot) in accounts.leading.items():
        delays[movement.regulation].append(slot_delay(movement, slot))
        realised[movement.regulation] += flown[flight]
    return [
        {"flights": len(own), "delay_minutes": sum(own), "realised_delay_minutes": minutes}
        for own, minutes in zip(delays, realised, strict=True)
    ]


def _equity(
    accounts: Accounts, fpfs: Accounts, outcomes: list[AirlineOutcome], possible: int | None, flown: bool
) -> dict[str, Any]:
    by_airline = equity(outcomes, possible)
    by_flight = flight_equity(
        accounts.flight_delays(flown), fpfs.flight_delays(flown), accounts.passenger_delays(flown)
    )
    return by_airline | by_flight | {"undefined": by_airline["undefined"] | by_flight["undefined"]}


def _against(accounts: Accounts, baseline: Accounts, airlines: list[str]) -> dict[str, Any]:
    """The headline figures against any mechanism, as planned and as flown."""
    figures: dict[str, Any] = {}
    for prefix, flown in (("", False), ("realised_", True)):
        outcomes = accounts.outcomes(baseline, airlines, flown)
        added = added_delays(accounts.flight_delays(flown), baseline.flight_delays(flown))
        figures |= {
            f"{prefix}saving": sum(outcome.saving for outcome in outcomes) / 100,
            f"{prefix}airlines_losing": sum(
                own.net_saving + baseline.paid(own.airline) < 0 for own in outcomes if own.flights
            ),
            f"{prefix}max_added_delay_minutes": max(added, default=0),
        }
    figures["expected_saving"] = (baseline.expected_cents - accounts.expected_cents) / 100
    figures["expected_airlines_losing"] = sum(
        accounts.expected[name] + accounts.paid(name) > baseline.expected[name] + baseline.paid(name)
        for name in accounts.delays()
    )
    return figures


def _airline(
    accounts: Accounts,
    planned: AirlineOutcome,
    flown: AirlineOutcome,
    everyone: list[AirlineOutcome],
    slots: list[tuple[Movement, Slot]],
) -> dict[str, Any]:
    name, record = planned.airline, accounts.record
    books, airline = accounts.planned[name], accounts.day.airlines[name]
    return {
        "size": size_class(planned.flights),
        "strategy": airline.strategy.name,
        "participant": planned.participant,
        **group_figures([planned], everyone),
        # These two count a flight at each place that regulates it. All other figures count it once.
        "flights": len(slots),
        "delay_minutes": sum(slot_delay(*item) for item in slots),
        "distinct_flights": planned.flights,
        "flight_delay_minutes": planned.delay_minutes,
        "payment": accounts.payment(name) / 100,
        "fees": accounts.fees(name) / 100,
        "expected_cost": accounts.expected[name] / 100,
        "realised_cost": flown.cost / 100,
        "realised_net_saving": flown.net_saving / 100,
        "missed_connections": len(books.missed),
        "realised_missed_connections": len(accounts.flown[name].missed),
        "quick_turnarounds": sum(turn.quick for turn in books.timetable.values()),
        "aircraft_swaps": sum(stay.is_swapped for stay in books.schedule.stays.values()),
        "cancelled_flights": len(books.schedule.cancelled),
        "credits": record.credits.get(name, 0),
        "margins_disclosed": record.disclosed[name, "margins"],
        "prices_disclosed": record.disclosed[name, "prices"],
        "margins_refused": record.refused.get(name),
        "plan": "optimal" if not airline.agreed or airline.agreed[-1].proven else "feasible",
    }
