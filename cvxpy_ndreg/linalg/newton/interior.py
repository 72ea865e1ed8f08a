"""The interior S of a bordered system: its sparse factor, and what it makes of the dense block's lines."""

from typing import Any

import numpy as np
import scipy.sparse as sp

from ..dense.part import Axis, Indices, Sums, Vector
from ..factor.backend import Backend
from ..ordering._symbolic import Symbolic
from ..sparse._matrix import from_scipy
from .border import Parts

# A pivot under this share of its diagonal entry is rounding error.
LOST = 1e-15


class Interior:
    """`nodes` are in the order of the factor. Each entry of `source` is its position in K, plus one.

    After `factor`, T is S⁻¹ between the ports, `times` a sign.
    """

    def __init__(self, source: Any, sign: Vector, parts: Parts, times: float, backend: Backend) -> None:
        S, size = source[parts.interior][:, parts.interior], parts.interior.size
        symbolic = Symbolic(from_scipy(sp.tril(S, -1) + sp.triu(S, 1)), np.arange(size, dtype=np.intc))
        self.nodes, self.times = parts.interior[np.asarray(symbolic.order)], times
        lower = from_scipy(sp.tril(source[self.nodes][:, self.nodes]))
        self.source = np.asarray(lower.value).astype(np.intp) - 1
        self.S = backend.set_up(lower, sign[self.nodes], symbolic)
        self.nnz, self.flops, self.piece = symbolic.nnz, symbolic.flops, parts.piece[self.nodes]
        self._pair_ports(np.flatnonzero(np.isin(self.nodes, parts.ports)))

    def _pair_ports(self, ports: Indices) -> None:
        """One solve gives T a column for each piece: that of its port of one rank."""
        ports, size = ports[np.argsort(self.piece[ports], kind="stable")], self.nodes.size
        piece, self.rank = self.piece[ports], np.zeros(size, np.intp)
        self.rank[ports] = np.arange(ports.size) - np.searchsorted(piece, piece)
        self.ports, self.columns = ports, np.zeros((self.rank.max(initial=0) + 1, size))
        member = sp.csr_array((np.ones(ports.size), (ports, piece)), (size, piece.max(initial=0) + 1))
        self.T = sp.csr_array(member @ member.T)
        self.T_row = np.repeat(np.arange(size), np.diff(self.T.indptr))
        self.T_source = self.rank[self.T.indices] * size + self.T_row

    def factor(self, values: Vector) -> int:
        """For these values of K. Return the number of pivots repaired, or -1 for a breakdown."""
        np.asarray(self.S.K.value)[:] = values[self.source]
        if (repaired := self.S.factor()) >= 0:
            self.columns[:] = 0
            self.columns[self.rank[self.ports], self.ports] = self.times
            for column in self.columns:
                self.S.solve(column)
            self.T.data = self.columns.ravel()[self.T_source]
        return repaired


class LineWeights:
    """E'TE, where E places the lines in the interior. It is semidefinite.

    Most of it is `diagonal`. But a small cone may *tie* several lines together in one piece, as in a sum of
    norms. That piece's share is given by its Cholesky factor.
    """

    def __init__(self, interior: Interior, lines: Axis) -> None:
        self.interior, a, b = interior, interior.T_row, interior.T.indices
        slot, factor = np.full(interior.nodes.size, -1), np.zeros(interior.nodes.size)
        slot[lines.unknown], factor[lines.unknown] = lines.slot, lines.factor
        is_pair = (slot[a] >= 0) & (slot[b] >= 0)
        tied_slots = slot[a[is_pair & (slot[a] != slot[b])]]
        is_tied = np.isin(interior.piece, interior.piece[np.isin(slot, tied_slots)]) & (slot >= 0)
        entry = np.flatnonzero(is_pair & ~is_tied[a])
        products = factor[a[entry]] * factor[b[entry]]
        self.summing = sp.csr_array((products, (slot[a[entry]], entry)), (lines.size, a.size))
        tied = interior.ports[is_tied[interior.ports]]
        size = np.bincount(interior.piece[tied])[interior.piece[tied]]
        # For each size of piece, the lines' nodes, with a piece to a column.
        self.groups = [tied[size == count].reshape(-1, count).T for count in np.unique(size)]
        self.slot, self.factor = slot, factor

    def diagonal(self) -> Vector:
        return np.asarray(np.maximum(self.summing @ self.interior.T.data, 0))

    def roots(self, nodes: Indices) -> Sums:
        """For one of the `groups`, the vectors v whose v v' add up to its share of D'(E'TE) D."""
        (size, pieces), interior = nodes.shape, self.interior
        L = cholesky_of_each(interior.columns[interior.rank[nodes][None], nodes[:, None]])
        column, row = np.triu_indices(size)
        factor, length = L[row, column] * self.factor[nodes[row]], np.tile(np.arange(size, 0, -1), pieces)
        return Sums(np.r_[0, np.cumsum(length)], self.slot[nodes[row]].T.ravel(), factor.T.ravel())


def cholesky_of_each(M: Vector) -> Vector:
    """Factor each semidefinite M[:, :, k] in place. A lost pivot leaves a column of zeros."""
    least = LOST * M.diagonal().T
    for j in range(len(M)):
        M[j:, j] /= np.sqrt(np.where(M[j, j] > abs(least[j]), M[j, j], np.inf))
        M[j + 1 :, j + 1 :] -= M[j + 1 :, j, None] * M[None, j + 1 :, j]
    return M
