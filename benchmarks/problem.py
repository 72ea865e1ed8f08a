"""A problem in the form that all solvers are given, and its files."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

import cvxpy_ndreg as ndreg

from .cones import Cones

Vector = NDArray[np.float64]
SIDES = ("row_lower", "row_upper", "lower", "upper")
CSC_PARTS = ("data", "indices", "indptr")
INFINITE_SIDE = 1e20


@dataclass(frozen=True, eq=False)
class Problem:
    """Minimize c'x + x'Qx/2 + offset subject to row_lower <= Ax <= row_upper and lower <= x <= upper.

    Also, h - Gx must lie in `cones`.
    """

    c: Vector
    Q: sp.csc_matrix
    A: sp.csc_matrix
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    G: sp.csc_matrix
    h: Vector
    cones: Cones
    offset: float = 0.0
    known: float | str | None = None
    """The optimal objective, or "infeasible" or "unbounded", if there is a record of it."""

    @classmethod
    def of(cls, arrays: dict[str, Any], offset: float = 0.0, known: float | str | None = None) -> "Problem":
        """Fill in whatever the arguments of `ndreg.solve` leave out. Other cones than sizes need `Cones`."""
        c = np.array(arrays["c"], dtype=float)
        Q, A = _matrix(arrays.get("Q"), (c.size, c.size)), _matrix(arrays.get("A"), (0, c.size))
        row_lower, row_upper = _sides(arrays.get("row_lower"), arrays.get("row_upper"), A.shape[0])
        lower, upper = _sides(arrays.get("lower"), arrays.get("upper"), c.size)
        G = _matrix(arrays.get("G"), (0, c.size))
        h, cones = _vector(arrays.get("h"), float), arrays.get("cones")
        if not isinstance(cones, Cones):
            cones = Cones(_vector(cones, np.int64))
        return cls(c, Q, A, row_lower, row_upper, lower, upper, G, h, cones, offset, known)

    def arrays(self) -> dict[str, Any]:
        """The arguments of `ndreg.solve`."""
        sides = {name: getattr(self, name) for name in SIDES}
        conic = {"G": self.G, "h": self.h, "cones": self.cones.for_ndreg()} if self.h.size else {}
        return {"c": self.c, "Q": self.Q if self.Q.nnz else None, "A": self.A, **sides, **conic}

    def stacked(self) -> tuple[sp.csr_matrix, Vector, Vector]:
        """[A; I] and its two sides, for solvers that take a bound as one more row."""
        rows = sp.vstack([self.A, sp.identity(self.c.size)], format="csr")
        return rows, np.append(self.row_lower, self.lower), np.append(self.row_upper, self.upper)

    @property
    def nonzeros(self) -> int:
        return int(self.A.nnz + self.Q.nnz + self.G.nnz)

    @property
    def nbytes(self) -> int:
        return sum(array.nbytes for array in self._flattened().values())

    def save(self, path: Path) -> None:
        np.savez(path, offset=self.offset, **self._flattened())

    def _flattened(self) -> dict[str, Any]:
        vectors = {name: getattr(self, name) for name in ("c", *SIDES)}
        matrices = {"Q": self.Q, "A": self.A}
        if self.h.size:
            vectors |= {"h": self.h} | {name: np.asarray(value) for name, value in vars(self.cones).items()}
            matrices["G"] = self.G
        return vectors | {f"{k}_{part}": getattr(M, part) for k, M in matrices.items() for part in CSC_PARTS}


def load(path: Path, known: float | str | None = None) -> Problem:
    """Read an .npz file, or any file that `ndreg.read` takes. `known` has the file's own sense.

    An .npz file states a minimization with m rows and n columns in these arrays:

        c, lower, upper                 n entries each; an absent side is ±inf
        row_lower, row_upper            m entries each
        A_data, A_indices, A_indptr     A, m × n, in compressed columns
        Q_data, Q_indices, Q_indptr     the whole symmetric Q, n × n, likewise; no entries for an LP
        offset                          a scalar, the objective's constant
        G_data, G_indices, G_indptr     only with cones: G, likewise
        h                               only with cones
        soc (or cones)                  if any: the size of each second-order cone, which come first
        exp, power, psd                 if any: a count, exponents and orders, as benchmarks/cones.py has them

    Or it is in conic form, where b - Ax lies in a product of cones. That has c, Q, A, the cones, and:

        b                               m entries
        zero, nonneg                    scalars: the first rows are equations, and the next are Ax <= b
    """
    if path.suffix != ".npz":
        model = ndreg.read(path)
        sense = -1 if model.maximize else 1
        known = sense * known if isinstance(known, int | float) else known
        return Problem.of(model.arrays(), sense * model.offset, known)
    with np.load(path) as file:
        stored = dict(file)

    def matrix(name: str, a_side: str) -> sp.csc_matrix:
        parts = tuple(stored[f"{name}_{part}"] for part in CSC_PARTS)
        return sp.csc_matrix(parts, (stored[a_side].size, stored["c"].size))

    arrays = stored | {"Q": matrix("Q", "c"), "cones": Cones.of({"soc": stored.get("cones", ())} | stored)}
    if "b" in stored:
        arrays |= split_conic(matrix("A", "b"), stored["b"], int(stored["zero"]), int(stored["nonneg"]))
    else:
        arrays |= {"A": matrix("A", "row_lower"), "G": matrix("G", "h") if "h" in stored else None}
    return Problem.of(arrays, float(stored.get("offset", 0)), known)


def split_conic(rows: sp.csc_matrix, b: Vector, equations: int, inequalities: int) -> dict[str, Any]:
    m = equations + inequalities
    row_lower = np.append(b[:equations], np.full(inequalities, -np.inf))
    return {"A": rows[:m], "row_lower": row_lower, "row_upper": b[:m], "G": rows[m:], "h": b[m:]}


def _vector(given: Any, dtype: type) -> NDArray[Any]:
    return np.array(() if given is None else given, dtype=dtype)


def _matrix(given: Any, absent_shape: tuple[int, int]) -> sp.csc_matrix:
    matrix = sp.csc_matrix(absent_shape if given is None else given, dtype=float)
    return matrix if matrix.has_sorted_indices else matrix.sorted_indices()


def _sides(lower: Any, upper: Any, size: int) -> tuple[Vector, Vector]:
    def side(given: Any, absent: float) -> Vector:
        vector = np.full(size, absent if given is None else given, dtype=float)
        vector[abs(vector) >= INFINITE_SIDE] = absent
        return vector

    return side(lower, -np.inf), side(upper, np.inf)
