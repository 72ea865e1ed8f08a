import os
import time

from benchmarks.isolation import failure, isolated


def test_a_row_comes_back_from_another_process():
    assert isolated(failure, "as sent", limit=60)["status"] == "as sent"
    assert isolated(os.getpid, limit=60) != os.getpid()


def test_a_hang_is_stopped():
    assert isolated(time.sleep, 600, limit=0.1) == failure("time limit")


def test_a_crash_is_reported():
    assert isolated(os._exit, 3, limit=60) == failure("crashed with exit code 3")


def test_an_exception_is_named():
    assert isolated(int, "x", limit=60)["status"].startswith("ValueError")
