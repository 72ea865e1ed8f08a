import copy
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
from support import INF, SIDES, check, check_identical, planted_optimum, problem, standard_form

import cvxpy_ndreg as ndreg

# Small integers, so that every type holds exactly the same problem.
BASE = problem(
    c=[1, -6, 2],
    Q=[[2, 1, 0], [1, 2, 0], [0, 0, 0]],
    A=[[1, 1, 1], [1, -1, 0], [0, 2, 3], [4, 0, -1]],
    row_lower=[1, -2, 0, -9],
    row_upper=[3, 2, 7, 9],
    lower=[-3, -3, 0],
    upper=[5, 5, 4],
)
VECTORS = ("c", *SIDES)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


def untidy(matrix, kind, index_type):
    """Each entry as two halves and a stored zero, with the indices descending."""
    lines = matrix if kind is sp.csr_array else matrix.T
    size = lines.shape[1]
    data = np.hstack([lines[:, ::-1] / 2, lines[:, ::-1] / 2, 0 * lines]).ravel()
    result = kind(matrix)
    result.data, result.indices = data, np.tile(np.arange(size)[::-1], 3 * len(lines)).astype(index_type)
    result.indptr = (3 * size * np.arange(len(lines) + 1)).astype(index_type)
    result.has_canonical_format = result.has_sorted_indices = False
    return result


def with_entry(name, value):
    array = BASE[name].copy()
    array.flat[0] = value
    return {name: array}


def solve_with(**changes):
    return ndreg.solve(**BASE | changes)


def test_the_problem_that_these_tests_vary_is_solved():
    check(BASE, solve_with())


ARRAYS = {
    "list": lambda a: a.tolist(),
    "tuple": lambda a: tuple(a.tolist()),
    "int8": lambda a: a.astype(np.int8),
    "int64": lambda a: a.astype(np.int64),
    "float32": lambda a: a.astype(np.float32),
    "longdouble": lambda a: a.astype(np.longdouble),
    "big-endian": lambda a: a.astype(">f8"),
    "fractions": np.vectorize(Fraction, otypes=[object]),
    "read-only": read_only,
    "strided": lambda a: np.repeat(a, 2, axis=-1)[..., ::2],
    "reversed": lambda a: a[::-1].copy()[::-1],
    "fortran": np.asfortranarray,
    "nothing masked": np.ma.array,
}


@pytest.mark.parametrize("convert", ARRAYS.values(), ids=ARRAYS)
def test_any_dense_array_gives_the_same_result(convert):
    check_identical(ndreg.solve(**{name: convert(part) for name, part in BASE.items()}), solve_with())


@pytest.mark.parametrize("shape", [(-1, 1), (1, -1)])
@pytest.mark.parametrize("convert", [np.asarray, sp.csr_array])
def test_a_vector_may_be_a_row_or_a_column(shape, convert):
    check_identical(
        solve_with(**{name: convert(BASE[name].reshape(shape)) for name in VECTORS}), solve_with()
    )


@pytest.mark.parametrize("dtype", [np.float64, np.float32, np.int8])
@pytest.mark.parametrize("family", ["array", "matrix"])
@pytest.mark.parametrize("layout", ["csc", "csr", "coo", "lil", "dok", "bsr", "dia"])
def test_any_sparse_format_gives_the_same_result(layout, family, dtype):
    kind = getattr(sp, f"{layout}_{family}")
    check_identical(
        solve_with(A=kind(BASE["A"].astype(dtype)), Q=kind(BASE["Q"].astype(dtype))), solve_with()
    )


@pytest.mark.parametrize("index_type", [np.int32, np.int64])
@pytest.mark.parametrize("kind", [sp.csc_array, sp.csr_array])
def test_unsorted_and_repeated_entries_are_summed_in_a_copy(kind, index_type):
    matrices = {name: untidy(BASE[name], kind, index_type) for name in "QA"}
    check_identical(solve_with(**matrices), solve_with())
    for name, matrix in matrices.items():
        original = untidy(BASE[name], kind, index_type)
        for part in ("data", "indices", "indptr"):
            np.testing.assert_array_equal(getattr(matrix, part), getattr(original, part))


