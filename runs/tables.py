"""A run's tables, as rows. Times are minutes after midnight, and money is in euros."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from ..exchange.slots import EN_ROUTE, Pool, Slot
from ..models.base import DIRECTIONS, clock
from ..models.delay_cost import delay_cents
from ..models.flight_plan import filed_traffic
from .accounts import Accounts
from .differences import cost_differences

Rows = Iterator[tuple[Any, ...]]


class TableSpec(NamedTuple):
    """`columns` maps each name to its kind. `rows` takes one mechanism's accounts, and those of FPFS."""

    columns: Mapping[str, str]
    rows: Callable[[Accounts, Accounts], Rows]
    per_mechanism: bool = True


TABLES: dict[str, TableSpec] = {}


def table(columns: str, per_mechanism: bool = True) -> Callable[[Callable[[Accounts, Accounts], Rows]], None]:
    """Declare a table by its columns, each `name` (text) or `name:kind`."""

    def declare(rows: Callable[[Accounts, Accounts], Rows]) -> None:
        kinds = {
            name: kind or "text" for name, _, kind in (column.partition(":") for column in columns.split())
        }
        TABLES[rows.__name__] = TableSpec(kinds, rows, per_mechanism)

    return declare


@table(
    "flight airline direction planned:time fpfs_slot:time slot:time fixed:bool airport regulation:int visit "
    "margin:time margin_missed_by:int spare:bool runway_time:time slot_kept:bool delay_minutes:int "
    "block_delay_minutes:int delay_cost:euros realised_block_delay_minutes:int realised_delay_cost:euros "
    "exempt:bool slot_used:time volume most_penalising:bool"
)
def flights(accounts: Accounts, fpfs: Accounts) -> Rows:
    """An en-route slot shows the stay, block delay and cost of the flight's first modelled end."""
    record, ledger = accounts.record, accounts.ledger
    stays = {
        (flight.id, direction): (stay, flight)
        for books in accounts.planned.values()
        for stay in books.schedule.stays.values()
        for direction in DIRECTIONS
        if (flight := stay.flight(direction))
    }
    in_order = sorted(accounts.assignment.items(), key=lambda item: (item[1][0].planned, item[0]))
    for passage, (movement, slot) in in_order:
        direction, en_route = movement.direction, movement.direction == EN_ROUTE
        if direction == EN_ROUTE:
            direction = "departure" if (movement.flight, "departure") in stays else "arrival"
        stay, flight = stays[movement.flight, direction]
        block: list[float] = []
        for books in (accounts.planned, accounts.flown):
            turn = books[movement.airline].timetable[stay.visit.id]
            if direction == "arrival":
                delay, levels = turn.in_block - flight.in_block, flight.arrival_cost
            else:
                delay, levels = turn.off_block - flight.off_block, flight.departure_cost
            block += [delay, delay_cents(levels, delay) / 100]
        used_up = ledger.exempt.get(movement)
        yield (
            *movement[:4],
            fpfs.rationed.get(passage, accounts.rationed.get(passage, (movement, slot)))[1].time,
            slot.time,
            movement in ledger.fixed or used_up is not None,
            stay.visit.airport,
            movement.regulation,
            stay.visit.id,
            record.margins.get(movement),
            record.missed_margins.get(movement),
            accounts.is_spare(movement, slot),
            accounts.flown_time(movement),
            movement not in ledger.missed,
            slot.time - movement.planned,
            *block,
            used_up is not None,
            (used_up or slot).time,
            passage.place if en_route else None,
            accounts.leading[movement.flight][0] == movement,
        )


@table(
    "trade:int round:int kind buyer seller slots least_selling_price:euros greatest_buying_price:euros "
    "price:euros fee:euros"
)
def trades(accounts: Accounts, fpfs: Accounts) -> Rows:
    """Without money, `buyer` is the airline that asked for the moves, and `seller` the others."""
    for number, (round_, kind, parties, terms) in enumerate(accounts.record.trades, start=1):
        names = [party.airline for party in parties]
        sellers = terms.sellers if terms else names[1:]
        money: list[float | None] = [None] * 4
        if terms:
            amounts = terms.least_selling, terms.greatest_buying, terms.price, sum(terms.fees.values())
            money = [None if amount is None else amount / 100 for amount in amounts]
        slots = "; ".join(
            f"{party.airline} gives {_slots(party.gives)} for {_slots(party.gets)}" for party in parties
        )
        buyers = [name for name in names if name not in sellers]
        yield number, round_, kind, " + ".join(buyers), " + ".join(sellers), slots, *money


@table("trade:int airline role gives gets bound:euros payment:euros fee:euros refund:euros")
def trade_parties(accounts: Accounts, fpfs: Accounts) -> Rows:
    """`bound` is the most that the airline would pay, and negative where it asks to be paid.

    `payment` includes any `refund`, which is positive for the party that pays it back.
    """
    for number, trade in enumerate(accounts.record.trades, start=1):
        for party in trade.parties:
            name, terms = party.airline, trade.terms
            role = "party" if terms is None else "seller" if name in terms.sellers else "buyer"
            bound = None if party.bound is None else party.bound / 100
            refund = accounts.refunds.get((number - 1, name), 0)
            amounts = (terms.payments[name] + refund, terms.fees[name], refund) if terms else (0, 0, 0)
            money = [amount / 100 for amount in amounts]
            yield number, name, role, _slots(party.gives), _slots(party.gets), bound, *money


