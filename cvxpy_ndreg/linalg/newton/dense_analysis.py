"""The analysis of a Newton system that has a dense part."""

from typing import Any

import numpy as np

from ..dense.part import PASS_FLOPS, Block, DensePart, Indices
from ..factor.backend import Backend
from ..ordering._amd import minimum_degree
from ..ordering._graph import Role, newton_graph
from ..sparse._matrix import Matrix, from_scipy
from ._analysis import Analysis, Plan, flop_seconds
from .border import Columns, choose_roles, part, pattern
from .bordered import Bordered, BorderedBackend

# The dense factor may cost this many times what the dense part alone would, or the sparse form is better.
MOST_GROWTH = 3


def analyse_dense(
    A: Matrix, Q: Matrix, dense: DensePart, kinds: Columns, backend: Backend
) -> Analysis | None:
    """None if what is sparse chains the dense part's lines together."""
    role = choose_roles(A, Q, dense, kinds)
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
    assert isinstance(analysis.factorization, Bordered)
    analysis.nnz = analysis.factorization.nnz
    analysis.solve_seconds += flop_seconds(PASS_FLOPS * (2 * lines * k + order * order))
    set_flops(analysis, analysis.factorization.flops + lines * k * k)
    return analysis


def set_flops(analysis: Analysis, flops: float) -> None:
    analysis.flops, analysis.factor_seconds = flops, flop_seconds(flops)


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
