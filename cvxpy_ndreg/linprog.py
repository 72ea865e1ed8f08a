"""`scipy.optimize.linprog`'s arguments and result, around `solve`."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.optimize import OptimizeResult, OptimizeWarning

from .forms.inputs import read_problem
from .result import Result, Status
from .settings import DEFAULTS, NAMES, parse_settings
from .solver import cache_with_guess, solve_problem

Vector = NDArray[np.float64]

METHODS = ("highs", "highs-ds", "highs-ipm", "simplex", "revised simplex", "interior-point")
OPTIONS = {"maxiter": "max_iter", "disp": "verbose", **{name: name for name in NAMES}}
# `tol` covers all three.
TOLERANCES = ("primal_feasibility_tolerance", "dual_feasibility_tolerance", "ipm_optimality_tolerance")
OUTCOMES = {
    Status.OPTIMAL: (0, "Optimization terminated successfully."),
    Status.ITERATION_LIMIT: (1, "Iteration limit reached."),
    Status.TIME_LIMIT: (1, "Time limit reached."),
    Status.INFEASIBLE: (2, "The problem is infeasible."),
    Status.UNBOUNDED: (3, "The problem is unbounded."),
    Status.OPTIMAL_INACCURATE: (4, "Numerical difficulties: the solution does not meet the tolerance."),
    Status.NUMERICAL_ERROR: (4, "Numerical difficulties: no solution was found."),
}


def linprog(
    c: Any,
    A_ub: Any = None,
    b_ub: Any = None,
    A_eq: Any = None,
    b_eq: Any = None,
    bounds: Any = (0, None),
    method: str = "highs",
    callback: Any = None,
    options: Mapping[str, Any] | None = None,
    x0: Any = None,
    integrality: Any = None,
) -> OptimizeResult:
    """Minimize c'x subject to A_ub x <= b_ub, A_eq x = b_eq and the bounds, as `scipy.optimize.linprog` does.

    NDREG solves it whatever the `method`. As in SciPy, every method but "interior-point" returns a vertex.
    `options` takes SciPy's limits and tolerances, and the settings of `solve`.
    """
    method = _checked_method(method, callback, integrality)
    c = _vector("c", c)
    if not len(c):
        raise ValueError("c is empty")
    A_ub, b_ub = _constraints("ub", A_ub, b_ub, len(c))
    A_eq, b_eq = _constraints("eq", A_eq, b_eq, len(c))
    lower, upper = _bounds(bounds, len(c))
    settings = {"vertex": method != "interior-point"} | _settings(options or {})
    if x0 is not None and len(x0 := _vector("x0", x0)) != len(c):
        raise ValueError(f"x0 has {len(x0)} entries, but c has {len(c)}")
    if (lower == np.inf).any() or (upper == -np.inf).any():
        return _without_point(Status.INFEASIBLE, 0)
    is_sparse = sp.issparse(A_ub) or sp.issparse(A_eq)
    A = sp.vstack([sp.csr_array(A_ub), sp.csr_array(A_eq)]) if is_sparse else np.vstack([A_ub, A_eq])
    row_lower, row_upper = np.r_[np.full(len(b_ub), -np.inf), b_eq], np.r_[b_ub, b_eq]
    problem = read_problem(c, None, A, row_lower, row_upper, lower, upper, copy=False)
    result = solve_problem(problem, parse_settings(settings), cache_with_guess(problem, x0))
    if result.status not in (Status.OPTIMAL, Status.OPTIMAL_INACCURATE):
        return _without_point(result.status, result.iterations)
    return _with_point(result, row_upper - A @ result.x, len(b_ub), lower, upper)


def _checked_method(method: str, callback: Any, integrality: Any) -> str:
    if not isinstance(method, str) or method.lower() not in METHODS:
        raise ValueError(f"method must be one of {', '.join(map(repr, METHODS))}, not {method!r}")
    if callback is not None:
        raise NotImplementedError("NDREG has no callback, as SciPy's default method has none")
    if np.any(integrality):
        if method.lower() == "highs":
            raise ValueError("NDREG has no integer variables: leave out integrality to solve the relaxation")
        warnings.warn(f"integrality is ignored with method={method!r}", OptimizeWarning, stacklevel=3)
    return method.lower()


def _settings(options: Mapping[str, Any]) -> dict[str, Any]:
    """As in SciPy, an option that is unknown or has a bad value gets a warning, and has no effect."""
    settings = {}
    if unknown := {name: value for name, value in options.items() if name not in (*OPTIONS, *TOLERANCES)}:
        warnings.warn(f"Unrecognized options detected: {unknown}. NDREG ignores them", OptimizeWarning, 3)
    for name, value in options.items():
        if name in unknown or value is None:
            continue
        if name == "maxiter" and isinstance(value, float) and value.is_integer():
            value = int(value)
        try:
            parse_settings({OPTIONS.get(name, "tol"): value})
            settings[OPTIONS.get(name, name)] = value
        except (TypeError, ValueError) as error:
            warnings.warn(f"the option {name!r} is ignored: {error}", OptimizeWarning, 3)
    rest = settings.get("tol", DEFAULTS.tol)
    tol = min(settings.pop(name, rest) for name in TOLERANCES)
    return settings | {"tol": tol}


def _numbers(name: str, value: Any) -> Any:
    try:
        if np.iscomplexobj(value):
            raise TypeError("it is complex")
        array = sp.csr_array(value.astype(float)) if sp.issparse(value) else np.asarray(value, float)
    except (TypeError, ValueError) as error:
        raise TypeError(f"{name} is not an array of real numbers: {error}") from None
    if not np.isfinite(array.data if sp.issparse(array) else array).all():
        raise ValueError(f"{name} must not contain inf, NaN or None")
    return array


def _vector(name: str, value: Any) -> Vector:
    if value is None or sp.issparse(value):
        raise TypeError(f"{name} must be a dense vector, not {type(value).__name__}")
    vector: Vector = np.atleast_1d(_numbers(name, value).squeeze())
    if vector.ndim != 1:
        raise ValueError(f"{name} must be a vector, but has shape {np.shape(value)}")
    return vector


def _constraints(kind: str, A: Any, b: Any, n: int) -> tuple[Any, Vector]:
    A = np.zeros((0, n)) if A is None else _numbers(f"A_{kind}", A)
    if A.ndim != 2 or A.shape[1] != n:
        raise ValueError(f"A_{kind} must be a matrix with {n} columns, to match c, but has shape {A.shape}")
    b = np.zeros(0) if b is None else _vector(f"b_{kind}", b)
    if len(b) != A.shape[0]:
        raise ValueError(f"b_{kind} has {len(b)} entries, but A_{kind} has {A.shape[0]} rows")
    return A, b


def _bounds(bounds: Any, n: int) -> tuple[Vector, Vector]:
    """None, which becomes NaN, is no bound."""
    wanted = f"bounds must be one pair (min, max) or {n} pairs"
    try:
        pairs = np.atleast_2d(np.array(() if bounds is None else bounds, float))
    except (TypeError, ValueError) as error:
        raise type(error)(f"{wanted}: {error}") from None
    if pairs.shape == (1, 0):
        pairs = np.array([[0, np.inf]])
    if pairs.shape not in ((n, 2), (1, 2), (2, 1)):
        raise ValueError(f"{wanted}, but has shape {pairs.shape}")
    lower, upper = np.broadcast_to(pairs.reshape(-1, 2), (n, 2)).T
    return np.where(np.isnan(lower), -np.inf, lower), np.where(np.isnan(upper), np.inf, upper)


def _without_point(status: Status, iterations: int) -> OptimizeResult:
    code, message = OUTCOMES[status]
    sides = ("lower", "upper", "eqlin", "ineqlin")
    return OptimizeResult(
        message=message,
        success=code == 0,
        status=code,
        nit=iterations,
        crossover_nit=0,
        **dict.fromkeys(("x", "fun", "slack", "con")),
        **{name: OptimizeResult(residual=None, marginals=None) for name in sides},
    )


def _with_point(result: Result, residuals: Vector, m: int, lower: Vector, upper: Vector) -> OptimizeResult:
    """The first m rows are inequalities. Like y and z, a marginal is the derivative by a side."""
    answer, x, y, z = _without_point(result.status, result.iterations), result.x, result.y, result.z
    answer.update(x=x, fun=result.objective, slack=residuals[:m], con=residuals[m:])
    answer.ineqlin.update(residual=residuals[:m], marginals=y[:m])
    answer.eqlin.update(residual=residuals[m:], marginals=y[m:])
    answer.lower.update(residual=x - lower, marginals=np.maximum(z, 0))
    answer.upper.update(residual=upper - x, marginals=np.minimum(z, 0))
    return answer
