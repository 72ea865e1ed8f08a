import multiprocessing
import signal
import threading
from concurrent.futures import (
    BrokenExecutor,
    CancelledError,
    ProcessPoolExecutor,
    ThreadPoolExecutor,
)
from queue import SimpleQueue
from types import MappingProxyType

import cvxpy as cp
import numpy as np
import pytest

import cvxpy_ndreg as ndreg
from cvxpy_ndreg import batch
from cvxpy_ndreg.batch import solve_many

PATIENCE = 60  # Seconds after which a wait counts as a hang.


def with_optimum(value):
    """minimize x + 2y subject to x + y >= value, with x and y nonnegative"""
    return {"c": [1, 2], "A": [[1, 1]], "row_lower": [value], "lower": 0}


def random_qp(seed):
    rng = np.random.default_rng(seed)
    F, A = rng.normal(size=(10, 40)), rng.normal(size=(20, 40))
    return {"c": rng.normal(size=40), "Q": F.T @ F, "A": A, "row_upper": 1, "lower": -1, "upper": 1}


def objectives(results):
    return [result.objective for result in results]


@pytest.fixture
def model(tmp_path):
    path = tmp_path / "plan.lp"
    path.write_text("Maximize\n 3 x + 10\nSubject To\n 2 x <= 4\nEnd\n")
    return ndreg.read(path)


@pytest.fixture
def before_each_solve(monkeypatch):
    def install(action):
        def solve(**arguments):
            action(arguments)
            return ndreg.solve(**arguments)

        monkeypatch.setattr(batch, "solve", solve)

    return install


def set_cores(monkeypatch, cores):
    monkeypatch.setattr(batch, "available_threads", lambda: cores)


def test_results_are_exactly_those_of_solving_alone():
    problems = [random_qp(seed) for seed in range(12)]
    for problem, result in zip(problems, solve_many(problems), strict=True):
        assert result.status == "optimal"
        np.testing.assert_array_equal(result.x, ndreg.solve(**problem, threads=1).x)


def test_results_are_in_order_when_the_first_problem_finishes_last(monkeypatch, before_each_solve):
    last_has_started = threading.Event()

    def hold_the_first(arguments):
        if arguments["row_lower"] == [1]:
            assert last_has_started.wait(PATIENCE)
        if arguments["row_lower"] == [4]:
            last_has_started.set()

    set_cores(monkeypatch, 2)
    before_each_solve(hold_the_first)
    assert objectives(solve_many(map(with_optimum, [1, 2, 3, 4]))) == pytest.approx([1, 2, 3, 4])


def test_a_problem_is_a_mapping_a_tuple_or_a_model(model):
    problems = [MappingProxyType(with_optimum(1)), ([1, 2], None, [[1, 1]], [2], None, 0), model]
    assert objectives(solve_many(problems)) == pytest.approx([1, 2, 16])


def test_an_empty_batch_has_no_results():
    assert solve_many([]) == []


def test_a_generator_may_reuse_its_mapping():
    def problems():
        problem = with_optimum(0)
        for value in (1, 2, 3):
            problem["row_lower"] = [value]
            yield problem

    assert objectives(solve_many(problems())) == pytest.approx([1, 2, 3])


def test_a_problems_own_settings_override_the_shared_ones():
    shared, own = solve_many([random_qp(0), random_qp(0) | {"max_iter": 100}], max_iter=1)
    assert (shared.status, own.status) == ("iteration_limit", "optimal")


def test_the_callers_mapping_is_unchanged():
    problem = with_optimum(1)
    solve_many([problem], tol=1e-6)
    assert problem == with_optimum(1)


@pytest.mark.parametrize(
    ("bad", "kind", "message"),
    [
        ({"c": [1, 2], "A": [[1, 2, 3]]}, ValueError, "A has 3 columns"),
        ({"c": [1], "Q": [[-1]]}, ValueError, "not convex"),
        ({"c": [1], "tolerance": 1}, TypeError, "Did you mean 'tol'"),
        ({"lower": 0}, TypeError, "'c'"),
        ((), TypeError, "1 to 7 entries"),
        ((None,) * 8, TypeError, "but has 8"),
        ([1.0, 2.0], TypeError, "not an object of type list"),
        ("plan.lp", TypeError, "a model from ndreg.read"),
        (cp.Problem(cp.Minimize(0)), TypeError, 'its own solve(solver="NDREG")'),
    ],
)
def test_a_bad_problem_leaves_its_exception_and_loses_no_other_result(bad, kind, message):
    first, error, last = solve_many([with_optimum(1), bad, with_optimum(3)])
    assert isinstance(error, kind)
    assert message in str(error)
    assert objectives([first, last]) == pytest.approx([1, 3])


def test_an_infeasible_problem_has_a_result():
    (result,) = solve_many([with_optimum(3) | {"upper": 1}])
    assert result.status == "infeasible"


@pytest.mark.parametrize(("settings", "kind"), [({"tol": -1}, ValueError), ({"tolerance": 1e-6}, TypeError)])
def test_bad_shared_settings_raise_before_any_problem_is_taken(settings, kind):
    problems = iter([with_optimum(1)])
    with pytest.raises(kind, match="tol"):
        solve_many(problems, **settings)
    assert len(list(problems)) == 1


