"""Every kind of cone, held to what `Kind` and `Barrier` promise. A new kind is one line of `KINDS`."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from support import kernel_matrix

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.cones._cones import Cones
from cvxpy_ndreg.cones._rotated import ROTATED
from cvxpy_ndreg.forms._problem import Problem
from cvxpy_ndreg.forms._scaling import Scaling
from cvxpy_ndreg.forms._standard import StandardForm
from cvxpy_ndreg.forms.inputs import read_cone_list
from cvxpy_ndreg.ipm._core import Core
from cvxpy_ndreg.ipm._start import recentre
from cvxpy_ndreg.linalg.factor.backend import Backend
from cvxpy_ndreg.machine.clock import Clock

KINDS = {
    "second-order": 3,
    "large second-order": 7,
    "rotated": Cones([ROTATED], 0, [3]),
    "large rotated": Cones([ROTATED], 0, [7]),
    "exponential": ndreg.ExponentialCone(),
    "power": ndreg.PowerCone(0.3),
    "semidefinite": ndreg.SemidefiniteCone(3),
    "large semidefinite": ndreg.SemidefiniteCone(7),
}
pytestmark = [pytest.mark.parametrize("kind", KINDS), pytest.mark.parametrize("seed", range(3))]


class Bench:
    """One cone and the rows x = b, so that the primal residual sets Δs."""

    def __init__(self, kind, seed):
        self.cones, self.rng = read_cone_list(KINDS[kind]), np.random.default_rng(seed)
        self.n, self.e = self.cones.size, np.array(self.cones.centre)
        zero, free, no_Q = np.zeros(self.n), np.full(self.n, np.inf), np.zeros((self.n, self.n))
        p = Problem(
            zero, kernel_matrix(no_Q), kernel_matrix(np.eye(self.n)), zero, zero, -free, free, self.cones
        )
        self.core = Core(StandardForm(p, Scaling(p, 2)), Backend("builtin", 1, Clock()))
        self.core.use(self.core.whole)

    def noise(self):
        return self.rng.normal(size=self.n)

    def outside(self, v, is_dual=False):
        return self.cones.outside(v, is_dual)[0]

    def inside(self, is_dual=False, depth=0.3):
        v = self.noise()
        return v + (self.outside(v, is_dual) + depth) * self.e

    def place(self, s, z):
        w = self.core.point
        np.asarray(w.s)[:], np.asarray(w.z)[:] = s, z
        w.measure()

    def dz(self, s, z, ds, target=0.0, corrects=False):
        """-target ∇f(s) - z - Θ⁻¹ Δs, and less the second-order term if it `corrects`."""
        core = self.core
        self.place(s, z)
        np.asarray(core.point.residual)[:] = np.r_[np.zeros(self.n), ds]
        core.stepper.scale()
        assert core.system.factor(0, 0) >= 0
        core.stepper.toward(target, False)
        if corrects:
            core.stepper.correct(target, 1)
        assert_allclose(core.stepper.direction.ds, ds, atol=1e-9 * (1 + abs(ds).max()))
        return np.array(core.stepper.direction.dz)

    def shadow(self, s):
        """-∇f(s)."""
        return self.dz(s, self.e, 0 * s, target=1) + self.e

    def weights(self, s, z):
        """Θ⁻¹."""
        return np.array([-z - self.dz(s, z, ds) for ds in np.eye(self.n)])

    def hessian(self, s, h=1e-5):
        return np.array([self.shadow(s - d) - self.shadow(s + d) for d in h * np.eye(self.n)]) / (2 * h)

    def change_of_units(self, spread):
        """A matrix that leaves the cone as it is."""
        logs = self.cones.level(spread * self.noise())
        (moved, by, slope), shear = self.cones.shears(logs), np.eye(self.n)
        shear[moved, by] = slope
        return shear * np.exp2(logs)


@pytest.fixture
def bench(kind, seed):
    return Bench(kind, seed)


def test_the_centre_is_its_own_shadow_and_has_the_degree(bench):
    assert_allclose(bench.shadow(bench.e), bench.e, atol=1e-12)
    assert bench.e @ bench.e == pytest.approx(bench.cones.degree)


def test_the_barrier_is_logarithmically_homogeneous(bench):
    s = bench.inside()
    z = bench.shadow(s)
    assert s @ z == pytest.approx(bench.cones.degree) and bench.outside(z, is_dual=True) < 0
    assert_allclose(bench.shadow(3 * s), z / 3, atol=1e-10)


@pytest.mark.parametrize("depth", [1, 1e-3])
def test_the_scaling_is_positive_definite_and_takes_s_to_z(bench, depth):
    s, z = bench.inside(depth=depth), bench.inside(is_dual=True, depth=depth)
    H = bench.weights(s, z)
    assert_allclose(H, H.T, atol=1e-9 * abs(H).max())
    assert np.linalg.eigvalsh(H).min() > 0
    assert_allclose(H @ s, z, atol=1e-9 * abs(H).max())


def test_the_scaling_takes_the_shadow_of_z_to_that_of_s(bench):
    s, other = bench.inside(), bench.inside()
    assert_allclose(bench.weights(s, bench.shadow(other)) @ other, bench.shadow(s), rtol=1e-7, atol=1e-8)


def test_on_the_path_the_scaling_is_the_hessian(bench):
    s = bench.inside()
    assert_allclose(bench.weights(s, 2 * bench.shadow(s)), 2 * bench.hessian(s), rtol=1e-6, atol=1e-6)


def test_on_the_path_the_corrector_has_the_third_derivative(bench):
    s, ds, h = bench.inside(depth=1), bench.noise(), 1e-3
    z = bench.shadow(s)
    dz, third = bench.dz(s, z, ds), (bench.hessian(s + h * ds) - bench.hessian(s - h * ds)) / (2 * h)
    eta = -third @ np.linalg.solve(bench.hessian(s), dz) / 2
    assert_allclose(dz - bench.dz(s, z, ds, corrects=True), eta, atol=1e-3 * abs(eta).max())


def test_the_longest_steps_end_on_the_boundaries(bench):
    s, z, outwards = bench.inside(), bench.inside(is_dual=True), 3 * bench.noise() - 9 * bench.e
    for ds in (outwards, -outwards):  # One shrinks s, and the other z.
        dz = bench.dz(s, z, ds)
        primal, dual = bench.core.stepper.direction.longest_steps()
        assert min(primal, dual) < 1
        for v, d, step, is_dual in ((s, ds, primal, False), (z, dz, dual, True)):
            assert bench.outside(v + 0.9999 * step * d, is_dual) < 0
            assert step == 1 or bench.outside(v + 1.002 * step * d, is_dual) > 0


def test_recentring_keeps_the_lead_and_ends_near_the_path(bench):
    s, z = bench.inside(depth=0), bench.inside(is_dual=True, depth=-0.1)
    bench.place(s, z)
    recentre(bench.core.stepper, 0.1, 0.02)
    new_s, new_z = np.array(bench.core.point.s), np.array(bench.core.point.z)
    assert_allclose(new_s / 0.1 - new_z / 0.02, s / 0.1 - z / 0.02, atol=1e-8)
    assert_allclose(new_z, 0.002 * bench.shadow(new_s), atol=0.3 * abs(new_z).max())
    assert new_s @ new_z == pytest.approx(0.002 * bench.cones.degree, rel=0.1)


def test_the_cone_and_its_dual_have_no_negative_product(bench):
    products = [bench.inside(depth=0) @ bench.inside(is_dual=True, depth=0) for _ in range(200)]
    assert min(products) >= -1e-12


@pytest.mark.parametrize("is_dual", [False, True], ids=["cone", "dual"])
def test_admitting_moves_only_what_is_outside_and_ends_in_the_cone(bench, is_dual):
    for depth in (0.1, -1e-6, -2):
        v = bench.inside(is_dual, depth)
        moved = v.copy()
        (share,) = bench.cones.admit(moved, abs(v), is_dual)
        assert (share > 0) == (depth < 0) == np.any(moved != v)
        assert bench.outside(moved, is_dual) <= 1e-14 * abs(v).max()


@pytest.mark.parametrize("is_dual", [False, True], ids=["cone", "dual"])
def test_the_distance_is_the_same_in_any_of_the_cones_own_units(bench, is_dual):
    """A shear adds terms to an entry, so it may make the same miss a few times smaller beside them."""
    change = bench.change_of_units(spread=15)
    is_diagonal = np.count_nonzero(change) == bench.n
    change = np.linalg.inv(change).T if is_dual else change
    for depth in (1e-6, -1e-6):
        v = bench.inside(is_dual, depth)
        (share,) = bench.cones.admit(v.copy(), abs(v), is_dual)
        (changed,) = bench.cones.admit(change @ v, abs(change) @ abs(v), is_dual)
        assert (
            changed == pytest.approx(share, rel=1e-6)
            if is_diagonal
            else share / 100 <= changed <= 1.01 * share
        )
