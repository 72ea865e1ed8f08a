import signal
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from support import grid_laplacian, loopless_graph

from cvxpy_ndreg.linalg.ordering import dissection, metis
from cvxpy_ndreg.linalg.ordering._amd import minimum_degree
from cvxpy_ndreg.linalg.ordering._symbolic import Symbolic
from cvxpy_ndreg.linalg.ordering.dissection import nested_dissection
from cvxpy_ndreg.machine import memory
from cvxpy_ndreg.machine.clock import Clock, TimeIsUp

if sys.platform == "win32":
    pytest.importorskip("pymetis")

GRID = loopless_graph(grid_laplacian(18, 18, 18))
posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")


def order_from_pymetis(graph):
    start, index = np.asarray(graph.start), np.asarray(graph.index[: graph.nnz])
    return metis.pymetis.nested_dissection(metis.pymetis.CSRAdjacency(start.tolist(), index.tolist()))[0]


def with_twins(pattern, share):
    copies = 1 + (np.random.default_rng(0).random(pattern.shape[0]) < share)
    nodes = np.repeat(np.arange(pattern.shape[0]), copies)
    return sp.csr_array(pattern)[nodes][:, nodes]


@pytest.fixture(scope="module")
def grid_order():
    return order_from_pymetis(GRID)


@pytest.fixture
def workers(monkeypatch):
    """Send every graph to a process of its own, and collect those processes."""
    started, start = [], subprocess.Popen

    def collected(*arguments, **options):
        started.append(start(*arguments, **options))
        return started[-1]

    monkeypatch.setattr(dissection, "LONGEST_UNINTERRUPTED", -1)
    monkeypatch.setattr(subprocess, "Popen", collected)
    return started


def test_it_beats_minimum_degree_on_a_cubic_grid():
    order = nested_dissection(GRID, Clock())
    assert sorted(order) == list(range(18**3))
    assert Symbolic(GRID, order).nnz < Symbolic(GRID, minimum_degree(GRID, Clock())).nnz


@pytest.mark.parametrize(
    "pattern",
    [
        np.eye(1),
        np.eye(5),
        np.kron(np.eye(3), np.ones((4, 4))),
        *(with_twins(grid_laplacian(40, 40), share) for share in (0, 0.05, 0.3, 0.9)),
    ],
    ids=["one node", "no edges", "cliques", "no twins", "few twins", "some twins", "mostly twins"],
)
def test_the_order_is_that_of_metis_itself(pattern):
    graph = loopless_graph(pattern)
    np.testing.assert_array_equal(nested_dissection(graph, Clock()), order_from_pymetis(graph))


def test_orderings_in_parallel_threads_are_the_same_as_alone(grid_order):
    with ThreadPoolExecutor(3) as pool:
        for order in pool.map(nested_dissection, [GRID] * 3, [Clock()] * 3):
            np.testing.assert_array_equal(order, grid_order)


@pytest.mark.skipif(sys.platform == "win32", reason="a DLL does not export the steps")
def test_a_small_graph_needs_no_process(monkeypatch):
    monkeypatch.delattr(subprocess, "Popen")
    assert nested_dissection(GRID, Clock()) is not None


def test_its_own_process_gives_the_same_order_and_needs_no_temporary_folder(
    workers, grid_order, monkeypatch, tmp_path
):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    np.testing.assert_array_equal(nested_dissection(GRID, Clock()), grid_order)
    assert [worker.returncode for worker in workers] == [0]


@posix_only
def test_a_pymetis_that_hides_the_steps_runs_in_its_own_process(workers, grid_order, monkeypatch):
    monkeypatch.setattr(dissection, "LONGEST_UNINTERRUPTED", 1e9)
    monkeypatch.setattr(metis, "_steps", {})
    np.testing.assert_array_equal(nested_dissection(GRID, Clock()), grid_order)
    assert len(workers) == 1
    monkeypatch.setattr(sys, "executable", "")
    assert nested_dissection(GRID, Clock()) is None


