import threading

import pytest

from cvxpy_ndreg.linalg.dense import team
from cvxpy_ndreg.machine.clock import Clock


def workers(crew, tasks=7):
    """The thread that did each task."""
    found = [None] * tasks
    crew.deal(lambda _, task: found.__setitem__(task, threading.current_thread()), tasks, crew.threads)
    return found


def test_tasks_are_dealt_in_turn():
    found = workers(team.Team(3, Clock()))
    assert found[0] is threading.current_thread() and len(set(found)) == 3
    assert found[3:] == found[:4]


def test_an_idle_helper_ends_and_another_takes_its_place():
    crew = team.Team(2, Clock())
    first = workers(crew)[1]
    first.join(timeout=60)
    assert not first.is_alive()
    assert workers(crew)[1] not in (None, first)


def test_no_job_is_lost_while_helpers_end(monkeypatch):
    monkeypatch.setattr(team, "PATIENCE", 0)
    crew = team.Team(3, Clock())
    assert all(None not in workers(crew) for _ in range(300))


def test_the_error_of_a_helper_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        team.Team(2, Clock()).deal(lambda thread, _: 1 / (thread - 1), 2, 2)


@pytest.mark.parametrize(("flops", "threads"), [(0, 1), (1e12, 2)])
def test_two_jobs_run_side_by_side_if_they_are_long(flops, threads):
    first, second = team.Team(3, Clock()).both(threading.current_thread, threading.current_thread, flops)
    assert first is threading.current_thread() and len({first, second}) == threads
