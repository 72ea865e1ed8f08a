"""A model while it is being read, with the rules that both formats share."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from .errors import Fault, quoted
from .model import Model, NonconvexRow


@dataclass
class Entries:
    """The entries of a sparse matrix. Repeated ones add up."""

    rows: list[int] = field(default_factory=list)
    columns: list[int] = field(default_factory=list)
    values: list[float] = field(default_factory=list)

    def add(self, row: int, column: int, value: float) -> None:
        self.rows.append(row)
        self.columns.append(column)
        self.values.append(value)

    def extend(self, rows: Iterable[int], columns: Iterable[int], values: Iterable[float]) -> None:
        self.rows.extend(rows)
        self.columns.extend(columns)
        self.values.extend(values)

    def matrix(self, height: int, width: int) -> sp.csc_array:
        indices = np.array(self.rows, dtype=np.int32), np.array(self.columns, dtype=np.int32)
        matrix = sp.csc_array((np.array(self.values, dtype=float), indices), shape=(height, width))
        matrix.eliminate_zeros()
        return matrix

    def triplets(self, size: int) -> sp.coo_array:
        """A square matrix whose memory does not grow with its size."""
        sums: dict[tuple[int, int], float] = defaultdict(float)
        for i, j, value in zip(self.rows, self.columns, self.values, strict=True):
            sums[i, j] += value
        pairs = [pair for pair, value in sums.items() if value]
        rows, columns = np.array(pairs, dtype=np.int32).reshape(-1, 2).T
        return sp.coo_array((np.array([sums[pair] for pair in pairs]), (rows, columns)), shape=(size, size))


@dataclass
class Draft:
    """The dictionaries keyed by a column's index hold only what the file states."""

    name: str = ""
    maximize: bool = False
    offset: float = 0.0
    columns: dict[str, int] = field(default_factory=dict)
    c: dict[int, float] = field(default_factory=dict)
    Q: Entries = field(default_factory=Entries)
    A: Entries = field(default_factory=Entries)
    row_Q: dict[int, Entries] = field(default_factory=dict)
    quadratic_lines: dict[int, int] = field(default_factory=dict)
    row_names: list[str] = field(default_factory=list)
    row_lower: list[float] = field(default_factory=list)
    row_upper: list[float] = field(default_factory=list)
    lower: dict[int, float] = field(default_factory=dict)
    upper: dict[int, float] = field(default_factory=dict)
    integer_lines: dict[str, int] = field(default_factory=dict)
    binary: set[int] = field(default_factory=set)
    doubt: Fault | None = None
    """A reading that the format prescribes, and that the author may not have meant."""

    def column(self, name: str) -> int:
        """The index of a column, which is created on its first mention."""
        return self.columns.setdefault(name, len(self.columns))

    def add_row(self, name: str, lower: float, upper: float) -> None:
        _require_reachable("row", name, lower, upper)
        self.row_names.append(name)
        self.row_lower.append(lower)
        self.row_upper.append(upper)

    def quadratic_row(self, row: int, line: int) -> Entries:
        """The entries of the Q in a row's x'Qx/2."""
        self.quadratic_lines.setdefault(row, line)
        return self.row_Q.setdefault(row, Entries())

    def bound(self, name: str, lower: float | None, upper: float | None) -> None:
        """Set the sides that are not None. Readers disagree on which of two values wins, so neither does."""
        _require_reachable("column", name, lower, upper)
        j = self.column(name)
        for which, sides, value in (("lower", self.lower, lower), ("upper", self.upper, upper)):
            if value is None:
                continue
            earlier = sides.get(j, value)
            if earlier != value and math.isfinite(earlier):
                raise Fault(f"duplicate {which} bound for column {quoted(name)}: {earlier}, then {value}")
            sides[j] = value

    def mark_integer(self, name: str, line: int, *, binary: bool = False) -> None:
        j = self.column(name)
        self.integer_lines.setdefault(name, line)
        if binary:
            self.binary.add(j)

    def require_continuous(self) -> None:
        if self.integer_lines:
            name, line = next(iter(self.integer_lines.items()))
            others = len(self.integer_lines) - 1
            raise Fault(
                f"variable {quoted(name)} is integer{f' (and {others} more)' if others else ''}, and only "
                "continuous models can be solved: to drop integrality, pass relax=True "
                "(--relax on the command line)",
                line,
            )

    def model(self, default_name: str) -> Model:
        m, n = len(self.row_names), len(self.columns)
        if n == 0:
            raise Fault("the model has no variables")
        lower, upper = _dense(self.lower, n, 0.0), _dense(self.upper, n, math.inf)
        for j in self.binary:
            lower[j], upper[j] = max(lower[j], 0.0), min(upper[j], 1.0)
        Q = self.Q.matrix(n, n)
        model = Model(
            name=self.name or default_name,
            c=_dense(self.c, n, 0.0),
            Q=Q if Q.nnz else None,
            A=self.A.matrix(m, n),
            row_lower=np.array(self.row_lower, dtype=float),
            row_upper=np.array(self.row_upper, dtype=float),
            lower=lower,
            upper=upper,
            offset=self.offset,
            maximize=self.maximize,
            row_names=tuple(self.row_names),
            column_names=tuple(self.columns),
            row_Q={i: form for i in sorted(self.row_Q) if (form := self.row_Q[i].triplets(n)).nnz},
        )
        try:
            model.arrays()
        except NonconvexRow as error:
            raise Fault(str(error), self.quadratic_lines[error.row]) from None
        return model


def _require_reachable(kind: str, name: str, lower: float | None, upper: float | None) -> None:
    # The solver takes any infinite side as absent, which would turn x >= +inf into no constraint at all.
    if lower == math.inf or upper == -math.inf:
        wrong = "a lower side of +infinity" if lower == math.inf else "an upper side of -infinity"
        raise Fault(f"{kind} {quoted(name)} has {wrong}")


def _dense(values: dict[int, float], size: int, default: float) -> NDArray[np.float64]:
    vector = np.full(size, default)
    vector[list(values)] = list(values.values())
    return vector
