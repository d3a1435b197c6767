"""Mesa's event queue, the post that runs on it, and the base of every agent.

This is the only module that knows how Mesa 3.3 and 3.5 differ.
"""

import gc
from collections import deque
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import count
from typing import Any, NamedTuple

import mesa

from ..exchange.protocol import Message
from .threads import run_together

_HAS_OWN_QUEUE = hasattr(mesa.Model, "schedule_event")
if not _HAS_OWN_QUEUE:
    from mesa.experimental.devs import DEVSimulator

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


class Occurrence(NamedTuple):
    """One event: a message that reaches its recipient, or else an alarm that an agent had set for itself.

    Attributes:
        minute: When it took place, in minutes after the scenario's midnight.
        name: The type of the message, or the action that the alarm set off.
        sender: The sender's address, as in `airline VLG`. None for an alarm, as are the next two.
        recipient: The recipient's address.
        message: The message itself.
    """

    minute: int
    name: str
    sender: str | None = None
    recipient: str | None = None
    message: Message | None = None


class _Agenda(NamedTuple):
    """What is still to be done in one minute. A delivery goes before any action."""

    deliveries: deque[tuple["Actor", str, Message]]
    actions: deque[tuple[Callable[..., None], tuple]]


class World(mesa.Model):
    """A Mesa model whose step is an hour of events. `now` is in minutes after the scenario's midnight."""

    def __init__(self, start: int, seed: int, threads: int = 1) -> None:
        super().__init__(rng=seed)
        self.now = self._start = start
        self.letters: list[Letter] = []
        self.actors: dict[str, Actor] = {}
        self.agent_numbers = count(1)
        self._threads = threads
        self._agendas: dict[int, _Agenda] = {}
        if not _HAS_OWN_QUEUE:
            self._simulator = DEVSimulator()
            self._simulator.setup(self)

    def at(self, minute: int, action: Callable[..., None], *arguments: Any) -> None:
        """Run an action at a minute, after that minute's messages and the actions set before it."""
        self._agenda(max(minute, self.now)).actions.append((action, arguments))

    def post(self, sender: str, recipients: Sequence[str], message: Message, delay: int = 0) -> None:
        """Log a message and deliver it after `delay` minutes. Messages of one minute keep their order."""
        self.letters.append(Letter(self.now, self.now + delay, sender, tuple(recipients), message))
        for recipient in recipients:
            self._agenda(self.now + delay).deliveries.append((self.actors[recipient], sender, message))

    def after_delivery(self) -> None:
        """A place to look in on a long run."""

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
        self.running = bool(self._agendas)

    def step_event(self) -> Occurrence | None:
        """Deliver one message, or run one alarm. Any hour that is over before it ends with a `step`.

        Returns:
            What happened, or None if the day is over.
        """
        minute = self.now if self.minute_goes_on else min(self._agendas, default=None)
        while self.running and (minute is None or minute >= self._start + 60 * (self.steps + 1)):
            self.step()
        if minute is None:
            return None
        self.now = minute
        deliveries, actions = self._agendas[minute]
        if deliveries:
            actor, sender, message = deliveries.popleft()
            actor.receive(sender, message)
            self.after_delivery()
            occurrence = Occurrence(minute, type(message).__name__, sender, actor.address, message)
        else:
            action, arguments = actions.popleft()
            action(*arguments)
            occurrence = Occurrence(minute, action.__name__.strip("_"))
        if not (deliveries or actions):
            del self._agendas[minute]
        return occurrence

    @property
    def minute(self) -> int:
        """The end of the last step of any size, in minutes after the scenario's midnight."""
        return max(self._start + 60 * self.steps, self.now)

    @property
    def minute_goes_on(self) -> bool:
        """Whether `now` has more events to come."""
        return self.now in self._agendas

    @property
    def next_message(self) -> Message | None:
        """The message that is to be delivered next, if one is due `now`."""
        agenda = self._agendas.get(self.now)
        return agenda.deliveries[0][2] if agenda and agenda.deliveries else None

    def _agenda(self, minute: int) -> _Agenda:
        """A minute's agenda is one event on Mesa's queue. An event for each message would cost far more."""
        if minute not in self._agendas:
            self._agendas[minute] = _Agenda(deque(), deque())
            # Half a minute keeps events off the hour, where the two versions order a step differently.
            hour = (minute - self._start + 0.5) / 60
            if _HAS_OWN_QUEUE:
                event = self.schedule_event(self._run_minute, at=hour)
            else:
                event = self._simulator.schedule_event_absolute(self._run_minute, hour)
            event.function_args = [minute]
        return self._agendas[minute]

    def _run_minute(self, minute: int) -> None:
        if minute not in self._agendas:  # `step_event` has been through it
            return
        self.now = minute
        deliveries, actions = self._agendas[minute]
        while deliveries or actions:
            if deliveries:
                self._deliver(deliveries)
                self.after_delivery()
            else:
                action, arguments = actions.popleft()
                action(*arguments)
        del self._agendas[minute]

    def _deliver(self, deliveries: deque[tuple["Actor", str, Message]]) -> None:
        """Deliver the next message, and with it those that others can answer at the same time.

        The answers are posted in the order of the questions, so the number of threads changes nothing.
        """
        batch: dict[Actor, Callable[[], None]] = {}
        while self._threads > 1 and deliveries:
            actor, sender, message = deliveries[0]
            if actor in batch or not actor.answers_alone(message):
                break
            batch[actor] = partial(actor.receive, sender, message)
            deliveries.popleft()
        if not batch:
            actor, sender, message = deliveries.popleft()
            actor.receive(sender, message)
        elif sum(actor.answers_slowly for actor in batch) < 2:
            for job in batch.values():
                job()
                self.after_delivery()
        else:
            self._deliver_together(batch)

    def _deliver_together(self, batch: dict["Actor", Callable[[], None]]) -> None:
        for actor in batch:
            actor.outbox = []
        run_together(list(batch.values()), self._threads, self.after_delivery)
        for actor in batch:
            answers, actor.outbox = actor.outbox, None
            for answer in answers or ():
                actor.send(*answer)


class Actor(mesa.Agent):
    """An agent that acts only on messages. `SlotsRationed` is handled by `on_slots_rationed`, and so on."""

    def __init__(self, world: World, address: str) -> None:
        # Mesa 3.3 numbers agents in a dict on the class, which would keep every model alive for good.
        self._ids = {world: world.agent_numbers}
        super().__init__(world)
        self.world = world
        self.address = address
        self.outbox: list[tuple[str, Message, int]] | None = None
        world.actors[address] = self

    @property
    def answers_slowly(self) -> bool:
        """Whether its answers take long enough to be worth a thread."""
        return False

    def answers_alone(self, message: Message) -> bool:
        """Whether it deals with a message by touching nothing but its own state, and calling `send`."""
        return False

    def send(self, recipient: str, message: Message, delay: int = 0) -> None:
        if self.outbox is None:
            self.world.post(self.address, (recipient,), message, delay)
        else:
            self.outbox.append((recipient, message, delay))

    def receive(self, sender: str, message: Message) -> None:
        getattr(self, handler_name(message))(sender, message)


def handler_name(message: Message) -> str:
    return _handler_name(type(message).__name__)


@cache
def _handler_name(type_name: str) -> str:
    return "on" + "".join(f"_{letter.lower()}" if letter.isupper() else letter for letter in type_name)
