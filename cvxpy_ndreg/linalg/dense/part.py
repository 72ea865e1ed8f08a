"""The dense part of a problem's matrices: a block of A, a square of Q, or both, each stored once.

Unknowns are numbered as in the Newton system: the columns, and then the rows.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple, TypeAlias

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ._products import add_entries, combine, multiply, multiply_symmetric
from .team import Team

Vector: TypeAlias = NDArray[np.float64]
Indices: TypeAlias = NDArray[np.intp]
Mask: TypeAlias = NDArray[np.bool_]

# A pass waits for memory, so an entry takes it as long as this many flops take `syrk`.
PASS_FLOPS = 16


class Axis(NamedTuple):
    """unknown[a] has factor[a] times the array's entries at slot[a]. Twins share a slot."""

    unknown: Indices
    slot: Indices
    factor: Vector
    size: int

    def gather(self, v: Vector) -> Vector:
        add_entries(v, self.unknown, self.factor, self.slot, t := np.zeros(self.size))
        return t

    def add(self, t: Vector, out: Vector) -> None:
        add_entries(t, self.slot, self.factor, self.unknown, out)

    def matrix(self, unknowns: int) -> Any:
        """The sparse matrix by which `add` multiplies."""
        return sp.csr_array((self.factor, (self.unknown, self.slot)), (unknowns, self.size))

    def renumbered(self, number: Indices) -> "Axis":
        return self._replace(unknown=number[self.unknown].astype(np.intp))

    def scaled(self, factor: Vector) -> "Axis":
        return self._replace(factor=self.factor * factor[self.unknown])


class Sums(NamedTuple):
    """Vector c is the sum of factor[e] times the block's line[e], for start[c] <= e < start[c + 1]."""

    start: Indices
    line: Indices
    factor: Vector


@dataclass(frozen=True)
class Block:
    """D has a row for each of the `lines`, which are the rows of A if it `is_tall` and else the columns."""

    D: Vector
    lines: Axis
    across: Axis
    is_tall: bool
    team: Team

    def multiply(self, x: Vector | None, y: Vector | None) -> tuple[Vector, Vector]:
        """D x and y'D, in one pass. One whose vector is None is zero."""
        (count, k), size = self.D.shape, self.team.size_for(PASS_FLOPS * self.D.size)
        D, Dx, yD = self.D.ravel(), np.zeros(count), np.zeros((size, k))

        def work(_: int, t: int) -> None:
            multiply(D, k, count * t // size, count * (t + 1) // size, x, Dx, y, yD[t])

        self.team.deal(work, size, size)
        return Dx, yD.sum(axis=0)

    def add_product(self, v: Vector, out: Vector) -> None:
        """Add A x to the rows' entries, and A'y to the columns'."""
        Dx, yD = self.multiply(self.across.gather(v), self.lines.gather(v))
        self.lines.add(Dx, out)
        self.across.add(yD, out)

    def combine(self, C: Any) -> Vector:
        """C'D, for a SciPy matrix C of compressed columns."""
        out, k = np.empty((C.shape[1], self.across.size)), self.across.size
        combine(self.D.ravel(), k, C.indptr.astype(np.intp), C.indices.astype(np.intp), C.data, out.ravel())
        return out


@dataclass(frozen=True)
class Square:
    """Q has `times` S on the axis. S is stored by columns, and only the entries below its diagonal."""

    S: Vector
    axis: Axis
    times: float = 1.0

    def add_product(self, v: Vector, sign: float, out: Vector) -> None:
        product = np.empty(self.axis.size)
        multiply_symmetric(self.S.ravel(), self.axis.gather(v), product)
        self.axis.add(sign * self.times * product, out)


class DensePart(NamedTuple):
    block: Block | None
    square: Square | None
    team: Team

    def A_product(self, xy: Vector) -> Vector:
        """Its share of A'y and of A x."""
        out = np.zeros(xy.size)
        if self.block:
            self.block.add_product(xy, out)
        return out

    def Q_product(self, x: Vector) -> Vector:
        out = np.zeros(x.size)
        if self.square:
            self.square.add_product(x, 1, out)
        return out

    def add_newton_product(self, v: Vector, out: Vector) -> None:
        if self.block:
            self.block.add_product(v, out)
        if self.square:
            self.square.add_product(v, -1, out)

    def renumbered(self, number: Indices) -> "DensePart":
        """The same entries, where unknown u is called number[u]."""
        block, square = self.block, self.square
        if block:
            block = replace(
                block, lines=block.lines.renumbered(number), across=block.across.renumbered(number)
            )
        if square:
            square = replace(square, axis=square.axis.renumbered(number))
        return DensePart(block, square, self.team)

    def scaled(self, factor: Vector, Q_factor: float) -> "DensePart":
        """With each unknown's entries multiplied by its factor, and all of Q by one more."""
        block, square = self.block, self.square
        if block:
            block = replace(block, lines=block.lines.scaled(factor), across=block.across.scaled(factor))
        if square:
            square = Square(square.S, square.axis.scaled(factor), square.times * Q_factor)
        return DensePart(block, square, self.team)

    def added_to(self, A: Any, Q: Any) -> tuple[Any, Any]:
        """SciPy's sparse A and Q, with these entries too."""
        m, n = A.shape
        if block := self.block:
            links = block.lines.matrix(n + m) @ sp.csr_array(block.D) @ block.across.matrix(n + m).T
            A = A + (links if block.is_tall else links.T)[n:, :n]
        if square := self.square:
            spread = square.axis.matrix(n)
            half = square.times * spread @ sp.csr_array(square.S) @ spread.T
            Q = Q + half + half.T
        return A, Q