def test_a_graph_that_may_exhaust_memory_is_never_ordered_in_this_process(monkeypatch):
    monkeypatch.setattr(memory, "ALWAYS_FITS", 0)
    monkeypatch.setattr(memory, "memory_limit", lambda: 2**20)
    monkeypatch.setattr(sys, "executable", "")
    assert nested_dissection(GRID, Clock()) is None


@pytest.mark.parametrize(
    ("name", "value"),
    [("executable", None), ("executable", ""), ("executable", "missing/python3"), ("frozen", True)],
)
def test_without_a_python_to_start_it_runs_here(name, value, workers, grid_order, monkeypatch):
    monkeypatch.setattr(sys, name, value, raising=False)
    np.testing.assert_array_equal(nested_dissection(GRID, Clock()), grid_order)
    assert not workers


@posix_only
@pytest.mark.parametrize(("program", "starts"), [("server", 0), ("python-lookalike", 1)])
def test_where_the_executable_is_not_python_it_runs_here(
    program, starts, workers, grid_order, monkeypatch, tmp_path
):
    (tmp_path / program).write_text("#!/bin/sh\necho usage\n")
    (tmp_path / program).chmod(0o755)
    monkeypatch.setattr(sys, "executable", str(tmp_path / program))
    np.testing.assert_array_equal(nested_dissection(GRID, Clock()), grid_order)
    assert len(workers) == starts


def test_the_time_limit_ends_its_process(workers, monkeypatch):
    monkeypatch.setattr(dissection, "WORKER", "import time; time.sleep(300)")
    with pytest.raises(TimeIsUp):
        nested_dissection(GRID, Clock(0))
    assert workers[0].returncode == (1 if sys.platform == "win32" else -signal.SIGKILL)


def test_a_process_in_which_metis_fails_gives_no_order(workers, monkeypatch):
    failing = dissection.WORKER.replace("order, _ =", "raise MemoryError  #")
    monkeypatch.setattr(dissection, "WORKER", failing)
    assert nested_dissection(GRID, Clock()) is None
    assert workers[0].returncode == 1


SIGNALLED = """
import ctypes, signal, sys
from concurrent.futures import ThreadPoolExecutor
sys.path.append(sys.argv[1])
from support import grid_laplacian, loopless_graph
from cvxpy_ndreg.linalg.ordering import dissection
from cvxpy_ndreg.machine.clock import Clock

graph = loopless_graph(grid_laplacian(100, 100))

def order():
    return dissection.nested_dissection(graph, Clock()).tolist()

def actions():
    # The system's own record. glibc fills most of the mask with garbage, so only the handler and flags count.
    for number in signal.SIGTERM, signal.SIGABRT:
        action = ctypes.create_string_buffer(256)
        assert ctypes.CDLL(None).sigaction(number, None, action) == 0
        yield action.raw[:16], action.raw[136:140]

caught = []
signal.signal(signal.SIGTERM, lambda *_: caught.append(None))
signal.signal(signal.SIGABRT, lambda *_: None)
signal.signal(signal.SIGPIPE, signal.SIG_DFL)
before, expected = list(actions()), order()
assert list(actions()) == before

with ThreadPoolExecutor(2) as pool:
    orders, sent = [pool.submit(order) for _ in range(4)], 0
    while not orders[-1].done():
        assert list(actions()) == before
        signal.raise_signal(signal.SIGTERM)
        sent += 1
assert len(caught) == sent > 0 and all(each.result() == expected for each in orders)

# A worker that ends before it has read the graph.
dissection.LONGEST_UNINTERRUPTED, dissection.WORKER = -1, "pass"
assert order() == expected and list(actions()) == before
"""


@posix_only
def test_signal_handlers_and_their_flags_work_during_an_ordering_and_are_unchanged_after_it():
    command = [sys.executable, "-c", SIGNALLED, Path(__file__).parents[2]]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
