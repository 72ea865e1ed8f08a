"""Second-order cones as the quadratic rows that the formats have for them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ...cones._cones import Cones
from ...cones._second_order import SECOND_ORDER
from ..model import Model


def require_writable(cones: Cones) -> None:
    others = sorted({kind.name for kind in cones.present} - {SECOND_ORDER.name})
    if others:
        raise ValueError(f"MPS and LP files cannot hold {' or '.join(others)} cones")


def with_cones(model: Model, G: sp.sparray, h: NDArray[np.float64], cones: Sequence[int]) -> Model:
    """Add the cones of h - Gx, each as u'u - t² <= 0 with t >= 0.

    Other solvers know a cone only in that form, with a variable for each entry. Nothing is multiplied out, so
    no digit is lost and no sparsity.
    """
    G, (m, n) = sp.csr_array(G), model.A.shape
    starts = np.cumsum([0, *cones])
    columns = _plain_columns(G, h)
    new = np.flatnonzero(columns < 0)
    width = n + len(new)
    columns[new] = np.arange(n, width)
    owners = np.searchsorted(starts, new, side="right") - 1
    names = tuple(f"cone{k}({i})" for k, i in zip(owners, new - starts[owners], strict=True))
    definitions = sp.hstack([G[new], sp.eye_array(len(new))])
    A = sp.vstack([_padded(model.A, m, width), definitions])
    lower = np.r_[model.lower, np.full(len(new), -np.inf)]
    heads = columns[starts[:-1]]
    lower[heads] = np.maximum(lower[heads], 0)
    row_Q = {}
    for k, members in enumerate(np.split(columns, starts[1:-1])):
        diagonal = np.r_[-2.0, np.full(len(members) - 1, 2.0)]
        row_Q[m + len(new) + k] = sp.coo_array((diagonal, (members, members)), shape=(width, width))
    return replace(
        model,
        c=np.r_[model.c, np.zeros(len(new))],
        Q=None if model.Q is None else _padded(model.Q, width, width),
        A=_padded(A, A.shape[0] + len(cones), width),
        row_lower=np.r_[model.row_lower, h[new], np.full(len(cones), -np.inf)],
        row_upper=np.r_[model.row_upper, h[new], np.zeros(len(cones))],
        lower=lower,
        upper=np.r_[model.upper, np.full(len(new), np.inf)],
        row_names=(*model.row_names, *names, *(f"cone{k}" for k in range(len(cones)))),
        column_names=model.column_names + names,
        row_Q=row_Q,
    )


def _plain_columns(G: sp.csr_array, h: NDArray[np.float64]) -> NDArray[np.intp]:
    """For each entry of h - Gx, the variable that it is, or -1. A variable serves in one place only."""
    rows = np.flatnonzero((np.diff(G.indptr) == 1) & (h == 0))
    rows = rows[G.data[G.indptr[rows]] == -1]
    variables, first = np.unique(G.indices[G.indptr[rows]], return_index=True)
    columns = np.full(len(h), -1, np.intp)
    columns[rows[first]] = variables
    return columns


def _padded(matrix: sp.sparray, height: int, width: int) -> sp.csc_array:
    triplets = matrix.tocoo()
    return sp.csc_array((triplets.data, (triplets.row, triplets.col)), shape=(height, width))
