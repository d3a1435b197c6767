"""Each flight's story: what every step of the day meant for it, and why."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence

from ...agents.flying.lateness import Cause
from ...exchange.slots import EN_ROUTE, Movement, Slot, leading, slot_delay
from ...models.base import cents, clock
from ...models.words import counted
from ..accounts import Accounts
from ..tables import TABLES
from .phrases import few, from_to, minutes, money, pays, place
from .steps import Shift, Step

Lines = Iterator[tuple[str, str]]
"""Flights' ids, each with a line of its story."""

_VERBS = {
    "arrival": ("land at", "lands at"),
    "departure": ("take off from", "takes off from"),
    EN_ROUTE: ("enter", "enters"),
}
_CAUSES = {
    Cause.INBOUND_DELAY: "it was held up on its way here",
    Cause.KNOCK_ON: "its aircraft came late from the flight before",
    Cause.MISSED_SLOT: "it had to wait for a new slot",
    Cause.CAUGHT: "it slipped into a regulation in which it had no slot",
    Cause.REVISED_PLAN: "the plan changed when it was already under way",
    Cause.TAXI_TIME: "taxiing took longer",
    Cause.STAND_OCCUPIED: "its stand was occupied",
    Cause.GROUND_PROCESSES: "the turnaround took longer",
    Cause.CONNECTION: "it waited for a connection",
}
_MARGIN = "of its airline's own slots, it accepts none later"
_REASONS = {
    "new rationing": "The slots are rationed afresh",
    "spare slots": "Its airline claims a spare slot",
    "allocation": "The exchange gives out the slots by what airlines sent",
    "reordering": "Its airline finds a better order for its own flights",
    "move": "Flights swap within an airline or take empty slots, at no charge",
    "publication": "The planner gives out the slots",
}


def stories(steps: Sequence[Step], accounts: Accounts) -> dict[str, list[tuple[int, str]]]:
    """For each flight, its lines in order, each with the position of its step."""
    teller, told = _Teller(accounts), defaultdict(list)
    for position, step in enumerate(steps):
        for flight, line in dict.fromkeys(teller.introduce(step)):
            told[flight].append((0 if step.kind == "rationing" else position, line))
        for flight, line in teller.tell(step):
            told[flight].append((position, line))
    return told


