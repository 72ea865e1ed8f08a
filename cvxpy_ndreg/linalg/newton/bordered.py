"""The factorization of a Newton system that has a dense part.

With the interior first and the border last, the system is

        [ S            B + E D F' ]
        [ (B + E D F')'     C     ]

where D is the dense block, and E and F place its lines and its short side. S has a sparse factor, and

        C - B'S⁻¹B - (B'S⁻¹E D F' + its transpose) - F D'(E'S⁻¹E) D F'

a dense one. E'S⁻¹E is diagonal, since no piece of S has two lines. So the last term is a Gram matrix.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp

from ...machine.memory import require_room
from ..dense._products import add_symmetric
from ..dense.part import PASS_FLOPS, Axis, Block, DensePart, Indices, Vector
from ..factor._factorization import Factorization
from ..factor.backend import Backend
from ..factor.cholesky import DenseCholesky
from ..ordering._amd import minimum_degree
from ..ordering._graph import Role, newton_graph
from ..ordering._symbolic import Symbolic
from ..sparse._matrix import Matrix, from_scipy
from ..sparse._types import Reals
from ._analysis import Analysis, Plan, flop_seconds
from .border import Parts, choose_roles, part

# Writes a Gram matrix for the lines' weights to a flat array, and returns the weights that it used.
Gram = Callable[[Vector, Vector], Vector]
# The dense factor may cost this many times what the dense part alone would, or the sparse form is better.
MOST_GROWTH = 3
# A dependent node's pivot is rounding error of either sign. Inflating the diagonal outweighs that.
INFLATION = 1 + 2e-15


def analyse_bordered(
    A: Matrix, Q: Matrix, dense: DensePart, free: Indices, backend: Backend
) -> Analysis | None:
    """None if what is sparse ties the dense part's lines together. `free` columns have no diagonal."""
    role = choose_roles(A, Q, dense, free)
    graph = newton_graph(A, Q, A, role)
    dense = dense.renumbered(np.cumsum(np.r_[role == Role.KEPT, np.ones(A.rows, bool)]) - 1)
    links = pattern(graph)
    if (parts := part(links, dense)) is None:
        return None
    lines, k = dense.block.D.shape if dense.block else (0, 0)
    own, order = max(k, dense.square.axis.size if dense.square else 0), parts.border.size
    if order**3 / 3 > MOST_GROWTH * (lines * k * k + own**3 / 3):
        return None
    interior = parts.interior[interior_order(links, parts.interior, dense.block, backend)]
    plan = Plan(A, role, graph, np.r_[interior, parts.border].astype(np.intc))
    position = np.asarray(plan.symbolic.position, np.intp)
    parts, dense = parts._replace(interior=interior).renumbered(position), dense.renumbered(position)
    analysis = Analysis(plan, A, Q, A, BorderedBackend(backend, parts, dense))
    analysis.build()
    if dense.block and dense.block.is_tall:
        np.asarray(analysis.assembly.leads)[dense.block.lines.unknown] = True
    factorization = analysis.factorization
    assert isinstance(factorization, Bordered)
    analysis.nnz, analysis.flops = factorization.nnz, factorization.flops + lines * k * k
    analysis.factor_seconds = flop_seconds(analysis.flops)
    analysis.solve_seconds += flop_seconds(PASS_FLOPS * (2 * lines * k + order * order))
    return analysis


def pattern(M: Matrix) -> Any:
    """A SciPy array with a one for each entry."""
    start, index = np.asarray(M.start), np.asarray(M.index)[: M.nnz]
    return sp.csc_array((np.ones(M.nnz), index, start), (M.rows, M.columns))


