"""A system in the terms in which its user stated it."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from .system import Indices, System, Vector


class Statement(ABC):
    """Constraint k owns the rows whose `system.owners` is k, and its user knows it as `keys[k]`."""

    system: System
    keys: Sequence[Any]
    listed: int
    """The number of constraints, from the first, that the user listed."""
    sign: float = 1.0
    offset: float = 0.0
    """The user's objective is `offset` plus `sign` times the system's."""

    @abstractmethod
    def describe(self, k: int, rows: Indices) -> tuple[str, ...]:
        """A constraint's name, its text, and any notes on those of its rows."""

    @abstractmethod
    def values(self, x: Vector) -> Any:
        """A point of the system, by the user's variables."""

    def spread(self, k: int, rows: Indices, values: Vector) -> Any:
        """Values for the rows of a constraint, in its shape."""
        return float(values.sum())

    def gather(self, k: int, rows: Indices, values: Any) -> Vector:
        """The reverse, from anything that broadcasts to that shape."""
        return np.full(len(rows), np.broadcast_to(values, ()))

    def place(self, row: int) -> str:
        """A row's index within its constraint, if that has several entries."""
        return ""
