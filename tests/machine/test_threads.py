import ctypes
import os
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest
from support import grid_laplacian, standard_form
from threadpoolctl import threadpool_info, threadpool_limits

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.machine._blas_limit import BlasLimit, ThreadCount
from cvxpy_ndreg.machine.threads import find_blas, may_be_ours, serial_blas

LP = standard_form(0, 120, 240)


def counts(ours=True):
    threaded = [each for each in threadpool_info() if each.get("threading_layer") != "disabled"]
    blas = [each for each in threaded if each["user_api"] == "blas"]
    return {each["num_threads"] for each in blas if may_be_ours(each["filepath"]) == ours}


def fake_count(read, write, is_per_thread):
    read, write = ctypes.CFUNCTYPE(ctypes.c_int)(read), ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int)(write)
    return ThreadCount(read, write, is_per_thread, returns_undo=is_per_thread)


@pytest.fixture
def three_threads():
    find_blas()  # Other tests load more libraries.
    with threadpool_limits(3, user_api="blas"):
        if {library.get("threading_layer") for library in threadpool_info()} - {"disabled", None} != {
            "pthreads"
        }:
            pytest.skip("needs a BLAS whose count the whole process shares")
        yield


@contextmanager
def another_thread_in(limit):
    with ThreadPoolExecutor(1) as thread:
        thread.submit(limit.__enter__).result()
        try:
            yield
        finally:
            thread.submit(limit.__exit__, None, None, None).result()


def test_the_limit_holds_in_a_thread_other_than_the_one_that_set_the_users(three_threads):
    def inside():
        with serial_blas:
            return counts()

    with ThreadPoolExecutor(1) as thread:
        assert thread.submit(inside).result() == {1}
    assert counts() == {3}


def test_numpys_own_blas_is_left_alone(three_threads):
    if not counts(ours=False):
        pytest.skip("NumPy and SciPy share a BLAS")
    with serial_blas:
        assert (counts(), counts(ours=False)) == ({1}, {3})


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("/env/site-packages/scipy.libs/libscipy_openblas-6cdc3b4a.so", True),
        ("/env/site-packages/scipy/.dylibs/libscipy_openblas.dylib", True),
        ("/env/site-packages/numpy.libs/libscipy_openblas64_-32a4b2a6.so", False),
        ("/env/site-packages/numpy/.dylibs/libscipy_openblas64_.dylib", False),
        ("/home/my.libs/env/lib/libmkl_rt.so.2", True),
    ],
)
def test_only_another_packages_private_blas_is_known_not_to_be_ours(path, expected):
    assert may_be_ours(path) == expected


def test_the_last_thread_to_leave_restores_the_count_even_if_it_was_not_the_first_in(three_threads):
    with ThreadPoolExecutor(1) as first:
        first.submit(serial_blas.__enter__).result()
        with serial_blas:
            first.submit(serial_blas.__exit__, None, None, None).result()
            assert counts() == {1}
    assert counts() == {3}


def test_the_users_count_survives_a_batch_and_can_be_set_again(three_threads):
    with ThreadPoolExecutor(4) as pool:
        assert {result.status for result in ndreg.solve_many([LP] * 8, pool)} == {"optimal"}
        assert counts() == {3}
        with threadpool_limits(2, user_api="blas"):
            assert counts() == {2}


def test_a_count_that_the_user_sets_during_a_solve_stays(three_threads):
    with another_thread_in(serial_blas):
        threadpool_limits(2, user_api="blas")
    assert counts() == {2}


def test_a_limit_that_the_user_sets_and_lifts_during_a_solve_leaves_no_trace(three_threads):
    with another_thread_in(serial_blas), threadpool_limits(2, user_api="blas"):
        ndreg.solve(**LP)
    assert counts() == {3}


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.filterwarnings("ignore:.*is multi-threaded, use of fork:DeprecationWarning")
def test_a_child_forked_during_a_solve_has_the_users_count(three_threads):
    with another_thread_in(serial_blas):
        if (child := os.fork()) == 0:
            seen = []
            try:
                seen.append(counts())
                with serial_blas:
                    seen.append(counts())
                seen.append(counts())
            finally:
                os._exit(seen != [{3}, {1}, {3}])
        assert os.waitpid(child, 0)[1] == 0


def test_more_threads_are_allowed_only_as_far_as_the_user_and_other_solves_allow():
    count, limit = [4], BlasLimit()
    limit.libraries["shared"] = fake_count(
        lambda: count[-1], lambda new: count.append(new) or -1, is_per_thread=False
    )
    with limit:
        with limit.up_to(2):
            assert count[-1] == 2
        with limit.up_to(8):
            assert count[-1] == 4
            with another_thread_in(limit):
                assert count[-1] == 1
        assert count[-1] == 1
    assert count[-1] == 4


class LocalCount(threading.local):
    """Like MKL's: a thread's own count overrides the global 4 unless it is 0."""

    own = 0

    def read(self):
        return self.own or 4

    def exchange(self, count):
        previous, self.own = self.own, count
        return previous


def test_a_count_for_each_thread_is_lowered_and_released_in_that_thread_alone():
    library, limit = LocalCount(), BlasLimit()
    limit.libraries["local"] = fake_count(library.read, library.exchange, is_per_thread=True)
    with another_thread_in(limit):
        assert library.read() == 4
        with limit:
            assert library.read() == 1
            with limit.up_to(2):
                assert library.read() == 2
        assert library.own == 0


def test_the_factorizations_own_threads_are_limited_too(monkeypatch):
    library, limited = LocalCount(), set()

    def exchange(count):
        limited.add(threading.get_ident())
        return library.exchange(count)

    monkeypatch.setitem(serial_blas.libraries, "local", fake_count(library.read, exchange, True))
    ndreg.solve(np.ones(18**3), grid_laplacian(18, 18, 18), threads=2)
    assert len(limited) > 1
