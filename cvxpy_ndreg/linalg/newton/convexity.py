"""Whether Q is positive semidefinite, but for rounding."""

import numpy as np
from scipy.linalg.lapack import dpotrf

from ..factor.backend import Backend
from ..sparse._matrix import Matrix, zero_matrix
from ._analysis import analyse
from ._convexity import split_with_slack
from ._system import NewtonSystem

# A matrix with this share of its entries filled goes straight to LAPACK, up to a size that takes a moment.
DENSE_SHARE = 0.2
LARGEST_DENSE = 3000


class IndefiniteError(ValueError):
    """Q failed `is_convex`."""


def is_convex(Q: Matrix, backend: Backend) -> bool:
    """Q plus its allowance for rounding is positive definite if it factors with no pivot repaired."""
    parts = split_with_slack(Q) if Q.nnz else None
    if parts is None:
        return True
    off_diagonal, diagonal = parts
    n = Q.columns
    if n <= LARGEST_DENSE and Q.nnz >= DENSE_SHARE * n * n:
        dense = off_diagonal.to_dense()
        dense.flat[:: n + 1] = diagonal
        return bool(dpotrf(dense, lower=True, overwrite_a=True, clean=False)[1] == 0)
    if np.min(diagonal) <= 0:
        return False
    system = NewtonSystem(zero_matrix(0, n), off_diagonal)
    analysis = analyse(system.A, off_diagonal, backend._replace(name="builtin"), factorizations=1)
    analysis.build()
    system.use(analysis.assembly, analysis.factorization)
    system.diagonal[:] = diagonal
    return system.factor(0.0, 0.0) == 0
