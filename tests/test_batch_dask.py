import os
import signal
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse as sp

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.batch import solve_many

distributed = pytest.importorskip("distributed")

PATIENCE = 120  # Seconds after which a wait counts as a hang.


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    cluster = distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        # Even without a dashboard the scheduler serves HTTP, and its usual port may be taken.
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        local_directory=str(tmp_path_factory.mktemp("dask")),
    )
    with cluster, distributed.Client(cluster, set_as_default=False, timeout=PATIENCE) as client:
        yield client


def random_lp(seed):
    rng = np.random.default_rng(seed)
    A = sp.csc_array(rng.normal(size=(20, 40)))
    return {"c": rng.normal(size=40), "A": A, "row_upper": 1, "lower": -1, "upper": 1}


def assert_as_alone(problems, results):
    for problem, result in zip(problems, results, strict=True):
        assert result.status == "optimal"
        np.testing.assert_allclose(result.x, ndreg.solve(**problem).x, atol=1e-9)


def test_every_kind_of_problem_reaches_the_workers(client, tmp_path):
    (tmp_path / "plan.lp").write_text("Maximize\n 3 x + 10\nSubject To\n 2 x <= 4\nEnd\n")
    mapping = {"c": (1, 2), "lower": (3, 4), "regularization": "uniform"}
    problems = [mapping, ([1, 2], None, [[1, 1]], [2], None, 0), ndreg.read(tmp_path / "plan.lp")]
    results = solve_many(problems, client.get_executor())
    assert [result.objective for result in results] == pytest.approx([11, 2, 16])


def test_equal_problems_get_results_of_their_own(client, monkeypatch):
    problems, keys, submit = [random_lp(0)] * 4, set(), client.submit

    def note_key(*arguments, **options):
        future = submit(*arguments, **options)
        keys.add(future.key)
        return future

    monkeypatch.setattr(client, "submit", note_key)
    results = solve_many(problems, client.get_executor())
    assert len(keys) == 4
    assert_as_alone(problems, results)


def test_a_failure_loses_no_other_result_and_leaves_the_executor_running(client):
    executor, good = client.get_executor(), [random_lp(0), random_lp(1)]
    problems = [good[0], {"c": [1], "Q": [[-1]]}, {"c": threading.Lock()}, good[1]]
    first, invalid, unsent, last = solve_many(problems, executor)
    assert isinstance(invalid, ValueError)
    assert "not convex" in str(invalid)
    assert isinstance(unsent, Exception)
    assert_as_alone(good, [first, last])
    assert executor.submit(abs, -1).result() == 1


def test_the_client_itself_is_refused_with_a_hint(client):
    with pytest.raises(TypeError, match=r"client\.get_executor\(\)"):
        solve_many([random_lp(0)], client)


@pytest.mark.skipif(not hasattr(signal, "SIGKILL"), reason="needs POSIX signals")
def test_a_worker_killed_in_the_middle_of_a_solve_loses_nothing(client, tmp_path):
    class StallsOnce:  # A local class is pickled by value, so the workers need not import this file.
        """Costs that hold up the first worker to read them, and name its process."""

        def __init__(self, c):
            self.c = c

        def __array__(self, dtype=None, copy=None):
            if not stalled.exists():
                stalled.with_suffix(".new").write_text(str(os.getpid()))
                stalled.with_suffix(".new").rename(stalled)
                time.sleep(PATIENCE)
            return self.c

    stalled = tmp_path / "stalled"
    workers = set(client.run(os.getpid).values())
    problems = [random_lp(seed) for seed in range(24)]
    sent = [*problems[:12], problems[12] | {"c": StallsOnce(problems[12]["c"])}, *problems[13:]]
    with ThreadPoolExecutor(1) as background:
        batch = background.submit(solve_many, sent, client.get_executor())
        deadline = time.monotonic() + PATIENCE
        while not stalled.exists():
            assert time.monotonic() < deadline and not batch.done()
            time.sleep(0.01)
        victim = int(stalled.read_text())
        assert victim in workers and not batch.done()
        os.kill(victim, signal.SIGKILL)
        results = batch.result(PATIENCE)
    assert_as_alone(problems, results)
    client.wait_for_workers(2, timeout=PATIENCE)
    assert victim not in client.run(os.getpid).values()
