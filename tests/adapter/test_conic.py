import copy
import pickle

import cvxpy as cp
import numpy as np
import pytest
import scipy.sparse as sp
from adapter.random_models import CVXPY
from numpy.testing import assert_allclose
from support import INF, check_identical, standard_form

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.adapter import conic


def solved(objective, constraints=(), **options):
    problem = cp.Problem(objective, list(constraints))
    problem.solve(solver="NDREG", **options)
    return problem


def result_of(problem):
    return problem.solver_stats.extra_stats


def assert_duals(problem, *expected):
    for constraint, value in zip(problem.constraints, expected, strict=True):
        assert_allclose(constraint.dual_value, value, atol=1e-6)


def parametrized(quadratic=False):
    """A problem with its costs and right-hand side as parameters."""
    p = standard_form(0, quadratic=quadratic)
    x, c, b = (
        cp.Variable(60),
        cp.Parameter(60, "c", value=p["c"]),
        cp.Parameter(30, "b", value=p["row_lower"]),
    )
    cost = c @ x + cp.quad_form(x, cp.psd_wrap(p["Q"])) / 2 if quadratic else c @ x
    return cp.Problem(cp.Minimize(cost), [p["A"] @ x == b, x >= 0])


def nudge(problem, seed):
    rng = np.random.default_rng(seed)
    for parameter in problem.parameters():
        parameter.value = parameter.value * rng.uniform(0.99, 1.01, parameter.shape)


class TestDuals:
    @pytest.mark.parametrize("sense", [1, -1], ids=["minimize", "maximize"])
    def test_signs_are_cvxpys(self, sense, presolve):
        x = cp.Variable(6)
        cost = cp.sum_squares(x) / 2 + 7
        constraints = [x[0] + x[1] == 2, x[2] + x[3] >= 4, x[4] + x[5] <= -6, cp.sum(x) <= 50]
        problem = solved(
            cp.Minimize(cost) if sense > 0 else cp.Maximize(-cost), constraints, presolve=presolve
        )
        assert problem.value == pytest.approx(sense * 21) == problem.solution.opt_val
        assert_duals(problem, -1, 2, 3, 0)

    @pytest.mark.parametrize(("cost", "duals"), [(6, [0, 3, 0, 0, 0]), (-6, [0, 0, 0, 1.5, 0])])
    def test_of_several_rows_on_one_variable_the_tightest_gets_the_multiplier(self, cost, duals, presolve):
        x = cp.Variable()
        constraints = [x >= 0, 2 * x >= 2, -3 * x <= 6, -4 * x >= -12, x <= 5]
        assert_duals(solved(cp.Minimize(cost * x), constraints, presolve=presolve), *duals)

    def test_rows_that_tie_share_one_multiplier(self, presolve):
        x = cp.Variable()
        problem = solved(cp.Minimize(6 * x), [x >= 1, 2 * x >= 2, x >= 1], presolve=presolve)
        duals = np.array([constraint.dual_value for constraint in problem.constraints])
        assert duals.min() >= 0 and duals @ [1, 2, 1] == pytest.approx(6)

    @pytest.mark.parametrize("cost", [6, -6])
    def test_an_equality_on_one_variable_gets_its_multiplier(self, cost, presolve):
        x = cp.Variable()
        problem = solved(cp.Minimize(cost * x), [x >= 0, 2 * x == 2, x <= 3], presolve=presolve)
        assert_duals(problem, 0, -cost / 2, 0)

    @pytest.mark.parametrize(("bound", "dual"), [(0, 1), (2, 0)])
    def test_a_row_gets_no_multiplier_that_belongs_to_a_variables_bound(self, bound, dual, presolve):
        x = cp.Variable(bounds=[bound, 5])
        assert_duals(solved(cp.Minimize(x), [x >= 1], presolve=presolve), dual)

    def test_a_matrix_constraint_keeps_its_shape_and_order(self):
        X, C = cp.Variable((2, 3)), np.arange(1.0, 7).reshape(2, 3)
        problem = solved(cp.Minimize(cp.sum(cp.multiply(C, X))), [X - 2 * C >= 0])
        assert_allclose(X.value, 2 * C)
        assert_duals(problem, C)


