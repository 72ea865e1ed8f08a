"""One contract, which every back end must meet."""

import sys
import threading
from importlib import metadata
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest
import scipy.sparse as sp
from support import grid_laplacian, loopless_graph

import cvxpy_ndreg as ndreg
from cvxpy_ndreg.linalg.factor._supernodal import SupernodalLDL
from cvxpy_ndreg.linalg.factor.cholmod import CholmodLDL
from cvxpy_ndreg.linalg.ordering._amd import minimum_degree
from cvxpy_ndreg.linalg.ordering._symbolic import Symbolic
from cvxpy_ndreg.machine.clock import Clock, TimeIsUp
from cvxpy_ndreg.machine.threads import serial_blas

BUILT_IN = {
    "supernodal": lambda K, sign, symbolic: SupernodalLDL(K, sign, symbolic, 1, Clock()),
    "supernodal, 2 threads": lambda K, sign, symbolic: SupernodalLDL(K, sign, symbolic, 2, Clock()),
}
BACK_ENDS = BUILT_IN | {"cholmod": lambda K, sign, symbolic: CholmodLDL(K, sign, symbolic.flops, 1)}


def arrow(n, width):
    pattern = np.eye(n)
    pattern[:width] = 1
    return pattern


def blocks(sizes, border):
    pattern = sp.block_diag([np.ones((size, size)) for size in (*sizes, border)]).toarray()
    pattern[len(pattern) - border :] = 1
    return pattern


def scattered(n, per_row):
    places = np.random.default_rng(0).integers(n, size=(2, n * per_row))
    return sp.coo_array((np.ones(n * per_row), tuple(places)), shape=(n, n))


def tall(leaves, border, density):
    """The rows of a regression: leaves with no edges between them, under a dense border."""
    pattern = np.eye(leaves + border)
    pattern[leaves:, leaves:] = 1
    pattern[leaves:, :leaves] = np.random.default_rng(0).random((border, leaves)) < density
    return pattern


# The last four have enough flops for a second thread to start.
PATTERNS = {
    "empty": np.zeros((0, 0)),
    "one entry": np.eye(1),
    "diagonal": np.eye(9),
    "path": grid_laplacian(50),
    "square grid": grid_laplacian(20, 23),
    "arrow": arrow(200, 3),
    "chains on a border": blocks([3, 1, 2, 5] * 15, 30) * (np.random.default_rng(0).random((195, 195)) < 0.6),
    "separate blocks": blocks([1, 2, 3, 7, 16, 17, 33, 65], 1),
    "nodes without edges among others": scattered(200, 1).toarray() * (np.arange(200) % 3 == 0),
    "full leaves": tall(203, 13, 1),
    "full leaves under a block": tall(301, 70, 1),
    "half-full leaves under a block": tall(300, 110, 0.5),
    "thin leaves under a block": tall(300, 110, 0.03),
    "sparse random": scattered(300, 3),
    "cubic grid": grid_laplacian(15, 15, 15),
    "bordered blocks": blocks([90, 130, 5, 170, 64], 150),
    "one wide panel": np.ones((521, 521)),
    "filling random": scattered(900, 9),
}
HEAVY = list(PATTERNS)[-4:]


def quasi_definite(pattern, negative_share, seed=0):
    """A matrix of this pattern with a positive and a negative definite block, and each node's sign."""
    rng, upper = np.random.default_rng(seed), sp.csc_array(sp.triu(loopless_graph(pattern).to_scipy()))
    upper.data = rng.uniform(0.1, 1, upper.nnz) * rng.choice([-1, 1], upper.nnz)
    M = upper + upper.T
    n = M.shape[0]
    sign = np.where(rng.random(n) < negative_share, -1.0, 1.0)
    # Only each block is diagonally dominant, and not the whole.
    within = np.where(sign > 0, abs(M) @ (sign > 0), abs(M) @ (sign < 0))
    return sp.csc_array(M + sp.diags_array(sign * (within + 1), shape=(n, n))), sign


class Factored:
    """A back end, set up for an ordering of M."""

    def __init__(self, set_up, M, sign, order=None):
        graph = loopless_graph(M)
        self.symbolic = Symbolic(graph, minimum_degree(graph, Clock()) if order is None else np.intc(order))
        self.order, self.K = np.asarray(self.symbolic.order), self.symbolic.lower_pattern(graph)
        self.back_end = set_up(self.K, np.array(sign, float)[self.order], self.symbolic)

    def factor(self, M):
        K = self.K.to_scipy().tocoo()
        if K.nnz:
            np.asarray(self.K.value)[: K.nnz] = sp.csr_array(M)[self.order[K.row], self.order[K.col]]
        with serial_blas:
            return self.back_end.factor()

    def solve(self, b):
        v, x = b[self.order], np.empty(len(b))
        self.back_end.solve(v)
        x[self.order] = v
        return x

    def check_solves(self, M):
        for b in np.random.default_rng(0).standard_normal((2, M.shape[0])):
            x = self.solve(b)
            assert np.all(abs(M @ x - b) <= 1e-11 * (abs(M) @ abs(x) + abs(b)))


@pytest.fixture(params=BACK_ENDS)
def back_end(request):
    if request.param == "cholmod":
        request.getfixturevalue("cholmod")
    return BACK_ENDS[request.param]


