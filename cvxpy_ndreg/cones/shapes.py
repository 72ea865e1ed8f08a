"""Which of its two shapes a large matrix takes in the Newton system: the one with fewer nodes."""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ..linalg.sparse._matrix import Matrix, compressed
from ..linalg.sparse._types import Reals
from ..machine.memory import BYTES_PER_ENTRY, fits, memory_limit
from ._sandwich import Sandwich
from ._schur import OnColumns, OnRows

# A Schur complement, its graph, its assembled triangle and its factor take the room of this many copies of it.
COPIES = 3.5


class Shapes:
    """Makes the terms for matrices of at most this `order`. The columns of A in `cones` are those of all cones."""

    def __init__(self, A: Matrix, cones: range, order: int) -> None:
        self.by_columns, self.cones, self.sandwich = A.to_scipy(), cones, Sandwich(order)
        self.by_rows = self.by_columns.tocsr()
        self.entries = 0  # Of the terms so far.

    def term(self, own: range, P: Reals, aim: Reals) -> OnRows | OnColumns:
        """For the matrix whose entries are the columns in `own`."""
        block, width = self.by_columns[:, own.start : own.stop], self.by_columns.shape[1]
        inequality = self.inequality(block)
        if inequality is not None:
            nodes, B = used_columns(inequality)
            if len(nodes) <= len(own):
                self.require_room(len(nodes))
                owned = np.r_[own.start : own.stop, width + block.indices].astype(np.intc)
                return OnColumns(B, nodes, owned, P, self.sandwich, np.array(block.data))
        rows, B = used_columns(block.T)
        self.require_room(len(rows))
        return OnRows(B, width + rows, np.arange(own.start, own.stop, dtype=np.intc), P, self.sandwich, aim)

    def inequality(self, block: Any) -> Any:
        """The B with B x + s constant, if each entry of s is in just one row, with no other entry of a cone."""
        if (np.diff(block.indptr) != 1).any():
            return None
        rows = self.by_rows[block.indices]
        is_in_cone = (self.cones.start <= rows.indices) & (rows.indices < self.cones.stop)
        if np.count_nonzero(is_in_cone) > block.shape[1]:
            return None
        values = rows.data / np.repeat(block.data, np.diff(rows.indptr))
        start = rows.indptr - np.arange(len(rows.indptr))
        return sp.csr_array((values[~is_in_cone], rows.indices[~is_in_cone], start), rows.shape)

    def require_room(self, nodes: int) -> None:
        self.entries += nodes**2
        if nodes**2 >= 2**31 or not fits(COPIES * self.entries):
            size = COPIES * self.entries * BYTES_PER_ENTRY / 2**30
            raise MemoryError(
                f"a semidefinite cone needs a dense block of order {nodes:,}, which would take {size:,.1f} GiB, "
                + (
                    "with more entries than 32-bit indices can count"
                    if nodes**2 >= 2**31
                    else f"and {memory_limit() / 2**30:,.1f} GiB of memory is all there is"
                )
            )


def used_columns(by_rows: Any) -> tuple[NDArray[np.intc], Matrix]:
    """The columns that have entries, and the matrix of those."""
    used, place = np.unique(by_rows.indices, return_inverse=True)
    start, index = by_rows.indptr.astype(np.intc), place.astype(np.intc)
    return used.astype(np.intc), compressed(len(used), start, index, by_rows.data, False).transposed()
