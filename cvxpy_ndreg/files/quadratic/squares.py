"""A positive semidefinite form as a sum of few and sparse squares: x'Px = |Fx|².

A file may have tens of thousands of forms with three entries each, so they are kept in dictionaries.
"""

import heapq
import math
import sys
from collections import defaultdict

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dpstrf

from ...machine.blas_room import BlasRoom

Terms = dict[int, float]
"""A coefficient for each column."""
Form = dict[int, Terms]
"""The nonzeros of a symmetric matrix, by row and column."""
Square = tuple[int, Terms]
"""A row of F, with its pivot: a column that no later row has."""

# A singular form that was printed with ten digits is indefinite by less than this share of its diagonal.
INDEFINITE = 1e-8
# A pivot that has shrunk to this share of its diagonal may be a zero, so it waits for complete pivoting.
SMALL_PIVOT = 1e-4
# A column with d neighbours costs d² steps here. LAPACK takes about as long over (32 d)² entries.
DENSE_SPEEDUP = 32


def symmetric_entries(Q: sp.sparray) -> dict[tuple[int, int], float]:
    """The nonzeros of (Q + Q')/2, in order."""
    triplets = Q.tocoo()
    entries: dict[tuple[int, int], float] = defaultdict(float)
    for i, j, value in zip(triplets.row.tolist(), triplets.col.tolist(), triplets.data.tolist(), strict=True):
        entries[i, j] += value / 2
        entries[j, i] += value / 2
    return {pair: value for pair, value in sorted(entries.items()) if value}


def sum_of_squares(P: Form) -> list[Square] | None:
    """Cholesky's method, by minimum degree while that is cheap. None if P is indefinite. Uses P up."""
    diagonal = {j: row.get(j, 0.0) for j, row in P.items()}
    if any(value <= 0 for value in diagonal.values()):
        return None
    squares = _eliminate_sparse(P, diagonal)
    for block in _blocks(P):
        if (more := _eliminate_dense(P, block, diagonal)) is None:
            return None
        squares += more
    return squares


def _eliminate_sparse(P: Form, diagonal: Terms) -> list[Square]:
    """Leaves the Schur complement in P."""
    squares = []
    queue = sorted((len(row), j) for j, row in P.items())
    while queue:
        length, j = heapq.heappop(queue)
        if len(P.get(j, ())) != length or P[j][j] < SMALL_PIVOT * diagonal[j]:
            continue
        if length > max(len(P) / DENSE_SPEEDUP, math.sqrt(DENSE_SPEEDUP)):
            break
        row = P.pop(j)
        root = math.sqrt(row.pop(j))
        terms = {i: value / root for i, value in row.items()}
        for i, left in terms.items():
            neighbour = P[i]
            del neighbour[j]
            for k, right in terms.items():
                neighbour[k] = neighbour.get(k, 0.0) - left * right
            heapq.heappush(queue, (len(neighbour), i))
        squares.append((j, {j: root} | terms))
    return squares


def _blocks(P: Form) -> list[list[int]]:
    """The groups of columns that no entry links."""
    blocks, seen = [], set()
    for first in P:
        if first not in seen:
            seen.add(first)
            block = [first]
            for j in block:
                block += (fresh := sorted(P[j].keys() - seen))
                seen.update(fresh)
            blocks.append(block)
    return blocks


def _eliminate_dense(P: Form, block: list[int], diagonal: Terms) -> list[Square] | None:
    """With complete pivoting, which finds the rank. The scaling makes that independent of the units."""
    places = {j: k for k, j in enumerate(block)}
    scale = np.sqrt([diagonal[j] for j in block])
    S = np.zeros((len(block), len(block)))
    for k, j in enumerate(block):
        S[k, [places[i] for i in P[j]]] = list(P[j].values())
    S /= np.outer(scale, scale)
    rounding = len(diagonal) * sys.float_info.epsilon
    with BlasRoom(1):
        R, order, rank, _ = dpstrf(S, tol=rounding)
    # LAPACK takes the first pivot whatever its size.
    rank, order = rank if S.diagonal().max() > rounding else 0, order - 1
    R, rest = np.triu(R[:rank]), order[rank:]
    if abs(S[np.ix_(rest, rest)] - R[:, rank:].T @ R[:, rank:]).max(initial=0) > INDEFINITE:
        return None
    columns = [block[k] for k in order]
    rows = (R * scale[order]).tolist()
    return [
        (j, {i: f for i, f in zip(columns, row, strict=True) if f})
        for j, row in zip(columns, rows, strict=False)
    ]