@pytest.mark.parametrize("negative_share", [0, 0.4], ids=["definite", "quasi-definite"])
@pytest.mark.parametrize("pattern", PATTERNS.values(), ids=PATTERNS)
def test_a_back_end_factors_solves_and_factors_new_values(back_end, pattern, negative_share):
    M, sign = quasi_definite(pattern, negative_share)
    factored = Factored(back_end, M, sign)
    D = sp.diags_array(10 ** np.random.default_rng(1).uniform(-5, 5, len(sign)), shape=M.shape)
    for values in (M, D @ M @ D):
        assert factored.factor(values) == 0
        factored.check_solves(values)


def test_any_ordering_will_do_and_k_is_left_as_it_was(back_end):
    M, sign = quasi_definite(PATTERNS["sparse random"], 0.5)
    factored = Factored(back_end, M, sign, order=np.random.default_rng(0).permutation(len(sign)))
    assert factored.factor(M) == 0
    factored.check_solves(M)
    assert (factored.K.to_scipy() != sp.tril(M[factored.order][:, factored.order])).nnz == 0


@pytest.mark.parametrize("negative_share", [0, 0.4], ids=["definite", "quasi-definite"])
@pytest.mark.parametrize("factor", [-1, np.nan], ids=["wrong sign", "NaN"])
def test_a_bad_pivot_is_reported_and_leaves_no_trace(back_end, factor, negative_share):
    M, sign = quasi_definite(PATTERNS["separate blocks"], negative_share)
    factored, spoilt = Factored(back_end, M, sign), M.copy()
    spoilt[factored.order[0], factored.order[0]] *= factor
    assert factored.factor(spoilt) != 0
    assert factored.factor(M) == 0
    factored.check_solves(M)


@pytest.mark.parametrize("pattern", PATTERNS.values(), ids=PATTERNS)
def test_a_breakdown_everywhere_leaves_no_trace_in_the_padding(pattern):
    M, sign = quasi_definite(pattern, 0.4)
    factored = Factored(BUILT_IN["supernodal"], M, sign)
    assert factored.factor(M * np.nan) == (-1 if len(sign) else 0)
    assert factored.factor(M) == 0
    factored.check_solves(M)


@pytest.mark.parametrize("set_up", BUILT_IN.values(), ids=BUILT_IN)
class TestPivotRepair:
    @pytest.mark.parametrize("sign", [1, -1])
    @pytest.mark.parametrize("n", [2, 40, 450])
    def test_each_dependent_row_is_repaired_and_a_consistent_system_is_still_solved(self, set_up, n, sign):
        M = sign * np.ones((n, n))
        factored = Factored(set_up, M, [sign] * n)
        assert factored.factor(M) == n - 1
        np.testing.assert_allclose(M @ factored.solve(np.ones(n)), 1, rtol=1e-8)

    def test_a_bad_pivot_in_a_leaf_is_repaired(self, set_up):
        M, sign = quasi_definite(PATTERNS["full leaves"], 0)
        M[:203, :203] *= -1
        assert Factored(set_up, M, sign).factor(M) == 203

    def test_a_repaired_pivot_has_its_known_sign(self, set_up):
        M = np.diag([2.0, -4, 4, 0])
        factored = Factored(set_up, M, [1, 1, -1, -1])
        assert factored.factor(M) == 3
        assert np.sign(factored.solve(np.ones(4))).tolist() == [1, 1, -1, -1]

    def test_nan_is_a_breakdown_and_not_a_repair(self, set_up):
        M = np.ones((3, 3)) + np.eye(3)
        assert Factored(set_up, M, [1, 1, 1]).factor(np.where(M == 1, np.nan, M)) == -1


@pytest.mark.parametrize("name", HEAVY)
def test_the_factor_is_the_same_bit_for_bit_with_any_number_of_threads(name):
    M, sign = quasi_definite(PATTERNS[name], 0.4)
    solutions = []
    for threads in (1, 2, 3):
        factored = Factored(lambda *parts, threads=threads: SupernodalLDL(*parts, threads, Clock()), M, sign)
        assert factored.symbolic.flops > 2e7 and factored.factor(M) == 0
        solutions.append(factored.solve(np.ones(len(sign))))
    np.testing.assert_array_equal(solutions[1:], [solutions[0]] * 2)


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("stop", [TimeIsUp, KeyboardInterrupt])
def test_a_long_factorization_can_be_stopped_and_then_run_again(stop, threads):
    def interrupt():
        raise stop

    M, sign = quasi_definite(scattered(2500, 10), 0)
    clock, running = SimpleNamespace(check=interrupt), threading.active_count()
    factored = Factored(lambda *parts: SupernodalLDL(*parts, threads, clock), M, sign)
    with pytest.raises(stop):
        for _ in range(50):  # Only the calling thread looks at the clock, and its share of the work varies.
            factored.factor(M)
    assert threading.active_count() <= running
    clock.check = lambda: None
    assert factored.factor(M) == 0
    factored.check_solves(M)


def test_a_missing_cholmod_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "sksparse", None)
    with pytest.raises(ImportError, match=r"libsuitesparse-dev.*pip install 'scikit-sparse"):
        ndreg.solve([1], lower=0, linear_solver="cholmod")
    assert ndreg.solve([1], lower=0).status == "optimal"


@pytest.mark.parametrize("version", ["0.4.8", "0.5.0", "0.5.0rc1", "1.0"])
def test_an_unsupported_cholmod_says_what_to_install(version, monkeypatch):
    package = ModuleType("sksparse")
    package.cholmod = ModuleType("sksparse.cholmod")
    monkeypatch.setitem(sys.modules, "sksparse", package)
    monkeypatch.setattr(metadata, "version", lambda name: version)
    with pytest.raises(ImportError, match=f"pip install 'scikit-sparse.*found version {version}"):
        ndreg.solve([1], lower=0, linear_solver="cholmod")
