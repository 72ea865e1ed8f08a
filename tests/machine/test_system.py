import ctypes
import os
import subprocess
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from cvxpy_ndreg.machine import memory, system

# The dependencies are imported first, since they know what system they are on.
WITHOUT_POSIX = """
import os, signal, sys
import cvxpy, numpy as np, scipy.linalg, threadpoolctl
import concurrent.futures.thread, uuid

sys.modules["resource"] = sys.modules["fcntl"] = sys.modules["pymetis"] = None
for module, names in [
    (os, "sysconf sched_getaffinity sched_yield fork register_at_fork"),
    (signal, "pthread_sigmask SIGPIPE"),
]:
    for name in names.split():
        vars(module).pop(name, None)

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.linalg.ordering import dissection
from cvxpy_ndreg.machine import clock, memory, system
sys.path.append(sys.argv[1])
from support import grid_laplacian, loopless_graph

memory.ALWAYS_FITS = 0
Q = grid_laplacian(10, 10)
(result,) = ndreg.solve_many([{"c": np.ones(100), "Q": Q, "lower": -1}])
assert result.status == "optimal", result
assert dissection.nested_dissection(loopless_graph(Q), clock.Clock()) is None
system.block_sigpipe()
"""


def test_it_solves_without_the_names_and_packages_that_windows_or_macos_lack():
    command = [sys.executable, "-c", WITHOUT_POSIX, Path(__file__).parents[1]]
    done = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr


def test_this_machines_memory_is_known():
    assert 2**27 < memory.memory_limit() <= system.physical_memory() < 2**50


def test_memory_that_cannot_be_asked_for_is_no_limit(monkeypatch):
    monkeypatch.setattr(sys, "platform", "unknown")
    monkeypatch.delattr(os, "sysconf", raising=False)
    monkeypatch.setitem(sys.modules, "resource", None)
    monkeypatch.setattr(memory, "memory_quota", lambda: None)
    assert memory.fits(1e12)


def test_on_windows_the_memory_is_read_from_the_systems_record(monkeypatch):
    class MemoryStatus(ctypes.Structure):
        _fields_ = (
            ("length", ctypes.c_uint32),
            ("load", ctypes.c_uint32),
            ("total", ctypes.c_uint64),
            ("others", ctypes.c_uint64 * 6),
        )

    def fill(record):
        status = MemoryStatus.from_buffer(record)
        status.load, status.total = 50, 2**34
        return status.length == ctypes.sizeof(status)

    kernel32 = SimpleNamespace(GlobalMemoryStatusEx=fill)
    monkeypatch.setattr(ctypes, "WinDLL", {"kernel32": kernel32}.get, raising=False)
    monkeypatch.setattr(sys, "platform", "win32")
    assert system.physical_memory() == 2**34


def test_the_limit_on_address_space_counts(monkeypatch):
    resource = pytest.importorskip("resource")
    monkeypatch.setattr(resource, "getrlimit", lambda _: (2**26, resource.RLIM_INFINITY))
    assert memory.memory_limit() == 2**26