def test_a_single_problem_is_not_a_batch(model):
    for problem in (with_optimum(1), model, "plan.lp", cp.Problem(cp.Minimize(0))):
        with pytest.raises(TypeError, match="problems must be a list"):
            solve_many(problem)


def test_a_number_is_not_an_executor():
    with pytest.raises(TypeError, match=r"must be a concurrent\.futures\.Executor"):
        solve_many([with_optimum(1)], 4)


@pytest.mark.parametrize(
    ("count", "settings", "threads", "workers"),
    [(16, {}, 1, 8), (8, {}, 1, 8), (3, {}, 2, 4), (1, {}, 8, 1), (16, {"threads": 4}, 4, 2)],
)
def test_eight_cores_are_shared_out(monkeypatch, before_each_solve, count, settings, threads, workers):
    used, pools = [], []

    def new_pool(max_workers, **options):
        pools.append(max_workers)
        return ThreadPoolExecutor(max_workers, **options)

    set_cores(monkeypatch, 8)
    monkeypatch.setattr(batch, "ThreadPoolExecutor", new_pool)
    before_each_solve(lambda arguments: used.append(arguments["threads"]))
    solve_many([with_optimum(1)] * count, **settings)
    assert (used, pools) == ([threads] * count, [workers])


def test_the_callers_executor_gets_serial_solves_and_is_left_running(monkeypatch, before_each_solve):
    used = []
    set_cores(monkeypatch, 8)
    before_each_solve(lambda arguments: used.append((threading.current_thread().name, arguments["threads"])))
    with ThreadPoolExecutor(1, thread_name_prefix="mine") as executor:
        solve_many([with_optimum(1)], executor)
        assert executor.submit(abs, -1).result() == 1
    assert used == [("mine_0", 1)]


def test_processes_return_results_and_exceptions(model):
    unpicklable = {"c": threading.Lock()}
    problems = [with_optimum(1), {"c": [np.nan]}, unpicklable, model]
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        first, invalid, unsent, last = solve_many(problems, executor)
    assert objectives([first, last]) == pytest.approx([1, 16])
    assert isinstance(invalid, ValueError)
    assert "pickle" in str(unsent)


def test_an_executor_that_breaks_loses_no_earlier_result():
    class BreaksAfterOne(ThreadPoolExecutor):
        is_broken = False

        def submit(self, *arguments):
            if self.is_broken:
                raise BrokenExecutor
            self.is_broken = True
            return super().submit(*arguments)

    with BreaksAfterOne() as executor:
        result, error = solve_many([with_optimum(1), with_optimum(2)], executor)
    assert result.objective == pytest.approx(1)
    assert isinstance(error, BrokenExecutor)


class OneWorker(ThreadPoolExecutor):
    """Tells when it has been handed `count` tasks."""

    def __init__(self, count):
        super().__init__(1)
        self.count, self.futures, self.has_all = count, [], threading.Event()

    def submit(self, *arguments):
        self.futures.append(super().submit(*arguments))
        if len(self.futures) == self.count:
            self.has_all.set()
        return self.futures[-1]


def test_a_shutdown_during_the_batch_leaves_cancellations(before_each_solve):
    def shut_down(_):
        assert executor.has_all.wait(PATIENCE)
        executor.shutdown(wait=False, cancel_futures=True)

    before_each_solve(shut_down)
    with OneWorker(3) as executor:
        result, *rest = solve_many([with_optimum(1)] * 3, executor)
    assert result.objective == pytest.approx(1)
    assert [type(error) for error in rest] == [CancelledError] * 2


@pytest.mark.skipif(not hasattr(signal, "pthread_kill"), reason="needs POSIX signals")
def test_ctrl_c_cancels_what_has_not_started(monkeypatch, before_each_solve):
    pool, started, has_raised = OneWorker(5), [], threading.Event()
    waits = SimpleQueue()  # Unlike an Event, it has no lock that the signal could leave held.

    class Watched(SimpleQueue):
        def get(self, **options):
            waits.put(None)
            return super().get(**options)

    def interrupt(arguments):
        started.append(arguments)
        waits.get(timeout=PATIENCE)  # By now the caller has submitted everything.
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)
        assert has_raised.wait(PATIENCE)

    monkeypatch.setattr(batch, "ThreadPoolExecutor", lambda *_, **__: pool)
    monkeypatch.setattr(batch, "SimpleQueue", Watched)
    before_each_solve(interrupt)
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job ignores SIGINT.
    try:
        with pytest.raises(KeyboardInterrupt):
            solve_many([with_optimum(1)] * 5)
        assert pool.futures[0].running()
        assert [future.cancelled() for future in pool.futures[1:]] == [True] * 4
    finally:
        has_raised.set()
        pool.shutdown()
        signal.signal(signal.SIGINT, handler)
    assert len(started) == 1


def test_nothing_is_printed_unless_asked(capfd):
    solve_many([with_optimum(1), None])
    assert capfd.readouterr() == ("", "")


def test_progress_is_one_line_on_stderr(capfd):
    solve_many([with_optimum(1), None, with_optimum(2)], progress=True)
    out, err = capfd.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert err.startswith("\r0/3 problems done\r1/3")
    assert err.endswith("\r3/3 problems done, 1 failed\n")


def test_progress_is_written_once_for_each_per_cent(capfd):
    solve_many([with_optimum(1)] * 350, progress=True)
    assert capfd.readouterr().err.count("\r") == 101
