"""One quadratic constraint as one second-order cone.

Written as x'Px + a'x <= b, it has one of these forms. Each becomes t >= |u|, where t² - |u|² is the
constraint's slack. So the cone's multiplier gives the constraint's.

    a ball          |Fx + g|² <= β                t = √β
    a paraboloid    |Fx|² <= b - a'x = s          t, u₀ = (s/ρ ± ρ) / 2
    a cone          |Fx + g|² + γ² <= d y²        t = √d y                 for y of one sign
    a rotated cone  |Fx + g|² + γ² <= d y z       t, u₀ = √d (y ± z) / 2   for y and z of one sign
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ..values import INFINITE_SIDE
from .squares import Form, Square, Terms, sum_of_squares, symmetric_entries

# What is left of a sum, as a share of its terms, when they cancel but were printed with 15 digits or so.
CANCELLED = 1e-13


class NotConvex(Exception):
    """Its text goes on from "the constraint is not convex". `column` is the variable that it speaks of."""

    def __init__(self, reason: str, column: int | None = None) -> None:
        super().__init__(reason)
        self.column = column


class Affine(NamedTuple):
    constant: float
    terms: Terms


class Cone(NamedTuple):
    entries: list[Affine]
    """t, and then u."""
    sign: float
    """1 if it stands for an upper side, and -1 for a lower one."""

    def multiplier(self, x: NDArray[np.float64], w: float) -> float:
        """The row's, from the first entry of the cone's. At the apex the row has no gradient, and so none."""
        constant, terms = self.entries[0]
        t = constant + sum(value * x[j] for j, value in terms.items())
        return -self.sign * w / (2 * t) if t > 0 else math.nan


def to_cone(
    Q: sp.sparray, a: Terms, sides: tuple[float, float], lower: Sequence[float], upper: Sequence[float]
) -> Cone:
    """For x'Qx/2 + a'x between `sides`, of which one is finite. `lower` and `upper` bound the columns."""
    if max(map(abs, sides)) < INFINITE_SIDE:
        raise NotConvex("it is an equation" if sides[0] == sides[1] else "it has two sides")
    sign, b = (1.0, sides[1]) if abs(sides[1]) < INFINITE_SIDE else (-1.0, -sides[0])
    a = {j: sign * value for j, value in a.items() if value}
    P: Form = defaultdict(dict)
    for (i, j), value in symmetric_entries(Q).items():
        P[i][j] = sign * value / 2
    axis = {j: P.pop(j) for j in list(P) if P[j].get(j, 0.0) <= 0}
    is_cone = len(axis) <= 2 and all(len(row) == 1 for row in axis.values())
    is_cone = is_cone and [next(iter(row)) for row in axis.values()] == list(axis)[::-1]
    if not is_cone or (squares := sum_of_squares(P)) is None:
        wanted = "positive" if sign > 0 else "negative"
        raise NotConvex(f"its matrix is neither {wanted} semidefinite nor that of a second-order cone")
    if not axis:
        return Cone(_convex(squares, a, b), sign)
    shifted, shift, rest = _completed(squares, a)
    if rest or (slack := _sum(b, shift)) > 0:
        raise NotConvex("its linear terms or its constant do not fit a second-order cone")
    constant = [Affine(math.sqrt(-slack), {})] if slack else []
    return Cone([*_head(axis, lower, upper), *shifted, *constant], sign)


def stacked(cones: Sequence[Cone], n: int) -> dict[str, Any]:
    """The arguments G, h and cones of `solve`."""
    entries = [entry for cone in cones for entry in cone.entries]
    starts = np.cumsum([0, *(len(entry.terms) for entry in entries)])
    columns = np.array([j for entry in entries for j in entry.terms], np.intp)
    values = np.array([-value for entry in entries for value in entry.terms.values()], float)
    return {
        "G": sp.csc_array(sp.csr_array((values, columns, starts), shape=(len(entries), n))),
        "h": np.array([entry.constant for entry in entries], float),
        "cones": [len(cone.entries) for cone in cones],
    }


def _convex(squares: list[Square], a: Terms, b: float) -> list[Affine]:
    """A ball, unless its centre is so far away that the constraint would be a difference of huge numbers."""
    size = max([abs(b), *map(abs, a.values())])
    shifted, shift, rest = _completed(squares, a)
    if shift > 2 * size:
        shifted, shift, rest = [Affine(0.0, terms) for _, terms in squares], 0.0, a
    b = _sum(b, shift)
    if not rest:
        return [Affine(math.copysign(math.sqrt(abs(b)), b), {}), *shifted]
    # The two factors of s = ρ (s/ρ) are alike when s is as large as its largest coefficient.
    rho = math.sqrt(max(abs(b), *map(abs, rest.values())))
    half = {j: -value / (2 * rho) for j, value in rest.items()}
    return [Affine((b / rho + rho) / 2, half), Affine((b / rho - rho) / 2, half), *shifted]


def _head(axis: Form, lower: Sequence[float], upper: Sequence[float]) -> list[Affine]:
    """The entries that stand for the negative square, or for the product."""
    for j in axis:
        if lower[j] < 0 < upper[j]:
            raise NotConvex("it would be a second-order cone if the bounds fixed the sign of", j)
    signs = {j: 1.0 if lower[j] >= 0 else -1.0 for j in axis}
    y, z = min(axis), max(axis)
    if y == z:
        return [Affine(0.0, {y: signs[y] * math.sqrt(-axis[y][y])})]
    d = -2 * axis[y][z] * signs[y] * signs[z]
    if d < 0:
        raise NotConvex("a second-order cone would have the opposite sign on the product with", y)
    half = math.sqrt(d) / 2
    return [Affine(0.0, {y: half * signs[y], z: side * half * signs[z]}) for side in (1, -1)]


def _completed(squares: list[Square], a: Terms) -> tuple[list[Affine], float, Terms]:
    """Fx + g, g'g and r, for which |Fx|² + a'x = |Fx + g|² - g'g + r'x."""
    rest, entries = dict(a), []
    for pivot, terms in squares:
        g = rest.pop(pivot, 0.0) / (2 * terms[pivot])
        if g:
            rest |= {j: _sum(rest.get(j, 0.0), -2 * g * value) for j, value in terms.items() if j != pivot}
        entries.append(Affine(g, terms))
    shift = math.fsum(entry.constant * entry.constant for entry in entries)
    return entries, shift, {j: value for j, value in rest.items() if value}


def _sum(first: float, second: float) -> float:
    return 0.0 if abs(first + second) <= CANCELLED * abs(first) else first + second
