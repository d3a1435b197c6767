"""The part of a network manager that runs sessions. A bare hotspot needs no more than this."""

from collections import Counter, deque
from collections.abc import Collection, Mapping

from ..exchange.following import NO_FOLLOWING_SLOTS, FollowingSlots
from ..exchange.slots import Assignment, Movement, Slot, group_by_airline, leading
from . import messages
from .world import EXCHANGE, NETWORK_MANAGER, Actor, World, airline_address


class SlotOffice(Actor):
    """Runs one session at a time: tells airlines their slots, serves spares, and opens the exchange."""

    def __init__(self, world: World) -> None:
        super().__init__(world, NETWORK_MANAGER)
        self.deadline = world.now
        self.in_session = False
        self._open: Assignment = {}
        self._claimed: list[tuple[str, Slot]] = []
        self._spare_requests: deque[tuple[str, messages.SparesWanted]] = deque()
        self._is_contested = True
        self._planning: set[str] = set()
        self._names: dict[str, str] = {}

    def spare_slots(self, regulation: int, flights: int) -> list[Slot]:
        raise NotImplementedError

    def reserve(self, slot: Slot) -> None:
        raise NotImplementedError

    def spares_are_contested(self) -> bool:
        """Whether airlines depend on spare slots, and so are likely to want the same ones."""
        return True

    def following_slots(self) -> FollowingSlots:
        return NO_FOLLOWING_SLOTS

    def delay_limits(self, airlines: Collection[str]) -> Mapping[str, tuple[tuple[str, int], ...]]:
        """For each of these airlines, the greatest delays of those of its flights that have one."""
        return {}

    def begin_session(self, assignment: Assignment, fixed: Collection[Movement], deadline: int) -> None:
        self.deadline, self.in_session, self._claimed = deadline, True, []
        self._is_contested = self.spares_are_contested()
        in_order = sorted(assignment.items(), key=lambda item: item[1])
        leads = {movement for movement, _ in leading(in_order).values()}
        self._open = {m: slot for m, slot in in_order if m in leads and m not in fixed}
        by_airline = group_by_airline(in_order)
        limits = self.delay_limits(by_airline)
        self._names = {airline_address(name): name for name in by_airline}
        self._planning = set(self._names)
        for name, own in by_airline.items():
            rationed = messages.SlotsRationed(
                assignment=tuple(item for item in own if item[0] in self._open),
                fixed=tuple(item for item in own if item[0] in fixed),
                deadline=deadline,
                following=tuple(item for item in own if item[0] not in leads and item[0] not in fixed),
                limits=limits.get(name, ()),
            )
            self.send(airline_address(name), rationed)
        if not by_airline:
            self._announce_session()

    def on_spares_wanted(self, sender: str, message: messages.SparesWanted) -> None:
        """Airlines are served one at a time, so that no spare slot is offered to two."""
        self._spare_requests.append((sender, message))
        if len(self._spare_requests) == 1:
            self._offer_spares()
        elif message.wants_preview and not (message.departures and self._is_contested):
            self.send(sender, messages.SparesPreviewed(self._spares_for(message)))

    def on_spares_claimed(self, sender: str, message: messages.SparesClaimed) -> None:
        for slot in message.slots:
            self.reserve(slot)
            self._claimed.append((self._names[sender], slot))
        self._spare_requests.popleft()
        if self._spare_requests:
            self._offer_spares()
        if sender in self._planning:
            self._planning.remove(sender)
            if not self._planning:
                self._announce_session()

    def _offer_spares(self) -> None:
        airline, request = self._spare_requests[0]
        self.send(airline, messages.SparesOffered(self._spares_for(request)))

    def _spares_for(self, request: messages.SparesWanted) -> tuple[Slot, ...]:
        return tuple(slot for wanted in request.departures for slot in self.spare_slots(*wanted))

    def _announce_session(self) -> None:
        airlines = tuple(sorted({movement.airline for movement in self._open}))
        self.send(EXCHANGE, messages.SessionAnnounced(airlines, self.deadline))
        self.world.at(self.deadline, self._open_exchange)

    def _open_exchange(self) -> None:
        flights = Counter(movement.regulation for movement in self._open)
        free = [slot for index, count in flights.items() for slot in self.spare_slots(index, 10 + count // 8)]
        slots = tuple(self._open.items()), tuple(self._claimed), tuple(free)
        self.send(EXCHANGE, messages.SessionOpened(*slots, self.following_slots()))