class TestSides:
    def test_infinite_right_hand_sides_are_no_constraint(self, presolve):
        x = cp.Variable(2)
        constraints = [x <= [INF, 1], x >= [0, -INF], np.array([[1, 1], [1, 2]]) @ x <= [3, INF]]
        problem = solved(cp.Maximize(x[0] + 3 * x[1]), constraints, presolve=presolve)
        assert problem.value == pytest.approx(5)
        assert_duals(problem, [0, 2], [0, 0], [1, 0])

    def test_an_upper_side_of_minus_infinity_is_infeasible(self):
        x = cp.Variable(2)
        assert solved(cp.Minimize(cp.sum(x)), [x >= 0, cp.sum(x) <= -INF]).status == "infeasible"

    def test_variable_bounds_hold_exactly(self):
        x = cp.Variable(3, bounds=[np.array([-1, -INF, 0.1]), np.array([INF, 2, 0.3])])
        solved(cp.Minimize(x[0] - x[1] + x[2]), [cp.sum(x) <= 9])
        assert_allclose(x.value, [-1, 2, 0.1], atol=1e-7)
        assert x.value[0] >= -1 and x.value[1] <= 2 and x.value[2] >= 0.1

    def test_sign_attributes_and_matrix_bounds_hold(self):
        L = np.arange(6.0).reshape(2, 3)
        u, v, X = cp.Variable(nonneg=True), cp.Variable(nonpos=True), cp.Variable((2, 3), bounds=[L, L + 1])
        assert solved(cp.Minimize(u - v + cp.sum(X))).value == pytest.approx(15)
        assert_allclose(X.value, L)

    def test_a_row_on_one_variable_holds_exactly(self):
        problem = parametrized()
        problem.solve(solver="NDREG")
        assert problem.variables()[0].value.min() >= 0

    @pytest.mark.skipif(CVXPY < (1, 9), reason="it takes no parameters in bounds")
    def test_bounds_follow_their_parameters(self):
        lower, upper = cp.Parameter(2), cp.Parameter(2)
        x = cp.Variable(2, bounds=[lower, upper])
        problem = cp.Problem(cp.Minimize(x[0] - x[1]), [cp.sum(x) <= 99])
        for lower.value, upper.value in [([0, 0], [1, 1]), ([-3, 2], [4, 5]), ([2, 2], [2, 2])]:
            problem.solve(solver="NDREG")
            assert_allclose(x.value, [lower.value[0], upper.value[1]], atol=1e-7)


class TestStatuses:
    @pytest.mark.parametrize("sense", [cp.Minimize, cp.Maximize])
    def test_an_infeasible_problem_has_its_certificate_in_the_duals(self, sense, presolve):
        x = cp.Variable(3)
        A, b, G, h = np.array([[1.0, 2, 3], [1, -1, 1]]), np.array([1.0, 4]), -np.eye(3), np.zeros(3)
        problem = solved(sense(cp.sum(x)), [A @ x == b, G @ x <= h], presolve=presolve)
        assert problem.status == "infeasible" and x.value is None
        assert problem.value == (INF if sense is cp.Minimize else -INF)
        if CVXPY < (1, 9):  # It clears the duals of an infeasible problem, so only the stats have them.
            nu, lam = np.split(-result_of(problem).y, [2])
        else:
            nu, lam = (constraint.dual_value for constraint in problem.constraints)
        assert_allclose(A.T @ nu + G.T @ lam, 0, atol=1e-8)
        assert lam.min() >= 0 and b @ nu + h @ lam < -1e-3

    @pytest.mark.parametrize(("sense", "value"), [(cp.Minimize, -INF), (cp.Maximize, INF)])
    def test_an_unbounded_problem_has_its_ray_in_the_stats(self, sense, value):
        x = cp.Variable(2)
        problem = solved(sense(x[0]), [x[0] == x[1]])
        assert (problem.status, problem.value, x.value) == ("unbounded", value, None)
        assert_allclose(result_of(problem).x, np.sign([value, value]))

    @pytest.mark.parametrize("limit", [{"max_iter": 2}, {"max_iter": 0}, {"time_limit": 0}], ids=str)
    def test_a_limit_gives_the_best_point(self, limit):
        problem = parametrized()
        with pytest.warns(UserWarning, match="inaccurate"):
            problem.solve(solver="NDREG", **limit)
        assert problem.status == "user_limit"
        np.testing.assert_array_equal(problem.variables()[0].value, result_of(problem).x)
        assert problem.value == pytest.approx(result_of(problem).objective)
        assert all(np.isfinite(constraint.dual_value).all() for constraint in problem.constraints)

    def test_an_inaccurate_solution_comes_with_cvxpys_warning(self):
        problem = parametrized()
        with pytest.warns(UserWarning, match="inaccurate"):
            problem.solve(solver="NDREG", tol=1e-30)
        assert problem.status == "optimal_inaccurate"

    def test_every_status_has_a_counterpart(self):
        assert set(conic.STATUSES) == set(ndreg.Status)
        assert conic.STATUSES[ndreg.Status.NUMERICAL_ERROR] == cp.SOLVER_ERROR


