"""A compiled problem's arrays, at the present values of its parameters.

CVXPY stores each array as a linear map from the parameters to its entries. Its own `apply_parameters` then
slices sparse matrices, which takes longer than a small problem takes to solve. This gives the same arrays.
"""

from typing import Any

import cvxpy.settings as keys
import numpy as np
import scipy.sparse as sp
from cvxpy.cvxcore.python.canonInterface import get_parameter_vector

from ..linalg.sparse._types import Reals


def evaluate(compiled: Any) -> tuple[dict[str, Any], float]:
    """The entries c, A, b and P of CVXPY's data, and the objective's constant."""
    parameters, n = _parameter_vector(compiled), compiled.x.size
    # Before CVXPY 1.8, the map to the costs is called c.
    costs = (compiled.q if hasattr(compiled, "q") else compiled.c) @ parameters
    values, rows, start, m = _columns(compiled.reduced_A, parameters, n + 1)
    end, b = start[n], np.zeros(m)  # The columns are those of [-A b].
    b[rows[end:]] = values[end:]
    data = {keys.C: costs[:n], keys.A: _matrix(-values[:end], rows[:end], start[:-1], m), keys.B: b}
    if compiled.P is not None:
        data[keys.P] = _matrix(*_columns(compiled.reduced_P, parameters, n))
    return data, costs[n]


def _parameter_vector(compiled: Any) -> Reals:
    """The parameters' values, and a 1 for the constant terms."""
    vector = get_parameter_vector(
        compiled.total_param_size,
        compiled.param_id_to_col,
        compiled.param_id_to_size,
        lambda id_: np.asarray(compiled.id_to_param[id_].value),
    )
    return np.ones(1) if vector is None else vector


def _columns(mapping: Any, parameters: Reals, count: int) -> tuple[Any, Any, Any, int]:
    """A matrix's values, their rows, the start of each column, and the number of rows."""
    mapping.cache()
    if mapping.problem_data_index is None:
        return np.zeros(0), np.zeros(0, np.intp), np.zeros(count + 1, np.intp), 0
    rows, start, (m, _) = mapping.problem_data_index
    return mapping.reduced_mat @ parameters, rows, start, int(m)


def _matrix(values: Any, rows: Any, start: Any, m: int) -> Any:
    """The pattern is copied, since CVXPY needs it again and the caller may edit the matrix."""
    return sp.csc_array((values, rows.copy(), start.copy()), shape=(m, len(start) - 1))