class _Teller:
    def __init__(self, accounts: Accounts) -> None:
        self._accounts, self._ledger = accounts, accounts.ledger
        scenario = accounts.day.setup.scenario
        self._places = [place(regulation) for regulation in scenario.regulations]
        self._delays: defaultdict[str, dict[Movement, int]] = defaultdict(dict)
        table = TABLES["flights"]
        rows = (dict(zip(table.columns, row, strict=True)) for row in table.rows(accounts, accounts))
        self._rows = {(row["flight"], row["direction"], row["regulation"]): row for row in rows}

    def introduce(self, step: Step) -> Lines:
        new = (movement for movement in step.shifts if movement not in self._delays[movement.flight])
        for movement in sorted(new, key=lambda item: (item.planned, item)):
            verb, where = _VERBS[movement.direction][0], self._places[movement.regulation]
            yield movement.flight, f"It is planned to {verb} {where} at {clock(movement.planned)}."

    def tell(self, step: Step) -> Lines:
        before = {movement.flight: self._delay(movement.flight) for movement in step.shifts}
        for movement, (_, new) in step.shifts.items():
            self._delays[movement.flight][movement] = slot_delay(movement, new) if new else 0
        if step.kind == "rationing":
            yield from self._rationing(step)
            return
        shifts: defaultdict[str, dict[Movement, Shift]] = defaultdict(dict)
        for movement, shift in step.moved.items():
            shifts[movement.flight][movement] = shift
        for flight, own in shifts.items():
            moves = [(m, old, new) for m, (old, new) in own.items() if old and new]
            if moves and self._delay(flight) != before[flight]:
                # Its other slots only follow the one that sets its delay.
                lead = max(moves, key=lambda move: (move[0] not in step.following, slot_delay(*move[::2])))
                yield flight, self._move(step, *lead)
            else:
                yield from ((flight, self._other_change(flight, *shift)) for shift in own.values())
        for entry in step.submissions:
            for movement, time in entry.margins:
                yield (
                    movement.flight,
                    f"Its margin is {clock(time)}{self._at(movement.regulation)}: {_MARGIN}.",
                )
            for movement, score in entry.scores:
                yield movement.flight, f"Its priority score is {score}, where 1 is most urgent and 9 least."
        for movement, time in step.flown.items():
            if (movement.flight, movement.direction, movement.regulation) in self._rows:
                yield movement.flight, " ".join(self._flight(movement, time))

    def _rationing(self, step: Step) -> Lines:
        slots = {movement: new for movement, (_, new) in step.shifts.items() if new}
        queues = defaultdict(list)
        for slot in sorted(slots.values()):
            queues[slot.regulation].append(slot)
        leads = leading(slots.items())
        for movement, slot in sorted(slots.items(), key=lambda item: item != leads[item[0].flight]):
            flight, its_slot, delay = movement.flight, self._slot(slot), slot_delay(movement, slot)
            queue = queues[slot.regulation]
            ahead = bisect_left(queue, slot) - bisect_left(queue, (movement.planned,))
            if flight in self._ledger.exempt_flights:
                yield flight, self._exemption(slot)
            elif movement != leads[flight][0]:
                yield flight, f"A flight has one delay, so it also gets {its_slot}, to match."
            else:
                queued = f" It queues behind {counted(ahead, 'flight')}, as slots go by planned time."
                why = queued if ahead and delay else ""
                wait = f"a delay of {minutes(delay)}" if delay else "no delay"
                yield flight, f"Rationing gives it {its_slot}, which means {wait}.{why}"
                if movement in self._ledger.fixed:
                    yield flight, f"{self._why_fixed(flight)}, so its slot cannot be swapped or traded."

    def _why_fixed(self, flight: str) -> str:
        caught = (m for m in self._ledger.movements(flight) if m in self._ledger.rationed)
        if self._ledger.has_left_by_cut_off(caught):
            return "It is due to leave its origin before airlines must send their wishes"
        return "Several regulations catch it"

    def _delay(self, flight: str) -> int:
        is_exempt = flight in self._ledger.exempt_flights
        return 0 if is_exempt else max(self._delays[flight].values(), default=0)

    def _move(self, step: Step, movement: Movement, old: Slot, new: Slot) -> str:
        moves = f"moves {from_to(old, new)}{self._at(movement.regulation)}"
        if step.trade:
            return self._trade(step, movement.airline, moves)
        if step.kind != "falling back":
            return f"{_REASONS[step.kind]}, and this flight {moves}."
        if new.time > old.time:
            return f"It cannot make its slot, so it {moves}."
        return f"Others fall back and leave a gap, so it {moves}."

    def _other_change(self, flight: str, old: Slot | None, new: Slot | None) -> str:
        if old and new:
            return f"It takes {self._slot(new)} in place of {clock(old.time)}, with no change to its delay."
        if new:
            if flight in self._ledger.exempt_flights:
                return self._exemption(new)
            return f"It now needs a slot, and gets {self._slot(new)}."
        assert old is not None
        if flight in self._accounts.cancelled:
            return f"It does not fly, and leaves {self._slot(old)} empty."
        return f"It no longer needs {self._slot(old)}."

    def _exemption(self, slot: Slot) -> str:
        return f"It is exempt, so it keeps its time. It uses up {self._slot(slot)}."

    def _trade(self, step: Step, airline: str, moves: str) -> str:
        assert step.trade is not None
        number, trade = step.trade
        others = few(party.airline for party in trade.parties if party.airline != airline)
        paid = f"For the whole trade, {pays(trade, airline)}." if trade.terms else "No money changes hands."
        return f"In trade {number}{f', with {others},' if others else ''} it {moves}. {paid}"

    def _flight(self, movement: Movement, time: int) -> Iterator[str]:
        """How a movement went, and why it was late."""
        row = self._rows[movement.flight, movement.direction, movement.regulation]
        late, verb = time - movement.planned, _VERBS[movement.direction][1]
        how = f"{minutes(late)} {'late' if late > 0 else 'early'}" if late else "on time"
        yield f"It {verb} {self._places[movement.regulation]} at {clock(time)}, {how}."
        stay = self._accounts.planned[movement.airline].schedule.stays[row["visit"]]
        departs = stay.departure is not None and stay.departure.id == movement.flight
        progress = self._accounts.progress(movement.airline, row["visit"])
        cause = progress.lateness("departure" if departs else "arrival").cause
        by_slot, last = min(self._delay(movement.flight), late), self._ledger.held.get(movement)
        if movement in self._ledger.missed:
            outcome = f"got one at {clock(last.time)}" if last else "then needed none"
            yield f"It missed its slot, and {outcome}."
        elif movement in self._ledger.reslotted and last:
            yield f"On the day, it was moved to a free slot at {clock(last.time)}."
        elif late > 0 and not row["exempt"]:
            if by_slot:
                yield f"Its slot accounts for {'that' if by_slot == late else minutes(by_slot) + ' of that'}."
            if by_slot < late and not cause:
                yield "Its airline's plan used the few minutes' leeway that a slot allows."
        elif late > 0 and row["block_delay_minutes"] > 0:
            yield "Its airline had already planned to run it late, as other flights were delayed."
        if cause and movement.direction == "arrival":
            yield f"It reached its stand later than its airline expected, mostly because {_CAUSES[cause]}."
        elif cause and late > max(by_slot, 0):
            yield f"It ran later than its airline expected, mostly because {_CAUSES[cause]}."
        if departs and stay.is_swapped and movement.direction != EN_ROUTE:
            yield "Its airline gave it another aircraft than scheduled."
        if row["realised_delay_cost"] and movement.direction != EN_ROUTE:
            yield f"The delay cost {movement.airline} {money(cents(row['realised_delay_cost']))}."

    def _slot(self, slot: Slot) -> str:
        return f"the {clock(slot.time)} slot{self._at(slot.regulation)}"

    def _at(self, regulation: int) -> str:
        return f" at {self._places[regulation]}" if len(self._places) > 1 else ""
