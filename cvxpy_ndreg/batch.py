"""Solve independent problems side by side, on threads or on any `concurrent.futures` executor."""

import contextlib
import sys
import uuid
from collections.abc import Iterable, Mapping
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from queue import Empty, SimpleQueue
from typing import Any

from .files import Model
from .machine.threads import available_threads
from .result import Result
from .settings import parse_settings
from .solver import ARGUMENTS, solve

Problem = Mapping[str, Any] | tuple[Any, ...] | Model
Outcome = Result | Exception


def solve_many(
    problems: Iterable[Problem], executor: Executor | None = None, progress: bool = False, **settings: Any
) -> list[Outcome]:
    """Solve independent problems, and return their results in order.

    A problem is a mapping of the arguments of `solve`, a tuple of its positional arguments, or a model from
    `read`. Settings in a mapping override the shared ones. Where a problem raises an exception, the list
    holds that exception in place of a result.

    Without an executor, the problems share the machine's cores, in threads. An executor that is passed in
    is left running. `progress` counts the finished problems on stderr.
    """
    threads = parse_settings(settings).threads
    if executor is not None and not isinstance(executor, Executor):
        hint = " Pass client.get_executor()." if hasattr(executor, "get_executor") else ""
        raise TypeError(f"executor must be a concurrent.futures.Executor, not {_kind(executor)}.{hint}")
    if isinstance(problems, Mapping | str) or not isinstance(problems, Iterable):
        raise TypeError(f"problems must be a list or other iterable of problems, not {_kind(problems)}")
    # A generator may yield the same mapping again, with new entries.
    batch: list[Problem] = [dict(each) if isinstance(each, Mapping) else each for each in problems]
    if not batch:
        return []
    if executor is not None:
        return _run(batch, executor, progress, settings | {"threads": threads or 1})

    cores = available_threads()
    threads = threads or max(1, cores // len(batch))
    pool = ThreadPoolExecutor(max(1, cores // threads), thread_name_prefix="ndreg")
    try:
        return _run(batch, pool, progress, settings | {"threads": threads})
    finally:
        pool.shutdown(wait=False, cancel_futures=True)  # Ctrl-C does not wait for the solves under way.


def _run(batch: list[Problem], executor: Executor, progress: bool, settings: dict[str, Any]) -> list[Outcome]:
    futures: list[Future[Result]] = []
    # `as_completed` would wait for ever on a future that the executor's shutdown has cancelled.
    finished: SimpleQueue[Future[Result]] = SimpleQueue()
    try:
        if progress:
            _show_progress(0, 0, len(batch))
        for problem in batch:
            futures.append(_submit(executor, problem, settings))
            futures[-1].add_done_callback(finished.put)
        failed = 0
        for done in range(1, len(batch) + 1):
            failed += isinstance(_outcome(_next(finished)), Exception)
            if progress:
                _show_progress(done, failed, len(batch))
        return [_outcome(future) for future in futures]
    finally:
        for future in futures:
            future.cancel()
        if progress:
            print(file=sys.stderr)


def _submit(executor: Executor, problem: Problem, settings: dict[str, Any]) -> Future[Result]:
    try:
        return executor.submit(_solve_task, _Task(problem, settings))
    except Exception as error:
        refused: Future[Result] = Future()
        refused.set_exception(error)
        return refused


def _next(finished: SimpleQueue[Future[Result]]) -> Future[Result]:
    """Wake now and then: a Ctrl-C that lands just before a wait does not interrupt it."""
    while True:
        with contextlib.suppress(Empty):
            return finished.get(timeout=0.2)


def _outcome(future: Future[Result]) -> Outcome:
    try:
        return future.result()
    except Exception as error:
        return error


def _show_progress(done: int, failed: int, total: int) -> None:
    """Rewrite the line once for each per cent, so that a long batch does not flood a log."""
    if 100 * done // total != 100 * (done - 1) // total:
        failures = f", {failed} failed" if failed else ""
        print(f"\r{done}/{total} problems done{failures}", end="", file=sys.stderr, flush=True)


class _Task:
    """One problem with its settings. It is a plain object because Dask rebuilds dicts and tuples."""

    def __init__(self, problem: Problem, settings: dict[str, Any]) -> None:
        self.model = problem if isinstance(problem, Model) else None
        self.arguments = settings if isinstance(problem, Model) else settings | _arguments(problem)

    def __dask_tokenize__(self) -> str:
        """Dask would otherwise hash all the data, and give equal problems one future and one result."""
        return uuid.uuid4().hex


def _solve_task(task: _Task) -> Result:
    return solve(**task.arguments) if task.model is None else task.model.solve(**task.arguments)


def _arguments(problem: object) -> dict[str, Any]:
    if isinstance(problem, dict):
        return problem
    if isinstance(problem, tuple):
        if not 1 <= len(problem) <= len(ARGUMENTS):
            names = ", ".join(ARGUMENTS)
            raise TypeError(f"a tuple needs 1 to {len(ARGUMENTS)} entries ({names}), but has {len(problem)}")
        return dict(zip(ARGUMENTS, problem, strict=False))
    is_from_cvxpy = hasattr(problem, "get_problem_data")
    hint = ' For a CVXPY problem, call its own solve(solver="NDREG").' if is_from_cvxpy else ""
    raise TypeError(
        "a problem must be a mapping of the arguments of ndreg.solve, a tuple of them, "
        f"or a model from ndreg.read, not {_kind(problem)}.{hint}"
    )


def _kind(value: object) -> str:
    return f"an object of type {type(value).__name__}"
