"""HiGHS is an independent reader and writer of well-formed files."""

from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

from cvxpy_ndreg.files import read

highspy = pytest.importorskip("highspy")


def quiet_highs():
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    return highs


def numbers_by_highs(path):
    highs = quiet_highs()
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    model = highs.getModel()
    lp, A, H = model.lp_, model.lp_.a_matrix_, model.hessian_
    m, n = lp.num_row_, lp.num_col_
    Q = None
    if H.dim_:
        triangle = sp.csc_array((H.value_, H.index_, H.start_), shape=(n, n)).toarray()
        Q = (triangle + np.tril(triangle, -1).T).tolist()
    return {
        "c": list(lp.col_cost_),
        "Q": Q,
        "A": sp.csc_array((A.value_, A.index_, A.start_), shape=(m, n)).toarray().tolist(),
        "row_lower": list(lp.row_lower_),
        "row_upper": list(lp.row_upper_),
        "lower": list(lp.col_lower_),
        "upper": list(lp.col_upper_),
        "offset": lp.offset_,
        "maximize": lp.sense_ == highspy.ObjSense.kMaximize,
    }


def write_random_model(path, seed):
    rng = np.random.default_rng(seed)
    m, n = 7, 9

    def sides(size):
        low = rng.integers(-8, 8, size) / 4
        high = low + rng.integers(0, 3, size)
        kind = rng.integers(0, 4, size)
        return np.where(kind == 0, -np.inf, low), np.where(kind == 1, np.inf, high)

    def sparse(shape):
        return rng.integers(-9, 10, shape) / 8 * (rng.random(shape) < 0.4)

    highs = quiet_highs()
    highs.addVars(n, *sides(n))
    highs.changeColsCost(n, np.arange(n), rng.integers(1, 9, n) * rng.choice([-0.5, 0.5], n))
    A = sp.csr_array(sparse((m, n)))
    highs.addRows(m, *sides(m), A.nnz, A.indptr, A.indices, A.data)
    highs.changeObjectiveOffset(float(rng.integers(-3, 4)))
    if seed % 2:
        highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
    if seed % 3 == 0:
        Q = sp.csc_array(np.tril(sparse((n, n)), -1) + 9 * np.eye(n))
        highs.passHessian(n, Q.nnz, highspy.HessianFormat.kTriangular, Q.indptr, Q.indices, Q.data)
    elif seed % 3 == 1:
        highs.changeColIntegrality(2, highspy.HighsVarType.kInteger)
    highs.writeModel(str(path))


@pytest.mark.parametrize("extension", ["mps", "lp"])
@pytest.mark.parametrize("seed", range(18))
def test_files_written_by_highs_read_as_highs_reads_them(tmp_path, numbers, extension, seed):
    path = tmp_path / f"random.{extension}"
    write_random_model(path, seed)
    assert numbers(read(path, relax=True)) == numbers_by_highs(path)


def test_the_sample_reads_as_highs_reads_it(numbers):
    path = Path(__file__).parent / "data" / "plan.mps"
    assert numbers(read(path)) == numbers_by_highs(path)
