"""CVXPY's own tests of a solver."""

import cvxpy as cp
import pytest
from cvxpy.tests import solver_test_helpers as helpers
from cvxpy.tests import test_qp_solvers as qp_tests

import cvxpy_ndreg as ndreg

pytestmark = pytest.mark.parametrize("solver", ["NDREG", ndreg.NDREG()], ids=["name", "instance"])

QUADRATIC_MODELS = (
    "quad_over_lin power power_matrix square_affine quad_form affine_problem maximize_problem abs "
    "quad_form_coeff quad_form_bound regression_1 regression_2 rep_quad_form control sparse_system "
    "smooth_ridge huber_small huber equivalent_forms_1 equivalent_forms_2 equivalent_forms_3"
)


def since_1_9(owner, name):
    """A part of the harness that an earlier CVXPY may lack."""
    if not hasattr(owner, name) and cp.__version__.startswith(("1.7.", "1.8.")):
        pytest.skip(f"CVXPY {cp.__version__} has no {name}")
    return getattr(owner, name)


@pytest.mark.parametrize("case", range(7))
def test_standard_lps(solver, case):
    getattr(helpers.StandardTestLPs, f"test_lp_{case}")(solver)


@pytest.mark.parametrize("case", ["0", "1", "2", "3ax0", "3ax1"])
def test_standard_socps(solver, case):
    getattr(helpers.StandardTestSOCPs, f"test_socp_{case}")(solver)


def test_standard_qp(solver):
    helpers.StandardTestQPs.test_qp_0(solver)


def test_standard_qp_with_parameters(solver):
    since_1_9(helpers.StandardTestQPs, "test_qp_parameter_update")(solver)


@pytest.mark.parametrize("name", ["lp_bound_attr", "qp_bound_attr"])
def test_standard_problems_with_bounds(solver, name):
    """The harness's own methods are for a solver that takes bounds, so these are their other steps."""
    case = since_1_9(helpers, name)()
    case.solve(solver)
    case.verify_objective(places=4)
    case.verify_primal_values(places=4)


@pytest.mark.parametrize("case", ["ineq", "eq"])
def test_standard_infeasible_lps(solver, case):
    getattr(since_1_9(helpers, "StandardTestInfeasibleProblems"), f"test_lp_{case}_constraints")(solver)


@pytest.mark.parametrize("model", QUADRATIC_MODELS.split())
def test_quadratic_models(solver, model):
    if model == "quad_over_lin" and cp.__version__.startswith("1.7."):
        pytest.skip("CVXPY 1.7 makes a cone of this QP, and a cone's dual has only half the digits")
    # CVXPY 1.7 has the same models in its class for QP solvers.
    case = (getattr(qp_tests, "TestConicQuadObj", None) or qp_tests.TestQp)()
    case.setUp()
    if model == "huber":  # Its expected values are those of the random stream that this model leaves.
        case.smooth_ridge(solver)
    getattr(case, model)(solver)
