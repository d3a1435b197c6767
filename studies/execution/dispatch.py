"""Keeps every worker supplied with one run, and stores each as it comes back."""

import time
from concurrent.futures import CancelledError
from contextlib import suppress
from queue import Empty, SimpleQueue
from uuid import uuid4

from distributed import Client, Future, KilledWorker

from ...models import InputError
from ..records import Record, Task, failure, failure_from, new_record
from .backlog import Backlog
from .progress import Listener
from .recheck import Recheck
from .worker import Delivery, UnfitWorkerError, warm_up, work

SECONDS_WITHOUT_WORKERS = 900
_POLL_SECONDS = 1


class Dispatcher:
    """Submits a backlog's runs to a Dask client.

    With one run a worker, a run that crashes its worker takes no other down with it.
    """

    def __init__(
        self, client: Client, backlog: Backlog | Recheck, mechanisms: list[str], progress: Listener
    ) -> None:
        self._client, self._backlog, self._mechanisms, self._progress = client, backlog, mechanisms, progress
        self._name = f"udpp-study-{uuid4().hex}"
        self._running: dict[Future, Task] = {}
        self._finished: SimpleQueue[Future] = SimpleQueue()
        self._workers = 0
        self._counted_at = float("-inf")
        self._last_had_workers = time.monotonic()

    def run(self, delivery: Delivery, compile_first: bool) -> None:
        try:
            self._deliver(delivery)
            if compile_first and self._count_workers() > 1:
                self._client.submit(warm_up, pure=False).exception()  # waits; the runs will report any fault
            while self._backlog.remaining:
                self._supply()
                self._progress(self._backlog.progress("Running" if self._workers else "Waiting for workers"))
                with suppress(Empty):
                    self._collect(self._finished.get(timeout=_POLL_SECONDS))
            self._progress(self._backlog.progress("Running"))
        except (OSError, CancelledError) as error:
            raise InputError(f"the connection to the scheduler was lost ({type(error).__name__})") from error
        finally:
            if self._client.status == "running":
                with suppress(OSError, ValueError):
                    self._client.cancel(list(self._running))
                    self._client.unregister_worker_plugin(self._name)

    def _deliver(self, delivery: Delivery) -> None:
        try:
            self._client.register_plugin(delivery, name=self._name)
        except ImportError as error:
            raise InputError(f"a worker lacks udpp-exchange or a package that it needs: {error}") from error

    def _count_workers(self) -> int:
        now = time.monotonic()
        if self._client.status != "running":
            raise ConnectionError
        if now - self._counted_at >= _POLL_SECONDS:
            self._workers, self._counted_at = len(self._client.nthreads()), now
        if self._workers:
            self._last_had_workers = now
        elif now - self._last_had_workers > SECONDS_WITHOUT_WORKERS:
            raise InputError(f"the scheduler has had no worker for {SECONDS_WITHOUT_WORKERS // 60} minutes")
        return self._workers

    def _supply(self) -> None:
        workers = self._count_workers()
        while len(self._running) < workers and (task := self._backlog.take()):
            future = self._client.submit(work, self._name, task, pure=False)
            self._running[future] = task
            future.add_done_callback(self._finished.put)

    def _collect(self, future: Future) -> None:
        task = self._running.pop(future)
        self._backlog.finish(task, self._outcome(future, task))
        future.release()

    def _outcome(self, future: Future, task: Task) -> Record:
        try:
            return future.result()
        except UnfitWorkerError as error:
            raise InputError(f"a worker cannot run the study: {error}") from None
        except KilledWorker:
            cause = failure("KilledWorker", "each worker that tried this run died; it may need more memory")
        except (OSError, CancelledError):
            raise
        except Exception as error:
            cause = failure_from(error)
        return new_record(task) | {"failures": dict.fromkeys(self._mechanisms, cause)}
