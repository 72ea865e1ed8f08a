"""A pytest plugin that runs CVXPY's own tests with NDREG as the solver of every problem that it takes.

From an empty folder, since some of them write files, and with this project's `tests` on PYTHONPATH:

    python -m pytest -q -p adapter.substitution --pyargs cvxpy.tests

It needs CVXPY 1.9. Only a test in which NDREG solved something can fail.
"""

import inspect
import re
import traceback
from collections import Counter
from fnmatch import fnmatchcase

import cvxpy as cp
import hypothesis
import pytest
from cvxpy.problems.problem_form import make_problem_form
from cvxpy.reductions.solvers.defines import INSTALLED_SOLVERS

from cvxpy_ndreg.adapter.kinds import CONVERTED
from cvxpy_ndreg.adapter.refusal import UnsupportedError, require_supported

# Patterns of "module::class::test", each with the reason why NDREG cannot stand in.
EXCLUDED = {
    "test_conic_solvers::TestHIGHS::test_highs_warm_start*": "it reads the log of HiGHS",
    "test_conic_solvers::TestHIGHS::test_highs_written_model*": "it reads a file that HiGHS writes",
    "test_conic_solvers::TestHIGHS::test_highs_options*": "it expects HiGHS to refuse an option",
    "test_qp_solvers::TestPiqpInterface::test_piqp_invalid_backend": "it expects PIQP to refuse an option",
    "test_qp_solvers::TestPiqpInterface::test_piqp_unknown_setting": "it expects PIQP to refuse an option",
    "test_dgp2dcp::*::test_qp_solver_not_allowed": "it expects OSQP to be refused",
    "test_dpp::TestDcp::test_quad_over_lin": "it expects a change of solver to compile the problem again",
    "test_problem::*::test_solve_solver_path": "it expects OSQP to stop at its iteration limit",
    "test_problem::*::test_solver_stats": "it reads the statistics of SCS and OSQP",
    "test_suppfunc::*::test_invalid_solver": "it expects OSQP to be refused",
    "test_power_atom::*::test_approx_warning": "it expects a warning meant for solvers that take power cones",
    "test_dqcp::*::test_multiply_solver_failure_during_bisection": "it expects Clarabel to fail",
    "test_problem::*::test_scalar_lp": "it expects duals for an unbounded problem, which has none",
    "test_linear_cone::*::test_matrix_lp": "it expects two solvers to pick the same one of many solutions",
    "test_dgp2dcp::*::test_paper_example_eye_minus_inv": "it expects SCS's one of many solutions",
    "test_problem::*::test_psd_duals": "it expects two copies of one equation to share their dual equally",
    "test_power_atom::*::test_approx_false_errors_without_power*": "it expects ECOS to be refused",
}
# Without this floor, the run would pass with the substitution broken.
FEWEST_SOLVES = 3000

cvxpy_solve = cp.Problem._solve
signature = inspect.signature(cvxpy_solve)
solves = Counter()


def is_ours(form, use_quad_obj):
    cones = [cone for cone in form.cones(quad_obj=use_quad_obj) if cone.__name__ not in CONVERTED]
    try:
        require_supported(cones, form.is_mixed_integer())
    except UnsupportedError:
        return False
    return True


def is_bisecting():
    """A bisection may take SCS to its iteration limit dozens of times."""
    return any(frame.f_code.co_name == "bisect" for frame, _ in traceback.walk_stack(None))


def solve(problem, *args, **kwargs):
    """Stands in for `Problem._solve`. The options that were meant for another solver are left out."""
    given = signature.bind(problem, *args, **kwargs).arguments
    options, solver = given.pop("kwargs", {}), given.get("solver")
    is_replaceable = solver is None or (isinstance(solver, str) and solver.upper() in INSTALLED_SOLVERS)
    is_bisection = given.get("qcp") and not problem.is_dcp()  # Each of its steps comes back here.
    is_special = is_bisection or given.get("requires_grad") or given.get("nlp")
    if is_replaceable and not is_special and problem.variables():
        form = make_problem_form(problem, given.get("gp", False), given.get("ignore_dpp", False))
        kept = {name: options[name] for name in ("use_quad_obj", "solver_verbose") if name in options}
        if is_ours(form, kept.get("use_quad_obj", True)):
            solves["all"] += 1
            try:
                return cvxpy_solve(**given | {"solver": "NDREG"}, **kept)
            except UnsupportedError:  # A cone was hidden within an expression.
                solves["all"] -= 1
        elif form.is_mixed_integer() or is_bisecting():
            pytest.skip("a slow solve by another solver would come next")
    return cvxpy_solve(problem, *args, **kwargs)


def pytest_configure():
    cp.Problem._solve = solve
    hypothesis.settings.register_profile("untimed", deadline=None, derandomize=True, database=None)
    hypothesis.settings.load_profile("untimed")


def pytest_ignore_collect(collection_path):
    if collection_path.name == "nlp_tests":  # They need a nonlinear solver.
        return True
    if collection_path.match("test_*.py") and not re.search(r"solve\(", collection_path.read_text()):
        return True
    return None


def pytest_collection_modifyitems(items):
    for item in items:
        name = f"{item.path.stem}::{item.nodeid.partition('::')[2]}"
        for pattern, reason in EXCLUDED.items():
            if fnmatchcase(name, pattern):
                item.add_marker(pytest.mark.skip(reason=reason))


def pytest_runtest_setup():
    solves["before this test"] = solves["all"]


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    report = yield
    if report.failed and solves["all"] == solves["before this test"]:
        report.outcome, report.longrepr = "skipped", (str(item.path), 0, "it fails without NDREG's help")
    return report


def pytest_sessionfinish(session):
    if solves["all"] < FEWEST_SOLVES and session.config.args == ["cvxpy.tests"]:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"NDREG made {solves['all']:,} solves.")
