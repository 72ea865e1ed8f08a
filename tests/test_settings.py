import numpy as np
import pytest
from support import (
    absolute_errors,
    check,
    check_identical,
    objective,
    planted_certificate,
    planted_optimum,
    planted_ray,
    standard_form,
)

import cvxpy_ndreg as ndreg

LP, QP = standard_form(0), standard_form(1, quadratic=True)
both_kinds = pytest.mark.parametrize("p", [LP, QP], ids=["LP", "QP"])


@pytest.mark.parametrize(
    ("given", "meant"),
    [
        ("max_iters", "max_iter"),
        ("maxiter", "max_iter"),
        ("TimeLimit", "time_limit"),
        ("regularisation", "regularization"),
        ("eps_abs", "tol_abs"),
        ("tolerance", "tol"),
        ("tol_gap_rel", "tol"),
        ("presolve_enable", "presolve"),
        ("eps", "tol"),
        ("time_limit_secs", "time_limit"),
        ("feastol", "tol"),
        ("ipm_iteration_limit", "max_iter"),
        ("run_crossover", "vertex"),
        ("start_from_value", "start_from_values"),
    ],
)
def test_a_misspelt_setting_gets_a_suggestion(given, meant):
    with pytest.raises(TypeError, match=f"'{given}'.*Did you mean '{meant}'"):
        ndreg.solve(**LP, **{given: 1})


@pytest.mark.parametrize("name", ["xyzzy", "solver"])
def test_an_unknown_setting_gets_the_list(name):
    with pytest.raises(TypeError, match=f"'{name}'.*tol, tol_abs, max_iter.*start_from_values"):
        ndreg.solve(**LP, **{name: 1})


def test_a_whole_number_may_be_written_as_a_float():
    assert ndreg.solve(**LP, max_iter=1e4, threads=1.0).status == "optimal"
    assert ndreg.solve(**LP, max_iter=np.float32(2)).iterations == 2


OUT_OF_RANGE = {
    "tol": [0, -1e-8, 1, np.nan, np.inf],
    "tol_abs": [0, -1, np.nan, np.inf],
    "max_iter": [-1],
    "time_limit": [-1, np.nan],
    "threads": [0, -2],
    "regularization": ["diagonal", None, 1e-8],
    "algorithm": ["simplex", ["paper"]],
    "linear_solver": ["mumps", ""],
}
OF_WRONG_TYPE = {
    "tol": ["1e-8", None, 1j],
    "tol_abs": [True],
    "max_iter": [2.5, True, None, np.inf, np.nan],
    "time_limit": ["10s"],
    "threads": [1.5],
    "presolve": ["off", None, 2],
    "verbose": ["yes"],
}


@pytest.mark.parametrize("entry", [ndreg.solve, ndreg.Solver])
@pytest.mark.parametrize(
    ("error", "name", "value"),
    [
        (error, name, value)
        for error, table in [(ValueError, OUT_OF_RANGE), (TypeError, OF_WRONG_TYPE)]
        for name, values in table.items()
        for value in values
    ],
)
def test_a_bad_value_is_refused_by_name(entry, error, name, value):
    with pytest.raises(error, match=f"^{name} must be"):
        entry(**LP, **{name: value})


@pytest.mark.parametrize(
    "settings",
    [
        {
            "tol": 1e-8,
            "tol_abs": None,
            "max_iter": 200,
            "time_limit": None,
            "verbose": False,
            "threads": None,
        },
        {"regularization": "nondiagonal", "algorithm": "mehrotra", "linear_solver": "auto", "presolve": True},
        {"tol": np.float64(1e-8), "max_iter": np.int32(200), "presolve": np.True_, "verbose": 0},
        {"time_limit": np.inf, "max_iter": 10**30, "threads": 1000},
    ],
    ids=["limits", "choices", "NumPy scalars", "generous limits"],
)
def test_settings_that_amount_to_the_defaults_change_nothing(settings):
    check_identical(ndreg.solve(**QP, **settings), ndreg.solve(**QP))


@both_kinds
@pytest.mark.parametrize("tol", [1e-2, 1e-5, 1e-10, 1e-12])
def test_tol_is_met(p, tol):
    result = ndreg.solve(**p, tol=tol)
    check(p, result, tol=tol)
    assert max(result.primal_residual, result.dual_residual, result.gap) <= tol


@both_kinds
def test_a_loose_tol_saves_iterations(p):
    assert ndreg.solve(**p, tol=1e-2).iterations < ndreg.solve(**p, tol=1e-10).iterations


@both_kinds
@pytest.mark.parametrize(("tol", "tol_abs"), [(1e-8, 1e-7), (1e-2, 1e-7), (1e-8, 1e-9)])
def test_tol_abs_bounds_the_unscaled_errors(p, tol, tol_abs):
    p = p | {name: 100 * p[name] for name in ("c", "Q")}
    result = ndreg.solve(**p, tol=tol, tol_abs=tol_abs)
    check(p, result, tol=tol)
    assert np.hstack(absolute_errors(p, result.x, result.y, result.z)).max() <= tol_abs


@both_kinds
@pytest.mark.parametrize("settings", [{"tol": 1e-30}, {"tol_abs": 1e-30}], ids=str)
def test_a_tolerance_out_of_reach_gives_an_inaccurate_status_and_a_good_point(p, settings):
    check(p, ndreg.solve(**p, **settings), "optimal_inaccurate")


@pytest.mark.parametrize("rank", [0, 5])
@pytest.mark.parametrize("regularization", ["nondiagonal", "uniform", "none"])
@pytest.mark.parametrize("linear_solver", ["auto", "builtin", "cholmod"])
def test_every_regularization_and_back_end_reaches_every_status(
    linear_solver, regularization, rank, presolve, request
):
    if linear_solver == "cholmod":
        request.getfixturevalue("cholmod")
    settings = {"linear_solver": linear_solver, "regularization": regularization, "presolve": presolve}
    for seed in range(3):
        p, x = planted_optimum(seed, 20, 30, rank)
        result = ndreg.solve(**p, **settings)
        check(p, result)
        assert result.objective == pytest.approx(objective(p, x), rel=1e-6)
        for plant, status in [(planted_certificate, "infeasible"), (planted_ray, "unbounded")]:
            p = plant(seed, 20, 30, rank)
            check(p, ndreg.solve(**p, **settings), status)


@both_kinds
def test_only_the_nondiagonal_regularization_drops_columns(p):
    def most_dropped(kind):
        return max(step.partition_size for step in ndreg.solve(**p, regularization=kind, tol=1e-11).history)

    assert most_dropped("uniform") == most_dropped("none") == 0 < most_dropped("nondiagonal")


@both_kinds
def test_the_published_algorithm_takes_another_path_to_the_same_objective(p):
    paper, default = ndreg.solve(**p, algorithm="paper"), ndreg.solve(**p)
    assert paper.status in ("optimal", "optimal_inaccurate")
    assert paper.objective == pytest.approx(default.objective, rel=1e-5)
    assert [step.mu for step in paper.history] != [step.mu for step in default.history]


def test_the_number_of_threads_does_not_change_the_result():
    p = standard_form(0, m=450, n=600, density=0.03)
    one, two = (ndreg.solve(**p, threads=threads) for threads in (1, 2))
    check(p, one)
    check_identical(one, two)
