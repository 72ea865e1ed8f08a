"""CHOLMOD as a back end, through scikit-sparse.

Its supernodal code is a Cholesky factorization, so a matrix with negative pivots takes its slower
simplicial LDL'. It repairs no pivots and cannot be interrupted.
"""

import functools
import re
import warnings
from importlib import metadata
from typing import Any

import numpy as np
import scipy.sparse as sp

from ...machine.threads import find_blas, serial_blas
from ..sparse._matrix import Matrix
from ..sparse._types import Reals
from ._factorization import Factorization

INSTALL = (
    'linear_solver="cholmod" needs scikit-sparse 0.4.16 or a later 0.4: install SuiteSparse '
    "(on Debian: apt-get install libsuitesparse-dev libopenblas0-pthread), then this package's `cholmod` "
    "extra, or: pip install 'scikit-sparse>=0.4.16,<0.5'"
)
# A dependent row's pivot is rounding error of either sign. Without pivot repair, the diagonal must
# be inflated by enough to outweigh that.
INFLATION = 1 + 1e-14
# Flops under which the BLAS's threads cost more than they save.
THREADED_FLOPS = 1e8


def load_cholmod() -> Any:
    """The `sksparse.cholmod` module, or an ImportError that says what to install."""
    try:
        version = metadata.version("scikit-sparse")
        from sksparse import cholmod
    except ImportError as error:
        raise ImportError(f"{INSTALL} ({error})") from error
    if not (0, 4, 16) <= tuple(int(part) for part in re.findall(r"\d+", version)[:3]) < (0, 5):
        raise ImportError(f"{INSTALL} (found version {version})")
    _find_its_blas()
    return cholmod


_find_its_blas = functools.cache(find_blas)


class CholmodLDL(Factorization):
    def __init__(self, K: Matrix, sign: Reals, flops: float, threads: int) -> None:
        super().__init__(K, sign)
        self._cholmod = load_cholmod()
        self._threads = threads if flops > THREADED_FLOPS else 1
        self._matrix = sp.csc_matrix(K.to_scipy(), copy=True)
        self._definite = bool(np.all(np.asarray(sign) > 0))
        if K.columns:
            mode = "auto" if self._definite else "simplicial"
            self._factor = self._cholmod.analyze(self._matrix, mode=mode, ordering_method="natural")

    def factor(self) -> int:
        if not self.K.columns:
            return 0
        self._matrix.data[:] = np.asarray(self.K.value)[: self.K.nnz]
        self._matrix.data[self._matrix.indptr[:-1]] *= INFLATION
        try:
            with serial_blas.up_to(self._threads), warnings.catch_warnings():
                warnings.simplefilter("ignore", self._cholmod.CholmodWarning)
                self._factor.cholesky_inplace(self._matrix)
        except self._cholmod.CholmodNotPositiveDefiniteError:
            return -1
        signed_pivots = self._factor.D() * np.asarray(self.sign)[self._factor.P()]
        return 0 if np.all((signed_pivots > 0) & np.isfinite(signed_pivots)) else -1

    def solve(self, v: Reals) -> None:
        if self.K.columns:
            values = np.asarray(v)
            values[:] = self._factor.solve_A(values)
