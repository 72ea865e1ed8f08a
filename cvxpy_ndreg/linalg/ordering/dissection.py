"""Nested dissection by METIS, in this process or in one of its own."""

import contextlib
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from ...machine.clock import Clock
from ...machine.memory import fits
from ...machine.system import block_sigpipe
from ..sparse._matrix import Matrix
from .metis import HAS_METIS, INDEX, Indices, dissect_here

# METIS cannot be interrupted. Past this estimate, in seconds, it gets its own process.
LONGEST_UNINTERRUPTED = 1.0
# METIS aborts the process if memory runs out. It keeps a series of ever coarser graphs with their weights,
# which this many 8-byte entries for each node and edge leave room for.
ROOM = 30

STARTED = b"started"
WORKER = f"""
import array, sys
code, nodes, *sys.path[:] = sys.argv[1:]
import pymetis
sys.stdout.buffer.write({STARTED!r})
sys.stdout.buffer.flush()
graph, split = memoryview(sys.stdin.buffer.read()).cast(code), int(nodes) + 1
order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(graph[:split], graph[split:]))
sys.stdout.buffer.write(array.array("i", order))
"""


def dissection_seconds(graph: Matrix) -> float:
    """A rough estimate of METIS's time."""
    return 5e-6 * graph.columns + 4e-7 * graph.nnz


def nested_dissection(graph: Matrix, clock: Clock) -> NDArray[np.intc] | None:
    """The nodes in elimination order, or None if METIS is missing, failed or has nowhere to run."""
    if not HAS_METIS:
        return None
    start, index = np.asarray(graph.start, INDEX), np.asarray(graph.index[: graph.nnz], INDEX)
    has_room = fits(ROOM * (graph.columns + graph.nnz))
    is_brief = dissection_seconds(graph) <= LONGEST_UNINTERRUPTED
    order = dissect_here(start, index) if is_brief and has_room else None
    if order is None:
        answer = _run_worker(start, index, clock)
        if not answer.startswith(STARTED):
            order = dissect_here(start, index) if has_room else None
        elif len(answer) == len(STARTED) + graph.columns * np.dtype(np.intc).itemsize:
            order = np.frombuffer(answer[len(STARTED) :], np.intc)
    return None if order is None else np.array(order, np.intc)


def _run_worker(start: Indices, index: Indices, clock: Clock) -> bytes:
    """What the worker wrote, which is nothing if it could not be started."""
    # In a frozen or embedding program, running sys.executable would start that program again.
    if hasattr(sys, "frozen") or not Path(sys.executable or "").name.lower().startswith("python"):
        return b""
    command = [sys.executable, "-P", "-S", "-c", WORKER, INDEX.char, str(len(start) - 1), *map(str, sys.path)]
    try:
        worker = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
    except OSError:
        return b""
    # `communicate` does not resume writing after a timeout, so a thread waits on it while this one polls.
    with worker, ThreadPoolExecutor(1, initializer=block_sigpipe) as messenger:
        try:
            exchange = messenger.submit(worker.communicate, start.tobytes() + index.tobytes())
            while True:
                with contextlib.suppress(TimeoutError):
                    return exchange.result(timeout=0.05)[0]
                clock.check()
        finally:
            worker.kill()
