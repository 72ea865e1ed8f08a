import subprocess
import sys

import pytest

from cvxpy_ndreg.machine import blas_room
from cvxpy_ndreg.machine.blas_room import BlasRoom

UNDER_A_CAP = """
import resource, sys
import numpy as np
import cvxpy_ndreg as ndreg

kind, field = {"-v": (resource.RLIMIT_AS, 0), "-d": (resource.RLIMIT_DATA, 5)}[sys.argv[1]]
A = np.random.default_rng(0).random((300, 600))
for megabytes in range(20, 400, 10):
    used = int(open("/proc/self/statm").read().split()[field]) * resource.getpagesize()
    resource.setrlimit(kind, (used + megabytes * 2**20, resource.RLIM_INFINITY))
    try:
        print(ndreg.linprog(np.ones(600), A_eq=A, b_eq=A.sum(1), options={"threads": 4}).message)
        break
    except MemoryError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux" or not blas_room._pools(), reason="needs /proc and OpenBLAS")
@pytest.mark.parametrize("limit", ["-v", "-d"])
def test_under_a_tight_limit_a_solve_raises_memory_error_until_it_has_room(limit):
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, limit], capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    first, *_, last = done.stdout.splitlines()
    assert "leaves no room" in first and "OpenBLAS" in first and "successfully" in last


class Pool:
    def __init__(self, is_ours):
        self.is_ours, self.count = is_ours, 0

    def fill(self, count):
        self.count = count


@pytest.fixture
def pools(monkeypatch):
    """Those of SciPy and NumPy, with room for three more threads."""
    pools = [Pool(is_ours=True), Pool(is_ours=False)]
    monkeypatch.setattr(blas_room, "is_mapping_limited", lambda: True)
    monkeypatch.setattr(blas_room, "can_map", lambda size: size <= 3 * blas_room.ROOM_PER_THREAD)
    monkeypatch.setattr(blas_room, "_pools", lambda: pools)
    return pools


def test_threads_are_given_up_before_the_solve_is(pools):
    with BlasRoom(64) as threads:
        assert threads == pools[0].count == 4


def test_solves_side_by_side_each_have_their_buffers(pools):
    with BlasRoom(2), BlasRoom(3):
        assert [pool.count for pool in pools] == [5, 2]
    with BlasRoom(1):
        assert [pool.count for pool in pools] == [1, 1]


def test_without_a_limit_nothing_is_reserved(pools, monkeypatch):
    monkeypatch.setattr(blas_room, "is_mapping_limited", lambda: False)
    with BlasRoom(None) as threads:
        assert (threads, pools[0].count) == (None, 0)
