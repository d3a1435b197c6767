"""Mesa's event queue, the post that runs on it, and the base of every agent.

This is the only module that knows how Mesa 3.3 and 3.5 differ.
"""

import gc
from collections.abc import Callable, Sequence
from functools import cache
from itertools import count
from typing import Any, NamedTuple

import mesa

from ..exchange.protocol import Message

_HAS_OWN_QUEUE = hasattr(mesa.Model, "schedule_event")
if _HAS_OWN_QUEUE:
    from mesa.time import Priority
else:
    from mesa.experimental.devs import DEVSimulator, Priority

NETWORK_MANAGER = "network manager"
EXCHANGE = "exchange"


def airline_address(name: str) -> str:
    return f"airline {name}"


def airport_address(code: str) -> str:
    return f"airport {code}"


class Letter(NamedTuple):
    sent: int
    delivered: int
    sender: str
    recipients: tuple[str, ...]
    message: Message


class World(mesa.Model):
    """A Mesa model whose step is an hour of events. `now` is in minutes after the scenario's midnight."""

    def __init__(self, start: int, seed: int) -> None:
        super().__init__(rng=seed)
        self.now = self._start = start
        self.letters: list[Letter] = []
        self.actors: dict[str, Actor] = {}
        self.agent_numbers = count(1)
        self._pending = 0
        if not _HAS_OWN_QUEUE:
            self._simulator = DEVSimulator()
            self._simulator.setup(self)

    def at(self, minute: int, action: Callable[..., None], *arguments: Any) -> None:
        """Run an action at a minute, after that minute's messages and the actions set before it."""
        self._schedule(max(minute, self.now), Priority.DEFAULT, action, arguments)

    def post(self, sender: str, recipients: Sequence[str], message: Message, delay: int = 0) -> None:
        """Log a message and deliver it after `delay` minutes. Messages of one minute keep their order."""
        self.letters.append(Letter(self.now, self.now + delay, sender, tuple(recipients), message))
        for recipient in recipients:
            self._schedule(self.now + delay, Priority.HIGH, self.actors[recipient].receive, (sender, message))

    def run_model(self) -> None:
        # A day piles up log entries and little garbage, which the collector would only scan over and over.
        collecting = gc.isenabled()
        gc.disable()
        try:
            super().run_model()
        finally:
            if collecting:
                gc.enable()

    def step(self) -> None:
        if not _HAS_OWN_QUEUE:
            self._simulator.run_for(1)
        self.running = self._pending > 0

    def _schedule(self, minute: int, priority: Any, action: Callable[..., None], arguments: tuple) -> None:
        # Half a minute keeps events off the hour, where the two versions order a step differently.
        hour = (minute - self._start + 0.5) / 60
        self._pending += 1
        # Mesa holds a callback weakly but its arguments strongly, so the action travels as an argument.
        if _HAS_OWN_QUEUE:
            event = self.schedule_event(self._fire, at=hour, priority=priority)
        else:
            event = self._simulator.schedule_event_absolute(self._fire, hour, priority)
        event.function_args = [minute, action, arguments]

    def _fire(self, minute: int, action: Callable[..., None], arguments: tuple) -> None:
        self._pending -= 1
        self.now = minute
        action(*arguments)


class Actor(mesa.Agent):
    """An agent that acts only on messages. `SlotsRationed` is handled by `on_slots_rationed`, and so on."""

    def __init__(self, world: World, address: str) -> None:
        # Mesa 3.3 numbers agents in a dict on the class, which would keep every model alive for good.
        self._ids = {world: world.agent_numbers}
        super().__init__(world)
        self.world = world
        self.address = address
        world.actors[address] = self

    def send(self, recipient: str, message: Message, delay: int = 0) -> None:
        self.world.post(self.address, (recipient,), message, delay)

    def receive(self, sender: str, message: Message) -> None:
        getattr(self, handler_name(message))(sender, message)


def handler_name(message: Message) -> str:
    return _snake_case(f"on{type(message).__name__}")


@cache
def _snake_case(name: str) -> str:
    return "".join(f"_{letter.lower()}" if letter.isupper() else letter for letter in name)
