"""A bare hotspot: slots, and flights whose costs do not depend on each other."""

from itertools import pairwise
from typing import Literal, Self

from pydantic import model_validator

from .base import Euros, Frozen, Minute, Name, require_unique


class HotspotFlight(Frozen):
    """A flight of a `Hotspot`.

    Attributes:
        id: The flight's name, unique in the hotspot.
        airline: The airline that operates it.
        planned: Its planned time, in minutes. It can take no earlier slot.
        costs: Its cost in each of the hotspot's slots, in euros, or None where it cannot take the slot.
    """

    id: Name
    airline: Name
    planned: Minute
    costs: tuple[Euros | None, ...]


class Hotspot(Frozen):
    """A queue of slots, and flights whose costs do not depend on each other.

    Attributes:
        format: The version of the file format.
        slots: The slots' times in minutes, in order.
        flights: The flights, in FPFS order.
    """

    format: Literal[1] = 1
    slots: tuple[Minute, ...]
    flights: tuple[HotspotFlight, ...]

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        require_unique("flights", (flight.id for flight in self.flights))
        for index, (earlier, later) in enumerate(pairwise(self.slots), start=1):
            if later < earlier:
                raise ValueError(
                    f"slots[{index}]: {later} follows {earlier}, but slots must be in time order"
                )
        for index, flight in enumerate(self.flights):
            place = f"flights[{index}] ({flight.id})"
            if len(flight.costs) != len(self.slots):
                raise ValueError(f"{place}: {len(flight.costs)} costs for {len(self.slots)} slots")
            for position, (time, cost) in enumerate(zip(self.slots, flight.costs, strict=True)):
                if time < flight.planned and cost is not None:
                    raise ValueError(
                        f"{place}: costs[{position}] must be null, as that slot ({time}) is before "
                        f"the planned time ({flight.planned})"
                    )
        return self
