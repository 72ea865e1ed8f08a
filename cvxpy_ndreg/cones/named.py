"""The objects that stand for cones in the argument `cones`, where a number is a second-order cone's size."""

from dataclasses import dataclass
from numbers import Integral
from typing import Any

import numpy as np

from ._cones import Cones
from ._exponential import EXPONENTIAL
from ._power import POWER
from ._semidefinite import SEMIDEFINITE


class NamedCone:
    def as_cones(self) -> Cones:
        raise NotImplementedError


@dataclass(frozen=True)
class ExponentialCone(NamedCone):
    """`count` cones in a row. Each has the three entries (x, y, z), with y exp(x / y) <= z and y >= 0."""

    count: int = 1

    def __post_init__(self) -> None:
        require_whole("count", self.count, least=0)

    def as_cones(self) -> Cones:
        return Cones([EXPONENTIAL], 0, np.full(self.count, 3))


@dataclass(frozen=True)
class PowerCone(NamedCone):
    """A cone for each α in `alpha`. Each has the three entries (x, y, z), with x^α y^(1 - α) >= |z|."""

    alpha: Any

    def __post_init__(self) -> None:
        alpha = np.asarray(self.alpha)
        if alpha.dtype.kind not in "iuf" or alpha.ndim > 1:
            raise ValueError(f"alpha must be a number or a vector of numbers, not {self.alpha!r}")
        is_bad = ~((alpha > 0) & (alpha < 1)).ravel()
        if is_bad.any():
            k = int(np.argmax(is_bad))
            found = f"has {alpha[k]:g} at index {k}" if alpha.ndim else f"is {alpha:g}"
            raise ValueError(f"alpha must be above 0 and below 1, but {found}")
        object.__setattr__(self, "alpha", tuple(alpha.tolist()) if alpha.ndim else float(alpha))

    def as_cones(self) -> Cones:
        return Cones([POWER], 0, np.full(np.size(self.alpha), 3), self.alpha)


@dataclass(frozen=True)
class SemidefiniteCone(NamedCone):
    """`count` positive semidefinite matrices of this `order` in a row, each as `pack_symmetric` writes it."""

    order: int
    count: int = 1

    def __post_init__(self) -> None:
        require_whole("order", self.order, least=1)
        require_whole("count", self.count, least=0)
        if self.size * int(self.count) >= 2**31:
            raise ValueError(
                f"{self} has {self.size * int(self.count):,} entries, too many for 32-bit indices"
            )

    @property
    def size(self) -> int:
        """The entries of one matrix."""
        return int(self.order) * (int(self.order) + 1) // 2

    def as_cones(self) -> Cones:
        return Cones([SEMIDEFINITE], 0, np.full(self.count, self.size))


def require_whole(name: str, value: Any, least: int) -> None:
    if isinstance(value, bool) or not isinstance(value, Integral) or not least <= int(value) < 2**31 // 3:
        raise ValueError(
            f"{name} must be an integer of {least} or more that fits 32-bit indices, not {value!r}"
        )