def interior_order(links: Any, interior: Indices, block: Block | None, backend: Backend) -> Indices:
    """A free column's pivot is nearly zero until its rows have gone. So a row that is a line comes first in
    its piece, and a column last.
    """
    if not interior.size:
        return interior
    order = np.asarray(minimum_degree(from_scipy(links[interior][:, interior]), backend.clock), np.intp)
    if block is None:
        return order
    is_line = np.isin(interior[order], block.lines.unknown)
    return order[np.argsort(is_line != block.is_tall, kind="stable")]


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

    `gram` computes that. It may be replaced by one that uses other weights, which changes C and nothing else.
    """

    def __init__(self, K: Matrix, sign: Reals, parts: Parts, dense: DensePart, backend: Backend) -> None:
        super().__init__(K, sign)
        self.block, self.square, sign = dense.block, dense.square, np.asarray(sign)
        self.gram: Gram = self.whole_gram
        self.used: Vector | None = None
        # The nodes that the Gram matrix adds to come first, with their sign made positive.
        self.first_sign = sign[parts.border[0]]
        is_first = sign[parts.border] == self.first_sign
        self.border = np.r_[parts.border[is_first], parts.border[~is_first]]
        self.schur = DenseCholesky(self.border.size, int(is_first.sum()), dense.team)
        self.place = np.zeros(K.columns, np.intp)  # Of each node, within the interior or the border.
        self.place[self.border] = np.arange(self.border.size)
        # Each entry of K, and of its transpose, holds its own position plus one.
        lower = pattern(K)
        lower.data = np.arange(1.0, K.nnz + 1)
        source = sp.csr_array(lower + sp.tril(lower, -1).T)
        self.nnz, self.flops = self.border.size * (self.border.size + 1) // 2, self.border.size**3 / 3
        self._set_up_interior(source, sign, parts.interior, backend)
        self.C_source = sp.coo_array(sp.tril(source[self.border][:, self.border]))
        self.B = source[self.interior][:, self.border]
        self.B_source = self.B.data.astype(np.intp) - 1
        self._pair_ports(self.place[parts.ports], parts.piece[parts.ports])
        if self.block:
            self.lines, self.across = (
                axis.renumbered(self.place) for axis in (self.block.lines, self.block.across)
            )
            self.E, self.G = self.lines.matrix(self.interior.size), np.zeros(self.across.size**2)

    def _set_up_interior(self, source: Any, sign: Vector, interior: Indices, backend: Backend) -> None:
        S = source[interior][:, interior]
        graph = from_scipy(sp.tril(S, -1) + sp.triu(S, 1))
        symbolic = Symbolic(graph, np.arange(interior.size, dtype=np.intc))
        self.interior = interior[np.asarray(symbolic.order)]
        self.place[self.interior] = np.arange(interior.size)
        lower = from_scipy(sp.tril(source[self.interior][:, self.interior]))
        self.S_source = np.asarray(lower.value).astype(np.intp) - 1
        self.S = backend.set_up(lower, sign[self.interior], symbolic)
        self.nnz, self.flops = self.nnz + symbolic.nnz, self.flops + symbolic.flops

    def _pair_ports(self, ports: Indices, piece: Indices) -> None:
        """T is S⁻¹ between ports. One solve gives it a column for each piece: for its port of one rank."""
        order = np.argsort(piece, kind="stable")
        ports, piece, size = ports[order], piece[order], self.interior.size
        rank = np.zeros(size, np.intp)
        rank[ports] = np.arange(ports.size) - np.searchsorted(piece, piece)
        self.probes = np.zeros((rank.max(initial=0) + 1, size))
        self.probes[rank[ports], ports] = 1
        member = sp.csr_array((np.ones(ports.size), (ports, piece)), (size, piece.max(initial=0) + 1))
        self.T = sp.csr_array(member @ member.T)
        self.T_source = rank[self.T.indices] * size + np.repeat(np.arange(size), np.diff(self.T.indptr))

    def factor(self) -> int:
        values, M, C = np.asarray(self.K.value), self.schur.M, self.C_source
        np.asarray(self.S.K.value)[:] = values[self.S_source]
        if (repaired := self.S.factor()) < 0:
            return -1
        answers = self.probes.copy()
        for probe in answers:
            self.S.solve(probe)
        self.B.data, self.T.data = values[self.B_source], -self.first_sign * answers.ravel()[self.T_source]
        self.schur.entries[:] = 0
        M[C.row, C.col] = self.first_sign * values[C.data.astype(np.intp) - 1]
        TB = self.T @ self.B
        with np.errstate(all="ignore"):  # What overflows is found in the factor.
            self._add_sparse(self.B.T @ TB)
            if self.block:
                self._add_block(self.block, TB)
            if square := self.square:
                self._add_dense(
                    square.S.ravel(), square.axis.renumbered(self.place), -self.first_sign * square.times
                )
            self.schur.entries[:: self.border.size + 1] *= INFLATION
            more = self.schur.factor()
        return -1 if more < 0 else repaired + more

    def whole_gram(self, weight: Vector, G: Vector) -> Vector:
        assert self.block
        G[:] = 0
        self.block.add_gram(weight, G)
        return weight

    def _add_block(self, block: Block, TB: Any) -> None:
        """A line d of weight w, with the sparse links f through its piece, adds w (d + f / w)(d + f / w)'.

        If the Gram matrix has another weight for it, so must all of that, to stay semidefinite. Its links to
        nodes of the other sign have no bearing on that.
        """
        weight = np.maximum((self.E.T @ self.T @ self.E).diagonal(), 0)
        self.used = used = self.gram(weight, self.G)
        self._add_dense(self.G, self.across, 1.0)
        links = sp.coo_array(self.E.T @ TB)
        if not links.nnz:
            return
        w, is_first = weight[links.row], links.col < self.schur.positive
        change = np.divide(used[links.row] - w, w, out=np.zeros(w.size), where=is_first & (w > 0))
        if change.any():
            left = np.divide(links.data, w, out=np.zeros(w.size), where=change != 0)
            self._add_sparse(with_values(links, left).T @ with_values(links, change * links.data))
        linked = np.unique(links.col)
        sums = with_values(links, (1 + change) * links.data).T.tocsr()[linked] @ block.D
        cross = sums[:, self.across.slot] * self.across.factor
        self.schur.M[np.ix_(linked, self.across.unknown)] += cross
        self.schur.M[np.ix_(self.across.unknown, linked)] += cross.T

    def _add_sparse(self, terms: Any) -> None:
        terms = sp.coo_array(terms)
        self.schur.M[terms.row, terms.col] += terms.data

    def _add_dense(self, S: Vector, axis: Axis, times: float) -> None:
        add_symmetric(
            S, axis.size, times, axis.unknown, axis.slot, axis.factor, self.schur.entries, self.border.size
        )

    def solve(self, v: Reals) -> None:
        v = np.asarray(v)
        inner, outer = v[self.interior], v[self.border]
        first = inner.copy()
        self.S.solve(first)
        with np.errstate(all="ignore"):  # The caller sees what has overflowed.
            outer -= self.B.T @ first
            if self.block:
                self.across.add(-self.block.multiply(None, self.lines.gather(first))[1], outer)
            outer *= self.first_sign
            self.schur.solve(outer)
            inner -= self.B @ outer
            if self.block:
                self.lines.add(-self.block.multiply(self.across.gather(outer), None)[0], inner)
        self.S.solve(inner)
        v[self.interior], v[self.border] = inner, outer


def with_values(links: Any, values: Vector) -> Any:
    return sp.csr_array((values, (links.row, links.col)), links.shape)
