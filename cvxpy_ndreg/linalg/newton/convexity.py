"""Whether Q is positive semidefinite, but for rounding."""

import numpy as np
from scipy.linalg.lapack import dpotrf

from ...machine.memory import require_room
from ..factor.backend import Backend
from ..factor.cholesky import PANEL, DenseCholesky
from ..sparse._matrix import Matrix, zero_matrix
from ..sparse._types import Reals
from ._analysis import analyse
from ._convexity import scale_with_slack, scaled_off_diagonal, write_scaled
from ._system import NewtonSystem

# A matrix with this share of its entries filled is factored as a dense one.
DENSE_SHARE = 0.2


class IndefiniteError(ValueError):
    """Q failed `is_convex`."""


def is_convex(Q: Matrix, backend: Backend) -> bool:
    """Q plus its allowance for rounding is positive definite if it factors with no pivot repaired."""
    parts = scale_with_slack(Q) if Q.nnz else None
    if parts is None:
        return True
    (scale, diagonal), n = parts, Q.columns
    if Q.nnz >= DENSE_SHARE * n * n:
        return factors_as_dense(Q, scale, diagonal, backend)
    if np.min(diagonal) <= 0:
        return False
    off_diagonal = scaled_off_diagonal(Q, scale)
    system = NewtonSystem(zero_matrix(0, n), off_diagonal)
    analysis = analyse(system.A, off_diagonal, backend._replace(name="builtin"), factorizations=1)
    analysis.build()
    system.use(analysis.assembly, analysis.factorization)
    system.diagonal[:] = diagonal
    return system.factor(0.0, 0.0) == 0


def factors_as_dense(Q: Matrix, scale: Reals, diagonal: Reals, backend: Backend) -> bool:
    """One panel goes straight to LAPACK, which takes less time than asking the system for threads."""
    if (n := Q.columns) <= PANEL:
        write_scaled(Q, scale, diagonal, M := np.zeros(n * n))
        return bool(dpotrf(M.reshape(n, n).T, lower=True, overwrite_a=True, clean=False)[1] == 0)
    require_room(n * n, index_bits=64)
    cholesky = DenseCholesky(n, n, backend.team())
    write_scaled(Q, scale, diagonal, cholesky.entries)
    with np.errstate(all="ignore"):  # Repaired pivots can make the rest overflow.
        return cholesky.factor() == 0
