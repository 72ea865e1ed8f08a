"""`write`, and a CVXPY problem as a Model with the user's names."""

import os

import cvxpy as cp
import cvxpy.settings as keys
import numpy as np
import scipy.sparse as sp

from ..conflicts.report import Index
from ..conflicts.system import NOBODY
from ..files import Model
from ..files.writing import Destination, require_writable, with_cones
from .conic import NDREG
from .tracing import Trace


def write(problem: cp.Problem | Model, path: str | os.PathLike[str]) -> None:
    """Write a CVXPY problem, or a Model from `read`, as an MPS or LP file.

    The name ends in .mps, .qps or .lp, and then in .gz to compress. Parameters are written at their present
    values. The problem is left as it was, and so is an existing file if the write fails.
    """
    if not isinstance(problem, cp.Problem | Model):
        raise TypeError(f"write needs a CVXPY problem or a Model, then a path, not {type(problem).__name__}")
    destination = Destination(path)
    destination.write(problem if isinstance(problem, Model) else _as_model(problem, destination.stem))


def _as_model(problem: cp.Problem, name: str) -> Model:
    trace = _compiled(problem)
    system = trace.system
    maximize = isinstance(problem.objective, cp.Maximize)
    sign = -1 if maximize else 1
    m, n = system.first_cone, system.n
    # The rows that CVXPY made of the variables' bounds are bounds again, and have no sides left.
    rows = np.flatnonzero((system.owners[:m] != NOBODY) | np.isfinite(system.row_upper[:m]))
    model = Model(
        name=name,
        c=sign * system.c,
        Q=sign * system.Q if system.Q.nnz else None,
        A=sp.csc_array(system.A[rows]),
        row_lower=system.row_lower[rows],
        row_upper=system.row_upper[rows],
        lower=system.lower,
        upper=system.upper,
        offset=_constant(problem),
        maximize=maximize,
        row_names=tuple(_row_name(trace, i) for i in rows.tolist()),
        column_names=tuple(_column_name(trace, j) for j in range(n)),
    )
    if not system.cones:
        return model
    whole = system.whole()
    G, h = (system.cones.callers_rows(rows[m:]) for rows in (whole.A, whole.row_upper))
    return with_cones(model, G, h, system.cones.sizes.tolist())


def _compiled(problem: cp.Problem) -> Trace:
    if not problem.variables():
        raise ValueError("a problem without variables cannot be written")
    trace = Trace(problem, "write")
    try:
        require_writable(trace.system.cones)
    except ValueError as error:
        raise cp.SolverError(f"write cannot write this problem: {error}") from None
    return trace


def _constant(problem: cp.Problem) -> float:
    """That of the objective, in its own sense."""
    if not problem.objective.variables():
        return float(problem.objective.value)
    *_, inverse_data = cp.Problem(problem.objective).get_problem_data(NDREG(), ignore_dpp=True)
    offset = float(inverse_data[-1][keys.OFFSET])
    return -offset if isinstance(problem.objective, cp.Maximize) else offset


def _row_name(trace: Trace, row: int) -> str:
    owner = trace.system.owners[row]
    if owner == NOBODY:
        return f"aux_row{row}"
    label = getattr(trace.constraints[owner], "label", None)  # Labels came with CVXPY 1.8.
    return _indexed(label or f"c{owner}", trace.entry(row))


def _column_name(trace: Trace, column: int) -> str:
    if not trace.is_users(column):
        return f"aux{column}"
    variable, index = trace.variable(column)
    return _indexed(getattr(variable, "label", None) or variable.name(), index)


def _indexed(name: str, index: Index) -> str:
    """Parentheses are safe in both formats, and square brackets are not."""
    coordinates = (index,) if isinstance(index, int) else index
    return f"{name}({','.join(map(str, coordinates))})" if coordinates else name
