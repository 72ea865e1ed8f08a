"""Threads for dense work. Each calls the BLAS, which is kept from starting its own."""

from collections.abc import Callable
from functools import partial
from queue import Empty, SimpleQueue
from threading import Lock, Thread
from typing import Any, TypeVar

from ...machine.clock import Clock
from ...machine.threads import serial_blas

# Each thread must have this many flops to repay the cost of waking it.
FLOPS_PER_THREAD = 5e6
# A pass is too short to start a thread for. So a helper waits this many seconds for more work, and then ends.
PATIENCE = 0.02

First = TypeVar("First")
Second = TypeVar("Second")


class Helper:
    """Runs jobs one after another, on a thread that it starts when it has none."""

    def __init__(self) -> None:
        self.jobs: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self.lock, self.has_thread = Lock(), False

    def give(self, job: Callable[[], None]) -> None:
        with self.lock:
            if not self.has_thread:
                Thread(target=self._serve).start()
                self.has_thread = True
            self.jobs.put(job)

    def _serve(self) -> None:
        while True:
            try:
                self.jobs.get(timeout=PATIENCE)()
            except Empty:
                with self.lock:
                    if self.jobs.empty():
                        self.has_thread = False
                        return


class Team:
    def __init__(self, threads: int, clock: Clock) -> None:
        self.threads, self.clock = threads, clock
        self.helpers = [Helper() for _ in range(1, threads)]

    def size_for(self, flops: float) -> int:
        return max(1, min(self.threads, int(flops / FLOPS_PER_THREAD)))

    def both(
        self, first: Callable[[], First], second: Callable[[], Second], flops: float
    ) -> tuple[First, Second]:
        """Their results. Neither may use the team."""
        results: list[Any] = [None, None]

        def work(_: int, task: int) -> None:
            results[task] = (first, second)[task]()

        self.deal(work, 2, min(2, self.size_for(flops)))
        return results[0], results[1]

    def deal(self, work: Callable[[int, int], object], tasks: int, size: int) -> None:
        """Call work(thread, task) for each task. They are dealt out in turn, so sums are reproducible."""
        errors: list[BaseException] = []
        finished: SimpleQueue[int] = SimpleQueue()

        def play(thread: int) -> None:
            try:
                with serial_blas:  # Some libraries keep a count for each thread.
                    for task in range(thread, tasks, size):
                        if not errors:
                            work(thread, task)
                            self.clock.check()
            except BaseException as error:
                errors.append(error)
            finished.put(thread)

        for thread in range(1, size):
            self.helpers[thread - 1].give(partial(play, thread))
        play(0)
        for _ in range(size):
            finished.get()
        if errors:
            raise errors.pop(0)