@table(
    "visit airline airport arrival departure scheduled_stand scheduled_in_block:time "
    "scheduled_off_block:time stand in_block:time off_block:time quick:bool realised_stand "
    "realised_in_block:time realised_off_block:time realised_quick:bool"
)
def turnarounds(accounts: Accounts, fpfs: Accounts) -> Rows:
    for airline, books in accounts.planned.items():
        for name, stay in books.schedule.stays.items():
            legs = [flight.id if flight else None for flight in (stay.arrival, stay.departure)]
            done = accounts.progress(airline, name)
            realised = done.stand, done.in_block, done.off_block, done.quick
            yield (
                name,
                airline,
                stay.visit.airport,
                *legs,
                *stay.scheduled[:3],
                *books.timetable[name][:4],
                *realised,
            )


@table(
    "airline arrival departure from_visit to_visit kind passengers:int cost:euros planned:bool realised:bool"
)
def missed_connections(accounts: Accounts, fpfs: Accounts) -> Rows:
    for airline, books in accounts.planned.items():
        realised = accounts.flown[airline].missed
        for key in sorted(books.missed | realised):
            transfer, source, target = books.schedule.links[key]
            details = transfer.kind, transfer.passengers, transfer.cancel_cost
            yield (
                airline,
                transfer.arrival,
                transfer.departure,
                source,
                target,
                *details,
                key in books.missed,
                key in realised,
            )


@table(
    "flight airline airport off_block:time visit arrival registration scheduled_visit scheduled_arrival "
    "scheduled_registration cost:euros passenger_cost:euros"
)
def aircraft_swaps(accounts: Accounts, fpfs: Accounts) -> Rows:
    """Each departure that changes aircraft: the stay, inbound flight and aircraft that it gets, and had."""
    scenario = accounts.day.setup.scenario
    registrations = {flight.id: flight.registration or None for flight in scenario.flights}
    scheduled = {visit.departure: visit for visit in scenario.visits}
    for airline, books in accounts.planned.items():
        stays = books.schedule.stays
        costs: Counter[tuple[str, str]] = Counter()
        for charge in books.charges:
            costs[charge.kind, charge.item] += charge.cents
        for name, stay in stays.items():
            if stay.is_swapped and (flight := stay.departure):
                first = stay
                while first.follows:
                    first = stays[first.follows]
                aircraft = registrations[first.visit.arrival or first.visit.departure or ""]
                yield (
                    flight.id,
                    airline,
                    stay.visit.airport,
                    books.timetable[name].off_block,
                    *(name, stay.visit.arrival, aircraft),
                    *(scheduled[flight.id].id, scheduled[flight.id].arrival, registrations[flight.id]),
                    costs["aircraft swap", name] / 100,
                    costs["passengers left behind", name] / 100,
                )


@table("flight airline cost:euros chosen:bool phantom:bool")
def cancellations(accounts: Accounts, fpfs: Accounts) -> Rows:
    for airline, books in accounts.planned.items():
        given = accounts.day.setup.schedules[airline].cancelled
        phantoms = fpfs.day.setup.filing.phantoms
        for name, flight in books.schedule.cancelled.items():
            yield (
                name,
                airline,
                flight.cancellation_cost,
                name not in given and name not in phantoms,
                name in phantoms,
            )


@table("airline kind item cause realised_minus_planned:euros")
def differences(accounts: Accounts, fpfs: Accounts) -> Rows:
    return ((*item, amount / 100) for *item, amount in cost_differences(accounts))


@table("time:time event airline airport visit flight detail")
def events(accounts: Accounts, fpfs: Accounts) -> Rows:
    return iter(accounts.day.events)


@table("flight airline direction airport planned:time", per_mechanism=False)
def demand(accounts: Accounts, fpfs: Accounts) -> Rows:
    """Every movement that is filed for the day, regulated or not."""
    return (plan[:5] for plan in filed_traffic(accounts.day.setup.scenario).plans)


@table("flight airline direction after:int per_minute:euros step:euros", per_mechanism=False)
def cost_curves(accounts: Accounts, fpfs: Accounts) -> Rows:
    """The true delay-cost levels of the flights that FPFS regulates."""
    regulated = {passage[:2] for passage in accounts.rationed}
    for flight in accounts.day.setup.scenario.flights:
        for direction, levels in zip(DIRECTIONS, (flight.arrival_cost, flight.departure_cost), strict=True):
            if (flight.id, direction) in regulated or (flight.id, EN_ROUTE) in regulated:
                for level in levels:
                    yield flight.id, flight.airline, direction, level.after, level.per_minute, level.step


def _slots(slots: Iterable[tuple[Pool, Slot]]) -> str:
    return ", ".join(f"{pool.direction} {clock(slot.time)}" for pool, slot in slots) or "nothing"