class TestQuadraticObjectives:
    def test_use_quad_obj_is_not_taken_for_a_setting(self):
        x = cp.Variable(2)
        assert solved(cp.Minimize(cp.sum(x)), [x >= 1], use_quad_obj=False).value == pytest.approx(2)
        assert solved(cp.Minimize(cp.sum_squares(x)), [x >= 1], use_quad_obj=True).value == pytest.approx(2)

    @pytest.mark.parametrize("kind", [np.array, sp.csc_array])
    @pytest.mark.parametrize(("scale", "skew"), [(1, 1e-14), (1, 1e-11), (1e-6, 1e-11)])
    def test_a_matrix_that_cvxpy_takes_for_symmetric_is_accepted(self, scale, skew, kind):
        x, P = cp.Variable(2), scale * np.array([[2.0, 1], [1, 4]]) + [[0, skew], [-skew, 0]]
        solved(cp.Minimize(cp.quad_form(x, kind(P))), [cp.sum(x) == 4])
        assert_allclose(x.value, [3, 1], atol=1e-6)

    def test_a_matrix_that_cvxpy_takes_for_semidefinite_is_accepted(self):
        x, P = cp.Variable(2), np.diag([1, -1e-11])
        problem = solved(cp.Minimize(cp.quad_form(x, P) + x[1]), [x >= 1, x <= 2])
        assert problem.value == pytest.approx(2)

    @pytest.mark.filterwarnings("ignore:.*DPP")
    def test_the_matrix_may_be_a_parameter(self):
        x, P = cp.Variable(2), cp.Parameter((2, 2), PSD=True)
        problem = cp.Problem(cp.Minimize(cp.quad_form(x, P)), [cp.sum(x) == 4])
        for matrix, expected in [([[2, 1], [1, 4]], [3, 1]), (np.eye(2), [2, 2]), (np.diag([1, 0]), [0, 4])]:
            P.value = np.array(matrix, float)
            problem.solve(solver="NDREG")
            assert_allclose(x.value, expected, atol=1e-6)


class TestReporting:
    def test_solver_stats_hold_the_result(self):
        problem = parametrized()
        problem.solve(solver="NDREG")
        stats = problem.solver_stats
        assert stats.solver_name == "NDREG" and isinstance(stats.extra_stats, ndreg.Result)
        assert stats.num_iters == stats.extra_stats.iterations > 0
        assert stats.solve_time == stats.extra_stats.times["total"] > 0

    def test_the_log_is_printed_only_for_the_call_that_asks(self, capsys):
        problem = parametrized()
        problem.solve(solver="NDREG", verbose=True)
        assert "|N|" in capsys.readouterr().out
        problem.solve(solver="NDREG")
        assert capsys.readouterr().out == ""

    def test_the_citation_is_the_paper(self, capsys):
        parametrized().solve(solver="NDREG", verbose=True, bibtex=True)
        printed = capsys.readouterr().out
        assert "Pougkakiotis, Spyridon and Gondzio, Jacek" in printed
        assert "journal = {Journal of Optimization Theory and Applications}" in printed

    def test_a_misspelt_setting_gets_a_suggestion(self):
        with pytest.raises(TypeError, match="Did you mean 'max_iter'"):
            parametrized().solve(solver="NDREG", max_iters=5)


