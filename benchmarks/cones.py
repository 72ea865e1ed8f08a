"""A problem's cones, and how far a vector is from them. Nothing here is shared with any solver."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

import cvxpy_ndreg as ndreg

Vector = NDArray[np.float64]
Counts = NDArray[np.int64]
# Enough to find a shortfall to the last bit of the cone's largest entry.
BISECTIONS = 60
EXPONENTIAL_AXIS, POWER_AXIS = np.array([-1.0, 1, 1]), np.array([1.0, 1, 0])


@dataclass(frozen=True, eq=False)
class Cones:
    """The kinds come in the order of these fields, and their entries are those of `ndreg.solve`."""

    soc: Counts = field(default_factory=partial(np.zeros, 0, np.int64))
    """The size of each second-order cone."""
    exp: int = 0
    """How many exponential cones there are."""
    power: Vector = field(default_factory=partial(np.zeros, 0))
    """The α of each power cone."""
    psd: Counts = field(default_factory=partial(np.zeros, 0, np.int64))
    """The order of each semidefinite matrix."""

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Cones":
        soc, psd = (np.array(given.get(name, ()), dtype=np.int64) for name in ("soc", "psd"))
        return cls(soc, int(given.get("exp", 0)), np.array(given.get("power", ()), dtype=float), psd)

    def kinds(self) -> set[str]:
        return {name for name, value in vars(self).items() if np.any(value)}

    def for_ndreg(self) -> list[Any]:
        triples = [ndreg.ExponentialCone(self.exp), ndreg.PowerCone(self.power)]
        return [*self.soc.tolist(), *triples, *(ndreg.SemidefiniteCone(order) for order in self.psd)]

    def heads(self) -> Counts:
        """Where each cone starts."""
        return self._sizes().cumsum() - self._sizes()

    def shortfall(self, v: Vector, dual: bool = False) -> Vector:
        """For each cone, the least multiple of its axis that takes v into it, or into its dual."""
        heads, edge = self.heads()[: self.soc.size], self.soc.sum()
        squares = v[:edge] ** 2
        squares[heads] = 0
        exp, power = np.split(v[edge:][: 3 * (self.exp + self.power.size)].reshape(-1, 3), [self.exp])
        parts = (
            np.sqrt(np.add.reduceat(squares, heads)) - v[heads],
            _least_shift(partial(_in_exponential, dual=dual), exp, EXPONENTIAL_AXIS),
            _least_shift(partial(_in_power, alpha=self.power, dual=dual), power, POWER_AXIS),
            [-np.linalg.eigvalsh(v[rows] * weights)[0] for rows, weights in self.matrices()],
        )
        return np.maximum(np.concatenate(parts), 0.0)

    def into_dual(self, w: Vector) -> Vector:
        axes = (
            *(np.eye(1, size)[0] for size in self.soc),
            np.tile(EXPONENTIAL_AXIS, self.exp),
            np.tile(POWER_AXIS, self.power.size),
            *(np.eye(order)[np.tril_indices(order)] for order in self.psd),
        )
        return w + np.concatenate(axes) * np.repeat(self.shortfall(w, dual=True), self._sizes())

    def matrices(self) -> Iterator[tuple[Counts, Vector]]:
        """For each matrix, the rows and weights with which it is v[rows] * weights."""
        heads = self.heads()
        return map(_unpacking, self.psd, heads[heads.size - self.psd.size :])

    def _sizes(self) -> Counts:
        return np.concatenate(
            [self.soc, np.full(self.exp + self.power.size, 3), self.psd * (self.psd + 1) // 2]
        )


def _unpacking(order: int, head: int) -> tuple[Counts, Vector]:
    i, j = np.indices((order, order))
    row, column = np.maximum(i, j), np.minimum(i, j)
    return head + row * (row + 1) // 2 + column, np.where(i == j, 1, np.sqrt(0.5))


def _in_exponential(x: Vector, y: Vector, z: Vector, dual: bool) -> NDArray[np.bool_]:
    if dual:
        x, y = x - y, -x
    return (y > 0) & (x <= y * np.log(z / y))


def _in_power(x: Vector, y: Vector, z: Vector, alpha: Vector, dual: bool) -> NDArray[np.bool_]:
    if dual:
        x, y = x / alpha, y / (1 - alpha)
    return (x > 0) & (y > 0) & (x**alpha * y ** (1 - alpha) >= abs(z))


def _least_shift(contains: Callable[..., NDArray[np.bool_]], triples: Vector, axis: Vector) -> Vector:
    """Each axis is so far inside its cone and the dual that eight times the largest entry suffices."""
    low, high = np.zeros(len(triples)), 8 * abs(triples).max(axis=1, initial=0.0)
    for _ in range(BISECTIONS):
        middle = (low + high) / 2
        with np.errstate(all="ignore"):  # Whatever has no logarithm or power is outside.
            is_inside = contains(*(triples + np.outer(middle, axis)).T)
        low, high = np.where(is_inside, low, middle), np.where(is_inside, middle, high)
    return high
