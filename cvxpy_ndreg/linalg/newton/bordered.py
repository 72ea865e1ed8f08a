"""The factorization of a Newton system that has a dense part.

With the interior first and the border last, the system is

        [ S            B + E D F' ]
        [ (B + E D F')'     C     ]

where D is the dense block, and E and F place its lines and its short side. S has a sparse factor, and

        C - B'S⁻¹B - (B'S⁻¹E D F' + its transpose) - F D'(E'S⁻¹E) D F'

a dense one. The last term is a Gram matrix, with the lines' *weights* on the diagonal of E'S⁻¹E.

A line d of weight w, with the sparse *links* f to the border through its piece, adds w (d + f/w)(d + f/w)' in
all. The factor may be given another weight for it. That adds a matrix R to C, and changes nothing else.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ...machine.memory import require_room
from ..dense._products import add_symmetric
from ..dense.gram import Gram
from ..dense.part import Axis, Block, DensePart, Vector
from ..factor._factorization import Factorization
from ..factor.backend import Backend
from ..factor.cholesky import DenseCholesky
from ..ordering._symbolic import Symbolic
from ..sparse._matrix import Matrix
from ..sparse._types import Reals
from .border import Parts, pattern
from .interior import Interior, LineWeights

# Writes a Gram matrix, given the lines' weights, and returns the weights that it used.
Weigh = Callable[[Vector, Gram], Vector]
# A dependent node's pivot is rounding error of either sign. Inflating the diagonal outweighs that.
INFLATION = 1 + 2e-15


def weigh_exactly(weight: Vector, gram: Gram) -> Vector:
    gram.values[:] = 0
    gram.add_lines(weight)
    return weight


class BorderedBackend(NamedTuple):
    sparse: Backend
    parts: Parts
    dense: DensePart

    def require_room(self, symbolic: Symbolic) -> None:
        require_room(2 * self.parts.border.size**2, index_bits=64)

    def set_up(self, K: Matrix, sign: Reals, symbolic: Symbolic) -> Factorization:
        return Bordered(K, sign, self.parts, self.dense, self.sparse)


class Bordered(Factorization):
    """K has the sparse entries alone. `flops` are those of the factors, without the Gram matrix.

    `weigh` computes that, and may be replaced. `weight` has the lines' true weights, and `used` those
    that it gave them. Before the first factorization both are zero, as is the Gram matrix.
    """

    def __init__(self, K: Matrix, sign: Reals, parts: Parts, dense: DensePart, backend: Backend) -> None:
        super().__init__(K, sign)
        sign, order = np.asarray(sign), parts.border.size
        # The nodes that the Gram matrix adds to come first, with their sign made positive.
        self.first_sign = sign[parts.border[0]]
        is_first = sign[parts.border] == self.first_sign
        self.border = np.r_[parts.border[is_first], parts.border[~is_first]]
        self.schur = DenseCholesky(order, int(is_first.sum()), dense.team)
        # Each entry of K, and of its transpose, holds its own position plus one.
        lower = pattern(K)
        lower.data = np.arange(1.0, K.nnz + 1)
        source = sp.csr_array(lower + sp.tril(lower, -1).T)
        self.interior = Interior(source, sign, parts, -self.first_sign, backend)
        self.nnz = order * (order + 1) // 2 + self.interior.nnz
        self.flops = order**3 / 3 + self.interior.flops
        self.C_source = sp.coo_array(sp.tril(source[self.border][:, self.border]))
        self.B = source[self.interior.nodes][:, self.border]
        self.B_source, self.B_transposed = self.B.data.astype(np.intp) - 1, self.B.T
        place = np.zeros(K.columns, np.intp)  # Of each node, within the interior or the border.
        place[self.border], place[self.interior.nodes] = np.arange(order), np.arange(parts.interior.size)
        self.block, self.square, _ = dense.renumbered(place)
        self.weigh: Weigh = weigh_exactly
        self.weight = self.used = np.zeros(self.block.lines.size if self.block else 0)
        if self.block:
            self.weights, self.gram = LineWeights(self.interior, self.block.lines), Gram(self.block)
            self.E_transposed = sp.csr_array(self.block.lines.matrix(parts.interior.size).T)
            self.tied_gram = Gram(self.block) if self.weights.groups else None

    def factor(self) -> int:
        values, C = np.asarray(self.K.value), self.C_source
        if (repaired := self.interior.factor(values)) < 0:
            return -1
        self.B.data[:] = self.B_transposed.data[:] = values[self.B_source]
        self.schur.clear()
        self.schur.M[C.row, C.col] = self.first_sign * values[C.data.astype(np.intp) - 1]
        with np.errstate(all="ignore"):  # What overflows is found in the factor.
            if self.block:
                self._add_grams(self.block)
            if self.B.nnz:
                TB = self.interior.T @ self.B
                self._add_sparse(self.B_transposed @ TB)
                if self.block:
                    self._add_links(self.block, sp.csc_array(self.E_transposed @ TB))
            if square := self.square:
                self._add_dense(square.S.ravel(), square.axis, -self.first_sign * square.times)
            self.schur.entries[:: self.border.size + 1] *= INFLATION
            more = self.schur.factor()
        return -1 if more < 0 else repaired + more

    def _add_grams(self, block: Block) -> None:
        self.weight = self.weights.diagonal()
        self.used = self.weigh(self.weight, self.gram)
        self._add_dense(self.gram.values, block.across, 1.0)
        if self.tied_gram:
            self.tied_gram.values[:] = 0
            for nodes in self.weights.groups:
                self.tied_gram.add(self.weights.roots(nodes))
            self._add_dense(self.tied_gram.values, block.across, 1.0)

    def _add_links(self, block: Block, links: Any) -> None:
        """Another weight changes all of a line's term, which stays semidefinite.

        Its links to nodes of the other sign have no bearing on that, and are left as they are.
        """
        if links.nnz and self.used is not self.weight:
            H, weight = links.copy(), self.weight[links.indices]
            H.data = np.divide(links.data, weight, out=np.zeros(links.nnz), where=weight > 0)
            H.data[H.indptr[self.schur.positive] :] = 0
            change = sp.csc_array(((self.used[H.indices] - weight) * H.data, H.indices, H.indptr), H.shape)
            self._add_sparse(H.T @ change)
            links.data += change.data
        linked, across = np.flatnonzero(np.diff(links.indptr)), block.across
        cross = block.combine(links[:, linked])[:, across.slot] * across.factor
        self.schur.M[np.ix_(linked, across.unknown)] += cross
        self.schur.M[np.ix_(across.unknown, linked)] += cross.T

    def _add_sparse(self, terms: Any) -> None:
        terms = terms.tocoo()
        self.schur.M[terms.row, terms.col] += terms.data

    def _add_dense(self, S: Vector, axis: Axis, times: float) -> None:
        M, order = self.schur.entries, self.border.size
        add_symmetric(S, axis.size, times, axis.unknown, axis.slot, axis.factor, M, order)

    def solve(self, v: Reals) -> None:
        v, block = np.asarray(v), self.block
        inner, outer = v[self.interior.nodes], v[self.border]
        first = inner.copy()
        self.interior.S.solve(first)
        with np.errstate(all="ignore"):  # The caller sees what has overflowed.
            outer = self.first_sign * (outer - self.B_transposed @ first)
            if block:
                along = -self.first_sign * block.lines.gather(first)
                block.across.add(block.multiply(None, along)[1], outer)
            self.schur.solve(outer)
            inner -= self.B @ outer
            if block:
                block.lines.add(-block.multiply(block.across.gather(outer), None)[0], inner)
        self.interior.S.solve(inner)
        v[self.interior.nodes], v[self.border] = inner, outer
