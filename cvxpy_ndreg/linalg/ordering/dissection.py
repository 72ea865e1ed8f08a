"""Nested dissection by METIS."""

import contextlib
import io
import subprocess
import sys
import tempfile

import numpy as np
import pymetis
from numpy.typing import NDArray

from ...machine.clock import Clock
from ..sparse._matrix import Matrix

# METIS holds the GIL and cannot be interrupted. Past this estimate, in seconds, it gets its own process.
LONGEST_UNINTERRUPTED = 1.0

WORKER = """
import io, sys, numpy, pymetis
graph = io.BytesIO(sys.stdin.buffer.read())
order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(numpy.load(graph), numpy.load(graph)))
sys.stdout.buffer.write(numpy.asarray(order, numpy.intc).tobytes())
"""


def dissection_seconds(graph: Matrix) -> float:
    """A rough estimate of METIS's time."""
    return 5e-6 * graph.columns + 4e-7 * graph.nnz


def nested_dissection(graph: Matrix, clock: Clock) -> NDArray[np.intc] | None:
    """The nodes in elimination order, or None if METIS's process failed."""
    index_type = pymetis.zero_copy_dtype()
    start, index = np.asarray(graph.start, index_type), np.asarray(graph.index[: graph.nnz], index_type)
    if dissection_seconds(graph) <= LONGEST_UNINTERRUPTED:
        order, _ = pymetis.nested_dissection(pymetis.CSRAdjacency(start, index))
        return np.asarray(order, np.intc)
    message = io.BytesIO()
    np.save(message, start)
    np.save(message, index)
    answer = _run_worker(message.getvalue(), clock)
    complete = len(answer) == graph.columns * np.dtype(np.intc).itemsize
    return np.frombuffer(answer, np.intc) if complete else None


def _run_worker(message: bytes, clock: Clock) -> bytes:
    with tempfile.TemporaryFile() as source:
        source.write(message)
        source.seek(0)
        try:
            command = [sys.executable, "-P", "-c", WORKER]
            worker = subprocess.Popen(
                command, stdin=source, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
        except OSError:
            return b""
    with worker:
        try:
            while True:
                with contextlib.suppress(subprocess.TimeoutExpired):
                    return worker.communicate(timeout=0.05)[0]
                clock.check()
        finally:
            worker.kill()
