import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from numpy.testing import assert_array_equal
from support import kernel_matrix

from cvxpy_ndreg.linalg.sparse._matrix import compressed, from_dense, zero_matrix

entries = st.sampled_from([0.0, 1.0, -1.0, 2.5])
matrices = arrays(float, array_shapes(min_dims=2, max_dims=2, min_side=0, max_side=6), elements=entries)


def assert_tidy_form_of(matrix, dense):
    expected = sp.csc_array(dense)
    assert (matrix.rows, matrix.columns, matrix.nnz) == (*dense.shape, expected.nnz)
    assert_array_equal(matrix.start, expected.indptr)
    assert_array_equal(matrix.index[: matrix.nnz], expected.indices)
    assert_array_equal(matrix.value[: matrix.nnz], expected.data)


@given(matrices)
def test_a_matrix_survives_every_conversion(dense):
    matrix = from_dense(dense)
    assert_tidy_form_of(matrix, dense)
    assert_tidy_form_of(matrix.transposed(), dense.T)
    assert_tidy_form_of(pickle.loads(pickle.dumps(matrix)), dense)
    assert_array_equal(matrix.to_dense(), dense)
    assert_array_equal(matrix.to_scipy().toarray(), dense)


@given(st.lists(st.lists(st.tuples(st.integers(0, 3), entries), max_size=8), max_size=5))
def test_columns_are_sorted_with_repeats_summed_and_zeros_left_out(columns):
    dense = np.zeros((4, len(columns)))
    for j, column in enumerate(columns):
        for i, value in column:
            dense[i, j] += value
    start = np.cumsum([0, *map(len, columns)], dtype=np.intc)
    index, value = np.reshape([entry for column in columns for entry in column], (-1, 2)).T
    assert_tidy_form_of(compressed(4, start, index.astype(np.intc), value.copy(), False), dense)


@pytest.mark.parametrize(
    ("start", "index"),
    [
        ([1, 2], [0, 1]),
        ([0, 3], [0, 1]),
        ([0, 2, 1], [0, 1]),
        ([0, -1], [0, 1]),
        ([0, 2], [0, 2]),
        ([0, 2], [-1, 0]),
    ],
    ids=str,
)
def test_indices_outside_the_arrays_are_refused(start, index):
    with pytest.raises(ValueError, match="outside its shape"):
        compressed(2, np.array(start, np.intc), np.array(index, np.intc), np.ones(2), True)


@pytest.mark.parametrize("copy", [True, False])
def test_large_tidy_arrays_are_shared_unless_a_copy_is_asked_for(copy):
    M = sp.csc_array(np.ones((100, 100)))
    matrix = compressed(100, M.indptr, M.indices, M.data, copy)
    assert np.shares_memory(matrix.value, M.data) is not copy


@given(arrays(float, (3, 3), elements=entries))
def test_symmetry_is_exact(dense):
    assert from_dense(dense).is_symmetric() == np.array_equal(dense, dense.T)
    nearly = dense + dense.T
    assert from_dense(nearly).is_symmetric()
    nearly[0, 2] = np.nextafter(nearly[0, 2], 9)
    assert not from_dense(nearly).is_symmetric()


@pytest.mark.parametrize(
    ("other", "same_pattern", "same_values"),
    [
        ([[1, 0], [0, 2]], True, True),
        ([[1, 0], [0, 3]], True, False),
        ([[0, 2], [1, 0]], False, False),
        ([[1, 0], [2, 0]], False, False),
        ([[1, 0], [0, 2], [0, 0]], False, False),
        ([[1, 0, 0], [0, 2, 0]], False, False),
    ],
    ids=str,
)
def test_patterns_and_values_are_compared(other, same_pattern, same_values):
    matrix, other = kernel_matrix(np.diag([1, 2])), kernel_matrix(np.array(other))
    assert (matrix.has_pattern_of(other), matrix.equals(other)) == (same_pattern, same_values)


def test_a_matrix_beyond_32_bit_indices_is_refused():
    with pytest.raises(MemoryError, match="32-bit"):
        zero_matrix(2**31, 1)


@given(matrices, st.data())
def test_a_shear_adds_multiples_of_columns_to_others(dense, data):
    n = dense.shape[1]
    slope = data.draw(arrays(float, n, elements=entries))
    into = np.flatnonzero(slope).astype(np.intc)
    source, expected = n - 1 - into, dense.copy()
    expected[:, into] += slope[into] * dense[:, source]
    assert_tidy_form_of(kernel_matrix(dense).sheared(into, source, slope[into]), expected)


@given(matrices, st.integers(0, 5))
def test_stacking_the_rows_of_a_matrix_gives_it_back(dense, cut):
    assert_tidy_form_of(kernel_matrix(dense[:cut]).above(kernel_matrix(dense[cut:])), dense)
