"""The messages to and from airports, air traffic control and the network manager."""

from typing import NamedTuple

from ..exchange.following import NO_FOLLOWING_SLOTS, FollowingSlots
from ..exchange.protocol import Message
from ..exchange.slots import Movement, Slot
from ..models import Regulation, Revision
from ..models.base import Direction, MovementDirection

AssignmentItems = tuple[tuple[Movement, Slot], ...]
RunwayTimes = tuple[tuple[str, Direction, int], ...]
"""Flights' landings or take-offs, each with a time."""


class Restriction(NamedTuple):
    """From `start` to `end`, inclusive, no such movement happens without a slot.

    For a volume or a flow, `flights` lists those that it binds, each with its planned time there.
    """

    regulation: int
    airport: str
    direction: MovementDirection
    start: int
    end: int
    flights: tuple[tuple[str, int], ...] | None = None


class StandBooking(NamedTuple):
    visit: str
    stand: str
    in_block: int
    off_block: int


class CapacityAnnounced(Message):
    regulations: tuple[tuple[int, Regulation], ...]


class CapacityRevised(Message):
    regulation: int
    revision: Revision


class RestrictionsDeclared(Message):
    """No restriction binds the `exempt` flights."""

    restrictions: tuple[Restriction, ...]
    exempt: tuple[str, ...] = ()


class FlightsCancelled(Message):
    flights: tuple[str, ...]


class EarliestTimesWanted(Message):
    """Asks which of an airline's flights cannot make these slots, before it plans with them.

    `fixed` are the flights that will stay out of the session. `limits` is as in `SlotsRationed`.
    """

    slots: AssignmentItems
    deadline: int
    fixed: tuple[str, ...] = ()
    limits: tuple[tuple[str, int], ...] = ()


class EarliestTimes(Message):
    """The `missed` legs fall back to their times. The others move up no further than `earliest`."""

    missed: RunwayTimes
    earliest: RunwayTimes


class SlotsRationed(Message):
    """An airline's slots. Those in `fixed` stay with their flights; the rest are open until `deadline`.

    An open flight has its leading slot in `assignment`, and those of other regulations in `following`.
    `limits` gives the greatest delay that keeps a flight out of the regulations in which it has no slot.
    """

    assignment: AssignmentItems
    fixed: AssignmentItems
    deadline: int
    following: AssignmentItems = ()
    limits: tuple[tuple[str, int], ...] = ()


class SparesWanted(Message):
    """For each regulation, the number of departures that might need a spare slot.

    An airline that `wants_preview` would start planning while it waits for its turn.
    """

    departures: tuple[tuple[int, int], ...]
    wants_preview: bool = False


class SparesPreviewed(Message):
    """The slots that are spare now. Airlines ahead in the queue may yet claim some."""

    slots: tuple[Slot, ...]


class SparesOffered(Message):
    slots: tuple[Slot, ...]


class SparesClaimed(Message):
    slots: tuple[Slot, ...]


class SessionAnnounced(Message):
    airlines: tuple[str, ...]
    deadline: int


class SessionOpened(Message):
    """The slots that may change hands: as rationed, claimed as spares, or free."""

    rationed: AssignmentItems
    claimed: tuple[tuple[str, Slot], ...]
    free: tuple[Slot, ...]
    following: FollowingSlots = NO_FOLLOWING_SLOTS


class AllocationProposed(Message):
    assignment: AssignmentItems
    cancelled: tuple[str, ...]


class SlotsPublished(Message):
    assignment: AssignmentItems
    following: AssignmentItems = ()


class NewSlotWanted(Message):
    """A flight cannot use its slot, or needs one. It can be at the runway from `earliest`, given `notice`."""

    flight: str
    direction: Direction
    earliest: int
    notice: int


class FlightReady(Message):
    """A flight could use an earlier slot: it can be at the runway from `earliest`, given `notice`."""

    flight: str
    direction: Direction
    earliest: int
    notice: int


class NewSlotGranted(Message):
    """All the slots that the flight now holds. None means that it needs none."""

    flight: str
    direction: Direction
    assignment: AssignmentItems


class StandPoolGranted(Message):
    stands: tuple[str, ...]


class StandPlanSubmitted(Message):
    bookings: tuple[StandBooking, ...]


class StandPlanChecked(Message):
    """The plan is accepted if it has no faults."""

    faults: tuple[str, ...]


class StandWanted(Message):
    visit: str


class StandAssigned(Message):
    visit: str
    stand: str


class StandVacated(Message):
    stand: str
