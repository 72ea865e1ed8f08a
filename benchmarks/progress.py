"""A line on standard error for each finished measurement."""

import sys
from time import perf_counter

from .check import Verdict
from .isolation import Row


class Progress:
    def __init__(self, total: int) -> None:
        self.total, self.done, self.start = total, 0, perf_counter()

    def record(self, what: str, row: Row) -> Row:
        outcome = row["verdict"] + ("" if row["verdict"] == Verdict.SOLVED else f" ({row['status']})")
        self.note(what, outcome + (f" in {1e3 * row['seconds']:,.2f} ms" if "seconds" in row else ""))
        return row

    def note(self, what: str, outcome: str) -> None:
        self.done += 1
        position = f"{self.done:{len(str(self.total))}}/{self.total}"
        print(f"[{position} {perf_counter() - self.start:5.0f} s] {what:40} {outcome}", file=sys.stderr)
