"""Time a solve and check what it gave."""

from collections.abc import Callable
from time import perf_counter
from typing import TypeVar

from .check import Answer, judge
from .isolation import Row, failure_from, isolated
from .problem import Problem
from .progress import Progress
from .suites import Suite

T = TypeVar("T")
Results = dict[str, dict[str, Row]]
"""Rows by solver, and then by problem."""

MOST_RUNS = 5
# Repeats shed the cost of a cold process and of a stray interruption, which only a short run would show.
BUDGET_SECONDS = 0.1


def best_time(
    run: Callable[[], T], budget: float = BUDGET_SECONDS, clock: Callable[[], float] = perf_counter
) -> tuple[float, T]:
    """The least time of as many runs as start within `budget` seconds, and the last one's outcome."""
    seconds: list[float] = []
    while True:
        start = clock()
        outcome = run()
        seconds.append(clock() - start)
        if len(seconds) == MOST_RUNS or sum(seconds) >= budget:
            return min(seconds), outcome
        del outcome  # Otherwise the next run would be charged for freeing it.


def checked_row(problem: Problem, answer: Answer, seconds: float, tol: float) -> Row:
    verdict, error = judge(problem, answer, tol)
    figures = {"error": error, "iterations": int(answer.iterations), "seconds": seconds}
    return {"verdict": verdict, "status": answer.status} | figures


def run_suite(
    suite: Suite, tasks: dict[str, Callable[[Problem], Row]], limit: float, progress: Progress
) -> Results:
    """Run every task on a problem before the next, so that a drift in the machine's speed hits all alike."""
    results: Results = {label: {} for label in tasks}
    for name, get_problem in suite.items():
        try:
            problem = get_problem()
        except Exception as error:
            for label in tasks:
                results[label][name] = progress.record(f"{name} {label}", failure_from(error))
            continue
        for label, task in tasks.items():
            results[label][name] = progress.record(f"{name} {label}", isolated(task, problem, limit=limit))
    return results
