"""Why a flight is later than its plan."""

from enum import StrEnum


class Cause(StrEnum):
    """The direct cause only: a departure whose aircraft came in late has a knock-on, whatever held that."""

    INBOUND_DELAY = "inbound delay"
    KNOCK_ON = "knock-on"
    MISSED_SLOT = "missed slot"
    CAUGHT = "caught by a regulation"
    REVISED_PLAN = "revised plan"
    TAXI_TIME = "taxi time"
    STAND_OCCUPIED = "stand occupied"
    GROUND_PROCESSES = "ground processes"
    CONNECTION = "waiting for a connection"


class Lateness:
    """Follows how late a flight is against its plan, step by step, and what those minutes are owed to.

    `slot_cause` is what to blame for any wait for a slot. A flight that keeps its slot waits no longer than
    planned, unless the plan changed when the flight was already under way.
    """

    def __init__(self) -> None:
        self.slot_cause = Cause.REVISED_PLAN
        self._late = 0
        self._minutes: dict[Cause, float] = {}

    @property
    def cause(self) -> Cause | None:
        """What most of the minutes are owed to. None if the flight is not late."""
        return max(self._minutes, key=self._minutes.__getitem__) if self._late else None

    def note(self, cause: Cause, minutes_late: int) -> None:
        """A step has ended. Minutes that it added are laid to `cause`; those it made up are shared by all."""
        late = minutes_late if minutes_late > 0 else 0
        if late > self._late:
            self._minutes[cause] = self._minutes.get(cause, 0) + late - self._late
        elif late < self._late:
            self._minutes = {earlier: share * late / self._late for earlier, share in self._minutes.items()}
        self._late = late

    def note_slot_wait(self, minutes_late: int) -> None:
        self.note(self.slot_cause, minutes_late)

    def note_slot_request(self, missed_its_slot: bool) -> None:
        if self.slot_cause == Cause.REVISED_PLAN:
            self.slot_cause = Cause.MISSED_SLOT if missed_its_slot else Cause.CAUGHT
