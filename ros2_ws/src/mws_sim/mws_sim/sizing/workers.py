"""Runs numbered tasks on several cores, with their progress, and ends those that are no longer wanted.

The workers are forked, so they share the loaded kernels and scenarios, and only results are pickled. They leave Ctrl-C
to the parent, and end with it.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ProcessPoolExecutor, wait
from concurrent.futures.process import BrokenProcessPool
from typing import Any, Generic, TypeVar

from mws_core.protocol import UnavailableError

T = TypeVar("T")
Task = Callable[[Callable[[float], None]], T]
"""It calls its argument now and then with the share of its work that is done."""

_inherited: "Workers[Any]"
"""In a worker, its copy of the parent's object."""


class _DroppedError(Exception):
    """Ends a task that is no longer wanted."""


def cores() -> int:
    """How many this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Workers(Generic[T]):
    """Runs the `tasks` in their order, `count` at a time, within a `with` block."""

    def __init__(self, tasks: Sequence[Task[T]], count: int) -> None:
        context = multiprocessing.get_context("fork")
        self._tasks = tasks
        self._count = max(1, min(count, len(tasks)))
        self._done = context.RawArray("d", len(tasks))
        self._dropped = context.RawArray("b", len(tasks))
        self._waiting = list(reversed(range(len(tasks))))
        self._running: dict[Future[T], int] = {}
        self._pool = ProcessPoolExecutor(self._count, context, _become_a_worker, (self,))

    def __enter__(self) -> "Workers[T]":
        return self

    def __exit__(self, *_: object) -> None:
        for number in range(len(self._tasks)):
            self.drop(number)
        self._pool.shutdown()

    @property
    def share_done(self) -> float:
        """Of the work of the tasks that are still wanted, from 0 to 1."""
        wanted = [done for done, dropped in zip(self._done, self._dropped, strict=True) if not dropped]
        return float(sum(wanted) / max(1, len(wanted)))

    def drop(self, number: int) -> None:
        """Do not start the task of this `number`, or end it."""
        self._dropped[number] = True

    def results(self, seconds: float) -> Iterator[tuple[int, T]]:
        """Keep the workers busy for up to so many real `seconds`, and yield the tasks that end, with their numbers.

        It raises what a task raised, and UnavailableError if a worker is killed.
        """
        try:
            while self._waiting and len(self._running) < self._count:
                number = self._waiting.pop()
                if not self._dropped[number]:
                    self._running[self._pool.submit(_work, number)] = number
            for future in wait(self._running, seconds, FIRST_COMPLETED).done:
                number = self._running.pop(future)
                self._done[number] = 1
                if not self._dropped[number]:
                    yield number, future.result()
        except BrokenProcessPool:
            raise UnavailableError("a simulation was killed, perhaps for lack of memory; try fewer --workers") from None

    def _run(self, number: int) -> T:
        def progress(share: float) -> None:
            if self._dropped[number]:
                raise _DroppedError
            self._done[number] = min(1, share)

        return self._tasks[number](progress)


def _become_a_worker(workers: Workers[Any]) -> None:
    global _inherited
    _inherited = workers
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_the_parent, daemon=True).start()


def _end_with_the_parent() -> None:
    parent = multiprocessing.parent_process()
    assert parent
    parent.join()
    os._exit(1)


def _work(number: int) -> Any:
    return _inherited._run(number)
