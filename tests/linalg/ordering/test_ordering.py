import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from support import grid_laplacian, loopless_graph

from cvxpy_ndreg.linalg.ordering._amd import minimum_degree
from cvxpy_ndreg.linalg.ordering._symbolic import Symbolic
from cvxpy_ndreg.machine.clock import Clock, TimeIsUp


@st.composite
def patterns(draw):
    """Random graphs, some with every node doubled or tripled, as minimum degree merges such twins."""
    rng, n = np.random.default_rng(draw(st.integers(0, 2**32 - 1))), draw(st.integers(0, 40))
    pattern = (rng.random((n, n)) < draw(st.sampled_from([0, 0.02, 0.06, 0.2, 1]))) + np.eye(n)
    return np.kron(pattern, np.ones([draw(st.integers(1, 3))] * 2))


def factor_pattern(graph, order):
    """The lower triangle that dense elimination in this order fills."""
    filled = graph.to_dense()[order][:, order] + np.eye(len(order)) != 0
    for k in range(len(order)):
        filled[k:, k:] |= np.outer(filled[k:, k], filled[k:, k])
    return np.tril(filled)


def fill(graph, order):
    return Symbolic(graph, np.asarray(order, np.intc)).nnz - graph.nnz // 2 - graph.columns


@given(patterns())
def test_minimum_degree_gives_a_permutation(pattern):
    assert sorted(minimum_degree(loopless_graph(pattern), Clock())) == list(range(len(pattern)))


def test_minimum_degree_leaves_a_tree_without_fill():
    rng, children = np.random.default_rng(0), np.arange(1, 2000)
    graph = loopless_graph(
        sp.coo_array((np.ones(1999), (children, rng.integers(children))), shape=(2000, 2000))
    )
    assert fill(graph, minimum_degree(graph, Clock())) == 0


@pytest.mark.parametrize("shape", [(60, 60), (13, 13, 13)], ids=str)
def test_minimum_degree_fills_about_as_much_as_superlus(shape):
    M = grid_laplacian(*shape)
    graph, options = loopless_graph(M), {"SymmetricMode": True}
    peer = np.argsort(sp.linalg.splu(M, "MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options).perm_c)
    assert (
        fill(graph, minimum_degree(graph, Clock()))
        <= 1.3 * fill(graph, peer)
        < fill(graph, range(M.shape[0]))
    )


@given(st.integers(0, 2**32 - 1), st.integers(1, 12), st.sampled_from([0, 0.002, 0.01]), st.integers(1, 2))
def test_hubs_that_are_updated_late_still_give_a_permutation(seed, hubs, density, copies):
    rng, n = np.random.default_rng(seed), 250
    pattern = (rng.random((n, n)) < density) + np.eye(n)
    pattern[:hubs] += rng.random((hubs, n)) < rng.uniform(0.1, 0.45, (hubs, 1))
    graph = loopless_graph(sp.kron(pattern, np.ones((copies, copies))))
    assert sorted(minimum_degree(graph, Clock())) == list(range(n * copies))


def test_a_tree_of_hubs_has_no_fill():
    rng, children = np.random.default_rng(0), np.arange(1, 3000)
    parents = rng.integers(np.minimum(children, 30))
    graph = loopless_graph(sp.coo_array((np.ones(2999), (children, parents)), shape=(3000, 3000)))
    assert fill(graph, minimum_degree(graph, Clock())) == 0


def test_nodes_without_edges_come_first():
    graph = loopless_graph(sp.block_diag([np.ones((3, 3)), [[1]], np.ones((2, 2)), [[1]]]))
    symbolic = Symbolic(graph, np.arange(7, dtype=np.intc))
    assert symbolic.isolated == 2 and list(symbolic.order) == [3, 6, 0, 1, 2, 4, 5]


def test_dense_rows_come_last():
    M, dense = sp.lil_array(grid_laplacian(40, 40)), [0, 77, 900]
    M[dense] = 1
    order = list(minimum_degree(loopless_graph(M), Clock()))
    assert sorted(order[-3:]) == dense and sorted(order) == list(range(1600))


def test_minimum_degree_looks_at_the_clock():
    with pytest.raises(TimeIsUp):
        minimum_degree(loopless_graph(grid_laplacian(30, 30)), Clock(0))


@given(patterns(), st.integers(0, 2**32 - 1))
def test_the_symbolic_analysis_matches_a_dense_elimination(pattern, seed):
    graph, n = loopless_graph(pattern), len(pattern)
    given_order = np.random.default_rng(seed).permutation(n).astype(np.intc)
    symbolic = Symbolic(graph, given_order)
    order = np.asarray(symbolic.order)
    L = factor_pattern(graph, order)
    counts = L.sum(axis=0)
    assert np.asarray(symbolic.position)[order].tolist() == list(range(n))
    assert list(symbolic.count) == counts.tolist()
    assert list(symbolic.parent) == [[*np.flatnonzero(column), -1][1] for column in L.T]
    assert (symbolic.nnz, symbolic.flops) == (factor_pattern(graph, given_order).sum(), counts @ counts)
    lower = symbolic.lower_pattern(graph).to_scipy()
    lower.data[:] = 1
    np.testing.assert_array_equal(
        lower.toarray(), np.tril(graph.to_dense()[order][:, order] + np.eye(n)) != 0
    )


def test_a_count_beyond_32_bits_is_exact():
    n = 70_000
    star = sp.coo_array((np.ones(n), (np.zeros(n, int), np.arange(n))))
    star.resize((n, n))
    assert Symbolic(loopless_graph(star), np.arange(n, dtype=np.intc)).nnz == n * (n + 1) // 2 > 2**31
