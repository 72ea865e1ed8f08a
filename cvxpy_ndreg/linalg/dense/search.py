"""Find the dense block of A and the dense square of Q, and take them out."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..sparse._matrix import Matrix
from ._entries import are_constant, blank, fingerprints, lie_within, row_counts, take_out
from .part import Axis, Block, DensePart, Indices, Mask, Square, Vector
from .team import Team

# Below these sizes, the sparse kernels finish before the calls to the dense ones have been made.
LEAST_ENTRIES, LEAST_WIDTH = 50_000, 32
# With this share of its entries filled, a block takes at most twice the memory of its sparse form.
LEAST_DENSITY = 1 / 3
# A row or column belongs to the block with this share of a usual one's entries.
LEAST_SHARE = 1 / 16
# Rows share slots if that leaves at most this share of them.
MOST_DISTINCT = 0.9


class Split(NamedTuple):
    """A and Q without their `dense` part."""

    A: Matrix
    Q: Matrix
    dense: DensePart


class Lines(NamedTuple):
    """For each row or each column, its slot in a block or else -1, and its sign there."""

    slot: Indices
    sign: Vector
    size: int

    def axis(self, first_unknown: int) -> Axis:
        members = np.flatnonzero(self.slot >= 0)
        return Axis(first_unknown + members, self.slot[members], self.sign[members], self.size)


def split_dense(A: Matrix, Q: Matrix, is_equation: Mask, is_free: Mask, team: Team) -> Split | None:
    """None unless most entries are in the dense part.

    `is_free` marks the columns with no bound, and may stop short of the last columns, which then stay sparse.
    """
    of_A, of_Q = find_dense(A, is_free.size), find_dense(Q, Q.columns)
    found = sum(part.entries for part in (of_A, of_Q) if part)
    if 2 * found < A.nnz + Q.nnz:
        return None
    block = square = None
    if of_A:
        A, block = take_block(A, Q, of_A, is_equation, is_free, team)
    if of_Q:
        Q, square = take_square(Q, of_Q.columns)
    return Split(A, Q, DensePart(block, square, team)) if block or square else None


class Found(NamedTuple):
    """Some long columns and rows, and the number of entries that they share."""

    columns: Indices
    is_long_row: Mask
    entries: int


def may_be_dense(M: Matrix) -> bool:
    return M.nnz >= LEAST_ENTRIES


def find_dense(M: Matrix, end: int) -> Found | None:
    """Among the columns before `end`. A usual column is that of the median entry."""
    if not may_be_dense(M):
        return None
    length = np.diff(M.start)[:end]
    long = np.sort(length[length >= LEAST_WIDTH])
    if long.size < LEAST_WIDTH or long.sum() < LEAST_ENTRIES:
        return None
    usual = long[np.searchsorted(np.cumsum(long), long.sum() / 2)]
    columns = np.flatnonzero(length >= max(LEAST_SHARE * usual, LEAST_WIDTH / 2))
    count = row_counts(M, columns)
    is_long_row = count >= max(LEAST_SHARE * columns.size, LEAST_WIDTH / 4)
    rows, entries = np.count_nonzero(is_long_row), int(count[is_long_row].sum())
    if rows < LEAST_WIDTH or entries < max(LEAST_ENTRIES, LEAST_DENSITY * rows * columns.size):
        return None
    return Found(columns, is_long_row, entries)


def take_square(Q: Matrix, columns: Indices) -> tuple[Matrix, Square]:
    k, lines = columns.size, distinct(Q.columns, columns, columns, np.ones(columns.size))
    S = blank(k * k).reshape(k, k)
    rest = take_out(Q, lines.slot, lines.sign, lines.slot, lines.sign, S.ravel(), 1, k, True)
    return rest, Square(S, lines.axis(0))


def take_block(
    A: Matrix, Q: Matrix, found: Found, is_equation: Mask, is_free: Mask, team: Team
) -> tuple[Matrix, Block | None]:
    """The lines are the rows or the columns, whichever leaves the smaller matrix when they are pivoted out.

    One with nothing outside the block has no pivot, and one that Q couples has none of its own. Those stay
    sparse, and add to that matrix.
    """
    rows, columns = find_twins(A, found)
    count = row_counts(A, np.flatnonzero(columns.slot < 0))
    lone_rows = (rows.slot >= 0) & is_equation & (count == 0)
    tall_order = np.count_nonzero(columns.slot >= 0) + np.count_nonzero(lone_rows)
    wide_order, in_Q = np.count_nonzero(rows.slot >= 0), np.diff(Q.start)
    lone_columns = (columns.slot >= 0) & (in_Q > 1)
    if wide_order < tall_order:
        free = np.flatnonzero((is_free & (columns.slot >= 0)[: is_free.size]) & (in_Q[: is_free.size] == 0))
        lone_columns[free] = lie_within(A, free, rows.slot >= 0)
    is_tall = bool(tall_order <= wide_order + np.count_nonzero(lone_columns))
    if is_tall:
        rows = without(rows, lone_rows)
    else:
        columns = without(columns, lone_columns)
    lines, across = (rows.axis(A.columns), columns.axis(0))[:: 1 if is_tall else -1]
    if lines.size * across.size < LEAST_ENTRIES:
        return A, None
    D = blank(lines.size * across.size).reshape(lines.size, across.size)
    down, along = (across.size, 1)[:: 1 if is_tall else -1]
    rest = take_out(A, rows.slot, rows.sign, columns.slot, columns.sign, D.ravel(), down, along, False)
    return rest, Block(D, lines, across, is_tall, team)


def find_twins(A: Matrix, found: Found) -> tuple[Lines, Lines]:
    """Rows, or columns, that are equal up to sign share a slot.

    The rows t >= a'x and t >= -a'x differ in t alone. So constant columns stay sparse if that makes twins.
    """
    members, is_constant = (
        np.flatnonzero(found.is_long_row),
        are_constant(A, found.columns, found.is_long_row),
    )
    varied = found.columns[~is_constant]
    key, sign = fingerprints(A, varied, found.is_long_row)
    rows = distinct(A.rows, members, key[members], sign[members])
    if rows.size > MOST_DISTINCT * members.size:  # The few twins save less than sparse columns would cost.
        rows, varied = distinct(A.rows, members, members, np.ones(members.size)), found.columns
        keys, signs = varied.astype(np.uint64), np.ones(varied.size)
        keys[~is_constant], signs[~is_constant] = key[A.rows :], sign[A.rows :]
        return rows, distinct(A.columns, varied, keys, signs)
    return rows, distinct(A.columns, varied, key[A.rows :], sign[A.rows :])


def distinct(count: int, members: Indices, key: NDArray[np.integer], member_sign: Vector) -> Lines:
    """Slots are numbered in the order of their first members. A line with no entries has none."""
    slot, sign, has_entries = np.full(count, -1, np.intp), np.zeros(count), member_sign != 0
    _, first, group = np.unique(key[has_entries], return_index=True, return_inverse=True)
    slot[members[has_entries]], sign[members] = np.argsort(np.argsort(first))[group], member_sign
    return Lines(slot, sign, first.size)


def without(lines: Lines, is_left_out: Mask) -> Lines:
    members = np.flatnonzero((lines.slot >= 0) & ~is_left_out)
    return distinct(lines.slot.size, members, lines.slot[members], lines.sign[members])
