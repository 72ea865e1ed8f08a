"""Take a measurement in a process of its own, so that a crash or a hang costs one row."""

import multiprocessing
import os
import warnings
from collections.abc import Callable
from typing import Any

from .check import Verdict

Row = dict[str, Any]
"""One measurement. It always has a "verdict" and a "status"."""


def failure(status: str) -> Row:
    return {"verdict": Verdict.FAILED, "status": status}


def failure_from(error: Exception) -> Row:
    return failure(" ".join(f"{type(error).__name__}: {error}".split())[:200])


def isolated(task: Callable[..., Row], *arguments: Any, limit: float, fresh: bool = False) -> Row:
    """Run `task(*arguments)`, which must be picklable, for at most `limit` seconds.

    The process is forked from one that has done nothing but import. A `fresh` one does its own imports,
    which takes seconds, and so shares no memory. Where there is no fork, all are fresh. Neither kind of
    start counts against the limit.
    """
    can_fork = "forkserver" in multiprocessing.get_all_start_methods()
    context: Any = multiprocessing.get_context("forkserver" if can_fork and not fresh else "spawn")
    if can_fork:
        context.set_forkserver_preload(["cvxpy_ndreg", "benchmarks.cli"])
    receiver, sender = context.Pipe(duplex=False)
    process = context.Process(target=_serve, args=(sender, task, arguments), daemon=True)
    process.start()
    sender.close()
    try:
        receiver.recv()
        return receiver.recv() if receiver.poll(limit) else failure("time limit")
    except EOFError:
        process.join(limit)  # The exit code comes later than the end of the pipe.
        return failure(f"crashed with exit code {process.exitcode}")
    finally:
        process.kill()
        process.join()
        receiver.close()


def _serve(sender: Any, task: Callable[..., Row], arguments: tuple[Any, ...]) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # Some solvers print a banner whatever they are told.
    warnings.simplefilter("ignore")
    sender.send("started")
    try:
        row = task(*arguments)
    except Exception as error:
        row = failure_from(error)
    sender.send(row)
