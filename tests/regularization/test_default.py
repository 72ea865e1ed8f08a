from unittest.mock import patch

import numpy as np
import pytest
from reference import breaking_down, data_of, make_core, place, plugged_in, random_problem, watching
from support import check, standard_form

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.ipm._mehrotra import Mehrotra
from cvxpy_ndreg.regularization._default import REGULARIZATIONS, NonDiagonal, Uniform


def sizes(result):
    return [step.partition_size for step in result.history]


@pytest.mark.parametrize("seed", range(3))
def test_N_fills_by_default_with_columns_that_end_at_a_bound(seed):
    p = standard_form(seed, density=0.15)
    result = ndreg.solve(**p, presolve=False)
    check(p, result)
    assert 0 < sizes(result)[-1] <= np.count_nonzero(result.x < 1e-6)


@pytest.mark.parametrize("kind", ["uniform", "none"])
@pytest.mark.parametrize("quadratic", [False, True], ids=["LP", "QP"])
def test_the_two_comparisons_leave_N_empty(kind, quadratic):
    p = standard_form(0, quadratic=quadratic, density=0.15)
    result = ndreg.solve(**p, regularization=kind)
    check(p, result)
    assert set(sizes(result)) == {0}


@pytest.mark.parametrize(
    ("cost", "side"), [(2.0**30, 1), (1, 2.0**30), (2.0**-12, 2.0**20), (2.0**20, 2.0**-12)]
)
def test_the_rule_does_not_depend_on_the_units_of_c_and_b(cost, side):
    p = standard_form(0, density=0.15)
    other = p | {"c": cost * p["c"], "row_lower": side * p["row_lower"], "row_upper": side * p["row_upper"]}
    ours, theirs = (
        [(step.partition_size, step.regularization, step.mu) for step in ndreg.solve(**q).history]
        for q in (p, other)
    )
    shared = min(len(ours), len(theirs))  # When to stop is judged in the user's units.
    assert ours[:shared] == theirs[:shared] and ours[shared - 1][0] > 0


@pytest.mark.parametrize("seed", range(3))
def test_each_step_meets_the_true_rows_within_its_tolerance(seed):
    def look(method, _):
        core = method.core
        (A, _), n, step = data_of(core), core.form.n, np.array(core.stepper.direction.dxy)
        miss = A @ step[:n] + core.system.delta * step[n:] - np.array(core.point.residual)[n:]
        return core.system.dropped, abs(miss).max() / core.newton.row_tolerance

    with plugged_in(Mehrotra) as method, watching(method, "find_step", look) as seen:
        ndreg.solve(**standard_form(seed, density=0.15))
    assert max(error for dropped, error in seen if dropped) <= 1


def test_an_inaccurate_direction_is_thrown_away_and_dropping_stops():
    p = standard_form(0, density=0.15)
    with (
        plugged_in(NonDiagonal, column_share=1e12, budget=1) as kind,
        watching(kind, "backs_off", lambda _, outcome: outcome) as verdicts,
    ):
        result = ndreg.solve(**p)
    check(p, result)
    assert verdicts.count(True) == 1 and len(verdicts) == result.iterations + 1
    assert set(sizes(result)[verdicts.index(True) :]) == {0}


def test_a_direction_that_refinement_saved_is_kept_but_less_is_dropped():
    p = standard_form(0, density=0.15)
    with (
        plugged_in(NonDiagonal, column_share=100, budget=100) as kind,
        watching(kind, "backs_off", lambda rule, outcome: (outcome, rule.column_share)) as seen,
    ):
        check(p, ndreg.solve(**p))
    assert not any(outcome for outcome, _ in seen) and 0 < seen[-1][1] <= 10


@pytest.mark.parametrize("rule", [Uniform, NonDiagonal])
@pytest.mark.parametrize(("failures", "attempts"), [(0, 1), (1, 2), (99, 3)])
def test_a_failed_factorization_is_done_again_with_more_digits_and_then_gives_up(failures, attempts, rule):
    with breaking_down(failures, lambda: core.is_extended) as seen:
        core = make_core(random_problem(0, True))
        place(core, np.ones(20))
        assert rule(core).factorize() == (failures < 99)
    assert seen == [False] + [True] * (attempts - 1)


def test_the_shifts_keep_rounding_noise_from_moving_the_iterate_by_more_than_its_size():
    def look(rule, shifts):
        w = rule.core.point
        return np.array(shifts) * ((1 + w.x_size) / (1 + w.y_size)) ** np.array([1, -1])

    with (
        plugged_in(Uniform) as kind,
        watching(kind, "shifts", look) as seen,
        patch.dict(REGULARIZATIONS, uniform=lambda core, *_: kind(core, 1e-9)),
    ):
        ndreg.solve(**standard_form(0), regularization="uniform")
    assert np.min(seen) == pytest.approx(1e-9, rel=1e-9, abs=0)


def test_where_more_digits_would_be_too_slow_the_shifts_rise_instead():
    core = make_core(random_problem(0, False))
    core.most_extended_flops, rule = 0, Uniform(core)
    place(core, np.ones(20))
    assert rule.factorize()
    noise = rule.stability.noise
    core.system.factor(1e-12, 1e-12)
    assert rule.stability.stabilize() and not core.is_extended and rule.stability.noise > noise
