"""Which of its two shapes a large matrix takes in the Newton system: the one with the smaller block.

Where k matrices share their m variables, their blocks on those have k m² entries. Their rows would fill one
block together. So a variable counts for 1 / k of an entry's node in one of the two factors of that area.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ..linalg.sparse._matrix import Matrix, compressed
from ..linalg.sparse._types import Reals
from ..machine.memory import BYTES_PER_ENTRY, fits, memory_limit
from ._sandwich import Sandwich
from ._schur import OnColumns, OnRows

# A Schur complement, its graph, its assembled triangle and its factor take the room of so many copies of it.
COPIES = 3.5


class Shapes:
    """Makes the terms of the `large` matrices, up to this `order`. Cone k has A's columns from start[k]."""

    def __init__(self, A: Matrix, start: NDArray[np.intc], large: NDArray[np.intp], order: int) -> None:
        self.by_columns, self.start, self.sandwich = A.to_scipy(), start, Sandwich(order)
        self.by_rows = self.by_columns.tocsr()
        self.inequalities = {k: found for k in large if (found := self.inequality(k))}
        self.homes = np.zeros(A.columns)
        for nodes, _ in self.inequalities.values():
            self.homes[nodes] += 1
        self.entries = 0  # Of the terms so far.

    def term(self, k: int, G: Reals, K: Reals, aim: Reals) -> OnRows | OnColumns:
        """G and K are the factors of cone k's scaling, and `aim` is where its barrier writes that."""
        own = np.arange(self.start[k], self.start[k + 1], dtype=np.intc)
        (first, rows, values), width = self.block(k), self.by_columns.shape[1]
        if k in self.inequalities:
            nodes, B = self.inequalities.pop(k)
            if len(nodes) * np.sum(1 / self.homes[nodes]) <= len(own) ** 2:
                self.require_room(len(nodes))
                return OnColumns(B, nodes, np.r_[own, width + rows], K, self.sandwich, np.array(values))
        nodes, B = used_columns(first, rows, values)
        self.require_room(len(nodes))
        return OnRows(B, width + nodes, own, G, self.sandwich, aim)

    def block(self, k: int) -> tuple[Any, Any, Any]:
        """Cone k's columns, in compressed form."""
        A = self.by_columns
        first = A.indptr[self.start[k] : self.start[k + 1] + 1]
        return first - first[0], A.indices[first[0] : first[-1]], A.data[first[0] : first[-1]]

    def inequality(self, k: int) -> tuple[NDArray[np.intc], Matrix] | None:
        """The x and B with B x + s constant, if each entry of s is in one row, with no other of a cone."""
        first, own_rows, pivots = self.block(k)
        if (np.diff(first) != 1).any():
            return None
        rows: sp.csr_array = self.by_rows[own_rows]
        is_outside = (rows.indices < self.start[0]) | (self.start[-1] <= rows.indices)
        if np.count_nonzero(~is_outside) > len(pivots):
            return None
        values = rows.data / np.repeat(pivots, np.diff(rows.indptr))
        return used_columns(rows.indptr - first, rows.indices[is_outside], values[is_outside])

    def require_room(self, nodes: int) -> None:
        self.entries += nodes**2
        if nodes**2 >= 2**31:
            reason = "with more entries than 32-bit indices can count"
        elif not fits(COPIES * self.entries):
            reason = f"and {memory_limit() / 2**30:,.1f} GiB of memory is all there is"
        else:
            return
        size = COPIES * self.entries * BYTES_PER_ENTRY / 2**30
        raise MemoryError(
            f"a semidefinite cone needs a dense block of order {nodes:,}, "
            f"which would take {size:,.1f} GiB, {reason}"
        )


def used_columns(start: Any, columns: Any, values: Any) -> tuple[NDArray[np.intc], Matrix]:
    """Of a matrix that is compressed by rows: the columns that have entries, and the matrix of those."""
    used, place = np.unique(columns, return_inverse=True)
    by_rows = compressed(len(used), start.astype(np.intc), place.astype(np.intc), values, False)
    return used.astype(np.intc), by_rows.transposed()
