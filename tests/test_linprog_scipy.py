"""SciPy's own tests of `linprog`, as installed with it, run on ours.

Its other classes repeat these tests with the options of its deprecated methods (pivot rules, factorizations,
scaling, a start at a basis), or have integer variables.
"""

import pytest
import scipy.optimize

import cvxpy_ndreg as ndreg

scipy_tests = pytest.importorskip("scipy.optimize.tests.test_linprog")

pytestmark = pytest.mark.filterwarnings("ignore:.*the optimal solutions contain a line")

# By the name of the test, and of the class that it is left out of, or None for both.
EXCLUDED = {
    ("test_crossover", None): "counts the simplex pivots of HiGHS's crossover",
    ("test_bug_20336", None): "runs below, where it is not allowed to fail",
    ("test_empty_constraint_2", "TestDefault"): "expects presolve alone to show that the LP is unbounded",
    ("test_integrality_without_highs", "TestDefault"): "is about the other methods",
    ("test_zero_column_2", "TestWithoutPresolve"): "gives up on this method's name before it starts",
    ("test_invalid_option_values", "TestWithoutPresolve"): "overwrites its bad value of presolve with ours",
}
FUNCTIONS = {
    "test_unknown_solvers_and_options": None,
    "test_choose_solver": None,
    "test_deprecation": "expects the notice that SciPy will remove its old methods",
    "test_highs_status_message": "expects the text of HiGHS's own messages",
    "test_bug_17380": "has integer variables",
}


@pytest.fixture(autouse=True)
def our_linprog(request, monkeypatch):
    name, owner = request.node.originalname, request.node.parent.name
    if reason := EXCLUDED.get((name, None)) or EXCLUDED.get((name, owner)):
        pytest.skip(reason)
    monkeypatch.setattr(scipy_tests, "linprog", ndreg.linprog)
    monkeypatch.setattr(scipy.optimize, "linprog", ndreg.linprog)


class TestDefault(scipy_tests.TestLinprogHiGHSSimplexDual):
    method = "highs"


class TestWithoutPresolve(scipy_tests.TestLinprogHiGHSSimplexDual):
    options = {"presolve": False}  # noqa: RUF012


@pytest.mark.parametrize("name", FUNCTIONS)
def test_scipys_functions(name):
    if FUNCTIONS[name]:
        pytest.skip(FUNCTIONS[name])
    getattr(scipy_tests, name)()


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        ("LinprogHiGHSTests", "test_bug_20336"),
        ("TestLinprogIPSpecific", "test_bug_8664"),
        ("TestLinprogIPSpecific", "test_unbounded_below_no_presolve_original"),
    ],
)
@pytest.mark.filterwarnings("ignore:Unrecognized options")
def test_scipys_single_cases(owner, name):
    tests = getattr(scipy_tests, owner)()
    if not hasattr(tests, name):
        pytest.skip("this SciPy does not have the test yet")
    getattr(tests, name)()
