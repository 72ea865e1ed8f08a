"""Part the nodes of a Newton system that has a dense part into an *interior* and a *border*.

The border is factored as a dense matrix. It has the short side of the block, the square of Q, and whatever
would link many lines of the block. The interior is then in small pieces: a row with its slack, say, a column
with the rows of its absolute value, or the rows of a small cone.
"""

from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import connected_components

from ..dense.part import DensePart, Indices, Mask
from ..ordering._graph import Role, assign_roles
from ..sparse._matrix import Matrix
from ..sparse._types import Ints

# A longer column is kept, as in any other analysis. A node with more links in the interior leaves it.
MOST_LINKS = 16
# So does one with more links to the border than this many and this share of it. Their products are sparse.
MOST_BORDER_LINKS, MOST_BORDER_SHARE = 32, 1 / 8
# A *port* of a piece is a node with a link to the border. Each takes one solve with the interior's factor.
MOST_PORTS = 16


class Columns(NamedTuple):
    """Those with nothing on their diagonal, and those that are `in_cones`."""

    free: Indices
    in_cones: slice


class Parts(NamedTuple):
    """`piece` has an entry for each node, of which those of the `ports` count."""

    interior: Indices
    border: Indices
    ports: Indices
    piece: Indices

    def renumbered(self, number: Indices) -> "Parts":
        piece = self.piece[np.argsort(number)]
        return Parts(number[self.interior], number[self.border], number[self.ports], piece)


def choose_roles(A: Matrix, Q: Matrix, dense: DensePart, kinds: Columns) -> Ints:
    """The columns of the dense part are kept, and so are those that would link its rows or swamp them.

    A cone's columns link only the rows of that cone.
    """
    role = np.asarray(assign_roles(A, Q, MOST_LINKS, True))
    if block := dense.block:
        role[(block.across if block.is_tall else block.lines).unknown] = Role.KEPT
        slot = np.full(A.columns + A.rows, -1)
        slot[block.lines.unknown] = block.lines.slot
        links, slot = A.to_scipy(), slot[A.columns :]
        is_linking, free = meets_two_lines(links, slot), kinds.free
        is_linking[kinds.in_cones] = False
        role[is_linking] = Role.KEPT
        role[free[abs(links[:, free]).T @ (slot >= 0) > 0]] = Role.KEPT
    if dense.square:
        role[dense.square.axis.unknown] = Role.KEPT
    return role


def meets_two_lines(links: Any, slot: Indices) -> Any:
    """For each column of the links. `slot` is that of each row, or -1."""
    column, met = np.repeat(np.arange(links.shape[1]), np.diff(links.indptr)), slot[links.indices]
    column, met, one = column[met >= 0], met[met >= 0], np.zeros(links.shape[1], np.intp)
    one[column] = met
    return np.bincount(column[met != one[column]], minlength=links.shape[1]) > 0


def pattern(M: Matrix) -> Any:
    """A SciPy array with a one for each entry."""
    start, index = np.asarray(M.start), np.asarray(M.index)[: M.nnz]
    return sp.csc_array((np.ones(M.nnz), index, start), (M.rows, M.columns))


def part(links: Any, dense: DensePart) -> Parts | None:
    """For the graph of the sparse links. None if its pieces would not be small."""
    size = links.shape[0]
    slot, own = np.full(size, -1), [dense.square.axis.unknown] if dense.square else []
    if dense.block:
        slot[dense.block.lines.unknown], own = dense.block.lines.slot, [dense.block.across.unknown, *own]
    first, is_line, in_border = np.concatenate(own), slot >= 0, np.zeros(size, bool)
    first = first[np.sort(np.unique(first, return_index=True)[1])]
    in_border[first] = True
    to_border = links @ in_border.astype(float)
    is_hub = np.diff(links.indptr) - to_border > MOST_LINKS
    is_hub |= to_border > max(MOST_BORDER_LINKS, MOST_BORDER_SHARE * first.size)
    in_border |= is_hub & ~is_line
    piece, is_port, is_large = pieces(links, in_border, is_line)
    if np.any(is_large & is_line):  # Take those apart.
        in_border |= is_large & ~is_line & meets_two_lines(links, slot)
        piece, is_port, is_large = pieces(links, in_border, is_line)
    in_border |= is_large
    if np.any(in_border & is_line):
        return None
    border = np.r_[first, np.setdiff1d(np.flatnonzero(in_border), first)]
    return Parts(np.flatnonzero(~in_border), border, np.flatnonzero(is_port & ~in_border), piece)


def pieces(links: Any, in_border: Mask, is_line: Mask) -> tuple[Indices, Mask, Mask]:
    """For each node, its piece, whether it is a port, and whether its piece has too many."""
    is_port = (is_line | (links @ in_border.astype(float) > 0)) & ~in_border
    inside = sp.diags_array((~in_border).astype(float))
    piece = connected_components(inside @ links @ inside, directed=False)[1].astype(np.intp)
    return piece, is_port, (np.bincount(piece, is_port) > MOST_PORTS)[piece]
