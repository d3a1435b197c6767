"""The runs that remain to be done, in an order that keeps each sequence's days in turn."""

import time
from collections import deque
from collections.abc import Iterator

from ..grid import Run
from ..records import Record, Task
from ..store import Store
from ..study import Study
from .progress import Progress


class Backlog:
    """Hands out the runs that are not stored yet.

    It goes seed by seed, so that slow and quick grid points mix and the time left can be told early.
    """

    def __init__(self, study: Study, store: Store) -> None:
        self._grid, self._store = study.grid, store
        self._with_credits = list(filter(study.code.may_use_credits, study.file.all_mechanisms))
        self._with_learning = study.learning_mechanisms
        self._next_days: deque[Task] = deque()
        self._first_days = self._unfinished()
        self._reused = sum(self._count_stored(task) for task in self._starts())
        self._finished = self._failed = 0
        self._started: float | None = None

    @property
    def remaining(self) -> int:
        return self._grid.size - self._reused - self._finished

    def take(self) -> Task | None:
        """A run that can start now, if there is one."""
        self._started = self._started or time.monotonic()
        return self._next_days.popleft() if self._next_days else next(self._first_days, None)

    def finish(self, task: Task, record: Record) -> None:
        self._store.save(task.run, record)
        self._finished += 1
        self._failed += bool(record["failures"])
        if following := self._after(task, record):
            self._next_days.append(following)

    def progress(self, stage: str) -> Progress:
        left = None
        if self._started and self._finished:
            left = (time.monotonic() - self._started) / self._finished * self.remaining
        return Progress(stage, self._grid.size - self.remaining, self._grid.size, self._failed, left)

    def _starts(self) -> Iterator[Task]:
        return (Task.first(Run(point, seed)) for seed in self._grid.seeds for point in self._grid.points)

    def _unfinished(self) -> Iterator[Task]:
        return filter(None, map(self._first_to_do, self._starts()))

    def _count_stored(self, start: Task) -> int:
        task = self._first_to_do(start)
        return self._grid.days if task is None else task.run.step

    def _first_to_do(self, task: Task | None) -> Task | None:
        """A sequence resumes at its first day that is missing, failed, or began with another carry-over."""
        while task is not None:
            record = self._store.find(task.run)
            if record is None or record["failures"] or Task.of(record) != task:
                break
            task = self._after(task, record)
        return task

    def _after(self, task: Task, record: Record) -> Task | None:
        step = task.run.step + 1
        if step == self._grid.days:
            return None
        return Task(
            task.run._replace(step=step),
            {name: record["closing"].get(name) for name in self._with_credits},
            {name: record.get("learned", {}).get(name) for name in self._with_learning},
        )
