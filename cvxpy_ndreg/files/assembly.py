"""From a finished draft to a Model."""

import math
from collections import defaultdict

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

from ._draft import Draft, Entries
from .errors import Fault, quoted
from .model import Model, NonconvexRow


def require_continuous(draft: Draft) -> None:
    if draft.integer_lines:
        j, line = next(iter(draft.integer_lines.items()))
        name, others = draft.columns.names[j], len(draft.integer_lines) - 1
        raise Fault(
            f"variable {quoted(name)} is integer{f' (and {others} more)' if others else ''}, and only "
            "continuous models can be solved: to drop integrality, pass relax=True "
            "(--relax on the command line)",
            line,
        )


def to_model(draft: Draft, default_name: str) -> Model:
    m, n = len(draft.row_names), len(draft.columns.names)
    if n == 0:
        raise Fault("the model has no variables")
    lower, upper = _dense(draft.lower, n, 0.0), _dense(draft.upper, n, math.inf)
    binary = list(draft.binary)
    lower[binary], upper[binary] = np.maximum(lower[binary], 0), np.minimum(upper[binary], 1)
    costs, Q = draft.c.table(), _matrix(draft.Q, n, n)
    model = Model(
        name=draft.name or default_name,
        c=np.bincount(costs["column"], costs["value"], n).astype(float),
        Q=Q if Q.nnz else None,
        A=_matrix(draft.A, m, n),
        row_lower=np.array(draft.row_lower),
        row_upper=np.array(draft.row_upper),
        lower=lower,
        upper=upper,
        offset=draft.offset,
        maximize=draft.maximize,
        row_names=tuple(draft.row_names),
        column_names=tuple(draft.columns.names),
        row_Q={i: form for i in sorted(draft.row_Q) if (form := _triplets(draft.row_Q[i], n)).nnz},
    )
    try:
        model.arrays()
    except NonconvexRow as error:
        raise Fault(str(error), draft.quadratic_lines[error.row]) from None
    return model


def _dense(values: dict[int, float], size: int, default: float) -> NDArray[np.float64]:
    vector = np.full(size, default)
    vector[np.fromiter(values, np.intp)] = np.fromiter(values.values(), float)
    return vector


def _matrix(entries: Entries, height: int, width: int) -> sp.csc_array:
    table = entries.table()
    matrix = sp.csc_array((table["value"], (table["row"], table["column"])), shape=(height, width))
    matrix.eliminate_zeros()
    return matrix


def _triplets(entries: Entries, size: int) -> sp.coo_array:
    """A square matrix whose memory does not grow with its size."""
    sums: dict[tuple[int, int], float] = defaultdict(float)
    for i, j, value in entries.table().tolist():
        sums[i, j] += value
    pairs = [pair for pair, value in sums.items() if value]
    rows, columns = np.array(pairs, dtype=np.int32).reshape(-1, 2).T
    return sp.coo_array((np.array([sums[pair] for pair in pairs]), (rows, columns)), shape=(size, size))
