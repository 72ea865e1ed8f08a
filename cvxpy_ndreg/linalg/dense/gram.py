"""Gram matrices of a dense block, by `syrk` on a team of threads."""

import numpy as np

from ._products import add_gram
from .part import Block, Sums, Vector

# The vectors that `syrk` gets at once, from a copy: enough for its full speed.
LEAST_BATCH, BATCH_ENTRIES = 256, 2**17


class Gram:
    """`values` has the lower triangle, flat and by columns. Each further thread adds to a copy of its own."""

    def __init__(self, block: Block) -> None:
        self.block, self.order = block, block.across.size
        self.batch = max(LEAST_BATCH, BATCH_ENTRIES // self.order)
        # A copy must not take more memory than its thread's share of the block.
        self.threads = max(1, min(block.team.threads, len(block.D) // self.order))
        self.values, *self.copies = (np.zeros(self.order**2) for _ in range(self.threads))
        self.room = np.empty((self.threads, self.batch * self.order))

    def add_lines(self, weight: Vector) -> None:
        """Add D' diag(weight) D. A line whose weight is not positive is left out, and costs nothing."""
        lines = np.flatnonzero(~(weight <= 0))
        self.add(Sums(np.arange(lines.size + 1), lines, np.sqrt(weight[lines])))

    def add(self, sums: Sums) -> None:
        """Add v v' for each of these vectors v."""
        D, k, count = self.block.D.ravel(), self.order, sums.start.size - 1
        size = min(self.threads, self.block.team.size_for(count * k * k))
        tasks, totals = size * -(-count // (size * self.batch)), [self.values, *self.copies[: size - 1]]

        def work(thread: int, task: int) -> None:
            start = sums.start[count * task // tasks : count * (task + 1) // tasks + 1]
            is_fresh = 0 < task < size
            add_gram(D, k, start, sums.line, sums.factor, self.room[thread], totals[thread], is_fresh)

        self.block.team.deal(work, tasks, size)
        for copy in totals[1:]:
            self.values += copy
