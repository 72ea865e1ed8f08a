"""The R that levels a dense block, read out of the solver's own Gram matrices and solves."""

from typing import NamedTuple

import cvxpy as cp
import numpy as np
import pytest
from dense_models import LONG, basis_pursuit, fit, hinge, polytope, small_blocks, unequal_rows  # noqa: F401
from numpy.linalg import eigvalsh, inv, norm
from scipy.linalg import eigh
from support import check

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.linalg.newton._analysis import flop_seconds
from cvxpy_ndreg.regularization import levelling
from cvxpy_ndreg.regularization.levelling import Levelling, largest_level, saturation

pytestmark = pytest.mark.usefixtures("small_blocks")


class Step(NamedTuple):
    """M is the true Gram matrix, and `levelled` the one that was factored."""

    D: np.ndarray
    w: np.ndarray
    g: np.ndarray
    N: np.ndarray
    t: float
    tolerance: float
    M: np.ndarray
    levelled: np.ndarray


@pytest.fixture(params=[hinge, unequal_rows, basis_pursuit])
def steps(request, monkeypatch):
    found, weigh = [], Levelling.weigh

    def watched(self, w, gram):
        used, D, g = weigh(self, w, gram), gram.block.D, self.reference
        if (N := np.flatnonzero(used != w)).size:
            lower = np.tril(gram.values.reshape(gram.order, -1).T)
            levelled = lower + np.tril(lower, -1).T
            found.append(Step(D, w, g, N, used[N[0]] / g[N[0]], self.tolerance, D.T * w @ D, levelled))
        return used

    monkeypatch.setattr(Levelling, "weigh", watched)
    request.param(np.random.default_rng(0)).solve(solver="NDREG")
    found = [step for step in found if np.linalg.cond(step.M) < 1e8]  # Beyond that, M itself is noise.
    assert len(found) >= 3
    return found


def test_R_is_what_levels_the_lines_of_N(steps):
    for D, w, g, N, t, _, M, levelled in steps:
        R = D[N].T * (t * g - w)[N] @ D[N]
        assert norm(levelled - M - R) <= 1e-13 * norm(M)
        assert np.delete(w - t * g, N).min() >= 0


def test_R_lies_between_two_multiples_of_G(steps):
    for D, w, g, N, t, _, M, levelled in steps:
        ratio, spectrum = w[N] / g[N], eigh(levelled - M, D.T * g @ D)[0]
        rounding = 1e-12 * (w / np.where(g > 0, g, np.inf)).max()
        assert t - ratio.max() - rounding <= spectrum[0] and spectrum[-1] <= t - ratio.min() + rounding


def test_the_levelled_matrix_is_within_the_spread_of_N_of_the_true_one(steps):
    for _, w, g, N, t, _, M, levelled in steps:
        ratio, spectrum = w[N] / g[N], eigh(levelled, M)[0]
        assert t / ratio.max() - 1e-7 <= spectrum[0] and (spectrum[-1] - 1e-7) * ratio.min() <= t


def test_the_leverages_of_N_bound_the_relative_spectrum_of_R(steps):
    for D, w, g, N, t, _, M, levelled in steps:
        change = (t * g - w)[N] * np.sum(D[N] @ inv(M) * D[N], axis=1)
        spectrum = eigh(levelled - M, M)[0]
        assert spectrum[spectrum > 0].sum() <= change[change > 0].sum() + 1e-6
        assert spectrum[spectrum < 0].sum() >= change[change < 0].sum() - 1e-6


def test_the_tolerance_foretells_the_size_of_R(steps):
    """It is an estimate, and no bound."""
    sizes = [np.mean(eigh(s.levelled - s.M, s.M)[0] ** 2) ** 0.5 / s.tolerance for s in steps]
    assert 0.05 < np.median(sizes) < 2


def test_a_solve_is_exact_but_for_R_times_its_answer(monkeypatch):
    shares, review = [], Levelling._review_step

    def watched(self):
        if self.dropped and not shares:
            system, block = self.core.system, self.core.form.dense.block
            A, v = self.core.form.whole()[0], np.random.default_rng(0).normal(size=system.n + system.m)
            u = v.copy()
            self.core.newton(u, refine=True)
            x, y = np.split(u, [system.n])
            miss = (
                np.r_[A.T @ y - (np.asarray(system.diagonal) + system.rho) * x, A @ x + system.delta * y] - v
            )
            R, expected = block.D.T * (self.factor.used - self.factor.weight) @ block.D, np.zeros(v.size)
            block.across.add(R @ block.across.gather(u), expected)
            assert eigvalsh(R)[0] < 0 < eigvalsh(R)[-1]
            shares.append(norm(miss - expected) / norm(expected))
        review(self)

    monkeypatch.setattr(Levelling, "_review_step", watched)
    ndreg.solve(**polytope())
    assert shares[0] < 1e-8


