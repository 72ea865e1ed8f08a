"""Running out of iterations, time, memory or the user's patience."""

import signal
import threading

import numpy as np
import pytest
import scipy.sparse as sp
from support import (
    check,
    check_identical,
    grid_laplacian,
    objective,
    planted_certificate,
    planted_ray,
    standard_form,
)
from threadpoolctl import threadpool_info, threadpool_limits

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.machine import clock, memory

LP, QP = standard_form(0), standard_form(1, quadratic=True)
both_kinds = pytest.mark.parametrize("p", [LP, QP], ids=["LP", "QP"])


def error(result):
    return max(result.primal_residual, result.dual_residual, result.gap)


def check_best_point(p, result, status):
    assert result.status == status
    assert np.isfinite(np.r_[result.x, result.y, result.z]).all() and np.all(result.x >= p["lower"])
    assert result.objective == pytest.approx(objective(p, result.x))


def heavy_problem(n):
    """A small LP whose factor is nearly dense under any ordering."""
    rng = np.random.default_rng(0)
    rows, columns = rng.integers(n, size=16 * n), np.repeat(np.arange(2 * n), 8)
    A = sp.csc_array((rng.uniform(1, 2, 16 * n), (rows, columns)), shape=(n, 2 * n))
    return {"c": rng.uniform(1, 2, 2 * n), "A": A, "row_lower": A @ np.ones(2 * n), "lower": 0}


@pytest.fixture
def ticking(monkeypatch):
    """Make each look at the clock take one second, so that a time limit falls at a repeatable place."""
    looks = []

    def now():
        looks.append(None)
        return len(looks)

    monkeypatch.setattr(clock, "perf_counter", now)
    return looks


@both_kinds
@pytest.mark.parametrize("max_iter", [0, 1, 3])
def test_the_iteration_limit_gives_the_best_point(p, max_iter):
    result = ndreg.solve(**p, max_iter=max_iter)
    check_best_point(p, result, "iteration_limit")
    assert result.iterations == max_iter and error(result) > 1e-8


@both_kinds
def test_more_iterations_give_a_better_point(p):
    assert error(ndreg.solve(**p, max_iter=4)) < error(ndreg.solve(**p, max_iter=1)) / 10


@both_kinds
def test_a_limit_that_is_just_enough_changes_nothing(p):
    result = ndreg.solve(**p)
    check_identical(ndreg.solve(**p, max_iter=result.iterations), result)


@pytest.mark.parametrize(
    ("plant", "status"), [(planted_certificate, "infeasible"), (planted_ray, "unbounded")]
)
def test_the_iteration_limit_counts_the_search_for_a_proof_too(plant, status):
    p = plant(0, 20, 30)
    for max_iter in range(ndreg.solve(**p).iterations):
        result = ndreg.solve(**p, max_iter=max_iter)
        assert result.iterations <= max_iter
        if result.status == status:
            check(p, result, status)
        else:
            check_best_point(p, result, "iteration_limit")


@both_kinds
def test_a_time_limit_of_zero_stops_before_the_first_iteration(p):
    result = ndreg.solve(**p, time_limit=0)
    check_best_point(p, result, "time_limit")
    assert result.iterations == 0


def test_a_time_limit_of_zero_stops_what_presolve_alone_would_solve():
    solver = ndreg.Solver([1, 2], lower=0, time_limit=0)
    assert solver.solve().status == ndreg.solve([1, 2], lower=0, time_limit=0).status == "time_limit"
    assert ndreg.linprog([1, 2], options={"time_limit": 0}).status == 1
    solver.update(time_limit=None)
    result = solver.solve()
    assert (result.status, result.iterations) == ("optimal", 0)


@both_kinds
def test_wherever_the_time_limit_falls_the_best_point_comes_back(p, ticking):
    ndreg.solve(**p, time_limit=1e9)
    results = [ndreg.solve(**p, time_limit=limit) for limit in range(len(ticking) + 1)]
    stopped = [result for result in results if result.status != "optimal"]
    for result in stopped:
        check_best_point(p, result, "time_limit")
    check(p, results[-1])
    assert error(stopped[-1]) < 1e-3 * error(stopped[0])


@both_kinds
def test_a_solver_stopped_anywhere_can_solve_again(p, ticking):
    ndreg.solve(**p, time_limit=1e9)
    looks, cold = len(ticking), ndreg.solve(**p)
    solver = ndreg.Solver(**p)
    for limit in range(looks):
        solver.update(time_limit=limit)
        solver.solve(warm_start=False)
        solver.update(time_limit=None)
        check_identical(solver.solve(warm_start=False), cold)


def test_each_solve_has_the_whole_time_limit(ticking):
    solver = ndreg.Solver(**LP, time_limit=1000)
    ticking.extend([None] * 2000)
    check(LP, solver.solve())


def test_the_time_limit_stops_a_heavy_problem():
    assert ndreg.solve(**heavy_problem(5000), time_limit=0.1).status == "time_limit"


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs POSIX timers")
def test_ctrl_c_stops_a_heavy_problem_and_leaves_nothing_behind():
    p, threads = heavy_problem(5000), threading.active_count()
    handler = signal.signal(signal.SIGALRM, signal.default_int_handler)
    try:
        with threadpool_limits(2):
            before = threadpool_info()
            with pytest.raises(KeyboardInterrupt) as caught:
                signal.setitimer(signal.ITIMER_REAL, 0.3)
                ndreg.solve(**p, threads=2)
            assert threadpool_info() == before
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
    assert any(entry.name == "solve" for entry in caught.traceback)
    assert threading.active_count() <= threads
    check(LP, ndreg.solve(**LP))


@pytest.mark.parametrize("linear_solver", ["builtin", "cholmod"])
def test_a_factor_too_large_for_memory_is_refused_with_its_size(linear_solver, monkeypatch, request):
    if linear_solver == "cholmod":
        request.getfixturevalue("cholmod")
    monkeypatch.setattr(memory, "memory_limit", lambda: 2**24)
    with pytest.raises(MemoryError, match=r"factor would have \d\d,\d{3},\d{3} entries \(0\.\d GiB\)"):
        ndreg.solve(**heavy_problem(8000), linear_solver=linear_solver)


def test_a_large_problem_with_a_small_factor_is_not_refused(monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 2**24)
    assert ndreg.solve(np.ones(10**4), grid_laplacian(100, 100), lower=-1).status == "optimal"


def test_a_factor_too_large_for_the_index_type_is_refused_with_its_size(monkeypatch):
    monkeypatch.setattr(memory, "memory_limit", lambda: 2**50)
    memory.require_room(2**31, index_bits=64)
    with pytest.raises(MemoryError, match=r"2,147,483,648 entries.*32-bit"):
        memory.require_room(2**31, index_bits=32)