@pytest.mark.parametrize("quadratic", [False, True], ids=["LP", "QP"])
class TestSolvingAgain:
    @pytest.mark.parametrize("solver", [lambda: "NDREG", ndreg.NDREG], ids=["name", "new instance"])
    def test_a_problem_with_parameters_starts_warm_by_default(self, quadratic, solver):
        problem, reference = parametrized(quadratic), parametrized(quadratic)
        problem.solve(solver=solver())
        for seed in range(3):
            nudge(problem, seed)
            nudge(reference, seed)
            cold = reference.solve(solver="NDREG", warm_start=False)
            assert problem.solve(solver=solver()) == pytest.approx(cold, rel=1e-7)
            assert result_of(problem).history[0].phase == ("shortcut" if quadratic else "warm")
            assert result_of(problem).iterations < result_of(reference).iterations

    def test_without_warm_start_the_result_is_exactly_the_cold_one(self, quadratic):
        used, fresh = parametrized(quadratic), parametrized(quadratic)
        used.solve(solver="NDREG")
        for problem in (used, fresh):
            nudge(problem, 0)
            problem.solve(solver="NDREG", warm_start=False)
        check_identical(result_of(used), result_of(fresh))

    def test_the_analysis_is_kept(self, quadratic, monkeypatch):
        problem = parametrized(quadratic)
        problem.solve(solver="NDREG")
        monkeypatch.delattr("cvxpy_ndreg.driver.cache.Core")
        nudge(problem, 0)
        problem.solve(solver="NDREG", tol=1e-7)
        assert problem.status == "optimal"

    def test_a_setting_holds_for_one_call(self, quadratic):
        problem = parametrized(quadratic)
        with pytest.warns(UserWarning, match="inaccurate"):
            problem.solve(solver="NDREG", max_iter=1)
        with pytest.raises(ValueError, match="tol"):
            problem.solve(solver="NDREG", tol=-1)
        problem.solve(solver="NDREG")
        assert problem.status == "optimal"

    @pytest.mark.parametrize("solver", ["NDREG", ndreg.NDREG()], ids=["name", "instance"])
    def test_a_solved_problem_survives_pickle(self, quadratic, solver):
        problem = parametrized(quadratic)
        problem.solve(solver=solver)
        twin = pickle.loads(pickle.dumps(problem))
        check_identical(result_of(twin), result_of(problem))
        assert twin.solve(solver=solver) == pytest.approx(problem.value, rel=1e-7)

    def test_a_solved_problem_survives_deepcopy(self, quadratic):
        problem = parametrized(quadratic)
        problem.solve(solver="NDREG")
        twin = copy.deepcopy(problem)
        check_identical(result_of(twin), result_of(problem))
        np.testing.assert_array_equal(twin.variables()[0].value, problem.variables()[0].value)
        # CVXPY cannot solve a deep copy of a compiled problem with any solver, so this stops short of that.
        assert (twin.status, twin.value) == (problem.status, problem.value)


@pytest.mark.parametrize(("objective", "value"), [(cp.Maximize, 16), (cp.Minimize, 12)])
def test_bisection_is_given_points_inside_the_feasible_set(objective, value):
    x = cp.Variable()
    assert solved(objective(cp.ceil(x)), [x >= 11.9, x <= 15.8], qcp=True).value == value


def test_parameters_may_lead_through_every_status():
    x, a, b = cp.Variable(2), cp.Parameter(), cp.Parameter()
    problem = cp.Problem(cp.Maximize(x[0] + 2 * x[1]), [x[0] + a * x[1] <= b, x >= 0])
    for a.value, b.value, value in [
        (1, 1, 2),
        (1, -1, -INF),
        (4, 3, 3),
        (0, 1, INF),
        (-1, -1, INF),
        (1, 2, 4),
    ]:
        assert problem.solve(solver="NDREG") == pytest.approx(value)
        assert (x.value is None) == np.isinf(value)


class TestModelsThatDerivedBoundsGetWrong:
    X = np.array([[1.0, 0], [1, 1], [1, 2]])

    def test_a_hinge_loss(self):
        margins = cp.multiply([-1, 1, 1], self.X @ cp.Variable(2))
        assert solved(cp.Minimize(cp.sum(cp.pos(1 - margins)))).value == pytest.approx(0, abs=1e-7)

    def test_a_scaled_absolute_value(self):
        residuals = self.X @ cp.Variable(2) - [0, 1, 0]
        assert solved(cp.Minimize(cp.sum(cp.abs(2 * residuals)))).value == pytest.approx(2)

    @pytest.mark.skipif(CVXPY < (1, 9), reason="it takes no parameters in bounds")
    def test_a_sign_and_bounds_beside_a_bound_with_a_parameter(self):
        x = cp.Variable(2, nonneg=True, bounds=[3, 5])
        z = cp.Variable(bounds=[cp.Parameter(value=1.0), None])
        assert solved(cp.Minimize(cp.sum(x) + z)).value == pytest.approx(7)

    def test_a_sparse_factor(self):
        Y, S = cp.Variable((2, 2), bounds=[1, 2]), sp.csc_array([[1.0, 0], [-2, 3]])
        assert solved(cp.Minimize(cp.sum(cp.abs(cp.multiply(S, Y))))).value == pytest.approx(6)

    def test_a_vector_parameter(self):
        x, p = cp.Variable(2, bounds=[1, 2]), cp.Parameter(2, value=[1.0, 2])
        assert solved(cp.Minimize(cp.pos(p @ x - 1))).value == pytest.approx(2)

    @pytest.mark.skipif(CVXPY < (1, 8), reason="it allows a variable one attribute")
    def test_a_symmetric_variable_with_array_bounds(self):
        lower = np.array([[1.0, 2], [3, 4]])
        S = cp.Variable((2, 2), symmetric=True, bounds=[lower, lower + 5])
        assert solved(cp.Minimize(cp.sum(S))).value == pytest.approx(11)
