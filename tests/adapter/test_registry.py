import copy
import json
import pickle
import subprocess
import sys

import cvxpy as cp
import pytest
from cvxpy.reductions.solvers import defines

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.adapter.registry import register

BEFORE_AND_AFTER_IMPORT = """
import json
import cvxpy as cp

def survey():
    x, k = cp.Variable(2), cp.Variable(integer=True)
    costs = [cp.norm1(x), cp.sum_squares(x), cp.norm2(x), cp.log_sum_exp(x), cp.norm1(x) + cp.abs(k)]
    problems = [cp.Problem(cp.Minimize(cost), [x >= 1]) for cost in costs]
    for problem in problems:
        problem.solve()
    return cp.installed_solvers(), [problem.solver_stats.solver_name for problem in problems]

before = survey()
import cvxpy_ndreg
print(json.dumps([before, survey()]))
"""


def small_problem():
    x = cp.Variable(2)
    return cp.Problem(cp.Minimize(cp.sum(x)), [x >= 1])


def test_importing_installs_the_solver_and_changes_no_default():
    run = subprocess.run([sys.executable, "-c", BEFORE_AND_AFTER_IMPORT], capture_output=True, check=True)
    (installed, defaults), (now_installed, now_defaults) = json.loads(run.stdout.splitlines()[-1])
    assert "NDREG" not in installed
    assert sorted(now_installed) == sorted([*installed, "NDREG"])
    assert now_defaults == defaults


def test_registering_again_lists_the_solver_once():
    register(ndreg.NDREG())
    for names in (cp.installed_solvers(), defines.CONIC_SOLVERS, defines.INSTALLED_CONIC_SOLVERS):
        assert names.count("NDREG") == 1


def test_name_instance_and_other_solvers_can_take_turns_on_one_problem():
    problem = small_problem()
    for solver in ("NDREG", ndreg.NDREG(), "CLARABEL", ndreg.NDREG(), "NDREG"):
        assert problem.solve(solver=solver) == pytest.approx(2)
        assert problem.solver_stats.solver_name == ("CLARABEL" if solver == "CLARABEL" else "NDREG")


def test_the_solver_can_be_part_of_a_solver_path():
    problem = small_problem()
    assert problem.solve(solver_path=[("NDREG", {"tol": 1e-9}), "CLARABEL"]) == pytest.approx(2)
    assert problem.solver_stats.solver_name == "NDREG"


@pytest.mark.parametrize("duplicate", [copy.deepcopy, lambda solver: pickle.loads(pickle.dumps(solver))])
def test_a_used_instance_survives_pickle_and_deepcopy(duplicate):
    solver = ndreg.NDREG()
    small_problem().solve(solver=solver)
    assert small_problem().solve(solver=duplicate(solver)) == pytest.approx(2)


IN_JOBLIB_WORKERS = """
import importlib
import joblib
import cvxpy_ndreg as ndreg

def solve(solver):
    import cvxpy as cp
    from cvxpy.reductions.solvers.defines import INSTALLED_SOLVERS
    x = cp.Variable()
    return round(cp.Problem(cp.Minimize(x), [x >= 2]).solve(solver=solver)), "NDREG" in INSTALLED_SOLVERS
"""
WITH_AN_INSTANCE = """
print(*joblib.Parallel(2)([joblib.delayed(solve)(ndreg.NDREG())]))
"""
WITH_AN_INITIALIZER = """
joblib.parallel_config("loky", initializer=importlib.import_module, initargs=["cvxpy_ndreg"])
print(*joblib.Parallel(2)([joblib.delayed(solve)("NDREG")]))
"""


@pytest.mark.parametrize("route", [WITH_AN_INSTANCE, WITH_AN_INITIALIZER], ids=["instance", "initializer"])
def test_the_documented_routes_reach_joblibs_workers(route):
    pytest.importorskip("joblib", "1.5")
    run = subprocess.run([sys.executable, "-c", IN_JOBLIB_WORKERS + route], capture_output=True, text=True)
    assert run.stdout.endswith("(2, True)\n"), run.stderr