def test_repeated_small_integers_do_not_overflow():
    A = sp.coo_array((np.array([100, 100], np.int8), ([0, 0], [0, 0])), shape=(1, 1))
    assert ndreg.solve([1], A=A, row_lower=400).x == pytest.approx([2])


def test_a_boolean_matrix_counts_as_zeros_and_ones():
    A = np.array([[True, True, False], [False, True, True]])
    for matrix in (A, sp.csr_array(A)):
        assert ndreg.solve([2, 3, 2], A=matrix, row_lower=1, lower=0).objective == pytest.approx(3)


@pytest.mark.parametrize("scalar", [int, float, np.float32, np.array])
def test_a_scalar_side_stands_for_every_entry(scalar):
    sides = {"row_lower": -1, "row_upper": 3, "lower": -2, "upper": 2}
    spelt_out = {name: np.full(len(BASE[name]), value) for name, value in sides.items()}
    check_identical(
        solve_with(**{name: scalar(value) for name, value in sides.items()}), solve_with(**spelt_out)
    )


@pytest.mark.parametrize("huge", [1e20, 1e30, INF, 10**25])
@pytest.mark.parametrize("name", SIDES)
def test_a_side_of_1e20_or_more_is_the_same_as_none(name, huge):
    check_identical(
        solve_with(**{name: -huge if name.endswith("lower") else huge}), solve_with(**{name: None})
    )


def test_a_side_just_under_1e20_is_finite():
    assert ndreg.solve([-1], upper=9e19).x == [9e19]


@pytest.mark.parametrize("writeable", [True, False])
@pytest.mark.parametrize("kind", [sp.csc_array, sp.csr_array])
def test_matrices_large_enough_to_be_shared_are_not_written_to(kind, presolve, writeable):
    p = standard_form(0, m=70, n=150, quadratic=True, density=0.5)
    given = copy.deepcopy(p) | {name: kind(p[name]) for name in "QA"}
    for name in "QA":
        for array in (given[name].data, given[name].indices, given[name].indptr):
            array.flags.writeable = writeable
    check(p, ndreg.solve(**given, presolve=presolve))
    for name, part in given.items():
        np.testing.assert_array_equal(part.toarray() if sp.issparse(part) else part, p[name])


@pytest.mark.parametrize("seed", range(5))
def test_dense_data_is_neither_changed_nor_part_of_the_result(seed):
    p, _ = planted_optimum(seed, rank=seed)
    p["upper"][np.isinf(p["upper"])] = 1e30
    given = copy.deepcopy(p)
    result = ndreg.solve(**given)
    result.x[:] = result.y[:] = result.z[:] = 7
    np.testing.assert_equal(given, p)


@pytest.mark.parametrize("name", BASE)
def test_nan_is_refused_by_name(name):
    with pytest.raises(ValueError, match=f"^{name} .*(NaN|nan)"):
        solve_with(**with_entry(name, np.nan))


@pytest.mark.parametrize("name", ["c", "Q", "A"])
def test_an_infinite_coefficient_is_refused_by_name(name):
    with pytest.raises(ValueError, match=f"^{name} .*inf"):
        solve_with(**with_entry(name, INF))


@pytest.mark.parametrize("kind", [sp.csc_array, sp.csr_array, sp.coo_array])
@pytest.mark.parametrize("name", "QA")
def test_nan_and_complex_values_in_a_sparse_matrix_are_refused_by_name(name, kind):
    with pytest.raises(ValueError, match=f"^{name} .*NaN"):
        solve_with(**{name: kind(with_entry(name, np.nan)[name])})
    with pytest.raises(TypeError, match=f"^{name} .*complex"):
        solve_with(**{name: kind(BASE[name] * (1 + 1j))})


def test_repeated_entries_whose_sum_overflows_are_refused():
    A = sp.csc_array(([1e308, 1e308], [0, 0], [0, 2]), shape=(1, 1))
    with pytest.raises(ValueError, match=r"^A .*inf"):
        ndreg.solve([1], A=A, row_lower=1)


