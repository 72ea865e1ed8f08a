"""Threads for dense work. Each calls the BLAS, which is kept from starting its own."""

from collections.abc import Callable
from threading import Thread
from typing import NamedTuple

from ...machine.clock import Clock
from ...machine.threads import serial_blas

# Each thread must have this many flops to repay the cost of starting it.
FLOPS_PER_THREAD = 2e7


class Team(NamedTuple):
    threads: int
    clock: Clock

    def size_for(self, flops: float) -> int:
        return max(1, min(self.threads, int(flops / FLOPS_PER_THREAD)))

    def deal(self, work: Callable[[int, int], object], tasks: int, size: int) -> None:
        """Call work(thread, task) for each task. They are dealt out in turn, so sums are reproducible."""
        errors: list[BaseException] = []

        def play(thread: int) -> None:
            try:
                with serial_blas:  # Some libraries keep a count for each thread.
                    for task in range(thread, tasks, size):
                        if not errors:
                            work(thread, task)
                            self.clock.check()
            except BaseException as error:
                errors.append(error)

        helpers = [Thread(target=play, args=(thread,)) for thread in range(1, size)]
        for helper in helpers:
            helper.start()
        play(0)
        for helper in helpers:
            helper.join()
        if errors:
            raise errors.pop(0)
