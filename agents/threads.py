"""Runs jobs that share nothing on several cores. Only the time spent in the kernel and in NumPy overlaps."""

import os
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_together(
    jobs: Sequence[Callable[[], None]], threads: int, after_each: Callable[[], None] = lambda: None
) -> None:
    """Return when all are done. If several fail, the error is that of the first in the list.

    The calling thread does its share, and calls `after_each` of those.
    """
    waiting = deque(enumerate(jobs))
    errors: dict[int, Exception] = {}

    def work(after: Callable[[], None] = lambda: None) -> None:
        while not errors:
            try:
                number, job = waiting.popleft()
            except IndexError:
                return
            try:
                job()
            except Exception as error:
                errors[number] = error
            after()

    others = [_pool(threads - 1).submit(work) for _ in range(min(threads, len(jobs)) - 1)]
    try:
        work(after_each)
    finally:
        waiting.clear()
        for other in others:
            if not other.cancel():
                other.result()
    if errors:
        raise errors[min(errors)]


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    """It is kept, as starting a thread takes longer than a quote."""
    return ThreadPoolExecutor(threads, thread_name_prefix="udpp")