@pytest.mark.parametrize("name", BASE)
@pytest.mark.parametrize(
    "spoil",
    [lambda a: a + 1j, lambda a: a.astype(str), lambda a: [[1, 2], [3]], lambda a: {"a": 1}],
    ids=["complex", "text", "ragged", "dict"],
)
def test_what_is_not_an_array_of_reals_is_refused_by_name(name, spoil):
    with pytest.raises(TypeError, match=f"^{name} "):
        solve_with(**{name: spoil(BASE[name])})


@pytest.mark.parametrize("name", BASE)
def test_masked_entries_are_refused_by_name(name):
    with pytest.raises(ValueError, match=f"^{name} has masked"):
        solve_with(**{name: np.ma.array(BASE[name], mask=True)})


@pytest.mark.parametrize("entry", [None, 10**400], ids=["None", "beyond a float"])
def test_an_entry_that_is_no_float_is_refused_by_name(entry):
    with pytest.raises((TypeError, ValueError), match=r"^c "):
        solve_with(c=[1, entry, 2])


@pytest.mark.parametrize(
    ("name", "shape"),
    [
        *[(name, shape) for name in SIDES for shape in [(0,), (1,), (5,), (2, 2), (3, 1, 1)]],
        *[("A", shape) for shape in [(4, 2), (3, 4), (3,), (), (4, 3, 1)]],
        *[("Q", shape) for shape in [(2, 2), (3, 4), (4, 3), (3,), ()]],
        ("c", (3, 3)),
    ],
    ids=str,
)
def test_a_wrong_shape_is_refused_by_name(name, shape):
    with pytest.raises(ValueError, match=f"^{name} "):
        solve_with(**{name: np.ones(shape)})


def test_c_is_required():
    with pytest.raises(TypeError, match="c is required"):
        solve_with(c=None)


def test_row_sides_without_a_matrix_are_refused():
    with pytest.raises(ValueError, match=r"^row_lower .*row of A"):
        solve_with(A=None)


@pytest.mark.parametrize("index", [-1, 4])
def test_a_sparse_index_outside_the_shape_is_refused(index):
    A = sp.csc_array(BASE["A"])
    A.indices[0] = index
    with pytest.raises(ValueError, match=r"^A .*outside its shape"):
        solve_with(A=A)


def test_a_matrix_too_large_for_the_index_type_is_refused_with_its_size():
    with pytest.raises(ValueError, match=r"^A .*3,000,000,000"):
        ndreg.solve([1], A=sp.csc_array((3 * 10**9, 1)))


@pytest.mark.parametrize("kind", [np.array, sp.csc_array])
class TestQ:
    @pytest.mark.parametrize("triangle", [np.triu, np.tril])
    def test_a_triangle_is_refused(self, kind, triangle):
        with pytest.raises(ValueError, match=r"^Q is triangular"):
            solve_with(Q=kind(triangle(BASE["Q"])))

    def test_asymmetry_is_refused_with_the_entry(self, kind):
        with pytest.raises(ValueError, match=r"^Q is not symmetric: Q\[[01], [01]\]"):
            solve_with(Q=kind([[2, 1, 0], [0.5, 2, 0], [0, 0, 0]]))

    def test_asymmetry_from_rounding_is_accepted(self, kind):
        check(BASE, solve_with(Q=kind([[2, 1 + 1e-12, 0], [1 - 1e-12, 2, 0], [0, 0, 0]])))

    @pytest.mark.parametrize("scale", [1e-12, 1, 1e12])
    @pytest.mark.parametrize(
        "block", [[[-1, 0], [0, 1]], [[0, 1], [1, 0]], [[1, 1.001], [1.001, 1]]], ids=str
    )
    def test_nonconvexity_is_refused(self, kind, block, scale):
        with pytest.raises(ValueError, match=r"^Q is not positive semidefinite"):
            solve_with(Q=kind(scale * np.pad(block, (0, 1))))

    @pytest.mark.parametrize("dtype", [np.float64, np.float32])
    def test_indefiniteness_from_rounding_is_accepted(self, kind, dtype):
        rng = np.random.default_rng(0)
        F = rng.standard_normal((3, 20)).astype(dtype)
        p = problem(rng.standard_normal(20), F.T @ F, lower=-1, upper=1)
        assert np.linalg.eigvalsh(p["Q"])[0] < 0
        check(p, ndreg.solve(**p | {"Q": kind(F.T @ F)}))
