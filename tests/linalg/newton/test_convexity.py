import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from support import grid_laplacian, kernel_matrix

from cvxpy_ndreg.linalg.factor.backend import Backend
from cvxpy_ndreg.linalg.newton.convexity import is_convex
from cvxpy_ndreg.machine.clock import Clock

seeds = st.integers(0, 2**32 - 1)
# Padding with zeros makes a matrix sparse, which sends it to the sparse factorization and not to LAPACK.
paddings = st.sampled_from([0, 100])


def convex(Q, padding=0):
    return is_convex(kernel_matrix(np.pad(Q, (0, padding)) if padding else Q), Backend("builtin", 1, Clock()))


def singular_gram(rng, n):
    F = rng.standard_normal((rng.integers(1, n), n))
    return F.T @ F


def in_units(Q, rng, decades):
    scale = 10 ** rng.uniform(-decades, decades, len(Q))
    return Q * np.outer(scale, scale)


@pytest.mark.parametrize("padding", [0, 100])
@pytest.mark.parametrize(
    ("Q", "expected"),
    [
        (np.zeros((2, 2)), True),
        (np.diag([1e-9, 0, 1e9]), True),
        (np.ones((3, 3)), True),
        (np.diag([1, -1e-16]), True),
        ([[1, 1e-16], [1e-16, 0]], True),
        ([[-1e-30]], False),
        (np.diag([1, -1e-6]), False),
        ([[0, 1], [1, 0]], False),
        ([[1, 1e-2], [1e-2, 0]], False),
        ([[1, 1.0001], [1.0001, 1]], False),
        (1.6 * np.eye(3) - 0.6, False),
    ],
    ids=lambda value: str(np.asarray(value).tolist()),
)
def test_small_cases(Q, expected, padding):
    assert convex(np.array(Q, float), padding) is expected


@given(seeds, st.integers(2, 30), st.sampled_from([0, 5]), paddings)
def test_a_singular_matrix_is_convex_in_any_units_even_in_single_precision(seed, n, decades, padding):
    rng = np.random.default_rng(seed)
    Q = in_units(singular_gram(rng, n), rng, decades)
    assert convex(Q, padding) and convex(Q.astype(np.float32), padding)


@given(seeds, st.integers(2, 30), st.sampled_from([0, 2]), paddings)
def test_one_small_negative_eigenvalue_is_found(seed, n, decades, padding):
    rng = np.random.default_rng(seed)
    Q = singular_gram(rng, n)
    values, vectors = np.linalg.eigh(Q)
    Q -= 1e-3 * values[-1] * np.outer(vectors[:, 0], vectors[:, 0])
    assert not convex(in_units(Q, rng, decades), padding)


@pytest.mark.parametrize(("shift", "expected"), [(0, True), (1e-3, False)])
def test_a_large_sparse_matrix_is_judged_by_its_least_eigenvalue(shift, expected):
    least = 4 - 4 * np.cos(np.pi / 71)
    assert convex(grid_laplacian(70, 70) - (least + shift) * sp.eye_array(4900)) is expected


@pytest.mark.parametrize(("shift", "expected"), [(0, True), (1e-2, False), (1e3, False)])
def test_a_large_dense_matrix_is_judged_by_its_least_eigenvalue(shift, expected):
    F = np.random.default_rng(0).standard_normal((280, 300))
    assert convex(F.T @ F / 300 - shift * np.eye(300)) is expected
