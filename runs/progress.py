"""Says how far a long run has got, from the messages that its agents have sent."""

import time
from collections import Counter

from ..agents import messages
from ..agents.simulation import DayModel
from ..exchange import protocol
from ..models.base import ProgressCallback, clock
from ..models.words import counted

SECONDS_BETWEEN_REPORTS = 5


class ProgressReporter:
    """Names each step as it begins. A step that lasts is described again every few seconds."""

    def __init__(self, report: ProgressCallback, steps: int) -> None:
        self._report, self._steps = report, steps
        self._started = self._reported = time.monotonic()
        self._step, self._title = 0, ""
        self._day: DayModel | None = None
        self._read = 0
        self._sent: Counter[type] = Counter()

    def begin(self, title: str) -> None:
        self._step, self._title, self._reported = self._step + 1, title, time.monotonic()
        self._report(f"{title} ({self._step} of {self._steps})")

    def watch(self, day: DayModel) -> None:
        if (now := time.monotonic()) - self._reported >= SECONDS_BETWEEN_REPORTS:
            self._reported = now
            minutes, seconds = divmod(round(now - self._started), 60)
            step = f"{self._step} of {self._steps}, {minutes}:{seconds:02d} so far"
            self._report(f"{self._title} ({step}): {self._stage(day)}")

    def _stage(self, day: DayModel) -> str:
        # While airlines think at the same time, their answers are not yet in the post.
        unsent = (
            message for airline in day.airlines.values() for _, message, _ in tuple(airline.outbox or ())
        )
        sent = self._count_this_session(day) + Counter(map(type, unsent))
        ahead = sum(airline.has_planned_ahead for airline in day.airlines.values())
        if not day.network_manager.in_session and not sent[messages.EarliestTimesWanted]:
            left = sum(len(airline.fleet.unfinished()) for airline in day.airlines.values() if airline.fleet)
            return f"flying at {clock(day.now)}, {counted(left, 'turnaround')} left"
        if sent[messages.SessionOpened]:
            from ..exchange.mechanisms.posted_prices.market import PostedPrices  # short runs start without it

            record = day.exchange.record
            posted = sent[protocol.PricesPosted]
            more = f", at most {PostedPrices.most_rounds - posted} more of prices" if posted else ""
            return f"round {record.rounds}{more}, {counted(len(record.trades), 'trade')} made"
        if invited := sent[protocol.MarginsInvited]:
            answered = sent[protocol.MarginsSubmitted] + sent[protocol.MarginsDeclined]
            return f"margins, {invited - answered - ahead} of {counted(invited, 'airline')} left"
        if rationed := sent[messages.SlotsRationed]:
            left = rationed - sent[messages.SparesClaimed] - ahead
            return f"planning, {left} of {counted(rationed, 'airline')} left"
        left = sent[messages.EarliestTimesWanted] - sent[messages.EarliestTimes]
        return f"finding flights that cannot make their slots, {counted(left, 'airline')} left in this pass"

    def _count_this_session(self, day: DayModel) -> Counter[type]:
        if day is not self._day:
            self._day, self._read, self._sent = day, 0, Counter()
        for letter in day.letters[self._read :]:
            self._sent[type(letter.message)] += 1
            if isinstance(letter.message, messages.AllocationProposed):
                self._sent.clear()
        self._read = len(day.letters)
        return self._sent