def test_the_shares_add_up_to_the_order():
    size = np.random.default_rng(0).lognormal(0, 4, 500)
    assert np.minimum(size / saturation(size, 40), 1).sum() == pytest.approx(40)


def test_N_is_the_largest_that_is_allowed():
    weight, ones = np.array([9.0, 1, 100, 3, 2]), np.ones(5)
    N, t = largest_level(weight, ones, ones, allowed=2.5, most=5)
    assert (list(N), t) == ([1, 4, 3], 2)
    assert list(largest_level(weight, ones, ones, allowed=2.5, most=2).N) == [1, 4]
    assert not largest_level(weight, 0 * ones, ones, allowed=2.5, most=5).N.size


def test_the_history_and_the_log_show_N_and_the_flops_that_it_saves(capsys):
    p = polytope()
    whole, result = ndreg.solve(**p, regularization="uniform"), ndreg.solve(**p, verbose=True)
    check(p, result)
    last, order = result.history[-1], len(p["c"])
    assert last.partition_size > LONG / 2 and not any(step.partition_size for step in whole.history)
    assert last.factor_flops == whole.history[-1].factor_flops - last.partition_size * order**2
    assert f" {last.partition_size:,} " in capsys.readouterr().out
    flops, uniform = (sum(step.factor_flops for step in r.history) for r in (result, whole))
    assert flops < 0.5 * uniform


def test_a_block_whose_gram_matrix_is_cheap_is_not_levelled(monkeypatch):
    monkeypatch.setattr(levelling, "flop_seconds", flop_seconds)
    assert not any(step.partition_size for step in ndreg.solve(**polytope()).history)


def test_poor_steps_bring_the_whole_matrix_back_for_good(monkeypatch):
    monkeypatch.setattr(levelling, "SHORT_STEP", 2)
    monkeypatch.setattr(levelling, "LEAST_TOLERANCE", levelling.FIRST_TOLERANCE / 3)
    p = polytope()
    result = ndreg.solve(**p)
    check(p, result)
    assert sum(step.partition_size > 0 for step in result.history) == 2


def test_steps_are_refined_while_the_residual_lags_and_found_again_if_that_fails(monkeypatch):
    failures, backs_off = [], Levelling.backs_off
    monkeypatch.setattr(Levelling, "backs_off", lambda self: failures.append(backs_off(self)) or failures[-1])
    p = polytope()
    as_is = ndreg.solve(**p)
    assert not any(failures)
    monkeypatch.setattr(levelling, "MOST_LAG", -1)
    monkeypatch.setattr(levelling, "FIRST_TOLERANCE", 1e3)
    monkeypatch.setattr(levelling, "LINES_PER_ROW", 0)
    monkeypatch.setattr(levelling, "flop_seconds", float)
    refined = ndreg.solve(**p)
    check(p, refined)
    assert any(failures) and {step.phase for step in refined.history} == {"main"}
    assert max(step.solves for step in refined.history) > max(step.solves for step in as_is.history)


def test_a_fit_that_is_exact_in_most_rows_takes_at_most_twice_the_iterations():
    """Those rows all grow heavy together, so that R grows as μ falls. It is the worst case for levelling."""
    rng = np.random.default_rng(0)
    X, _, w = fit(rng)
    y = X.sum(axis=1) + rng.normal(size=LONG) * (rng.random(LONG) < 0.1)
    counts = []
    for kind in ("uniform", "nondiagonal"):
        model = cp.Problem(cp.Minimize(cp.norm1(X @ w - y)))
        model.solve(solver="NDREG", regularization=kind)
        assert w.value == pytest.approx(1, abs=1e-6)
        counts.append(model.solver_stats.num_iters)
    assert counts[1] <= 2 * counts[0]


def test_the_homogeneous_model_takes_exact_steps(monkeypatch):
    monkeypatch.setattr(levelling, "FIRST_TOLERANCE", 10)
    p = polytope(row_upper=np.random.default_rng(1).uniform(-1, 2, LONG))
    result = ndreg.solve(**p)
    check(p, result, "infeasible")
    levelled = {step.phase for step in result.history if step.partition_size}
    assert levelled == {"main"} and result.history[-1].phase == "homogeneous"
