"""Where the entries of a user's variable are among the columns of a compiled problem."""

from collections.abc import Iterator
from typing import Any

import cvxpy as cp
import numpy as np

from .matrices import is_symmetric


def places(variables: list[cp.Variable], compiled: Any, chain: Any) -> Iterator[tuple[int, range]]:
    """The position in the list and the columns of each real variable that the compiled problem has."""
    # Before CVXPY 1.9, a variable keeps its id.
    new_ids = chain.compose_var_id_map() if hasattr(chain, "compose_var_id_map") else {}
    for k, variable in enumerate(variables):
        id_ = new_ids.get(variable.id, [variable.id])[0]
        if variable.is_real() and id_ in compiled.var_id_to_col:
            start = compiled.var_id_to_col[id_]
            yield k, range(start, start + compiled.id_to_var[id_].size)


def coordinates(variable: cp.Variable, k: Any) -> tuple[Any, ...]:
    """The index of a variable's k-th column, or columns. CVXPY stores only the entries that are free."""
    if variable.attributes["diag"]:
        return k, k
    if is_symmetric(variable):
        *batches, size, _ = variable.shape
        *batch, k = np.unravel_index(k, (*batches, size * (size + 1) // 2), order="F")
        starts = np.r_[0, np.cumsum(np.arange(size, 0, -1))]  # Of the upper triangle's rows.
        i = np.searchsorted(starts, k, side="right") - 1
        return *batch, i, i + k - starts[i]
    if variable.sparse_idx is not None:
        return tuple(np.asarray(axis)[k] for axis in variable.sparse_idx)
    return np.unravel_index(k, variable.shape, order="F") if variable.ndim else ()
